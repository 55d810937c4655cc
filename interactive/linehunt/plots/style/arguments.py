"""What a plot is asked for: options, ranges, and the numbers and words that name a line."""

from typing import Any

import numpy as np

from ...cleaning.result import Result
from ...core.reference import Reference
from ...errors import LinehuntError, intervals
from ...hunting.catalogue import Catalogue
from ...hunting.line import Line

Range = tuple[float, float]


def choice(name: str, value: Any, options: tuple) -> Any:
    """Return `value`, or refuse it unless it is one of `options`."""
    if not isinstance(value, str | bool) or value not in options:
        listed = ", ".join(map(repr, options))
        raise LinehuntError(f"{name} must be one of {listed}; not {value!r}")
    return value


def within(name: str, wanted: Range | None, end: float) -> Range:
    """The part of the range `wanted` that lies between 0 and `end`; all of that for None."""
    if wanted is None:
        return 0.0, end
    ((low, high),) = intervals(name, [wanted])
    if low >= end or high <= 0:
        raise LinehuntError(f"{name}=({low:g}, {high:g}) lies outside the data's 0 to {end:g}")
    return max(low, 0.0), min(high, end)


def around(result: Result, line: Line, margin: float = 0.6) -> Range:
    """The band that `line` sweeps, with its own width and `margin` hertz on either side."""
    low, high = line.band
    margin += (high - low) / 2
    return within("band", (low - margin, high + margin), result.recording.sample_rate / 2)


def place(line: Line) -> float:
    """The number that names a line: its q or, with no supply, its frequency."""
    return float(line.frequency if np.isnan(line.q) else line.q)


def line_of(result: Result, line: Line | float) -> Line:
    """`line` itself, or the result's line that is nearest to a `place`."""
    if isinstance(line, Line):
        return line
    return result.line(line) if result.reference else result.line(hz=line)


def reference_of(result: Result | Catalogue) -> Reference:
    """The result's reference, which the plot cannot do without."""
    if result.reference is None:
        raise LinehuntError(f"this plot needs a supply reference: {result.summary}")
    return result.reference


def called(line: Line) -> str:
    """A line's shortest name."""
    return f"{line.frequency:.3f} Hz" if np.isnan(line.q) else f"q = {line.q:.4f}"


def describe(line: Line) -> str:
    """A line in a few words, for titles and menus."""
    label = f", {line.label}" if line.label else ""
    q = "" if np.isnan(line.q) else f", q = {line.q:.5f}"
    return f"{line.frequency:.3f} Hz{q}, {line.kind}{label}"
