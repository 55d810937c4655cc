"""The noise floor S(ν): the spectrum as it would be without its lines."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

CELL_HZ = 0.5  # narrow enough that even a seismic wall is flat across a cell
CELL_BINS = 15  # the fewest bins that give a cell a usable median
SPAN_HZ = 16.0  # over twice the width of a line or of a forest of violin modes
STEP_HZ = 0.04  # over so little the floor is constant, even on the wall
SPAN_CELLS = 7  # the fewest cells that outvote a line's own
DYNAMIC_RANGE = 1e-13  # of the loudest bin; below it lies the rounding of single precision


@dataclass(frozen=True, eq=False)
class Floor:
    """A one-sided power spectral density, to be called with frequencies in hertz."""

    hz: np.ndarray
    psd: np.ndarray

    def __call__(self, hz: np.ndarray | float) -> np.ndarray:
        return np.interp(hz, self.hz, self.psd)

    def whitening(self, bin_hz: float, size: int) -> np.ndarray:
        """1/√S in each of the first `size` bins of a spectrum."""
        every = max(round(STEP_HZ / bin_hz), 1)
        centres = (np.arange(0, size, every) + (every - 1) / 2) * bin_hz
        return np.repeat((self(centres) ** -0.5).astype(np.float32), every)[:size]


def median_power(power: np.ndarray) -> np.ndarray:
    """The mean of exponentially distributed bins along the last axis, from their median."""
    return np.sort(power, axis=-1)[..., power.shape[-1] // 2] / np.log(2)


def noise_floor(periodogram: np.ndarray, bin_hz: float) -> Floor:
    """The running median of a periodogram: it ignores lines and follows any steady slope."""
    bins = min(max(CELL_BINS, round(CELL_HZ / bin_hz) | 1), len(periodogram))
    cells = len(periodogram) // bins
    level = median_power(periodogram[: cells * bins].reshape(cells, bins))
    span = max(SPAN_CELLS, round(SPAN_HZ / (bins * bin_hz)) | 1)
    level = ndimage.median_filter(level, span, mode="mirror").astype(float)
    least = max(DYNAMIC_RANGE * float(periodogram.max()), 1e-30)
    return Floor((np.arange(cells) * bins + bins // 2) * bin_hz, np.maximum(level, least))
