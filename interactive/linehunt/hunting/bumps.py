"""A bump of the floor may be a line that sweeps across it, and is narrow along its ridge.

The search for peaks cannot see such a line, since whitening has flattened it. The hunter looks at
the bumps apart, and a ridge that is found here goes to the same contest as any other path.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..core.baseband import power
from ..core.floor import Floor
from ..core.phase import PhaseModel
from ..core.runs import runs
from .floor import HIGH, without_bumps
from .models import wandering
from .models.cluster import open_trial
from .models.demodulated import Whitened
from .models.paths import path_across
from .models.profile import LineProfile
from .models.trial import Trial
from .models.verdict import Verdict, decide

LEAST_HZ = 2.5  # anything narrower is a candidate like any other
SPREAD = 1 / 5  # of a bump's width, that half its power must cover; a peak with a foot covers less
NARROW = 1 / 8  # of the band with half a bump's power: a line's width along its ridge, at most
HELD = 0.75  # of a bump's power; the loudest path through noise or a forest of lines holds less


class Bump(NamedTuple):
    """The `cells` of the floor that a bump covers, and the floor's levels without any bumps."""

    cells: slice
    base: np.ndarray


def find_bumps(floor: Floor, least_hz: float) -> Iterator[Bump]:
    """The bumps that are at least so wide."""
    narrowest = round(LEAST_HZ / floor.cell_hz) | 1
    levels = ndimage.median_filter(floor.cells, narrowest, mode="mirror")
    base = without_bumps(levels, floor.cell_hz)
    least_cells = max(least_hz / floor.cell_hz, narrowest - 1)
    for first, last in runs(levels > HIGH * base):
        # What rises all the way to 0 Hz is the data's slow drift.
        if first > 0 and last - first >= least_cells:
            yield Bump(slice(first, last), base)


def line_in_bump(whitened: Whitened, bump: Bump, line_odds: float) -> tuple[Floor, Verdict] | None:
    """The line that makes a bump, if one does, and the floor without that bump.

    The spectrum is then changed in place, so that it is whitened by the new floor.
    """
    span, spectrum, floor = whitened.record.span, whitened.spectrum, whitened.floor
    near = slice(max(bump.cells.start - 2, 0), bump.cells.stop + 2)
    levels = floor.level.copy()
    levels[near] = np.minimum(levels[near], bump.base[near])
    lowered = replace(floor, level=levels)

    low, high = floor.hz[bump.cells][[0, -1]]
    margin = 3 * floor.cell_hz
    bins = slice(int(max(low - margin, 0) / span.bin_hz), int((high + margin) / span.bin_hz) + 1)
    before = np.array(spectrum[bins])
    hz = (bins.start + np.arange(len(before))) * span.bin_hz
    raised = before * (lowered.gains(hz) / floor.gains(hz))

    held = np.maximum.accumulate(np.cumsum(power(raised) - 1, dtype=float)) * span.duty
    excess = held[-1]
    half_power_hz = np.ptp(np.interp([excess / 4, 3 * excess / 4], held, hz))
    sweep = high - low + floor.cell_hz
    if excess < line_odds or half_power_hz < SPREAD * sweep:
        return None

    spectrum[bins] = raised
    whitened = replace(whitened, floor=lowered)
    if path := path_across(whitened, (low + high) / 2, sweep, excess):
        frame = PhaseModel(times=path.times, own=path.hz)
        data = whitened.demodulate(frame, snr=math.sqrt(2 * excess))
        profile = LineProfile(data.band, data.series)
        if profile.width < NARROW * half_power_hz and profile.total > HELD * excess:
            trial = open_trial(Trial(whitened, data, data, frame, span.bin_hz, line_odds))
            verdict = decide(trial, wandering.fit_along(trial, path))
            # The supply's lines have a search of their own.
            if verdict.fit.knots and not verdict.fit.follows_supply:
                return lowered, verdict
    spectrum[bins] = before
    return None
