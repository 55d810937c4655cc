"""The checks of what a plot is asked for, and the words that name a line in it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...cleaning.channels.results import Results
from ...core.reference import Reference
from ...errors import LinehuntError, ParameterName, intervals
from ...hunting.catalogue import Catalogue
from ...hunting.line import Line
from ...tuning.arguments import kind_of

Range = tuple[float, float]

MARGIN_HZ = 0.6  # about a line; it shows the floor beyond all but the shortest window's reach


def check_axes(ax: object) -> None:
    """Refuse a first argument that cannot be drawn on."""
    if not isinstance(ax, Axes):
        raise LinehuntError(
            f"a plot's first argument is the Axes to draw on, not {kind_of(ax)}; "
            "make them with: figure, ax = plt.subplots()"
        )


def checked_catalogue(found: object) -> Catalogue:
    """Return `found`, or refuse it unless it is the hunt or the cleaning of one channel."""
    if isinstance(found, Catalogue):
        return found
    if isinstance(found, Results):
        raise LinehuntError("this plot shows one channel; pass results[name]")
    raise LinehuntError(f"this plot needs what lh.hunt or lh.clean returns, not {kind_of(found)}")


def reference_of(found: object) -> Reference:
    """The reference, for a plot that cannot do without one."""
    found = checked_catalogue(found)
    if found.reference is None:
        raise LinehuntError("this plot needs a supply reference: ", found.summary)
    return found.reference


def choice(name: str, value: Any, options: tuple) -> Any:
    """Return `value`, or refuse it unless it is one of `options`."""
    if not isinstance(value, str | bool) or value not in options:
        listed = ", ".join(map(repr, options))
        raise LinehuntError(ParameterName(name), f" must be one of {listed}; not {value!r:.60}")
    return value


def checked_range(name: str, wanted: Any) -> Range:
    """Return `wanted` as two numbers in order, or refuse it."""
    if isinstance(wanted, str) or not np.iterable(wanted) or len(tuple(wanted)) != 2:
        raise LinehuntError(ParameterName(name), f" must be (low, high), not {wanted!r:.60}")
    (pair,) = intervals(name, [wanted])
    return pair


def within(name: str, wanted: Range | None, end: float) -> Range:
    """The part of the range `wanted` that lies between 0 and `end`; all of that for None."""
    if wanted is None:
        return 0.0, end
    low, high = checked_range(name, wanted)
    if low >= end or high <= 0:
        raise LinehuntError(
            ParameterName(name),
            f" ({low:.12g}, {high:.12g}) lies outside the data, counted from 0 to {end:g}",
        )
    return max(low, 0.0), min(high, end)


def band_of(found: Catalogue, band: Range | Line | None) -> Range:
    """The hertz that a plot shows: a given band, the surroundings of a line, or everything."""
    if isinstance(band, Line):
        return around(found, band)
    return within("band", band, found.recording.sample_rate / 2)


def surroundings(line: Line, margin: float = MARGIN_HZ) -> Range:
    """The band that `line` sweeps, with half as much again and `margin` hertz on either side."""
    low, high = line.band
    margin += (high - low) / 2
    return low - margin, high + margin


def around(found: Catalogue, line: Line, margin: float = MARGIN_HZ) -> Range:
    """A line's `surroundings`, as far as the recording holds them."""
    return within("band", surroundings(line, margin), found.recording.sample_rate / 2)


def called(line: Line) -> str:
    """A line's shortest name."""
    if np.isnan(line.q):
        return f"{line.frequency:.3f} Hz"
    return f"q = {line.q:.4f}"


def describe(line: Line) -> str:
    """A line in a few words, for titles and menus."""
    words = [f"{line.frequency:.3f} Hz"]
    if not np.isnan(line.q):
        words.append(f"q = {line.q:.5f}")
    words.append(line.kind)
    if line.label:
        words.append(line.label)
    return ", ".join(words)
