"""Scales, ticks, labels and legends."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.legend_handler import HandlerLine2D
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from .arguments import Range

LOWEST_HZ = 1.0  # where a logarithmic axis of the whole spectrum begins
TICK_INCHES = 0.6  # room for a label such as 1005.25
SMALL = 9  # points, for legends and notes
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # users' text stays text
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def logged(band: Range) -> Range:
    """`band` for a logarithmic axis, which cannot begin at zero."""
    low, high = band
    if low == 0:
        low = min(LOWEST_HZ, high / 100)
    return low, high


def spaced(band: Range, points: int, log: bool) -> np.ndarray:
    """Points that lie evenly along a linear or a logarithmic axis."""
    return np.geomspace(*band, points) if log else np.linspace(*band, points)


def label(ax: Axes, x: str | None = None, y: str | None = None, title: str | None = None) -> None:
    """Label `ax` in plain text."""
    if x is not None:
        ax.set_xlabel(x, **PLAIN)
    if y is not None:
        ax.set_ylabel(y, **PLAIN)
    if title is not None:
        ax.set_title(
            title, loc="left", fontsize=SMALL + 1, color=ax.xaxis.label.get_color(), **PLAIN
        )


def time_axis(ax: Axes, result: Any, times: Range | None = None) -> None:
    """Make x the time from the first sample, and shade the gaps of a result."""
    recording = getattr(result, "recording", result)
    ax.set_xlim(times or (0, recording.duration))
    label(ax, f"Time (s) from {recording.start:.15g}" if recording.start else "Time (s)")
    spans = [(gap.start, gap.end - gap.start) for gap in getattr(result, "gaps", ())]
    if spans:
        shade = ax.broken_barh(spans, (0, 1), transform=ax.get_xaxis_transform(), zorder=1.5)
        shade.set(facecolor=(0.6, 0.6, 0.6, 0.35), edgecolor="0.5", hatch="//", linewidth=0.4)


def legend(ax: Axes) -> None:
    """A one-row legend above the right corner, where it hides no data."""
    handles, labels = ax.get_legend_handles_labels()
    old = ax.get_legend()
    if old is not None:
        if [text.get_text() for text in old.get_texts()] == labels:
            return  # making a legend costs more than redrawing a panel's curves
        old.remove()
    if labels:
        made = ax.legend(
            handles,
            labels,
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=len(labels),
            frameon=False,
            fontsize=SMALL,
            labelcolor=ax.xaxis.label.get_color(),
            borderaxespad=0,
            borderpad=0.2,
            handlelength=1.3,
            handletextpad=0.4,
            columnspacing=1.0,
            handler_map={Line2D: HandlerLine2D()},  # GWpy would thicken the lines into blocks
        )
        for text in made.get_texts():
            text.set(**PLAIN)


class _Decades(LogLocator):
    """Ticks at 1 and 3 while the axis spans few decades, and else at 1 alone."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        self.set_params(subs=(1.0, 3.0) if vmax < 300 * vmin else (1.0,))
        return super().tick_values(vmin, vmax)


def log_y(ax: Axes, low: float, high: float) -> None:
    """Make y logarithmic from `low` to `high`, with plain-text ticks: mathtext is slow."""
    if ax.get_yscale() != "log":
        ax.set_yscale("log")
    ax.set_ylim(low, high)
    ax.yaxis.set_major_locator(_Decades(numticks=6))
    ax.yaxis.set_minor_locator(NullLocator())
    plain_ticks(ax.yaxis)


def frequency_scale(axis: Axis, band: Range, log: bool) -> Range:
    """Make `axis` span `band`, evenly or logarithmically, and return its limits."""
    ax = axis.axes
    if axis is ax.xaxis:
        set_limits, set_scale, pixels = ax.set_xlim, ax.set_xscale, ax.bbox.width
    else:
        set_limits, set_scale = ax.set_ylim, ax.set_yscale  # type: ignore[assignment]
        pixels = 1.5 * ax.bbox.height  # labels need less room one above another
    scale = "log" if log else "linear"
    if log:
        band = logged(band)
    if axis.get_scale() != scale:
        set_limits(logged(band))  # limits that suit both scales, while the one becomes the other
        set_scale(scale)
    set_limits(band)

    ticks = int(np.clip(pixels / ax.figure.dpi / TICK_INCHES, 3, 10))
    if log and band[1] > 8 * band[0]:  # a narrower view would hold too few round numbers
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if ticks > 6 else (1,), numticks=12))
    else:
        axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
    axis.set_minor_locator(NullLocator())
    plain_ticks(axis)
    return band


def plain_ticks(axis: Axis) -> None:
    """Write each tick in full, with no offset or factor in a corner."""
    axis.set_major_formatter(FuncFormatter(_tick))


def _tick(value: float, _: int | None) -> str:
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        return f"{value:.9g}".replace("-", "−")
    digits, exponent = f"{value:.2e}".split("e")
    power_of_ten = "10" + str(int(exponent)).translate(SUPERSCRIPTS)
    if float(digits) == 1:
        return power_of_ten
    return f"{float(digits):g}×{power_of_ten}".replace("-", "−")
