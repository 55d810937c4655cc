"""Plots against frequency: spectra before and after (the paper's figures 2 to 4), and retention.

`transforms` computes the spectra. The `draw_` functions take them ready-made, for the panels.
"""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..cleaning.result import Result
from ..errors import number
from ..hunting.catalogue import Catalogue
from ..hunting.line import Line
from ..threads import one_thread
from ..tuning.arguments import checked_result
from ..tuning.beat import Comparison, compare_models
from ..tuning.injection import InjectedSignal
from ..tuning.signals import tone
from . import style
from .style import Range
from .transforms import METHODS, Spectra, both_spectra, spectrum

SHOWS = ("both", "before", "after")
BELOW_FLOOR = 12.0  # in amplitude; crops a periodogram's chance nulls; a hole takes the axis lower
DEEPEST = 1e3  # below the floor; a constant amplitude can empty one bin altogether
RATIO_BINS = 5  # a periodogram's bins scatter too much for their ratio to be read one by one
FLOOR_POINTS = 400  # across a view
RETENTION_POINTS = 600  # across a view
DIP_POINTS = 48  # more for each line, since an even grid would step over its dip
DIP_HZ = 0.1  # beyond a line's band, within which the bottom of its dip lies
TONE_MARGIN = 0.2  # hertz of view on either side of an injected tone


class _Curve(NamedTuple):
    """A one-sided PSD, and how it is drawn."""

    psd: np.ndarray
    colour: str
    label: str


def spectra(
    ax: Axes,
    result: Result | Catalogue,
    band: Range | Line | None = None,
    *,
    method: str = "periodogram",
    fftlength: float | None = None,
    show: str = "both",
    log: bool = False,
) -> None:
    """Draw the amplitude spectral density before and after a cleaning, and the noise floor.

    Parameters
    ----------
    ax : Axes
    result : Result or Catalogue
        A catalogue has no cleaning, so only the data as they came are drawn.
    band : (low, high) or Line, optional
        In hertz, or the surroundings of a line. Default: up to Nyquist.
    method : "periodogram" or "welch"
        One lightly tapered transform of all valid data, or a mean over Hann windows.
    fftlength : float, optional
        Seconds in one of Welch's windows. Default: 32, or less in a short record.
    show : "both", "before" or "after"
        The vertical scale is the same for all three.
    log : bool
        Make the frequency axis logarithmic.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> lh.plots.spectra(Figure().subplots(), result, band=(148, 153))
    """
    style.check_axes(ax)
    style.choice("show", show, SHOWS)
    band = style.band_of(style.checked_catalogue(result), band)
    if isinstance(result, Result) or show == "after":
        made = both_spectra(checked_result(result), method, fftlength)
    else:
        hz, before = spectrum(result, "before", method, fftlength)
        made = Spectra(hz, before, before)
        show = "before"
    draw_spectra(ax, result, made, band, show, log)


def ratio(
    ax: Axes,
    result: Result,
    band: Range | Line | None = None,
    *,
    method: str = "periodogram",
    fftlength: float | None = None,
    log: bool = False,
) -> None:
    """Draw the power after a cleaning over the power before, in decibels.

    Parameters
    ----------
    ax : Axes
    result : Result
    band, method, fftlength, log
        As for `spectra`. A periodogram is averaged over five bins.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> lh.plots.ratio(Figure().subplots(), result, method="welch")
    """
    style.check_axes(ax)
    band = style.band_of(checked_result(result), band)
    bins = RATIO_BINS if style.choice("method", method, METHODS) == "periodogram" else 1
    draw_ratio(ax, result, both_spectra(result, method, fftlength), band, bins, log)


