"""Taking the combs out of a hunt's lines and peaks, those with most teeth first.

A comb of steady lines is even in hertz: that is the frame "clock". One that follows the supply is
even in q, the frame "supply". Both frames are searched, and a point is a tooth of one comb at most.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ...core.reference import Reference
from ...progress import Progress
from ..candidates import Threshold
from ..line import Comb, Line
from .pairs import PAIRED_SNR, Pairs, all_pairs, passing_pairs
from .points import Points
from .teeth import Teeth, fit_grid, grow_comb

FEWEST = 4  # teeth, a faint one counting for less; three are a line with its sidebands
RETRIED = 200  # of the best pairs at a time, which are tried again once a comb has been taken
CLOSEST = 4  # bins between two teeth; closer ones are a line's skirts
KINDS = {"clock": ("steady", "unsure"), "supply": ("locked", "unsure")}  # that may be teeth
NOISE_ERROR = 0.6  # of a peak's place, in its widths over its SNR: about Cramér and Rao's bound
PEAK_ERROR = 0.05  # bins by which a peak is misplaced between the points of the curve
BLUR_ERROR = 0.1  # of its width, by which the middle of a loud line is unsure

Faint = Callable[[str, float], Line | None]  # measures the peak at a place in a frame


def found_combs(
    lines: Sequence[Line],
    peaks: Mapping[str, tuple[np.ndarray, np.ndarray]],
    reference: Reference | None,
    threshold: Threshold,
    faint: Faint,
    progress: Progress | None = None,
) -> tuple[Comb, ...]:
    """The combs among some lines and the peaks that they leave.

    Parameters
    ----------
    lines : sequence of Line
        The lines that were found one by one.
    peaks : mapping
        For each frame, the sorted places of its peaks, in hertz or in q, and their SNRs.
    reference : Reference or None
        The supply. Only its mean frequency is used.
    threshold : Threshold
        That of the hunt. A false comb gets the same chance as a false line.
    faint : callable
        Given a frame and the place of a peak, it returns that peak as a line, or None.
    progress : callable, optional
        It is called now and then with the share that is done, from 0 to 1.

    Returns
    -------
    tuple of Comb
        In the order in which they were found.
    """
    report = progress or (lambda share: None)
    frames = [_Frame(name, lines, *peaks[name], reference, threshold) for name in peaks]
    combs: list[Comb] = []
    # Trying all pairs is the slow part, so one search serves for all the combs that it shows.
    # Another follows, since the teeth that were taken may have hidden a comb among them.
    while stale := [frame for frame in frames if frame.needs_search]:
        for frame in stale:
            report(len(combs) / (len(combs) + 1))
            frame.search()
        while fullest := _fullest(frames):
            frame, teeth = fullest
            if comb := frame.comb(teeth, faint):
                combs.append(comb)
            teeth_hz = frame.hz[teeth.indices]
            for each in frames:
                each.take(teeth_hz)
            report(len(combs) / (len(combs) + 1))
    report(1.0)
    return tuple(combs)


def _fullest(frames: list["_Frame"]) -> tuple["_Frame", Teeth] | None:
    """Of each frame's next comb, the one with most teeth.

    If the supply wandered too little to tell, both frames show one comb, and the clock has it:
    that frame comes first, and the teeth are rounded to a whole number so that the two tie.
    """
    found = [(frame, teeth) for frame in frames if (teeth := frame.next_comb())]
    return max(found, key=lambda pair: round(pair[0].weight(pair[1])), default=None)


class _Frame:
    """The lines and peaks that may be teeth in one frame, in order, and which are still `free`."""

    def __init__(
        self,
        name: str,
        lines: Sequence[Line],
        peak_places: np.ndarray,
        peak_snr: np.ndarray,
        reference: Reference | None,
        threshold: Threshold,
    ) -> None:
        self.name = name
        self.threshold = threshold
        self.unit_hz = reference.mains if reference and name == "supply" else 1.0
        self.resolution = 1 / threshold.span.duration

        # What the lines and the supply's harmonics leave behind is no tooth.
        peak_hz = peak_places * self.unit_hz
        line_hz = np.array([self._place(line) * self.unit_hz for line in lines])
        left_behind = _near(peak_hz, line_hz, np.array([2 * line.width for line in lines]))
        if reference:
            harmonic_hz = np.rint(peak_hz / reference.mains) * reference.mains
            left_behind |= np.abs(peak_hz - harmonic_hz) < 2 * self.resolution
        peak_places, peak_snr = peak_places[~left_behind], peak_snr[~left_behind]
        peak_errors = self.resolution * np.hypot(NOISE_ERROR / peak_snr, PEAK_ERROR)

        lines = [line for line in lines if line.kind in KINDS[name]]
        places = np.append([self._place(line) for line in lines], peak_places)
        errors = np.append([_frequency_error(line) for line in lines], peak_errors)
        order = np.argsort(places)
        self.places = places[order]
        self.hz = self.places * self.unit_hz
        self.variance = (errors[order] / self.unit_hz) ** 2
        # A line is marked by an infinite SNR, and is kept under its index among the sorted places.
        self.snr = np.append(np.full(len(lines), np.inf), peak_snr)[order]
        new_index = np.argsort(order)
        self.lines = dict(zip(new_index[: len(lines)].tolist(), lines, strict=True))
        self.free = np.ones(len(places), bool)
        self.needs_search = True
        self.pairs: Pairs | None = None  # that passed the last search, as indices of `places`

    def search(self) -> None:
        """Try all the pairs of free points, and keep those that pass."""
        self.needs_search = False
        self.pairs = None
        free = np.flatnonzero(self.free)
        if len(free) >= FEWEST:
            points = self._points(free)
            passing = passing_pairs(points, all_pairs(points, self.threshold.false_lines))
            self.pairs = Pairs(free[passing.low], free[passing.high], passing.needs)

    def next_comb(self) -> Teeth | None:
        """The comb of the best pair that still passes, now that other combs' teeth are taken."""
        free = np.flatnonzero(self.free)
        if self.pairs is None or len(free) < FEWEST:
            return None
        points = self._points(free)
        pairs = self.pairs.select(self.free[self.pairs.low] & self.free[self.pairs.high])
        while len(pairs.low):
            # Only the best are tried again, or the time would grow as the square of the combs.
            best = pairs.select(slice(RETRIED))
            among_free = Pairs(
                free.searchsorted(best.low), free.searchsorted(best.high), best.needs
            )
            passing = passing_pairs(points, among_free)
            if not len(passing.low):
                pairs = pairs.select(slice(RETRIED, None))
                continue
            low, high = passing.low[0], passing.high[0]
            numbers, indices = grow_comb(points, low, high)
            teeth = Teeth(numbers, free[indices])
            if self.weight(teeth) >= FEWEST:
                self.pairs = pairs
                return teeth
            # These points make no comb together, though each may yet be a tooth of another.
            tried = [free[low], free[high], *teeth.indices]
            pairs = pairs.select(~(np.isin(pairs.low, tried) & np.isin(pairs.high, tried)))
        self.pairs = None
        return None

    def take(self, teeth_hz: np.ndarray) -> None:
        """Mark the points at the teeth of a comb, of this frame or the other, as no longer free."""
        taken = self.free & _near(self.hz, teeth_hz, self.resolution)
        self.free &= ~taken
        if np.any(self.snr[taken] >= PAIRED_SNR):
            self.needs_search = True

    def weight(self, teeth: Teeth) -> float:
        """The number of teeth, with a faint one counted by its share of a line's least power."""
        return float(np.sum(np.minimum(self.snr[teeth.indices] / self.threshold.snr, 1) ** 2))

    def comb(self, teeth: Teeth, faint: Faint) -> Comb | None:
        """Some teeth as a comb of measured lines, unless too few of them prove to be lines."""
        places = self.places[teeth.indices]
        spacing, offset = _spacing_and_offset(teeth.numbers, places, self.variance[teeth.indices])
        lines = {}
        for index, place in zip(teeth.indices.tolist(), places.tolist(), strict=True):
            if line := self.lines.get(index) or faint(self.name, place):
                lines[round((place - offset) / spacing)] = line
        if len(lines) < FEWEST:
            return None
        snr = float(np.linalg.norm([line.total_snr for line in lines.values()]))
        return Comb(spacing, offset, self.name, snr, tuple(lines), tuple(lines.values()))

    def _place(self, line: Line) -> float:
        return line.frequency if self.name == "clock" else float(np.mean(line.track.q))

    def _points(self, indices: np.ndarray) -> Points:
        closest = CLOSEST * self.resolution / self.unit_hz
        top = self.threshold.span.rate / 2 / self.unit_hz
        return Points(self.places[indices], self.variance[indices], self.snr[indices], closest, top)


