"""Fixtures that the tests of several features share."""

import os
from pathlib import Path
from types import SimpleNamespace

import linehunt as lh
import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from scipy import fft, signal

LINES = {1.4519: 25.0, 4.7555: 40.0, 8.8526: 30.0}

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_dir():
    """The folder of real recordings."""
    folder = os.environ.get("LINEHUNT_DATA")
    if not folder or not (Path(folder) / "CLRindata.asc").is_file():
        pytest.skip("needs the real recordings: set LINEHUNT_DATA to their folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def sim():
    """One stretch at 1 kHz: nine harmonics, three locked lines and two steady ones."""
    return lh.simulate(1, lines=LINES, sample_rate=1000)


@pytest.fixture(scope="session")
def result(sim):
    return lh.clean(sim.recording)


@pytest.fixture(scope="session")
def hum():
    """Unit white noise, and lines that follow a supply wandering by 30 mHz."""

    def make(seconds=60, rate=1000.0, hz=50.0, lines=(1, 2, 3, 5), level=3.0, wander=0.03, seed=0):
        rng = np.random.default_rng(seed)
        t = np.arange(round(seconds * rate)) / rate
        phase = 2 * np.pi * (hz * t - wander * 11 * np.cos(t / 11 + 1))
        lines = sum(level * np.cos(q * phase + rng.uniform(0, 7)) for q in lines)
        noise = rng.standard_normal(len(t))
        return SimpleNamespace(t=t, phase=phase, noise=noise, lines=lines, x=noise + lines)

    return make


class Scene:
    """Signals to add to white noise of variance 1. An SNR is that of the whole record."""

    def __init__(self, seconds=300, seed=0, rate=256):
        self.seconds, self.rate, self.rng = seconds, rate, np.random.default_rng(seed)
        self.t = np.arange(seconds * rate) / rate
        self.noise = self.rng.standard_normal(len(self.t))
        # The phase of a 50 Hz supply that wanders by 30 mHz.
        self.supply = 2 * np.pi * (50 * self.t - 0.03 * 11 * np.cos(self.t / 11 + seed))

    def amplitude(self, snr):
        return snr * np.sqrt(2 / len(self.t))

    def wave(self, phase, snr):
        return self.amplitude(snr) * np.cos(phase + self.rng.uniform(0, 2 * np.pi))

    def tones(self, hz, snr):
        return sum(self.wave(2 * np.pi * each * self.t, snr) for each in np.atleast_1d(hz))

    def along(self, hz, snr):
        """A line with the frequency `hz` at each sample."""
        return self.wave(2 * np.pi * np.cumsum(hz) / self.rate, snr)

    def hum(self):
        return self.wave(self.supply, 600) + self.wave(2 * self.supply, 300)

    def resonance(self, hz, width, db):
        """A Lorentzian of this full width, peaking `db` over the noise."""
        drive = self.rng.standard_normal(len(self.t))
        return 10 ** (db / 20) * signal.lfilter(*signal.iirpeak(hz, hz / width, self.rate), drive)

    def coloured(self, x):
        """Under a seismic wall and a broad bump, which change no SNR."""
        hz = np.maximum(fft.rfftfreq(len(x), 1 / self.rate), 4)
        gain = np.sqrt(1 + (20 / hz) ** 8 + 8 * np.exp(-(((hz - 80) / 15) ** 2)))
        return fft.irfft(fft.rfft(x) * gain, len(x))

    def hunt(self, signals=0, **choices):
        return lh.hunt(self.noise + signals, self.rate, **choices)


@pytest.fixture(scope="session")
def scene():
    return Scene


@pytest.fixture(params=range(2))
def s(request):
    return Scene(seed=request.param)
