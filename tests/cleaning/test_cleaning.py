"""Blind cleaning of records whose truth is known."""

import subprocess
import sys

import linehunt as lh
import numpy as np
import pytest


def test_finds_every_line_and_no_other(sim, result):
    kinds = {kind: [x for x in result.lines if x.kind == kind] for kind in ("harmonic", "locked")}
    assert [line.q for line in kinds["harmonic"]] == list(range(1, 10))
    assert [line.q for line in kinds["locked"]] == pytest.approx(list(sim.lines), abs=1e-4)
    left = [line for line in result.lines if not line.removed]
    assert [line.frequency for line in left] == pytest.approx(sim.tones, abs=0.001)
    assert {line.kind for line in left} == {"steady"}


def test_removes_the_interference_and_keeps_the_steady_lines(sim, result):
    error = result.cleaned.samples - sim.background
    assert np.var(error) < 1e-3 * np.var(sim.interference)
    for hz in sim.tones:
        assert result.retention(hz) == pytest.approx(1, abs=1e-3)


def test_the_snr_is_amplitude_times_root_time_over_noise(hum):
    result = lh.clean(hum(lines=(1, 3, 4.4), level=1).x, 1000)
    assert result.line(4.4).snr == pytest.approx(np.sqrt(60 / 0.002), rel=0.05)
    assert [line.q for line in result.lines] == pytest.approx([1, 3, 4.4], abs=1e-4)


def test_a_loud_tone_under_a_line_is_told_from_it(sim, result):
    line = result.line(4.7555)
    tone = lh.tone(sim.recording, line.frequency, np.abs(result.amplitude(line)[1]).mean())
    both = lh.clean(sim.recording.samples + tone, 1000)
    here = {(x.kind, x.removed) for x in both.lines if abs(x.frequency - line.frequency) < 0.1}
    assert here == {("locked", True), ("steady", False)}
    assert lh.recovered(result, tone) == pytest.approx(1, abs=0.05)


def test_with_a_calm_supply_other_lines_are_left_as_unsure(hum):
    data = hum(seconds=30, wander=0.0005)
    result = lh.clean(data.x + np.cos(4.4 * data.phase), 1000)
    line = result.line(4.4)
    assert (line.kind, line.removed, line.n_b) == ("unsure", False, None)
    assert "too little" in line.reason
    assert any("unsure" in note for note in result.notes)


def test_a_loud_line_on_a_harmonic_is_kept_out_of_the_reference(hum):
    data = hum()
    violin = 30 * np.cos(2 * np.pi * 450.02 * data.t)
    result = lh.clean(data.x + violin, 1000)
    assert not result.reference.harmonics()[8].used
    assert np.std(result.cleaned.samples - data.noise - violin) < 0.06


def test_a_very_loud_line_at_the_edge_of_a_band_does_not_ring_through_it(hum):
    data = hum(seconds=120, lines=(1, 4.4), level=1)
    for offset in np.arange(5.8, 6.6, 0.1):
        loud = 3e4 * np.cos(2 * np.pi * (220 + offset) * data.t)
        result = lh.clean(data.x + loud, 1000, q=[4.4], n_b=7)
        assert np.std((result.cleaned.samples - data.noise - loud)[9000:-9000]) < 0.03


def test_a_motor_with_many_harmonics_is_not_the_supply(hum):
    data, motor = hum(hz=60, lines=(2, 4, 6, 8), level=1), hum(hz=58.6, lines=range(1, 8))
    assert lh.clean(data.x + motor.lines, 1000).reference.mains == pytest.approx(60, abs=0.02)


def test_a_50_hz_supply_is_not_taken_for_a_low_60_hz_one(hum):
    data = hum(rate=2000, hz=50.2, lines=(1, 7, 14))
    assert lh.clean(data.x, 2000, mains=60).reference is None


def test_a_flickering_harmonic_goes_down_to_the_floor(hum):
    data = hum(seconds=40, wander=0.002, lines=(1, 5), level=10)
    hz = np.fft.rfftfreq(40000, 1e-3)
    flicker = np.fft.irfft(np.fft.rfft(hum(40, seed=5).noise) * np.exp(-hz / 0.4))
    result = lh.clean(data.x + 20 * (1 + 5 * flicker) * np.cos(3 * data.phase), 1000)
    power = np.abs(np.fft.rfft(result.cleaned.samples * np.hanning(40000))) ** 2
    assert power[np.abs(hz - 150) < 1].mean() == pytest.approx(power[hz > 300].mean(), rel=0.6)
    assert any("pedestal" in note for note in result.notes)
    assert result.retention(150.5) < 0.5


