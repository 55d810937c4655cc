"""Gates and tapers that scaled the data before they came, and moments at which a line drops out."""

import linehunt as lh
import numpy as np
import pytest
from scipy import signal

RATE = 1000


def gate(t, centre, half, ramp):
    return np.sin(np.pi / 2 * np.clip((np.abs(t - centre) - half) / ramp, 0, 1)) ** 2


WINDOWS = {
    "a gate": lambda t: gate(t, 13, 0.5, 0.5),
    "a long gate": lambda t: gate(t, 13, 2, 1),
    "a gate with no flat part": lambda t: gate(t, 13, 0, 0.5),
    "two gates": lambda t: gate(t, 8, 0.125, 0.25) * gate(t, 20, 1, 0.25),
    "Tukey's window": lambda t: signal.windows.tukey(len(t), 0.125),
    "straight fades": lambda t: np.minimum(np.minimum(t, t[-1] - t), 1),
}


@pytest.mark.parametrize("name", WINDOWS)
def test_the_hum_is_subtracted_along_the_ramps(hum, name):
    data = hum(32, level=10, wander=0.01)
    window = WINDOWS[name](data.t)
    result = lh.clean(window * data.x, RATE)
    error = result.cleaned.samples - window * data.noise
    ramps = (window > 0) & (window < 0.9)
    assert np.std(error[ramps]) < 0.1 * np.std((window * data.lines)[ramps])
    assert not error[window == 0].any() or np.abs(error[window == 0]).max() < 0.1
    assert [line.kind for line in result.lines] == ["harmonic"] * 4
    assert "tapered" in {gap.reason for gap in result.gaps}


@pytest.mark.parametrize(("level", "alpha"), [(3, 0.1), (30, 0.25), (300, 0.1), (3, 1)])
def test_tapered_ends_make_no_notch_in_the_middle(hum, level, alpha):
    data = hum(32, level=level, wander=0.01)
    burst = np.exp(-(((data.t - 16) / 3) ** 2)) * np.cos(2 * np.pi * 50.6 * data.t)
    result = lh.clean(signal.windows.tukey(len(data.t), alpha) * data.x, RATE)
    assert result.apply(burst).samples @ burst / (burst @ burst) > 0.85


def test_a_pause_in_loud_noise_is_no_gate(hum):
    data = hum(60, level=1)
    music = 30 * np.random.default_rng(1).standard_normal(len(data.t)) * gate(data.t, 30, 1, 0.5)
    assert not lh.hunt(data.x + music, RATE).gaps


def test_gated_strain_loses_the_same_hum(data_dir):
    strain = lh.read(data_dir / "H-H1_LOSC_4_V2-1126259446-32.hdf5")
    window = gate(strain.times, 14, 0.5, 0.5) * signal.windows.tukey(len(strain.times), 0.125)
    hum = window * (strain.samples - lh.clean(strain).cleaned.samples)
    gated = strain.with_samples(window * strain.samples)
    taken = gated.samples - lh.clean(gated).cleaned.samples
    assert np.std((taken - hum)[window < 0.9]) < 0.1 * np.std(hum[window < 0.9])


@pytest.mark.parametrize("seconds", [0.4, 0.7])
def test_no_hum_is_written_where_it_drops_out(hum, seconds):
    data = hum(60, lines=(1, 3), level=1.5)
    off = (data.t > 30) & (data.t < 30 + seconds)
    samples = data.noise + data.lines * ~off
    cleaned = lh.clean(samples, RATE).cleaned.samples
    assert np.var(cleaned[off]) < 1.5 * np.var(samples[off])
    assert np.std((cleaned - data.noise)[~off]) < 0.15
