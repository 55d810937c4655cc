"""The band that each line spoils, for notch lists and known-lines lists.

A line's sweep and its width at half power are not enough: a loud line stands far above the floor
well beyond them, on a pedestal or among sidebands. So each band is widened for as long as the
measured spectrum stays high.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..core.baseband import power
from ..core.floor import SPAN_HZ
from .detections import Detections
from .line import Line

Band = tuple[float, float]
ReadPower = Callable[[int, int], np.ndarray]
"""The power over the floor in the bins from one index up to another. Noise has a mean of 1."""

HIGH = 3.0  # times the floor, or 5 dB; over any less, runs of plain noise would widen a band
LOUDEST = 10.0  # a bin counts for no more, so that a neighbour cannot draw a band across clean bins
CLEAN_BINS = 4.0  # so many at the floor end a narrow band
CLEAN_SHARE = 0.1  # of its width so far are needed too, since a wide pedestal has wide dips
FIRST_LOOK = 64  # bins that are read at first on each side; most bands end within them
FARTHEST_HZ = SPAN_HZ / 2  # anything wider is part of the floor
MAIN_LOBE = 2  # bins on either side over which Hann's window spreads a tone
HANN = np.array([-0.25, 0.5, -0.25])  # Hann's window, as it mixes neighbouring bins; padding aside


def own_band(line: Line) -> Band:
    """What a line sweeps, and its width at half power."""
    low, high = line.band
    return max(low - line.width / 2, 0.0), high + line.width / 2


def bands_above_floor(
    lines: Sequence[Line], whitened: ReadPower, bin_hz: float, bins: int
) -> dict[Line, Band]:
    """The band about each line in which a spectrum of so many `bins` stands above its floor.

    A line that lies on the skirts of a louder one is not widened over them: they are not its own.
    """
    bands: dict[Line, Band] = {}
    louder: list[Band] = []
    for line in sorted(lines, key=lambda line: -line.total_snr):
        low, high = own_band(line)
        # It may widen as far as the next louder line's band; and inside one, by its main lobe.
        lowest = max([low - FARTHEST_HZ, 0.0, *(end for start, end in louder if start < low)])
        highest = min([high + FARTHEST_HZ, *(start for start, end in louder if end > high)])
        # The line's own bins are from `first` up to `last`, and the room is counted in bins too.
        first = min(math.ceil(low / bin_hz), bins)
        last = min(math.floor(high / bin_hz) + 1, bins)
        room_below = first - math.ceil(lowest / bin_hz)
        room_above = min(math.floor(highest / bin_hz) + 1, bins) - last
        room_below = max(room_below, min(MAIN_LOBE, first))
        room_above = max(room_above, min(MAIN_LOBE, bins - last))
        if below := _high_bins(whitened, first, -1, room_below):
            low = max((first - below - 0.5) * bin_hz, 0.0)
        if above := _high_bins(whitened, last, +1, room_above):
            high = (last + above - 0.5) * bin_hz
        bands[line] = (low, high)
        louder.append((low, high))
    return bands


def _high_bins(whitened: ReadPower, edge: int, direction: int, room: int) -> int:
    """How many bins stand high, going down or up from the `edge` of a line. `room` at most.

    Single bins scatter as much as their mean. So the excess over `HIGH` is summed outward, and
    the band ends where that sum was greatest before it clearly fell.
    """
    count = min(FIRST_LOOK, room)
    while count > 0:
        if direction > 0:
            powers = whitened(edge, edge + count)
        else:
            powers = whitened(edge - count, edge)[::-1]
        sums = np.append(0, np.cumsum(np.minimum(powers, LOUDEST) - HIGH))
        shortfall = np.maximum.accumulate(sums) - sums
        clean_bins = CLEAN_BINS + CLEAN_SHARE * np.arange(count + 1)
        fallen = np.flatnonzero(shortfall > (HIGH - 1) * clean_bins)
        if len(fallen):
            return int(sums[: fallen[0]].argmax())
        if count == room:
            return int(sums.argmax())
        count = min(4 * count, room)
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
