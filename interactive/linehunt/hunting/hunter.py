"""Every line of a record, once.

The `leads` are judged in order of SNR, the supply's harmonics first. Each goes to the contest of
line models and then to the `vetting`, and is taken out of the whitened spectrum with its sidelobes
before the next. Then what is left is searched again, since a loud line may have hidden others.
"""

import heapq
import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

import numpy as np

from ..core.filtering import FilterOutput, locked_powers, steady_powers
from ..core.floor import SPAN_HZ
from ..core.phase import PhaseModel
from ..core.record import Record
from ..core.reference import Reference
from ..core.spectrum import zeros
from ..progress import Progress
from ..settings import Settings
from . import leads
from .bumps import find_bumps, line_in_bump
from .candidates import Threshold, find_candidates
from .detections import FAINTEST, Detections, Peaks
from .floor import remeasure_floor
from .leads import Lead
from .line import Line
from .measure import rescaled
from .models import reasons
from .models.contest import hold_contest
from .models.reasons import Reason
from .models.trial import Trial
from .models.verdict import Verdict
from .peaks import find_peaks
from .remainder import take_out
from .supply.jumps import with_jumps
from .vetting import Vetting

ROUNDS = 4  # of searching what is left; each finds the lines that the last one's lines had hidden
FLOOR_ROUNDS = 2  # the first rounds, before which the floor is measured again
UNSEEN = 50  # candidates that the progress bar expects beyond those in the queue


def detect_lines(
    record: Record, reference: Reference | None, settings: Settings, own: bool, report: Progress
) -> Detections:
    """Find, judge and measure every line of a record.

    `own` says that the reference was made from this record's harmonics, and not from a witness.
    """
    span = record.span
    if reference:
        reference = with_jumps(reference, record)
    rest = zeros(len(record.spectrum))
    record.floor.whiten(record.spectrum, span, rest)
    threshold = Threshold.at(span, settings.chance, 2 if reference else 1)
    protected = tuple(PhaseModel(hz) for hz in settings.protect)
    found = Detections(record, reference, threshold, record.floor, rest, protected, own)
    if not record.stretches:
        return found

    found = _Hunter(found, report).hunt(settings.method)
    report(1.0)
    return found


