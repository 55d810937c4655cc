"""The noise floor S(ν): the spectrum as it would be without its lines."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from .baseband import Span, power
from .runs import runs
from .spectrum import SLAB, Spectrum, slabs

CELL_HZ = 0.5  # narrow enough that even a seismic wall is flat across a cell
CELL_BINS = 15  # the fewest bins that give a cell a usable level
SPAN_HZ = 16.0  # over twice the width of a line or of a forest of violin modes
SPAN_CELLS = 7  # the fewest cells that outvote a line's own
STEADY_BINS = 100  # that give a level to a tenth
BUMP_HZ = 40.0  # anything wider is no bump, but the floor's own shape
HIGH = 2.0  # times the floor on both sides, which makes a bump
LEAKS = 1e-8  # of a tone's power in each bin beyond its cut, which stays when the tone goes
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


def noise_floor(spectrum: Spectrum, span: Span) -> Floor:
    """The floor of a spectrum, from the levels of its cells."""
    bins = min(max(CELL_BINS, round(CELL_HZ / span.bin_hz)), len(spectrum))
    cells, levels, loudest = len(spectrum) // bins, [], 1e-20
    for part in slabs(cells, SLAB // bins):
        powers = power(spectrum[part.start * bins : part.stop * bins])
        levels.append(noise_level(powers.reshape(-1, bins)))
        loudest = max(loudest, float(powers.max()))
    least = DYNAMIC_RANGE * loudest
    each = np.maximum(np.concatenate(levels), least).astype(float)
    hz = (np.arange(cells) * bins + (bins - 1) / 2) * span.bin_hz
    level = _smoothed(each, bins, span)
    for a, b in runs(level > HIGH * without_bumps(level, bins * span.bin_hz)):
        if a and b < cells:
            # Hann's window shows the floor under what a forest of tones leaks from the ends.
            powers = power(_hann(spectrum, span, a * bins, b * bins)).reshape(-1, bins)
            hann = np.maximum(noise_level(powers), least)
            if np.median(each[a:b] / hann) > HIGH and np.median(hann) > LEAKS * powers.max():
                each[a:b] = np.minimum(each[a:b], hann)
                level = _smoothed(each, bins, span)
    return Floor(hz, level, each, least)


def without_bumps(levels: np.ndarray, cell_hz: float) -> np.ndarray:
    return ndimage.grey_opening(levels, round(BUMP_HZ / cell_hz) | 1, mode="nearest")


def _hann(spectrum: Spectrum, span: Span, first: int, last: int) -> np.ndarray:
    """Some bins, had the data been weighted by a cosine that falls to 0 at their ends."""
    bins, filled = np.array(spectrum[first - 1 : last + 1]), span.size / span.length
    turn = np.exp(1j * np.pi * (2 * span.lead / span.length + filled))
    return (bins[2:] * turn + bins[:-2] / turn) / 2 - np.cos(np.pi * filled) * bins[1:-1]


def measured_again(floor: Floor, rest: Spectrum, span: Span) -> Floor:
    """A floor, corrected by what is left of the spectrum that it whitened."""
    cells = np.maximum(floor.level * noise_floor(rest, span).cells, floor.least)
    level = _smoothed(cells, bins := round(floor.cell_hz / span.bin_hz), span)
    # A median cuts the top off a bump. Near 0 Hz it has chance notches, which must not deepen.
    missed = np.maximum(_smoothed(cells / level, bins, span), floor.hz < SPAN_HZ)
    return Floor(floor.hz, level * missed, cells, floor.least)


def _smoothed(cells: np.ndarray, bins: int, span: Span) -> np.ndarray:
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
