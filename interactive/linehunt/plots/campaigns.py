"""A campaign's SNR against n_b, and n_b against q for all lines."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, NullLocator

from ..cleaning.result import Result
from ..hunting.line import Line
from ..settings import PAPER_TABLE, StepTable
from ..tuning.campaigns import Campaign
from ..tuning.recommending import Recommendation
from . import style
from .tuning import n_b_axis

Q_TICKS = [m * 10.0**n for n in range(-2, 6) for m in (1, 2, 5)]


def campaign(ax: Axes, table: Campaign, show: str = "snr") -> None:
    """Draw each signal's "snr", or the share "kept", against n_b. A star marks the highest SNR.

    Rules that are not numbers stand to the right, with the notch and the uncleaned data.
    """
    snr = style.choice("show", show, ("snr", "kept")) == "snr"
    values = np.c_[table.snr, table.notch_snr, table.uncleaned_snr]
    if not snr:
        values = 100 * np.c_[table.kept, table.notch_kept, np.ones(len(table.names))]
    numbers = sorted((rule, j) for j, rule in enumerate(table.n_b) if isinstance(rule, int))
    joined = [j for _, j in numbers]
    columns = joined + [j for j in range(values.shape[1]) if j not in joined]
    x, apart = np.argsort(columns), columns[len(joined) :]
    for i, name in enumerate(table.names):
        colour, best = style.PALETTE[i % len(style.PALETTE)], table.snr[i].argmax()
        ax.plot(x[joined], values[i, joined], "o-", color=colour, ms=4, label=f" {name}")
        ax.plot(x[apart], values[i, apart], "s", color=colour, ms=5)
        ax.plot(x[best], values[i, best], "*", color=colour, ms=14, mec="white")
        if snr:
            ax.axhline(table.injected_snr[i], color=colour, linestyle=":", linewidth=1)
    labels = [*(text[:12] for text in table.labels), "notch", "uncleaned"]
    ax.set_xticks(range(len(columns)), [labels[j] for j in columns], **style.PLAIN)
    for tick in ax.get_xticklabels()[len(joined) :]:
        tick.set(rotation=30, ha="right", rotation_mode="anchor")
    ax.set_ylim(bottom=0)
    style.label(ax, "n_b", "Recovered SNR" if snr else "Amplitude kept (%)")
    style.legend(ax)
    for text in ax.get_legend().get_texts():  # type: ignore[union-attr]
        text.set(**style.PLAIN)


def steps(
    ax: Axes,
    result: Result,
    advice: Recommendation | None = None,
    own: StepTable | None = None,
    selected: Line | None = None,
) -> None:
    """Draw the n_b of each removed line against q, with the paper's steps and your `own`.

    `advice`, from `result.recommend()`, adds its steps, and a bar over each acceptable range.
    """
    lines = [line for line in result.lines if line.removed]
    places = [style.place(line) for line in lines] or [1.0]
    low, high = min(places) / 1.15, max(places) * 1.15
    ranges = advice.acceptable if advice else {}
    if ranges:
        least, most = ([end(each) for each in ranges.values()] for end in (min, max))
        bars = ax.vlines(list(ranges), least, most, "#009E7355", linewidth=6, label="acceptable")
        bars.set_capstyle("round")
    tables = [
        (PAPER_TABLE if result.reference else None, "paper", style.BEFORE, "--", 1.4),
        (advice and advice.table, "recommended", style.AFTER, "-", 1.4),
        (own, "yours", style.ACCENT, "-", 2.6),
    ]
    for table, name, colour, dashes, width in tables:
        if table:
            edges = [low, *(q for q, _ in table.steps if low < q < high), high]
            n_b = [table(q if result.reference else 0) for q in edges]
            ax.step(edges, n_b, dashes, where="post", color=colour, linewidth=width, label=name)
    spots = [(line, style.place(line), line.n_b) for line in lines]
    style.markers(ax, spots, selected, ax.transData, named=False)
    longest = max([result.recording.duration, *(line.n_b or 0 for line in lines)])
    n_b_axis(ax, "y", longest)
    if ax.get_xscale() != "log":
        ax.set_xscale("log")
    ax.set_xlim(low, high)
    ticks = [q for q in Q_TICKS if low <= q <= high]
    ax.xaxis.set_major_locator(
        FixedLocator(ticks if len(ticks) > 2 else [round(q, 2) for q in places])
    )
    ax.xaxis.set_minor_locator(NullLocator())
    style.plain_ticks(ax.xaxis)
    style.label(ax, "q" if result.reference else "Frequency (Hz)", "n_b")
    style.legend(ax)