def injection(
    ax: Axes,
    result: Result,
    line: Line | float,
    hz: float,
    amplitude: float,
    n_b: int | None = None,
    *,
    show: str = "both",
    method: str = "periodogram",
    fftlength: float | None = None,
) -> float:
    """Bury a tone under a line, and draw the spectra before and after (the paper's figure 4).

    This is a true injection: the recording is hunted and cleaned again with the tone added. So a
    tone that is loud enough to be found is spared whole, whatever the n_b.

    Parameters
    ----------
    ax : Axes
    result : Result
    line : Line or float
        The line to show, or its q.
    hz, amplitude : float
        The tone's frequency in hertz, and its amplitude in the data's unit.
    n_b : int, optional
        The window for this line. Default: as the result's settings give it.
    show, method, fftlength
        As for `spectra`.

    Returns
    -------
    float
        The share of the tone's amplitude that survives, as `linehunt.recovered` gives it.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> line = result.line(3)
    >>> lh.plots.injection(Figure().subplots(), result, line, line.frequency, 1e-4, n_b=0) < 0.5
    True
    """
    style.check_axes(ax)
    style.choice("show", show, SHOWS)
    style.choice("method", method, METHODS)
    line = checked_result(result)._named(line)
    settings = result.settings
    if n_b is not None:
        settings = settings.updated(line_n_b=result._by_hand(line, n_b))
    signal = InjectedSignal(result._cleaning, tone(result.recording, hz, amplitude))
    with one_thread():
        kept = signal.kept(settings)
    with_tone = Result._of(signal.cleaning(settings))

    low, high = style.around(result, line)
    hz = number("hz", hz, unit="Hz")
    band = min(low, hz - TONE_MARGIN), max(high, hz + TONE_MARGIN)
    draw_spectra(ax, result, both_spectra(with_tone, method, fftlength), band, show)
    mark_tone(ax, hz)
    return kept


def models(ax: Axes, result: Result, line: Line | float, n_b: int | str = "constant") -> Comparison:
    """Draw what the beat model and M(t)^q each leave of a line (the paper's figure 2).

    Parameters
    ----------
    ax : Axes
    result, line, n_b
        As for `linehunt.compare_models`.

    Returns
    -------
    Comparison
        The figures that were drawn.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> result = lh.clean(lh.simulate(blocks=16, lines={1.5: 200}, sample_rate=250).recording)
    >>> comparison = lh.plots.models(Figure().subplots(), result, 1.5)
    """
    style.check_axes(ax)
    found = compare_models(result, line, n_b)
    curves = [
        _Curve(found.before, style.BEFORE, "data"),
        _Curve(found.after_beat, style.ACCENT, f"beat leaves {found.left_beat:.0%}"),
        _Curve(found.after_power, style.AFTER, f"M^q leaves {found.left_power:.0%}"),
    ]
    made = Spectra(found.hz, found.before, found.after_power)
    _draw_densities(ax, result, made, curves, style.around(result, result._named(line)), False)
    return found


def retention(ax: Axes, result: Result, band: Range | Line | None = None) -> None:
    """Draw the share of a faint steady tone's amplitude that is predicted to survive.

    The dashed line is the share that "auto" aims at: the setting `keep`.

    Parameters
    ----------
    ax : Axes
    result : Result
    band : (low, high) or Line, optional
        In hertz, or the surroundings of a line. Default: up to Nyquist.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> lh.plots.retention(Figure().subplots(), result, result.line(3))
    """
    style.check_axes(ax)
    band = _frequency_axis(ax, checked_result(result), band)
    grids = [np.linspace(*band, RETENTION_POINTS)]
    for line in result.lines:
        low = max(line.band[0] - DIP_HZ, band[0])
        high = min(line.band[1] + DIP_HZ, band[1])
        if line.removed and low < high:
            # A dip can be one bin wide, so its bottom is sought at four points a bin.
            fine = np.arange(low, high, 1 / (4 * result.recording.duration))
            bottom = fine[result.retention(fine).argmin()]
            grids += [np.linspace(low, high, DIP_POINTS), np.array([bottom])]
    hz = np.unique(np.concatenate(grids))
    ax.plot(hz, 100 * result.retention(hz), color=style.AFTER, linewidth=1.2)
    ax.axhline(100 * result.settings.keep, color=style.INK, linewidth=0.8, linestyle="--")
    ax.set_ylim(0, 125)  # a window overshoots by up to 22 %
    style.label(ax, y="Tone kept (%)")


