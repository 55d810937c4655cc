"""The noise floor where there are many lines.

The core's floor is a running median, which a forest of loud lines lifts. Here it is corrected
before the hunt, and measured again once the hunt has taken lines out. A floor's `cells` are the
noise as measured in narrow bands, and its `level` is their smoothed curve.
"""

import numpy as np
from scipy import ndimage

from ..core.baseband import Span, power
from ..core.floor import SPAN_HZ, Floor, median_floor, noise_level, odd, smooth_levels
from ..core.runs import runs
from ..core.spectrum import Spectrum

BUMP_HZ = 40.0  # anything wider is no bump, but the floor's own shape
HIGH = 2.0  # times the floor on both sides, which makes a bump
LEAKS = 1e-8  # of a tone's power, which stays in far bins when it goes; the floor must cover that


def noise_floor(spectrum: Spectrum, span: Span) -> Floor:
    """The floor of a spectrum, also under forests of lines."""
    return lower_under_forests(median_floor(spectrum, span), spectrum, span)


def lower_under_forests(floor: Floor, spectrum: Spectrum, span: Span) -> Floor:
    """Lower each bump of a floor that is only the leakage of loud tones.

    Tones leak from the record's short tapers. With Hann's window they hardly do, so a bump that
    vanishes under that window is no noise.
    """
    cell_bins = round(floor.cell_hz / span.bin_hz)
    cells = floor.cells.copy()
    lowered = False
    for first, last in runs(floor.level > HIGH * without_bumps(floor.level, floor.cell_hz)):
        if first == 0 or last == len(cells):
            continue
        bins = _with_hann_window(spectrum, span, first * cell_bins, last * cell_bins)
        powers = power(bins).reshape(-1, cell_bins)
        levels = np.maximum(noise_level(powers), floor.least)
        vanishes = np.median(cells[first:last] / levels) > HIGH
        if vanishes and np.median(levels) > LEAKS * powers.max():
            cells[first:last] = np.minimum(cells[first:last], levels)
            lowered = True
    if not lowered:
        return floor
    return Floor(floor.hz, smooth_levels(cells, cell_bins, span), cells, floor.least)


def without_bumps(levels: np.ndarray, cell_hz: float) -> np.ndarray:
    """Some levels, with everything narrower than `BUMP_HZ` cut off."""
    return ndimage.grey_opening(levels, odd(round(BUMP_HZ / cell_hz)), mode="nearest")


def remeasure_floor(floor: Floor, rest: Spectrum, span: Span) -> Floor:
    """Correct a floor by `rest`: the spectrum that it whitened, with some lines taken out."""
    cell_bins = round(floor.cell_hz / span.bin_hz)
    cells = np.maximum(floor.level * noise_floor(rest, span).cells, floor.least)
    level = smooth_levels(cells, cell_bins, span)
    # A median cuts the top off a bump, which a second pass puts back.
    correction = smooth_levels(cells / level, cell_bins, span)
    # Near 0 Hz the median is short and has chance notches, which must not deepen.
    low = floor.hz < SPAN_HZ
    correction[low] = np.maximum(correction[low], 1)
    return Floor(floor.hz, level * correction, cells, floor.least)


def _with_hann_window(spectrum: Spectrum, span: Span, first: int, last: int) -> np.ndarray:
    """Some bins, as if the data had been weighted by a cosine that falls to 0 at their ends.

    A cosine in time is a sum of three neighbouring bins in frequency.
    """
    bins = np.array(spectrum[first - 1 : last + 1])
    filled = span.size / span.length
    to_middle = np.exp(1j * np.pi * (2 * span.lead / span.length + filled))
    return (bins[2:] * to_middle + bins[:-2] / to_middle) / 2 - np.cos(np.pi * filled) * bins[1:-1]
