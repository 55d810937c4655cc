"""The choice of n_b: a campaign's SNR against n_b, and the n_b of all lines against q."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, NullLocator

from ..cleaning.result import Result
from ..errors import LinehuntError, ParameterName
from ..hunting.line import Line
from ..hunting.naming import place
from ..settings import PAPER_TABLE, StepTable
from ..tuning.arguments import checked_result, kind_of
from ..tuning.campaigns import Campaign
from ..tuning.recommending import Recommendation
from ..wording import Parameter
from . import style
from .style import Range
from .tuning import n_b_axis

Q_TICKS = [digit * 10.0**decade for decade in range(-2, 6) for digit in (1, 2, 5)]
Q_MARGIN = 1.15  # the axis reaches so many times beyond the outermost lines
LONGEST_RULE = 12  # characters of a rule's name under its tick
ACCEPTABLE = "#009E7355"


def campaign(ax: Axes, table: Campaign, show: str = "snr") -> None:
    """Draw each signal's SNR, or the share of it that is kept, against n_b.

    A star marks the highest SNR, and a dotted line the injected one. Rules that are not numbers
    stand to the right, with the notch and the uncleaned data.

    Parameters
    ----------
    ax : Axes
    table : Campaign
        As `linehunt.campaign` gives it.
    show : "snr" or "kept"

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> table = lh.campaign(result, lh.tone(result, 150.8, 1), n_b=[0, 4], snr=5)
    >>> lh.plots.campaign(Figure().subplots(), table)
    """
    style.check_axes(ax)
    if not isinstance(table, Campaign):
        raise LinehuntError(f"this plot needs what lh.campaign returns, not {kind_of(table)}")
    shows_snr = style.choice("show", show, ("snr", "kept")) == "snr"
    values = table._every_snr if shows_snr else 100 * table._every_kept

    numbered = [column for column, rule in enumerate(table.n_b) if isinstance(rule, int)]
    numbered.sort(key=lambda column: table.n_b[column])
    others = [column for column in range(values.shape[1]) if column not in numbered]
    left_to_right = numbered + others
    x = np.argsort(left_to_right)
    for row, name in enumerate(table.names):
        colour = style.PALETTE[row % len(style.PALETTE)]
        best = table.snr[row].argmax()
        # The space keeps a name that begins with an underscore in the legend.
        ax.plot(x[numbered], values[row, numbered], "o-", color=colour, ms=4, label=f" {name}")
        ax.plot(x[others], values[row, others], "s", color=colour, ms=5)
        ax.plot(x[best], values[row, best], "*", color=colour, ms=14, mec="white")
        if shows_snr:
            ax.axhline(table.injected_snr[row], color=colour, linestyle=":", linewidth=1)

    labels = [*(text[:LONGEST_RULE] for text in table.labels), "notch", "uncleaned"]
    ax.set_xticks(range(len(labels)), [labels[column] for column in left_to_right], **style.PLAIN)
    for tick in ax.get_xticklabels()[len(numbered) :]:
        tick.set(rotation=30, ha="right", rotation_mode="anchor")
    ax.set_ylim(bottom=0)
    style.label(ax, "n_b", "Recovered SNR" if shows_snr else "Amplitude kept (%)")
    style.legend(ax)


def steps(
    ax: Axes,
    result: Result,
    advice: Recommendation | None = None,
    own: StepTable | Mapping[Any, Any] | None = None,
    selected: Line | float | None = None,
) -> None:
    """Draw the n_b of each removed line against q, with the paper's steps (section V D).

    A step of "auto" or "constant" is drawn as a gap.

    Parameters
    ----------
    ax : Axes
    result : Result
    advice : Recommendation, optional
        From `result.recommend()`. It adds its steps, and a bar over each line's acceptable n_b.
    own : StepTable or dict, optional
        Steps of your own, as the setting `n_b` takes them.
    selected : Line or float, optional
        A line to ring, or its q.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> lh.plots.steps(Figure().subplots(), result, result.recommend(), own={0: 7, 3: 2})
    """
    style.check_axes(ax)
    result = checked_result(result)
    if advice is not None and not isinstance(advice, Recommendation):
        raise LinehuntError(
            ParameterName("advice"),
            f" must be what result.recommend() returns, not {kind_of(advice)}; for steps, pass ",
            Parameter("own"),
        )
    if own is not None and not isinstance(own, StepTable):
        own = StepTable(own)
    lines = [line for line in result.lines if line.removed]
    places = [place(line) for line in lines] or [1.0]
    view = min(places) / Q_MARGIN, max(places) * Q_MARGIN

    if advice and advice.acceptable:
        least = [min(n_b) for n_b in advice.acceptable.values()]
        most = [max(n_b) for n_b in advice.acceptable.values()]
        bars = ax.vlines(list(advice.acceptable), least, most, ACCEPTABLE, label="acceptable")
        bars.set(linewidth=6, capstyle="round")
    if result.reference:
        _draw_table(ax, result, PAPER_TABLE, view, color=style.BEFORE, ls="--", label="paper")
    if advice:
        _draw_table(ax, result, advice.table, view, color=style.AFTER, label="recommended")
    if own:
        _draw_table(ax, result, own, view, color=style.ACCENT, linewidth=2.6, label="yours")
    spots = [(line, place(line), line.n_b) for line in lines]
    ringed = None if selected is None else result._named(selected)
    style.markers(ax, spots, ringed, ax.transData, named=False)

    longest = max([result.recording.duration, *(line.n_b or 0 for line in lines)])
    n_b_axis(ax, "y", longest)
    _q_axis(ax, view, places)
    style.label(ax, "q" if result.reference else "Frequency (Hz)", "n_b")
    style.legend(ax)


def _draw_table(ax: Axes, result: Result, table: StepTable, view: Range, **looks: Any) -> None:
    low, high = view
    edges = [low, *(q for q, _ in table.steps if low < q < high), high]
    # With no supply there is no q, and the step at 0 serves every line.
    rules = [table(q if result.reference else 0) for q in edges]
    n_b = [np.nan if isinstance(rule, str) else rule for rule in rules]
    ax.step(edges, n_b, where="post", **{"linewidth": 1.4, **looks})


def _q_axis(ax: Axes, view: Range, places: list[float]) -> None:
    """Make x logarithmic, with round ticks if the view holds some, and else with the lines' own."""
    if ax.get_xscale() != "log":
        ax.set_xscale("log")
    ax.set_xlim(view)
    ticks = [q for q in Q_TICKS if view[0] <= q <= view[1]]
    if len(ticks) < 3:
        ticks = [round(q, 2) for q in places]
    ax.xaxis.set_major_locator(FixedLocator(ticks))
    ax.xaxis.set_minor_locator(NullLocator())
    style.plain_ticks(ax.xaxis)
