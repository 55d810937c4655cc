"""Lines from stretch to stretch (paper, section V E), and the user's say over them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...errors import LinehuntError
from ..settings import LOWEST_THRESHOLD, Settings
from ..supply.harmonics import PRESENT
from .hunt import Hunt
from .search import LOWEST_HZ
from .verdict import OWN_HZ, Candidate

REACH = 10  # Δq searched on each side of the last stretch's q, as in the paper
FOLLOW = 4.2  # SNR; noise passes within that reach in 1 % of stretches
PATIENCE = 3  # stretches of fade after which only a full detection resumes a line
BRIEF = 3  # a stretch so many times shorter than the longest does not move a line's q
TELLING = 0.8  # overlap of the frames below which a locked line should win its contest
VOTES = 1 / 3  # of the telling stretches in which it must; one alone could be a fluke
USUAL_HARMONICS = 40  # the number for which PRESENT is set
NAMED_HZ = OWN_HZ / 2  # a q this near to a line's names that line


class Sighting(NamedTuple):
    """A line in one stretch. While it coasts through a fade it is not `seen`."""

    q: float
    snr: float
    seen: bool = True


@dataclass
class Trail:
    """One line through the record: its sightings by stretch, and what is to be done with it."""

    q: float
    kind: str
    reason: str
    sightings: dict[int, Sighting]
    removed: bool = False


class Tracker:
    """Links the candidates of all stretches into trails."""

    def __init__(
        self, hunts: Sequence[Hunt | None], found: Sequence[list[Candidate]], threshold: float
    ) -> None:
        self.hunts = {i: hunt for i, hunt in enumerate(hunts) if hunt}
        self.found, self.threshold = found, threshold
        self.mains = float(np.mean([hunt.supply.mains for hunt in self.hunts.values()]))
        self.step = min(hunt.step for hunt in self.hunts.values())
        self.claimed: dict[int, list[float]] = {i: [] for i in self.hunts}

    def trails(self, settings: Settings) -> list[Trail]:
        """Every line of the record, in order of q."""
        trails = self._harmonics()
        if settings.q is None:
            trails += self._locked(settings.track)
            trails += self._others()
        for q in (*(settings.q or ()), *settings.include):
            # Lines that were asked for together are all meant, however close they lie.
            trail = self.named(trails, q, 1e-9 if q in (settings.q or ()) else NAMED_HZ)
            if trail is None:
                trails.append(self._asked(q, settings.track))
            elif not trail.removed:
                trail.removed, trail.reason = True, f"{trail.reason}; removed at your request"
        for q in settings.exclude:
            if (trail := self.named(trails, q)) and trail.removed:
                trail.removed, trail.reason = False, f"{trail.reason}; left in at your request"
        return sorted(trails, key=lambda trail: trail.q)

    def named(self, trails: list[Trail], q: float, within: float = NAMED_HZ) -> Trail | None:
        nearest = min(trails, key=lambda trail: abs(trail.q - q), default=None)
        return nearest if nearest and abs(nearest.q - q) * self.mains <= within else None

    def _harmonics(self) -> list[Trail]:
        trails: dict[float, Trail] = {}
        for i, hunt in self.hunts.items():
            for line in hunt.harmonics:
                trail = trails.setdefault(line.q, Trail(line.q, line.kind, line.reason, {}, True))
                trail.sightings[i] = Sighting(line.q, line.snr)
        # Among hundreds of harmonics, noise alone would now and then reach the bar for one.
        tries = max(
            hunt.stretch.span.rate / 2 / self.mains / USUAL_HARMONICS
            for hunt in self.hunts.values()
        )
        return [trail for trail in trails.values() if not self._fluke(trail, PRESENT, tries)]

    def _fluke(self, trail: Trail, bar: float, tries: float = 1) -> bool:
        """Whether a line shows just once, and no louder than noise may in so long a record."""
        first, *others = (each.snr for each in trail.sightings.values() if each.seen)
        return not others and first**2 < bar**2 + 2 * np.log(max(tries, 1) * len(self.hunts))

    def _loudest_first(self) -> list[tuple[int, Candidate]]:
        every = [(i, line) for i in self.hunts for line in self.found[i]]
        return sorted(every, key=lambda pair: -pair[1].snr)

    def _locked(self, track: bool) -> list[Trail]:
        trails = []
        for i, line in self._loudest_first():
            if line.kind != "locked" or self._is_claimed(i, line.q):
                continue
            sightings = {i: Sighting(line.q, line.snr)}
            later, earlier = [j for j in self.hunts if j > i], [j for j in self.hunts if j < i]
            for onward in (later, earlier[::-1]):
                sightings |= self._ended(self._followed(line.q, onward))
            sure = min(j for j, each in sightings.items() if each.snr >= self.threshold)
            trail = self._claim(Trail(sightings[sure].q, "locked", line.reason, sightings, True))
            if self._fluke(trail, self.threshold):
                reason = "shows in one stretch only, no louder than noise may in so long a record"
                trail = replace(trail, kind="unsure", reason=reason, removed=False)
            elif not self._confirmed(trail):
                reason = "follows the supply in too few of the stretches that could tell"
                trail = replace(trail, kind="unsure", reason=reason, removed=False)
            elif not track:
                trail.sightings = self._held(trail.q)
            trails.append(trail)
        return trails

    def _followed(self, q: float, onward: list[int]) -> dict[int, Sighting]:
        """The best peak near the last q in each stretch; in a fade, q is held."""
        sightings, faded = {}, 0
        for i in onward:
            # A stretch cut short by gaps has bins too wide to tell the line from its neighbours.
            brief = self.hunts[i].step > BRIEF * self.step
            sighting = self._peak(i, q, 0.5)._replace(q=q) if brief else self._peak(i, q, REACH)
            if sighting.snr >= (FOLLOW if faded < PATIENCE else self.threshold):
                q, faded = sighting.q, 0
            else:
                snr, faded = min(self._peak(i, q, 1).snr, FOLLOW - 1e-3), faded + 1
                sighting = Sighting(q, snr, seen=snr >= LOWEST_THRESHOLD and faded <= PATIENCE)
            sightings[i] = sighting
        return sightings

    def _ended(self, sightings: dict[int, Sighting]) -> dict[int, Sighting]:
        """Without the fade that never ends, and without a lone faint peak that follows one."""
        snr = [np.inf, *(sighting.snr for sighting in sightings.values())]
        while snr[-1] < self.threshold and min(snr[-2:]) < FOLLOW:
            snr.pop()
        return dict(list(sightings.items())[: len(snr) - 1])

    def _peak(self, i: int, q: float, reach: float) -> Sighting:
        hunt = self.hunts[i]
        first, last = np.searchsorted(hunt.peak_q, [q - reach * hunt.step, q + reach * hunt.step])
        near = zip(
            hunt.peak_q[first:last].tolist(), hunt.peak_snr[first:last].tolist(), strict=True
        )
        free = [Sighting(*peak) for peak in near if not self._is_claimed(i, peak[0])]
        return max(free, key=lambda peak: peak.snr, default=Sighting(q, 0.0))

    def _held(self, q: float) -> dict[int, Sighting]:
        """The paper's first attempt: one q for the whole record."""
        heights = {}
        for i, hunt in self.hunts.items():
            heights[i] = hunt.peak_snr[np.abs(hunt.peak_q - q) <= hunt.step].max(initial=0)
        return {i: Sighting(q, float(snr)) for i, snr in heights.items()}

    def _confirmed(self, trail: Trail) -> bool:
        votes = []
        for i, sighting in trail.sightings.items():
            frames = self.hunts[i].frames
            near = [c for c in self.found[i] if abs(c.q - sighting.q) * self.mains <= frames.own_hz]
            locked = any(line.kind == "locked" for line in near)
            if locked or (near and frames.overlap(sighting.q) < TELLING):
                votes.append(locked)
        return bool(np.mean(votes) >= VOTES)

    def _others(self) -> list[Trail]:
        """Steady and unsure lines, matched across stretches by frequency or by q."""
        left = [
            (i, line)
            for i, line in self._loudest_first()
            if line.kind == "steady" or not self._is_claimed(i, line.q)
        ]
        hz, q = np.array([[line.frequency, line.q] for _, line in left]).reshape(-1, 2).T
        free, trails = np.ones(len(left), bool), []
        for n, (i, line) in enumerate(left):
            if not free[n]:
                continue
            near = np.minimum(np.abs(hz - hz[n]), np.abs(q - q[n]) * self.mains) <= OWN_HZ
            members = {i: line}
            for m in np.flatnonzero(near & free):
                free[m] = members.setdefault(*left[m]) is not left[m][1]
            judge = next((each for each in members.values() if each.kind == "steady"), line)
            sightings = {j: Sighting(each.q, each.snr) for j, each in members.items()}
            trails.append(Trail(members[min(members)].q, judge.kind, judge.reason, sightings))
        return trails

    def _asked(self, q: float, track: bool) -> Trail:
        """A line that the user named: exactly there in the first stretch, and removed in all."""
        first, *onward = self.hunts
        hunt = self.hunts[first]
        limit = hunt.stretch.span.rate / 2 / hunt.supply.mains
        if q * hunt.supply.mains < LOWEST_HZ:
            raise LinehuntError(f"q={q:g} lies below {LOWEST_HZ:g} Hz, too low to fit")
        if q > limit:
            raise LinehuntError(f"q={q:g} lies beyond Nyquist, which is at q={limit:.5g}")
        (contest,) = hunt.contests(np.array([q]))
        kind, reason = contest.verdict(self.threshold)
        if q == round(q):
            kind, reason, track = "harmonic", "a harmonic too weak to find", False
        sightings = self._followed(q, onward) if track else self._held(q)
        sightings = {i: sighting._replace(seen=True) for i, sighting in sightings.items()}
        sightings[first] = Sighting(q, contest.snr)
        return self._claim(Trail(q, kind, f"{reason}; removed at your request", sightings, True))

    def _claim(self, trail: Trail) -> Trail:
        for i, sighting in trail.sightings.items():
            if sighting.seen:
                self.claimed[i].append(sighting.q)
        return trail

    def _is_claimed(self, i: int, q: float) -> bool:
        reach = self.hunts[i].frames.own_hz / self.mains
        return any(abs(q - other) < reach for other in self.claimed[i])
