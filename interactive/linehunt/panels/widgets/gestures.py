"""The mouse on a plot: zooms, clicks, and what a hover reads off the axes."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.backend_bases import MouseButton

from ...plots.style import Range, logged
from .canvas import DPI, WHOLE, Plot

CLICK = 6  # pixels; a shorter drag is a click, and a thinner box zooms one axis only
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
        self._plot, self._zoom, self._click, self._wheel = plot, zoom, click, wheel
        self._press: Any = None
        plot.add_class("lh-zooms")
        plot.canvas.mpl_connect("button_press_event", self._pressed)
        plot.canvas.mpl_connect("button_release_event", self._released)
        plot.canvas.mpl_connect("scroll_event", self._scrolled)

    def _pressed(self, event: Any) -> None:
        self._press = event if event.inaxes in self._plot.live else None

    def _released(self, event: Any) -> None:
        press, self._press = self._press, None
        if press is None:
            return
        ends = np.array([(press.x, press.y), (event.x, event.y)])
        shares = press.inaxes.transAxes.inverted().transform(ends)
        long = np.abs(ends[1] - ends[0]) >= reach(event)
        if not long.any():
            self._click(press)
        elif press.button == MouseButton.LEFT:
            box = np.sort(shares.clip(0, 1), axis=0).T
            self._zoom(*(tuple(box[i]) if long[i] and np.ptp(box[i]) else WHOLE for i in (0, 1)))
        else:
            x, y = shares[0] - shares[1]
            self._zoom((x, x + 1), (y, y + 1))

    def _scrolled(self, event: Any) -> None:
        for ax in self._plot.live:
            x, y = ax.transAxes.inverted().transform((event.x, event.y))
            if 0 <= x <= 1:
                vertical = self._wheel == "y" and y >= 0
                at, scale = np.clip(y if vertical else x, 0, 1), WHEEL**event.step
                about = (at * (1 - scale), at * (1 - scale) + scale)
                self._zoom(*((WHOLE, about) if vertical else (about, WHOLE)))
                return


def reach(event: Any) -> float:
    """`CLICK` in the figure's own pixels, which are smaller on a fine screen."""
    return CLICK * event.canvas.figure.dpi / DPI


def nearest(event: Any, points: Any) -> int | None:
    """Which of some (x, y) `points` in data units lies under the pointer, if any."""
    pixels = event.inaxes.transData.transform(np.reshape(points, (-1, 2)))
    distances = np.hypot(*(pixels - (event.x, event.y)).T)
    return int(np.nanargmin(distances)) if (distances <= 1.7 * reach(event)).any() else None


def zoomed(
    view: Range | None, shares: Range, end: float, least: float, log: bool = False
) -> Range | None:
    """The part `shares` of `view`, slid to lie between 0 and `end`; None for all of that."""
    low, high = (0.0, end) if view is None else (max(view[0], 0), min(view[1], end))
    if log:
        start = logged((0, end))[0]
        low, high, top = np.log(np.divide([*logged((low, high)), end], start))
        part = zoomed((low, high), shares, top, least / (start * np.exp(high)))
        return part and (float(start * np.exp(part[0])), float(start * np.exp(part[1])))
    width = max((high - low) * (shares[1] - shares[0]), least)
    if width >= end * (1 - 1e-9):
        return None
    middle = low + (high - low) * (shares[0] + shares[1]) / 2
    low = float(np.clip(middle - width / 2, 0, end - width))
    return low, low + float(width)


def readout(event: Any) -> str:
    """The pointer's place, with the names and units of the axes and the digits of a pixel."""
    ax, words = event.inaxes, []
    beside = ax.transData.inverted().transform((event.x + 1, event.y + 1))
    for name, value, other in zip("xy", (event.xdata, event.ydata), beside, strict=True):
        # Of Axes that share a range, only one is labelled.
        own, *others = (getattr(each, f"{name}axis") for each in (ax, *ax.figure.axes))
        alike = (a for a in others if (a.get_view_interval() == own.get_view_interval()).all())
        label = next(filter(None, (axis.get_label_text() for axis in (own, *alike))), "")
        if label:
            parts = re.match(r"(.*?)(?: \((.*)\).*| = .*)?$", label, re.DOTALL)
            assert parts
            digits = int(np.clip(np.log10(abs(value / (other - value)) + 1) + 1, 2, 12))
            number = float(f"{value:.{digits}g}")
            words.append(f"{parts[1]} {number:.12g} {parts[2] or ''}".strip())
    return ", ".join(words)
