"""A line that surely follows the supply in one record, looked for in the others."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..core.floor import noise_level
from ..core.phase import PhaseModel
from .chance import threshold_for
from .detections import Detections
from .line import Line
from .measure import measure_line
from .models.verdict import classify

FLANK = 32  # bins on either side, which tell if the line lies on a pedestal above the floor


def with_lent_lines(found: Mapping[str, Detections], chance: float) -> dict[str, Detections]:
    """The censuses of one grid's channels, each with what the others know.

    A known course is one template among few, so a line needs less SNR there than in a hunt.
    """
    locked = [(name, x) for name, each in found.items() for x in each.lines if x.kind == "locked"]
    sure: list[tuple[str, Line]] = []
    for name, line in sorted(locked, key=lambda pair: -pair[1].total_snr):
        if not any(_same(line, other, found[name]) for _, other in sure):
            sure.append((name, line))
    needed, lent = threshold_for(chance, max(len(sure), 1)), {}
    for name, detections in found.items():
        lines = list(detections.lines)
        for lender, line in sure:
            there = [own for own in lines if _same(line, own, detections)]
            if line.band[1] > detections.record.span.rate / 2 or any(
                x.kind != "unsure" for x in there
            ):
                continue
            lag = found[lender].record.recording.start - detections.record.recording.start
            phase_model = replace(
                line.phase_model, reference=detections.reference, times=line.phase_model.times + lag
            )
            if new := _along(phase_model, detections, needed, bool(there)):
                reason = f"follows the supply in channel {lender}, and shows on that course here"
                lines = [own for own in lines if own not in there]
                lines.append(replace(new, kind="locked", reason=reason))
        lent[name] = replace(detections, lines=tuple(lines))
    return lent


def _same(line: Line, other: Line, detections: Detections) -> bool:
    """Whether two lines lie within a bin, or their own width, of one another."""
    apart = abs(line.frequency - other.frequency)
    if (
        line.phase_model.reference and other.phase_model.reference
    ):  # they may be on at different times
        apart = min(apart, abs(line.q - other.q) * line.phase_model.reference.mains)
    return apart < max(1 / detections.record.span.duration, line.width, other.width)


def _along(
    phase_model: PhaseModel, detections: Detections, needed: float, listed: bool
) -> Line | None:
    """The line on a course, if it reaches the SNR `needed` and no tone explains it better.

    One that is `listed` has already been taken out of what the census left.
    """
    cut = detections.demodulate(
        detections.record.spectrum if listed else detections.rest, phase_model, 0, 0
    )
    if listed:
        cut = replace(cut, series=cut.series * float(detections.floor(phase_model.centre)) ** -0.5)
    powers = cut.band.periodogram(cut.series)
    flanks = noise_level(powers[np.abs(cut.band.offsets) < FLANK * cut.band.span.bin_hz])
    if 2 * powers[0] < needed**2 * max(float(flanks), 1.0):
        return None
    verdict = classify(cut, phase_model, 0, float("inf"), detections.beside(phase_model))
    if verdict.kind == "steady":
        return None
    return measure_line(
        replace(verdict, account=verdict.cut.account(phase_model, 0)), detections.floor
    )
