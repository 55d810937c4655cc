"""The lines of a record as the user's settings list them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..core.filtering import LOWEST_HZ
from ..core.phase import PhaseModel
from ..core.record import Record
from ..core.reference import Reference
from ..errors import LinehuntError
from ..settings import Settings
from .detections import Detections
from .line import Comb, Line

NAMED_HZ = 0.04  # a q or a frequency this near to a line's names that line
REACH = 10  # Δq within which a line is taken up from a given q, as in the paper


@dataclass(frozen=True, eq=False, repr=False)
class Catalogue:
    """What a `census` found, as the `settings` list it.

    `asked` maps each q and frequency that the settings name to its line. `remarks` are fields
    that later stages have filled in, by the line's course.
    """

    detections: Detections
    settings: Settings
    listed: tuple[Line, ...]
    asked: Mapping[tuple[str, float], Line]
    remarks: tuple[Mapping[PhaseModel, Mapping[str, object]], ...] = ()

    @classmethod
    def of(cls, detections: Detections, settings: Settings) -> Self:
        reference, threshold = detections.reference, settings.threshold
        lines = [x for x in detections.lines if x.kind == "harmonic" or settings.q is None]
        if threshold and settings.q is None:
            lines += _faint(detections, threshold)
            lines = [x for x in lines if x.kind == "harmonic" or x.track.snr.max() >= threshold]
        if not settings.track:
            lines = [_held(detections, line) for line in lines]
        asked = {}
        for q in (*(settings.q or ()), *settings.include) if reference else ():
            # Lines that were asked for together are all meant, however close they lie.
            line = named(lines, q, reference, 1e-9 if q in (settings.q or ()) else NAMED_HZ)
            asked["q", q] = line or _at_q(detections, q, settings.track)
            lines += [asked["q", q]] * (line is None)
        for hz in settings.remove if detections.record.stretches else ():
            line = nearest(lines, hz) if lines else None
            if not line or distance(line, hz) > max(2.5 * NAMED_HZ, line.width):
                lines.append(line := detections.named(0, hz))
            asked["hz", hz] = line
        return cls(detections, settings, tuple(sorted(lines, key=order)), asked)

    @property
    def record(self) -> Record:
        return self.detections.record

    @property
    def reference(self) -> Reference | None:
        """The supply, or None if none shows."""
        return self.detections.reference

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        """Every line, in order of q, or of frequency if there is no supply."""
        lines = {line.phase_model: line for line in self.listed}
        hunted = self.settings.q is None
        if hunted and not self.settings.threshold:  # teeth too faint to be found alone
            lines = {x.phase_model: x for comb in self.detections.combs for x in comb.lines} | lines
        for phase_model, line in lines.items():
            changes = {k: v for each in self.remarks for k, v in each.get(phase_model, {}).items()}
            lines[phase_model] = replace(line, **changes)  # type: ignore[arg-type]
        for comb in self.detections.combs if hunted else ():
            pairs = zip(comb.teeth, comb.lines, strict=True)
            if teeth := {
                n: lines[line.phase_model] for n, line in pairs if line.phase_model in lines
            }:
                own = replace(comb, teeth=tuple(teeth), lines=tuple(teeth.values()))
                for line in own.lines:  # each is a fresh copy, and refers back to its comb
                    object.__setattr__(line, "comb", own)
        return tuple(sorted(lines.values(), key=order))

    @property
    def combs(self) -> tuple[Comb, ...]:
        """The sets of evenly spaced lines, loudest first."""
        combs = dict.fromkeys(line.comb for line in self.lines if line.comb)
        return tuple(sorted(combs, key=lambda comb: -comb.snr))

    def remarked(self, remarks: Mapping[PhaseModel, Mapping[str, object]]) -> Self:
        return replace(self, remarks=(*self.remarks, remarks))


def order(line: Line) -> float:
    return line.frequency if np.isnan(line.q) else line.q


def distance(line: Line, hz: float) -> float:
    """Hertz from the band that a line sweeps."""
    return max(line.band[0] - hz, hz - line.band[1], 0)


def nearest(lines: Iterable[Line], hz: float) -> Line:
    return min(lines, key=lambda line: distance(line, hz) + abs(line.frequency - hz))


def named(
    lines: Sequence[Line], q: float, reference: Reference | None, within: float = NAMED_HZ
) -> Line | None:
    """The line that a q names, if any. With no supply, a frequency serves as q."""
    line = min(lines, key=lambda line: abs(order(line) - q), default=None)
    unit = reference.mains if reference else 1
    return line if line and abs(order(line) - q) * unit <= within else None


def _faint(detections: Detections, threshold: float) -> list[Line]:
    """The lines under the census's own bar that may reach `threshold` in every stretch."""
    frame = "supply" if detections.reference else "clock"
    if frame not in detections.peaks:
        return []
    places, snr = detections.peaks[frame]
    least = 0.97 * threshold * np.sqrt(len(detections.record.stretches))
    lines = (detections.faint(frame, place) for place in places[snr >= least].tolist())
    return [line for line in lines if line]


def _held(detections: Detections, line: Line) -> Line:
    """The paper's first attempt: the q of the first stretch for the whole record."""
    if line.kind != "locked" or not len(line.phase_model.times):
        return line
    return replace(detections.named(line.q, 0), kind=line.kind, reason=line.reason)


def _at_q(detections: Detections, q: float, track: bool) -> Line:
    """A line that the user named. If it drifts from there, it is followed."""
    reference, record = detections.reference, detections.record
    assert reference
    limit = record.span.rate / 2 / reference.mains
    if q * reference.mains < LOWEST_HZ:
        raise LinehuntError(f"q={q:g} lies below {LOWEST_HZ:g} Hz, too low to fit")
    if q > limit:
        raise LinehuntError(f"q={q:g} lies beyond Nyquist, which is at q={limit:.5g}")
    if track and len(record.stretches) > 1:
        reach = REACH / np.ptp(record.stretches[0])
        line = named([x for x in detections.lines if x.kind == "locked"], q, reference, reach)
        if line and len(line.phase_model.times):
            return replace(line, q=q)
    return detections.named(q, 0)
