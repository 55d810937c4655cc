import inspect

import linehunt as lh
import numpy as np
import pytest
from ipywidgets.widgets import widget
from linehunt import KnownLine

PANELS = ["spectrogram", "hunt", "tune", "spectra", "supply", "drift"]


def test_the_result_is_that_of_clean(explore, recording):
    bench = explore(recording.samples, recording.sample_rate, threshold=8)
    bench.update(n_b="paper")
    expected = lh.clean(recording, threshold=8, n_b="paper")
    np.testing.assert_array_equal(bench.result.cleaned.samples, expected.cleaned.samples)
    assert explore(expected).result is expected


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"treshold": 8}, "did you mean threshold"),
        ({"threshold": 9, "show": "sideways"}, "show must be"),
        ({"threshold": 9, "band": (5000, 6000)}, "outside"),
        ({"n_b": -1}, "n_b"),
        ({"span": (900, 1000)}, "outside"),
        ({"span": 5}, "span"),
        ({"line": "loud"}, "must be a finite number"),
        ({"line": 238.7}, r"taken as a q.*hz=238\.7"),
        ({"selected": [3, 238.7]}, "taken as a q"),
        ({"tone_amplitude": -1}, "negative"),
        ({"stretch_shown": 7}, "not among"),
        ({"known_lines": [3]}, "known_lines"),
        ({"data": "absent.hdf5"}, "absent.hdf5"),
        ({"sample_rate": 100}, "data="),
    ],
)
def test_a_refused_update_changes_nothing(bench, changes, message):
    result = bench.result
    with pytest.raises(lh.LinehuntError, match=message):
        bench.update(**changes)
    assert bench.result is result


def test_undo_steps_back_through_settings_and_data_but_not_views(bench, recording, user):
    bench.update(threshold=9)
    bench.update(span=(0, 30))
    bench.update(band=(90, 110))
    bench.undo()
    assert (bench.result.recording.duration, bench.result.threshold) == (recording.duration, 9)
    user.press(bench._box, "Undo")
    assert bench.result.settings == lh.Settings()
    with pytest.raises(lh.LinehuntError, match="nothing to undo"):
        bench.undo()
    user.press(bench._box, "Redo")
    assert bench.result.threshold == 9
    bench.update(threshold=10)
    with pytest.raises(lh.LinehuntError, match="nothing to redo"):
        bench.redo()


def test_sliders_rerun_no_search(bench):
    phase = bench.result.reference
    bench.update(threshold=9, n_b=3, line_n_b={bench.line.q: 5})
    assert bench.result.reference is phase


def test_hidden_panels_do_not_draw(bench, monkeypatch):
    bench.update(panel="hunt")
    bench.update(panel="supply")
    drawn = []
    for name in PANELS:
        monkeypatch.setattr(getattr(bench, name), "draw", lambda _, name=name: drawn.append(name))
    bench.update(threshold=9)
    assert drawn == ["supply"]


def test_two_workbenches_do_not_interfere(explore, cleaned):
    one, two = explore(cleaned), explore(cleaned)
    picture = two.hunt.png()
    one.hunt.threshold.slider.value = 12
    assert (one.result.threshold, two.result.settings.threshold) == (12, None)
    assert two.hunt.png() == picture != one.hunt.png()


def test_close_frees_every_widget(explore, cleaned):
    before = set(widget._instances)
    bench = explore(cleaned, n_b="paper", tone_amplitude=0)
    for name in [*PANELS, "open", "save"]:
        bench.update(panel=name)
    bench.hunt._repr_mimebundle_()
    bench.close()
    assert set(widget._instances) == before
    assert bench.result.lines
    with pytest.raises(lh.LinehuntError, match="closed"):
        bench.update(threshold=9)


@pytest.mark.parametrize("name", PANELS)
def test_noise_alone_gets_a_helpful_empty_state(explore, name):
    bench = explore(np.random.default_rng(0).normal(size=20_000), 1000, panel=name)
    empty, body = getattr(bench, name).box.children
    works = name in ("hunt", "spectrogram", "spectra")
    assert (bool(empty.value), body.layout.display) == (
        not works,
        None if works else "none",
    )


def test_no_lines_gets_a_helpful_empty_state(explore):
    times = np.arange(20_000) / 1000
    voltage = lh.Recording(np.sin(2 * np.pi * 50.1 * times), 1000)
    noise = np.random.default_rng(0).normal(size=len(times))
    bench = explore(noise, 1000, witness=voltage, threshold=10, panel="hunt")
    assert bench.line is None
    assert "Lower it" in bench.hunt.card.box.children[0].value
    for name in PANELS:
        getattr(bench, name)._repr_mimebundle_()
    assert "No line" in bench.tune.box.children[0].value
    bench.update(include=[2.5])
    assert not bench.tune.box.children[0].value


def test_names_and_labels_stay_text(explore, recording, user):
    odd = r"<i>$\frac$</i>"
    bench = explore(lh.Recording(recording.samples, 4000, name=odd, unit=odd), tone_amplitude=0)
    hz = bench.line.frequency
    bench.update(known_lines=[KnownLine(hz - 0.1, hz + 0.1, odd)])
    assert bench.line.label == explore(bench.result).line.label == odd
    for name in PANELS:
        getattr(bench, name)._repr_mimebundle_()  # mathtext would raise here
    pages = [w.value for w in user.widgets(bench._box) if type(w).__name__ == "HTML"]
    assert not any("<i>" in page for page in pages)
    assert "&lt;i&gt;" in bench.hunt.card.why.value
    assert any(odd in row["cells"] for row in bench.hunt.table.rows)
    bench.update(threshold=7)
    assert bench.line.label == odd


def test_the_help_shows_the_keywords(bench):
    for function in (lh.explore, bench.update):
        assert {"threshold", "known_lines", "panel"} < inspect.signature(function).parameters.keys()
