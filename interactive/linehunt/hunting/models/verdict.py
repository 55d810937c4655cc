"""What kind of line the winner of a contest makes.

Removing a line that does not follow the supply is the worst mistake. So winning is not enough for
the verdict "locked": the winner must also pass every check in `checks`. Only another channel, in
which the same q has passed them, can lift a doubt (see `lending`).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.phase import PhaseModel
from . import reasons
from .checks import MARGIN, doubt_about_lock, frames_alike
from .locked import FORETOLD
from .reasons import Odds, Reason
from .trial import ModelFit, Trial, cheapest
from .wandering import share_from_supply

PARTLY = 0.1  # of a path's wander: if the supply explains more, the path is no evidence against it


@dataclass(frozen=True, eq=False)
class Verdict:
    """The fit that stands, the `kind` of line that it makes, and why.

    `line_odds` are the log odds that a member of its cluster needs to be a line in its own right.
    """

    fit: ModelFit
    kind: str
    reason: Reason
    line_odds: float

    @property
    def under(self) -> tuple[PhaseModel, ...]:
        """The signals that were found hidden under the line."""
        members = self.fit.data.members
        return tuple(member.phase_model for member in members if member.log_odds is not None)

    @property
    def lines_under(self) -> tuple[PhaseModel, ...]:
        """Those of them that are lines in their own right."""
        members = self.fit.data.members
        return tuple(x.phase_model for x in members if (x.log_odds or 0) > self.line_odds)

    def series_to_take_out(self) -> np.ndarray:
        """The line and what is hidden under it, less the lines that are yet to be judged."""
        series = self.fit.surplus()
        for member in self.fit.data.members:
            if member.log_odds is not None and member.log_odds <= self.line_odds:
                series = series + member.series
        return series


def decide(trial: Trial, fits: Sequence[ModelFit]) -> Verdict:
    """The verdict on a candidate, from all the fits that competed for it."""
    instrumental = [fit for fit in fits if not fit.template]
    winner = cheapest(fits)
    if winner.template:
        odds = Odds(cheapest(instrumental).cost - winner.cost)
        reason = Reason(reasons.TEMPLATE, {"name": winner.template, "odds": odds})
        return Verdict(winner, "steady", reason, trial.line_odds)
    fit, kind, reason = _decide(trial, instrumental)
    return Verdict(fit, kind, reason, trial.line_odds)


def _decide(trial: Trial, fits: Sequence[ModelFit]) -> tuple[ModelFit, str, Reason]:
    in_supplys_frame = [fit for fit in fits if fit.follows_supply]
    in_clocks_frame = [fit for fit in fits if not fit.follows_supply]
    if not in_clocks_frame:
        assert trial.start.reference
        alone = max(trial.start.reference.weights.values()) == 1
        return cheapest(fits), "harmonic", Reason(reasons.ALONE if alone else reasons.AGREES)
    if not in_supplys_frame:
        clock = cheapest(fits)
        return clock, "steady", Reason(reasons.NO_SUPPLY, {"manner": reasons.manner(clock)})

    supply = cheapest(in_supplys_frame)
    clock = cheapest(in_clocks_frame)
    log_odds = clock.cost - supply.cost
    if log_odds < -MARGIN:
        if (share := share_from_supply(clock)) > PARTLY:
            return clock, "unsure", Reason(reasons.PARTLY, {"share": share})
        values = {"manner": reasons.manner(clock), "odds": Odds(-log_odds)}
        return clock, "steady", Reason(reasons.STEADY, values)

    start = trial.start
    if trial.foretold and start.reference and abs(start.q) % 1 == 0:
        if not start.is_folded:
            harmonic = cheapest(fit for fit in fits if fit.phase_model is start)
            return harmonic, "harmonic", Reason(reasons.HARMONIC)
        log_odds -= FORETOLD  # round frequencies fall on folded harmonics too often

    doubt = frames_alike(supply, fits)
    if doubt is None and log_odds <= MARGIN:
        doubt = _close_call(supply, clock, log_odds)
    if doubt is None:
        doubt = doubt_about_lock(supply, fits)
    if doubt is None:
        values = {"odds": Odds(log_odds), "rival": reasons.name(clock)}
        return supply, "locked", Reason(reasons.LOCKED, values)
    if (log_odds > 0 or trial.foretold) and not supply.phase_model.is_folded:
        return supply, "unsure", doubt
    return clock, "unsure", doubt


def _close_call(supply: ModelFit, clock: ModelFit, log_odds: float) -> Reason:
    leader, rival = (supply, clock) if log_odds > 0 else (clock, supply)
    values = {
        "leader": reasons.name(leader),
        "rival": reasons.name(rival),
        "odds": Odds(abs(log_odds)),
        "needed": Odds(MARGIN),
    }
    return Reason(reasons.CLOSE, values)
