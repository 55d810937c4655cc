"""The supply, and what each harmonic adds to the reference M(t) (the paper's section IV)."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..cleaning.result import Result
from ..hunting.catalogue import Catalogue
from . import style

SUPPLY_POINTS = 2000  # about three to a pixel
SHOWN_ESTIMATES = 4  # the heaviest harmonics; more curves cannot be told apart


def supply(ax: Axes, result: Result | Catalogue) -> None:
    """Draw the supply's frequency against time, with the gaps shaded."""
    reference = style.reference_of(result)
    times = np.linspace(0, result.recording.duration, SUPPLY_POINTS)
    hz = np.array(reference.frequency(times))
    for gap in result.gaps:
        hz[(times >= gap.start) & (times < gap.end)] = np.nan
    ax.plot(times, hz, color=style.COLOURS["harmonic"], linewidth=1.4)
    low, high = np.nanmin(hz, initial=reference.mains), np.nanmax(hz, initial=reference.mains)
    margin = 0.1 * (high - low) + 1e-4
    ax.set_ylim(low - margin, high + margin)
    style.time_axis(ax, result)
    style.plain_ticks(ax.yaxis)
    style.label(ax, y="Supply (Hz)")


def weights(ax: Axes, result: Result, stretch: int = 0) -> None:
    """Draw each harmonic's weight in the reference as a bar, and its agreement as a point."""
    harmonics = style.reference_of(result).harmonics(stretch)
    colour = style.COLOURS["harmonic"]
    used = np.reshape([(h.k, h.weight, h.agreement) for h in harmonics if h.used], (-1, 3)).T
    left = np.reshape([(h.k, h.agreement) for h in harmonics if not h.used], (-1, 2)).T
    ax.vlines(used[0], 0, 100 * used[1], color=colour, linewidth=4, label="weight")
    ax.plot(used[0], 100 * used[2], "o", color=style.INK, markersize=4, label="agreement")
    ax.plot(left[0], 100 * left[1], "x", color=style.BEFORE, markersize=5, label="left out")
    ax.set_xlim(0, max((h.k for h in harmonics), default=1) + 1)
    ax.set_ylim(0, 105)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    style.label(ax, "Harmonic k", "Per cent")
    style.legend(ax)


def estimates(ax: Axes, result: Result, k: Iterable[int] | None = None, stretch: int = 0) -> None:
    """Draw harmonics' own estimates of the supply's phase, less the reference.

    `k` names the harmonics. Default: the few with most weight.
    """
    harmonics = style.reference_of(result).harmonics(stretch)
    if k is None:
        chosen = sorted((h for h in harmonics if h.used), key=lambda h: -h.weight)[:SHOWN_ESTIMATES]
    else:
        wanted = set(k)
        chosen = [h for h in harmonics if h.k in wanted]
    for index, harmonic in enumerate(chosen):
        ax.plot(
            harmonic.times,
            1e3 * harmonic.phase,
            color=style.PALETTE[index % len(style.PALETTE)],
            linewidth=1,
            zorder=3 - index / len(chosen),
            label=f"k = {harmonic.k}",
        )
    reach = 1.1e3 * max([1e-6, *(np.nanmax(np.abs(h.phase), initial=0) for h in chosen)])
    ax.set_ylim(-reach, reach)
    style.time_axis(ax, result, result.stretches[stretch])
    style.label(ax, y="Phase error (mrad)")
    style.legend(ax)
