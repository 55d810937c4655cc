"""The model of a line that holds still between jumps in its size or its phase.

A line jumps where it is switched, where epochs were joined, and where samples were lost. Its skirts
are then its own, however much they look like neighbours or twins.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.baseband import Baseband, power
from ...core.phase import PhaseModel
from ...core.record import Record
from ...core.window import piecewise_mean
from ..steps import LEAST, find_steps, is_large, side_for
from . import cluster, drifting
from .cluster.model import with_hidden_members
from .demodulated import Demodulated
from .fitting import fit_phase, in_other_frame, price_of_pieces
from .profile import COHERENT, LineProfile
from .simple import fit_fixed_models
from .trial import ModelFit, Trial, cheapest, comparable

SIDE_POWER = 20.0  # SNR²/2 that a line must have on each side of a step, for the step to show
NARROW = 0.005  # turns that a line's width makes in a side
CALM = 0.25  # of the moments, which show how much a line usually changes
BY_CHANCE = 0.05  # that a resonance is searched for steps all the same
FEWEST_SIDES = 8  # in the record, or there is no telling a step from a slow change


class _Pieces(NamedTuple):
    """A line as a constant amplitude in each piece."""

    times: tuple[float, ...]  # of the steps
    fit: ModelFit  # whose record has those times as joins
    level: np.ndarray  # the constant of each point's piece, in the fit's frame
    rest: LineProfile  # what those leave

    @property
    def cost(self) -> float:
        return self.rest.cost + 2 * self.fit.price  # a piece has a size as well as a phase


def fit(trial: Trial, rivals: Sequence[ModelFit]) -> list[ModelFit]:
    """The line in pieces, in each frame, if it has steps and holds still between them."""
    # The lobes of a switched line look like a cluster, so it starts from the line as a whole.
    leader = cheapest(rival for rival in rivals if rival.data is trial.data)
    profile, span = leader.profile, trial.data.band.span
    if profile.coherent and not profile.skirted:
        return []
    middle = leader.phase_model.fixed()
    side = max(side_for(span.duration), SIDE_POWER * span.duration / profile.total)
    too_slow = side * middle.centre < 1  # to have a phase within a side
    if side > span.duration / FEWEST_SIDES or too_slow:
        return []
    # A line that is wider may step so often that it has no calm times to compare with.
    is_narrow = profile.width * side < NARROW
    if is_narrow and _changes_evenly(trial.raw.band, trial.raw.series * leader.turn, side):
        return []

    reach = leader.phase_model.sweep / 2 + profile.width
    raw = trial.whitened.demodulate(middle, reach + 1 / side, math.sqrt(2 * profile.total))
    if trial.foretold and middle is trial.start:
        reach = 0.0
    pieces = _best_pieces(trial, raw, leader.phase_model, side, reach)
    if pieces is None or pieces.rest.total > (1 - COHERENT) * pieces.fit.profile.total:
        return []
    jumps = _jumps(raw, pieces)
    if not jumps:
        return []

    data = _with_others_aside(trial, raw, pieces)
    data = comparable(data, leader, fit_phase(leader.model, data, leader.phase_model).misfit)
    start = pieces.fit.phase_model
    trial = replace(trial, raw=raw, start=start, reach=min(reach, span.bin_hz))
    fits = []
    with_phase_kept, with_phase_free = raw.record, pieces.fit.data.record
    for record in (with_phase_kept, with_phase_free):
        trial = replace(trial, data=replace(data, record=record))
        simple = fit_fixed_models(trial)
        simple += drifting.fit(trial, simple)
        fits += [_with_free_sizes(each, pieces.times, jumps) for each in simple]
    return fits


def _changes_evenly(band: Baseband, series: np.ndarray, side: float) -> bool:
    """A quick look at a line: is no change larger than its calm times would give by chance?

    A resonance has the same skirts as a line with steps, but makes them at all times alike.
    """
    starts = np.arange(0, band.size, max(round(side / band.step), 1))
    weights = np.add.reduceat(band.weight, starts)
    has_data = weights > weights.max() / 2
    means = np.add.reduceat(series, starts)[has_data] / weights[has_data]
    changes = power(means[2:] - means[:-2])  # a step may lie within the block between the two
    if len(changes) < FEWEST_SIDES:
        return False
    # Random changes have powers that are distributed exponentially.
    usual = np.quantile(changes, CALM) / -math.log(1 - CALM)
    return bool(changes.max() < usual * math.log(len(changes) / BY_CHANCE))


def _best_pieces(
    trial: Trial, raw: Demodulated, phase_model: PhaseModel, side: float, reach: float
) -> _Pieces | None:
    """The pieces in the leader's frame or the other. Until they are known, either may seem best."""
    pieces = _pieces_in(raw, phase_model, side, reach)
    if pieces and raw.reference and reach and trial.both_frames:
        other = _pieces_in(raw, in_other_frame(raw.frame, raw.reference), side, reach)
        if other and other.cost < pieces.cost:
            return other
    return pieces


