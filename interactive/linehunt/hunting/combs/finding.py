"""Sets of evenly spaced lines, in hertz or in q, whose teeth may be too faint to find alone."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ...core.reference import Reference
from ..candidates import SHARP, Threshold
from ..chance import false_peaks
from ..line import Comb, Line
from .teeth import Points

FEWEST = 4  # teeth, by weight; three are a line with its sidebands, and noise may add a faint one
CLOSEST = 4  # bins between two teeth; closer ones are a line's skirts
KINDS = {"clock": ("steady", "unsure"), "supply": ("locked", "unsure")}

Faint = Callable[[str, float], Line | None]


def found_combs(
    lines: Sequence[Line],
    peaks: Mapping[str, tuple[np.ndarray, np.ndarray]],
    reference: Reference | None,
    threshold: Threshold,
    faint: Faint,
) -> tuple[Comb, ...]:
    """The combs among some lines and the `peaks` that they leave. `faint` makes a peak a line."""
    frames = [_Frame(name, lines, *peaks[name], reference, threshold) for name in peaks]
    combs = []
    while found := [each for frame in frames if (each := frame.best())]:
        # If the supply wandered too little to tell, both frames see one comb; the clock is first.
        frame, n, at = max(found, key=lambda each: round(each[0].weight(each[2])))
        if comb := frame.comb(n, at, faint):
            combs.append(comb)
        hz = frame.places[at] * frame.unit
        for other in frames:
            other.free &= ~_near(other.places * other.unit, hz, 1 / threshold.span.duration)
    return tuple(combs)


class _Frame:
    """The lines and peaks that may be teeth in one frame, in order, and which are still `free`."""

    def __init__(
        self,
        name: str,
        lines: Sequence[Line],
        places: np.ndarray,
        snr: np.ndarray,
        reference: Reference | None,
        threshold: Threshold,
    ) -> None:
        self.name, self.threshold = name, threshold
        self.unit = reference.mains if reference and name == "supply" else 1.0
        resolution, hz = 1 / threshold.span.duration, places * self.unit
        # What the lines and the supply's harmonics leave behind is no tooth.
        taken = [self._place(line) * self.unit for line in lines]
        left = _near(hz, np.array(taken), np.array([2 * line.width for line in lines]))
        if reference:
            left |= np.abs(hz - np.rint(hz / reference.mains) * reference.mains) < 2 * resolution
        lines = [line for line in lines if line.kind in KINDS[name]]
        places, snr = places[~left], snr[~left]
        errors = np.append([*map(_error, lines)], resolution * np.hypot(0.6 / snr, 0.05))
        places = np.append([*map(self._place, lines)], places)
        order = np.argsort(places)
        self.places, self.variance = places[order], (errors[order] / self.unit) ** 2
        self.snr = np.append(np.full(len(lines), np.inf), snr)[order]
        self.lines = {int(at): lines[order[at]] for at in np.flatnonzero(order < len(lines))}
        self.free = np.ones(len(places), bool)

    def _place(self, line: Line) -> float:
        return line.frequency if self.name == "clock" else float(np.mean(line.track.q))

    def _points(self, at: np.ndarray) -> Points:
        span = self.threshold.span
        limits = CLOSEST / span.duration / self.unit, span.rate / 2 / self.unit
        return Points(self.places[at], self.variance[at], self.snr[at], *limits)

    def best(self) -> tuple["_Frame", np.ndarray, np.ndarray] | None:
        """The numbers and the points of the teeth of the plainest comb that is left."""
        chance = (
            false_peaks(self.threshold.snr, self.threshold.span.size / 2) / SHARP
        )  # this frame's share
        while len(free := np.flatnonzero(self.free)) >= FEWEST:
            points = self._points(free)
            if (pair := points.seed(chance)) is None:
                break
            n, at = points.grown(pair)
            if self.weight(free[at]) >= FEWEST:
                return self, n, free[at]
            self.free[free[pair[0]]] = False
        return None

    def weight(self, at: np.ndarray) -> float:
        """The number of teeth, with a faint one counted by its share of a line's least power."""
        return float(np.sum(np.minimum(self.snr[at] / self.threshold.snr, 1) ** 2))

    def comb(self, n: np.ndarray, at: np.ndarray, faint: Faint) -> Comb | None:
        grid = self._points(at).fitted(n, np.arange(len(at)))
        places, spacing = self.places[at], grid.spacing
        zero = round(-grid.middle / spacing - grid.first)
        offset, variance = grid.at(np.array(zero))
        if offset**2 < 9 * variance:  # harmonics of one frequency, as far as can be told
            weights, offset = (n - zero) / self.variance[at], np.array(0.0)
            spacing = weights @ places / (weights @ (n - zero))
        offset = offset % spacing
        lines = [self.lines.get(i) or faint(self.name, float(self.places[i])) for i in at.tolist()]
        numbers = np.rint((places - offset) / spacing).astype(int).tolist()
        teeth = {number: line for number, line in zip(numbers, lines, strict=True) if line}
        if len(teeth) < FEWEST:
            return None
        snr = float(np.linalg.norm([line.total_snr for line in teeth.values()]))
        return Comb(float(spacing), float(offset), self.name, snr, (*teeth,), (*teeth.values(),))


def _error(line: Line) -> float:
    """The standard error of a line's mean frequency: Cramér and Rao's, and a share of its blur."""
    sweep = np.ptp(line.phase_model.own) if len(line.phase_model.own) else 0
    return float(np.hypot(0.6 * line.width / line.total_snr, 0.1 * (line.width + sweep / 4)))


def _near(places: np.ndarray, centres: np.ndarray, reach: np.ndarray | float) -> np.ndarray:
    """Which of some sorted places lie within `reach` of any of the `centres`."""
    edges = np.searchsorted(places, [centres - reach, centres + reach])
    starts, ends = (np.bincount(each, minlength=len(places) + 1) for each in edges)
    return np.cumsum(starts - ends)[:-1] > 0
