"""Curves thinned to the pixels at hand."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .arguments import Range

FEWEST_COLUMNS = 100  # small Axes may yet be enlarged by a layout


def visible(x: np.ndarray, limits: Range) -> slice:
    """The points of the sorted `x` within `limits`, and one more on either side."""
    first, last = np.searchsorted(x, limits)
    return slice(max(first - 1, 0), last + 1)


def columns(ax: Axes) -> int:
    """The pixels across some Axes, and so the values that are worth drawing."""
    return max(int(ax.bbox.width), FEWEST_COLUMNS)


def curve(ax: Axes, x: np.ndarray, y: np.ndarray, **style: Any) -> None:
    """Plot y(x), as its least and greatest value in each pixel if it has many more points."""
    pixels = columns(ax)
    if len(x) <= 3 * pixels:
        ax.plot(x, y, **{"linewidth": 1.0, **style})
        return
    edges = np.linspace(0, len(x), pixels + 1).astype(int)
    if ax.get_xscale() == "log":
        ends = np.geomspace(x[x > 0][0], x[-1], pixels + 1)
        edges = np.unique(np.searchsorted(x, ends))
    middles = x[(edges[:-1] + edges[1:]) // 2]
    low = np.fmin.reduceat(y, edges[:-1])
    high = np.fmax.reduceat(y, edges[:-1])
    ax.fill_between(middles, low, high, **{"linewidth": 0.8, "zorder": 2, **style})
