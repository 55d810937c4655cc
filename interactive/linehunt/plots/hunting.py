"""The matched filter's output, what changed between two records, and the lines' tracks."""

from collections.abc import Iterable
from itertools import chain, repeat

import numpy as np
from matplotlib.axes import Axes

from ..core.filtering import Scan
from ..errors import LinehuntError, ParameterName, index, number
from ..hunting.catalogue import Catalogue
from ..hunting.comparing import Changes
from ..hunting.line import Comb, Line
from ..hunting.naming import same_line
from ..tuning.arguments import kind_of
from . import style
from .style import Range
from .transforms import AXES, pooled

CURVE_POINTS = 500  # of a line's fitted q or frequency against time
LOWEST_SNR = 2.0  # the axis starts here: below it there is only noise
LEAST_DRIFT = 2e-4  # in q, on either side; about the paper's Δq

Lines = Iterable[Line | float] | Comb | Line | float


def scan(
    ax: Axes,
    result: Catalogue,
    band: Range | Line | None = None,
    *,
    against: str = "q",
    stretch: int = 0,
    threshold: float | None = None,
    selected: Line | float | None = None,
    curve: Scan | None = None,
    log: bool = False,
) -> None:
    """Draw the matched filter's SNR for every q, with the threshold and the lines (section V).

    A line's marker tells its kind. It is filled if the line is removed, and open if it is left.

    Parameters
    ----------
    ax : Axes
    result : Result or Catalogue
        One in which a supply was found.
    band : (low, high) or Line, optional
        The view, in hertz whatever the axis; or the surroundings of a line. Default: up to Nyquist.
    against : "q" or "hz"
        The horizontal axis.
    stretch : int
        Which stretch of a long record, counted from 0.
    threshold : float, optional
        The SNR at which to draw the threshold. Default: the one in force.
    selected : Line or float, optional
        A line to ring, or its q.
    curve : Scan, optional
        A scan to draw in place of the result's own, such as the approximate filter's.
    log : bool
        Make the horizontal axis logarithmic.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> found = lh.hunt(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> lh.plots.scan(Figure().subplots(), found, against="hz")
    """
    style.check_axes(ax)
    style.choice("against", against, AXES)
    style.reference_of(result)
    stretch = index("stretch", stretch, len(result.stretches))
    if curve is None:
        curve = result.scan(stretch)
    elif not isinstance(curve, Scan):
        raise LinehuntError(ParameterName("curve"), f" must be a Scan, not {kind_of(curve)}")
    band = style.band_of(result, band)
    low, high = np.divide(style.logged(band) if log else band, curve.mains)
    x_per_q = curve.mains if against == "hz" else 1.0
    part = style.visible(curve.q, (low, high))

    spots = []
    top = np.nanmax(curve.snr[part], initial=20)
    for line in result.lines:
        q, snr = _place_in_scan(line, result.stretches[stretch])
        if low <= q <= high:
            spots.append((line, q * x_per_q, snr))
            top = max(top, snr)
    style.log_y(ax, LOWEST_SNR, 2 ** np.ceil(np.log2(1.3 * top)))
    style.frequency_scale(ax.xaxis, (low * x_per_q, high * x_per_q), log)
    clipped = np.maximum(curve.snr[part], 0.9 * LOWEST_SNR)
    style.curve(ax, curve.q[part] * x_per_q, clipped, color=style.BEFORE)
    _draw_threshold(ax, result, threshold)
    ringed = None if selected is None else result._named(selected)
    style.markers(ax, spots, ringed, ax.transData, named=True)

    y_label = "Stretch SNR"
    if len(result.stretches) > 1:
        start, end = result.stretches[stretch]
        y_label += f", {start:.0f} to {end:.0f} s"
    style.label(ax, "Frequency (Hz)" if against == "hz" else "q = frequency / supply", y_label)
    style.legend(ax)


def _place_in_scan(line: Line, stretch: Range) -> tuple[float, float]:
    """The q and SNR at which a line is marked in the scan of one stretch."""
    nearest = np.argmin(np.abs(line.track.time - np.mean(stretch)))
    snr = np.fmax(line.track.snr[nearest], 1.05 * LOWEST_SNR)
    return float(line.track.q[nearest]), float(snr)


def _draw_threshold(ax: Axes, result: Catalogue, level: float | None = None) -> None:
    """Draw the threshold among the SNRs of stretches, and say so if it is not one of them."""
    name = "threshold"
    if level is None:
        level = result.threshold
        if not result.settings.threshold and len(result.stretches) > 1:
            name = "threshold of the total SNR"
    level = number("threshold", level)
    ax.axhline(level, color=style.INK, lw=1, ls="--", zorder=2.5, label=name)


def draw_changes(ax: Axes, earlier: Catalogue, changes: Changes) -> None:
    """Add to a catalogue's plot an `earlier` spectrum, and a row of marks for what has changed."""
    band = ax.get_xlim()
    if band[0] < earlier.recording.sample_rate / 2:
        hz, _, highest = pooled(earlier, band, style.columns(ax), ax.get_xscale() == "log")
        colour = style.PALETTE[2]
        ax.plot(hz, np.sqrt(highest), color=colour, lw=0.8, zorder=0.9, label="other record")
    rows = [
        ("new", "+", changes.new),
        ("changed", "1", changes.changed),
        ("gone", "x", changes.gone),
    ]
    for name, marker, lines in rows:
        if lines:
            at = [line.frequency for line in lines]
            (marks,) = ax.plot(at, [0.96] * len(at), marker, color=style.INK, label=name)
            marks.set_transform(ax.get_xaxis_transform())
    style.legend(ax)