def mark_tone(ax: Axes, hz: float) -> None:
    """Mark an injected tone's frequency behind the curves."""
    ax.axvline(hz, color=style.ACCENT, linewidth=3, alpha=0.5, zorder=1)


def mark_lines(ax: Axes, result: Result, band: Range, selected: Line | None = None) -> None:
    """Mark the lines in `band` along the top: by kind, filled if removed, with known names."""
    lines = [line for line in result.lines if band[0] <= line.frequency <= band[1]]
    spots = [(line, line.frequency, 0.93) for line in lines]
    style.markers(ax, spots, selected, ax.get_xaxis_transform(), named=False)


def draw_spectra(
    ax: Axes, result: Catalogue, made: Spectra, band: Range | None, show: str, log: bool = False
) -> None:
    """Draw spectra that have been computed already."""
    curves = [_Curve(made.before, style.BEFORE, "before"), _Curve(made.after, style.AFTER, "after")]
    shown = [curve for curve in curves if show in ("both", curve.label)]
    _draw_densities(ax, result, made, shown, band, log)


def draw_ratio(
    ax: Axes, result: Result, made: Spectra, band: Range | None, bins: int, log: bool = False
) -> None:
    """Draw the ratio of spectra that have been computed already, each averaged over `bins`."""
    part = style.visible(made.hz, _frequency_axis(ax, result, band, log))
    before = _running_mean(made.before[part], bins)
    after = _running_mean(made.after[part], bins)
    with np.errstate(divide="ignore", invalid="ignore"):
        db = np.clip(10 * np.log10(after / before), -200, 200)
    style.curve(ax, made.hz[part], db, color=style.AFTER)
    lowest = np.nanmin(db, initial=-5) - 1
    ax.set_ylim(10 * np.floor(lowest / 10), 10)
    style.label(ax, y="After / before (dB)")


def _running_mean(psd: np.ndarray, bins: int) -> np.ndarray:
    box = np.ones(min(bins, len(psd)))
    return np.convolve(psd, box / len(box), "same")


def _frequency_axis(
    ax: Axes, result: Catalogue, band: Range | Line | None, log: bool = False
) -> Range:
    style.label(ax, "Frequency (Hz)")
    return style.frequency_scale(ax.xaxis, style.band_of(result, band), log)


def _draw_densities(
    ax: Axes, result: Catalogue, made: Spectra, curves: list[_Curve], band: Range | None, log: bool
) -> None:
    """Draw some curves and the floor as amplitude densities, on a scale that holds `made`."""
    band = _frequency_axis(ax, result, band, log)
    part = style.visible(made.hz, band)
    floor_hz = style.spaced(band, FLOOR_POINTS, log)
    floor = np.sqrt(result.floor(floor_hz))
    top = np.sqrt(np.nanmax(made.before[part], initial=0)) or 1.0
    usual_floor = np.percentile(floor[floor > 0], 10) if np.any(floor > 0) else top
    deepest = usual_floor / DEEPEST

    before, after = made.before[part], made.after[part]
    lowered = _running_mean(after, RATIO_BINS) < _running_mean(before, RATIO_BINS) / 2
    hole = max(np.sqrt(after[lowered].min(initial=np.inf)), deepest)
    # Limits in steps of two hold still while a slider moves.
    low = min(usual_floor / BELOW_FLOOR, 2 ** np.floor(np.log2(hole / 1.2)))
    high = 2 ** np.ceil(np.log2(1.2 * max(top, 3 * usual_floor)))
    style.log_y(ax, low, high)

    for curve in curves:
        asd = np.maximum(np.sqrt(curve.psd[part]), deepest)
        style.curve(ax, made.hz[part], asd, color=curve.colour, label=curve.label)
    ax.plot(floor_hz, floor, "--", color=style.INK, gapcolor="w", lw=1, zorder=2.5, label="floor")
    style.label(ax, y=f"ASD ({result.recording.unit or '1'}/√Hz)")
    style.legend(ax)
