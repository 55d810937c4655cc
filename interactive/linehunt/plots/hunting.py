"""The matched filter's output, what changed between two records, and the lines' tracks."""

from collections.abc import Iterable
from itertools import chain, repeat

import numpy as np
from matplotlib.axes import Axes

from ..cleaning.result import Result
from ..core.filtering import Scan
from ..hunting.catalogue import Catalogue, Changes
from ..hunting.line import Line
from . import style
from .style import Range
from .transforms import AXES, pooled

COURSE_POINTS = 500
LOWEST_SNR = 2.0  # the axis starts here: below it there is only noise


def scan(
    ax: Axes,
    result: Result,
    band: Range | None = None,
    *,
    against: str = "q",
    stretch: int = 0,
    threshold: float | None = None,
    selected: Line | None = None,
    curve: Scan | None = None,
    log: bool = False,
) -> None:
    """Draw the SNR of every template, the threshold, and the candidates by verdict.

    A filled marker is a line that is removed, and an open one a line that is left.

    Parameters
    ----------
    band : (low, high), optional
        The view, in hertz whatever the axis. Default: up to Nyquist.
    against : "q" or "hz"
    stretch : int
        Which stretch of a long record.
    threshold : float, optional
        Where to draw the threshold. Default: the one in force.
    selected : Line, optional
        A line to ring.
    curve : Scan, optional
        A scan to draw in place of the result's own, such as the approximate filter's.
    log : bool
        Make the horizontal axis logarithmic.
    """
    style.choice("against", against, AXES)
    style.reference_of(result)
    found = result.scan(stretch) if curve is None else curve
    band = style.within("band", band, result.recording.sample_rate / 2)
    low, high = style.logged(band) if log else band
    limits = low / found.mains, high / found.mains
    unit = found.mains if against == "hz" else 1.0
    part = style.visible(found.q, limits)
    spots = [(line, *spot(line, result, stretch)) for line in result.lines]
    spots = [(line, q * unit, snr) for line, q, snr in spots if limits[0] <= q <= limits[1]]

    top = np.nanmax([*(snr for *_, snr in spots), np.nanmax(found.snr[part], initial=20)])
    style.log_y(ax, LOWEST_SNR, 2 ** np.ceil(np.log2(1.3 * top)))
    style.frequency_scale(ax.xaxis, (limits[0] * unit, limits[1] * unit), log)
    snr = np.maximum(found.snr[part], 0.9 * LOWEST_SNR)
    style.curve(ax, found.q[part] * unit, snr, color=style.BEFORE)
    _threshold(ax, result, threshold)
    style.markers(ax, spots, selected, ax.transData, named=True)
    span = ", {:.0f} to {:.0f} s".format(*result.stretches[stretch]) * (len(result.stretches) > 1)
    style.label(
        ax, "Frequency (Hz)" if against == "hz" else "q = frequency / supply", f"Stretch SNR{span}"
    )
    style.legend(ax)


def _threshold(ax: Axes, result: Result, level: float | None = None) -> None:
    """Draw the threshold among the SNRs of stretches, and say so if it is not one of them."""
    total = not (level or result.settings.threshold) and len(result.stretches) > 1
    name = "threshold of the total SNR" if total else "threshold"
    ax.axhline(level or result.threshold, color=style.INK, lw=1, ls="--", zorder=2.5, label=name)


def draw_changes(ax: Axes, earlier: Catalogue, changes: Changes) -> None:
    """Add to a catalogue's plot an `earlier` spectrum, and a row of marks for what has changed."""
    band = ax.get_xlim()
    if band[0] < earlier.recording.sample_rate / 2:
        hz, _, highest = pooled(earlier, band, int(ax.bbox.width), ax.get_xscale() == "log")
        ax.plot(
            hz, np.sqrt(highest), color=style.PALETTE[2], lw=0.8, zorder=0.9, label="other record"
        )
    for name, marker in {"new": "+", "changed": "1", "gone": "x"}.items():
        if at := [line.frequency for line in getattr(changes, name)]:
            (marks,) = ax.plot(at, [0.96] * len(at), marker, color=style.INK, label=name)
            marks.set_transform(ax.get_xaxis_transform())
    style.legend(ax)


def spot(line: Line, result: Result, stretch: int) -> tuple[float, float]:
    """The q and SNR at which `line` is marked in the scan of one stretch."""
    start, end = result.stretches[stretch]
    nearest = np.argmin(np.abs(line.track.time - (start + end) / 2))
    q, snr = line.track.q[nearest], line.track.snr[nearest]
    return float(q if np.isfinite(q) else line.q), float(np.fmax(snr, 1.05 * LOWEST_SNR))


def track_q(ax: Axes, result: Result, lines: Iterable[Line | float] | Line | float) -> None:
    """Draw how far each of `lines` (or q values) drifts from its q, a point for each stretch.

    An open point is a stretch in which the line was not subtracted.
    """
    style.reference_of(result)
    chosen = _lines(result, lines)
    for line, colour in chosen:
        _track(ax, line, 1e3 * (line.track.q - line.q), colour)
    drifts = [np.nanmax(np.abs(line.track.q - line.q), initial=0) for line, _ in chosen]
    reach = 1.2e3 * max([*drifts, 2e-4])
    ax.set_ylim(-reach, reach)
    style.time_axis(ax, result)
    style.label(ax, y="Change in q (10⁻³)")
    style.legend(ax)


def track_snr(ax: Axes, result: Result, lines: Iterable[Line | float] | Line | float) -> None:
    """Draw the SNR of each of `lines` (or q values) in each stretch, and the threshold."""
    chosen = _lines(result, lines)
    for line, colour in chosen:
        _track(ax, line, line.track.snr, colour)
    _threshold(ax, result)
    peaks = [np.nanmax(line.track.snr, initial=0) for line, _ in chosen]
    ax.set_ylim(0, 1.15 * max([*peaks, result.threshold]))
    style.time_axis(ax, result)
    style.label(ax, y="Stretch SNR")
    style.legend(ax)


def draw_course(ax: Axes, result: Result, line: Line) -> None:
    """Draw a line's frequency against time."""
    times = np.linspace(0, result.recording.duration, COURSE_POINTS)
    ax.plot(times, line.frequency_at(times), color=style.COLOURS[line.kind], linewidth=1.4)
    ax.set_ylim(style.around(result, line, line.width / 4 or 0.01))
    style.time_axis(ax, result)
    style.plain_ticks(ax.yaxis)
    style.label(ax, y="Frequency (Hz)")
    style.legend(ax)


def _lines(result: Result, lines: Iterable[Line | float] | Line | float) -> list[tuple[Line, str]]:
    """The lines with their colours: a lone one has its kind's, and several each their own."""
    found = [style.line_of(result, n) for n in (lines if isinstance(lines, Iterable) else [lines])]
    if len(found) == 1:
        return [(found[0], style.COLOURS[found[0].kind])]
    return list(zip(found, chain(style.PALETTE, repeat(style.BEFORE)), strict=False))


def _track(ax: Axes, line: Line, values: np.ndarray, colour: str) -> None:
    time, removed = line.track.time, np.asarray(line.track.removed, bool)
    name = None if colour == style.BEFORE else style.called(line)
    ax.plot(time, values, "o-", color=colour, mfc="white", markersize=5, linewidth=1.2)
    ax.plot(time[removed], values[removed], "o", color=colour, markersize=5, label=name)
