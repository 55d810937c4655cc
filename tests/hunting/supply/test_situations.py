"""What is a supply and what is not, and hum in records that are far from steady."""

from itertools import pairwise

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
    [
        *(np.arange(12, 160, 2.0), np.arange(5, 200, 5.0), np.arange(20, 130, 20.0)),
        *([30, 60], [25, 50, 75], [15, 30, 45, 60], [33.1, 49.4, 87.2, 121.3, 178.9]),
    ],
    ids=lambda hz: f"{hz[0]:g}, {hz[1]:g}",
)
def test_steady_tones_and_combs_are_no_supply(hum, frequencies):
    data = hum(rate=500)
    x = data.noise + tones(data.t, frequencies, 0.3)
    assert np.array_equal(lh.clean(x, 500).cleaned.samples, x)


@pytest.mark.parametrize("hz", [10.5, 16.8, 24.6, 29.6, 38.2])
def test_the_overtones_of_a_wandering_machine_are_no_supply(hum, hz):
    data = hum(hz=hz, lines=range(1, 13), wander=0.01, level=1)
    assert lh.hunt(data.x, 1000).reference is None


@pytest.mark.parametrize("wander", [0.0005, 0.003, 0.01])
@pytest.mark.parametrize("beats", [23, 27, 40])  # in 60 Hz
def test_a_heartbeat_with_an_overtone_on_nominal_is_no_supply(hum, beats, wander):
    data = hum(rate=500)
    turns = 60 / beats * (data.t + wander * 3 * np.sin(data.t / 3))
    pulses = 100 * np.exp(-(((turns % 1 - 0.5) / 0.008) ** 2))
    assert lh.hunt(data.noise + pulses, 500).reference is None


def test_a_synchronous_motor_does_not_hide_its_grid(hum):
    grid, motor = hum(hz=50.25), hum(hz=50.25, lines=(0.5, 1.5, 2.5), level=1)
    assert removed_db(lh.clean(grid.x + motor.lines, 1000), grid.noise, grid.lines) > 35


def test_faint_hum_is_found_among_many_louder_tones(hum):
    data = hum(lines=(1, 3), level=0.2)
    louder = tones(data.t, [k * hz for k in (5, 6, 7, 8) for hz in (49.1, 50.9, 59.2)], 10)
    assert lh.hunt(data.x + louder, 1000).reference.mains == pytest.approx(50, abs=0.03)


def test_seconds_of_real_hum_beat_a_compressor_that_wanders_more(data_dir):
    recording = lh.read(data_dir / "Train_Grid_C_A1.wav")
    for start, seconds in ((0, 4), (0, 16), (300, 16), (600, 8)):
        found = lh.hunt(recording.crop(start, start + seconds))
        assert found.reference.mains == pytest.approx(60, abs=0.05)


def test_a_resonance_on_nominal_is_no_supply(hum):
    ringing = signal.lfilter(*signal.iirpeak(60, 150, 500), hum(rate=500, seed=3).noise)
    assert lh.hunt(hum(rate=500).noise + 40 * ringing, 500).reference is None


def test_hum_that_wanders_beats_a_steady_response_with_more_overtones(hum):
    data = hum(rate=500, lines=(1,), level=30)
    truth = data.noise + tones(data.t, [15, 30, 45, 60, 120, 180], 0.5)
    result = lh.clean(truth + data.lines, 500)
    assert removed_db(result, truth, data.lines) > 40
    assert result.retention([60, 120, 180]) == pytest.approx(1)


@pytest.mark.parametrize("hz", [48.9, 49.2, 51.3])
def test_a_louder_tone_beside_the_hum_does_not_lead_the_reference_astray(hum, hz):
    data = hum(rate=500, lines=(1,), level=1)
    truth = data.noise + tones(data.t, [hz], 4)
    assert removed_db(lh.clean(truth + data.lines, 500), truth, data.lines) > 20


