import csv

import linehunt as lh
import numpy as np
import pytest
from linehunt.panels.state import background


def test_saving_replaces_nothing_unasked_and_never_its_input(explore, recording, user, tmp_path):
    source, out = tmp_path / "in.hdf5", tmp_path / "out.hdf5"
    lh.write(source, recording)
    bench = explore(source, span=(0, 30), panel="save")
    out.write_text("mine")
    bench._save.paths["cleaned"].value = str(out)
    user.press(bench._save.box, "Save cleaned")
    assert "exists" in user.status(bench)
    assert out.read_text() == "mine"
    bench._save.overwrite.value = True
    user.press(bench._save.box, "Save cleaned")
    np.testing.assert_array_equal(lh.read(out).samples, bench.result.cleaned.samples)
    for what in ("cleaned", "settings", "lines"):
        with pytest.raises(lh.LinehuntError, match="is an input"):
            bench.save(**{what: source}, overwrite=True)


def test_a_refused_save_writes_none_of_its_files(bench, tmp_path):
    (tmp_path / "s.json").write_text("mine")
    with pytest.raises(lh.LinehuntError, match="exists"):
        bench.save(tmp_path / "a.hdf5", settings=tmp_path / "s.json")
    with pytest.raises(lh.LinehuntError, match="same path"):
        bench.save(tmp_path / "a.csv", lines=tmp_path / "a.csv", overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["s.json"]


def test_a_long_save_shows_progress_and_can_be_cancelled(bench, user, tmp_path, monkeypatch):
    bench.update(panel="save")
    monkeypatch.setattr(background, "PATIENCE", 0)
    status = bench._state.status
    status.bar.observe(lambda change: change.new and status.cancel.click(), "value")
    bench._save.paths["cleaned"].value = str(tmp_path / "a.csv")
    user.press(bench._save.box, "Save cleaned")
    assert "Cancelled" in user.status(bench)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("use", ["known_lines", "settings", "compare", "trace", "waveform"])
def test_no_kind_of_input_is_replaced(explore, user, tones, tmp_path, use):
    bench = explore(tones(77.7))
    path = tmp_path / "input.csv"
    if use == "known_lines":
        lh.write_lines(path, bench.result, "known-lines")
    elif use == "settings":
        lh.save_settings(path, lh.Settings())
    else:
        lh.write(path, tones(seed=1))
    (link := tmp_path / "link.csv").symlink_to(path)
    content = path.read_bytes()
    bench.update(**{use: path}, panel="save")
    bench._save.overwrite.value = True
    for target in (path, link):
        bench._save.paths["lines"].value = str(target)
        user.press(bench._save.box, "Save lines")
        assert "is an input" in user.status(bench)
        bench.update(data=tones(seed=2))  # Undo still leads back to it
    assert path.read_bytes() == content


def test_a_refusal_names_the_box_to_tick(bench, user, tmp_path):
    (tmp_path / "lines.csv").write_text("mine")
    bench.update(panel="save")
    bench._save.paths["lines"].value = str(tmp_path / "lines.csv")
    user.press(bench._save.box, "Save lines")
    assert "tick “Replace”" in user.status(bench)


def test_save_says_which_channels_it_wrote_and_can_write_all(explore, user, tones, tmp_path):
    channels = {"a": tones(77.7), "b": tones(133.1, seed=1), "c": tones(seed=2)}
    bench = explore(channels, remove=[77.7], panel="save")
    first = bench.result.cleaned.samples
    bench.update(channel="b", remove=[133.1])
    bench._save.paths["cleaned"].value = str(tmp_path / "one.hdf5")
    user.press(bench._save.box, "Save cleaned")
    assert "only channel b, of 3" in user.status(bench)
    with pytest.warns(UserWarning, match="only channel b, of 3"):
        bench.save(tmp_path / "two.hdf5")

    bench._save.channels.label = "all 3 channels"
    bench._save.paths["cleaned"].value = str(tmp_path / "all.hdf5")
    user.press(bench._save.box, "Save cleaned")
    saved = lh.read_channels(tmp_path / "all.hdf5")
    expected = {"a": first, "b": bench.result.cleaned.samples, "c": channels["c"].samples}
    np.testing.assert_equal({name: x.samples for name, x in saved.items()}, expected)


def test_a_comparison_is_saved(explore, user, tones, tmp_path):
    bench = explore(tones(77.7, 133.1), panel="save")
    with pytest.raises(lh.LinehuntError, match="no comparison"):
        bench.save(changes=tmp_path / "changes.csv")
    bench.update(compare=tones(77.7, 201.9, seed=1))
    bench._save.paths["changes"].value = str(tmp_path / "changes.csv")
    user.press(bench._save.box, "Save changes")
    with (tmp_path / "changes.csv").open() as file:
        saved = [(x["change"], round(float(x["frequency_hz"]), 1)) for x in csv.DictReader(file)]
    assert saved == [("new", 133.1), ("gone", 201.9)]
