"""A line that surely follows the supply in one channel, looked for in the others.

This runs after each channel has been hunted. A known q is one template among few, so a line needs
less SNR there than in a hunt. One that was "unsure" becomes locked, since the other channel has
shown that the supply drives a line at this very q; but not if a steady tone explains it better.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.floor import noise_level
from ..core.phase import PhaseModel
from .chance import threshold_for
from .detections import Detections
from .line import Line
from .matching import overlaps, place_of
from .measure import measure_line
from .models import reasons
from .models.contest import judge_in_place
from .models.reasons import Reason
from .models.trial import Trial
from .models.verdict import Verdict

FLANK = 32  # bins on either side, which tell if the line lies on a pedestal above the floor


class _Loan(NamedTuple):
    channel: str
    line: Line
    start: float  # of that channel's recording


def with_lent_lines(found: Mapping[str, Detections], chance: float) -> dict[str, Detections]:
    """The detections of one grid's channels, each with the locked lines that the others know."""
    loans = _locked_lines(found)
    needed_snr = threshold_for(chance, max(len(loans), 1))
    return {name: _with_loans(each, loans, needed_snr) for name, each in found.items()}


def _locked_lines(found: Mapping[str, Detections]) -> list[_Loan]:
    """Each locked line once, from the channel in which it is loudest."""
    every = [
        _Loan(name, line, detections.record.recording.start)
        for name, detections in found.items()
        for line in detections.lines
        if line.kind == "locked"
    ]
    loans: list[_Loan] = []
    for loan in sorted(every, key=lambda each: -each.line.total_snr):
        if not any(_same(loan.line, other.line) for other in loans):
            loans.append(loan)
    return loans


def _with_loans(detections: Detections, loans: list[_Loan], needed_snr: float) -> Detections:
    lines = list(detections.lines)
    for channel, line, start in loans:
        listed = [own for own in lines if _same(line, own)]
        settled = any(own.kind != "unsure" for own in listed)
        if settled or line.band[1] > detections.record.span.rate / 2:
            continue
        times = line.phase_model.times + start - detections.record.recording.start
        phase_model = replace(line.phase_model, reference=detections.reference, times=times)
        if verdict := _verdict_at(phase_model, detections, needed_snr, bool(listed)):
            reason = Reason(reasons.LENT, {"channel": channel})
            locked = measure_line(replace(verdict, kind="locked", reason=reason), detections.floor)
            lines = [own for own in lines if own not in listed] + [locked]
    if tuple(lines) == detections.lines:
        return detections
    return replace(detections, lines=tuple(lines))


def _same(line: Line, other: Line) -> bool:
    return overlaps(place_of(line), place_of(other))


def _verdict_at(
    phase_model: PhaseModel, detections: Detections, needed_snr: float, listed: bool
) -> Verdict | None:
    """The verdict at a known q, if the line there has the SNR and no tone explains it better.

    One that is `listed` has already been taken out of what the hunt left.
    """
    whitened = detections.as_it_came(phase_model.centre) if listed else detections.whitened
    data = whitened.demodulate(phase_model)
    band = data.band
    powers = band.periodogram(data.series)
    flanks = noise_level(powers[np.abs(band.offsets) < FLANK * band.span.bin_hz])
    if 2 * powers[0] < needed_snr**2 * max(float(flanks), 1.0):
        return None
    known = detections.beside(phase_model)
    verdict, _ = judge_in_place(Trial(whitened, data, data, phase_model, 0.0, np.inf, known))
    return None if verdict.kind == "steady" else verdict
