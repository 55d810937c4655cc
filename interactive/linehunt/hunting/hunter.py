"""Every line of a record, once.

Candidates are judged in order of SNR, the supply's harmonics first. Each goes to the contest of
line models, and is taken out of the whitened spectrum with its sidelobes before the next. Then what
is left is searched again, since a loud line may have hidden others.
"""

import heapq
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count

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
from .bumps import find_bumps, line_in_bump
from .candidates import Threshold, find_candidates
from .detections import FAINTEST, LOUD, Detections, Peaks, passes
from .floor import remeasure_floor
from .line import Line
from .measure import measure_line, rescaled
from .models import reasons
from .models.cluster import open_trial
from .models.contest import hold_contest
from .models.demodulated import Demodulated
from .models.reasons import Reason
from .models.template import fit_template
from .models.trial import ModelFit, Trial
from .models.verdict import Verdict
from .peaks import find_peaks
from .remainder import RAISED, SidelobeBound, TakenOut, is_remnant, take_out
from .supply.harmonics import PRESENT, harmonic_numbers
from .supply.jumps import with_jumps
from .surroundings import is_plainly_a_line, stands_out

FOLDED = 16  # harmonics tried beyond Nyquist, for data sampled without an anti-alias filter
ROUNDS = 4  # of searching what is left; each finds the lines that the last one's lines had hidden
FLOOR_ROUNDS = 2  # the first rounds, before which the floor is measured again
USUAL_HARMONICS = 40  # the number for which PRESENT is set
GONE = 6.0  # power in a candidate's bins, below which it has gone with a louder line
NOISE_HZ = 0.5  # from a harmonic; what lies so far out is noise, and not its own changes
LINES_SHARE = 0.85  # of the progress bar; the rest is for the combs
UNSEEN = 50  # candidates that the progress bar expects beyond those in the queue
SLOW_COMBS = 5000  # lines and peaks, among which the search for combs takes noticeable time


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
    points = len(found.lines) + sum(len(peaks.places) for peaks in found.peaks.values())
    if points > SLOW_COMBS:
        _ = found.combs  # now, under the progress bar; a quick search waits until it is asked for
    report(1.0)
    return found


@dataclass(frozen=True)
class _Lead:
    """A place to look: a candidate of the search, a harmonic, a template, or a line under another.

    `power` is its SNR²/2, summed over `half` points of the filter's curve each way. With no
    `threshold` it is a harmonic that built the reference, and is sure to be there.
    """

    phase_model: PhaseModel
    power: float
    threshold: Threshold | None
    half: int = 0
    harmonic: bool = False
    template: str | None = None


