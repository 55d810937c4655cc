"""One supply for simultaneous records, and telling two grids apart."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.baseband import LINE_HZ, TAPER, power
from ...core.record import Record
from ...core.reference import Reference
from ...settings import Settings
from .finding import NOMINAL, RANGE_HZ, complete_reference, find_supply
from .harmonics import AGREES, PRESENT, refine_reference

ASTRAY = 0.01  # of a harmonic's power: so little off a supply's course is no cause for doubt
APART_HZ = 0.003  # two grids are seldom this near in frequency for half of the time
SECONDS = 20.0  # over which those frequencies are measured
LOWEST = 5  # harmonics by which the record with the clearest hum is chosen
NEAR = 0.004  # of nominal: where that hum is looked for

OwnSupply = Callable[[Record], Reference | None]


class Share(NamedTuple):
    """A record's `reference`, the `leader` of its grid, and whether its hum `feeds` that."""

    reference: Reference
    leader: Record
    feeds: bool


def shared_supplies(
    records: Sequence[Record], settings: Settings
) -> tuple[dict[Record, Share], bool]:
    """A reference for each grid, made from all its records by weight; and if the grids differ.

    The longest and clearest record leads, and those whose hum does not follow it are left to the
    next leader. One with no supply of its own borrows that in which most hum shows.
    """
    own = cache(lambda record: find_supply(record, settings.mains))
    ranked = sorted(records, key=lambda record: _rank(record, settings.mains), reverse=True)
    return _shared(ranked, [], own, settings.protect)


def _shared(
    voters: list[Record], outvoted: list[Record], own: OwnSupply, protect: tuple[float, ...]
) -> tuple[dict[Record, Share], bool]:
    """The same, where the `outvoted` records may borrow a supply but feed none but their own."""
    records = [*voters, *outvoted]
    shares: dict[Record, Share] = {}
    offers: dict[Record, list[Share]] = {record: [] for record in records}
    differ = False
    for leader in records:
        if leader in shares or not (found := own(leader)):
            continue
        (first,) = complete_reference([leader], found, protect)
        earlier = {share.leader for share in shares.values()}
        differ |= bool(offers[leader]) or any(
            _apart(first, shares[x].reference, leader.recording.start - x.recording.start)
            for x in earlier
        )
        others = [x for x in records if x not in shares and x is not leader and _covers(leader, x)]
        alike = [x for x in others if x in voters and _timing(x) == _timing(leader)]
        fed = _fed(leader, first, alike, own, protect)
        deserted = len(fed) == 1 and sum(own(x) is not None for x in alike) > 1
        if leader in voters and (odd := [leader] if deserted else _misleading(fed, own)):
            return _shared([x for x in voters if x not in odd], outvoted + odd, own, protect)
        for record, made in fed.items():
            shares[record] = Share(replace(made, stretches=record.stretches), leader, True)
        for record in (x for x in others if x not in shares):
            share = Share(_lent(shares[leader], record), leader, False)
            offers[record].append(share)
            if record not in alike and _follows(record, share.reference, own):
                shares[record] = share
    for record in (x for x in records if offers[x] and x not in shares):
        shares[record] = max(offers[record], key=lambda share: _hum(share.reference).sum())
    return shares, differ


def _fed(
    leader: Record,
    first: Reference,
    others: list[Record],
    own: OwnSupply,
    protect: tuple[float, ...],
) -> dict[Record, Reference]:
    """The leader's reference, refined on those of the other records that follow it."""
    if not others:
        return {leader: first}
    group = [leader, *others]
    made = dict(zip(group, refine_reference(group, first, protect=protect), strict=True))
    doubted = any(_doubts(made[x]) for x in others)
    group = [
        leader,
        *(
            x
            for x in others
            if _follows(x, replace(first, all_harmonics=made[x].all_harmonics), own)
        ),
    ]
    if not (protect or doubted):  # one step is enough
        return {record: made[record] for record in group}
    return dict(zip(group, complete_reference(group, first, protect), strict=True))


def _misleading(fed: dict[Record, Reference], own: OwnSupply) -> list[Record]:
    """The few records that hold the reference to a course against more who agree on another.

    A loose electrode has the loudest hum of all, and a phase of its own.
    """
    few = [x for x in fed if _agrees(fed[x])]
    rest = [x for x in fed if _doubts(fed[x])]
    if not 0 < len(few) < len(rest) or not (theirs := own(rest[0])):
        return []
    return few if sum(map(_agrees, complete_reference(rest, theirs, ()))) > len(few) else []


