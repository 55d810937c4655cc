"""The lines and combs in a survey's whole sum, each once.

The hunt's search gives candidates in both frames. They are taken loudest first, and one counts only
if it stands clear of all that the louder ones leak: their sidelobes, and their smeared images in
the other frame. So a line belongs to the frame in which it is sharper.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.baseband import Span
from ..core.filtering import FilterOutput
from ..hunting.candidates import Threshold, find_candidates
from ..hunting.detections import FAINTEST
from ..hunting.peaks import find_peaks
from .curves import BLOCK, Curve
from .spots import FWHM, LINGERING, Spot, add_leak, smeared, spot_at

# A line is as sharp in both frames, unless its peak in one is below this share of the other's.
SHARPER = 0.8
RIVAL_SCATTERS = 3.0  # that noise may add to the highest point of a smeared line
CONTRAST = 1.0  # times the floor, by which a line must rise for each hertz of its width
CLEAR = 0.75  # of the threshold must be left, once the most that others leak is taken off
SMEARED = 2.0  # times its width, over which the supply must smear a line, for its kind to be told
MOST_PERIODS = 8  # into which a run is cut for brief lines; each costs as much as the whole
RICE = 1.2  # the peaks of a mean are narrower than a hunt's, so noise has this many more tries


class Found(NamedTuple):
    """A line's spot, its kind, and why."""

    spot: Spot
    kind: str
    reason: str


def threshold_for(curves: Sequence[Curve], chance: float) -> Threshold:
    """The hunt's threshold, for a record that has as many bins as a curve."""
    clock = curves[0]
    width = len(clock.mean) * clock.step
    span = Span(len(clock.mean), 2 * width, ramp=0.05 / clock.step / 2)
    return Threshold.at(span, chance / RICE, len(curves))


def search(
    curves: Sequence[Curve], transforms: np.ndarray, threshold: Threshold
) -> tuple[list[Found], dict[str, tuple[np.ndarray, np.ndarray]]]:
    """The lines in some curves, and by frame the places and SNRs of the faint peaks between them.

    `transforms` are the survey's, each with the range of its supply.
    """
    frames = [_Frame(curve, threshold) for curve in curves]
    queue = [(frame, index) for frame in frames for index in range(len(frame.spots))]
    queue.sort(key=lambda each: -_precedence(each[0].spots[each[1]]))
    found: list[Found] = []
    harmonics: set[int] = set()
    for frame, index in queue:
        spot = frame.spots[index]
        if not _stands_clear(spot, frame.leak_on_spots[index], threshold):
            continue
        k = _harmonic_number(spot)
        if k and k not in harmonics:
            harmonics.add(k)
            found.append(Found(replace(spot, place=float(k)), "harmonic", "it lies at a whole q"))
        else:
            found.append(_judged(spot, curves, transforms))
        for each in frames:
            each.add_leak(spot, transforms)
    return found, {frame.curve.name: frame.faint_peaks() for frame in frames}


def search_periods(
    curves: Sequence[Curve], transforms: np.ndarray, chance: float, listed: Sequence[Found]
) -> list[Found]:
    """The lines that stand out in a part of the run, though the whole sum dilutes them.

    Such a line was on only briefly, or only while the noise was high.
    """
    clock, layout = curves[0], curves[0].layout
    periods = np.array_split(list(clock.sums), min(len(clock.sums), MOST_PERIODS))
    if len(periods) == 1:
        return []
    threshold = threshold_for(curves, chance / len(periods))
    known = [each.spot for each in listed]
    new = []
    for numbers in periods:
        own_curves = []
        for curve in curves:
            if sums := {number: curve.sums[number] for number in numbers if number in curve.sums}:
                own_curves.append(Curve(layout, curve.frame, sums))
        own_transforms = transforms[np.isin(transforms["epoch"], numbers)]
        # A listed line may have had all its power in this period.
        gathered = transforms["weight"].sum() / own_transforms["weight"].sum()
        candidates = search(own_curves, own_transforms, threshold)[0]
        for own, whole in zip(own_curves, curves, strict=False):
            in_frame = [each for each in candidates if each.spot.curve is own]
            in_frame.sort(key=lambda each: each.spot.place)
            places = np.array([each.spot.place for each in in_frame])
            leaked = np.zeros(len(places))
            for spot in known:
                add_leak(leaked, spot, own, places, transforms)
            for (spot, kind, reason), on_it in zip(in_frame, leaked, strict=True):
                is_listed = any(_are_one(spot, other) for other in known)
                if not is_listed and _stands_clear(spot, gathered * on_it, threshold):
                    known.append(spot.on(whole))
                    new.append(Found(known[-1], kind, f"{reason}; only a part of the run shows it"))
    return new


def _are_one(spot: Spot, other: Spot) -> bool:
    """Whether two spots, of different times, may be one line.

    A broad line may have moved, and left a gap as wide as itself.
    """
    if spot.curve.frame != other.curve.frame and spot.is_sharp and other.is_sharp:
        return False  # what a sharp line leaks into the other frame is known
    apart = abs(spot.place * spot.curve.unit - other.place * other.curve.unit)
    extents = {each: (each.high - each.low) * each.curve.unit for each in (spot, other)}
    gap = apart - sum(extents.values()) / 2
    return gap <= min((extents[each] for each in extents if not each.is_sharp), default=0.0)


