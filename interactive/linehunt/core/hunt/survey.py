"""A record cut into overlapping stretches, each with its supply and its hunt."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

from scipy import interpolate

from ...errors import LinehuntError
from ...progress import Progress
from ..record.gaps import Quality, assess
from ..record.recording import BLOCK, Recording
from ..record.runs import Run
from ..record.stretch import Stretch
from ..settings import Settings
from ..supply.harmonics import Supply
from ..supply.reference import Reference
from ..supply.supply import find_supply
from .hunt import Hunt
from .search import default_threshold
from .tracking import Tracker, Trail
from .verdict import Candidate

OVERLAP = 1 / 8  # of a stretch: enough to blend over, at little extra work
WORKERS = 2  # threads; more would queue for the interpreter and each hold a stretch in memory
STRAYS_HZ = 0.5  # a stretch whose supply is this far from the rest may have followed a motor
SURVEYED = ("mains", "method", "protect", "stretch", "segments")  # the settings that matter here

T = TypeVar("T")


def divided(spell: Run, length: float) -> list[Run]:
    """Equal overlapping stretches that cover a spell, as near to `length` samples as may be."""
    first, last = spell
    overlap = OVERLAP * length
    count = max(round((last - first - overlap) / (length - overlap)), 1)
    hop = (last - first - overlap) / count
    return [(first + round(i * hop), last - round((count - 1 - i) * hop)) for i in range(count)]


class Survey:
    """The costly part of a cleaning, which results with other thresholds and windows share.

    `hunts` has an entry for each of `stretches`: None where no supply shows.
    """

    def __init__(
        self, recording: Recording, settings: Settings, witness: Recording | None, report: Progress
    ) -> None:
        self.recording, self.settings, self.witness = recording, settings, witness
        self.quality = assess(recording, settings.segments)
        length = settings.stretch * BLOCK * recording.sample_rate
        self.stretches = [
            Stretch(recording, first, last, self.quality.masked)
            for spell in self.quality.spells
            for first, last in divided(spell, length)
        ]
        total = sum(stretch.span.size for stretch in self.stretches)
        for stretch in self.stretches:
            stretch.share = stretch.span.size / total
        self.templates = max((stretch.span.size / 2 for stretch in self.stretches), default=1)
        self.threshold = default_threshold(self.templates)
        self._witness_quality = _checked(witness, recording) if witness else None
        self._last: tuple[tuple, Tracker, list[Trail]] | None = None
        self.hunts: list[Hunt | None] = []
        self.hunts = self.map(lambda i: self._hunt(i, settings.mains), report)

        # One supply feeds the whole record: look again where it was missed or mistaken.
        found = sorted(hunt.supply.mains for hunt in self.hunts if hunt)
        if found:
            mains = found[len(found) // 2]
            self.hunts = self.map(lambda i: self._confirmed(i, mains))
        elif witness and self.stretches:
            raise LinehuntError("no supply shows in the witness; is it the right channel?")
        supplies = [hunt.supply if hunt else None for hunt in self.hunts]
        pieces = [
            (s.start, s.end, supply) for s, supply in zip(self.stretches, supplies, strict=True)
        ]
        self.reference = Reference(pieces) if any(supplies) else None

    def serves(self, settings: Settings, witness: Recording | None) -> bool:
        same = all(getattr(settings, name) == getattr(self.settings, name) for name in SURVEYED)
        return same and witness is self.witness

    def trails(self, settings: Settings, threshold: float) -> tuple[Tracker, list[Trail]]:
        """The lines at a threshold. The last answer is kept, since no window changes it."""

        def candidates(i: int) -> list[Candidate]:
            hunt = self.hunts[i]
            return hunt.candidates(threshold) if hunt and settings.q is None else []

        key = (threshold, settings.q, settings.include, settings.exclude, settings.track)
        if (last := self._last) is None or last[0] != key:
            tracker = Tracker(self.hunts, self.map(candidates), threshold)
            last = self._last = key, tracker, tracker.trails(settings)
        return last[1:]

    def map(self, work: Callable[[int], T], report: Progress | None = None) -> list[T]:
        """Run `work` on each stretch's index, holding few stretches in memory at a time."""
        count = len(self.stretches)

        def lean(i: int) -> T:
            result = work(i)
            if count > WORKERS:
                self.stretches[i].forget()
                for hunt in (result, *self.hunts[i : i + 1]):
                    if isinstance(hunt, Hunt):
                        hunt.forget()
            return result

        pool, results = ThreadPoolExecutor(WORKERS), []
        try:
            for result in (pool.map if count > 1 else map)(lean, range(count)):
                results.append(result)
                if report:
                    report(len(results) / count)
        finally:
            pool.shutdown(cancel_futures=True)
        return results

    def _hunt(self, i: int, mains: float | None) -> Hunt | None:
        stretch, settings = self.stretches[i], self.settings
        if self.witness and self._witness_quality:
            supply = _witnessed(stretch, self.witness, self._witness_quality.masked, mains)
        else:
            supply = find_supply(
                stretch.span, stretch.spectrum, stretch.floor, mains, settings.protect
            )
        if supply is None:
            return None
        hunt = Hunt(stretch, supply, settings.method, own=self.witness is None)
        if settings.q is None:
            hunt.candidates(settings.threshold or self.threshold)  # while the spectrum is at hand
        return hunt

    def _confirmed(self, i: int, mains: float) -> Hunt | None:
        hunt = self.hunts[i]
        if not hunt or abs(hunt.supply.mains - mains) > STRAYS_HZ:
            hunt = self._hunt(i, mains)
        strays = hunt and abs(hunt.supply.mains - mains) > STRAYS_HZ and len(hunt.supply.used) < 2
        return None if strays else hunt


def _checked(witness: Recording, recording: Recording) -> Quality:
    slack = 1 / witness.sample_rate + 1 / recording.sample_rate
    ends = [each.start + each.duration for each in (witness, recording)]
    if witness.start > recording.start + slack or ends[0] < ends[1] - slack:
        raise LinehuntError(
            f"the witness does not cover the data: it runs from {witness.start} to {ends[0]}, "
            f"the data from {recording.start} to {ends[1]}; check both start times, or crop"
        )
    try:
        return assess(witness, None)
    except LinehuntError as error:
        raise LinehuntError(f"in the witness, {error}") from None


def _witnessed(
    stretch: Stretch, witness: Recording, masked: Sequence[Run], mains: float | None
) -> Supply | None:
    """The supply during a stretch according to a recorded voltage, on the stretch's clock."""
    lag, rate = stretch.recording.start - witness.start, witness.sample_rate
    first = max(round((lag + stretch.start) * rate), 0)
    last = min(round((lag + stretch.end) * rate), len(witness.samples))
    part = Stretch(witness, first, last, masked)
    if sum(end - start for start, end in part.span.masked) > part.span.duration / 2:
        return None
    supply = find_supply(part.span, part.spectrum, part.floor, mains)
    if supply is None:
        return None
    times = supply.phase.x
    shifted = interpolate.CubicSpline(times + part.start - lag - stretch.start, supply.phase(times))
    return replace(supply, phase=shifted)
