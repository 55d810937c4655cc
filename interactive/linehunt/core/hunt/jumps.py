"""A line's phase jumps where epochs were joined or samples were lost, in data that seem whole."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..record.baseband import power
from ..record.record import Record
from ..record.spectrum import Spectrum
from ..supply.reference import Reference
from .census import Census
from .course import Course
from .line import Line
from .measure import CELL_POWER
from .verdict import Verdict, judged

SIDES = (0.25, 0.75)  # seconds compared before and after a moment: a jump is sudden, and it lasts
WANDER = 21  # half seconds, whose median frequency is the line's own and not that of a jump
SUDDEN = 5.0  # times the scatter on both sides, in power; a steady turning gives about 1
LEAST = 0.2  # radians; a load that switches may turn a harmonic by less
FLAT_HZ = 0.15  # the reference takes a second over a jump, and that misfit is flat so far out


def with_jumps(reference: Reference, record: Record) -> Reference:
    """The reference, with the jumps of its loudest harmonic."""
    k = max(reference.voices, key=lambda harmonic: harmonic.snr * harmonic.used).k
    times = _turns(record.spectrum, record, Course(0, k, reference), plain=True)
    return replace(reference, jumps=tuple(times)) if times else reference


def in_pieces(
    found: Census, verdict: Verdict, known: Sequence[Course]
) -> tuple[Course, Verdict] | None:
    """A line cut and judged anew, if it is likelier as a tone whose phase jumps.

    A resonance turns as suddenly here and there, but does not hold still in between.
    """
    record, span, best, odds = found.record, found.record.span, verdict.account, found.bar.odds
    excess, middle = best.shape.excess.sum(), best.course.fixed()
    if not best.shape.varies or excess < CELL_POWER * span.duration or middle.centre < 1 / SIDES[1]:
        return None
    if not (times := _turns(found.rest, record, best.course, plain=False)):
        return None
    reach = best.course.sweep / 2 + best.shape.width
    cut = found.cut(found.rest, middle, reach, np.sqrt(2 * excess))
    joins, breaks = (tuple(sorted({*each, *times})) for each in (record.joins, record.breaks))
    joined = replace(cut, record=replace(record, joins=joins, breaks=breaks))
    tone = joined.account(middle, reach)
    if not tone.shape.coherent or tone.cost + odds > cut.account(best.course, 0).cost + best.price:
        return None
    turn, at = tone.turn * cut.turn(tone.course).conj(), cut.band.times.searchsorted(times)
    jumps = tuple(np.compress(np.abs(turn[at] - turn[at - 1]) > LEAST, times).tolist())
    return middle, replace(judged(joined, tone.course, span.bin_hz, odds, known), jumps=jumps)


def _turns(spectrum: Spectrum, record: Record, course: Course, plain: bool) -> list[float]:
    """The times at which a line turns but keeps its size; only the `plain` ones, or all."""
    band, times = record.span.wide(course.sweep), np.arange(0.25, record.span.duration, 0.5)
    hz = np.interp(band.times, times, ndimage.median_filter(course.frequency(times), WANDER))
    series = band.cut(spectrum, course.centre, 2 * np.pi * band.step * np.cumsum(hz))
    # A loud line's jump may have been gated as a glitch, so the gaps are closed up.
    heard = band.noise > 0.25
    series, times = series[heard] / band.weight[heard], band.times[heard]

    def sides(values: np.ndarray, seconds: float) -> np.ndarray:
        """The means before and after each point."""
        n = round(seconds / band.step) | 1
        means = ndimage.uniform_filter1d(values, n)
        return np.array([np.roll(means, lag) for lag in (n // 2 + 1, -(n // 2) - 1)])

    near, (before, after) = (sides(series, seconds) for seconds in SIDES)
    scatter = sides(power(series), SIDES[1]).sum(axis=0) - power(before) - power(after)
    scatter = np.maximum(scatter, (np.abs(after) - np.abs(before)) ** 2)
    if plain:
        scatter = SUDDEN * scatter.clip(np.median(scatter))
    first, last = sides(times, SIDES[0])
    scatter *= ((last - first) / np.median(last - first)) ** 2
    step = np.minimum(power(near[1] - near[0]), power(after - before))
    turned = step > np.maximum(scatter, LEAST**2 * power(after))
    turned &= step == ndimage.maximum_filter1d(step, 2 * round(SIDES[1] / band.step) + 1)
    turned &= np.equal(*np.searchsorted(course.breaks(record), [first, last])) & (first < last)
    return list(((first + last)[turned] / 2).tolist())


def splash(
    found: Census, lines: Iterable[Line], hz: np.ndarray | float, width: float = 0.0
) -> np.ndarray | float:
    """The most power that the jumps of some lines may put within `width` about some frequencies.

    The skirts of one jump fall as 1/Δν. Jumps at even intervals add up to ripples and teeth.
    """
    seconds, most = found.record.span.duration, 0.0
    for line in (line for line in lines if line.jumps):
        apart = np.maximum(np.abs(hz - line.frequency) - (width + line.course.sweep) / 2, FLAT_HZ)
        one = line.total_snr**2 * found.floor(line.frequency) / (2 * np.pi * apart * seconds) ** 2
        count = len(line.jumps)
        most += one / found.floor(hz) * count * (count + 2 * (found.bar.odds + width * seconds))
    return most
