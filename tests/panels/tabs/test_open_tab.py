import linehunt as lh
import numpy as np
import pytest
from scipy import signal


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


def test_modulators_come_from_a_file_and_show_on_the_card(explore, user, scene, tmp_path):
    s = scene(seconds=128)
    slow = signal.sosfiltfilt(
        signal.butter(4, 1.5, fs=s.rate, output="sos"), s.rng.standard_normal((2, len(s.t)))
    )
    pitch, idle = slow / slow.std()
    strain = s.noise + s.hum() + 0.5 * pitch * np.cos(s.supply)
    channels = {"strain": strain, "pitch": pitch, "idle": idle}
    lh.write(
        path := tmp_path / "all.hdf5", {k: lh.Recording(x, s.rate) for k, x in channels.items()}
    )
    bench = explore(path, channel="strain", line=1)
    user.use(bench, path, "Modulators")
    bench.update(panel="hunt")
    ((name, share),) = bench.line.modulators
    assert name == "pitch"
    assert f"pitch ({share:.0%})" in bench.hunt.card.why.value
    assert user.chips(bench, "choice") == ["Modulators: all.hdf5"]
    exec(bench.code, names := {})
    np.testing.assert_array_equal(names["result"].cleaned.samples, bench.result.cleaned.samples)
    assert explore(bench.result, span=(0, 100)).result.line(1).modulators[0][0] == "pitch"
    bench.update(modulators=None)
    assert not bench.line.modulators


def test_a_template_comes_from_a_file_and_shows_on_the_card(explore, user, scene, tmp_path):
    s = scene(seconds=128)
    orbit = 2 * np.pi * 77 * s.t + 8 * np.sin(2 * np.pi * s.t / 90)
    lh.write(path := tmp_path / "J0534.hdf5", lh.Recording(np.cos(orbit), s.rate))
    recording = lh.Recording(s.noise + s.hum() + s.wave(orbit, 30), s.rate)
    bench = explore(recording)
    user.use(bench, path, "Templates")
    bench.update(panel="hunt", hz=77)
    assert bench.line.template == "J0534"
    assert "J0534" in bench.hunt.card.why.value and "template J0534" in user.column(bench, "Notes")
    exec(bench.code, names := {"recording": recording})
    assert names["result"].line(hz=77).template == "J0534"
    with pytest.raises(lh.LinehuntError, match="is an input"):
        bench.save(path, overwrite=True)
