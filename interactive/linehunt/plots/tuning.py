"""A line's amplitude α(t), and the paper's three requirements against n_b (section V D).

The `draw_` functions take figures that have been computed already, for the panels.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, NullLocator

from ..cleaning.requirements import FLOOR_DB, LEFT_DB
from ..cleaning.result import Result
from ..errors import LinehuntError
from ..hunting.line import Line
from ..recording import BLOCK
from ..tuning.arguments import checked_result
from ..tuning.campaigns import Campaign
from ..tuning.sweeps import Sweep
from . import style

POINTS_A_BLOCK = 4  # α holds nothing faster than a block
PASSES = "#009E7322"  # a pale wash over the values that meet a requirement
FINER_TICKS_BELOW = 300  # the longest n_b up to which an axis has room for ticks at 3 and 30

Amplitude = tuple[np.ndarray, np.ndarray]  # times, and α at each


def amplitude(ax: Axes, result: Result, line: Line | float, n_b: int | None = None) -> None:
    """Draw a line's fitted amplitude |α(t)|, over the noisy estimate from single blocks.

    Parameters
    ----------
    ax : Axes
    result : Result
    line : Line or float
        The line, or its q.
    n_b : int, optional
        Fit it over 2·n_b + 1 blocks. Default: as in this cleaning.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> lh.plots.amplitude(Figure().subplots(), result, 3, n_b=2)
    """
    style.check_axes(ax)
    result = checked_result(result)
    draw_amplitude(ax, result, result.amplitude(line, 0), result.amplitude(line, n_b))


def draw_amplitude(ax: Axes, result: Result, rough: Amplitude, fitted: Amplitude) -> None:
    """Draw the amplitude from single blocks, and the fitted one."""
    _draw_modulus(ax, rough, color=style.BEFORE, linewidth=0.8, label="n_b = 0")
    _draw_modulus(ax, fitted, color=style.AFTER, linewidth=1.8, label="fit")
    top = np.nanmax(np.abs([rough[1], fitted[1]]), initial=0)
    ax.set_ylim(0, 1.1 * top or 1)
    style.time_axis(ax, result)
    style.plain_ticks(ax.yaxis)
    unit = result.recording.unit
    style.label(ax, y=f"|α| ({unit})" if unit else "|α|")
    style.legend(ax)


def _draw_modulus(ax: Axes, amplitude: Amplitude, **looks: Any) -> None:
    times, alpha = amplitude
    every = max(int(BLOCK / POINTS_A_BLOCK / (times[1] - times[0])), 1)
    drawn = (np.arange(len(times)) % every == 0) | np.isnan(alpha)  # no gap may be stepped over
    style.curve(ax, times[drawn], np.abs(alpha[drawn]), **looks)


def sweep(axes: Sequence[Axes], result: Result, line: Line | float) -> Sweep:
    """Draw the paper's three requirements on a line against n_b, each on its own Axes.

    Values in the green band pass. The vertical line is the n_b in force.

    Parameters
    ----------
    axes : three Axes
    result : Result
    line : Line or float
        The line, or its q.

    Returns
    -------
    Sweep
        The figures that were drawn.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> figures = lh.plots.sweep(Figure().subplots(1, 3), result, 3)
    """
    given = list(np.ravel(axes)) if isinstance(axes, list | tuple | np.ndarray) else []
    if len(given) != 3 or not all(isinstance(ax, Axes) for ax in given):
        raise LinehuntError("sweep draws three curves; pass three Axes, as from plt.subplots(1, 3)")
    line = checked_result(result)._named(line)
    found = result.sweep(line)
    draw_sweep(given, found, result.settings.keep, line.n_b)
    return found


def draw_sweep(axes: Sequence[Axes], found: Sweep, keep: float, n_b: int | None) -> None:
    """Draw a sweep on three Axes. `n_b` is the one in force."""
    line_ax, floor_ax, tone_ax = axes
    _draw_test(line_ax, found.n_b, found.left_db, found.line_goes, LEFT_DB, passes_above=False)
    _against_n_b(line_ax, found, n_b, "Top bin left (dB)", "The line goes")
    _draw_test(floor_ax, found.n_b, found.floor_db, found.floor_stays, FLOOR_DB)
    _against_n_b(floor_ax, found, n_b, "Floor change (dB)", "The floor stays")
    _draw_test(tone_ax, found.n_b, 100 * found.retention, found.tone_kept, 100 * keep)
    _against_n_b(tone_ax, found, n_b, "Tone kept (%)", "A tone is kept")


def _draw_test(
    ax: Axes,
    n_b: np.ndarray,
    values: np.ndarray,
    passes: np.ndarray,
    limit: float,
    passes_above: bool = True,
) -> None:
    """Draw one requirement's values, filled where they pass, with a wash beyond its `limit`."""
    shown = [*values[np.isfinite(values)], limit]
    margin = 0.12 * np.ptp(shown) + 0.5
    low, high = min(shown) - margin, max(shown) + margin
    ax.axhspan(limit, high if passes_above else low, color=PASSES, linewidth=0)
    ax.plot(n_b, values, "o-", color=style.AFTER, mfc="white", markersize=4, lw=1.2)
    ax.plot(n_b[passes], values[passes], "o", color=style.AFTER, markersize=4)
    ax.set_ylim(low, high)


