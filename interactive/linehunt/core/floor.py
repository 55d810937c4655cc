"""The noise floor S(ν): the spectrum as it would be without its lines."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from .baseband import Span
from .spectrum import SLAB, Spectrum, slabs

CELL_HZ = 0.5  # narrow enough that even a seismic wall is flat across a cell
CELL_BINS = 15  # the fewest bins that give a cell a usable level
SPAN_HZ = 16.0  # over twice the width of a line or of a forest of violin modes
SPAN_CELLS = 7  # the fewest cells that outvote a line's own
STEADY_BINS = 100  # that give a level to a tenth
DYNAMIC_RANGE = 1e-13  # of the loudest bin; below it lies the rounding of single precision


@dataclass(frozen=True, eq=False)
class Floor:
    """The mean power of noise in a bin of a spectrum, to be called with frequencies in hertz.

    `cells` are the levels before smoothing. Below the level `least` there is only rounding.
    """

    hz: np.ndarray
    level: np.ndarray
    cells: np.ndarray
    least: float

    def __call__(self, hz: np.ndarray | float) -> np.ndarray:
        return np.interp(hz, self.hz, self.level)

    def gains(self, hz: np.ndarray) -> np.ndarray:
        """What `whiten` multiplies by at some frequencies, or at their mirror images in 0 Hz."""
        return np.interp(np.abs(hz), self.hz, self.level**-0.5).astype(np.float32)

    @property
    def cell_hz(self) -> float:
        return float(self.hz[-1] + self.hz[0]) / len(self.hz)

    def whiten(self, spectrum: Spectrum, span: Span, out: Spectrum) -> None:
        """Divide a spectrum by √S, so that noise has a power of 1 in each bin of `out`."""
        bins = round(2 * self.hz[0] / span.bin_hz) + 1  # in a cell
        gains = sliding_window_view(np.pad(self.level**-0.5, (1, 2), "edge").astype("f4"), 3)
        # Straight lines between the cells, as the weights of each cell and its two neighbours.
        lags = (np.arange(bins) - (bins - 1) / 2) / bins - [[-1], [0], [1]]
        hats = np.maximum(1 - np.abs(lags), 0).astype(np.float32)
        for part in slabs(len(spectrum), bins * max(SLAB // bins, 1)):
            here = np.array(gains[part.start // bins : part.stop // bins + 1]) @ hats
            out[part] = spectrum[part] * here.ravel()[: part.stop - part.start]


def noise_level(powers: np.ndarray) -> np.ndarray:
    """The mean of exponentially distributed powers along the last axis, if a few hold lines."""
    logs = np.einsum("...i->...", np.log(powers + np.float32(1e-36)))
    return np.exp(logs / powers.shape[-1] + np.euler_gamma)


def smooth_levels(cells: np.ndarray, bins: int, span: Span) -> np.ndarray:
    """A running median: it ignores lines and follows any steady slope."""
    width = narrow = max(SPAN_CELLS, round(SPAN_HZ / (bins * span.bin_hz)))
    level = ndimage.median_filter(each := np.log(cells), width | 1, mode="mirror")
    # Near 0 Hz a floor turns within a few hertz, so a span is at most half its frequency.
    while narrow > SPAN_CELLS:
        below, narrow = 2 * narrow, max(narrow // 2, SPAN_CELLS)
        level[:below] = ndimage.median_filter(each[: 2 * below], narrow | 1, mode="mirror")[:below]
    # On a slope the median is one cell's value, with all its scatter.
    steady = min(width // 4, STEADY_BINS // bins) | 1
    return np.exp(ndimage.uniform_filter1d(level, steady, mode="nearest"))
