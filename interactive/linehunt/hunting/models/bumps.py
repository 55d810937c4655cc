"""A bump of the floor may be a line that sweeps across it, and is narrow along its ridge."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ...core.baseband import power
from ...core.floor import Floor
from ...core.phase import PhaseModel
from ...core.runs import runs
from ..detections import Detections
from ..floor import HIGH, without_bumps
from .following import swept
from .profile import LineProfile
from .verdict import Verdict, classify

LEAST_HZ = 2.5  # anything narrower is sighted as a line
NARROW = 1 / 8  # of the band with half a bump's power: a line's width along its ridge, at most
HELD = 0.75  # of a bump's power; the loudest path through noise or a forest of lines holds less


def bumps(floor: Floor, least_hz: float) -> Iterator[tuple[slice, np.ndarray]]:
    """The cells of each bump that is at least so wide, and the levels without the bumps."""
    narrow = round(LEAST_HZ / floor.cell_hz) | 1
    levels = ndimage.median_filter(floor.cells, narrow, mode="mirror")
    base = without_bumps(levels, floor.cell_hz)
    least = max(least_hz / floor.cell_hz, narrow - 1)
    # What rises all the way to 0 Hz is the data's slow drift.
    return ((slice(a, b), base) for a, b in runs(levels > HIGH * base) if a and b - a >= least)


def line_in(
    found: Detections, cells: slice, base: np.ndarray
) -> tuple[Floor, PhaseModel, Verdict] | None:
    """The line that makes a bump, if one does. `found.rest` is then whitened by the floor given."""
    floor, span = found.floor, found.record.span
    near, lowered = slice(max(cells.start - 2, 0), cells.stop + 2), floor.level.copy()
    lowered[near] = np.minimum(lowered[near], base[near])
    (low, high), margin = floor.hz[cells][[0, -1]], 3 * floor.cell_hz
    bins = slice(int(max(low - margin, 0) / span.bin_hz), int((high + margin) / span.bin_hz) + 1)
    before, floor = np.array(found.rest[bins]), replace(floor, level=lowered)
    hz = (bins.start + np.arange(len(before))) * span.bin_hz
    white = before * (floor.gains(hz) / found.floor.gains(hz))
    held = np.maximum.accumulate(np.cumsum(power(white) - 1, dtype=float)) * span.duty
    excess, still = held[-1], np.ptp(np.interp([held[-1] / 4, held[-1] * 3 / 4], held, hz))
    sweep, odds = high - low + floor.cell_hz, found.threshold.odds
    if excess < odds or still < sweep / 5:  # a sweep spreads its power; this is a peak with a foot
        return None
    found.rest[bins] = white
    if path := swept(found.rest, span, (low + high) / 2, sweep, excess):
        phase_model = PhaseModel(times=path.times, own=path.hz)
        cut = found.demodulate(found.rest, phase_model, 0, np.sqrt(2 * excess))
        shape = LineProfile(cut.band, cut.series)
        if shape.width < NARROW * still and shape.excess.sum() > HELD * excess:
            verdict = classify(cut, phase_model, span.bin_hz, odds, (), path)
            own = verdict.account.phase_model
            if len(own.times) and not own.reference:  # the supply's lines have their own search
                return floor, phase_model, verdict
    found.rest[bins] = before
    return None