def _follows(record: Record, offered: Reference, own: OwnSupply) -> bool:
    """Whether a record's hum follows a reference, which comes with that record's harmonics."""
    return _agrees(offered) or ((mine := own(record)) is not None and _one_grid(mine, offered))


def _agrees(reference: Reference) -> bool:
    """Whether a record's hum, weighted by k²·power as in the paper, plainly follows a reference."""
    if not any(harmonic.used for harmonic in reference.all_harmonics):
        return False
    ks, snr, agreement = np.transpose([(h.k, h.snr, h.agreement) for h in reference.all_harmonics])
    hum = snr**2 / agreement.clip(1e-12)  # on course and off it
    hum *= (snr >= PRESENT) | (hum > 2 * _noise(reference))
    astray = np.average(1 - agreement - _noise(reference) / hum.clip(1), weights=ks**2 * hum)
    return bool(astray < ASTRAY)


def _doubts(reference: Reference) -> bool:
    return bool(_hum(reference).any()) and not _agrees(reference)


def _one_grid(own: Reference, offered: Reference) -> bool:
    """Whether a record's own supply is the one on offer.

    One harmonic may stray by itself, as when a signal lies under it or an electrode moves. Two
    that stray together show another supply, and so does a hum that is mostly lost.
    """
    strays = [
        mine.agreement - theirs.agreement > ASTRAY + _noise(own) / mine.snr**2
        for mine, theirs in zip(own.all_harmonics, offered.all_harmonics, strict=False)
        if mine.used
    ]
    held = _hum(offered).sum() > AGREES * _hum(own).sum()
    return sum(strays) < 2 and held and not _apart(own, offered)


def _apart(one: Reference, other: Reference, lag: float = 0.0) -> bool:
    """Whether two supplies mostly differ in frequency. The other's clock starts `lag` s earlier."""
    times = one.frequency_samples[0][other.is_known(one.frequency_samples[0] + lag)]
    phase = one.continued_phase(times) - other.continued_phase(times + lag)
    piece = np.searchsorted(sorted([*one.breaks, *np.subtract(other.breaks, lag)]), times)
    step = max(min(round(2 * SECONDS), len(times) // 2), 1)  # a reference is sampled at 2 Hz
    whole = piece[step:] == piece[:-step]
    if not whole.any() or abs(one.mains - other.mains) > RANGE_HZ:
        return abs(one.mains - other.mains) > RANGE_HZ
    turns = (phase[step:] - phase[:-step])[whole] / (2 * np.pi)
    return bool(np.median(np.abs(turns - np.rint(turns))) > APART_HZ * SECONDS)  # less any slips


def _rank(record: Record, mains: float | None) -> tuple[int, float]:
    """Its usable seconds, and then how far its lowest harmonics stand above the floor."""
    span, clear = record.span, 0.0
    for hz in np.outer(NOMINAL if mains is None else mains, range(1, LOWEST + 1)).flat:
        low, high = (round(hz * (1 + side * NEAR) / span.bin_hz) for side in (-1, 1))
        if high < len(record.spectrum):
            clear += np.log1p(power(record.spectrum[low : high + 1]).mean() / record.floor(hz))
    return round(sum(b - a for a, b in record.quality.segments) / span.rate), clear


def _timing(record: Record) -> tuple[float, float, int]:
    return record.recording.start, record.span.rate, record.span.size


def _covers(leader: Record, record: Record) -> bool:
    """Whether each unbroken spell of a record lies within one of the leader's."""
    outer, inner = (
        np.divide(x.quality.segments, x.span.rate) + x.recording.start for x in (leader, record)
    )
    within = (outer[:, :1] - TAPER <= inner[:, 0]) & (inner[:, 1] <= outer[:, 1:] + TAPER)
    return bool(within.any(axis=0).all())


def _lent(share: Share, record: Record) -> Reference:
    """A leader's reference on a record's clock, with that record's harmonics."""
    lag = share.leader.recording.start - record.recording.start
    reference = share.reference.delayed(lag, record.stretches)
    return replace(reference, all_harmonics=refine_reference([record], reference)[0].all_harmonics)


def _hum(reference: Reference) -> np.ndarray:
    """The SNR² of each harmonic that shows."""
    return np.array([h.snr**2 * (h.snr >= PRESENT) for h in reference.all_harmonics])


def _noise(reference: Reference) -> float:
    """The SNR² of a harmonic that noise may seem to put off course: three standard deviations."""
    return float(6 * np.sqrt(2 * LINE_HZ * np.ptp(reference.stretches, axis=1).mean()))
