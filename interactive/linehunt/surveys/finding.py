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
from .spots import Spot, leak, smeared, spot_at
from .transforms import SIDELOBE_BINS

# A line is as sharp in both frames, unless its peak in one is below this share of the other's.
SHARPER = 0.8
RIVAL_SCATTERS = 3.0  # that noise may add to the highest point of a smeared line
CONTRAST = 1.0  # times the floor, by which a line must rise for each hertz of its width
CLEAR = 0.75  # of the threshold must be left, once the most that others leak is taken off
RICE = 1.4  # the peaks of a mean are narrower than a hunt's, so noise has this many more tries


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
        if not frame.stands_clear(index):
            continue
        spot = frame.spots[index]
        k = _harmonic_number(spot)
        if k and k not in harmonics:
            harmonics.add(k)
            found.append(Found(replace(spot, place=float(k)), "harmonic", "it lies at a whole q"))
        else:
            found.append(_judged(spot, curves, transforms))
        for each in frames:
            each.add_leak(spot, transforms)
    return found, {frame.curve.name: frame.faint_peaks() for frame in frames}


class _Frame:
    """The candidates and the faint peaks of one curve, with what the lines so far leak on each."""

    def __init__(self, curve: Curve, threshold: Threshold) -> None:
        self.curve = curve
        self.threshold = threshold
        powers = curve.powers()
        points, heights = find_peaks(powers, FAINTEST**2 / 2)
        self.peaks = curve.place(points)
        self.snr = np.sqrt(2 * heights)
        # The near level follows a broad line, which therefore needs a search of its own.
        spots = self._candidates(powers, False) + self._candidates(curve.powers(True), True)
        self.spots = sorted(spots, key=lambda spot: spot.place)
        self.places = np.array([spot.place for spot in self.spots])
        self.leak_on_spots = np.zeros(len(self.spots))
        self.leak_on_peaks = np.zeros(len(self.peaks))

    def _candidates(self, powers: np.ndarray, is_broad: bool) -> list[Spot]:
        curve, spots = self.curve, []
        for each in find_candidates(FilterOutput(curve.first, curve.step, powers), self.threshold):
            if is_broad and each.half < BLOCK:
                continue
            spot = spot_at(curve, each.place, each.half, is_broad)
            if spot.is_sharp or spot.peak > CONTRAST * spot.width * curve.unit:
                spots.append(spot)
        return spots

    def stands_clear(self, index: int) -> bool:
        spot, leaked = self.spots[index], self.leak_on_spots[index]
        needed = min(float(self.curve.excess_for(self.threshold.odds, spot.place)), spot.peak)
        return bool(spot.peak - leaked >= CLEAR * needed * (1 + leaked))

    def add_leak(self, spot: Spot, transforms: np.ndarray) -> None:
        low, high = spot.low, spot.high
        if spot.curve is not self.curve:
            if self.curve.name == "supply":  # only these transforms are in this frame's sum
                transforms = transforms[transforms["frame"] == self.curve.frame]
            lows, highs = smeared(spot, transforms)
            low, high = lows.min(), highs.max()
        reach = SIDELOBE_BINS * self.curve.resolution
        for places, leaked in ((self.places, self.leak_on_spots), (self.peaks, self.leak_on_peaks)):
            near = slice(*np.searchsorted(places, [low - reach, high + reach]))
            if near.stop > near.start:
                leaked[near] += leak(spot, self.curve, places[near], transforms)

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
    widening = (high.max() - low.min()) / other.resolution / (spot.width / spot.curve.resolution)
    if widening < 1 / SHARPER**2:
        return Found(spot, "unsure", "the supply wandered too little to tell")
    if rival > SHARPER * spot.density:
        return Found(spot, "unsure", "it is as sharp in hertz as in q")
    if spot.curve.name == "supply":
        return Found(spot, "locked", "it is sharp in q, and smeared in hertz")
    return Found(spot, "steady", "it is sharp in hertz, and smeared in q")
