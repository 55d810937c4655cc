"""Which lines are selected, and how a change of the view or of the list of lines alters that."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from ...hunting.collection import LineCollection
from ...hunting.line import Line
from ...hunting.naming import place, same_line
from ...plots.style import Range
from .view import View, places

SELECTING_NAMES = ("line", "hz", "selected", "only")


def line_at(lines: Sequence[Line], where: float | None) -> Line | None:
    """The line nearest to a place that the view holds."""
    if where is None:
        return None
    return min(lines, key=lambda line: abs(place(line) - where), default=None)


def lines_at(lines: Sequence[Line], where: Iterable[float | None]) -> tuple[Line, ...]:
    """The lines at just these places."""
    wanted = set(where)
    return tuple(line for line in lines if place(line) in wanted)


def with_selection(view: View, found: LineCollection, changes: dict[str, Any]) -> View:
    """The `view` after the `SELECTING_NAMES` among `changes`, with a line that is in `found`."""
    if not found.lines:
        return replace(view, line=None, selected=(), only=())
    if "only" in changes:
        view = replace(view, only=own_places(found, "only", changes["only"]))

    asked = _asked_line(found, changes)
    if asked or changes.keys() & {"line", "selected"}:
        selected = own_places(found, "selected", changes.get("selected"))
        view = replace(view, selected=selected)
        if asked is None and selected:
            asked = line_at(found.lines, selected[0])

    if asked:
        line = asked
    elif "line" in changes:  # None, which restores the default
        line = _default_line(found.lines)
    else:
        line = line_at(found.lines, view.line) or _default_line(found.lines)
    if place(line) == view.line:
        return view
    view = replace(view, line=place(line), tone_hz=None, spectra_band=None)
    if asked:
        view = replace(view, band=_onto(view.band, line), hunt_band=_onto(view.hunt_band, line))
    return view


def _asked_line(found: LineCollection, changes: dict[str, Any]) -> Line | None:
    if changes.get("hz") is not None:
        return found.line(hz=changes["hz"])
    asked = changes.get("line")
    if isinstance(asked, Line):
        return same_line(found.lines, asked) or found.line(hz=asked.frequency)
    return None if asked is None else found._named(asked)


def own_places(found: LineCollection, name: str, given: Any) -> tuple[float, ...]:
    """The places in `found` of the lines that the option `name` was `given`."""
    exact = {place(line) for line in found.lines}  # what the table sends needs no search
    own = (x if x in exact else place(found._named(x)) for x in places(name, given))
    return tuple(dict.fromkeys(own))


def _default_line(lines: Sequence[Line]) -> Line:
    """The loudest locked line, which is what the hunt is for."""
    return max(lines, key=lambda line: (line.kind == "locked", line.removed, line.total_snr))


def _onto(band: Range | None, line: Line) -> Range | None:
    """A zoom that has `line` in view: `band` itself, or one as wide about the line."""
    if band is None or band[0] <= line.frequency <= band[1]:
        return band
    width = band[1] - band[0]
    low = max(line.frequency - width / 2, 0)
    return low, low + width
