"""Every line of a record, once: the loudest is explained and taken out, and then the next."""

import heapq
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from math import remainder

import numpy as np

from ..core.baseband import power
from ..core.filtering import LOWEST_HZ, FilterOutput, locked_powers, steady_powers
from ..core.floor import SPAN_HZ
from ..core.phase import PhaseModel
from ..core.record import Record
from ..core.reference import Reference
from ..core.spectrum import zeros
from ..progress import Progress
from ..settings import Settings
from .candidates import Candidate, Threshold, find_candidates
from .detections import FAINTEST, Detections, Peaks, summit
from .floor import remeasure_floor
from .line import Line
from .measure import measure_line, rescaled
from .models.bumps import bumps, line_in
from .models.crowd import among_tones
from .models.fitting import Demodulated
from .models.following import followed
from .models.piecewise import in_pieces
from .models.verdict import Skirts, Verdict, classify, reject_sidelobes
from .peaks import find_peaks
from .remainder import SidelobeBound, listed, remnant, take_out
from .supply.harmonics import PRESENT, harmonic_numbers
from .supply.jumps import with_jumps

FOLDED = 16  # harmonics tried beyond Nyquist, for data sampled without an anti-alias filter
ROUNDS = 4  # of searching what is left; each finds the lines that the last one's lines had hidden
WIDENINGS = 3  # of the band about a broad line, until it holds the skirts
LOWEST_BINS = 64  # from 0 Hz; below it a tone has no surroundings to stand out from
USUAL_HARMONICS = 40  # the number for which PRESENT is set


def detect_lines(
    record: Record, reference: Reference | None, settings: Settings, own: bool, report: Progress
) -> Detections:
    """Search a record, setting aside the protected tones."""
    span, rest = record.span, zeros(len(record.spectrum))
    reference = reference and with_jumps(reference, record)
    record.floor.whiten(record.spectrum, span, rest)
    threshold = Threshold.at(span, settings.chance, 2 if reference else 1)
    tones = tuple(map(PhaseModel, settings.protect))
    hunter = _Hunter(
        Detections(record, reference, threshold, record.floor, rest, tones, own), report
    )
    if not record.stretches:
        return hunter.found
    if reference:
        hunter.harmonics({h.k for h in reference.all_harmonics if h.used and own})
    hunter.sweeping(SPAN_HZ / 2)  # or their ends, which stick out of the floor, would be sighted
    peaks: dict[str, Peaks] = {}
    for turn in range(ROUNDS):
        known = len(hunter.lines)
        if turn < 2 and hunter.lines:
            hunter.whiten()
        peaks["clock"] = hunter.search(steady_powers(rest, span), None)
        if reference and not turn:
            powers = locked_powers(rest, span, reference, settings.method)
            peaks["supply"] = hunter.search(powers, reference)
        if len(hunter.lines) == known:
            break
    if hunter.sweeping(0):
        hunter.whiten()
        peaks["clock"] = hunter.search(steady_powers(rest, span), None)
    return replace(hunter.found, lines=tuple(hunter.lines), peaks=peaks)