def draw_snr(ax: Axes, found: Sweep, table: Campaign | str, n_b: int) -> None:
    """Draw the SNR of a campaign's first signal and of a notch; or a text on why there is none."""
    has_figures = isinstance(table, Campaign)
    ax.tick_params(left=has_figures, labelleft=has_figures)
    if isinstance(table, Campaign):
        snr = table.snr[0]
        best = snr.argmax()
        top = 1.15 * max(snr[best], table.injected_snr[0]) or 1
        ax.plot(table.n_b, snr, "o-", color=style.AFTER, markersize=4, lw=1.2)
        ax.plot(table.n_b[best], snr[best], "*", color=style.ACCENT, mec=style.INK, markersize=12)
        ax.axhline(table.notch_snr[0], color=style.BEFORE, linestyle="--", linewidth=1.2)
        ax.set_ylim(0, top)
        remark(ax, "notch", min(table.notch_snr[0] / top + 0.03, 0.88))
    else:
        remark(ax, table, 0.45)
    _against_n_b(ax, found, n_b, "Recovered SNR", "The signal is found")


def remark(ax: Axes, text: str, height: float) -> None:
    """Small print at the left of some Axes, at a share of their height."""
    ax.text(0.02, height, text, transform=ax.transAxes, size=style.SMALL - 1, color=style.INK)


def _against_n_b(ax: Axes, found: Sweep, n_b: int | None, name: str, title: str) -> None:
    if n_b is not None:
        ax.axvline(min(n_b, found.n_b.max()), color=style.ACCENT, linewidth=2, zorder=1)
    n_b_axis(ax, "x", found.n_b.max())
    style.label(ax, "n_b", name, title)


def n_b_axis(ax: Axes, name: str, longest: float) -> None:
    """Make "x" or "y" an axis of n_b, with the window's length, 2·n_b + 1, on a log scale."""
    if name == "x":
        axis, set_scale, set_limits = ax.xaxis, ax.set_xscale, ax.set_xlim
    else:
        axis, set_scale, set_limits = ax.yaxis, ax.set_yscale, ax.set_ylim  # type: ignore[assignment]
    if axis.get_scale() != "function":
        set_scale("function", functions=(_log_of_length, _n_b_of_log))
    ticks = [0, 1, 10, 100, 1000]
    if longest < FINER_TICKS_BELOW:
        ticks += [3, 30]
    axis.set_major_locator(FixedLocator(ticks))
    axis.set_minor_locator(NullLocator())
    set_limits(-0.1, 1.5 * longest + 0.1)


def _log_of_length(n_b: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(2 * n_b + 1, 1e-3))


def _n_b_of_log(log_of_length: np.ndarray) -> np.ndarray:
    return (np.exp(log_of_length) - 1) / 2
