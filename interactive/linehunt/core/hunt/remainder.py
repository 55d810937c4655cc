"""Taking a line out of the whitened spectrum, and knowing what it leaves there for no new line."""

from collections.abc import Iterable

import numpy as np

from ..record.baseband import power
from ..record.floor import Floor
from ..record.record import Record
from ..record.spectrum import Spectrum
from .course import Course
from .line import Line
from .verdict import Verdict

RESOLVED = 0.75  # turns that one line must gain on another in unbroken data, for them to be two
BROAD = 8.0  # times that: a line so wide has a width of its own
ALIKE = 0.4  # of their mean width, which the narrower of two has if they are within a factor of 4
OWN = 0.3  # of the power in its band, that louder lines must have left to a broad line
SPLASH = 0.25  # of its power in the tapers, where a true line has almost none


def listed(line: Line, lines: Iterable[Line], record: Record) -> bool:
    """Whether this is more of one of `lines`: their courses are too near to be told apart."""
    (low, high), seconds = line.course.band, record.span.duration
    near = RESOLVED * (len(record.joins) + 1) / seconds
    for other in lines:
        (a, b), blur = other.course.band, (line.width + other.width) / 2
        if abs(a - low) < near and abs(b - high) < near:
            return True
        # Two broad lines merge within their widths, but a far narrower one stands out.
        broad = min(line.width, other.width) > max(ALIKE * blur, BROAD * near)
        if broad and a - blur < high and low < b + blur:
            times = np.concatenate([np.arange(*span, seconds / 128) for span in line.on])
            apart = np.abs(line.course.frequency(times) - other.course.frequency(times))
            both_on = np.searchsorted(np.ravel(other.on), times, "right") % 2 == 1
            if np.sum(both_on & (apart < blur)) > len(times) / 2:
                return True
    return False


def remnant(verdict: Verdict, course: Course, floor: Floor, odds: float) -> bool:
    """Whether this is a mere swell of the floor, or what a louder line left of its skirts.

    It was cut along `course`, from a spectrum whitened by `floor`, and a line needs these `odds`.
    """
    cut, shape, needed = verdict.cut, verdict.account.shape, 0.8 * odds
    if verdict.account.course.centre < shape.band.span.bin_hz:  # the skirts of an offset
        return True
    if shape.excess[0] > max(needed, shape.excess.sum() / 2):
        return False
    # Where a louder line is faded in and out, it splashes far beyond its band.
    fading = cut.band.noise < 0.9
    own, usual = (
        x[fading].sum() / (x.sum() + 1e-30) for x in (power(shape.surplus()), cut.band.noise)
    )
    if own > SPLASH + 2 * usual:
        return True
    whole = cut.band.cut(cut.record.spectrum, course.centre, cut.phase) * verdict.account.turn
    near = np.abs(cut.band.offsets) <= shape.width
    before, now = (cut.band.periodogram(series)[near].sum() for series in (whole, shape.series))
    return shape.excess.sum() < needed or now < OWN * before / floor(course.centre)


def take_out(rest: Spectrum, course: Course, verdict: Verdict) -> None:
    """Scale a line down to its surroundings, so that neither it nor its skirts show again."""
    cut, series = verdict.cut, verdict.account.shape.surplus() * verdict.account.turn.conj()
    at, reach = round(course.centre / cut.band.span.bin_hz), cut.band.size // 2
    folded = slice(0, reach - at) if at < reach else slice(max(2 * len(rest) - at - reach, 0), None)
    before = np.array(rest[folded])
    cut.band.paste(rest, course.centre, cut.phase, -series - verdict.faint_under)
    if len(before):  # a band across 0 Hz or Nyquist holds these bins twice, and may take them twice
        twice, once = rest[folded], (before + rest[folded]) / 2
        rest[folded] = np.where(power(once) < power(twice), once, twice)
