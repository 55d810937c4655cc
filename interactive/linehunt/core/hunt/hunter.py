"""Every line of a record, once: the loudest is explained and taken out, and then the next."""

import heapq
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from math import remainder

import numpy as np

from ...progress import Progress
from ..record.baseband import power
from ..record.floor import SPAN_HZ, measured_again
from ..record.record import Record
from ..record.spectrum import zeros
from ..settings import Settings
from ..supply.harmonics import PRESENT, harmonic_numbers
from ..supply.reference import Reference
from .accounts import Cut
from .bumps import bumps, line_in
from .census import FAINTEST, Census, Peaks, summit
from .course import Course
from .crowd import among_tones
from .following import followed
from .jumps import in_pieces, with_jumps
from .line import Line
from .measure import measured, rescaled
from .remainder import Splash, listed, remnant, take_out
from .search import LOWEST_HZ, Powers, locked_powers, steady_powers
from .sighting import Bar, Sighting, sightings, summits
from .verdict import Skirts, Verdict, doubted, judged

FOLDED = 16  # harmonics tried beyond Nyquist, for data sampled without an anti-alias filter
ROUNDS = 4  # of searching what is left; each finds the lines that the last one's lines had hidden
WIDENINGS = 3  # of the band about a broad line, until it holds the skirts
LOWEST_BINS = 64  # from 0 Hz; below it a tone has no surroundings to stand out from
USUAL_HARMONICS = 40  # the number for which PRESENT is set


def census(
    record: Record, reference: Reference | None, settings: Settings, own: bool, report: Progress
) -> Census:
    """Search a record, setting aside the protected tones."""
    span, rest = record.span, zeros(len(record.spectrum))
    reference = reference and with_jumps(reference, record)
    record.floor.whiten(record.spectrum, span, rest)
    bar = Bar.at(span, settings.chance, 2 if reference else 1)
    tones = tuple(map(Course, settings.protect))
    hunter = _Hunter(Census(record, reference, bar, record.floor, rest, tones, own), report)
    if not record.stretches:
        return hunter.found
    if reference:
        hunter.harmonics({h.k for h in reference.voices if h.used and own})
    hunter.sweeping(SPAN_HZ / 2)  # or their ends, which stick out of the floor, would be sighted
    peaks: dict[str, Peaks] = {}
    for turn in range(ROUNDS):
        known = len(hunter.lines)
        if turn < 2 and hunter.lines:
            hunter.whiten()
        peaks["clock"] = hunter.search(steady_powers(rest, span), None)
        if reference and not turn:
            powers = locked_powers(rest, span, reference, settings.method)
            peaks["supply"] = hunter.search(powers, reference)
        if len(hunter.lines) == known:
            break
    if hunter.sweeping(0):
        hunter.whiten()
        peaks["clock"] = hunter.search(steady_powers(rest, span), None)
    return replace(hunter.found, lines=tuple(hunter.lines), peaks=peaks)


