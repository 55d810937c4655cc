"""The noise floor under many lines."""

import numpy as np
from scipy import ndimage

from ..core.baseband import Span, power
from ..core.floor import (
    CELL_BINS,
    CELL_HZ,
    DYNAMIC_RANGE,
    SPAN_HZ,
    Floor,
    noise_level,
    smooth_levels,
)
from ..core.runs import runs
from ..core.spectrum import SLAB, Spectrum, slabs

BUMP_HZ = 40.0  # anything wider is no bump, but the floor's own shape
HIGH = 2.0  # times the floor on both sides, which makes a bump
LEAKS = 1e-8  # of a tone's power in each bin beyond its cut, which stays when the tone goes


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
    level = smooth_levels(each, bins, span)
    for a, b in runs(level > HIGH * without_bumps(level, bins * span.bin_hz)):
        if a and b < cells:
            # Hann's window shows the floor under what a forest of tones leaks from the ends.
            powers = power(_hann(spectrum, span, a * bins, b * bins)).reshape(-1, bins)
            hann = np.maximum(noise_level(powers), least)
            if np.median(each[a:b] / hann) > HIGH and np.median(hann) > LEAKS * powers.max():
                each[a:b] = np.minimum(each[a:b], hann)
                level = smooth_levels(each, bins, span)
    return Floor(hz, level, each, least)


def without_bumps(levels: np.ndarray, cell_hz: float) -> np.ndarray:
    return ndimage.grey_opening(levels, round(BUMP_HZ / cell_hz) | 1, mode="nearest")


def _hann(spectrum: Spectrum, span: Span, first: int, last: int) -> np.ndarray:
    """Some bins, had the data been weighted by a cosine that falls to 0 at their ends."""
    bins, filled = np.array(spectrum[first - 1 : last + 1]), span.size / span.length
    turn = np.exp(1j * np.pi * (2 * span.lead / span.length + filled))
    return (bins[2:] * turn + bins[:-2] / turn) / 2 - np.cos(np.pi * filled) * bins[1:-1]


def remeasure_floor(floor: Floor, rest: Spectrum, span: Span) -> Floor:
    """A floor, corrected by what is left of the spectrum that it whitened."""
    cells = np.maximum(floor.level * noise_floor(rest, span).cells, floor.least)
    level = smooth_levels(cells, bins := round(floor.cell_hz / span.bin_hz), span)
    # A median cuts the top off a bump. Near 0 Hz it has chance notches, which must not deepen.
    missed = np.maximum(smooth_levels(cells / level, bins, span), floor.hz < SPAN_HZ)
    return Floor(floor.hz, level * missed, cells, floor.least)
