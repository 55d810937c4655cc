"""Does a line follow the supply? Removing one that does not is the worst mistake."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import fft

from ...core.baseband import TAPER, Baseband, Span
from ...core.phase import PhaseModel
from ..ridge import Ridge
from .fitting import Demodulated, ModelFit
from .profile import LineProfile
from .under import beneath, fitted

MARGIN = 2.5  # log odds by which one frame must beat the other
FORETOLD = 5.0  # log odds in a harmonic's favour: its frequency is known, and a tone's is not
ALIKE = 0.96  # overlap of the two frames at about a radian of excursion, peak to peak
MOST_UNDER = 4  # tones or lines sought under one line

Skirts = tuple[PhaseModel, np.ndarray, np.ndarray]  # the edges and the levels of a line's shape


@dataclass(frozen=True, eq=False)
class Verdict:
    """The best account of a cut, what kind of line that makes it, and what lies `under` it.

    Some of that are lines in their own right. `taken` is the series of the rest, and of the line.
    `jumps` has the times and the sizes of the line's own, if it holds still between them.
    """

    cut: Demodulated
    account: ModelFit
    kind: str
    reason: str
    under: tuple[PhaseModel, ...]
    lines_under: tuple[PhaseModel, ...]
    taken: np.ndarray
    jumps: Mapping[float, float] = field(default_factory=dict)


def band_for(span: Span, sweep: float, width: float, snr: float) -> Baseband:
    """The narrowest band that holds a line in either frame, its skirts and its surroundings."""
    # Short epochs have many tapers and steep ones, which both spread a line.
    skirts = min(8 * snr * span.bin_hz, 6.0) * (TAPER / span.ramp) ** 1.5
    hz = max(2.5 * sweep + 8 * width, skirts)
    return span.band(1 << max(math.ceil(math.log2(hz / span.bin_hz + 192)), 8))


def classify(
    cut: Demodulated,
    phase_model: PhaseModel,
    reach: float,
    odds: float,
    known: Sequence[PhaseModel] = (),
    path: Ridge | None = None,
    sure: bool = False,
) -> Verdict:
    """Weigh the accounts of a line within `reach` hertz of a course; with no reach, on it.

    What lies under it needs these `odds` to be a line of its own. `known` signals are set aside
    first. A `sure` line is not tried in the other frame. A cut with steps is all its own.
    """
    band = cut.band
    near = phase_model.sweep_in(cut.reference) + reach + 4 / band.span.duration
    shape = LineProfile(band, cut.series)
    lobes = 4 * len(cut.record.joins) / band.span.duration  # of a line in pieces, no neighbours
    if not cut.steps and (others := shape.neighbours(near + lobes)) is not None:
        shape = LineProfile(band, cut.series - others)
    for signal in known:
        template = band.weight * cut.turn(signal).conj()
        rest = shape
        for _ in range(2):
            rest = LineProfile(band, shape.series - fitted(rest, shape.series, template))
        # A folded harmonic is only expected, and must not carry off a part of the line.
        if not signal.reference or rest.odds_over(shape, signal.sweep + 2 * near) > odds:
            shape = rest

    under: list[PhaseModel] = []
    lines, faint = [], np.zeros_like(cut.series)
    while True:
        cut = replace(cut, series=shape.series)
        if not sure:
            accounts = _accounts(cut, phase_model, reach, near, path)
        elif phase_model.breaks(cut.record):
            accounts = [cut.account(phase_model, 0)]
        else:
            accounts = [ModelFit(phase_model, np.ones_like(cut.series), shape, 0)]
        best = min(accounts, key=lambda account: account.cost)
        if cut.steps or len(under) == MOST_UNDER or not (found := beneath(cut, best, near, odds)):
            break
        other, series, its_odds = found
        under.append(other)
        if its_odds > odds:
            lines.append(other)
        else:
            faint += series
        shape = LineProfile(band, cut.series - series)
    decided = best, "harmonic", "a harmonic that agrees with the others"
    if not sure:
        decided = _decided(accounts, cut, foretold=not reach)
    taken = decided[0].shape.surplus() * decided[0].turn.conj() + faint
    return Verdict(cut, *decided, tuple(under), tuple(lines), taken)


def _accounts(
    cut: Demodulated, phase_model: PhaseModel, reach: float, near: float, path: Ridge | None
) -> list[ModelFit]:
    """The fixed accounts, the course's own frame first, and then those that stray."""
    fixed = PhaseModel(phase_model.centre) if path else phase_model
    accounts = [cut.account(fixed, near if path else reach, price=0 if reach else -FORETOLD)]
    if cut.reference:
        accounts.append(cut.account(cut.rival(fixed), near))
    best = min(accounts, key=lambda account: account.cost)
    if path or best.phase_model.reference or best.shape.excess[1:].any():
        accounts += cut.straying(best, path)
    if min(accounts, key=lambda account: account.cost).shape.diffuse:
        accounts[not reach :] = map(cut.centred, accounts[not reach :])
    return accounts


