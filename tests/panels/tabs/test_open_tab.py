import linehunt as lh
import numpy as np


def test_a_file_is_opened_from_the_panel_without_the_last_ones_lines(
    bench, recording, user, tmp_path
):
    np.save(tmp_path / "other.npy", recording.samples[:120_000])
    bench.update(panel="open", keep=0.5, include=[12.3])
    bench._open.chooser.text.value = str(tmp_path / "other.npy")
    user.press(bench._open.box, "Open")
    assert "“Sample rate”" in user.status(bench)
    bench._open.rate.value = "4000"
    user.press(bench._open.box, "Open")
    assert bench.result.recording.duration == 30
    assert bench.result.settings == lh.Settings(keep=0.5)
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


def test_an_ambiguous_decimal_mark_is_settled_in_the_panel(bench, user, tmp_path):
    values = np.random.default_rng(0).uniform(1, 9, 4000).round(3)
    (tmp_path / "a.txt").write_text("".join(f"{x:.3f}\n" for x in values).replace(".", ","))
    bench.update(panel="open")
    bench._open.chooser.text.value, bench._open.rate.value = str(tmp_path / "a.txt"), "1000"
    bench._open.decimal.value = ","
    user.press(bench._open.box, "Open")
    np.testing.assert_array_equal(bench.result.recording.samples, values)
    assert "decimal=','" in bench.code


def test_a_witness_and_segments_come_from_the_open_tab(explore, user, tmp_path, tones):
    times = np.arange(40 * 512) / 512
    phase = 2 * np.pi * (50 * times + 0.3 * np.sin(0.3 * times))
    lh.write(tmp_path / "volts.hdf5", lh.Recording(np.sin(phase), 512))
    bench = explore(tones().samples + 0.3 * np.sin(2.7 * phase), 512, panel="open")
    bench._open.chooser.text.value = str(tmp_path / "volts.hdf5")
    user.press(bench._open.box, "Witness")
    assert (bench.line.kind, round(bench.line.q, 3)) == ("locked", 2.7)
    user.control(bench._open, "segments").value = "0 to 15, 20 to 40"
    assert [(gap.start, gap.end) for gap in bench.result.gaps] == [(15, 20)]