class _Hunter:
    """The queue of leads, and the lines so far. It changes `found.rest` in place."""

    def __init__(self, found: Detections, report: Progress) -> None:
        self.found = found
        self.span = found.record.span
        self.report = report
        self.progress = 0.0
        self.lines: list[Line] = []
        self.rejected: list[tuple[float, float]] = []
        self.taken_out = TakenOut(found.record)
        self.sidelobes = SidelobeBound()
        self.queue: list[tuple[float, int, _Lead]] = []
        self.order = count()  # keeps leads of equal power in the order in which they came
        self.seen: set[tuple[bool, int, int]] = set()
        self.harmonics_shown: list[PhaseModel] = []
        self.harmonics_judged: set[float] = set()

    def hunt(self, method: str) -> Detections:
        """Go through the harmonics, the bumps and the rounds of the search."""
        reference, rest = self.found.reference, self.found.rest
        if reference:
            self.start_with_harmonics(reference)
        for lead in _template_leads(self.found):
            self.push(lead)
        # The widest sweeps go first, or their ends, which stick out of the floor, would be listed.
        self.take_out_sweeping_lines(SPAN_HZ / 2)
        peaks = {}
        for round_number in range(ROUNDS):
            lines_before = len(self.lines)
            if round_number < FLOOR_ROUNDS and self.lines:
                self.whiten_again()
            peaks["clock"] = self.search(steady_powers(rest, self.span), None)
            if reference and round_number == 0:
                powers = locked_powers(rest, self.span, reference, method)
                peaks["supply"] = self.search(powers, reference)
            if len(self.lines) == lines_before:
                break
        if self.take_out_sweeping_lines(0):
            self.whiten_again()
            peaks["clock"] = self.search(steady_powers(rest, self.span), None)
        lines, rejected = tuple(self.lines), tuple(self.rejected)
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
        leads = _harmonic_leads(self.found, reference)
        self.harmonics_shown = [lead.phase_model for lead in leads]
        for lead in sorted(leads, key=lambda each: -each.power):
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
            own = heights > self.sidelobes.most(self.found.record, self.found.floor, hz)
            all_places.append(places[own])
            all_snr.append(np.sqrt(2 * heights[own]))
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
            key = (bool(supply), round(place / powers.step), round(math.log(candidate.power)))
            if self.found.lowest_hz < start.centre < self.span.rate / 2 and key not in self.seen:
                self.seen.add(key)
                self.push(_Lead(start, candidate.power, threshold, candidate.half))

    def push(self, lead: _Lead) -> None:
        heapq.heappush(self.queue, (-lead.power, next(self.order), lead))

    def show_progress(self) -> None:
        done = len(self.lines) / (len(self.lines) + len(self.queue) + UNSEEN)
        self.progress = max(self.progress, done)
        self.report(LINES_SHARE * self.progress)

    def follow(self, lead: _Lead) -> None:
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
                self.push(_Lead(other, lead.power / 4, self.found.threshold))

    def trial_of(self, lead: _Lead) -> Trial | None:
        """The question for the models; None if louder lines have taken the lead with them."""
        found, start, bin_hz = self.found, lead.phase_model, self.span.bin_hz
        if lead.template:
            return _trial_of_template(found, lead.template)
        if not start.reference and self.has_gone(lead):
            return None
        width = lead.half * bin_hz
        data = found.whitened.demodulate(start, width, math.sqrt(2 * lead.power))
        if lead.harmonic:
            if lead.threshold and not passes(data, lead.threshold, half=0, reach=0):
                return None
            known = found.beside(start, self.harmonics_shown)
            sure = lead.threshold is None
            odds = found.threshold.odds
            return Trial(found.whitened, data, data, start, 0.0, odds, known, both_frames=not sure)
        if not passes(data, found.threshold, lead.half, reach=2):
            self.queue_as_broader(lead, data)
            return None
        known = found.beside(start)
        return Trial(found.whitened, data, data, start, width + bin_hz, found.threshold.odds, known)

    def has_gone(self, lead: _Lead) -> bool:
        """A quick look at a tone's bins, since most candidates are the sidelobes of louder ones."""
        at, reach = round(lead.phase_model.hz / self.span.bin_hz), lead.half // 2 + 1
        return bool(power(self.found.rest[max(at - reach, 0) : at + reach + 1]).sum() < GONE)

    def queue_as_broader(self, lead: _Lead, data: Demodulated) -> None:
        """What fails as a narrow line may be the top of a broader one, which it had hidden."""
        threshold, half = self.found.threshold, max(2 * lead.half, 4)
        near = np.abs(data.band.offsets) <= half / 2 * self.span.bin_hz
        mean = data.band.periodogram(data.series)[near].mean()
        if half in threshold.halves() and mean > threshold.needs(half, 1e9):
            self.push(replace(lead, half=half))

    def harmonic_that_was_hidden(self, verdict: Verdict, lead: _Lead) -> _Lead | None:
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
        already_seen = replace(self.found.threshold, snr=1)
        return _Lead(harmonic, lead.power, already_seen, harmonic=True)

    def settle(self, verdict: Verdict) -> None:
        """List a line if it is a new one, and take it out in any case."""
        floor = self.found.floor
        line = measure_line(verdict, floor)
        if line.kind == "locked" and (louder := self.skirts_that_mimic(line, verdict.fit)):
            reason = Reason(reasons.IN_SKIRTS, {"hz": louder.frequency})
            line = replace(line, kind="unsure", reason=str(reason))
        listed = self.is_new(line, verdict.fit)
        if listed:
            self.lines.append(line)
            self.sidelobes.add(line, verdict.fit, floor)
        else:
            self.rejected.append((line.band[0] - line.width, line.band[1] + line.width))
        self.taken_out.add(line, verdict.fit, listed)
        take_out(self.found.rest, verdict, floor)

    def skirts_that_mimic(self, line: Line, fit: ModelFit) -> Line | None:
        """A louder line whose skirts may be all that makes this one seem locked.

        Scaling those skirts down spares whatever was fitted under them, which then looks perfect.
        So the line must win again in the data as they came.
        """
        louder = self.taken_out.skirts_under(line)
        if not louder:
            return None
        found, start = self.found, fit.phase_model.fixed()
        whitened = found.as_it_came(line.frequency)
        data = whitened.on_band(fit.data.band, start)
        neighbours = [entry.line.phase_model for entry in self.taken_out.near(line) if entry.listed]
        known = found.beside(start, neighbours)
        trial = Trial(whitened, data, data, start, self.span.bin_hz, found.threshold.odds, known)
        again = hold_contest(trial)
        same = abs(again.fit.phase_model.centre - start.centre) < line.width
        if again.kind == "locked" and same and again.fit.profile.coherent:
            return None
        return louder[0]

    def is_new(self, line: Line, fit: ModelFit) -> bool:
        """Whether a fit is a line in its own right: no trace of another, nor mere noise."""
        found = self.found
        if line.template:
            return True
        if line.kind == "harmonic":
            if _made_by_its_own_reference(fit, found):
                return False
        elif self.is_a_trace(line, fit):
            return False
        hidden_noise = self.taken_out.broad_lines_level(line)
        if is_plainly_a_line(fit, hidden_noise):
            return True
        if hidden_noise > RAISED:
            return stands_out(fit, found.as_it_came(line.frequency), flat=True)
        return stands_out(fit, found.whitened)

    def is_a_trace(self, line: Line, fit: ModelFit) -> bool:
        """Whether the lines that have been taken out account for this one."""
        found, spread = self.found, 2 * line.width + line.phase_model.sweep
        sidelobes = self.sidelobes.most(found.record, found.floor, line.frequency, spread)
        return bool(
            self.taken_out.holds(line, fit.profile)
            or is_remnant(fit, found.floor, found.threshold.odds)
            or fit.profile.total < sidelobes
        )