def track_q(ax: Axes, result: Catalogue, lines: Lines) -> None:
    """Draw how the q of some lines drifts through a long record (section V E).

    The points are q as measured in each stretch in which the line shows, less its first q. They
    are filled where the line was subtracted. The curve is the fit along which it is subtracted.

    Parameters
    ----------
    ax : Axes
    result : Result or Catalogue
        One in which a supply was found.
    lines : Line, float, Comb, or a list
        The lines, or their q.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> data = lh.simulate(blocks=96, lines={1.5: 100}, drift=0.003, sample_rate=200).recording
    >>> lh.plots.track_q(Figure().subplots(), lh.hunt(data, stretch=32), 1.5)
    """
    style.check_axes(ax)
    mains = style.reference_of(result).mains
    times = np.linspace(0, result.recording.duration, CURVE_POINTS)
    reach = LEAST_DRIFT
    fit_label: str | None = "fit"
    for line, colour in _with_colours(result, lines):
        measured = _measured_q(result, line) - line.q
        _draw_points(ax, line, 1e3 * measured, colour, joined=False)

        fit = _fitted_q(line, times, mains) - line.q
        ax.plot(
            times, 1e3 * fit, color=colour, linewidth=1.2, zorder=1.8, label=fit_label, gid="fit"
        )
        fit_label = None
        reach = np.nanmax(np.abs([*measured, *fit]), initial=reach)
    ax.set_ylim(-1.2e3 * reach, 1.2e3 * reach)
    style.time_axis(ax, result)
    style.label(ax, y="Change in q (10⁻³)")
    style.legend(ax)


def _measured_q(result: Catalogue, line: Line) -> np.ndarray:
    """A line's q in each stretch, or NaN where it was too faint to be measured."""
    track = line.track
    if not len(track.measured):  # it is held at one q, but the hunt may have seen it move
        detected = same_line(result._detections.lines, line)
        track = detected.track if detected else track
    if not len(track.measured):
        return np.full(len(track.q), np.nan)
    return np.where(track.measured, track.q, np.nan)


def _fitted_q(line: Line, times: np.ndarray, mains: float) -> np.ndarray:
    """The q of a line's phase model at some times. It is NaN where the line is off."""
    model = line.phase_model
    q = model.q_at(times) if model.reference else line.frequency_at(times) / mains
    is_on = np.any([(times >= start) & (times <= end) for start, end in line.on], axis=0)
    return np.where(is_on, q, np.nan)


def track_snr(ax: Axes, result: Catalogue, lines: Lines) -> None:
    """Draw the SNR of some lines in each stretch, and the threshold.

    A point is filled where the line was subtracted.

    Parameters
    ----------
    ax : Axes
    result : Result or Catalogue
    lines : Line, float, Comb, or a list
        The lines, or their q; or their frequencies, if there is no supply.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> data = lh.simulate(blocks=96, lines={1.5: 100}, sample_rate=200).recording
    >>> lh.plots.track_snr(Figure().subplots(), lh.hunt(data, stretch=32), [1, 1.5])
    """
    style.check_axes(ax)
    top = style.checked_catalogue(result).threshold
    for line, colour in _with_colours(result, lines):
        _draw_points(ax, line, line.track.snr, colour, joined=True)
        top = np.nanmax(line.track.snr, initial=top)
    _draw_threshold(ax, result)
    ax.set_ylim(0, 1.15 * top)
    style.time_axis(ax, result)
    style.label(ax, y="Stretch SNR")
    style.legend(ax)


def draw_frequency(ax: Axes, result: Catalogue, line: Line) -> None:
    """Draw the frequency of a line's fit against time."""
    times = np.linspace(0, result.recording.duration, CURVE_POINTS)
    colour = style.COLOURS[line.kind]
    ax.plot(times, line.frequency_at(times), color=colour, linewidth=1.4, label="fit", gid="fit")
    ax.set_ylim(style.around(result, line, line.width / 4 or 0.01))
    style.time_axis(ax, result)
    style.plain_ticks(ax.yaxis)
    style.label(ax, y="Frequency (Hz)")
    style.legend(ax)


draw_course = draw_frequency  # an old name, until its users have moved


def _with_colours(result: Catalogue, lines: Lines) -> list[tuple[Line, str]]:
    """The lines with their colours. A lone one has its kind's, and several each their own."""
    if isinstance(lines, Comb):
        lines = lines.lines
    if isinstance(lines, str) or not isinstance(lines, Iterable):
        lines = [lines]
    named = [result._named(line) for line in lines]
    if len(named) == 1:
        return [(named[0], style.COLOURS[named[0].kind])]
    return list(zip(named, chain(style.PALETTE, repeat(style.BEFORE)), strict=False))


def _draw_points(ax: Axes, line: Line, values: np.ndarray, colour: str, joined: bool) -> None:
    """Draw a value for each stretch, filled where the line was subtracted."""
    time, removed = line.track.time, line.track.removed
    marker = "o-" if joined else "o"
    (every,) = ax.plot(
        time, values, marker, color=colour, mfc="white", ms=5, lw=1.2, gid="measured"
    )
    (filled,) = ax.plot(time[removed], values[removed], "o", color=colour, ms=5, gid="removed")
    if colour != style.BEFORE:  # the lines beyond the palette share that colour, and go unnamed
        in_legend = filled if removed.any() else every
        in_legend.set_label(style.called(line))
