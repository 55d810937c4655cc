import numpy as np
import pytest
from scipy import ndimage, signal


class Scene:
    """The parts of simulated channels, each against white noise of variance 1."""

    rate = 512

    def __init__(self, seconds=120, seed=0):
        self.rng, self.t = np.random.default_rng(seed), np.arange(seconds * self.rate) / self.rate

    def noise(self):
        return self.rng.standard_normal(len(self.t))

    def supply(self, hz=50.0):
        """The phase of a grid that wanders by 20 mHz."""
        knots = np.arange(self.t[-1] + 2)
        wander = ndimage.gaussian_filter1d(self.rng.standard_normal(len(knots)), 8)
        wander = np.interp(self.t, knots, 0.02 * wander / wander.std())
        return 2 * np.pi * np.cumsum(hz + wander) / self.rate

    def line(self, phase, snr):
        return snr * np.sqrt(2 / len(self.t)) * np.cos(phase + self.rng.uniform(0, 2 * np.pi))

    def hum(self, phase):
        return sum(self.line(k * phase, snr) for k, snr in enumerate((400, 60, 200), 1))

    def tone(self, hz, snr):
        return self.line(2 * np.pi * hz * self.t, snr)

    def resonance(self, hz, width, gain=10):
        return gain * signal.lfilter(*signal.iirpeak(hz, hz / width, self.rate), self.noise())


@pytest.fixture
def scene():
    return Scene()