def _made_by_its_own_reference(fit: ModelFit, found: Detections) -> bool:
    """Whether a harmonic is no more than noise, gathered by a reference that was fitted to it.

    Following the phase of noise makes a carrier of most of the band that is followed.
    """
    reference, profile = fit.phase_model.reference, fit.profile
    assert reference
    if not found.own or reference.weights.get(fit.phase_model.q, 0) < 0.5 or fit.jumps:
        return False
    ring = min(profile.rings.edges.searchsorted(NOISE_HZ), len(profile.levels) - 1)
    noise = float(profile.levels[ring])
    gathered = 2 * reference.cutoff * found.record.span.duration  # bins
    return noise > RAISED and profile.peak < noise * 2 * (gathered + found.threshold.odds)


def _template_leads(found: Detections) -> list[_Lead]:
    """The user's waveforms that are lines, and that show."""
    leads = []
    for name in found.record.templates:
        if trial := _trial_of_template(found, name):
            # Like a harmonic, it goes before a candidate of like power.
            height = 2 * fit_template(trial.data, name).profile.peak
            leads.append(_Lead(trial.start, height, found.threshold, template=name))
    return leads


def _trial_of_template(found: Detections, name: str) -> Trial | None:
    """The question whether a waveform explains its band; None if it does not show there."""
    track = found.record.templates[name].phase_model
    if track is None or track.centre <= found.lowest_hz:
        return None
    start, reach = PhaseModel(track.centre), track.sweep / 2 + found.record.span.bin_hz
    data = found.whitened.demodulate(start, width=reach, snr=LOUD)
    odds, known = found.threshold.odds, found.beside(track)
    trial = Trial(found.whitened, data, data, start, reach, odds, known, template=name)
    # Like a harmonic, it is one template among few.
    profile = fit_template(open_trial(trial).data, name).profile
    return trial if profile.peak > PRESENT**2 / 2 * profile.nearby else None


def _harmonic_leads(found: Detections, reference: Reference) -> list[_Lead]:
    """The harmonics that built the reference, and the others that show, folded ones included."""
    record, span = found.record, found.record.span
    below_nyquist = harmonic_numbers(span, reference.mains).tolist()
    # A harmonic is one template among few, and so needs less SNR than a line that is searched for.
    more_templates = max(len(below_nyquist) / USUAL_HARMONICS, 1)
    lenient = replace(found.threshold, snr=math.sqrt(PRESENT**2 + 2 * math.log(more_templates)))
    sure = {each.k: each.snr for each in reference.all_harmonics if each.used and found.own}
    unbroken_seconds = span.duration / (len(record.breaks) + 1)

    leads = []
    for k in range(1, below_nyquist[-1] + FOLDED + 1):
        harmonic = PhaseModel.locked(k, reference, span.rate)
        if k in sure:
            whole_power = len(record.stretches) * sure[k] ** 2 / 2
            leads.append(_Lead(harmonic, whole_power, None, harmonic=True))
            continue
        if harmonic.centre <= LOWEST_HZ:
            continue
        threshold = lenient
        if k not in below_nyquist:
            threshold = found.threshold
            # A folded harmonic may keep so close to a plain one that no segment tells them apart.
            apart = abs(math.remainder(harmonic.centre, reference.mains)) + harmonic.sweep / 4
            if apart * unbroken_seconds <= 1:
                continue
        height = float(power(found.whitened.demodulate(harmonic).series.mean()))
        if height > threshold.odds:
            leads.append(_Lead(harmonic, height, threshold, harmonic=True))
    return leads
