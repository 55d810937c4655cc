"""Which line a user means by a q, by a frequency, or by a line of another result.

Every name is resolved here: those in the settings, and those given to a method or a plot.

A line's identity is its `phase_model`. A refit, which cleans the same data with other settings,
keeps that object unless it must search again. So it tells that two rows are one line, whatever
was done with each. After a new search, lines are recognised by where they lie, in `matching`.
"""

import math
from collections.abc import Iterable, Sequence

from ..core.reference import Reference
from ..errors import LinehuntError
from .line import Line
from .matching import match_lines

Q_TOLERANCE_HZ = 0.04  # a q names a line this near; the paper's Table I is good to half of it
FREQUENCY_TOLERANCE_HZ = 0.1  # a frequency names a line this near, as people type one decimal
ROUNDED_HZ = 0.5  # a frequency that was typed as a whole number lies this near to its line
USUAL_Q = 10.0  # below this, a number is far likelier to be a q than a line's frequency


def place(line: Line) -> float:
    """The number that names a line: its q or, with no supply, its frequency."""
    return float(line.frequency if math.isnan(line.q) else line.q)


def distance(line: Line, hz: float) -> float:
    """Hertz from a frequency to the band that a line sweeps."""
    low, high = line.band
    return max(low - hz, hz - high, 0)


def nearest_in_hertz(lines: Iterable[Line], hz: float) -> Line:
    """The line nearest to a frequency. Of two that sweep over it, the one centred nearer."""
    return min(lines, key=lambda line: distance(line, hz) + abs(line.frequency - hz))


def named(
    lines: Sequence[Line], q: float, reference: Reference | None, within: float = Q_TOLERANCE_HZ
) -> Line | None:
    """The line that a q names, if one lies `within` so many hertz of it.

    With no supply, a frequency serves as q.
    """
    hertz_per_q = reference.mains if reference else 1.0
    return _within(lines, q, within / hertz_per_q)


def _within(lines: Sequence[Line], q: float, reach: float) -> Line | None:
    near = [line for line in lines if abs(place(line) - q) <= reach]
    return min(near, key=lambda line: abs(place(line) - q), default=None)


def named_in_hertz(
    lines: Sequence[Line], hz: float, within: float = FREQUENCY_TOLERANCE_HZ
) -> Line | None:
    """The line that a frequency names, if one lies `within` so many hertz or its own width."""
    near = [line for line in lines if distance(line, hz) <= max(within, line.width)]
    return nearest_in_hertz(near, hz) if near else None


def recognise(lines: Sequence[Line], among: Sequence[Line]) -> dict[Line, Line]:
    """Which line of another result of the same data each of `lines` is, if it is `among` them."""
    unused = {line.phase_model: line for line in among}
    found = {line: unused.pop(line.phase_model) for line in lines if line.phase_model in unused}
    others = [line for line in lines if line not in found]
    if not others:
        return found
    return found | match_lines(others, list(unused.values()))


def same_line(lines: Sequence[Line], line: Line) -> Line | None:
    """The one of `lines` that is `line`, which may come from another result of the same data."""
    return recognise([line], lines).get(line)


def nearest(lines: Sequence[Line], q: float, mains: float, nyquist: float) -> Line:
    """The line nearest to a q, unless that cannot be meant. `mains` and `nyquist` are in hertz."""
    if why := why_not_a_q(lines, q, mains, nyquist):
        raise LinehuntError(f"{q:g} {why}. To name a line in hertz, use .line(hz={q:g})")
    return min(lines, key=lambda line: abs(place(line) - q))


def why_not_a_q(lines: Sequence[Line], q: float, mains: float, nyquist: float) -> str | None:
    """Why a number cannot be meant as the q of one of `lines`, or None if it can.

    A q that names no line is harmless in itself: stored settings serve many records, and a line
    need not show in each. But one beyond Nyquist, or one that is a line's frequency, is a slip.
    """
    if _within(lines, q, Q_TOLERANCE_HZ / mains):
        return None
    in_hertz = named_in_hertz(lines, q, ROUNDED_HZ) if q >= USUAL_Q else None
    # The harmonic next to Nyquist may lie a little beyond it, and is still a fair guess.
    if (q - 1) * mains > nyquist:
        why = f"is taken as a q, and lies beyond Nyquist at q = {nyquist / mains:.4g}"
    elif in_hertz:
        why = "is taken as a q, and no line lies there"
    else:
        return None
    if in_hertz:
        return f"{why}; the line at {in_hertz.frequency:.2f} Hz has q = {in_hertz.q:.5f}"
    return f"{why}; q is a line's frequency over the supply's, {mains:.3f} Hz"