def _decided(
    accounts: list[ModelFit], cut: Demodulated, foretold: bool
) -> tuple[ModelFit, str, str]:
    """The account that stands, the kind of line, and the reason in words."""
    locked, free = ([a for a in accounts if bool(a.phase_model.reference) == is_] for is_ in (1, 0))
    clock = min(free, key=lambda account: account.cost)
    if not cut.reference:
        return clock, "steady", f"{_manner(clock)}; there is no supply to compare it with"
    supply = min(locked, key=lambda account: account.cost)
    odds = clock.cost - supply.cost
    if odds < -MARGIN:
        return clock, "steady", f"{_manner(clock)}: {_scores(clock, supply)}"
    if foretold and accounts[0].phase_model.reference and abs(accounts[0].phase_model.q) % 1 == 0:
        if not accounts[0].phase_model.hz:
            return accounts[0], "harmonic", "a harmonic of the supply"
        odds -= FORETOLD  # round signals fall on folded harmonics too often
    band = supply.shape.band
    between = band.weight * locked[0].turn * free[0].turn.conj()
    best = supply if (odds > 0 or foretold) and not supply.phase_model.hz else clock
    alike = np.abs(fft.fft(between, 2 * band.size)).max() > ALIKE * band.weight.sum()
    sweep, seconds = locked[0].phase_model.sweep, band.span.duration
    epochs = len(cut.record.joins) + len(cut.reference.jumps) + 1
    alike |= np.pi * sweep * seconds / epochs < 1  # a radian in each
    if alike or sweep < 2 * (supply.shape.width - 1 / seconds):
        return best, "unsure", f"the supply wandered too little to tell: {_scores(supply, clock)}"
    # Tones that beat can mimic a wander, but they leave much of their power beside the peak.
    still = free[0].shape
    gained = np.inf if still.diffuse else (supply.shape.peak - still.peak) / supply.shape.levels[3]
    over_noise = supply.shape.excess.sum() - supply.price
    # Within one stretch, a drift in q can do no more than make the clock's case doubtful.
    strays = len(supply.phase_model.times) and len(cut.record.stretches) == 1
    if min(odds, gained, over_noise) > MARGIN and not strays:
        return supply, "locked", f"follows the supply: {_scores(supply, free[0])}"
    return best, "unsure", f"neither frame wins clearly: {_scores(supply, clock)}"


def _scores(one: ModelFit, other: ModelFit) -> str:
    """Two accounts side by side: by their peaks, or by their odds if the first has no peak."""
    frames = [
        "in the supply's frame"
        if each.phase_model.reference
        else ("with a drift of its own" if len(each.phase_model.times) else "as a steady tone")
        for each in (one, other)
    ]
    if one.shape.diffuse:
        return f"log odds of {other.cost - one.cost:.1f} {frames[0]} against 0 {frames[1]}"
    snr = [f"{np.sqrt(2 * each.shape.peak):.1f}" for each in (one, other)]
    return f"SNR {snr[0]} {frames[0]} against {snr[1]} {frames[1]}"


def reject_sidelobes(verdict: Verdict, staying: Iterable[Skirts], odds: float) -> Verdict:
    """The verdict, unless a louder line's skirts could give such a peak against these `odds`."""
    phase_model, shape = verdict.account.phase_model, verdict.account.shape
    for other, edges, levels in staying if verdict.kind == "locked" else ():
        if (
            abs(phase_model.centre - other.centre)
            > edges[-2] + (phase_model.sweep + other.sweep) / 2
        ):
            continue
        apart = np.abs(np.linspace(*phase_model.band, 33) - other.centre) - other.sweep / 2
        skirts = levels[edges[1:-1].searchsorted(apart) + 1].mean() / levels[-2]
        if skirts > max(shape.excess.sum() / odds, 2):
            reason = f"lies in the skirts of a louder line at {other.centre:.2f} Hz, which mislead"
            return replace(verdict, kind="unsure", reason=reason)
    return verdict


def _manner(account: ModelFit) -> str:
    knots, shape = len(account.phase_model.times), account.shape
    if knots:
        return "drifts on its own" if knots == 2 else "wanders on its own"
    sharp = shape.excess[0] > shape.excess.sum() / 2
    return "keeps the clock's time" if sharp else "stays in place, but is broad or comes and goes"
