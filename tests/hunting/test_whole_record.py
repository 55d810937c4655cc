"""The whole record is the evidence: for finding a line, for its verdict and for its window."""

import linehunt as lh
import numpy as np
import pytest

RATE = 500.0


def amplitude(snr, seconds):
    """Of a line with this SNR in unit white noise."""
    return snr * np.sqrt(2 / (RATE * seconds))


def test_lines_too_weak_for_any_stretch_are_found_in_the_whole_record(hum):
    qs = (0.73, 1.46, 2.31, 3.62, 4.27)
    data = hum(1800, RATE, lines=(1, 3), level=1)
    weak = hum(1800, RATE, lines=qs, level=amplitude(12, 1800))
    locked = [x for x in lh.hunt(data.x + weak.lines, RATE).lines if x.kind == "locked"]
    assert [line.q for line in locked] == pytest.approx(qs, abs=1e-4)
    assert [line.total_snr for line in locked] == pytest.approx([12] * 5, abs=3)
    assert max(line.snr for line in locked) < 5


def test_a_line_that_holds_still_gets_a_window_longer_than_a_stretch(hum):
    data = hum(1200, RATE, lines=(1, 3))
    result = lh.clean(data.x + 0.3 * np.cos(3.62 * data.phase), RATE)
    line = result.line(3.62)
    assert line.n_b > 128
    assert line.worst_retention > 0.85
    assert np.std(result.cleaned.samples - data.noise) < 0.02


@pytest.mark.parametrize("snr", [5, 10, 15, 40])
def test_a_tone_of_any_loudness_keeps_what_was_promised(sim, result, snr):
    low, high = result.line(5).band
    grid = np.linspace(low, high, 400)
    hz = grid[result.retention(grid).argmin()]
    tone = lh.tone(sim.recording, hz, snr * np.sqrt(result.floor(hz) / sim.recording.duration))
    change = lh.clean(sim.recording.samples + tone, 1000).cleaned.samples - result.cleaned.samples
    assert change @ tone / (tone @ tone) > result.retention(hz) - 0.15


def test_signals_with_a_drift_of_their_own_stay(hum):
    data = hum(120, RATE, lines=(1, 3))
    drifts = {71: 4e-4, 118: -9e-4, 172: 1.5e-3, 223: -6e-4}
    size = amplitude(30, 120)
    own = sum(size * np.cos(2 * np.pi * (hz + d * data.t / 2) * data.t) for hz, d in drifts.items())
    result = lh.clean(data.x + own, RATE)
    assert [line.q for line in result.lines if line.removed] == [1, 3]
    assert [result.line(hz=hz).kind for hz in drifts] == ["steady"] * 4


@pytest.mark.parametrize("period", [4, 8, 16])
def test_the_sidebands_of_a_swelling_harmonic_follow_the_supply_and_go(period):
    sim = lh.simulate(3, lines={}, tones=(), sample_rate=RATE)
    swelling = 0.05 * np.sin(2 * np.pi * sim.recording.times / period) * np.cos(sim.phase)
    result = lh.clean(sim.recording.samples + swelling, RATE)
    loud = [line for line in result.lines if 0 < abs(line.q - 1) < 0.1 and line.total_snr > 12]
    assert [line.kind for line in loud] == ["locked"] * 2
    assert [(line.q - 1) * 50.2 * period for line in loud] == pytest.approx([-1, 1], abs=0.03)
    assert result.line(1).left_db < 3


def test_a_line_that_swells_slowly_is_one_row_and_goes_whole(hum):
    data = hum(100, RATE)
    line = np.cos(2 * np.pi * 131.9 * data.t) * (1 + 0.3 * np.sin(data.t / 5))
    (removed,) = lh.clean(data.noise + line, RATE, remove=[131.9]).lines
    assert removed.left_db < 3


def test_a_result_owns_up_to_what_it_leaves(hum):
    data = hum(120, RATE, lines=(1, 3))
    swelling = data.t / 120 * np.cos(data.phase)
    stiff = lh.clean(data.x + swelling, RATE, n_b="constant")
    near = np.abs(np.fft.rfftfreq(len(data.t), 1 / RATE) - 50) < 0.3
    left = np.mean(np.abs(np.fft.rfft(stiff.cleaned.samples)[near]) ** 2) / len(data.t)
    assert stiff.line(1).left_db == pytest.approx(10 * np.log10(left), abs=1.5)
    assert "50.00 Hz stays" in stiff.summary

    supple = stiff.refit(n_b="auto")
    low, high = supple.line(3).lossy_band
    assert "stays" not in supple.summary
    assert f"from {low:.2f} to {high:.2f} Hz" in supple.summary
    assert (
        supple.retention([low - 0.02, high + 0.02]).min()
        > 0.75
        > supple.retention((low + high) / 2)
    )
