"""The paper's estimate of α(t): a least-squares constant over 2·n_b + 1 blocks (section V D)."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from .recording import BLOCK

# Seconds. The paper's steps from block to block would make a comb. A Gaussian joins them as
# widely as straight lines would, and unlike those lets no loud neighbour alias in.
JOIN = BLOCK / np.sqrt(6)
LEAST_WEIGHT = 1e-3  # where a window holds less data than this, the amplitude fades out


def convolved(series: np.ndarray, gain: np.ndarray) -> np.ndarray:
    """A series filtered by a gain that has twice as many bins, so that its ends do not meet."""
    size = series.shape[-1]
    return fft.ifft(fft.fft(series, 2 * size) * gain, overwrite_x=True)[..., :size]


@dataclass(frozen=True, eq=False)
class Window:
    """A sliding weighted mean on a baseband grid, or several, one a row.

    `kernel` holds its weights against lag and `gain` their transform. `scale` makes it the mean
    of the data that are there, at edges and gaps.
    """

    gain: np.ndarray
    kernel: np.ndarray
    scale: np.ndarray

    @staticmethod
    def of(weight: np.ndarray, step: float, n_b: np.ndarray) -> "Window":
        """The windows for each of `n_b`; an infinite one gives a constant amplitude."""
        size = len(weight)
        hz = fft.rfftfreq(2 * size, step)
        hz = hz[hz < 1 / JOIN]  # the join passes nothing beyond
        seconds = np.minimum((2 * n_b + 1) * BLOCK, 2 * size * step)
        half = np.zeros((*np.shape(n_b), size + 1), np.float32)
        join = np.exp(-2 * (np.pi * JOIN * hz) ** 2)
        half[..., : len(hz)] = np.sinc(np.multiply.outer(seconds, hz)) * join
        held = fft.irfft(fft.rfft(weight, 2 * size) * half)[..., :size]
        gain = np.concatenate([half, half[..., -2:0:-1]], axis=-1)
        return Window(gain, fft.irfft(half), 1 / np.maximum(held, LEAST_WEIGHT))

    def __getitem__(self, rows: np.ndarray | int) -> "Window":
        return Window(self.gain[rows], self.kernel[rows], self.scale[rows])

    def __call__(self, series: np.ndarray) -> np.ndarray:
        """The amplitude α(t) of a demodulated series."""
        return convolved(series, self.gain) * self.scale

    def transposed(self, series: np.ndarray) -> np.ndarray:
        return convolved(series * self.scale, self.gain)
