"""Lines against the channels that carry them."""

import numpy as np
from matplotlib.axes import Axes

from ..errors import LinehuntError
from ..hunting.catalogue import Catalogue
from ..hunting.line import Line
from . import style

MOST_TICKS = 30  # names along an axis; with more, only some are written
MOST_NUMBERS = 14  # columns or rows that leave room for a number in each cell


def coherence(ax: Axes, found: Catalogue) -> None:
    """Draw the coherence of each match: a column for each traced line, a row for each channel.

    `found` comes from `Catalogue.traced`. Lines and channels with no match are left out. The
    teeth of a comb that match the same channels share a column, which shows their mean.
    """
    if not getattr(found, "tracing", None):
        raise LinehuntError("nothing has been traced; pass what found.traced(channels) returns")
    lines = [line for line in found.lines if line.channels]
    names = list(dict.fromkeys(name for line in lines for name, _ in line.channels))
    style.label(ax, "Line (Hz)", title=f"{len(lines)} of {len(found.lines)} lines traced")
    if not lines:
        ax.set(xticks=[], yticks=[])
        return
    columns: dict[object, list[Line]] = {}
    for line in lines:
        columns.setdefault((line.comb or line, frozenset(dict(line.channels))), []).append(line)
    values = np.array([[_mean(each, name) for each in columns.values()] for name in names])
    image = ax.imshow(values, "viridis_r", vmin=0, vmax=1, aspect="auto", interpolation="none")
    ax.grid(False)
    for axis, texts in ((ax.xaxis, [*map(_named, columns.values())]), (ax.yaxis, names)):
        step = -(-len(texts) // MOST_TICKS)
        axis.set_ticks(range(0, len(texts), step), texts[::step], size=style.SMALL, **style.PLAIN)
    ax.tick_params("x", labelrotation=90 * (len(columns) > MOST_NUMBERS / 2))
    if max(values.shape) <= MOST_NUMBERS:
        for row, column in np.argwhere(values > 0):
            value = values[row, column]
            text = ax.text(column, row, f"{value:.2f}", ha="center", va="center", size=style.SMALL)
            text.set_color("white" if value > 0.4 else style.INK)
    ax.figure.colorbar(image, ax.inset_axes((1.02, 0, 0.025, 1)), label="Coherence")


def _mean(lines: list[Line], channel: str) -> float:
    return float(np.mean([dict(line.channels).get(channel, np.nan) for line in lines]))


def _named(lines: list[Line]) -> str:
    if len(lines) == 1:
        return f"{lines[0].frequency:.2f}"
    return f"{lines[0].frequency:.1f} to {lines[-1].frequency:.1f}\n({len(lines)} teeth)"
