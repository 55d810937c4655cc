"""The paper's estimate of α(t): a least-squares constant over 2·n_b + 1 blocks (section V D).

On a demodulated series, the least-squares constant is a weighted mean. So α(t) is a sliding mean,
which is computed as a convolution. `amplitude` builds on it.

The series comes multiplied by a weight w(t), and the mean is Σ w·α / Σ w. That is the least-squares
fit if w is the inverse of the noise's variance, as it is for moments that are loud about a line.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy import fft, special

from ..recording import BLOCK
from .baseband import Baseband, fast_length

# The paper's α(t) steps from block to block, which would write a comb into the data. So the
# window's ends are softened by a Gaussian of so many seconds. It joins the blocks as widely as
# straight lines would, and unlike those it lets no loud neighbour alias in.
SOFTENING = BLOCK / np.sqrt(6)  # the standard deviation of a triangle two blocks wide
LEAST_WEIGHT = 1e-4  # where a window holds less data than this, the amplitude fades out


def pieces(band: Baseband, breaks: Sequence[float]) -> list[slice]:
    """The parts of a grid between some times."""
    edges = sorted({0, band.size, *np.searchsorted(band.times, breaks).tolist()})
    return [slice(first, last) for first, last in pairwise(edges)]


def piecewise_mean(band: Baseband, series: np.ndarray, breaks: Sequence[float]) -> np.ndarray:
    """At each point, the constant amplitude that leaves the least power in that point's piece."""
    starts = [piece.start for piece in pieces(band, breaks)]
    sums = np.add.reduceat(band.weight * series, starts, -1)
    weights = np.add.reduceat(band.weight * band.weight, starts, -1)
    return (sums / (weights + 1e-12)).repeat(np.diff([*starts, band.size]), axis=-1)


class Window:
    """A sliding mean over 2·n_b + 1 blocks, which does not reach across the `breaks`.

    An n_b of as many blocks as a piece has gives a constant amplitude. With a tuple of n_b, each
    result has a row for each. `scale` is 1 over the weight that the window holds at each point,
    so that near edges and gaps it gives the mean of the data that are there.
    """

    def __init__(
        self, band: Baseband, n_b: int | tuple[int, ...], breaks: Sequence[float] = ()
    ) -> None:
        self.band = band
        self.n_b = n_b
        self.pieces = pieces(band, breaks)
        longest = max(n_b) if isinstance(n_b, tuple) else n_b
        self._half_seconds = (longest + 0.5) * BLOCK
        self.scale = 1 / np.maximum(self.summed(band.weight).real, LEAST_WEIGHT)

    def __call__(self, series: np.ndarray) -> np.ndarray:
        """The amplitude α(t) of a demodulated series."""
        return self.summed(series) * self.scale

    def transposed(self, series: np.ndarray) -> np.ndarray:
        """The window is a matrix that acts on a series. This applies that matrix's transpose."""
        return self.summed(series * self.scale)

    def summed(self, series: np.ndarray) -> np.ndarray:
        """A series convolved with the window, within each piece."""
        sums = []
        for piece in self.pieces:
            size = piece.stop - piece.start
            reach = min((self._half_seconds + 8 * SOFTENING) / self.band.step, size)
            kernel, gain = self.kernel(fast_length(size + reach))
            covers_piece = self._half_seconds > min(size * self.band.step, self.band.span.duration)
            if kernel.ndim == 1 and covers_piece:
                total = kernel[0] * series[..., piece].sum(-1)[..., None]
                sums.append(np.repeat(total, size, -1))
            else:
                sums.append(convolve(series[..., piece], gain))
        return sums[0] if len(sums) == 1 else np.concatenate(sums, axis=-1)

    def kernel(self, size: int) -> tuple[np.ndarray, np.ndarray]:
        """The window's weights at `size` lags in FFT order, and their transform: its gain."""
        return _kernel(self.n_b, self.band.step, size)

    @cached_property
    def slope(self) -> tuple[np.ndarray, np.ndarray]:
        """Weights that measure a series' slope, and what the window misses of a slope of 1."""
        middle = np.average(self.band.times, weights=self.band.weight**2)
        elapsed = (self.band.times - middle).astype(np.float32)
        ramp = self.band.weight * elapsed
        return ramp / (ramp @ ramp), elapsed - self(ramp)


cached_window = lru_cache(32)(Window)


def convolve(series: np.ndarray, gain: np.ndarray) -> np.ndarray:
    """Filter a series. The `gain` needs enough extra bins that the two ends do not meet."""
    bins = fft.fft(series, gain.shape[-1]) * gain
    return fft.ifft(bins, overwrite_x=True)[..., : series.shape[-1]]


@lru_cache(64)
def _kernel(n_b: int | tuple[int, ...], step: float, size: int) -> tuple[np.ndarray, np.ndarray]:
    """A box of 2·n_b + 1 blocks convolved with a Gaussian, and its transform."""
    lags = np.minimum(np.arange(size), size - np.arange(size)) * step
    half = (np.array(n_b, float)[..., None] + 0.5) * BLOCK
    kernel = special.ndtr((half - lags) / SOFTENING) - special.ndtr((-half - lags) / SOFTENING)
    kernel = (kernel / kernel.sum(axis=-1, keepdims=True)).astype(np.float32)
    return kernel, fft.fft(kernel).real.copy()
