"""A page of `linehunt app` goes on where the last one stopped."""

from contextlib import nullcontext

import linehunt as lh
import numpy as np
from linehunt import progress
from linehunt.panels.app import resume


def test_a_new_page_has_the_last_ones_data_choices_and_view(tmp_path, tones, user):
    lh.write(path := tmp_path / "two.hdf5", {"a": tones(77.7), "b": tones(133.1, 201.9, seed=1)})
    lh.write(tmp_path / "earlier.hdf5", tones(133.1, seed=2))
    first = resume(str(tmp_path), str(path), start=5, end=None)
    first.update(remove=[77.7], panel="open")
    first.update(channel="b", remove=[133.1], n_b={0: 4}, hz=201.9, hunt_band=(100, 250))
    first._repr_mimebundle_()
    content = (tmp_path / "earlier.hdf5").read_bytes()
    first._open.chooser.upload.received({"name": "up.hdf5", "size": len(content), "at": 0}, content)
    user.press(first._open.box, "Compare")
    first.close()

    second = resume(str(tmp_path), str(path), start=5, end=None)
    np.testing.assert_array_equal(second.result.cleaned.samples, first.result.cleaned.samples)
    assert second.result.recording.duration == 35
    assert second._state.frame.view == first._state.frame.view
    assert (second.code, second.changes.summary) == (first.code, first.changes.summary)
    second.update(channel="a")
    assert second.result.line(hz=77.7).removed
    second.close()


def test_a_session_whose_file_has_gone_says_so(tmp_path, tones, user):
    for name in ("first", "second"):
        lh.write(tmp_path / f"{name}.hdf5", tones(77.7))
    bench = resume(str(tmp_path), str(tmp_path / "first.hdf5"))
    bench.update(data=tmp_path / "second.hdf5")
    bench.close()
    (tmp_path / "second.hdf5").unlink()
    bench = resume(str(tmp_path), str(tmp_path / "first.hdf5"))
    assert "could not be restored" in user.status(bench) and "second.hdf5" in user.status(bench)
    assert "first.hdf5" in bench.code
    bench.close()


def test_a_file_that_is_refused_leaves_the_open_tab_and_the_reason(tmp_path, user):
    bench = resume(str(tmp_path), str(tmp_path / "gone.hdf5"))
    assert "simulated example" in user.status(bench) and "gone.hdf5" in user.status(bench)
    assert bench._state.frame.view.panel == "open"
    bench.close()


def test_a_slow_file_puts_no_progress_bar_on_the_page(tmp_path, tones, monkeypatch):
    """The bar would be closed before the page had loaded, and read as "model not found"."""
    for name in ("now", "earlier"):
        lh.write(tmp_path / f"{name}.hdf5", {"a": tones(77.7), "b": tones(77.7, seed=1)})
    bars = []

    def bar(doing, is_asked_for):
        bars.append(doing)
        return nullcontext(lambda share: None)

    monkeypatch.setattr(progress, "_terminal_bar", bar)
    monkeypatch.setattr(progress, "_notebook_bar", bar)
    for _ in ("the first page", "a reload"):
        bench = resume(str(tmp_path), str(tmp_path / "now.hdf5"))
        bench.update(compare=tmp_path / "earlier.hdf5", trace=True)
        bench.close()
    assert not bars
    lh.clean(tones())
    assert bars
