"""Finding the supply in a record, with no knowledge of its frequency or its harmonics.

This is the first step of a hunt. `find_supply` decides whether there is a supply, from the lowest
harmonics. `complete_reference` then refines its reference on all of them, and checks it.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...core.baseband import Span
from ...core.record import Record
from ...core.reference import Reference
from ...core.smoothing import SLOW_RATE
from ...errors import LinehuntError, about
from ...recording import Recording
from ..usable.preparing import prepare_record
from .harmonics import refine_reference
from .scoring import (
    CELL_HZ,
    NOMINAL,
    NOMINAL_HZ,
    SEED_HARMONICS,
    Rank,
    SupplyScore,
    harmonics_gathered,
    score_supply,
)
from .seeds import Seed, find_seeds, reference_from_seed
from .slips import find_slips

TRIALS = 8  # seeds followed before giving up
TRIAL_STEPS = 2  # of refinement before a seed is judged; the first lets its harmonics show
MOST_STEPS = 6  # of refinement on all harmonics; one or two are usually enough
SETTLED = 0.3  # radians; after a step that moves the harmonics by less, no other is needed
EXPLAINED = 0.95  # the agreement at which a line would only give the same reference again
SAME_HZ = CELL_HZ / 4  # two references so near in frequency are following the same lines
TOGETHER = 0.05  # of the time, for which they must be so near
CLEARER = 2.0  # times a seed's SNR, from which another harmonic is worth a fresh start
RESTARTS = 2  # harmonics from which a reference that slips is made again


def find_supply(record: Record, mains: float | None) -> Reference | None:
    """A first reference from a record's lowest harmonics, or None if no supply shows.

    The likeliest seeds are followed one by one, and the one with the best score is taken. The
    supply is looked for near `mains`, in hertz, or else near 50 and 60 Hz.
    """
    if not record.stretches:
        return None
    nominals = NOMINAL if mains is None else (mains,)
    seeds, lines = find_seeds(record, nominals)
    tried: list[Reference] = []
    best = None
    best_score = SupplyScore()
    for seed in seeds:
        if len(tried) == TRIALS or best_score.rank == Rank.CERTAIN:
            break
        # A motor can have many harmonics too, so a seed on nominal is always tried.
        on_nominal = any(abs(seed.mains - nominal) <= NOMINAL_HZ for nominal in nominals)
        if best_score.rank == Rank.LIKELY and not on_nominal:
            continue
        if any(_explains(reference, seed) for reference in tried):
            continue
        reference = _trial_reference(record, seed)
        tried.append(reference)
        score = score_supply(reference, nominals, lines)
        if score.rank == Rank.NO_SUPPLY:
            continue
        reference = _from_clearest(record, reference, seed)
        if best is not None and _of_one_grid(best, reference):
            # A slipped cycle mimics a wander, so the rank cannot tell which of the two is right.
            # The supply keeps its best score, and the reference that gathers its harmonics best.
            if harmonics_gathered(reference) > harmonics_gathered(best):
                best = reference
            best_score = max(best_score, score)
        elif score > best_score:
            best, best_score = reference, score
    return best


def complete_reference(
    records: list[Record], reference: Reference, protect: tuple[float, ...]
) -> list[Reference]:
    """A first reference refined on every harmonic of some simultaneous records, and checked.

    Tones at the frequencies `protect` are kept out of it. It is checked in the first record. If
    it slips there, it is made again from the clearest harmonics, and the best is kept. Where that
    still slips is given as its `astray`.
    """
    leader = records[0]
    references = _refined_until_settled(records, reference, protect)
    slips = find_slips(leader, references[0], protect)
    for seed in _clearest_seeds(references[0]):
        if not slips.seconds:
            break
        again = _refined_until_settled(records, _trial_reference(leader, seed), protect)
        if _improves(again[0], references[0]):
            references = again
            slips = find_slips(leader, references[0], protect)
    if not slips.sure:
        return references
    return [replace(each, astray=slips.sure) for each in references]


def reference_from_witness(
    record: Record, witness: Recording, mains: float | None, stretch: int
) -> Reference:
    """The supply according to a recorded voltage, the `witness`, on the record's clock.

    `mains` is as for `find_supply`, and `stretch` is the length of a stretch in blocks.
    """
    data = record.recording
    witness = witness.on_time_scale(data.time_scale)
    slack = 1 / witness.sample_rate + 1 / data.sample_rate
    witness_end = witness.start + witness.duration
    data_end = data.start + data.duration
    if witness.start > data.start + slack or witness_end < data_end - slack:
        raise LinehuntError(
            f"the witness does not cover the data: it runs from {witness.start} to {witness_end}, "
            f"the data from {data.start} to {data_end}; check both start times, or crop"
        )
    if witness.duration > data.duration + 1:  # a second to spare is not worth a copy
        witness = witness.crop(data.start - slack, data_end + slack)
    edges = np.array([0, *record.joins, data.duration]) + data.start
    with about("the witness"):
        volts = prepare_record(witness, tuple(pairwise(edges)), stretch)

    # The user vouches for a witness, so each nominal frequency is also tried as if it were given.
    guesses = [mains] if mains else [None, *NOMINAL]
    for nominal in guesses:
        if found := find_supply(volts, nominal):
            (reference,) = complete_reference([volts], found, ())
            return reference.delayed(witness.start - data.start, record.stretches)
    raise LinehuntError("no supply shows in the witness; is it the right channel?")


def _trial_reference(record: Record, seed: Seed) -> Reference:
    """The reference that a seed leads to, on the lowest harmonics."""
    reference = reference_from_seed(record, seed)
    for _ in range(TRIAL_STEPS):
        (reference,) = refine_reference([record], reference, SEED_HARMONICS)
    return reference


def _from_clearest(record: Record, reference: Reference, seed: Seed) -> Reference:
    """The reference made again from its clearest harmonic, if its `seed` was far fainter.

    A faint seed must be smoothed over many seconds. Its phase is then poor, above all near the
    ends of the record, and the high harmonics may lock to a wrong cycle there.
    """
    snr = {harmonic.k: harmonic.snr for harmonic in reference.all_harmonics}
    clearest = _clearest_seeds(reference)[0]
    if snr[clearest.k] < CLEARER * snr.get(seed.k, 0):
        return reference
    again = _trial_reference(record, clearest)
    return again if _improves(again, reference) else reference


def _improves(new: Reference, old: Reference) -> bool:
    """Whether the `new` reference is of the same supply, and gathers its harmonics better."""
    return _of_one_grid(old, new) and harmonics_gathered(new) > harmonics_gathered(old)


def _refined_until_settled(
    records: list[Record], reference: Reference, protect: tuple[float, ...]
) -> list[Reference]:
    """Refine a reference on every harmonic, until a step hardly moves it."""
    for _ in range(MOST_STEPS):
        references = refine_reference(records, reference, protect=protect)
        # The part of a protected tone that the phase has absorbed is hidden from the tone's fit.
        # It comes out by degrees, so all the steps are taken.
        if not protect and _has_settled(records[0].span, reference, references[0]):
            break
        reference = references[0]
    return references


def _has_settled(span: Span, before: Reference, after: Reference) -> bool:
    """Whether a step of refinement moved the reference so little that another is needless.

    A step measures the sine of a harmonic's error, so it mends a large error only in part. The
    harmonics that carry the weight must therefore have moved little at every moment. And if the
    highest k moved much on the whole, harmonics may now show that were smeared out before.
    """
    slow = span.slow(SLOW_RATE)
    share_with_data = slow.coverage
    moved = (after.on_grid(slow) - before.on_grid(slow)) * share_with_data
    mean_k = sum(k * weight for k, weight in after.weights.items())
    highest_k = span.rate / 2 / after.mains
    return bool(max(mean_k * np.abs(moved).max(), highest_k * moved.std()) < SETTLED)


def _clearest_seeds(reference: Reference) -> list[Seed]:
    """The low harmonics of highest SNR, whose own phases are the least likely to slip."""
    used = [each for each in reference.all_harmonics[:SEED_HARMONICS] if each.used]
    used.sort(key=lambda harmonic: harmonic.snr, reverse=True)
    return [Seed(harmonic.k, harmonic.k * reference.mains) for harmonic in used[:RESTARTS]]


def _explains(reference: Reference, seed: Seed) -> bool:
    """Whether following this seed would only give the same reference again."""
    lowest, highest = reference.range
    if not lowest - CELL_HZ < seed.mains < highest + CELL_HZ:
        return False
    return any(
        harmonic.k == seed.k and harmonic.used and harmonic.agreement > EXPLAINED
        for harmonic in reference.all_harmonics
    )


def _of_one_grid(one: Reference, other: Reference) -> bool:
    """Whether two references of one record have the same frequency for a part of the time.

    A small part is enough, since a poor reference may have lost its line for all the rest.
    """
    times, hz = one.frequency_samples
    other_hz = np.interp(times, *other.frequency_samples)
    return bool(np.mean(np.abs(hz - other_hz) < SAME_HZ) > TOGETHER)
