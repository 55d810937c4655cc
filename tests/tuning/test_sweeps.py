"""n_b, retention and protection, by injection."""

import linehunt as lh
import numpy as np
import pytest
from scipy import signal


def test_every_way_to_give_n_b(result):
    def n_b(rule):
        refit = result.refit(n_b=rule)
        return [refit.line(q).n_b for q in (1.4519, 3, 4.7555, 8.8526)]

    assert n_b("paper") == [7, 128, 4, 2]
    assert n_b(3) == [3, 3, 3, 3]
    assert n_b(lambda q: 9 if q < 4 else np.int64(2)) == [9, 9, 2, 2]
    assert n_b({0: 6, 3: 5, 5: 1}) == [6, 5, 5, 1]
    assert n_b({0: 6, 3: 5, "harmonics": 9}) == [6, 9, 5, 5]


@pytest.mark.parametrize("n_b", ["auto", "paper", 1])
@pytest.mark.parametrize(("q", "offset"), [(1.4519, 0), (4.7555, 0.05), (7, -0.1), (8.8526, 0.3)])
def test_retention_is_what_an_injection_measures(sim, result, n_b, q, offset):
    result = result.refit(n_b=n_b)
    hz = result.line(q).frequency + offset
    tones = [lh.tone(sim.recording, hz, 1e-6, phase=phase) for phase in (0, np.pi / 2)]
    measured = np.mean([lh.recovered(result, tone) for tone in tones])
    assert result.retention(hz) == pytest.approx(measured, abs=0.03)


def test_retention_counts_what_a_lone_harmonic_lends_to_the_reference(hum):
    data = hum(lines=(1,), level=30)
    result = lh.clean(data.x, 1000, n_b="constant")
    measured = lh.recovered(result, lh.tone(result.recording, 50.05, 1e-3))
    assert measured < 0.8
    assert result.retention(50.05) == pytest.approx(measured, abs=0.08)


def test_a_line_reports_its_worst_retention_and_lossy_band(result):
    result = result.refit(n_b=2)
    line = result.line(4.7555)
    hz = line.frequency + np.arange(-1, 1, 0.001)
    kept = result.retention(hz)
    assert line.worst_retention == pytest.approx(kept.min(), abs=0.01)
    assert line.lossy_band == pytest.approx(hz[kept < 0.75][[0, -1]], abs=0.003)
    assert result.refit(keep=0.1).line(4.7555).lossy_band is None


def test_a_trial_agrees_with_the_prediction(result):
    line = result.line(4.7555)
    trial = result.trial(line, line.frequency, 0.01, n_b=2)
    assert trial.kept == pytest.approx(result.refit(n_b=2).retention(line.frequency), abs=0.01)
    assert trial.hz[trial.after.argmax()] == pytest.approx(line.frequency, abs=0.01)


def test_a_drifting_tone_has_its_drift_and_escapes_the_line(sim, result):
    tone = lh.tone(sim.recording, 237.0, 1e-4, drift=0.03)
    cycles = np.count_nonzero(np.diff(np.signbit(tone))) / 2
    assert cycles == pytest.approx(237 * 131.072 + 0.015 * 131.072**2, abs=1)
    assert lh.recovered(result.refit(n_b=2), tone) > 0.9


@pytest.mark.parametrize("q", [1.4519, 4.7555, 7])
def test_a_protected_tone_survives_whole_while_the_line_goes(sim, result, q):
    hz = result.line(q).frequency
    protected = result.refit(protect=[hz], n_b=4)
    assert lh.recovered(protected, lh.tone(sim.recording, hz, 1e-5)) == pytest.approx(1, abs=0.02)
    assert protected.retention(hz + 1e-5) == pytest.approx(1, abs=0.03)
    assert np.var(protected.cleaned.samples - sim.background) < 2e-3 * np.var(sim.interference)


