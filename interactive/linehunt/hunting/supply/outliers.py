"""The check that a harmonic agrees with the reference made without it.

A harmonic's weight grows as k², so one loud line at a high multiple can outweigh all the others.
The reference then follows it, and it seems to agree whatever it is: a machine's overtone, say.
So `refine_reference` has such a harmonic compared with the rest, before it adds them up.

A machine with one overtone on harmonic k may have others on 2k, 3k and so on, which would confirm
one another. So the heaviest harmonics are also checked as a group, if their k have a common factor.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from ...core.baseband import LINE_HZ, Baseband, power
from ...core.harmonics import HarmonicEvidence, PhaseEvidence, add_evidence
from ...core.reference import Reference
from ...core.smoothing import usual_level
from .scoring import SEED_HARMONICS

OWN_PHASE = 0.1  # radians rms by which a true harmonic may stray, as its coupling changes
CHANCE = 0.003  # that noise makes a true harmonic seem to stray, in one band of frequencies
BEND_SECONDS = 0.5  # a step is over in this time, and a grid's frequency hardly changes
ROUGHER = 4.0  # times the squared bends; chance seldom gives that, even in a few seconds
OVERWHELMS = 10.0  # times the weight of all the others; the reference is then one harmonic's alone


class _Comparison(NamedTuple):
    """How a harmonic's phase compares with that of the others, in radians rms at the harmonic.

    `strays` is the difference beyond what noise explains, and 0 if there is no sure one.
    `resolution` is the least difference that could have shown.
    """

    strays: float
    resolution: float


class _Roughness(NamedTuple):
    """How sharply an estimate of the supply's `phase` bends, and how sharply its `control` does."""

    phase: float
    control: float

    def over(self, other: "_Roughness") -> float:
        """How many times rougher this phase is than the other one and its own noise explain."""
        return self.phase / (other.phase + self.control + 1e-30)


class _Ruling(NamedTuple):
    """The `share` of its weight that a harmonic keeps, and the `reason`. With 0 it is left out."""

    share: float
    reason: str


def without_outliers(
    by_record: Sequence[Sequence[HarmonicEvidence]], reference: Reference, slow: Baseband
) -> list[list[HarmonicEvidence]]:
    """The harmonics of simultaneous records, with less weight for those that fail the check."""
    parts: dict[int, list[PhaseEvidence]] = defaultdict(list)
    for harmonics in by_record:
        for each in harmonics:
            if each.evidence is not None:
                parts[each.harmonic.k].append(each.evidence)
    evidence = {k: add_evidence(parts[k]) for k in parts}

    # Once the leaders have failed, the next heaviest lead, and are checked in their turn.
    rulings: dict[int, _Ruling] = {}
    while failed := _first_failures(evidence, reference, slow):
        rulings.update(failed)
        evidence = {k: evidence[k] for k in evidence if k not in failed}
    return [[_ruled(each, rulings) for each in harmonics] for harmonics in by_record]


def _first_failures(
    evidence: dict[int, PhaseEvidence], reference: Reference, slow: Baseband
) -> dict[int, _Ruling]:
    """The rulings, by k, from the smallest leading group whose check fails. There may be none."""
    for leaders, others in _leading_groups(evidence):
        if rulings := _check(evidence, leaders, others, reference, slow):
            return rulings
    return {}


def _leading_groups(evidence: dict[int, PhaseEvidence]) -> Iterator[tuple[list[int], list[int]]]:
    """The k of harmonics that may have one source and outweigh the rest, and the k of the rest.

    Those with less than half of the weight need no check here, since the reference that they were
    measured against is mostly the others' already. Both lists have the heaviest first.
    """
    weights = {k: _weight(evidence[k]) for k in evidence}
    ks = sorted(weights, key=lambda k: weights[k], reverse=True)
    for count in range(1, len(ks)):
        leaders, others = ks[:count], ks[count:]
        if count > 1 and math.gcd(*leaders) == 1:
            return
        if sum(weights[k] for k in leaders) > sum(weights[k] for k in others) > 0:
            yield leaders, others


def _weight(evidence: PhaseEvidence) -> float:
    return float(evidence.precision.sum())


def _check(
    evidence: dict[int, PhaseEvidence],
    leaders: list[int],
    others: list[int],
    reference: Reference,
    slow: Baseband,
) -> dict[int, _Ruling]:
    """Compare the harmonics `leaders` with the `others`, and rule on whichever are at fault."""
    own = add_evidence(evidence[k] for k in leaders)
    theirs = add_evidence(evidence[k] for k in others)

    # Of two phases, one that is far rougher has been disturbed, as by a load that switches.
    own_roughness, their_roughness = _roughness(own, theirs, reference, slow)
    if their_roughness.over(own_roughness) > ROUGHER:
        return {}

    # The supply was recognised by its lowest harmonic, so that one is never left out.
    lowest = min(evidence)
    if lowest not in leaders:
        comparison = _compare(min(leaders), own, theirs, slow)
        if comparison.strays > OWN_PHASE:
            at_fault = _at_fault(evidence, leaders, others, comparison.strays, slow)
            reason = f"disagrees: it strays by {comparison.strays:.1f} rad from the others"
            return {k: _Ruling(0, reason) for k in at_fault if k != lowest}

        # The lowest harmonics were judged with the supply, against the chance of another source.
        overwhelms = _weight(own) > OVERWHELMS * _weight(theirs)
        if min(leaders) > SEED_HARMONICS and overwhelms and comparison.resolution > OWN_PHASE:
            reason = "unconfirmed: it would outweigh the others, which are too weak to check it"
            return dict.fromkeys(leaders, _Ruling(0, reason))

    if (rougher := own_roughness.over(their_roughness)) > ROUGHER:
        reason = "counts for less: its phase is rougher than the others'"
        return dict.fromkeys(leaders, _Ruling(1 / rougher, reason))
    return {}


