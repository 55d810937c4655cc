"""The lines of a record as the user's settings list them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...errors import LinehuntError
from ..record.record import Record
from ..settings import Settings
from ..supply.reference import Reference
from .census import Census
from .course import Course
from .line import Comb, Line
from .search import LOWEST_HZ

NAMED_HZ = 0.04  # a q or a frequency this near to a line's names that line
REACH = 10  # Δq within which a line is taken up from a given q, as in the paper


@dataclass(frozen=True, eq=False, repr=False)
class Catalogue:
    """What a `census` found, as the `settings` list it.

    `asked` maps each q and frequency that the settings name to its line. `remarks` are fields
    that later stages have filled in, by the line's course.
    """

    census: Census
    settings: Settings
    listed: tuple[Line, ...]
    asked: Mapping[tuple[str, float], Line]
    remarks: tuple[Mapping[Course, Mapping[str, object]], ...] = ()

    @classmethod
    def of(cls, census: Census, settings: Settings) -> Self:
        reference, threshold = census.reference, settings.threshold
        lines = [x for x in census.lines if x.kind == "harmonic" or settings.q is None]
        if threshold and settings.q is None:
            lines += _faint(census, threshold)
            lines = [x for x in lines if x.kind == "harmonic" or x.track.snr.max() >= threshold]
        if not settings.track:
            lines = [_held(census, line) for line in lines]
        asked = {}
        for q in (*(settings.q or ()), *settings.include) if reference else ():
            # Lines that were asked for together are all meant, however close they lie.
            line = named(lines, q, reference, 1e-9 if q in (settings.q or ()) else NAMED_HZ)
            asked["q", q] = line or _at_q(census, q, settings.track)
            lines += [asked["q", q]] * (line is None)
        for hz in settings.remove if census.record.stretches else ():
            line = nearest(lines, hz) if lines else None
            if not line or distance(line, hz) > max(2.5 * NAMED_HZ, line.width):
                lines.append(line := census.named(0, hz))
            asked["hz", hz] = line
        return cls(census, settings, tuple(sorted(lines, key=order)), asked)

    @property
    def record(self) -> Record:
        return self.census.record

    @property
    def reference(self) -> Reference | None:
        """The supply, or None if none shows."""
        return self.census.reference

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        """Every line, in order of q, or of frequency if there is no supply."""
        lines = {line.course: line for line in self.listed}
        hunted = self.settings.q is None
        if hunted and not self.settings.threshold:  # teeth too faint to be found alone
            lines = {x.course: x for comb in self.census.combs for x in comb.lines} | lines
        for course, line in lines.items():
            changes = {k: v for each in self.remarks for k, v in each.get(course, {}).items()}
            lines[course] = replace(line, **changes)  # type: ignore[arg-type]
        for comb in self.census.combs if hunted else ():
            pairs = zip(comb.teeth, comb.lines, strict=True)
            if teeth := {n: lines[line.course] for n, line in pairs if line.course in lines}:
                own = replace(comb, teeth=tuple(teeth), lines=tuple(teeth.values()))
                for line in own.lines:  # each is a fresh copy, and refers back to its comb
                    object.__setattr__(line, "comb", own)
        return tuple(sorted(lines.values(), key=order))

    @property
    def combs(self) -> tuple[Comb, ...]:
        """The sets of evenly spaced lines, loudest first."""
        combs = dict.fromkeys(line.comb for line in self.lines if line.comb)
        return tuple(sorted(combs, key=lambda comb: -comb.snr))

    def remarked(self, remarks: Mapping[Course, Mapping[str, object]]) -> Self:
        return replace(self, remarks=(*self.remarks, remarks))


def order(line: Line) -> float:
    return line.frequency if np.isnan(line.q) else line.q


def distance(line: Line, hz: float) -> float:
    """Hertz from the band that a line sweeps."""
    return max(line.band[0] - hz, hz - line.band[1], 0)


def nearest(lines: Iterable[Line], hz: float) -> Line:
    return min(lines, key=lambda line: distance(line, hz) + abs(line.frequency - hz))


def named(
    lines: Sequence[Line], q: float, reference: Reference | None, within: float = NAMED_HZ
) -> Line | None:
    """The line that a q names, if any. With no supply, a frequency serves as q."""
    line = min(lines, key=lambda line: abs(order(line) - q), default=None)
    unit = reference.mains if reference else 1
    return line if line and abs(order(line) - q) * unit <= within else None


def _faint(census: Census, threshold: float) -> list[Line]:
    """The lines under the census's own bar that may reach `threshold` in every stretch."""
    frame = "supply" if census.reference else "clock"
    if frame not in census.peaks:
        return []
    places, snr = census.peaks[frame]
    least = 0.97 * threshold * np.sqrt(len(census.record.stretches))
    lines = (census.faint(frame, place) for place in places[snr >= least].tolist())
    return [line for line in lines if line]


def _held(census: Census, line: Line) -> Line:
    """The paper's first attempt: the q of the first stretch for the whole record."""
    if line.kind != "locked" or not len(line.course.times):
        return line
    return replace(census.named(line.q, 0), kind=line.kind, reason=line.reason)


def _at_q(census: Census, q: float, track: bool) -> Line:
    """A line that the user named. If it drifts from there, it is followed."""
    reference, record = census.reference, census.record
    assert reference
    limit = record.span.rate / 2 / reference.mains
    if q * reference.mains < LOWEST_HZ:
        raise LinehuntError(f"q={q:g} lies below {LOWEST_HZ:g} Hz, too low to fit")
    if q > limit:
        raise LinehuntError(f"q={q:g} lies beyond Nyquist, which is at q={limit:.5g}")
    if track and len(record.stretches) > 1:
        reach = REACH / np.ptp(record.stretches[0])
        line = named([x for x in census.lines if x.kind == "locked"], q, reference, reach)
        if line and len(line.course.times):
            return replace(line, q=q)
    return census.named(q, 0)
