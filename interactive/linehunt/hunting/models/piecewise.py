"""A line jumps where it is switched, where epochs were joined, and where samples were lost."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.phase import PhaseModel
from ...core.record import Record
from ...core.window import piecewise_mean
from ..detections import Detections
from ..measure import CELL_POWER
from ..steps import LEAST, SIDE, find_steps, is_large
from .fitting import Demodulated, ModelFit
from .profile import COHERENT, LineProfile
from .verdict import Verdict, classify


def in_pieces(
    found: Detections, verdict: Verdict, known: Sequence[PhaseModel]
) -> tuple[PhaseModel, Verdict] | None:
    """A line cut and judged anew, if it is likelier as a tone that holds still between jumps.

    Its skirts are then its own, however much they look like neighbours or twins.
    """
    span, best, odds = found.record.span, verdict.account, found.threshold.odds
    excess, middle = best.shape.excess.sum(), best.phase_model.fixed()
    side = max(SIDE, 4 * CELL_POWER * span.duration / excess)
    skirts = best.shape.skirted or not best.shape.coherent or verdict.under
    if not skirts or side > span.duration / 8:
        return None
    if side * middle.centre < 1:  # too slow to have a phase within a side
        return None
    reach = best.phase_model.sweep / 2 + best.shape.width
    cut = found.demodulate(found.rest, middle, reach + 1 / side, np.sqrt(2 * excess))
    band, smooth = cut.band, cut.account(best.phase_model, 0, price=best.price)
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
    changes = np.diff(level * back * cut.turn(tone.phase_model))
    sizes = np.abs(changes[band.times.searchsorted(times) - 1]).tolist()
    least = LEAST * np.abs(level).mean()  # whole pieces show which of the times were noise
    jumps = {time: size for time, size in zip(times, sizes, strict=True) if size > least}
    if not jumps:
        return None

    # Neighbours, and tones under the line, show in what the pieces leave.
    left = classify(replace(cut, series=rest.series * back), middle, 0, odds, known, sure=True)
    own = band.weight * level * back
    cut = replace(cut, series=own + left.cut.series)
    if (whole := cut.account(tone.phase_model, reach)).cost < tone.cost:  # it keeps its phase
        tone = whole
    else:
        cut = replace(cut, record=joined)
    stepped = replace(cut, steps=times)
    anew = classify(stepped, tone.phase_model, min(reach, span.bin_hz), odds, sure=harmonic)
    return middle, replace(
        anew,
        account=cut.account(anew.account.phase_model, 0, price=anew.account.price),
        reason=f"{anew.reason}; its size or phase jumps",
        jumps=jumps,
        under=left.under,
        lines_under=left.lines_under,
        taken=band.downsample(own + left.taken, band),  # faded, as a cut is
    )


class _Parted(NamedTuple):
    times: tuple[float, ...]
    record: Record  # with those times as joins
    tone: ModelFit
    level: np.ndarray  # of the tone's piece, at each point
    rest: LineProfile
    cost: float


def _parted(cut: Demodulated, smooth: ModelFit, side: float, reach: float) -> _Parted | None:
    """A line as a tone in the frame of a `smooth` account, between the steps that it has there."""
    band, record = cut.band, cut.record
    at, before, after, *_ = find_steps(
        band, smooth.shape.series, smooth.phase_model.breaks(record), side
    )
    if not (times := tuple(at[is_large(after - before, cut.series)].tolist())):
        return None
    joins, breaks = (tuple(sorted(each + times)) for each in (record.joins, record.breaks))
    record = replace(record, joins=joins, breaks=breaks)
    tone = replace(cut, record=record).account(smooth.phase_model.fixed(), reach)
    level = piecewise_mean(band, tone.shape.series, joins)
    rest = LineProfile(band, tone.shape.series - band.weight * level)
    # A piece has a size as well as a phase.
    return _Parted(times, record, tone, level, rest, rest.cost + 2 * tone.price)
