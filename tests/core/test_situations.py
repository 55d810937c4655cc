"""What is a supply and what is not, and hum in records that are far from steady."""

import linehunt as lh
import numpy as np
import pytest
from scipy import signal


def tones(t, frequencies, level, seed=0):
    phases = np.random.default_rng(seed).uniform(0, 7, len(frequencies))
    pairs = zip(frequencies, phases, strict=True)
    return sum(level * np.cos(2 * np.pi * hz * t + phase) for hz, phase in pairs)


def removed_db(result, truth, hum):
    return 10 * np.log10(np.var(hum) / np.var(result.cleaned.samples - truth))


@pytest.mark.parametrize(
    "frequencies",
    [np.arange(12, 160, 2.0), np.arange(5, 200, 5.0), [33.1, 49.4, 87.2, 121.3, 178.9]],
    ids=["comb of 2 Hz", "comb of 5 Hz", "tones"],
)
def test_steady_tones_and_combs_are_no_supply(hum, frequencies):
    data = hum(rate=500)
    x = data.noise + tones(data.t, frequencies, 0.3)
    assert np.array_equal(lh.clean(x, 500).cleaned.samples, x)


def test_a_resonance_on_nominal_is_no_supply(hum):
    ringing = signal.lfilter(*signal.iirpeak(60, 150, 500), hum(rate=500, seed=3).noise)
    assert lh.hunt(hum(rate=500).noise + 40 * ringing, 500).reference is None


def test_hum_that_wanders_beats_a_steady_response_with_more_overtones(hum):
    data = hum(rate=500, lines=(1,), level=30)
    truth = data.noise + tones(data.t, [15, 30, 45, 60, 120, 180], 0.5)
    result = lh.clean(truth + data.lines, 500)
    assert removed_db(result, truth, data.lines) > 40
    assert result.retention([60, 120, 180]) == pytest.approx(1)


def test_a_named_supply_is_not_a_third_of_the_grid(hum):
    grid, railway = (
        hum(rate=500, lines=(1, 2, 3)),
        hum(rate=500, hz=16.72, lines=(1,), wander=-0.02),
    )
    result = lh.clean(grid.x + railway.lines, 500, mains=16.7)
    assert np.std(result.reference.phase(grid.t) - railway.phase) < 0.05


def test_hum_is_removed_from_loud_passages_too(hum):
    data = hum(rate=2000, level=20)
    voiced = (data.t % 5 > 1) * np.sin(3 * data.t) ** 2
    hz = np.interp(data.t, np.arange(241) / 4, np.random.default_rng(0).normal(140, 15, 241))
    pitch = 2 * np.pi * np.cumsum(hz) / 2000
    truth = data.noise + 300 * voiced * sum(np.cos(k * pitch) / k for k in range(1, 7))
    result = lh.clean(truth + data.lines, 2000)
    assert result.gaps == ()
    assert removed_db(result, truth, data.lines) > 18


def test_hum_far_louder_than_the_noise_may_switch_on(hum):
    data = hum(level=200)
    lines = data.lines * (data.t > 35)
    assert removed_db(lh.clean(data.noise + lines, 1000), data.noise, lines) > 20


def test_epochs_joined_end_to_end_each_have_their_own_phase(hum):
    data = hum(200, rate=500, lines=(1, 2, 3))
    starts = np.cumsum(np.random.default_rng(1).integers(1600, 2400, 40))
    rows = (starts[:, None] + np.arange(1500)).ravel()
    result = lh.clean(data.x[rows], 500, segments=[(3 * i, 3 * i + 3) for i in range(40)])
    assert removed_db(result, data.noise[rows], data.lines[rows]) > 25
    assert [line.kind for line in result.lines] == ["harmonic"] * 3


def test_real_eeg_whose_only_harmonic_lies_near_nyquist(data_dir):
    for samples in np.load(data_dir / "eeg_16_channels.npz")["samples"].T[:8]:
        hz, left = signal.welch(lh.clean(samples, 128).cleaned.samples, 128, nperseg=512)
        assert left[np.abs(hz - 60) < 0.3].mean() < 15 * np.median(left[hz > 52])
