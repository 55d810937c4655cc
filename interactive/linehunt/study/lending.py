"""A line that surely follows the supply in one record, looked for in the others."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..core.hunt.census import Census
from ..core.hunt.chance import threshold_for
from ..core.hunt.course import Course
from ..core.hunt.line import Line
from ..core.hunt.measure import measured
from ..core.hunt.verdict import judged
from ..core.record.floor import noise_level

FLANK = 32  # bins on either side, which tell if the line lies on a pedestal above the floor


def with_lent_lines(found: Mapping[str, Census], chance: float) -> dict[str, Census]:
    """The censuses of one grid's channels, each with what the others know.

    A known course is one template among few, so a line needs less SNR there than in a hunt.
    """
    locked = [(name, x) for name, each in found.items() for x in each.lines if x.kind == "locked"]
    sure: list[tuple[str, Line]] = []
    for name, line in sorted(locked, key=lambda pair: -pair[1].total_snr):
        if not any(_same(line, other, found[name]) for _, other in sure):
            sure.append((name, line))
    needed, lent = threshold_for(chance, max(len(sure), 1)), {}
    for name, census in found.items():
        lines = list(census.lines)
        for lender, line in sure:
            there = [own for own in lines if _same(line, own, census)]
            if line.band[1] > census.record.span.rate / 2 or any(x.kind != "unsure" for x in there):
                continue
            lag = found[lender].record.recording.start - census.record.recording.start
            course = replace(line.course, reference=census.reference, times=line.course.times + lag)
            if new := _along(course, census, needed, bool(there)):
                reason = f"follows the supply in channel {lender}, and shows on that course here"
                lines = [own for own in lines if own not in there]
                lines.append(replace(new, kind="locked", reason=reason))
        lent[name] = replace(census, lines=tuple(lines))
    return lent


def _same(line: Line, other: Line, census: Census) -> bool:
    """Whether two lines lie within a bin, or their own width, of one another."""
    apart = abs(line.frequency - other.frequency)
    if line.course.reference and other.course.reference:  # they may be on at different times
        apart = min(apart, abs(line.q - other.q) * line.course.reference.mains)
    return apart < max(1 / census.record.span.duration, line.width, other.width)


def _along(course: Course, census: Census, needed: float, listed: bool) -> Line | None:
    """The line on a course, if it reaches the SNR `needed` and no tone explains it better.

    One that is `listed` has already been taken out of what the census left.
    """
    cut = census.cut(census.record.spectrum if listed else census.rest, course, 0, 0)
    if listed:
        cut = replace(cut, series=cut.series * float(census.floor(course.centre)) ** -0.5)
    powers = cut.band.periodogram(cut.series)
    flanks = noise_level(powers[np.abs(cut.band.offsets) < FLANK * cut.band.span.bin_hz])
    if 2 * powers[0] < needed**2 * max(float(flanks), 1.0):
        return None
    verdict = judged(cut, course, 0, float("inf"), census.beside(course))
    if verdict.kind == "steady":
        return None
    return measured(replace(verdict, account=verdict.cut.account(course, 0)), census.floor)
