"""The noise floor: the paper's S(ν), the spectrum as it would be without its lines.

The bins of the record's spectrum are pooled into cells of about half a hertz. A running median
over the cells ignores the lines. The matched filter and the harmonics' weights divide by it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from .baseband import Span, power
from .spectrum import SLAB, Spectrum, slabs

CELL_HZ = 0.5  # narrow enough that even a seismic wall is flat across a cell
CELL_BINS = 15  # the fewest bins that give a cell a usable level
SPAN_HZ = 16.0  # of the median: over twice the width of a line or of a crowd of violin modes
SPAN_CELLS = 7  # the fewest cells in a median that outvote a line's own
STEADY_BINS = 100  # so many bins give a level to a tenth
DYNAMIC_RANGE = 1e-13  # of the loudest bin's power; below it lies the rounding of single precision


@dataclass(frozen=True, eq=False)
class Floor:
    """The mean power of noise in one bin of a spectrum. Call it with frequencies in hertz.

    Attributes
    ----------
    hz : ndarray
        The middle of each cell.
    level : ndarray
        The floor there.
    cells : ndarray
        Each cell's own level, before smoothing.
    least : float
        The power below which there is only rounding.
    """

    hz: np.ndarray
    level: np.ndarray
    cells: np.ndarray
    least: float

    def __call__(self, hz: np.ndarray | float) -> np.ndarray:
        return np.interp(hz, self.hz, self.level)

    def gains(self, hz: np.ndarray) -> np.ndarray:
        """1/√S at some frequencies. A negative frequency stands for its mirror image."""
        return np.interp(np.abs(hz), self.hz, self.level**-0.5).astype(np.float32)

    @property
    def cell_hz(self) -> float:
        """The width of a cell."""
        return float(self.hz[-1] + self.hz[0]) / len(self.hz)

    def whiten(self, spectrum: Spectrum, span: Span, out: Spectrum) -> None:
        """Divide a spectrum by √S, so that noise has a power of 1 in each bin of `out`."""
        cell_bins = round(2 * self.hz[0] / span.bin_hz) + 1
        # This is linear interpolation between the cells, done as one quick product: a bin's
        # gain is a weighted sum of the gains of its own cell and of the two beside it.
        cell_gains = np.pad(self.level**-0.5, (1, 2), "edge").astype(np.float32)
        triples = sliding_window_view(cell_gains, 3)
        distances = (np.arange(cell_bins) - (cell_bins - 1) / 2) / cell_bins - [[-1], [0], [1]]
        shares = np.maximum(1 - np.abs(distances), 0).astype(np.float32)
        for part in slabs(len(spectrum), cell_bins * max(SLAB // cell_bins, 1)):
            cells = slice(part.start // cell_bins, part.stop // cell_bins + 1)
            gains = (np.array(triples[cells]) @ shares).ravel()
            out[part] = spectrum[part] * gains[: part.stop - part.start]


def noise_level(powers: np.ndarray) -> np.ndarray:
    """The mean power of noise along the last axis, even if a few of the bins hold lines.

    A line hardly moves the mean of the logarithms. In Gaussian noise, that mean lies Euler's
    constant below the logarithm of the mean.
    """
    logs = np.einsum("...i->...", np.log(powers + np.float32(1e-36)))  # a quicker sum
    return np.exp(logs / powers.shape[-1] + np.euler_gamma)


def median_floor(spectrum: Spectrum, span: Span) -> Floor:
    """The floor of a spectrum, as a running median of the levels of its cells."""
    cell_bins = min(max(CELL_BINS, round(CELL_HZ / span.bin_hz)), len(spectrum))
    count = len(spectrum) // cell_bins
    levels = []
    loudest = 1e-20
    for part in slabs(count, SLAB // cell_bins):
        powers = power(spectrum[part.start * cell_bins : part.stop * cell_bins])
        levels.append(noise_level(powers.reshape(-1, cell_bins)))
        loudest = max(loudest, float(powers.max()))
    least = DYNAMIC_RANGE * loudest
    cells = np.maximum(np.concatenate(levels), least).astype(float)
    hz = (np.arange(count) * cell_bins + (cell_bins - 1) / 2) * span.bin_hz
    return Floor(hz, smooth_levels(cells, cell_bins, span), cells, least)


def smooth_levels(cells: np.ndarray, cell_bins: int, span: Span) -> np.ndarray:
    """A running median of the cells' levels. It ignores lines, and follows any steady slope."""
    logs = np.log(cells)
    width = max(SPAN_CELLS, round(SPAN_HZ / (cell_bins * span.bin_hz)))
    median = ndimage.median_filter(logs, odd(width), mode="mirror")
    # Near 0 Hz a floor turns within a few hertz, so a median spans at most half its frequency.
    narrow = width
    while narrow > SPAN_CELLS:
        low_cells = 2 * narrow
        narrow = max(narrow // 2, SPAN_CELLS)
        finer = ndimage.median_filter(logs[: 2 * low_cells], odd(narrow), mode="mirror")
        median[:low_cells] = finer[:low_cells]
    # On a slope the median is one cell's value, with all its scatter. A short mean steadies it.
    averaged = odd(min(width // 4, STEADY_BINS // cell_bins))
    return np.exp(ndimage.uniform_filter1d(median, averaged, mode="nearest"))


def odd(count: int) -> int:
    """`count`, or the next number if it is even, so that a running filter has a middle."""
    return count if count % 2 else count + 1
