"""One supply for simultaneous records, such as the channels of an EEG.

The channels of one grid share a phase, so a reference made from all of them is better than any
one's own, and serves those whose hum is too faint to give one. But channels may lie on different
grids, and a loose electrode has a phase of its own. `clean_channels` calls this before it hunts.

A *leader* is a record whose own supply is tried on the others. A record *follows* if its hum keeps
to that phase, and *feeds* the reference if its harmonics then go into it. Any other is *offered*
the reference, and borrows the best offer if it has no supply of its own.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.baseband import TAPER, power
from ...core.record import Record
from ...core.reference import Reference
from ...settings import Settings
from .finding import complete_reference, find_supply
from .grids import frequencies_differ, hum_agrees, hum_disagrees, hum_powers, is_same_grid
from .harmonics import refine_reference
from .scoring import NOMINAL

LOWEST = 5  # harmonics by which the record with the clearest hum is chosen
NEAR = 0.004  # of nominal: where that hum is looked for

OwnSupply = Callable[[Record], Reference | None]  # the supply that a record shows by itself


class Share(NamedTuple):
    """A record's `reference`, the `leader` of its grid, and whether its hum went into it."""

    reference: Reference
    leader: Record
    in_reference: bool


def shared_supplies(
    records: Sequence[Record], settings: Settings
) -> tuple[dict[Record, Share], bool]:
    """Each record's share in a supply, and whether there is more than one grid among them.

    A grid's reference is made from all its records by weight. A record with no supply has no entry.
    The longest and clearest record leads, and those whose hum does not follow it are left to the
    next leader. One with no supply of its own borrows that in which most hum shows.
    """
    own_supply = cache(lambda record: find_supply(record, settings.mains))
    trusted = sorted(records, key=lambda record: _merit(record, settings.mains), reverse=True)
    outvoted: list[Record] = []
    while True:
        attempt = _Attempt(trusted, outvoted, own_supply, settings.protect)
        misleading = attempt.run()
        if not misleading:
            return attempt.shares, attempt.grids_differ
        trusted = [record for record in trusted if record not in misleading]
        outvoted = outvoted + misleading


