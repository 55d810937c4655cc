"""One supply for simultaneous records, and telling two grids apart."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ..core.record.baseband import TAPER, power
from ..core.record.record import Record
from ..core.settings import Settings
from ..core.supply.finding import NOMINAL, completed, find_supply
from ..core.supply.harmonics import PRESENT, refined
from ..core.supply.reference import Reference

SURELY = 0.95  # of a record's hum follows a supply: there is no need to look for one of its own
MOSTLY = 0.7  # of one supply's harmonics follow another: the two are one grid
LOWEST = 5  # harmonics by which the record with the clearest hum is chosen
NEAR = 0.004  # of nominal: where that hum is looked for


class Share(NamedTuple):
    """A record's `reference`, the `leader` of its grid, and whether its hum `feeds` that."""

    reference: Reference
    leader: Record
    feeds: bool


def shared_supplies(records: Sequence[Record], settings: Settings) -> dict[Record, Share]:
    """One reference for each grid, made from all its records by their weight.

    The longest and clearest record leads, and those whose hum does not follow it are left to the
    next leader. One with no supply of its own borrows that in which most harmonics show.
    """
    own, protect = cache(lambda record: find_supply(record, settings.mains)), settings.protect

    def follows(record: Record, reference: Reference) -> bool:
        if _agreement(reference) > SURELY:
            return True
        return bool(own(record)) and one_grid(own(record), reference)

    records = sorted(records, key=lambda record: _rank(record, settings.mains), reverse=True)
    shares: dict[Record, Share] = {}
    offers: dict[Record, list[Share]] = {record: [] for record in records}
    for leader in records:
        if leader in shares or not own(leader):
            continue
        (first,) = completed([leader], own(leader), protect)
        shares[leader] = Share(first, leader, True)
        others = [x for x in records if x not in shares and _covers(leader, x)]
        if feeding := [x for x in others if _timing(x) == _timing(leader)]:
            group = [leader, *feeding]
            made = dict(zip(group, refined(group, first, protect=protect), strict=True))
            out = [x for x in feeding if not follows(x, replace(first, voices=made[x].voices))]
            group = [x for x in group if x not in out]
            if protect or any(h.used for x in out for h in made[x].voices):  # strangers had a say
                made = dict(zip(group, completed(group, first, protect), strict=True))
            shares |= {
                x: Share(replace(made[x], stretches=x.stretches), leader, True) for x in group
            }
        for record in (x for x in others if x not in shares):
            share = Share(_lent(shares[leader], record), leader, False)
            offers[record].append(share)
            if record not in feeding and follows(record, share.reference):
                shares[record] = share
    for record in (x for x in records if offers[x] and x not in shares):
        shares[record] = max(offers[record], key=lambda share: _hum(share.reference).sum())
    return shares


def one_grid(one: Reference, other: Reference, lag: float = 0.0) -> bool:
    """Whether the harmonics that made `one` follow `other`, whose clock starts `lag` s earlier."""
    times = one.sampled[0][other.is_heard(one.sampled[0] + lag)]
    apart = one.carried(times) - other.carried(times + lag)
    piece = np.searchsorted(sorted([*one.breaks, *np.subtract(other.breaks, lag)]), times)
    starts = np.unique(piece, return_index=True)[1]
    ks, weights = np.transpose([(h.k, h.weight) for h in one.voices])
    sums = np.abs(np.add.reduceat(np.exp(1j * np.outer(ks, apart)), starts, axis=1)).sum(axis=1)
    return bool(weights @ sums**2 >= MOSTLY * weights.sum() * len(times) ** 2)


def _rank(record: Record, mains: float | None) -> tuple[int, float]:
    """Its usable seconds, and then how far its lowest harmonics stand above the floor."""
    span, clear = record.span, 0.0
    for hz in np.outer(NOMINAL if mains is None else mains, range(1, LOWEST + 1)).flat:
        low, high = (round(hz * (1 + side * NEAR) / span.bin_hz) for side in (-1, 1))
        if high < len(record.spectrum):
            clear += np.log1p(power(record.spectrum[low : high + 1]).mean() / record.floor(hz))
    return round(sum(b - a for a, b in record.quality.spells) / span.rate), clear


def _timing(record: Record) -> tuple[float, float, int]:
    return record.recording.start, record.span.rate, record.span.size


def _covers(leader: Record, record: Record) -> bool:
    """Whether each unbroken spell of a record lies within one of the leader's."""
    outer, inner = (
        np.divide(x.quality.spells, x.span.rate) + x.recording.start for x in (leader, record)
    )
    within = (outer[:, :1] - TAPER <= inner[:, 0]) & (inner[:, 1] <= outer[:, 1:] + TAPER)
    return bool(within.any(axis=0).all())


def _lent(share: Share, record: Record) -> Reference:
    """A leader's reference on a record's clock, with that record's harmonics."""
    lag = share.leader.recording.start - record.recording.start
    reference = share.reference.moved(lag, record.stretches)
    return replace(reference, voices=refined([record], reference)[0].voices)


def _hum(reference: Reference) -> np.ndarray:
    """The SNR² of each harmonic that shows."""
    return np.array([h.snr**2 * (h.snr >= PRESENT) for h in reference.voices])


def _agreement(reference: Reference) -> float:
    """The share of the hum that follows the reference, with the paper's weight of k²·power."""
    ks, agreement = np.transpose([(h.k, h.agreement) for h in reference.voices])
    weights = ks**2 * _hum(reference)
    return float(weights @ agreement / weights.sum()) if weights.any() else 0.0
