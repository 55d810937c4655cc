"""The lines' markers and labels."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from ...cleaning.selection import TIED
from ...hunting.line import Line
from .arguments import Range
from .axes import PLAIN, SMALL
from .colours import ACCENT, COLOURS, INK, MARKERS

LONGEST_LABEL = 26  # characters of a known line's name on a plot; the table has it whole
LETTER_WIDTH = 0.6  # of the font's size, on average


class Marks(Line2D):
    """Markers at (line, x, y) spots, which they keep so that a click can find the line."""

    def __init__(self, spots: list, **style: Any) -> None:
        super().__init__([x for _, x, _ in spots], [y for *_, y in spots], **style)
        self.spots = spots


def marked(ax: Axes) -> dict[Line, Range]:
    """The lines that `markers` has put on `ax`, and where."""
    drawn = (marks for marks in ax.lines if isinstance(marks, Marks))
    return {line: (x, y) for marks in drawn for line, x, y in marks.spots}


def ring(ax: Axes, lines: Iterable[Line], **style: Any) -> None:
    """Ring the markers of some lines."""
    spots = marked(ax)
    x, y = np.reshape([spots[line] for line in lines if line in spots], (-1, 2)).T
    (rings,) = ax.plot(x, y, "o", color=ACCENT, ms=13, mew=2, mfc="none", zorder=3)
    rings.set(**style)


def markers(ax: Axes, spots: list, selected: Line | None, transform: Any, named: bool) -> None:
    """Mark (line, x, y) spots by kind, filled if removed. `named` lists the kinds in a legend."""
    kinds = {line.kind for line, *_ in spots}
    for kind, colour in COLOURS.items():
        for removed in (True, False):
            alike = [(line, x, y) for line, x, y in spots if line.kind == kind]
            alike = [(line, x, y) for line, x, y in alike if line.removed == removed]
            # The legend has each kind once, filled if that kind usually goes.
            listed = named and kind in kinds and removed == (kind in TIED)
            if alike or listed:
                marks = Marks(alike, marker=MARKERS[kind], color=colour, linestyle="none")
                marks.set(ms=5, mfc=colour if removed else "none", transform=transform, zorder=3)
                marks.set_label(kind if listed else "_")
                ax.add_line(marks)
    if selected:
        ring(ax, [selected], transform=transform)
    if any(line.label for line, *_ in spots):
        _write_labels(ax, spots, transform)


def _write_labels(ax: Axes, spots: list, transform: Any) -> None:
    """Write the known lines' labels, loudest first, on a side where they cover no other marker."""
    taken: list[tuple[str, Bbox]] = []
    em = (SMALL - 1) * ax.figure.dpi / 72  # the font's size in pixels
    spots = sorted(spots, key=lambda spot: -spot[0].snr)
    pixels = transform.transform([(x, y) for _, x, y in spots])

    def is_free(name: str, room: Bbox) -> bool:
        if room.x0 < ax.bbox.x0 or room.x1 > ax.bbox.x1 or room.count_contains(pixels):
            return False
        # A forest of violin modes needs its name once.
        return not any(
            room.padded(em, 0).overlaps(box)
            or (name == other and abs(box.x0 - room.x0) < 2 * room.width)
            for other, box in taken
        )

    for (line, x, y), (across, up) in zip(spots, pixels, strict=True):
        name = line.label
        if not name:
            continue
        if len(name) > LONGEST_LABEL:
            name = f"{name[: LONGEST_LABEL - 1].rstrip()}…"
        width = LETTER_WIDTH * len(name) * em
        for sign, side in ((1, "left"), (-1, "right")):
            ends = sorted([across + sign * em, across + sign * (em + width)])
            room = Bbox.from_extents(ends[0], up - 0.7 * em, ends[1], up + 0.7 * em)
            if is_free(name, room):
                taken.append((name, room))
                text = ax.annotate(name, (x, y), (8 * sign, -3), transform, "offset points")
                text.set(fontsize=SMALL - 1, color=INK, ha=side, zorder=4, **PLAIN)
                text.set_bbox({"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5})
                break
