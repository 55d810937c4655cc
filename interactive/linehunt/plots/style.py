"""What all plots share: colours, labels, and curves thinned to the pixels at hand."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.legend_handler import HandlerLine2D
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import Bbox

from ..api import Catalogue, Line, Reference, Result
from ..errors import LinehuntError, intervals

Range = tuple[float, float]

# Okabe and Ito's colour-blind-safe palette; the markers repeat what the colours say.
COLOURS = {"harmonic": "#0072B2", "locked": "#D55E00", "steady": "#009E73", "unsure": "#CC79A7"}
MARKERS = {"harmonic": "o", "locked": "D", "steady": "s", "unsure": "^"}
BEFORE, AFTER, ACCENT, INK, FAINT = "#8C939D", "#1F4E79", "#E69F00", "#222222", "#D5D9DE"
PALETTE = (AFTER, ACCENT, "#56B4E9", INK, "#882255", "#999933")  # for curves of one kind
LOWEST_HZ = 2.0  # where a logarithmic axis of the whole spectrum begins
TICK_INCHES = 0.6  # room for a label such as 1005.25
SMALL = 9  # points, for legends and notes
LONGEST_LABEL = 26  # characters of a known line's name on a plot; the table has it whole
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # users' text stays text
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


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


def logged(band: Range) -> Range:
    """`band` for a logarithmic axis, which cannot begin at zero."""
    return band[0] or min(LOWEST_HZ, band[1] / 100), band[1]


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
        ax.legend(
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


def log_y(ax: Axes, low: float, high: float) -> None:
    """Make y logarithmic from `low` to `high`, with plain-text ticks: mathtext is slow."""
    if ax.get_yscale() != "log":
        ax.set_yscale("log")
    ax.set_ylim(low, high)
    subs = (1.0, 3.0) if high < 300 * low else (1.0,)
    ax.yaxis.set_major_locator(LogLocator(subs=subs, numticks=6))
    ax.yaxis.set_minor_locator(NullLocator())
    plain_ticks(ax.yaxis)


def frequency_scale(axis: Axis, band: Range, log: bool) -> Range:
    """Make `axis` span `band`, evenly or logarithmically, and return its limits."""
    ax, name, scale = axis.axes, axis.axis_name, "log" if log else "linear"  # type: ignore[attr-defined]
    band = logged(band) if log else band
    if axis.get_scale() != scale:
        ax.set(**{f"{name}lim": logged(band)})
        ax.set(**{f"{name}scale": scale})
    ax.set(**{f"{name}lim": band})
    inches = (ax.bbox.width if name == "x" else 1.5 * ax.bbox.height) / ax.figure.dpi
    ticks = int(np.clip(inches / TICK_INCHES, 3, 10))
    if log and band[1] > 8 * band[0]:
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
    digits, power = f"{value:.2e}".split("e")
    factor = "" if float(digits) == 1 else f"{float(digits):g}×".replace("-", "−")
    return f"{factor}10{str(int(power)).translate(SUPERSCRIPTS)}"


def visible(x: np.ndarray, limits: Range) -> slice:
    """The points of the sorted `x` within `limits`, and one more on either side."""
    first, last = np.searchsorted(x, limits)
    return slice(max(first - 1, 0), last + 1)


def curve(ax: Axes, x: np.ndarray, y: np.ndarray, **style: Any) -> None:
    """Plot y(x), as its least and greatest value in each pixel if it has many more points."""
    columns = max(int(ax.bbox.width), 100)
    if len(x) <= 3 * columns:
        ax.plot(x, y, **{"linewidth": 1.0, **style})
        return
    edges = np.linspace(0, len(x), columns + 1).astype(int)
    if ax.get_xscale() == "log":
        ends = np.geomspace(x[x > 0][0], x[-1], columns + 1)
        edges = np.unique(np.searchsorted(x, ends))
    middles = x[(edges[:-1] + edges[1:]) // 2]
    low, high = np.fmin.reduceat(y, edges[:-1]), np.fmax.reduceat(y, edges[:-1])
    ax.fill_between(middles, low, high, **{"linewidth": 0.8, "zorder": 2, **style})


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
    ax.plot(x, y, "o", color=ACCENT, ms=13, mew=2, mfc="none", zorder=3)[0].set(**style)


def markers(ax: Axes, spots: list, selected: Line | None, transform: Any, named: bool) -> None:
    """Mark (line, x, y) spots by kind, filled if removed. `named` lists the kinds in the legend."""
    for kind, colour in COLOURS.items():
        for removed in (True, False):
            alike = [spot for spot in spots if (spot[0].kind, spot[0].removed) == (kind, removed)]
            listed = named and removed == (kind in ("harmonic", "locked"))
            if alike or listed:
                marks = Marks(alike, marker=MARKERS[kind], color=colour, linestyle="none")
                marks.set(ms=5, mfc=colour if removed else "none", transform=transform, zorder=3)
                marks.set_label(kind if listed else "_")
                ax.add_line(marks)
    if selected:
        ring(ax, [selected], transform=transform)
    _name(ax, [spot for spot in spots if spot[0].label], transform)


def _name(ax: Axes, spots: list, transform: Any) -> None:
    """Write the known lines' labels, loudest first, wherever there is room."""
    taken: list[tuple[str, Bbox]] = []
    em = (SMALL - 1) * ax.figure.dpi / 72
    for line, x, y in sorted(spots, key=lambda spot: -spot[0].snr):
        name = line.label[:LONGEST_LABEL]
        left, bottom = transform.transform((x, y))
        room = Bbox.from_bounds(left, bottom, (0.6 * len(name) + 1) * em, 1.2 * em)
        # A forest of violin modes needs its name once.
        if not any(
            room.overlaps(box) or (name == n and abs(box.x0 - left) < room.width)
            for n, box in taken
        ):
            taken.append((name, room))
            text = ax.annotate(name, (x, y), (8, -3), transform, "offset points", **PLAIN)
            text.set(fontsize=SMALL - 1, color=INK, clip_on=True, zorder=4)
            text.set_bbox({"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5})