def test_the_skirts_of_a_step_are_no_pedestal_that_takes_a_tone_with_it(hum):
    data = hum(level=20, wander=0.005)
    truth, lines = data.noise + tones(data.t, [48.1], 20), data.lines * (data.t < 47.8)
    result = lh.clean(truth + lines, 1000)
    assert removed_db(result, truth, lines) > 25
    assert not any("pedestal" in note for note in result.notes)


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


@pytest.mark.parametrize("seconds", [5, 7])
def test_hum_that_is_on_for_seconds_in_minutes_is_a_supply(hum, seconds):
    data = hum(150, rate=500, lines=(1, 3), level=5)
    lines = data.lines * (np.abs(data.t - 61.3) < seconds / 2)
    assert removed_db(lh.clean(data.noise + lines, 500), data.noise, lines) > 15


@pytest.mark.parametrize("gain", [8, 25])
def test_hum_is_also_removed_before_it_grows_far_louder(hum, gain):
    data = hum(120, rate=500, lines=(1, 3), level=1)
    result = lh.clean(data.noise + data.lines * np.where(data.t > 70, gain, 1), 500)
    assert np.var((result.cleaned.samples - data.noise)[data.t < 67]) < 0.05
    assert result.line(1).persistence == 1


@pytest.mark.parametrize("level", [3, 300])  # the louder one's steps are gated as glitches
@pytest.mark.parametrize("gain", [0, 1.1, 4])
def test_hum_that_steps_is_cleaned_between_its_steps(hum, level, gain):
    data, times = hum(120, rate=500, lines=(1, 3), level=level), [21.3, 33.9, 70.1, 98.6]
    lines = data.lines * np.where(np.searchsorted(times, data.t) % 2, gain, 1)
    result = lh.clean(data.noise + lines, 500)
    assert removed_db(result, data.noise, lines) > 25
    assert [line.q for line in result.lines] == [1, 3]
    if level * abs(gain - 1) > 1:
        assert result.line(1).steps == pytest.approx(times, abs=0.2)


@pytest.mark.parametrize("seed", range(4))
def test_loud_hum_that_swells_has_no_tones_or_aliases_under_it(hum, seed):
    data, rng = hum(120, rate=500, seed=seed), np.random.default_rng(seed)

    def swell():
        turns = np.outer(rng.uniform(-0.3, 0.3, 4), data.t) + rng.uniform(0, 7, (4, 1))
        return 1 + 0.06 * np.exp(1j * turns).sum(axis=0)

    lines = sum(400 / k * (swell() * np.exp(1j * k * data.phase)).real for k in (1, 3))
    result = lh.clean(data.noise + lines, 500)
    assert removed_db(result, data.noise, lines) > 40
    assert all(line.removed and "Nyquist" not in line.reason for line in result.lines)


def test_loud_hum_at_the_end_of_a_record_is_no_glitch(hum):
    assert lh.hunt(hum(20, rate=500, level=1000).x, 500).gaps == ()


@pytest.mark.parametrize(("seconds", "db"), [(3, 25), (0.7, 18), (0.5, 12)])
def test_epochs_joined_end_to_end_each_have_their_own_phase(hum, seconds, db):
    data = hum(200, rate=500, lines=(1, 2, 3))
    starts = np.cumsum(np.random.default_rng(1).integers(1600, 2400, 40))
    rows = (starts[:, None] + np.arange(round(500 * seconds))).ravel()
    result = lh.clean(data.x[rows], 500, segments=list(pairwise(seconds * np.arange(41))))
    assert removed_db(result, data.noise[rows], data.lines[rows]) > db
    assert [line.kind for line in result.lines] == ["harmonic"] * 3


def test_real_eeg_whose_only_harmonic_lies_near_nyquist(data_dir):
    for samples in np.load(data_dir / "eeg_16_channels.npz")["samples"].T[:8]:
        hz, left = signal.welch(lh.clean(samples, 128).cleaned.samples, 128, nperseg=512)
        assert left[np.abs(hz - 60) < 0.3].mean() < 15 * np.median(left[hz > 52])
