"""The paper's estimate of α(t): a least-squares constant over 2·n_b + 1 blocks (section V D)."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy import fft, special

from ..recording import BLOCK
from .baseband import Baseband, fast_length

# Seconds. The paper's steps from block to block would make a comb. A Gaussian joins them as
# widely as straight lines would, and unlike those lets no loud neighbour alias in.
JOIN = BLOCK / np.sqrt(6)
LEAST_WEIGHT = 1e-4  # where a window holds less data than this, the amplitude fades out


def pieces(band: Baseband, breaks: Sequence[float]) -> list[slice]:
    """The parts of a grid between some times."""
    edges = sorted({0, band.size, *np.searchsorted(band.times, breaks).tolist()})
    return [slice(a, b) for a, b in pairwise(edges)]


def piecewise_mean(band: Baseband, series: np.ndarray, breaks: Sequence[float]) -> np.ndarray:
    """At each point, the constant amplitude of the piece that it lies in."""
    starts = [piece.start for piece in pieces(band, breaks)]
    sums, weights = (np.add.reduceat(band.weight * x, starts, -1) for x in (series, band.weight))
    return (sums / (weights + 1e-12)).repeat(np.diff([*starts, band.size]), axis=-1)


class Window:
    """A sliding weighted mean that ends at the `breaks`; or several, a row for each of `n_b`.

    `scale` makes it the mean of the data that are there, at edges and gaps. An n_b of as many
    blocks as a piece has gives a constant amplitude.
    """

    def __init__(
        self, band: Baseband, n_b: int | tuple[int, ...], breaks: Sequence[float] = ()
    ) -> None:
        self.band, self.n_b, self.pieces = band, n_b, pieces(band, breaks)
        self._half = ((max(n_b) if isinstance(n_b, tuple) else n_b) + 0.5) * BLOCK
        self.scale = 1 / np.maximum(self.summed(band.weight).real, LEAST_WEIGHT)

    def __call__(self, series: np.ndarray) -> np.ndarray:
        """The amplitude α(t) of a demodulated series."""
        return self.summed(series) * self.scale

    def transposed(self, series: np.ndarray) -> np.ndarray:
        return self.summed(series * self.scale)

    @cached_property
    def slope(self) -> tuple[np.ndarray, np.ndarray]:
        """Weights that measure a series' slope, and what the window misses of a slope of 1."""
        band = self.band
        lapse = (band.times - np.average(band.times, weights=band.weight**2)).astype(np.float32)
        slope = band.weight * lapse
        return slope / (slope @ slope), lapse - self(slope)

    def summed(self, series: np.ndarray) -> np.ndarray:
        sums, band = [], self.band
        for piece in self.pieces:
            size = piece.stop - piece.start
            reach = min((self._half + 8 * JOIN) / band.step, size)
            kernel, gain = self.kernel(fast_length(size + reach))
            if kernel.ndim == 1 and self._half > min(size * band.step, band.span.duration):
                sums.append(np.repeat(kernel[0] * series[..., piece].sum(-1)[..., None], size, -1))
            else:
                sums.append(convolve(series[..., piece], gain))
        return sums[0] if len(sums) == 1 else np.concatenate(sums, axis=-1)

    def kernel(self, size: int) -> tuple[np.ndarray, np.ndarray]:
        """The weights at `size` lags in FFT order, and their transform: the window's gain."""
        return _kernel(self.n_b, self.band.step, size)


cached_window = lru_cache(32)(Window)


def convolve(series: np.ndarray, gain: np.ndarray) -> np.ndarray:
    """A series filtered by a gain that has enough bins more for its ends not to meet."""
    bins = fft.fft(series, gain.shape[-1]) * gain
    return fft.ifft(bins, overwrite_x=True)[..., : series.shape[-1]]


@lru_cache(64)
def _kernel(n_b: int | tuple[int, ...], step: float, size: int) -> tuple[np.ndarray, np.ndarray]:
    lags = np.minimum(np.arange(size), size - np.arange(size)) * step
    half = (np.array(n_b, float)[..., None] + 0.5) * BLOCK
    kernel = special.ndtr((half - lags) / JOIN) - special.ndtr((-half - lags) / JOIN)
    kernel = (kernel / kernel.sum(axis=-1, keepdims=True)).astype(np.float32)
    return kernel, fft.fft(kernel).real.copy()
