"""The mouse on a plot: zooms, clicks, and what a hover reads off the axes.

A gesture changes nothing itself. It calls the panel, which asks the state for a new view.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.backend_bases import MouseButton

from ...plots.style import Range, logged
from .canvas import DPI, WHOLE, Plot

CLICK = 6  # pixels; a shorter drag is a click, and a thinner box zooms one axis only
MARKER_REACH = 1.7  # times CLICK: how far from a marker the pointer may be
WHEEL = 0.7  # share of the view that is left after one notch


class Gestures:
    """Box zoom, wheel zoom, right-button pan and clicks on a plot.

    `zoom` gets the new x and y ranges as shares of the present ones. The wheel zooms the axis
    `wheel`, or x when it is turned over the labels below the Axes.
    """

    def __init__(
        self,
        plot: Plot,
        zoom: Callable[[Range, Range], None],
        click: Callable[[Any], None],
        wheel: str = "x",
    ) -> None:
        self._plot = plot
        self._zoom = zoom
        self._click = click
        self._wheel = wheel
        self._press: Any = None
        plot.add_class("lh-zooms")
        plot.canvas.mpl_connect("button_press_event", self._pressed)
        plot.canvas.mpl_connect("button_release_event", self._released)
        plot.canvas.mpl_connect("scroll_event", self._scrolled)

    def _pressed(self, event: Any) -> None:
        self._press = event if event.inaxes in self._plot.data_axes else None

    def _released(self, event: Any) -> None:
        press = self._press
        self._press = None
        if press is None:
            return
        ends = np.array([(press.x, press.y), (event.x, event.y)])
        shares = press.inaxes.transAxes.inverted().transform(ends)
        long = np.abs(ends[1] - ends[0]) >= reach(event)
        if not long.any():
            self._click(press)
        elif press.button == MouseButton.LEFT:
            ranges = []
            for (low, high), is_long in zip(
                np.sort(shares.clip(0, 1), axis=0).T, long, strict=True
            ):
                ranges.append((low, high) if is_long and high > low else WHOLE)
            self._zoom(*ranges)
        else:
            x, y = shares[0] - shares[1]
            self._zoom((x, x + 1), (y, y + 1))

    def _scrolled(self, event: Any) -> None:
        for ax in self._plot.data_axes:
            x, y = ax.transAxes.inverted().transform((event.x, event.y))
            if 0 <= x <= 1:
                if self._wheel == "y" and y >= 0:
                    self._zoom(WHOLE, _about(min(y, 1), WHEEL**event.step))
                else:
                    self._zoom(_about(x, WHEEL**event.step), WHOLE)
                return


def _about(fixed: float, width: float) -> Range:
    """The part of an axis, of this `width`, in which the point `fixed` keeps its place."""
    low = fixed * (1 - width)
    return low, low + width


def reach(event: Any) -> float:
    """`CLICK` in the figure's own pixels, which are smaller on a fine screen."""
    return CLICK * event.canvas.figure.dpi / DPI


def nearest(event: Any, points: Any) -> int | None:
    """Which of some (x, y) `points` in data units lies under the pointer, if any."""
    pixels = event.inaxes.transData.transform(np.reshape(points, (-1, 2)))
    distances = np.hypot(*(pixels - (event.x, event.y)).T)
    return (
        int(np.nanargmin(distances)) if (distances <= MARKER_REACH * reach(event)).any() else None
    )


def zoomed(
    view: Range | None, shares: Range, end: float, least: float, log: bool = False
) -> Range | None:
    """The part `shares` of `view`, slid to lie between 0 and `end`; None for all of that.

    It is no narrower than `least`. With `log`, the shares are those of a logarithmic axis.
    """
    low, high = (0.0, end) if view is None else (max(view[0], 0), min(view[1], end))
    if log:
        start = logged((0, end))[0]
        low, high, top = np.log(np.divide([*logged((low, high)), end], start))
        part = zoomed((low, high), shares, top, least / (start * np.exp(high)))
        if part is None:
            return None
        return float(start * np.exp(part[0])), float(start * np.exp(part[1]))
    width = max((high - low) * (shares[1] - shares[0]), least)
    if width >= end * (1 - 1e-9):
        return None
    middle = low + (high - low) * (shares[0] + shares[1]) / 2
    low = float(np.clip(middle - width / 2, 0, end - width))
    return low, low + float(width)


def readout(event: Any) -> str:
    """The pointer's place, with the names and units of the axes and the digits of a pixel."""
    ax = event.inaxes
    next_pixel = ax.transData.inverted().transform((event.x + 1, event.y + 1))
    words = []
    for axis, value, beside in zip("xy", (event.xdata, event.ydata), next_pixel, strict=True):
        label = _label(ax, axis)
        if label:
            name, _, rest = label.partition(" = ")[0].partition(" (")
            unit = rest.rpartition(")")[0]
            digits = int(np.clip(np.log10(abs(value / (beside - value)) + 1) + 1, 2, 12))
            rounded = float(f"{value:.{digits}g}")
            words.append(f"{name} {rounded:.12g} {unit}".strip())
    return ", ".join(words)


def _label(ax: Any, axis: str) -> str:
    """The label of the "x" or "y" axis. Of several Axes that share a range, only one has it."""
    own = getattr(ax, f"{axis}axis")
    for each in (ax, *ax.figure.axes):
        other = getattr(each, f"{axis}axis")
        if other.get_label_text() and (other.get_view_interval() == own.get_view_interval()).all():
            return other.get_label_text()
    return ""
