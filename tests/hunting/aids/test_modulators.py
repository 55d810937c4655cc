"""Sidebands that slow channels witness."""

from types import SimpleNamespace

import linehunt as lh
import numpy as np
import pytest
from scipy import signal

SLOW = 16


def motion(s, low, high):
    band = signal.butter(3, [low, high], "band", fs=SLOW, output="sos")
    values = signal.sosfiltfilt(band, s.rng.standard_normal(s.seconds * SLOW))
    return values / values.std()


def at_full_rate(s, values):
    return signal.resample(values, len(s.t))


def excess(result, noise):
    """The SNR of all that is left of the lines."""
    return np.linalg.norm(result.cleaned.samples - noise)


@pytest.fixture(scope="module")
def case(scene):
    """Pitch modulates the second harmonic, and so does yaw through a delay."""
    s = scene(200, seed=3, rate=512)
    values = {"pitch": motion(s, 0.2, 0.8), "yaw": motion(s, 0.5, 2.5), "idle": motion(s, 0.1, 2)}
    pitch, yaw = (at_full_rate(s, values[name]) for name in ("pitch", "yaw"))
    sidebands = pitch * s.wave(2 * s.supply, 160) + np.roll(yaw, 90) * s.wave(2 * s.supply, 80)
    hum = sum(s.wave(k * s.supply, snr) for k, snr in {1: 900, 2: 900, 3: 900}.items())
    channels = {name: lh.Recording(each, SLOW) for name, each in values.items()}
    samples = s.noise + hum + sidebands
    result = lh.clean(samples, s.rate, modulators=channels)
    return SimpleNamespace(s=s, values=values, channels=channels, samples=samples, result=result)


def test_sidebands_go_and_their_channels_are_named(case):
    assert excess(case.result, case.s.noise) < 12
    assert [line.kind for line in case.result.lines] == ["harmonic"] * 3
    assert dict(case.result.line(2).modulators) == pytest.approx(
        {"pitch": 0.8, "yaw": 0.2}, abs=0.04
    )
    assert case.result.line(1).modulators == case.result.line(3).modulators == ()


@pytest.mark.parametrize("hz", [99.5, 100.6, 101.5])
def test_a_tone_among_them_is_found_and_kept(case, hz):
    tone = case.s.tones(hz, 12)
    both = lh.clean(case.samples + tone, case.s.rate, modulators=case.channels)
    assert both.line(hz=hz).frequency == pytest.approx(hz, abs=0.005)
    assert (both.cleaned.samples - case.result.cleaned.samples) @ tone / (tone @ tone) > 0.95


def test_retention_is_what_apply_does(case):
    for hz in (97, 99.5, 100.45, 101.2):
        tone = case.s.tones(hz, 1)
        kept = case.result.apply(tone).samples @ tone / (tone @ tone)
        assert kept == pytest.approx(case.result.retention(hz), abs=0.02)


def test_a_refit_keeps_them(case):
    assert excess(case.result.refit(n_b=40), case.s.noise) < 14


@pytest.mark.parametrize("rate", [16, 25, 2048])
def test_channels_at_any_rate_are_aligned_by_the_clock(case, rate):
    channels = {}
    for name, values in case.values.items():
        longer = signal.resample(np.tile(values, 3), 3 * case.s.seconds * rate)
        channels[name] = lh.Recording(1e-7 * longer + 5, rate, start=1e9 - case.s.seconds)
    result = lh.clean(lh.Recording(case.samples, case.s.rate, 1e9), modulators=channels)
    assert excess(result, case.s.noise) < 12


def test_a_gap_leaves_that_span_to_the_window(case):
    channels = dict(case.channels)
    channels["yaw"] = channels["yaw"].crop(0, 150)
    result = lh.clean(case.samples, case.s.rate, modulators=channels)
    left = result.cleaned.samples - case.s.noise
    assert np.linalg.norm(left[case.s.t < 148]) < 0.6 * np.linalg.norm(left[case.s.t > 150])
    assert result.retention(101.5) > 0.95
    assert any("yaw" in note and "50" in note for note in result.notes)


def test_a_gentle_filter_and_a_harmonic_with_no_carrier(scene):
    s = scene(200, seed=5, rate=512)
    values = motion(s, 0.2, 3)
    filtered = signal.lfilter(*signal.butter(1, 1, fs=s.rate), at_full_rate(s, values))
    samples = s.noise + s.hum() + filtered * s.wave(4 * s.supply, 150)
    result = lh.clean(samples, s.rate, modulators={"beam": lh.Recording(values, SLOW)})
    assert excess(result, s.noise) < 14
    assert result.line(4).removed
    assert result.line(4).modulators[0][0] == "beam"


def test_a_line_that_stays_has_its_modulator_named(scene):
    s = scene(200, seed=6)
    values = motion(s, 0.3, 1)
    samples = s.noise + (1 + 0.2 * at_full_rate(s, values)) * s.tones(37, 400)
    found = lh.hunt(samples, s.rate, modulators={"beam": lh.Recording(values, SLOW)})
    assert [x.frequency for x in found.lines if x.total_snr > 7] == [pytest.approx(37)]
    assert found.line(hz=37).modulators == (("beam", pytest.approx(1, abs=0.05)),)


def test_idle_channels_are_not_named_by_a_line_that_changes_slowly(scene):
    """Channels that drift resemble any slow change by chance."""
    named = 0
    for s in (scene(100, seed) for seed in range(4)):
        swell = 1 + 0.3 * at_full_rate(s, motion(s, 0.01, 0.08))
        walks = s.rng.standard_normal((10, s.seconds * SLOW)).cumsum(axis=1)
        channels = {str(i): lh.Recording(walk, SLOW) for i, walk in enumerate(walks)}
        found = lh.hunt(s.noise + swell * s.hum(), s.rate, modulators=channels)
        named += sum(len(line.modulators) for line in found.lines)
    assert named == 0


def test_virgos_own_modulation_takes_the_sidebands_of_other_harmonics(data_dir):
    strain = lh.read(data_dir / "GW200302_H1_V1_96s.npz", 1)
    samples, reference = strain.samples.astype(float), lh.hunt(strain).reference
    near = np.abs(np.fft.fftfreq(len(samples), 1 / 1024) - 3 * reference.mains) < 3
    band = np.fft.ifft(np.fft.fft(samples * signal.windows.tukey(len(samples), 0.02)) * near)
    alpha = (band * np.exp(-3j * reference.phase(strain.times)))[::64]
    parts = {"real": alpha.real, "imaginary": alpha.imag}
    channels = {name: lh.Recording(x, SLOW, strain.start) for name, x in parts.items()}
    cleaned = lh.clean(strain, modulators=channels).cleaned.samples.astype(float)
    hz, (before, after) = signal.welch(np.array([samples, cleaned]), 1024, "blackmanharris", 4096)
    for k in (6, 7):
        sidebands = np.abs(hz - k * reference.mains) < 1.5
        assert after[sidebands].sum() < 0.7 * before[sidebands].sum()


@pytest.mark.parametrize(
    ("channels", "cause"),
    [
        ({"pitch": np.ones(100)}, "no sample rate"),
        ({"pitch": lh.Recording(np.arange(100), SLOW, start=1e9)}, "check their start times"),
    ],
)
def test_channels_that_cannot_be_aligned_are_refused(case, channels, cause):
    with pytest.raises(lh.LinehuntError, match=cause):
        lh.clean(case.samples, case.s.rate, modulators=channels)
