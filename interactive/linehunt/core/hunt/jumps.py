"""A line jumps where it is switched, where epochs were joined, and where samples were lost."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..record.baseband import RATE, Baseband, power
from ..record.record import Record
from ..supply.reference import Reference
from .accounts import parted
from .census import Census
from .course import Course
from .measure import CELL_POWER
from .shape import COHERENT, Shape
from .verdict import Verdict, judged

SIDE = 0.75  # seconds compared before and after a moment, for a line that is loud in them
OFTEN = 30.0  # seconds between jumps, below which shorter sides are tried too
WANDER = 21  # half seconds, whose median frequency is the grid's own and not that of a jump
SUDDEN = 5.0  # times the scatter on both sides, in power; a steady turning gives about 1
SKIRTS = 5  # the ring, some five bins out, that slow changes do not reach and a jump does
LEAST = 0.2  # radians; a load that switches may turn a harmonic by less


def with_jumps(reference: Reference, record: Record) -> Reference:
    """The reference, with the times at which the loudest harmonic turns but keeps its size."""
    k = max(reference.voices, key=lambda harmonic: harmonic.snr * harmonic.used).k
    (times, hz), sweep = reference.sampled, k * np.ptp(reference.range)
    hz = k * ndimage.median_filter(hz, WANDER)

    def found(band: Baseband, side: float) -> tuple[float, ...]:
        phase = 2 * np.pi * band.step * np.cumsum(np.interp(band.times, times, hz))
        series = band.cut(record.spectrum, k * reference.mains, phase)
        return _jumps(band, series, record.breaks, side, plain_turns=True)

    jumps = found(record.span.wide(sweep), SIDE)
    if len(jumps) * OFTEN > record.span.duration:  # most may hide in the sides of others
        jumps = max(jumps, found(record.span.wide(sweep + 2 * RATE), SIDE / 2), key=len)
    return replace(reference, jumps=jumps) if jumps else reference


def in_pieces(
    found: Census, verdict: Verdict, known: Sequence[Course]
) -> tuple[Course, Verdict] | None:
    """A line cut and judged anew, if it is likelier as a tone that holds still between jumps.

    Its skirts are then its own, however much they look like neighbours or twins.
    """
    record, span, best, odds = found.record, found.record.span, verdict.account, found.bar.odds
    excess, middle = best.shape.excess.sum(), best.course.fixed()
    side = max(SIDE, 4 * CELL_POWER * span.duration / excess)
    skirts = any(best.shape.levels[SKIRTS:] > 1) or not best.shape.coherent or verdict.under
    if not skirts or side > span.duration / 8:
        return None
    if side * middle.centre < 1:  # too slow to have a phase within a side
        return None
    reach = best.course.sweep / 2 + best.shape.width
    cut = found.cut(found.rest, middle, reach + 1 / side, np.sqrt(2 * excess))
    band, smooth = cut.band, cut.account(best.course, 0, price=best.price)
    if not (times := _jumps(band, smooth.shape.series, best.course.breaks(record), side)):
        return None
    joins, breaks = (tuple(sorted(each + times)) for each in (record.joins, record.breaks))
    joined = replace(cut, record=replace(record, joins=joins, breaks=breaks))
    tone, (piece, _) = joined.account(middle, reach), parted(band, joins)
    level = piece.mean(band.weight * tone.shape.series, band.weight**2)
    rest = Shape(band, tone.shape.series - band.weight * level)
    gain = smooth.cost - rest.cost - 2 * tone.price  # a piece has a size as well as a phase
    if gain < odds or rest.excess.sum() > (1 - COHERENT) * tone.shape.excess.sum():
        return None
    back = tone.turn.conj()
    changes = np.diff(level * back * cut.turn(tone.course))
    sizes = np.abs(changes[band.times.searchsorted(times) - 1]).tolist()
    least = LEAST * np.abs(level).mean()  # whole pieces show which of the times were noise
    jumps = {time: size for time, size in zip(times, sizes, strict=True) if size > least}
    if not jumps:
        return None

    # Neighbours, and tones under the line, show in what the pieces leave.
    left = judged(replace(cut, series=rest.series * back), middle, 0, odds, known, sure=True)
    own = band.weight * level * back
    cut = replace(cut, series=own + left.cut.series)
    if (whole := cut.account(middle, reach)).cost < tone.cost:  # it keeps its phase
        tone = whole
    else:
        cut = replace(cut, record=joined.record)
    anew = judged(cut, tone.course, span.bin_hz, odds, jumps=jumps)
    return middle, replace(
        anew,
        reason=f"{anew.reason}; its size or phase jumps",
        under=left.under,
        lines_under=left.lines_under,
        taken=band.slowed(own + left.taken, band),  # faded, as a cut is
    )


def _jumps(
    band: Baseband,
    series: np.ndarray,
    breaks: Sequence[float],
    side: float,
    plain_turns: bool = False,
) -> tuple[float, ...]:
    """When, other than at `breaks`, a series changes suddenly and for `side` seconds."""
    heard = band.noise > 0.25  # a loud line's jump may have been gated as a glitch
    series, times = series[heard] / band.weight[heard], band.times[heard]

    def sides(values: np.ndarray, seconds: float) -> np.ndarray:
        """The means before and after each point."""
        n = round(seconds / band.step) | 1
        means = ndimage.uniform_filter1d(values, n)
        return np.array([np.roll(means, lag) for lag in (n // 2 + 1, -(n // 2) - 1)])

    (before, after), (first, last) = sides(series, side), sides(times, side / 3)
    step = np.minimum(power(np.subtract(*sides(series, side / 3))), power(after - before))
    scatter = sides(power(series), side).sum(axis=0) - power(before) - power(after)
    # Most moments may lie beside a jump; but no likelihood confirms the plain ones.
    scatter = scatter.clip(np.quantile(scatter, 0.5 if plain_turns else 0.25))
    if plain_turns:
        scatter = SUDDEN * np.maximum(scatter, (np.abs(after) - np.abs(before)) ** 2)
    scatter *= ((last - first) / np.median(last - first)) ** 2  # a line turns on through a gap
    jumps = step > np.maximum(scatter, LEAST**2 * power(series).mean())
    jumps &= step == ndimage.maximum_filter1d(step, 2 * round(side / band.step) + 1)
    jumps &= np.equal(*np.searchsorted(breaks, [first, last])) & (first < last)
    return tuple(((first + last)[jumps] / 2).tolist())
