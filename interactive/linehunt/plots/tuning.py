"""A line's amplitude α(t), and the paper's three requirements against n_b (section V)."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, NullLocator

from ..cleaning.requirements import FLOOR_DB, LEFT_DB
from ..cleaning.result import Result
from ..errors import LinehuntError
from ..hunting.line import Line
from ..recording import BLOCK
from ..tuning.campaigns import Campaign
from ..tuning.sweeps import Sweep
from . import style

POINTS_A_BLOCK = 4  # α holds nothing faster than a block
PASSES = "#009E7322"  # a pale wash over the values that meet a requirement


def amplitude(ax: Axes, result: Result, line: Line | float, n_b: int | None = None) -> None:
    """Draw |α(t)| of `line` (or a q) for `n_b`, over the noisy estimate from single blocks."""
    line = style.line_of(result, line)
    draw_amplitude(ax, result, result.amplitude(line, 0), result.amplitude(line, n_b))


def draw_amplitude(ax: Axes, result: Result, rough: tuple, fitted: tuple) -> None:
    """Draw two (times, α) pairs that have been computed already."""
    curves = [(rough, style.BEFORE, 0.8, "n_b = 0"), (fitted, style.AFTER, 1.8, "fit")]
    for (times, alpha), colour, width, name in curves:
        every = max(int(BLOCK / POINTS_A_BLOCK / (times[1] - times[0])), 1)
        kept = (np.arange(len(times)) % every == 0) | np.isnan(alpha)
        style.curve(ax, times[kept], np.abs(alpha[kept]), color=colour, linewidth=width, label=name)
    ax.set_ylim(0, 1.1 * np.nanmax(np.abs([rough[1], fitted[1]]), initial=0) or 1)
    style.time_axis(ax, result)
    style.plain_ticks(ax.yaxis)
    unit = result.recording.unit
    style.label(ax, y=f"|α| ({unit})" if unit else "|α|")
    style.legend(ax)


def sweep(axes: Sequence[Axes], result: Result, line: Line | float) -> Sweep:
    """Draw the three requirements against n_b on three Axes, and return the figures.

    Values in the green band pass. The vertical line is the n_b in force.
    """
    if np.shape(np.asarray(axes, dtype=object)) != (3,):
        raise LinehuntError("sweep draws three curves; pass three Axes, as from plt.subplots(1, 3)")
    line = style.line_of(result, line)
    found = result.sweep(line)
    draw_sweep(axes, found, result.settings.keep, line.n_b)
    return found


def draw_sweep(axes: Sequence[Axes], found: Sweep, keep: float, n_b: int | None) -> None:
    """Draw a sweep that has been computed already."""
    curves = [
        ("The line goes", "Top bin left (dB)", found.left_db, found.line_goes, LEFT_DB, -1),
        ("The floor stays", "Floor change (dB)", found.floor_db, found.floor_stays, FLOOR_DB, 1),
        ("A tone is kept", "Tone kept (%)", 100 * found.retention, found.tone_kept, 100 * keep, 1),
    ]
    for ax, (title, name, values, passes, limit, good_side) in zip(axes, curves, strict=True):
        shown = [*values[np.isfinite(values)], limit]
        margin = 0.12 * np.ptp(shown) + 0.5
        low, high = min(shown) - margin, max(shown) + margin
        ax.axhspan(limit, high if good_side > 0 else low, color=PASSES, linewidth=0)
        ax.plot(found.n_b, values, "o-", color=style.AFTER, mfc="white", markersize=4, lw=1.2)
        ax.plot(found.n_b[passes], values[passes], "o", color=style.AFTER, markersize=4)
        ax.set_ylim(low, high)
        _against_n_b(ax, found, n_b, name, title)


def draw_snr(ax: Axes, found: Sweep, table: Campaign | str, n_b: int) -> None:
    """Draw the SNR of a campaign's first signal and of a notch; or a text on why there is none."""
    ax.tick_params(left=not isinstance(table, str), labelleft=not isinstance(table, str))
    if isinstance(table, str):
        remark(ax, table, 0.45)
    else:
        snr, best = table.snr[0], table.snr[0].argmax()
        ax.plot(table.n_b, snr, "o-", color=style.AFTER, markersize=4, lw=1.2)
        ax.plot(table.n_b[best], snr[best], "*", color=style.ACCENT, mec=style.INK, markersize=12)
        ax.axhline(table.notch_snr[0], color=style.BEFORE, linestyle="--", linewidth=1.2)
        ax.set_ylim(0, 1.15 * max(snr[best], table.injected_snr[0]) or 1)
        remark(ax, "notch", min(table.notch_snr[0] / ax.get_ylim()[1] + 0.03, 0.88))
    _against_n_b(ax, found, n_b, "Recovered SNR", "The signal is found")


def remark(ax: Axes, text: str, height: float) -> None:
    """Small print at the left of some Axes."""
    ax.text(0.02, height, text, transform=ax.transAxes, size=style.SMALL - 1, color=style.INK)


def _against_n_b(ax: Axes, found: Sweep, n_b: int | None, name: str, title: str) -> None:
    if n_b is not None:
        ax.axvline(min(n_b, found.n_b.max()), color=style.ACCENT, linewidth=2, zorder=1)
    n_b_axis(ax, "x", found.n_b.max())
    style.label(ax, "n_b", name, title)


def n_b_axis(ax: Axes, name: str, longest: float) -> None:
    """Make "x" or "y" an axis of n_b, with the window's length, 2·n_b + 1, on a log scale."""
    axis = getattr(ax, f"{name}axis")
    if axis.get_scale() != "function":
        functions = _log_window, lambda x: (np.exp(x) - 1) / 2
        getattr(ax, f"set_{name}scale")("function", functions=functions)
    axis.set_major_locator(FixedLocator([0, 1, 10, 100, 1000] + [3, 30] * bool(longest < 300)))
    axis.set_minor_locator(NullLocator())
    ax.set(**{f"{name}lim": (-0.1, 1.5 * longest + 0.1)})


def _log_window(n_b: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(2 * n_b + 1, 1e-3))
