"""From what a hunt detected to the lines that the user's settings list.

The search is costly, and a listing is cheap. So a change of `threshold`, `q`, `include`, `remove`
or `track` makes a new listing of the same detections. A `Catalogue` shows a listing to the user,
and a cleaning removes some of its lines.

There are three lists. `Detections.lines` has all that the search found. `Listing.listed` has those
that pass the threshold, and those that were asked for. `Listing.rows` adds the faint teeth of
combs, and is what the user sees.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..core.filtering import LOWEST_HZ
from ..core.record import Record
from ..core.reference import Reference
from ..errors import LinehuntError
from ..settings import Settings
from ..wording import Parameter
from .detections import Detections
from .line import Comb, Line
from .naming import named, named_in_hertz, place
from .tracking import tracked

LISTED = ("threshold", "q", "include", "remove", "track")  # the settings that change a listing
TAKE_UP = 10  # Δq within which a drifting line is taken up from a given q, as in the paper
EXACTLY_HZ = 1e-9  # the setting q gives exact values, and names no line that is merely near
PEAK_ERROR = 0.03  # the share by which a peak's SNR may be lower than that of its fitted line


@dataclass(frozen=True, eq=False, repr=False)
class Listing:
    """The `listed` lines, in order: those that pass the threshold, and those that were asked for.

    `asked` maps ("q", q) and ("hz", frequency) to the line that each names in the settings.
    """

    detections: Detections
    settings: Settings
    listed: tuple[Line, ...]
    asked: Mapping[tuple[str, float], Line]

    @classmethod
    def of(cls, detections: Detections, settings: Settings) -> Self:
        lines = _passing(detections, settings)
        asked: dict[tuple[str, float], Line] = {}

        def ask(name: tuple[str, float], line: Line) -> None:
            # Two names may mean one line, which is then listed once.
            same = [own for own in lines if own.phase_model is line.phase_model]
            if not same:
                lines.append(line)
            asked[name] = same[0] if same else line

        if reference := detections.reference:  # with no supply a q names nothing; a note says why
            for q in settings.q or ():
                line = named(lines, q, reference, EXACTLY_HZ)
                ask(("q", q), line or _line_at_q(detections, settings, "q", q))
            for q in settings.include:
                known = _with_unlisted(lines, detections, settings)
                line = named(lines, q, reference, EXACTLY_HZ) or named(known, q, reference)
                ask(("q", q), line or _line_at_q(detections, settings, "include", q))
        if detections.record.stretches:
            for hz in settings.remove:
                line = named_in_hertz(_with_unlisted(lines, detections, settings), hz)
                ask(("hz", hz), line or tracked(detections, detections.named(0, hz), follow=False))
        return cls(detections, settings, tuple(sorted(lines, key=place)), asked)

    @property
    def record(self) -> Record:
        return self.detections.record

    @property
    def reference(self) -> Reference | None:
        """The supply, or None if none shows."""
        return self.detections.reference

    @property
    def combs(self) -> tuple[Comb, ...]:
        """The combs, with all their teeth. They are sought when first asked for."""
        if self.settings.q is not None:
            return ()
        return self.detections.combs

    @cached_property
    def rows(self) -> tuple[Line, ...]:
        """The listed lines, and the teeth of combs that are too faint to be found alone."""
        detected = set(self.detections.lines)
        rows = {line.phase_model: line for line in self.listed}
        for comb in self.combs:
            for tooth in comb.lines:
                if tooth not in detected and _reaches(tooth, self.settings.threshold):
                    rows.setdefault(tooth.phase_model, tooth)
        return tuple(sorted(rows.values(), key=place))


def _passing(detections: Detections, settings: Settings) -> list[Line]:
    """The harmonics and, unless the setting q replaces the hunt, the lines over the threshold."""
    lines = [line for line in detections.lines if line.kind == "harmonic"]
    if settings.q is None:
        others = [line for line in detections.lines if line.kind != "harmonic"]
        if settings.threshold:
            others += _faint_lines(detections, settings.threshold)
        lines += [line for line in others if _reaches(line, settings.threshold)]
    if not settings.track:
        lines = [_held_at_first_q(detections, line) for line in lines]
    return lines


def _reaches(line: Line, threshold: float | None) -> bool:
    """Whether a line reaches a threshold in any stretch."""
    return threshold is None or bool(np.any(line.track.snr >= threshold))


def _faint_lines(detections: Detections, threshold: float) -> list[Line]:
    """The lines that were too faint for the hunt, but are on average as loud as `threshold` asks.

    There are none unless the threshold is lower than the hunt's own. A peak above that was
    examined and rejected, and must not come back because the user asked for less.

    With a supply these are the peaks in q, as in the paper, whose threshold this is. They start at
    `LOWEST_HZ`, as the filter in q does.
    """
    reference = detections.reference
    frame = "supply" if reference else "clock"
    total_snr = threshold * np.sqrt(len(detections.record.stretches))
    if frame not in detections.peaks or total_snr >= detections.threshold.snr:
        return []
    places, snr = detections.peaks[frame]
    hz = places * reference.mains if reference else places
    passing = (snr >= (1 - PEAK_ERROR) * total_snr) & (hz >= LOWEST_HZ)
    lines = [detections.faint(frame, each) for each in places[passing].tolist()]
    return [line for line in lines if line]


def _with_unlisted(lines: list[Line], detections: Detections, settings: Settings) -> list[Line]:
    """`lines`, and those that a name may mean too: lines under the threshold, and faint teeth."""
    others = list(detections.lines)
    if not settings.track:
        others = [_held_at_first_q(detections, line) for line in others]
    detected = set(detections.lines)
    for comb in detections.combs:
        others += [tooth for tooth in comb.lines if tooth not in detected]
    listed = {line.phase_model for line in lines}
    return lines + [line for line in others if line.phase_model not in listed]


def _held_at_first_q(detections: Detections, line: Line) -> Line:
    """The paper's first attempt (section V E): the q of the first stretch for the whole record."""
    if line.kind != "locked" or not _drifts(line):
        return line
    return replace(detections.named(line.q, 0), kind=line.kind, reason=line.reason)


def _drifts(line: Line) -> bool:
    return len(line.phase_model.times) > 0


def _line_at_q(detections: Detections, settings: Settings, setting: str, q: float) -> Line:
    """A line at a q that a `setting` names. If one drifts from there, it is followed."""
    reference = detections.reference
    record = detections.record
    assert reference
    nyquist = record.span.rate / 2
    given = Parameter(setting, f"{q:g}")
    if q * reference.mains < LOWEST_HZ:
        raise LinehuntError(given, f" lies below {LOWEST_HZ:g} Hz, too low to fit")
    if q * reference.mains > nyquist:
        raise LinehuntError(
            given,
            f" lies beyond Nyquist, which is at q = {nyquist / reference.mains:.5g}; "
            "to name a line in hertz, pass ",
            Parameter("remove"),
        )
    if settings.track and len(record.stretches) > 1:
        locked = [line for line in detections.lines if line.kind == "locked"]
        line = named(locked, q, reference, within=TAKE_UP / np.ptp(record.stretches[0]))
        if line and _drifts(line):
            return replace(line, q=q)
    line = detections.named(q, 0)
    return tracked(detections, line, follow=False) if settings.track else line
