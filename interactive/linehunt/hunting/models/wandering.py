"""The model of a line that wanders on a path of its own, as a machine's speed does.

`paths` finds the path. Here it is fitted as it is, and smoothed to fewer knots, which cost less.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.baseband import power
from ...core.phase import PhaseModel
from ..ridge import Ridge
from . import cluster
from .cluster.model import with_hidden_members
from .drifting import DRIFT, KNOT, fit_path, path_through
from .fitting import fit_phase, locked_at
from .paths import path_from_phase, path_from_ridge
from .simple import fit_fixed_models
from .trial import ModelFit, Trial, cheapest, comparable

KNOT_COUNTS = (2, 5, 17, 65)  # to which a path is smoothed
RETRACES = 0.8  # of a path's wander: if the supply explains so much, the path is not its own
CELLS = 64  # in which a path is compared with the supply's
SURE_POWER = 10.0  # at a point of a path; with more, its frequency is known no better


def fit(trial: Trial, rivals: Sequence[ModelFit]) -> list[ModelFit]:
    """The line along its own path, if it has one."""
    leader = cheapest(rivals)
    if trial.foretold and (leader.follows_supply or not trial.both_frames):
        return []
    path = path_from_phase(trial, leader) or path_from_ridge(trial, leader)
    if path is None:
        return []
    along = trial_along(trial, path, leader.profile.width, math.sqrt(2 * leader.profile.total))
    anchor = cheapest(rival for rival in rivals if rival.data is trial.data)
    again = fit_phase(anchor.model, along.data, anchor.phase_model)
    return fit_along(replace(along, data=comparable(along.data, anchor, again.misfit)), path)


def trial_along(trial: Trial, path: Ridge, width: float, snr: float) -> Trial:
    """A trial on a band that holds a path, in that path's frame."""
    frame = PhaseModel(times=path.times, own=path.hz)
    raw = trial.whitened.demodulate(frame, width, snr)
    reach = raw.band.span.bin_hz
    return cluster.open_trial(replace(trial, raw=raw, start=frame, reach=reach, both_frames=True))


def fit_along(trial: Trial, path: Ridge) -> list[ModelFit]:
    """The fits of a path and of the fixed lines through it, and again with what lies under it."""

    def refit(each: Trial) -> list[ModelFit]:
        fixed = replace(each, start=PhaseModel(each.start.centre), reach=each.extent)
        fits = fit_fixed_models(fixed)
        return fits + _fit_paths(each, path, cheapest(fits))

    fits = refit(trial)
    return fits + with_hidden_members(trial, cheapest(fits), refit)


def _fit_paths(trial: Trial, path: Ridge, fixed: ModelFit) -> list[ModelFit]:
    """The path as it was found, and smoothed in either frame."""
    data = trial.data
    duration = data.band.span.duration
    weights = weights_along(path, data.band.times, data.band.coverage)
    counts = [count for count in KNOT_COUNTS if count == 2 or count < len(path.times) / 2]
    choices = [(PhaseModel(), count) for count in counts]

    # A line of the supply may drift from stretch to stretch, but no faster.
    stretches = len(data.record.stretches)
    if data.reference and (stretches > 1 or not fixed.follows_supply):
        supply = locked_at(float(np.average(path.hz, weights=weights)), data.reference)
        choices += [(supply, count) for count in counts if count <= 2 * stretches]

    widest_reach = 2 * fixed.profile.width + 4 / duration
    fits = []
    for frame, count in choices:
        knots = np.linspace(0, duration, count)
        guess, scatter = path_through(frame, path.times, path.hz, weights, knots)
        model = "drifting" if count == 2 else "wandering"
        fits.append(fit_path(model, data, guess, min(2 * scatter, widest_reach)))
    # Neighbouring points of a path share their data, so each counts as half a knot.
    price = DRIFT + KNOT * len(path.times) / 2 + path.price
    fits.append(fit_phase("wandering", data, trial.start, 4 / duration, price=price))
    # So free a model would win for every line of the supply whose phase is a little unsteady.
    fits = [each for each in fits if share_from_supply(each) < RETRACES]
    # Each fit holds several long series, and only the best in each frame can decide the verdict.
    in_supply_frame = [each for each in fits if each.follows_supply]
    in_clock_frame = [each for each in fits if not each.follows_supply]
    return [cheapest(frame) for frame in (in_clock_frame, in_supply_frame) if frame]


def share_from_supply(fit: ModelFit) -> float:
    """The share of a wandering line's changes in frequency that the supply's wander explains."""
    data, path = fit.data, fit.phase_model
    if fit.knots <= 2 or fit.follows_supply or not data.reference:
        return 0.0
    # A moment counts by the line's power then: the path means nothing while the line is off.
    cells = np.arange(CELLS) * data.band.size // CELLS
    weights = power(np.add.reduceat(fit.profile.series, cells)) + 1e-30
    times = data.band.times[cells + data.band.size // (2 * CELLS)]
    hz = path.frequency(times)
    supply_hz = data.reference.continued_phase(times, 1) / (2 * np.pi)
    locked_hz = supply_hz * np.average(hz, weights=weights) / data.reference.mains
    left = np.cov(hz - locked_hz, aweights=weights, ddof=0)
    return float(1 - left / (np.cov(hz, aweights=weights, ddof=0) + 1e-30))


def weights_along(path: Ridge, times: np.ndarray, coverage: np.ndarray) -> np.ndarray:
    """How much each point of a path counts, given the share of data that there is at `times`."""
    covered = np.interp(path.times, times, coverage).clip(1e-6)
    return covered * (np.minimum(path.power, SURE_POWER) + 1e-3)
