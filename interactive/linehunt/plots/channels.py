"""Lines against the other channels that carry them, as `Catalogue.traced` found them."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from ..errors import LinehuntError
from ..hunting.catalogue import Catalogue
from ..hunting.line import Line
from . import style

MOST_TICKS = 30  # names along an axis; with more, only some are written
MOST_NUMBERS = 14  # columns or rows that leave room for a number in each cell
DARK = 0.4  # the coherence from which a cell's colour needs white text


def coherence(ax: Axes, found: Catalogue) -> None:
    """Draw the coherence of each match: a column for each traced line, a row for each channel.

    Lines and channels with no match are left out. The teeth of a comb that match the same channels
    share a column, which shows their mean.

    Parameters
    ----------
    ax : Axes
    found : Catalogue or Result
        As `traced` gives it.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> sim = lh.simulate(blocks=32, sample_rate=250)
    >>> magnetometer = sim.recording.with_samples(sim.interference)
    >>> found = lh.hunt(sim.recording).traced({"magnetometer": magnetometer})
    >>> lh.plots.coherence(Figure().subplots(), found)
    """
    style.check_axes(ax)
    if not style.checked_catalogue(found)._tracing:
        raise LinehuntError("nothing has been traced; pass what found.traced(channels) returns")
    lines = [line for line in found.lines if line.channels]
    style.label(ax, "Line (Hz)", title=f"{len(lines)} of {len(found.lines)} lines traced")
    if not lines:
        ax.set(xticks=[], yticks=[])
        return

    channels = list(dict.fromkeys(name for line in lines for name, _ in line.channels))
    columns = _alike(lines)
    values = np.array([[_mean_coherence(each, name) for each in columns] for name in channels])
    image = ax.imshow(values, "viridis_r", vmin=0, vmax=1, aspect="auto", interpolation="none")
    ax.grid(False)
    _name_ticks(ax.xaxis, [_name_of(each) for each in columns])
    _name_ticks(ax.yaxis, channels)
    ax.tick_params("x", labelrotation=90 if len(columns) > MOST_NUMBERS / 2 else 0)
    if max(values.shape) <= MOST_NUMBERS:
        for row, column in np.argwhere(values > 0):
            value = values[row, column]
            text = ax.text(column, row, f"{value:.2f}", ha="center", va="center", size=style.SMALL)
            text.set_color("white" if value > DARK else style.INK)
    ax.figure.colorbar(image, ax.inset_axes((1.02, 0, 0.025, 1)), label="Coherence")


def _alike(lines: list[Line]) -> list[list[Line]]:
    """Each line by itself, except that a comb's teeth with the same channels are together."""
    groups: dict[object, list[Line]] = {}
    for line in lines:
        channels = frozenset(name for name, _ in line.channels)
        groups.setdefault((line.comb or line, channels), []).append(line)
    return list(groups.values())


def _mean_coherence(lines: list[Line], channel: str) -> float:
    return float(np.mean([dict(line.channels).get(channel, np.nan) for line in lines]))


def _name_of(lines: list[Line]) -> str:
    if len(lines) == 1:
        return f"{lines[0].frequency:.2f}"
    return f"{lines[0].frequency:.1f} to {lines[-1].frequency:.1f}\n({len(lines)} teeth)"


def _name_ticks(axis: Axis, names: list[str]) -> None:
    every = math.ceil(len(names) / MOST_TICKS)
    axis.set_ticks(range(0, len(names), every), names[::every], size=style.SMALL, **style.PLAIN)
