import linehunt as lh
import numpy as np
import pytest
from linehunt.panels.state import store


def test_a_file_is_opened_from_the_panel_without_the_last_ones_lines(
    bench, recording, user, tmp_path
):
    np.save(tmp_path / "other.npy", recording.samples[:120_000])
    bench.update(panel="open", threshold=8, include=[12.3])
    bench._open.chooser.text.value = str(tmp_path / "other.npy")
    user.press(bench._open.box, "Open")
    assert "“Sample rate”" in user.status(bench)
    bench._open.rate.value = "4000"
    user.press(bench._open.box, "Open")
    assert bench.result.recording.duration == 30
    assert bench.result.settings == lh.Settings(threshold=8)
    exec(bench.code, names := {})
    np.testing.assert_array_equal(names["result"].cleaned.samples, bench.result.cleaned.samples)
    user.control(bench._open, "span").value = "5 to 25"
    assert (bench.result.recording.start, bench.result.recording.duration) == (5, 20)


def test_settings_go_through_json(bench, explore, recording, user, tmp_path):
    bench.update(threshold=9, exclude=[bench.line.q], n_b={0: 5, 4: 3})
    bench.save(settings=tmp_path / "s.json")
    other = explore(recording, panel="open")
    other._open.chooser.text.value = str(tmp_path / "s.json")
    user.press(other._open.box, "Settings")
    assert other.result.settings == bench.result.settings


def test_known_lines_come_from_a_file(bench, user, tmp_path):
    lh.write_lines(tmp_path / "known.txt", bench.result, "known-lines")
    bench.update(panel="open")
    bench._open.chooser.text.value = str(tmp_path / "known.txt")
    user.press(bench._open.box, "Known lines")
    assert bench.line.label
    bench.update(known_lines=None)
    assert not any(line.label for line in bench.result.lines)


def test_a_doubt_about_a_list_is_in_sight_until_its_run_is_given(bench, user, tmp_path):
    (tmp_path / "combs.csv").write_text("7, 2, 0.5, 3, 9, 0.01, 0.01, a comb\n")
    bench.update(panel="open", known_lines=tmp_path / "combs.csv")
    notes = bench._state.status.notes
    assert "set “Run of the list” to O4" in notes.value
    user.control(bench._open, "run").value = "O4"
    assert "O4" not in notes.value
    assert "run='O4'" in bench.code


def test_a_result_brings_its_labels_and_a_refit_keeps_them(explore, cleaned):
    labelled = cleaned.labelled([lh.KnownLine(140, 160, "third")])
    expected = [line.label for line in labelled.lines]
    assert "third" in expected
    for given in (labelled, labelled.catalogue):
        bench = explore(given, n_b=3)
        assert [line.label for line in bench.result.lines] == expected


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
    monkeypatch.setattr(store, "PATIENCE", 0)
    status = bench._state.status
    status.bar.observe(lambda change: change.new and status.cancel.click(), "value")
    bench._save.paths["cleaned"].value = str(tmp_path / "a.csv")
    user.press(bench._save.box, "Save cleaned")
    assert "Cancelled" in user.status(bench)
    assert not list(tmp_path.iterdir())


def test_an_ambiguous_decimal_mark_is_settled_in_the_panel(bench, user, tmp_path):
    values = np.random.default_rng(0).uniform(1, 9, 4000).round(3)
    (tmp_path / "a.txt").write_text("".join(f"{x:.3f}\n" for x in values).replace(".", ","))
    bench.update(panel="open")
    bench._open.chooser.text.value, bench._open.rate.value = str(tmp_path / "a.txt"), "1000"
    bench._open.decimal.value = ","
    user.press(bench._open.box, "Open")
    np.testing.assert_array_equal(bench.result.recording.samples, values)
    assert "decimal=','" in bench.code


def test_a_result_given_to_update_brings_its_settings(bench, recording):
    result = lh.clean(recording.crop(0, 20), threshold=9, include=[12.3])
    bench.update(data=result)
    assert (bench.result.recording, bench.result.settings) == (result.recording, result.settings)


def test_browsing_to_another_file_drops_the_last_ones_rate(bench, recording, user, tmp_path):
    (tmp_path / "data").mkdir()
    np.save(tmp_path / "data" / "a.npy", recording.samples[:10_000])
    lh.write(tmp_path / "data" / "b.hdf5", recording.crop(0, 5))
    bench.update(panel="open")
    panel, chooser = bench._open, bench._open.chooser
    chooser.text.value = str(tmp_path)
    chooser.list.label = "data/"
    chooser.list.label = "a.npy"
    panel.rate.value = "1000"
    user.press(panel.box, "Open")
    assert bench.result.recording.duration == 10
    chooser.list.label = "b.hdf5"
    user.press(panel.box, "Open")
    assert bench.result.recording.duration == 5


def test_an_upload_arrives_in_pieces_and_has_a_limit(bench, user):
    bench.update(panel="open")
    chooser = bench._open.chooser
    chooser.upload.received({"name": "big.wav", "size": 3e8, "at": 0}, b"abc")
    assert "200 MB limit" in user.status(bench)
    for at, data in [(0, b"abc"), (3, b"de")]:
        chooser.upload.received({"name": "a.txt", "size": 5, "at": at}, data)
    path = chooser.path
    assert (path.name, path.read_bytes()) == ("a.txt", b"abcde")
    bench.close()
    assert not path.exists()


def test_the_code_holds_no_numpy_scalar(explore, recording, tmp_path):
    np.save(tmp_path / "a.npy", recording.samples[:40_000].reshape(2, -1))
    bench = explore(tmp_path / "a.npy", np.float64(2000), channel=np.int64(1))
    bench.update(span=np.array([1.0, 9.0]), remove=np.array([77.0]), keep=np.float64(0.5))
    exec(bench.code, names := {})
    np.testing.assert_array_equal(names["result"].cleaned.samples, bench.result.cleaned.samples)