class _Attempt:
    """One try at giving each record a supply.

    The `trusted` records lead in turn, and feed one another's references. The `outvoted` ones
    misled an earlier try. They come last, and may borrow a reference but feed only their own.
    """

    def __init__(
        self,
        trusted: list[Record],
        outvoted: list[Record],
        own_supply: OwnSupply,
        protect: tuple[float, ...],
    ) -> None:
        self.trusted = trusted
        self.records = [*trusted, *outvoted]
        self.own_supply = own_supply
        self.protect = protect
        self.shares: dict[Record, Share] = {}
        self.offers: dict[Record, list[Share]] = {record: [] for record in self.records}
        self.grids_differ = False

    def run(self) -> list[Record]:
        """Fill in `shares`. If some records mislead the others, stop and return those."""
        for leader in self.records:
            if leader in self.shares:
                continue
            found = self.own_supply(leader)
            if found and (misleading := self._lead(leader, found)):
                return misleading
        for record, offers in self.offers.items():
            if offers and record not in self.shares:
                self.shares[record] = max(offers, key=lambda x: hum_powers(x.reference).sum())
        return []

    def _lead(self, leader: Record, found: Reference) -> list[Record]:
        """Share a leader's supply with the records that follow it, or return those that mislead."""
        (reference,) = complete_reference([leader], found, self.protect)
        if self._is_new_grid(leader, reference):
            self.grids_differ = True
        others = [
            record
            for record in self.records
            if record not in self.shares and record is not leader and _covers(leader, record)
        ]
        # Only records with the leader's samples in time can add to its reference.
        may_feed = [x for x in others if x in self.trusted and _timing(x) == _timing(leader)]
        fed = self._refined_on_followers(leader, reference, may_feed)
        if leader in self.trusted and (misleading := self._misleading(leader, fed, may_feed)):
            return misleading

        for record, refined in fed.items():
            refined = replace(refined, stretches=record.stretches)
            self.shares[record] = Share(refined, leader, in_reference=True)
        for record in others:
            if record in fed:
                continue
            lent = _lent_reference(self.shares[leader], record)
            offer = Share(lent, leader, in_reference=False)
            self.offers[record].append(offer)
            if record not in may_feed and self._follows(record, offer.reference):
                self.shares[record] = offer
        return []

    def _is_new_grid(self, leader: Record, reference: Reference) -> bool:
        """Whether a leader has refused an earlier leader's supply, or differs from it."""
        if self.offers[leader]:  # had it followed one of these, it would not be leading
            return True
        for earlier in {share.leader for share in self.shares.values()}:
            lag = leader.recording.start - earlier.recording.start
            if frequencies_differ(reference, self.shares[earlier].reference, lag):
                return True
        return False

    def _refined_on_followers(
        self, leader: Record, reference: Reference, others: list[Record]
    ) -> dict[Record, Reference]:
        """The leader's reference, refined on those of the `others` whose hum follows it."""
        if not others:
            return {leader: reference}
        everyone = [leader, *others]
        one_step = refine_reference(everyone, reference, protect=self.protect)
        refined = dict(zip(everyone, one_step, strict=True))
        group = [leader]
        for record in others:
            as_offered = replace(reference, all_harmonics=refined[record].all_harmonics)
            if self._follows(record, as_offered):
                group.append(record)
        if self.protect or any(hum_disagrees(refined[record]) for record in others):
            settled = complete_reference(group, reference, self.protect)
            return dict(zip(group, settled, strict=True))
        return {record: refined[record] for record in group}

    def _misleading(
        self, leader: Record, fed: dict[Record, Reference], others: list[Record]
    ) -> list[Record]:
        """The few records that hold the reference to their phase, against more that share another.

        A loose electrode has the loudest hum of all, and a phase of its own. So a leader that
        nobody follows is put last, if two others have a supply. If it lies on a grid of its own,
        no harm is done: it still gets its own reference then.
        """
        if len(fed) == 1 and sum(self.own_supply(record) is not None for record in others) > 1:
            return [leader]
        few = [record for record in fed if hum_agrees(fed[record])]
        rest = [record for record in fed if hum_disagrees(fed[record])]
        if not 0 < len(few) < len(rest):
            return []
        theirs = self.own_supply(rest[0])
        if theirs is None:
            return []
        agreeing = sum(hum_agrees(each) for each in complete_reference(rest, theirs, ()))
        return few if agreeing > len(few) else []

    def _follows(self, record: Record, offered: Reference) -> bool:
        """Whether a record's hum follows a reference, which comes with that record's harmonics."""
        if hum_agrees(offered):
            return True
        own = self.own_supply(record)
        return own is not None and is_same_grid(own, offered)


def _merit(record: Record, mains: float | None) -> tuple[int, float]:
    """A record's usable seconds, and then how far its lowest harmonics stand above the floor."""
    span = record.span
    clearness = 0.0
    for hz in np.outer(NOMINAL if mains is None else mains, range(1, LOWEST + 1)).flat:
        first = round(hz * (1 - NEAR) / span.bin_hz)
        last = round(hz * (1 + NEAR) / span.bin_hz)
        if last < len(record.spectrum):
            level = power(record.spectrum[first : last + 1]).mean()
            clearness += np.log1p(level / record.floor(hz))
    usable_samples = sum(end - start for start, end in record.quality.segments)
    return round(usable_samples / span.rate), clearness


def _timing(record: Record) -> tuple[float, float, int]:
    return record.recording.start, record.span.rate, record.span.size


def _covers(leader: Record, record: Record) -> bool:
    """Whether each segment of a record lies within one of the leader's."""
    outer = _segment_times(leader)
    inner = _segment_times(record)
    within = (outer[:, :1] - TAPER <= inner[:, 0]) & (inner[:, 1] <= outer[:, 1:] + TAPER)
    return bool(within.any(axis=0).all())


def _segment_times(record: Record) -> np.ndarray:
    """The start and the end of each segment, a row each, on the data's clock."""
    return np.divide(record.quality.segments, record.span.rate) + record.recording.start


def _lent_reference(share: Share, record: Record) -> Reference:
    """A leader's reference on a record's clock, with that record's harmonics."""
    lag = share.leader.recording.start - record.recording.start
    reference = share.reference.delayed(lag, record.stretches)
    (measured,) = refine_reference([record], reference)
    return replace(reference, all_harmonics=measured.all_harmonics)
