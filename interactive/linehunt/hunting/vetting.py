"""Whether the winner of a contest gets a row, in the light of the lines that came before it.

A contest sees one band, from which the louder lines have been taken out. So it cannot know that its
winner is a trace of one of them, or that their skirts have misled it. That is checked here.
"""

from dataclasses import replace

from ..core.record import Record
from .detections import Detections
from .line import Line
from .measure import measure_line
from .models import reasons
from .models.contest import hold_contest
from .models.reasons import Reason
from .models.trial import ModelFit, Trial
from .models.verdict import Verdict
from .remainder import RAISED, SidelobeBound, TakenOut, is_remnant
from .surroundings import is_plainly_a_line, stands_out

MOST = 0.5  # of the reference: a harmonic that gave so much is no check on it
NOISE_HZ = 0.5  # from a harmonic; what lies so far out is noise, and not its own changes


class Vetting:
    """The memory of all that has been taken out, and the bands of what was `rejected`."""

    def __init__(self, record: Record) -> None:
        self.taken_out = TakenOut(record)
        self.sidelobes = SidelobeBound()
        self.rejected: list[tuple[float, float]] = []

    def admit(self, verdict: Verdict, found: Detections) -> Line | None:
        """The line that a verdict describes, if it is a new one. It is noted in any case."""
        line, fit = measure_line(verdict, found.floor), verdict.fit
        if line.kind == "locked" and (louder := self._skirts_that_mimic(line, fit, found)):
            reason = Reason(reasons.IN_SKIRTS, {"hz": louder.frequency})
            line = replace(line, kind="unsure", reason=str(reason))
        listed = self._is_new(line, fit, found)
        self.taken_out.add(line, fit, listed)
        if not listed:
            self.rejected.append((line.band[0] - line.width, line.band[1] + line.width))
            return None
        self.sidelobes.add(line, fit, found.floor)
        return line

    def _skirts_that_mimic(self, line: Line, fit: ModelFit, found: Detections) -> Line | None:
        """A louder line whose skirts may be all that makes this one seem locked.

        Scaling those skirts down spares whatever was fitted under them, which then looks perfect.
        So the line must win again in the data as they came.
        """
        louder = self.taken_out.skirts_under(line)
        if not louder:
            return None
        start, reach = fit.phase_model.fixed(), found.record.span.bin_hz
        whitened = found.as_it_came(line.frequency)
        data = whitened.on_band(fit.data.band, start)
        neighbours = [entry.line.phase_model for entry in self.taken_out.near(line) if entry.listed]
        known = found.beside(start, neighbours)
        trial = Trial(whitened, data, data, start, reach, found.threshold.odds, known)
        again = hold_contest(trial)
        same = abs(again.fit.phase_model.centre - start.centre) < line.width
        if again.kind == "locked" and same and not again.fit.profile.diffuse:
            return None
        return max(louder, key=lambda each: each.total_snr)

    def _is_new(self, line: Line, fit: ModelFit, found: Detections) -> bool:
        """Whether a fit is a line in its own right: no trace of another, nor mere noise."""
        if line.template:
            return True
        if line.kind == "harmonic":
            if _made_by_its_own_reference(fit, found):
                return False
            if 0 < _share_of_reference(fit, found) < MOST:
                return True  # it has shown itself by following a phase that the others gave
        elif self._is_a_trace(line, fit, found):
            return False
        hidden_noise = self.taken_out.broad_lines_level(line)
        if is_plainly_a_line(fit, hidden_noise):
            return True
        if hidden_noise > RAISED:
            return stands_out(fit, found.as_it_came(line.frequency), flat=True)
        return stands_out(fit, found.whitened)

    def _is_a_trace(self, line: Line, fit: ModelFit, found: Detections) -> bool:
        """Whether the lines that have been taken out account for this one."""
        spread = 2 * line.width + line.phase_model.sweep
        sidelobes = self.sidelobes.most(found.record, found.floor, line.frequency, spread)
        return bool(
            self.taken_out.holds(line, fit.profile)
            or is_remnant(fit, found.floor, found.threshold.odds)
            or fit.profile.total < sidelobes
        )


def _share_of_reference(fit: ModelFit, found: Detections) -> float:
    """The weight that a harmonic had in making the reference; 0 if a witness made that."""
    assert found.reference
    if not found.own:
        return 0.0
    return found.reference.weights.get(round(abs(fit.phase_model.q)), 0.0)


def _made_by_its_own_reference(fit: ModelFit, found: Detections) -> bool:
    """Whether a harmonic is no more than noise, gathered by a reference that was fitted to it.

    Following the phase of noise makes a carrier of most of the band that is followed.
    """
    reference, profile = fit.phase_model.reference, fit.profile
    assert reference
    if _share_of_reference(fit, found) < MOST or fit.jumps:
        return False
    ring = min(int(profile.rings.edges.searchsorted(NOISE_HZ)), len(profile.levels) - 1)
    noise = float(profile.levels[ring])
    gathered = 2 * reference.cutoff * found.record.span.duration  # bins within ± its cutoff
    return noise > RAISED and profile.peak < noise * 2 * (gathered + found.threshold.odds)
