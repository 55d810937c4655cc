"""The band that each line spoils, for notch lists and known-lines lists.

A line's sweep and its width at half power are not enough: a loud line stands far above the floor
well beyond them, on a pedestal or among sidebands. So each band is widened for as long as the
measured spectrum stays high.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..core.baseband import power
from ..core.floor import SPAN_HZ
from .detections import Detections
from .line import Line

Band = tuple[float, float]
Whitened = Callable[[int, int], np.ndarray]
"""The power over the floor in the bins from one index up to another. Noise has a mean of 1."""

HIGH = 2.0  # times the floor, or 3 dB: a band ends where the mean power falls below this
LOUDEST = 10.0  # a bin counts for no more, so that a neighbour cannot draw a band across clean bins
GIVE_UP = 50.0  # the shortfall, summed over bins, after which the spectrum has surely come down
FARTHEST_HZ = SPAN_HZ / 2  # anything wider is part of the floor
HANN = np.array([-0.25, 0.5, -0.25])  # Hann's window, as it mixes neighbouring bins


def own_band(line: Line) -> Band:
    """What a line sweeps, and its width at half power."""
    low, high = line.band
    return max(low - line.width / 2, 0.0), high + line.width / 2


def bands_above_floor(
    lines: Sequence[Line], whitened: Whitened, bin_hz: float, bins: int
) -> dict[Line, Band]:
    """The band about each line in which a spectrum of so many `bins` stands above its floor.

    A line that lies on the skirts of a louder one keeps its own band: the skirts are not its own.
    """
    bands: dict[Line, Band] = {}
    widened: list[Band] = []
    for line in sorted(lines, key=lambda line: -line.total_snr):
        low, high = own_band(line)
        if not any(start <= low and high <= end for start, end in widened):
            first = min(int(np.ceil(low / bin_hz)), bins)
            last = min(int(high / bin_hz) + 1, bins)
            reach = int(FARTHEST_HZ / bin_hz)
            below = _high_bins(lambda n, at=first: whitened(at - n, at)[::-1], min(reach, first))
            above = _high_bins(lambda n, at=last: whitened(at, at + n), min(reach, bins - last))
            if below:
                low = max((first - below - 0.5) * bin_hz, 0.0)
            if above:
                high = (last + above - 0.5) * bin_hz
            widened.append((low, high))
        bands[line] = (low, high)
    return bands


def _high_bins(outward: Callable[..., np.ndarray], most: int) -> int:
    """How many bins stand high on one side of a line. `outward(n)` gives the first n of them.

    Single bins scatter as much as their mean. So the excess over `HIGH` is summed outward, and
    the band ends where that sum is greatest.
    """
    count = min(4 * int(GIVE_UP), most)
    while count:
        sums = np.append(0, np.cumsum(np.minimum(outward(count), LOUDEST) - HIGH))
        fallen = np.flatnonzero(np.maximum.accumulate(sums) - sums > GIVE_UP)
        if len(fallen):
            return int(sums[: fallen[0]].argmax())
        if count == most:
            return int(sums.argmax())
        count = min(4 * count, most)
    return 0


def measured_bands(lines: Sequence[Line], detections: Detections) -> dict[Line, Band]:
    """The band that each line spoils in the periodogram of the whole record, as it came.

    Hann's window is used, as searches do: a plain transform has sidelobes that are not the line's.
    """
    spectrum = detections.record.spectrum
    bin_hz = detections.record.span.bin_hz

    def whitened(first: int, last: int) -> np.ndarray:
        start = max(first - 1, 0)
        end = min(last + 1, len(spectrum))
        padding = (start - (first - 1), last + 1 - end)
        windowed = np.convolve(np.pad(spectrum[start:end], padding), HANN, "valid")
        floor = detections.floor(np.arange(first, last) * bin_hz)
        return power(windowed) / (floor * np.sum(HANN**2))

    return bands_above_floor(lines, whitened, bin_hz, len(spectrum))
