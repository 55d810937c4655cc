"""Why a line got its verdict. A reason keeps its figures as numbers, and is put in words last."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from .trial import ModelFit

AGREES = "a harmonic that agrees with the others"
ALONE = "the one harmonic from which the reference was made"
HARMONIC = "a harmonic of the supply"
FOLDED = "a harmonic beyond Nyquist, folded back by the sampling"
NO_SUPPLY = "{manner}; there is no supply to compare it with"
STEADY = "{manner}: that is {odds} times as likely as that it follows the supply"
LOCKED = "follows the supply: that is {odds} times as likely as {rival}"
TEMPLATE = "matches the template {name}: that is {odds} times as likely as an instrumental line"
TOO_ALIKE = (
    "the supply wandered too little to tell: a line that follows it would differ from a steady "
    "tone by only {radians:.1f} rad"
)
TOO_BROAD = (
    "the supply wandered too little to tell: it would move this line by {sweep:.2g} Hz, and the "
    "line is {width:.2g} Hz wide"
)
CLOSE = (
    "neither frame wins clearly: {leader} is {odds} times as likely as {rival}, and a verdict "
    "needs {needed}"
)
NO_SHARPER = "neither frame wins clearly: its peak is no higher in the supply's frame"
STRAYS = (
    "follows the supply only loosely: it is {width:.2g} Hz wide in that frame, and a line that can "
    "be subtracted is under {slow:g} Hz"
)
TOO_WEAK = "neither frame wins clearly: it is too faint to pay for the numbers that were fitted"
Q_DRIFTS = "neither frame wins clearly: it follows the supply only if its q drifts within a stretch"
PARTLY = "neither frame wins clearly: the supply explains {share:.0%} of its wander"
IN_SKIRTS = "lies in the skirts of a louder line at {hz:.2f} Hz, which mislead"
TOO_FAINT = "too faint to judge alone"
LENT = "follows the supply in channel {channel}, and shows at the same q here"
JUMPS = "; its size or phase jumps"


@dataclass(frozen=True)
class Odds:
    """Odds, kept as their natural logarithm since they may be astronomical."""

    log: float

    def __str__(self) -> str:
        if self.log < math.log(100):
            return f"{math.exp(self.log):.3g}" if self.log > 2 else f"{math.exp(self.log):.1f}"
        if self.log < math.log(1e6):
            return f"{float(f'{math.exp(self.log):.2g}'):,.0f}"
        return f"10^{self.log / math.log(10):.0f}"


@dataclass(frozen=True)
class Reason:
    """One of the sentences above, and the values that it quotes."""

    sentence: str
    values: Mapping[str, object] = field(default_factory=dict)

    def __str__(self) -> str:
        return self.sentence.format_map(self.values)


def manner(fit: ModelFit) -> str:
    """How a line behaves that does not follow the supply."""
    if fit.knots > 2:
        return "wanders on its own"
    if fit.knots == 2:
        return "drifts on its own"
    if fit.profile.excess[0] > fit.profile.total / 2:
        return "keeps the clock's time"
    return "stays in place, but is broad or comes and goes"


def name(fit: ModelFit) -> str:
    """A fit as a noun."""
    if fit.follows_supply:
        return "a line of the supply"
    if fit.knots > 2:
        return "a wander of its own"
    if fit.knots == 2:
        return "a drift of its own"
    if fit.model == "resonance":
        return "a resonance"
    return "a steady tone"
