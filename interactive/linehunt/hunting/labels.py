"""Labels for lines, from a list of known lines.

A line takes the label of each known band that it touches, unless it is far wider than that band.
Official lists hold thousands of teeth a few millihertz wide, and a broad bump touches some of them
by chance. A narrow line inside a broad band does take its label: people list whole regions.
"""

from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any

import numpy as np

from ..errors import LinehuntError
from .line import KnownLine, Line

LIKE_WIDTH = 10.0  # times a known band; lists round their widths, and a resonance's width varies
UNRESOLVED = 2.0  # times the resolution; a line no wider than this may be a pure tone
BRIEFEST = 1e-3  # persistence is rounded to this, so it may read as 0


def as_known_lines(known: Any) -> tuple[KnownLine, ...]:
    """The user's list of known lines, checked. A triple (low, high, label) will do for one."""
    if isinstance(known, str | PathLike):
        raise LinehuntError(
            f"labelled takes known lines, not a file name; pass lh.read_lines({str(known)!r})"
        )
    if isinstance(known, KnownLine):
        return (known,)
    if not isinstance(known, Iterable):
        raise _refusal(known)
    return tuple(_as_known_line(entry) for entry in known)


def _as_known_line(entry: Any) -> KnownLine:
    if isinstance(entry, KnownLine):
        return entry
    if isinstance(entry, tuple | list) and len(entry) == 3:
        return KnownLine(*entry)
    raise _refusal(entry)


def _refusal(value: Any) -> LinehuntError:
    return LinehuntError(
        "labelled takes what lh.read_lines gives, or a list of lh.KnownLine(low, high, label); "
        f"not {value!r:.60}"
    )


def labels_of(lines: Sequence[Line], known: Sequence[KnownLine], resolution: float) -> list[str]:
    """The label of each line. `resolution` is the width in hertz that a pure tone shows."""
    lows = np.array([entry.low for entry in known])
    highs = np.array([entry.high for entry in known])
    # An entry that gives only a frequency says nothing about its width.
    widest = np.where(highs > lows, LIKE_WIDTH * (highs - lows), np.inf)
    labels = []
    for line in lines:
        low, high = line.band
        touched = (lows <= high + line.width) & (highs >= low - line.width)
        alike = _own_width(line, resolution) <= widest
        names = dict.fromkeys(known[i].label for i in np.flatnonzero(touched & alike).tolist())
        labels.append("; ".join(name for name in names if name))
    return labels


def _own_width(line: Line, resolution: float) -> float:
    """The hertz that a line fills of itself, and not by the record's length or the supply."""
    own = line.phase_model.own
    sweep = float(np.ptp(own)) if len(own) else 0.0
    tone_width = UNRESOLVED * resolution / max(line.persistence, BRIEFEST)
    return max(line.width + sweep - tone_width, 0.0)