def _spacing_and_offset(
    numbers: np.ndarray, places: np.ndarray, variance: np.ndarray
) -> tuple[float, float]:
    """A comb's spacing, and the place of its lowest possible tooth.

    If that is 0 within three standard errors, the teeth are taken as harmonics of the spacing.
    """
    grid = fit_grid(numbers, places, variance)
    number_at_zero = grid.number_at(0)
    offset, offset_variance = grid.at(np.array(number_at_zero))
    if offset**2 >= 3**2 * offset_variance:
        return float(grid.spacing), float(offset % grid.spacing)
    multiples = numbers - number_at_zero
    weights = multiples / variance
    return float(weights @ places / (weights @ multiples)), 0.0


def _frequency_error(line: Line) -> float:
    """The standard error of a line's mean frequency, from the noise and from its own blur."""
    own_wander = line.phase_model.own
    sweep = np.ptp(own_wander) if len(own_wander) else 0
    blur = line.width + sweep / 4  # a wander's rms is about a quarter of its range
    return float(np.hypot(NOISE_ERROR * line.width / line.total_snr, BLUR_ERROR * blur))


def _near(places: np.ndarray, centres: np.ndarray, reach: np.ndarray | float) -> np.ndarray:
    """Which of some sorted places lie within `reach` of any of the `centres`."""
    # Each centre opens a run of places and closes it. A place is near if some run is open there.
    firsts, lasts = np.searchsorted(places, [centres - reach, centres + reach])
    opened = np.bincount(firsts, minlength=len(places) + 1)
    closed = np.bincount(lasts, minlength=len(places) + 1)
    return np.cumsum(opened - closed)[:-1] > 0