class _Hunter:
    """The queue of sightings, and the lines so far. It changes `found.rest` in place."""

    def __init__(self, found: Detections, report: Progress) -> None:
        self.found, self.report, self.span = found, report, found.record.span
        self.lines: list[Line] = []
        self.queue: list[tuple[float, int, PhaseModel, Candidate, Threshold | None]] = []
        self.order, self.tried = count(), set[tuple]()
        self.staying: list[Skirts] = []
        self.splash = SidelobeBound()
        self.expected: list[PhaseModel] = []  # the harmonics that show

    def whiten(self) -> None:
        """Measure the floor again, now that the loudest lines are out of it."""
        rest, before = self.found.rest, self.found.floor
        floor = remeasure_floor(before, rest, self.span)
        replace(floor, level=floor.level / before.level).whiten(rest, self.span, rest)
        self.found = replace(self.found, floor=floor)
        hz = np.array([line.frequency for line in self.lines])
        self.lines = list(map(rescaled, self.lines, np.sqrt(before(hz) / floor(hz)).tolist()))

    def sweeping(self, least_hz: float) -> bool:
        """Take out the lines that make bumps at least so wide. Were there any?"""
        known = len(self.lines)
        for cells, base in bumps(self.found.floor, least_hz):
            if line := line_in(self.found, cells, base):
                floor, phase_model, verdict = line
                self.found = replace(self.found, floor=floor)
                self.settle(phase_model, verdict)
        return len(self.lines) > known

    def harmonics(self, sure: set[int]) -> None:
        """Take out the `sure` harmonics, and queue the others that show."""
        reference, threshold = self.found.reference, self.found.threshold
        assert reference
        ks = harmonic_numbers(self.span, reference.mains).tolist()
        present = np.sqrt(PRESENT**2 + 2 * np.log(max(len(ks) / USUAL_HARMONICS, 1)))
        snr = {
            h.k: h.snr * len(self.found.record.stretches) ** 0.5 for h in reference.all_harmonics
        }
        shown: list[tuple[float, PhaseModel, Threshold | None]] = []
        unbroken = self.span.duration / (len(self.found.record.breaks) + 1)
        for k in range(1, ks[-1] + FOLDED + 1):
            phase_model = PhaseModel.locked(k, reference, self.span.rate)
            needed = replace(threshold, snr=present if k in ks else threshold.snr)
            # A folded harmonic may keep so close to a plain one that no spell tells them apart.
            apart = abs(remainder(phase_model.centre, reference.mains)) + phase_model.sweep / 4
            if k in sure:
                shown.append((snr[k] ** 2 / 2, phase_model, None))
            elif phase_model.centre > LOWEST_HZ and (k in ks or apart * unbroken > 1):
                height = float(
                    power(self.found.demodulate(self.found.rest, phase_model, 0, 0).series.mean())
                )
                shown += [(height, phase_model, needed)] * int(height > needed.odds)
        self.expected = [phase_model for _, phase_model, _ in shown]
        for height, phase_model, must in sorted(shown, key=lambda each: -each[0]):
            if must:
                self.push(phase_model, Candidate(2 * height, phase_model.q, -1), must)
            else:
                self.explain(phase_model, Candidate(height, phase_model.q, -1), None)

    def search(self, bands: Iterable[FilterOutput], frame: Reference | None) -> Peaks:
        """Explain the sightings in one frame, and return all the summits."""
        peaks, lowest = [], min(LOWEST_BINS * self.span.bin_hz, LOWEST_HZ)
        for powers in bands:
            places, heights = find_peaks(powers.values, FAINTEST**2 / 2)
            places = powers.first + places * powers.step
            own = heights > self.splash.most(self.found, places * (frame.mains if frame else 1))
            peaks.append((places[own], np.sqrt(2 * heights[own])))
            for each in find_candidates(powers, self.found.threshold):
                phase_model = PhaseModel(0, each.place, frame) if frame else PhaseModel(each.place)
                key = (bool(frame), round(each.place / powers.step), round(np.log(each.power)))
                if lowest < phase_model.centre < self.span.rate / 2 and key not in self.tried:
                    self.tried.add(key)
                    self.push(phase_model, each, self.found.threshold)
            self.report(len(self.lines) / (len(self.lines) + len(self.queue) + 50))
        while self.queue:
            self.explain(*heapq.heappop(self.queue)[2:])
            self.report(len(self.lines) / (len(self.lines) + len(self.queue) + 50))
        places, snr = map(np.concatenate, zip(*peaks, strict=True))
        places, once = np.unique(places, return_index=True)
        return Peaks(places, snr[once])

    def push(
        self, phase_model: PhaseModel, candidate: Candidate, threshold: Threshold | None
    ) -> None:
        heapq.heappush(
            self.queue, (-candidate.power, next(self.order), phase_model, candidate, threshold)
        )

    def whole(self, verdict: Verdict) -> int:
        """The harmonic that a line turns out to be, if a louder neighbour hid it at first."""
        phase_model, shape = verdict.account.phase_model, verdict.account.shape
        k = round(phase_model.q)
        if verdict.kind != "locked" or not phase_model.reference or (k,) in self.tried:
            return 0
        return k * (abs(phase_model.q - k) * phase_model.reference.mains < shape.width / 2)

    def explain(
        self, phase_model: PhaseModel, candidate: Candidate, threshold: Threshold | None
    ) -> None:
        """Judge a sighting, if it still passes the `bar`, and take the line out.

        A `half` of −1 marks a harmonic, whose course is not searched for.
        """
        found, half, harmonic = self.found, max(candidate.half, 0), candidate.half < 0
        width, snr = half * self.span.bin_hz, np.sqrt(2 * candidate.power)
        if (
            threshold and not phase_model.reference
        ):  # most sightings have gone with a louder line by now
            at = round(phase_model.hz / self.span.bin_hz)
            if power(found.rest[max(at - half // 2 - 1, 0) : at + half // 2 + 2]).sum() < 6:
                return
        cut = found.demodulate(found.rest, phase_model, width, snr)
        if threshold and not _stands(cut, threshold, half, 0 if harmonic else 2):
            # What fails as a narrow line may be the top of a broader one, which it had hidden.
            half, reach = max(2 * half, 4), max(width, 2 * self.span.bin_hz)
            near = cut.band.periodogram(cut.series)[np.abs(cut.band.offsets) <= reach]
            if (
                not harmonic
                and half in threshold.halves()
                and near.mean() > threshold.needs(half, 1e9)
            ):
                self.push(phase_model, candidate._replace(half=half), threshold)
            return
        reach, odds = 0 if harmonic else width + self.span.bin_hz, found.threshold.odds
        known, sighted = (
            found.beside(phase_model, self.expected if harmonic else ()),
            phase_model.centre,
        )
        verdict = classify(cut, phase_model, reach, odds, known, sure=not threshold)
        for _ in range(0 if harmonic else WIDENINGS):  # a broad line is sighted by a speckle
            shape, middle = verdict.account.shape, verdict.account.phase_model.fixed()
            if not shape.diffuse:
                break
            width = shape.middle()[1]
            snr = np.sqrt(2 * shape.excess.sum() * width / self.span.bin_hz)
            if (
                cut := found.demodulate(found.rest, middle, width, snr)
            ).band.size <= shape.band.size:
                break
            phase_model, verdict = middle, classify(cut, middle, width, odds, known)
        phase_model, verdict = in_pieces(found, verdict, known) or (phase_model, verdict)
        if verdict.kind != "harmonic":
            phase_model, verdict = followed(found, phase_model, verdict, snr, known) or (
                phase_model,
                verdict,
            )
        if not harmonic:
            phase_model, verdict = among_tones(found, verdict, sighted) or (phase_model, verdict)
        if verdict.kind == "harmonic":
            self.tried.add((phase_model.q,))
        elif (verdict := reject_sidelobes(verdict, self.staying, odds)).kind != "locked":
            account = verdict.account
            self.staying.append(
                (account.phase_model, account.shape.rings.edges, account.shape.levels)
            )
        if harmonic and verdict.account.phase_model is phase_model and verdict.kind == "locked":
            reason = "a harmonic beyond Nyquist, folded back by the sampling"
            verdict = replace(verdict, kind="harmonic", reason=reason)
        if found.reference and not harmonic and (k := self.whole(verdict)):
            phase_model = PhaseModel.locked(k, found.reference, self.span.rate)
            self.tried.add((k,))
            self.explain(phase_model, candidate._replace(half=-1), replace(found.threshold, snr=1))
            return
        self.settle(phase_model, verdict)
        if harmonic and verdict.account.phase_model is not phase_model and verdict.lines_under:
            self.push(phase_model, candidate._replace(power=candidate.power / 2), threshold)
        for other in verdict.lines_under:
            if 0 < other.centre < self.span.rate / 2:
                self.push(other, Candidate(candidate.power / 4, 0, 0), found.threshold)

    def settle(self, phase_model: PhaseModel, verdict: Verdict) -> None:
        """List a line that was cut along a course, if it is a new one, and take it out."""
        found, line = self.found, measure_line(verdict, self.found.floor)
        spread = 2 * line.width + line.phase_model.sweep
        if verdict.kind == "harmonic" or not (
            listed(line, verdict.account.shape, self.lines, found.record)
            or remnant(verdict, phase_model, found.floor, found.threshold.odds)
            or line.total_snr**2 / 2 < self.splash.most(found, line.frequency, spread)
        ):
            self.lines.append(line)
            self.splash.add(found, line, verdict)
        take_out(found.rest, phase_model, verdict, found.floor)


def _stands(cut: Demodulated, threshold: Threshold, half: int, reach: int) -> bool:
    (values, top), size = summit(cut, reach), cut.band.size
    return threshold.standing(values[size // 4 : -size // 4], size - size // 4, half, top) > 1