@pytest.mark.parametrize("tones", [(), (37, 160), (59.3,)])
def test_without_mains_nothing_changes(hum, tones):
    data = hum()
    x = data.noise + sum(5 * np.cos(2 * np.pi * hz * data.t) for hz in tones)
    result = lh.clean(x, 1000)
    assert result.reference is None
    assert [line.frequency for line in result.lines] == pytest.approx(tones, abs=0.001)
    assert all(line.kind == "steady" and np.isnan(line.q) for line in result.lines)
    assert np.array_equal(result.cleaned.samples, x)
    assert "no mains" in result.summary
    assert result.retention(50) == 1
    with pytest.raises(lh.LinehuntError, match="no supply"):
        lh.scan(result.recording, result.reference)


def test_a_witness_is_aligned_by_its_start_time(hum):
    data, voltage = hum(seconds=80, lines=(7.31,), level=0.3), hum(80, rate=400, lines=(1,))
    recording = lh.Recording(data.x, 1000, start=1e9).crop(1e9 + 10.0003, 1e9 + 70)
    witness = lh.Recording(voltage.x + 30 * voltage.lines, 400, start=1e9)
    result = lh.clean(recording, witness=witness)
    assert [(round(line.q, 3), line.kind) for line in result.lines] == [(7.31, "locked")]
    assert np.std(result.cleaned.samples - data.noise[10001:70000]) < 0.02
    with pytest.raises(lh.LinehuntError, match="does not cover"):
        lh.clean(recording, witness=witness.crop(1e9 + 20))
    with pytest.raises(lh.LinehuntError, match="no supply shows in the witness"):
        lh.clean(recording, witness=witness.with_samples(voltage.noise))


def test_given_q_replace_the_hunt_and_neighbours_are_not_subtracted_twice(hum):
    data = hum(seconds=120, lines=(1, 2, 1.9997, 3, 4.4, 6.6))
    result = lh.clean(data.x, 1000, q=[1.9997, 4.4], n_b=5)
    assert [line.q for line in result.lines] == [1, 1.9997, 2, 3, 4.4]
    assert np.std(result.cleaned.samples - data.noise) == pytest.approx(3 / 2**0.5, rel=0.01)


def test_lines_can_be_picked_by_hand(sim, result):
    picked = result.refit(exclude=[4.7555], include=[6.3, result.line(6.38).q], line_n_b={3: 4})
    assert not picked.line(4.7555).removed
    assert picked.retention(result.line(4.7555).frequency) == 1
    assert (picked.line(6.3).q, picked.line(6.3).removed) == (6.3, True)
    assert picked.retention(sim.tones[0]) < 0.05
    assert picked.line(3).n_b == 4


@pytest.mark.parametrize(
    "changes",
    [{"threshold": 4}, {"threshold": 35}, {"n_b": 3}, {"line_n_b": {4.7555: 2}}, {"keep": 0.5},
     {"q": [4.7555]}, {"protect": [238.7]}, {"method": "approximate"}],
)  # fmt: skip
def test_a_refit_is_what_clean_gives(sim, result, changes):
    again, afresh = result.refit(**changes), lh.clean(sim.recording, **changes)
    assert str(again) == str(afresh)
    assert np.array_equal(again.cleaned.samples, afresh.cleaned.samples)


def test_a_result_shows_itself_and_labels_stay_text(result):
    labelled = result.labelled([lh.KnownLine(320.2, 320.4, "<b>violin</b>")])
    assert [line.label for line in labelled.lines if line.label] == ["<b>violin</b>"]
    assert "&lt;b&gt;violin" in labelled._repr_html_()
    assert "removed 9 harmonics and 3 other lines; left 2 steady" in labelled._repr_html_()
    assert len(str(result).splitlines()) == 2 + len(result.lines) + len(result.notes)


def test_families_and_sidebands(hum):
    result = lh.clean(hum(120, lines=(1, 3, 2.13, 4.26, 8.52, 6.9, 7.1, 5.55), level=1).x, 1000)

    def rounded(groups):
        return [[round(line.q, 2) for line in group] for group in groups]

    assert rounded(lh.families(result.lines)) == [[2.13, 4.26, 8.52]]
    assert rounded(lh.sidebands(result.lines)) == [[6.9, 7.1]]


def test_importing_is_light():
    code = "import sys, linehunt; print({'matplotlib', 'ipywidgets', 'h5py'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
