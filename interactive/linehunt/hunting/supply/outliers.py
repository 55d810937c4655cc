"""The check that a harmonic agrees with the reference made without it.

A harmonic's weight grows as k², so one loud line at a high multiple can outweigh all the others.
The reference then follows it, and it seems to agree whatever it is: a machine's overtone, say.
So `refine_reference` has such a harmonic compared with the rest, before it adds them up.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from ...core.baseband import LINE_HZ, Baseband, power
from ...core.harmonics import HarmonicEvidence, PhaseEvidence, add_evidence
from .scoring import SEED_HARMONICS

OWN_PHASE = 0.1  # radians rms by which a true harmonic may stray, as its coupling changes
CHANCE = 0.003  # that noise makes a true harmonic seem to stray, in one band of frequencies
OVERWHELMS = 10.0  # times the weight of all the others; the reference is then one harmonic's alone


class _Comparison(NamedTuple):
    """How a harmonic's phase compares with that of the others, in radians rms at the harmonic.

    `strays` is the difference beyond what noise explains, and 0 if there is no sure one.
    `resolution` is the least difference that could have shown.
    """

    strays: float
    resolution: float


def without_outliers(
    by_record: Sequence[Sequence[HarmonicEvidence]], slow: Baseband
) -> list[list[HarmonicEvidence]]:
    """The harmonics of some simultaneous records, with those that fail the check marked unused.

    One with less than half of the weight needs no check here, since the reference that it was
    measured against is mostly the others' already.
    """
    parts: dict[int, list[PhaseEvidence]] = defaultdict(list)
    for harmonics in by_record:
        for each in harmonics:
            if each.evidence is not None:
                parts[each.harmonic.k].append(each.evidence)
    evidence = {k: add_evidence(parts[k]) for k in parts}
    weights = {k: float(evidence[k].precision.sum()) for k in parts}

    reasons = {}
    while len(weights) > 1:
        k = max(weights, key=weights.__getitem__)
        own_weight = weights.pop(k)
        other_weight = sum(weights.values())
        # The supply was recognised by its lowest harmonic, so no other can overrule that one.
        if k < min(weights) or not 0 < other_weight < own_weight:
            break
        others = [evidence[j] for j in sorted(weights, key=weights.__getitem__, reverse=True)]
        reason = _objection(k, evidence[k], others, own_weight / other_weight, slow)
        if reason is None:
            break
        reasons[k] = reason
    return [[_marked(each, reasons) for each in harmonics] for harmonics in by_record]


def _objection(
    k: int, own: PhaseEvidence, others: list[PhaseEvidence], outweighs: float, slow: Baseband
) -> str | None:
    """Why harmonic k is left out, if it is.

    It `outweighs` the `others` together so many times. They are in order, heaviest first.
    """
    comparison = _compare(k, own, add_evidence(others), slow)
    if comparison.strays > OWN_PHASE:
        # It may be the heaviest of the others that strays. Then the rest can see no difference.
        if len(others) > 1:
            rest = _compare(k, own, add_evidence(others[1:]), slow)
            if rest.resolution < comparison.strays / 2 and rest.strays < comparison.strays / 2:
                return None
        return f"disagrees: it strays by {comparison.strays:.1f} rad from the other harmonics"
    # The lowest harmonics were judged with the supply, against the chance of another source.
    if k > SEED_HARMONICS and outweighs > OVERWHELMS and comparison.resolution > OWN_PHASE:
        return "unconfirmed: it would outweigh the other harmonics, which are too weak to check it"
    return None


def _compare(k: int, own: PhaseEvidence, others: PhaseEvidence, slow: Baseband) -> _Comparison:
    """Compare two estimates of the supply's phase by a χ² test, in ever wider bands about 0 Hz.

    A slow difference shows best in a narrow band, which holds little noise. Whatever lies on a
    harmonic shakes its size as much as its phase, so the changes of size are a control: where they
    are more than noise, the difference must be as much more.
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
        weighted = mine * other_share - theirs * own_share
        weighted -= precision * (weighted.sum() / precision.sum())  # a constant means nothing
        return np.cumsum(2 * power(fft.rfft(weighted)) / precision.sum())

    # Bins are independent only in the share of the grid that has weight.
    independent = precision.sum() ** 2 / (precision @ precision) / slow.size
    widest = max(LINE_HZ / slow.span.bin_hz, 2)
    bins = 2 ** np.arange(1, int(np.log2(widest)) + 1)
    freedom = 2 * bins * independent
    in_phase = chi_squared(own.weighted_error, others.weighted_error)[bins] * independent
    in_size = chi_squared(own.weighted_control, others.weighted_control)[bins] * independent

    expected = np.maximum(in_size, freedom)
    highest_by_chance = expected * special.chdtri(freedom, CHANCE) / freedom
    excess = np.max(in_phase - expected, where=in_phase > highest_by_chance, initial=0)
    to_radians = k / np.sqrt(precision.sum())
    return _Comparison(to_radians * np.sqrt(excess), to_radians * np.sqrt(highest_by_chance[0]))


def _marked(each: HarmonicEvidence, reasons: dict[int, str]) -> HarmonicEvidence:
    """A harmonic with no evidence and no weight, if there is a reason against its k."""
    harmonic = each.harmonic
    if not harmonic.used or harmonic.k not in reasons:
        return each
    left_out = replace(harmonic, used=False, weight=0.0, reason=reasons[harmonic.k])
    return HarmonicEvidence(left_out, None)
