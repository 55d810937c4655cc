"""The reference M(t) through a whole record."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...errors import index
from ..record.baseband import TAPER
from .harmonics import Harmonic, Supply


class Reference:
    """The reference M(t) = exp(i·phase(t)) through a record, with t in seconds from its start.

    The phase runs on from stretch to stretch. It is NaN where no supply was followed, and the
    cycles that pass in such a gap are estimated from the mean frequency.
    """

    def __init__(self, pieces: Sequence[tuple[float, float, Supply | None]]) -> None:
        self._pieces = tuple(pieces)
        self._found = [(start, end, supply) for start, end, supply in pieces if supply]
        self.mains = float(np.mean([supply.mains for *_, supply in self._found]))
        self._seams, self._offsets = [], [0.0]
        for (start, end, before), (begin, _, after) in pairwise(self._found):
            seam = (begin + end) / 2
            last, first = min(seam, end), max(seam, begin)
            missed = 2 * np.pi * self.mains * (first - last)
            jump = before.phase(last - start) + missed - after.phase(first - begin)
            self._seams.append(seam)
            self._offsets.append(self._offsets[-1] + float(jump))

    def phase(self, t: np.ndarray | float) -> np.ndarray:
        """The supply's phase in radians, up to a constant."""
        return self._evaluate(t, 0)

    def frequency(self, t: np.ndarray | float) -> np.ndarray:
        """The supply's frequency in hertz."""
        return self._evaluate(t, 1) / (2 * np.pi)

    def harmonics(self, stretch: int = 0) -> tuple[Harmonic, ...]:
        """Each harmonic's own estimate and weight in one stretch, and why it was left out."""
        start, _, supply = self._piece(stretch)
        harmonics = supply.harmonics if supply else ()
        return tuple(replace(harmonic, times=harmonic.times + start) for harmonic in harmonics)

    def _piece(self, stretch: int) -> tuple[float, float, Supply | None]:
        return self._pieces[index("stretch", stretch, len(self._pieces))]

    def _evaluate(self, t: np.ndarray | float, derivative: int) -> np.ndarray:
        times = np.asarray(t, float)
        values, which = np.full(times.shape, np.nan), np.searchsorted(self._seams, times)
        for i in np.unique(which):
            start, end, supply = self._found[i]
            here = (which == i) & (times >= start - TAPER) & (times <= end + TAPER)
            offset = 0 if derivative else self._offsets[i]
            values[here] = supply.phase(times[here] - start, derivative) + offset
        return values[()]

    def __repr__(self) -> str:
        return f"Reference({self.mains:.3f} Hz)"
