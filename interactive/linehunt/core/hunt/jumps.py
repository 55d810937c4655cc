"""A line jumps where it is switched, where epochs were joined, and where samples were lost."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..record.baseband import RATE, Baseband, power
from ..record.record import Record
from ..record.window import levels
from ..supply.reference import Reference
from .accounts import Account, Cut
from .census import Census
from .course import Course
from .measure import CELL_POWER
from .shape import COHERENT, Shape
from .steps import SIDE, steps
from .verdict import Verdict, judged

OFTEN = 30.0  # seconds between jumps, below which shorter sides are tried too
WANDER = 21  # half seconds, whose median frequency is the grid's own and not that of a jump
SUDDEN = 5.0  # times the scatter on both sides, for a jump that no likelihood confirms
LEAST = 0.2  # radians; a load that switches may turn a harmonic by less


def with_jumps(reference: Reference, record: Record) -> Reference:
    """The reference, with the times at which the loudest harmonic turns but keeps its size."""
    k = max(reference.voices, key=lambda harmonic: harmonic.snr * harmonic.used).k
    (times, hz), sweep = reference.sampled, k * np.ptp(reference.range)
    hz = k * ndimage.median_filter(hz, WANDER)

    def found(band: Baseband, side: float) -> tuple[float, ...]:
        phase = 2 * np.pi * band.step * np.cumsum(np.interp(band.times, times, hz))
        series = band.cut(record.spectrum, k * reference.mains, phase)
        at, before, after, sudden, _ = steps(band, series, record.breaks, side, calm=0.5)
        turns = power(after - before) > SUDDEN * (np.abs(after) - np.abs(before)) ** 2
        return tuple(at[turns & (sudden > SUDDEN) & _large(after - before, series)].tolist())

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
    span, best, odds = found.record.span, verdict.account, found.bar.odds
    excess, middle = best.shape.excess.sum(), best.course.fixed()
    side = max(SIDE, 4 * CELL_POWER * span.duration / excess)
    skirts = best.shape.skirted or not best.shape.coherent or verdict.under
    if not skirts or side > span.duration / 8:
        return None
    if side * middle.centre < 1:  # too slow to have a phase within a side
        return None
    reach = best.course.sweep / 2 + best.shape.width
    cut = found.cut(found.rest, middle, reach + 1 / side, np.sqrt(2 * excess))
    band, smooth = cut.band, cut.account(best.course, 0, price=best.price)
    harmonic = verdict.kind == "harmonic"
    if harmonic:  # its course is not searched for
        reach = 0.0
    if not (parted := _parted(cut, smooth, side, reach)):
        return None
    if cut.reference and not harmonic:  # until its jumps are known, either frame may seem its own
        other = _parted(cut, cut.account(cut.rival(middle), 0), side, reach)
        parted = other if other and other.cost < parted.cost else parted
    times, joined, tone, level, rest, cost = parted
    if smooth.cost - cost < odds or rest.excess.sum() > (1 - COHERENT) * tone.shape.excess.sum():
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
    if (whole := cut.account(tone.course, reach)).cost < tone.cost:  # it keeps its phase
        tone = whole
    else:
        cut = replace(cut, record=joined)
    stepped = replace(cut, steps=times)
    anew = judged(stepped, tone.course, min(reach, span.bin_hz), odds, sure=harmonic)
    return middle, replace(
        anew,
        account=cut.account(anew.account.course, 0, price=anew.account.price),
        reason=f"{anew.reason}; its size or phase jumps",
        jumps=jumps,
        under=left.under,
        lines_under=left.lines_under,
        taken=band.slowed(own + left.taken, band),  # faded, as a cut is
    )


class _Parted(NamedTuple):
    times: tuple[float, ...]
    record: Record  # with those times as joins
    tone: Account
    level: np.ndarray  # of the tone's piece, at each point
    rest: Shape
    cost: float


def _parted(cut: Cut, smooth: Account, side: float, reach: float) -> _Parted | None:
    """A line as a tone in the frame of a `smooth` account, between the steps that it has there."""
    band, record = cut.band, cut.record
    at, before, after, *_ = steps(band, smooth.shape.series, smooth.course.breaks(record), side)
    if not (times := tuple(at[_large(after - before, cut.series)].tolist())):
        return None
    joins, breaks = (tuple(sorted(each + times)) for each in (record.joins, record.breaks))
    record = replace(record, joins=joins, breaks=breaks)
    tone = replace(cut, record=record).account(smooth.course.fixed(), reach)
    level = levels(band, tone.shape.series, joins)
    rest = Shape(band, tone.shape.series - band.weight * level)
    # A piece has a size as well as a phase.
    return _Parted(times, record, tone, level, rest, rest.cost + 2 * tone.price)


def _large(changes: np.ndarray, series: np.ndarray) -> np.ndarray:
    return power(changes) > LEAST**2 * power(series).mean()