def _stands_clear(spot: Spot, leaked: float, threshold: Threshold) -> bool:
    """Whether a candidate is more than what other lines can have `leaked` onto it."""
    needed = min(float(spot.curve.excess_for(threshold.odds, spot.place)), spot.peak)
    return bool(spot.peak - leaked >= CLEAR * needed * (1 + leaked))


class _Frame:
    """The candidates and the faint peaks of one curve, with what the lines so far leak on each."""

    def __init__(self, curve: Curve, threshold: Threshold) -> None:
        self.curve = curve
        self.threshold = threshold
        powers, broad_powers = curve.powers()
        points, heights = find_peaks(powers, FAINTEST**2 / 2)
        self.peaks = curve.place(points)
        self.snr = np.sqrt(2 * heights)
        # The near level follows a broad line, which therefore needs a search of its own.
        spots = self._candidates(powers, False) + self._candidates(broad_powers, True)
        self.spots = sorted(spots, key=lambda spot: spot.place)
        self.places = np.array([spot.place for spot in self.spots])
        self.leak_on_spots = np.zeros(len(self.spots))
        self.leak_on_peaks = np.zeros(len(self.peaks))

    def _candidates(self, powers: np.ndarray, is_broad: bool) -> list[Spot]:
        curve, spots = self.curve, []
        for each in find_candidates(FilterOutput(curve.first, curve.step, powers), self.threshold):
            if is_broad and each.half < BLOCK:
                continue
            # The search is lenient with a narrow peak, and leaves the last word to its caller.
            if not each.half and each.power < self.threshold.odds:
                continue
            spot = spot_at(curve, each, is_broad)
            spots.append(spot)
            # A blunt peak on raised ground may be a ripple on a wider line, and hide that one
            # from the search. So all that stands over the broad level is a candidate too.
            point = curve.point(each.place)
            is_raised = curve.level(point) > curve.level(point, is_broad=True)
            if is_raised and not is_broad and not spot.is_sharp:
                spots.append(spot_at(curve, each, is_broad=True))
        return [
            spot
            for spot in spots
            if spot.is_sharp or spot.peak > CONTRAST * spot.width * curve.unit
        ]

    def add_leak(self, spot: Spot, transforms: np.ndarray) -> None:
        add_leak(self.leak_on_spots, spot, self.curve, self.places, transforms)
        add_leak(self.leak_on_peaks, spot, self.curve, self.peaks, transforms)

    def faint_peaks(self) -> tuple[np.ndarray, np.ndarray]:
        is_free = self.leak_on_peaks < self.curve.scatter(self.peaks)
        return self.peaks[is_free], self.snr[is_free]


def _harmonic_number(spot: Spot) -> int:
    """The harmonic that a spot is, or 0."""
    k = round(spot.place)
    reach = max(spot.width / 2, spot.curve.resolution)
    return k if spot.curve.name == "supply" and abs(spot.place - k) <= reach else 0


def _precedence(spot: Spot) -> float:
    """Where the frames tie, a harmonic is the supply's, and any other line is the clock's."""
    if _harmonic_number(spot):
        return spot.density / SHARPER**2
    return spot.density * SHARPER if spot.curve.name == "supply" else spot.density


def _judged(spot: Spot, curves: Sequence[Curve], transforms: np.ndarray) -> Found:
    """A line's kind, by whether the other frame could show it as well, or does."""
    others = [curve for curve in curves if curve is not spot.curve]
    if not others:
        return Found(spot, "steady", "it keeps its frequency, and no supply shows")
    (other,) = others
    low, high = smeared(spot, transforms)
    if not other.holds(float(low.mean())):
        return Found(spot, "unsure", "it lies outside the band that both frames cover")
    first, last = other.point(low.min()), other.point(high.max()) + 1
    highest = other.excess(first, last).max() - RIVAL_SCATTERS * other.scatter(low.mean())
    rival = highest / other.at(other.gains, low.mean())
    with_supply = transforms[transforms["frame"] == curves[1].frame]
    if spot.place * _wander(with_supply) < SMEARED * spot.width:
        return Found(spot, "unsure", "the supply wandered too little to smear a line this wide")
    # If the supply sweeps far within each transform, a sharp peak over there is another line.
    sweep = spot.place * np.median(with_supply["high"] / with_supply["low"] - 1)
    if rival > SHARPER * spot.density and sweep < LINGERING * spot.width:
        return Found(spot, "unsure", "it is as sharp in hertz as in q")
    if spot.curve.name == "supply":
        return Found(spot, "locked", "it is sharp in q, and smeared in hertz")
    return Found(spot, "steady", "it is sharp in hertz, and smeared in q")


def _wander(transforms: np.ndarray) -> float:
    """The width at half height of the supply's frequencies, as a share of their mean.

    Its whole range would not do, since one brief excursion smears nothing.
    """
    within = np.mean((transforms["high"] - transforms["low"]) ** 2) / 12  # of an even sweep
    between = np.var(transforms["mains"])
    return float(FWHM * np.sqrt(within + between) / transforms["mains"].mean())