def _at_fault(
    evidence: dict[int, PhaseEvidence],
    leaders: list[int],
    others: list[int],
    difference: float,
    slow: Baseband,
) -> list[int]:
    """Which harmonics stray, given that the `leaders` and the `others` differ by some radians.

    It is the leaders, unless the difference goes away without the heaviest of the others: that is,
    unless the rest could see half of it, and do not.
    """
    heaviest, *rest = others
    if not rest:
        return leaders
    own = add_evidence(evidence[k] for k in leaders)
    second_opinion = _compare(min(leaders), own, add_evidence(evidence[k] for k in rest), slow)
    if max(second_opinion.strays, second_opinion.resolution) < difference / 2:
        return [heaviest]
    return leaders


def _compare(k: int, own: PhaseEvidence, others: PhaseEvidence, slow: Baseband) -> _Comparison:
    """Compare two estimates of the supply's phase by a χ² test, in ever wider bands about 0 Hz.

    A slow difference shows best in a narrow band, which holds little noise. Whatever lies on a
    harmonic shakes its size as much as its phase, so the changes of size are a control: where they
    are more than noise, the difference must be as much more.

    With the difference d(t) and its precision p(t), each bin of the transform of p·d adds
    2·|bin|² / Σp to χ², and two degrees of freedom. `own` and `others` are as in `PhaseEvidence`.
    """
    # A difference of two estimates has the precision p₁·p₂ / (p₁ + p₂).
    total = own.precision.astype(float) + others.precision + 1e-30
    own_share = own.precision / total
    other_share = others.precision / total
    precision = own_share * others.precision
    if not precision.any():  # they are never on together
        return _Comparison(0.0, np.inf)

    def chi_squared(mine: np.ndarray, theirs: np.ndarray) -> np.ndarray:
        """The χ² of the difference of two weighted errors, in all the bins up to each."""
        # This is p·d, written so that nothing is divided by a precision that may be 0.
        weighted = mine * other_share - theirs * own_share
        weighted -= precision * (weighted.sum() / precision.sum())  # a constant means nothing
        return np.cumsum(2 * power(fft.rfft(weighted)) / precision.sum())

    # Bins are independent only in the share of the grid that has weight.
    independent = precision.sum() ** 2 / (precision @ precision) / slow.size
    widest = max(LINE_HZ / slow.span.bin_hz, 2)
    # The bands hold the first 2, 4, 8, ... bins, out to the width of a line.
    bins = 2 ** np.arange(1, int(np.log2(widest)) + 1)
    freedom = 2 * bins * independent
    in_phase = chi_squared(own.weighted_error, others.weighted_error)[bins] * independent
    in_size = chi_squared(own.weighted_control, others.weighted_control)[bins] * independent

    expected = np.maximum(in_size, freedom)
    highest_by_chance = expected * special.chdtri(freedom, CHANCE) / freedom
    excess = np.max(in_phase - expected, where=in_phase > highest_by_chance, initial=0)
    # χ² / Σp is the mean square of d, and harmonic k turns k times as far as the supply.
    to_radians = k / np.sqrt(precision.sum())
    return _Comparison(to_radians * np.sqrt(excess), to_radians * np.sqrt(highest_by_chance[0]))


def _roughness(
    own: PhaseEvidence, others: PhaseEvidence, reference: Reference, slow: Baseband
) -> tuple[_Roughness, _Roughness]:
    """The roughness of two estimates of the supply's phase, at the moments that both measure.

    A bend is a second difference. It is small for a grid, which has inertia, and large at a step.
    """
    lag = round(BEND_SECONDS / slow.step)
    earlier, now, later = slice(0, -2 * lag), slice(lag, -lag), slice(2 * lag, None)
    precision = np.minimum(own.precision, others.precision).astype(float)
    piece = np.searchsorted(reference.breaks, slow.times)
    weight = np.min([precision[earlier], precision[now], precision[later]], axis=0)
    weight *= piece[earlier] == piece[later]

    def largest_bends(phase: np.ndarray) -> float:
        """The level of the squared bends where they are large, so that one step is not diluted."""
        bends = phase[earlier] - 2 * phase[now] + phase[later]
        return float(usual_level(weight * bends**2)[0])

    def roughness(evidence: PhaseEvidence) -> _Roughness:
        variance = 1 / (evidence.precision.astype(float) + 1e-30)
        phase = reference.on_grid(slow) + evidence.weighted_error * variance
        control = evidence.weighted_control * variance
        return _Roughness(largest_bends(phase), largest_bends(control))

    return roughness(own), roughness(others)


def _ruled(each: HarmonicEvidence, rulings: dict[int, _Ruling]) -> HarmonicEvidence:
    """A harmonic with the weight that a ruling on its k leaves it."""
    harmonic, evidence = each
    if evidence is None or harmonic.k not in rulings:
        return each
    share, reason = rulings[harmonic.k]
    harmonic = replace(harmonic, used=share > 0, weight=share * harmonic.weight, reason=reason)
    if not harmonic.used:
        return HarmonicEvidence(harmonic, None)
    return HarmonicEvidence(harmonic, PhaseEvidence(*(share * values for values in evidence)))