class _Hunter:
    """The queue of leads, and the lines so far. It changes `found.rest` in place."""

    def __init__(self, found: Detections, report: Progress) -> None:
        self.found = found
        self.span = found.record.span
        self.report = report
        self.progress = 0.0
        self.lines: list[Line] = []
        self.vetting = Vetting(found.record)
        self.queue: list[tuple[float, int, Lead]] = []
        self.order = count()  # keeps leads of equal power in the order in which they came
        self.seen: set[tuple[bool, int, int]] = set()
        self.harmonics_shown: list[PhaseModel] = []
        self.harmonics_judged: set[float] = set()

    def hunt(self, method: str) -> Detections:
        """Go through the harmonics, the bumps and the rounds of the search."""
        reference, rest = self.found.reference, self.found.rest
        if reference:
            self.start_with_harmonics(reference)
        for lead in leads.template_leads(self.found):
            self.push(lead)
        # The widest sweeps go first, or their ends, which stick out of the floor, would be listed.
        self.take_out_sweeping_lines(SPAN_HZ / 2)
        peaks = {}
        for round_number in range(ROUNDS):
            lines_before = len(self.lines)
            if round_number < FLOOR_ROUNDS and self.lines:
                self.whiten_again()
            peaks["clock"] = self.search(steady_powers(rest, self.span), None)
            # The search in q is costly, so it is made once. A line of the supply that a louder
            # one hides is still found, as a member of that one's cluster or by its peaks in hertz.
            if reference and round_number == 0:
                powers = locked_powers(rest, self.span, reference, method)
                peaks["supply"] = self.search(powers, reference)
            if len(self.lines) == lines_before:
                break
        if self.take_out_sweeping_lines(0):
            self.whiten_again()
            peaks["clock"] = self.search(steady_powers(rest, self.span), None)
        lines, rejected = tuple(self.lines), tuple(self.vetting.rejected)
        return replace(self.found, lines=lines, peaks=peaks, rejected=rejected)

    def whiten_again(self) -> None:
        """Measure the floor again, now that the loudest lines are out of it."""
        rest, before = self.found.rest, self.found.floor
        floor = remeasure_floor(before, rest, self.span)
        correction = replace(floor, level=floor.level / before.level)
        correction.whiten(rest, self.span, rest)
        self.found = replace(self.found, floor=floor)
        hz = np.array([line.frequency for line in self.lines])
        gains = np.sqrt(before(hz) / floor(hz)).tolist()
        self.lines = [rescaled(line, gain) for line, gain in zip(self.lines, gains, strict=True)]

    def take_out_sweeping_lines(self, least_hz: float) -> bool:
        """Take out the lines that make bumps at least so wide. Were there any?"""
        lines_before = len(self.lines)
        for bump in find_bumps(self.found.floor, least_hz):
            if swept := line_in_bump(self.found.whitened, bump, self.found.threshold.odds):
                floor, verdict = swept
                self.found = replace(self.found, floor=floor)
                self.settle(verdict)
        return len(self.lines) > lines_before

    def start_with_harmonics(self, reference: Reference) -> None:
        """Take out the harmonics that built the reference, and queue the others that show."""
        harmonics = leads.harmonic_leads(self.found, reference)
        self.harmonics_shown = [lead.phase_model for lead in harmonics]
        for lead in sorted(harmonics, key=lambda each: -each.power):
            if lead.threshold:
                # It goes before a candidate of like power, which may be the same line.
                self.push(replace(lead, power=2 * lead.power))
            else:
                self.follow(lead)

    def search(self, bands: Iterable[FilterOutput], supply: Reference | None) -> Peaks:
        """Judge the candidates in the clock's frame or a supply's, and return all the summits."""
        all_places, all_snr = [], []
        for powers in bands:
            points, heights = find_peaks(powers.values, FAINTEST**2 / 2)
            places = powers.first + points * powers.step
            hz = places * supply.mains if supply else places
            no_lobe = heights > self.vetting.sidelobes.most(self.found.record, self.found.floor, hz)
            all_places.append(places[no_lobe])
            all_snr.append(np.sqrt(2 * heights[no_lobe]))
            self.queue_candidates(powers, supply)
            self.show_progress()
        while self.queue:
            _, _, lead = heapq.heappop(self.queue)
            self.follow(lead)
            self.show_progress()
        places, once = np.unique(np.concatenate(all_places), return_index=True)  # bands overlap
        return Peaks(places, np.concatenate(all_snr)[once])

    def queue_candidates(self, powers: FilterOutput, supply: Reference | None) -> None:
        """Queue the candidates of one band, unless an earlier round saw them as they are now."""
        threshold = self.found.threshold
        for candidate in find_candidates(powers, threshold):
            place = candidate.place
            start = PhaseModel(0, place, supply) if supply else PhaseModel(place)
            # A candidate is judged again if its power has changed by about a factor e.
            key = (bool(supply), round(place / powers.step), round(math.log(candidate.power)))
            if self.found.lowest_hz < start.centre < self.span.rate / 2 and key not in self.seen:
                self.seen.add(key)
                self.push(Lead(start, candidate.power, threshold, candidate.half))

    def push(self, lead: Lead) -> None:
        heapq.heappush(self.queue, (-lead.power, next(self.order), lead))

    def show_progress(self) -> None:
        done = len(self.lines) / (len(self.lines) + len(self.queue) + UNSEEN)
        self.progress = max(self.progress, done)
        self.report(self.progress)

    def follow(self, lead: Lead) -> None:
        """Judge a lead if it still passes its threshold, and take the line out."""
        trial = self.trial_of(lead)
        if trial is None:
            return
        verdict = hold_contest(trial)
        is_the_harmonic = lead.harmonic and verdict.fit.phase_model is lead.phase_model
        if verdict.kind == "harmonic":
            self.harmonics_judged.add(lead.phase_model.q)
        elif verdict.kind == "locked" and is_the_harmonic:
            verdict = replace(verdict, kind="harmonic", reason=Reason(reasons.FOLDED))
        elif harmonic := self.harmonic_that_was_hidden(verdict, lead):
            self.follow(harmonic)
            return
        self.settle(verdict)

        if lead.harmonic and not is_the_harmonic and verdict.lines_under:
            self.push(replace(lead, power=lead.power / 2))  # the harmonic may be among them
        for other in verdict.lines_under:
            if 0 < other.centre < self.span.rate / 2:
                self.push(Lead(other, lead.power / 4, self.found.threshold))

    def trial_of(self, lead: Lead) -> Trial | None:
        """The question for the models; None if louder lines have taken the lead with them."""
        found = self.found
        if lead.template:
            return leads.trial_of_template(found, lead.template)
        if lead.harmonic:
            return leads.trial_of_harmonic(found, lead, self.harmonics_shown)
        if leads.has_gone(found, lead):
            return None
        data = leads.series_of(found, lead)
        trial = leads.trial_of_candidate(found, lead, data)
        if trial is None and (broader := leads.as_broader(found, lead, data)):
            self.push(broader)
        return trial

    def harmonic_that_was_hidden(self, verdict: Verdict, lead: Lead) -> Lead | None:
        """The harmonic that a locked line turns out to be, if a louder line hid it at first."""
        if verdict.kind != "locked" or lead.harmonic:
            return None
        fit, reference = verdict.fit, self.found.reference
        q = fit.phase_model.q
        assert reference
        k = round(q)
        if k == 0 or k in self.harmonics_judged:
            return None
        if abs(q - k) * reference.mains >= fit.profile.width / 2:
            return None
        self.harmonics_judged.add(k)
        harmonic = PhaseModel.locked(k, reference, self.span.rate)
        already_seen = replace(self.found.threshold, snr=1)  # so it need hardly pass again
        return Lead(harmonic, lead.power, already_seen, harmonic=True)

    def settle(self, verdict: Verdict) -> None:
        """List a line if it is a new one, and take it out in any case."""
        if line := self.vetting.admit(verdict, self.found):
            self.lines.append(line)
        take_out(self.found.rest, verdict, self.found.floor)
