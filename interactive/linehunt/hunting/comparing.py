"""What changed between two catalogues of one channel."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from ..core.phase import PhaseModel
from ..errors import LinehuntError
from .line import Line
from .listing import Catalogue

DOUBT = 1e-3  # the chance that a line which is called absent is there all the same
SIGMAS = 4.0  # by which two amplitudes must differ
LEAST_RATIO = 1.2  # of two amplitudes; a detector's calibration is not steadier than this
REMNANT = 1 / 30  # of its amplitude: a line that has fallen so far is gone, though a trace shows
MOVE_HZ, MOVE_SHARE = 0.5, 0.002  # added up: farther than this, it is another line
MOVE_RATIO = 3.0  # of the amplitudes of a line before and after it moved, at most
HELD = 0.7  # of a resonance's power lies within one width of its centre


@dataclass(frozen=True, eq=False, repr=False)
class Changes:
    """The lines that are `new`, `gone`, or `changed` in frequency or amplitude.

    `undecided` lines are in one catalogue only, but the other record cannot rule them out.
    `earlier` maps each line that both have to what it was, and `moved` lists those of the
    `changed` lines whose frequency differs.
    """

    new: tuple[Line, ...]
    gone: tuple[Line, ...]
    changed: tuple[Line, ...]
    moved: tuple[Line, ...]
    undecided: tuple[Line, ...]
    earlier: Mapping[Line, Line]

    @classmethod
    def between(cls, now: Catalogue, then: Catalogue) -> Self:
        units = {each.record.recording.unit for each in (now, then)}
        if len(units) > 1 and all(units):
            raise LinehuntError(f"the records are in different units, {sorted(units)}; convert one")
        blur = {line: _blur(line) for line in (*now.lines, *then.lines)}

        def stay(a: Line, b: Line) -> float:
            alike = REMNANT < a.amplitude / b.amplitude < 1 / REMNANT
            return _apart(a, b) / (blur[a] + blur[b]) if alike else np.inf

        same = _paired(now.lines, then.lines, stay)
        here = [line for line in now.lines if line not in same]
        there = [line for line in then.lines if line not in same.values()]
        absent = _absent(here, now, then) | _absent(there, then, now)

        def move(a: Line, b: Line) -> float:
            alike = 1 / MOVE_RATIO < a.amplitude / b.amplitude < MOVE_RATIO
            reach = MOVE_HZ + MOVE_SHARE * a.frequency
            return _apart(a, b) / reach if alike and {a, b} & absent else np.inf

        def rescaled(a: Line, b: Line) -> bool:
            error = np.hypot(_scatter(a, now), _scatter(b, then))
            return abs(np.log(a.amplitude / b.amplitude)) > max(SIGMAS * error, np.log(LEAST_RATIO))

        moved = _paired(here, there, move)
        here = [line for line in here if line not in moved]
        there = [line for line in there if line not in moved.values()]
        return cls(
            tuple(x for x in here if x in absent),
            tuple(x for x in there if x in absent),
            tuple(x for x in now.lines if x in moved or (x in same and rescaled(x, same[x]))),
            tuple(x for x in now.lines if x in moved),
            tuple(x for x in (*here, *there) if x not in absent),
            same | moved,
        )


def _paired(
    lines: Sequence[Line], others: Sequence[Line], distance: Callable[[Line, Line], float]
) -> dict[Line, Line]:
    """Each line with one other at a distance under 1, the closest pairs first."""
    near = [(d, a, b) for a in lines for b in others if (d := distance(a, b)) < 1]
    pairs: dict[Line, Line] = {}
    for _, a, b in sorted(near, key=lambda each: each[0]):
        if a not in pairs and b not in pairs.values():
            pairs[a] = b
    return pairs


def _apart(a: Line, b: Line) -> float:
    """Hertz between two lines. One that follows the supply has not moved if only the supply has."""
    hz, supply = abs(a.frequency - b.frequency), a.phase_model.reference or b.phase_model.reference
    if supply and "steady" not in (a.kind, b.kind):
        return min(hz, abs(a.q - b.q) * supply.mains)
    return hz


def _blur(line: Line) -> float:
    """Hertz on either side of its place in which a line lies."""
    follows = line.kind in ("harmonic", "locked")
    sweep = np.ptp(line.phase_model.own) if len(line.phase_model.own) else 0
    return line.width + float(sweep if follows else np.ptp(line.band)) / 2


def _seconds(found: Catalogue) -> float:
    return found.record.span.duty / found.record.span.bin_hz


def _scatter(line: Line, found: Catalogue) -> float:
    """The relative error of an amplitude: from the noise, and a broad line's own randomness."""
    bins = line.width * _seconds(found) * line.persistence
    return float(np.hypot(1 / line.total_snr, (4 * np.pi * bins) ** -0.5 if bins > 2 else 0))


def _absent(lines: Sequence[Line], own: Catalogue, other: Catalogue) -> set[Line]:
    """The lines in whose place the other record holds clearly less power than they would bring.

    Teeth of one comb that are too faint to decide alone are weighed together.
    """
    evidence = {line: _evidence(line, own, other) for line in lines}
    absent = {line for line in lines if special.chndtr(*evidence[line]) < DOUBT}
    for comb in own.combs:
        teeth = [line for line in comb.lines if line in evidence and line not in absent]
        if teeth and special.chndtr(*np.sum([evidence[x] for x in teeth], axis=0)) < DOUBT:
            absent.update(teeth)
    return absent


def _evidence(line: Line, own: Catalogue, other: Catalogue) -> tuple[float, float, float]:
    """χ² in a line's place in the other record, its degrees of freedom, and what the line adds."""
    record, seconds = other.record, _seconds(other)
    phase_model, reach = PhaseModel(line.frequency), _blur(line) + 1 / seconds
    if line.kind in ("harmonic", "locked") and other.reference:
        phase_model = PhaseModel.locked(line.q, other.reference, record.span.rate)
    elif line.phase_model.reference:
        reach += line.phase_model.sweep
    off = (1 - line.persistence) * _seconds(own)
    if not record.stretches or line.frequency >= record.span.rate / 2 or seconds < off:
        return 2, 2, 0  # plain noise, with nothing due
    cut, floor = (
        other.detections.demodulate(record.spectrum, phase_model, reach, 0),
        other.detections.floor,
    )
    powers = cut.band.periodogram(cut.series)[np.abs(cut.band.offsets) <= reach]
    held = 2 * record.span.duty * powers.sum(dtype=float) / floor(phase_model.centre)
    amplitude = line.amplitude * np.exp(-2 * _scatter(line, own))
    due = amplitude**2 * seconds * line.persistence / record.density(floor(phase_model.centre))
    return float(held), 2 * record.span.duty * len(powers), float(HELD * due)