def test_a_protected_tone_that_cannot_be_told_from_a_line_keeps_it_and_says_so(hum):
    data = hum(wander=0)
    result = lh.clean(data.x, 1000, protect=[50])
    assert np.std(result.cleaned.samples - data.noise) == pytest.approx(3 / 2**0.5, rel=0.02)
    assert any("protected 50 Hz" in note for note in result.notes)


def test_the_sweep_shows_the_three_requirements_pulling_apart(result):
    sweep = result.sweep(result.line(4.7555))
    assert not sweep.line_goes[-1]
    assert not sweep.floor_stays[0]
    assert not sweep.tone_kept[0]
    assert np.all(np.diff(sweep.floor_db) > 0)
    met = sweep.line_goes & sweep.floor_stays & sweep.tone_kept
    assert result.line(4.7555).n_b in sweep.n_b[met]


def test_the_sweep_gives_the_choice_of_auto_and_each_line_s_own_retention(result):
    for line in (line for line in result.lines if line.removed):
        sweep = result.sweep(line)
        assert sweep.auto == line.n_b
        assert f"chooses n_b = {line.n_b}:" in sweep.why
        assert sweep.retention[sweep.n_b == line.n_b] == line.worst_retention
    assert result.refit(n_b=1).sweep(4.7555, [1]).why == result.sweep(4.7555).why
    assert "shortest window" in result.refit(keep=0.86).sweep(4.7555).why


def test_the_floor_curve_is_the_hole_that_is_dug(hum):
    data = hum(seconds=130, lines=(1, 3, 4.4), level=1)
    result = lh.clean(data.x, 1000, n_b=0)
    line, hz = result.line(4.4), np.fft.rfftfreq(len(data.x), 1e-3)
    band = np.abs(hz - line.frequency) < 0.3
    after, before = (
        np.abs(np.fft.rfft(x)[band]) ** 2 for x in (result.cleaned.samples, data.noise)
    )
    hole = 10 * np.log10(after.sum() / before.sum())
    assert result.sweep(line, [0]).floor_db[0] == pytest.approx(hole, abs=2)


def test_the_recommended_table_meets_all_three_or_says_where_not(result):
    result = result.refit(keep=0.85)
    advice = result.recommend()
    assert len(advice.table.steps) <= 6
    tuned = result.refit(n_b=advice.table, line_n_b=advice.line_n_b)
    assert 1.0 in advice.unmet
    assert "No n_b meets all three" in str(advice)
    met = [line for line in tuned.lines if line.removed and line.q not in advice.unmet]
    assert len(met) > 4
    for line in met:
        sweep = tuned.sweep(line, [line.n_b])
        assert sweep.line_goes & sweep.floor_stays & sweep.tone_kept
    assert result.refit(keep=0).recommend().unmet == ()


def test_retention_under_a_constant_line_is_the_mean_over_a_tones_phase(hum):
    data = hum(130, 400.0, lines=(1, 3, 1.45), level=0.3, wander=0.02, seed=1)
    result = lh.clean(data.x, 400)
    low, high = result.line(1.45).band
    assert result.line(1.45).n_b >= 40
    for hz in np.linspace(low, high, 4):
        kept = []
        for phase in (0, np.pi / 2):
            tone = 1e-4 * np.cos(2 * np.pi * hz * data.t + phase)
            change = lh.clean(data.x + tone, 400).cleaned.samples - result.cleaned.samples
            kept.append(change @ tone / (tone @ tone))
        assert np.mean(kept) == pytest.approx(result.retention(hz), abs=0.02)


def test_rounding_does_not_move_the_noise_that_is_measured_about_a_line(hum):
    data, rng = hum(130, 400.0, lines=(1, 3)), np.random.default_rng(1)
    bump = signal.lfilter(*signal.iirpeak(150, 40, 400), 2 * rng.standard_normal(len(data.t)))
    whisper = 1e-6 * rng.standard_normal(len(data.t))
    one, other = (lh.clean(data.x + bump + each, 400) for each in (0, whisper))
    assert one.reference.weights == pytest.approx(other.reference.weights, rel=1e-4)
    assert one.sweep(3).left_db == pytest.approx(other.sweep(3).left_db, abs=0.002)