def _pieces_in(
    raw: Demodulated, phase_model: PhaseModel, side: float, reach: float
) -> _Pieces | None:
    """A line as constants between the steps that it has in one frame."""
    band = raw.band
    smooth = fit_phase("tone", raw, phase_model)
    steps = find_steps(band, smooth.profile.series, phase_model.breaks(raw.record), side)
    times = tuple(steps.times[is_large(steps.after - steps.before, raw.series)].tolist())
    if not times:
        return None
    record = _joined_at(raw.record, times)
    joined = fit_phase("piecewise", replace(raw, record=record), phase_model.fixed(), reach)
    level = piecewise_mean(band, joined.profile.series, record.joins)
    rest = LineProfile(band, joined.profile.series - band.weight * level)
    return _Pieces(times, joined, level, rest)


def _joined_at(record: Record, times: tuple[float, ...]) -> Record:
    """A record in which every line's phase may also jump at these times."""
    joins = tuple(sorted(record.joins + times))
    return replace(record, joins=joins, breaks=tuple(sorted(record.breaks + times)))


def _jumps(raw: Demodulated, pieces: _Pieces) -> dict[float, float]:
    """The size of the jump at each time. Whole pieces show which of the times were noise."""
    with_their_phases = pieces.level * pieces.fit.turn.conj() * raw.turn(pieces.fit.phase_model)
    changes = np.abs(np.diff(with_their_phases))
    sizes = changes[raw.band.times.searchsorted(pieces.times) - 1].tolist()
    least = LEAST * np.abs(pieces.level).mean()
    return {time: size for time, size in zip(pieces.times, sizes, strict=True) if size > least}


def _with_others_aside(trial: Trial, raw: Demodulated, pieces: _Pieces) -> Demodulated:
    """The series without the line's cluster, which shows in what the pieces leave."""
    back = pieces.fit.turn.conj()
    rest = replace(raw, series=pieces.rest.series * back)
    left = cluster.open_trial(replace(trial, raw=rest, start=raw.frame, reach=0.0))

    def in_place(each: Trial) -> list[ModelFit]:
        return [fit_phase("tone", each.data, raw.frame)]

    fits = in_place(left)
    fits += with_hidden_members(left, fits[0], in_place)
    data = fits[-1].data
    return replace(data, series=data.series + raw.band.weight * pieces.level * back)


def _with_free_sizes(
    simple: ModelFit, times: tuple[float, ...], jumps: dict[float, float]
) -> ModelFit:
    """A fit in which the line has a size of its own between some times."""
    band, series = simple.data.band, simple.profile.series
    level, mean = piecewise_mean(band, series, times), band.mean(series)
    size = (level * mean.conj()).real / (power(mean) + 1e-30)
    evened = LineProfile(band, series - band.weight * (size - 1) * mean)
    price = simple.price + price_of_pieces(evened, len(times))
    return replace(simple, model="piecewise", misfit=evened.cost, price=price, jumps=jumps)