class _Hunter:
    """The queue of sightings, and the lines so far. It changes `found.rest` in place."""

    def __init__(self, found: Census, report: Progress) -> None:
        self.found, self.report, self.span = found, report, found.record.span
        self.lines: list[Line] = []
        self.queue: list[tuple[float, int, Course, Sighting, Bar | None]] = []
        self.order, self.tried = count(), set[tuple]()
        self.staying: list[Skirts] = []
        self.splash = Splash()
        self.expected: list[Course] = []  # the harmonics that show

    def whiten(self) -> None:
        """Measure the floor again, now that the loudest lines are out of it."""
        rest, before = self.found.rest, self.found.floor
        floor = measured_again(before, rest, self.span)
        replace(floor, level=floor.level / before.level).whiten(rest, self.span, rest)
        self.found = replace(self.found, floor=floor)
        hz = np.array([line.frequency for line in self.lines])
        self.lines = list(map(rescaled, self.lines, np.sqrt(before(hz) / floor(hz)).tolist()))

    def sweeping(self, least_hz: float) -> bool:
        """Take out the lines that make bumps at least so wide. Were there any?"""
        known = len(self.lines)
        for cells, base in bumps(self.found.floor, least_hz):
            if line := line_in(self.found, cells, base):
                floor, course, verdict = line
                self.found = replace(self.found, floor=floor)
                self.settle(course, verdict)
        return len(self.lines) > known

    def harmonics(self, sure: set[int]) -> None:
        """Take out the `sure` harmonics, and queue the others that show."""
        reference, bar = self.found.reference, self.found.bar
        assert reference
        ks = harmonic_numbers(self.span, reference.mains).tolist()
        present = np.sqrt(PRESENT**2 + 2 * np.log(max(len(ks) / USUAL_HARMONICS, 1)))
        snr = {h.k: h.snr * len(self.found.record.stretches) ** 0.5 for h in reference.voices}
        shown: list[tuple[float, Course, Bar | None]] = []
        unbroken = self.span.duration / (len(self.found.record.breaks) + 1)
        for k in range(1, ks[-1] + FOLDED + 1):
            course = Course.locked(k, reference, self.span.rate)
            needed = replace(bar, snr=present if k in ks else bar.snr)
            # A folded harmonic may keep so close to a plain one that no spell tells them apart.
            apart = abs(remainder(course.centre, reference.mains)) + course.sweep / 4
            if k in sure:
                shown.append((snr[k] ** 2 / 2, course, None))
            elif course.centre > LOWEST_HZ and (k in ks or apart * unbroken > 1):
                height = float(power(self.found.cut(self.found.rest, course, 0, 0).series.mean()))
                shown += [(height, course, needed)] * int(height > needed.odds)
        self.expected = [course for _, course, _ in shown]
        for height, course, must in sorted(shown, key=lambda each: -each[0]):
            if must:
                self.push(course, Sighting(2 * height, course.q, -1), must)
            else:
                self.explain(course, Sighting(height, course.q, -1), None)

    def search(self, bands: Iterable[Powers], frame: Reference | None) -> Peaks:
        """Explain the sightings in one frame, and return all the summits."""
        peaks, lowest = [], min(LOWEST_BINS * self.span.bin_hz, LOWEST_HZ)
        for powers in bands:
            places, heights = summits(powers.values, FAINTEST**2 / 2)
            places = powers.first + places * powers.step
            own = heights > self.splash.most(self.found, places * (frame.mains if frame else 1))
            peaks.append((places[own], np.sqrt(2 * heights[own])))
            for each in sightings(powers, self.found.bar):
                course = Course(0, each.place, frame) if frame else Course(each.place)
                key = (bool(frame), round(each.place / powers.step), round(np.log(each.power)))
                if lowest < course.centre < self.span.rate / 2 and key not in self.tried:
                    self.tried.add(key)
                    self.push(course, each, self.found.bar)
            self.report(len(self.lines) / (len(self.lines) + len(self.queue) + 50))
        while self.queue:
            self.explain(*heapq.heappop(self.queue)[2:])
            self.report(len(self.lines) / (len(self.lines) + len(self.queue) + 50))
        places, snr = map(np.concatenate, zip(*peaks, strict=True))
        places, once = np.unique(places, return_index=True)
        return Peaks(places, snr[once])

    def push(self, course: Course, sighting: Sighting, bar: Bar | None) -> None:
        heapq.heappush(self.queue, (-sighting.power, next(self.order), course, sighting, bar))

    def whole(self, verdict: Verdict) -> int:
        """The harmonic that a line turns out to be, if a louder neighbour hid it at first."""
        course, shape = verdict.account.course, verdict.account.shape
        k = round(course.q)
        if verdict.kind != "locked" or not course.reference or (k,) in self.tried:
            return 0
        return k * (abs(course.q - k) * course.reference.mains < shape.width / 2)

    def explain(self, course: Course, sighting: Sighting, bar: Bar | None) -> None:
        """Judge a sighting, if it still passes the `bar`, and take the line out.

        A `half` of −1 marks a harmonic, whose course is not searched for.
        """
        found, half, harmonic = self.found, max(sighting.half, 0), sighting.half < 0
        width, snr = half * self.span.bin_hz, np.sqrt(2 * sighting.power)
        if bar and not course.reference:  # most sightings have gone with a louder line by now
            at = round(course.hz / self.span.bin_hz)
            if power(found.rest[max(at - half // 2 - 1, 0) : at + half // 2 + 2]).sum() < 6:
                return
        cut = found.cut(found.rest, course, width, snr)
        if bar and not _stands(cut, bar, half, 0 if harmonic else 2):
            # What fails as a narrow line may be the top of a broader one, which it had hidden.
            half, reach = max(2 * half, 4), max(width, 2 * self.span.bin_hz)
            near = cut.band.periodogram(cut.series)[np.abs(cut.band.offsets) <= reach]
            if not harmonic and half in bar.halves() and near.mean() > bar.needs(half, 1e9):
                self.push(course, sighting._replace(half=half), bar)
            return
        reach, odds = 0 if harmonic else width + self.span.bin_hz, found.bar.odds
        known, sighted = found.beside(course, self.expected if harmonic else ()), course.centre
        verdict = judged(cut, course, reach, odds, known, sure=not bar)
        for _ in range(0 if harmonic else WIDENINGS):  # a broad line is sighted by a speckle
            shape, middle = verdict.account.shape, verdict.account.course.fixed()
            if not shape.diffuse:
                break
            width = shape.middle()[1]
            snr = np.sqrt(2 * shape.excess.sum() * width / self.span.bin_hz)
            if (cut := found.cut(found.rest, middle, width, snr)).band.size <= shape.band.size:
                break
            course, verdict = middle, judged(cut, middle, width, odds, known)
        course, verdict = in_pieces(found, verdict, known) or (course, verdict)
        if verdict.kind != "harmonic":
            course, verdict = followed(found, course, verdict, snr, known) or (course, verdict)
        if not harmonic:
            course, verdict = among_tones(found, verdict, sighted) or (course, verdict)
        if verdict.kind == "harmonic":
            self.tried.add((course.q,))
        elif (verdict := doubted(verdict, self.staying, odds)).kind != "locked":
            account = verdict.account
            self.staying.append((account.course, account.shape.rings.edges, account.shape.levels))
        if harmonic and verdict.account.course is course and verdict.kind == "locked":
            reason = "a harmonic beyond Nyquist, folded back by the sampling"
            verdict = replace(verdict, kind="harmonic", reason=reason)
        if found.reference and not harmonic and (k := self.whole(verdict)):
            course = Course.locked(k, found.reference, self.span.rate)
            self.tried.add((k,))
            self.explain(course, sighting._replace(half=-1), replace(found.bar, snr=1))
            return
        self.settle(course, verdict)
        if harmonic and verdict.account.course is not course and verdict.lines_under:
            self.push(course, sighting._replace(power=sighting.power / 2), bar)
        for other in verdict.lines_under:
            if 0 < other.centre < self.span.rate / 2:
                self.push(other, Sighting(sighting.power / 4, 0, 0), found.bar)

    def settle(self, course: Course, verdict: Verdict) -> None:
        """List a line that was cut along a course, if it is a new one, and take it out."""
        found, line = self.found, measured(verdict, self.found.floor)
        spread = 2 * line.width + line.course.sweep
        if verdict.kind == "harmonic" or not (
            listed(line, verdict.account.shape, self.lines, found.record)
            or remnant(verdict, course, found.floor, found.bar.odds)
            or line.total_snr**2 / 2 < self.splash.most(found, line.frequency, spread)
        ):
            self.lines.append(line)
            self.splash.add(found, line, verdict)
        take_out(found.rest, course, verdict, found.floor)


def _stands(cut: Cut, bar: Bar, half: int, reach: int) -> bool:
    (values, top), size = summit(cut, reach), cut.band.size
    return bar.standing(values[size // 4 : -size // 4], size - size // 4, half, top) > 1
