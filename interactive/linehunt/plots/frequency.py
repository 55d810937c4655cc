"""Plots against frequency: spectra before and after (the paper's figures 2 to 4), retention."""

import numpy as np
from matplotlib.axes import Axes

from ..cleaning.result import Result
from ..hunting.line import Line
from ..tuning.models import Comparison, compare_models
from . import style
from .style import Range
from .transforms import Spectra, both_spectra

BELOW_FLOOR = 12.0  # in amplitude; crops a periodogram's chance nulls; a hole takes the axis lower
DEEPEST = 1e3  # below the floor; a constant amplitude can empty one bin altogether
RATIO_BINS = 5  # a periodogram's bins scatter too much for their ratio to be read one by one
RETENTION_POINTS = 600  # across a view; each line in it gets a few dozen of its own as well


def spectra(
    ax: Axes,
    result: Result,
    band: Range | None = None,
    *,
    method: str = "periodogram",
    fftlength: float | None = None,
    show: str = "both",
    log: bool = False,
) -> None:
    """Draw the amplitude spectral density before and after, and the noise floor.

    Parameters
    ----------
    band : (low, high), optional
        In hertz. Default: up to Nyquist.
    method : "periodogram" or "welch"
        One lightly tapered transform of all valid data, or a mean over Hann windows.
    fftlength : float, optional
        Seconds in one of Welch's windows.
    show : "both", "before" or "after"
        The vertical scale is the same for all three.
    log : bool
        Make the frequency axis logarithmic.
    """
    style.choice("show", show, ("both", "before", "after"))
    draw_spectra(ax, result, both_spectra(result, method, fftlength), band, show, log)


def ratio(
    ax: Axes,
    result: Result,
    band: Range | None = None,
    *,
    method: str = "periodogram",
    fftlength: float | None = None,
    log: bool = False,
) -> None:
    """Draw the power after over the power before, in decibels. The arguments are `spectra`'s."""
    bins = RATIO_BINS if method == "periodogram" else 1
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
) -> float:
    """Draw a tone buried under `line` (or a q), before and after, and return the share kept.

    `amplitude` is in the data's units. This is the paper's figure 4.
    """
    style.choice("show", show, ("both", "before", "after"))
    line = style.line_of(result, line)
    trial = result.trial(line, hz, amplitude, n_b)
    low, high = style.around(result, line)
    band = min(low, hz - 0.2), max(high, hz + 0.2)
    draw_spectra(ax, result, Spectra(trial.hz, trial.before, trial.after), band, show)
    mark_tone(ax, hz)
    return trial.kept


def models(ax: Axes, result: Result, line: Line | float, n_b: int | str = "constant") -> Comparison:
    """Draw what a beat and M^q each leave of `line` (the paper's figure 2); return the figures."""
    line = style.line_of(result, line)
    found = compare_models(result, line, n_b)
    band = style.around(result, line)
    curves = [
        (found.before, style.BEFORE, "data"),
        (found.after_beat, style.ACCENT, f"beat leaves {found.left_beat:.0%}"),
        (found.after_power, style.AFTER, f"M^q leaves {found.left_power:.0%}"),
    ]
    densities(ax, result, Spectra(found.hz, found.before, found.after_power), curves, band)
    return found


def retention(ax: Axes, result: Result, band: Range | None = None) -> None:
    """Draw the share of a faint steady tone's amplitude that survives, and the share aimed at."""
    band = _frequency_axis(ax, result, band)
    grids = [np.linspace(*band, RETENTION_POINTS)]
    for line in result.lines:  # an even grid would step over the dips, which can be one bin wide
        low, high = max(line.band[0] - 0.1, band[0]), min(line.band[1] + 0.1, band[1])
        if line.removed and low < high:
            fine = np.arange(low, high, 1 / (4 * result.recording.duration))
            grids += [np.linspace(low, high, 48), fine[[result.retention(fine).argmin()]]]
    hz = np.unique(np.concatenate(grids))
    ax.plot(hz, 100 * result.retention(hz), color=style.AFTER, linewidth=1.2)
    ax.axhline(100 * result.settings.keep, color=style.INK, linewidth=0.8, linestyle="--")
    ax.set_ylim(0, 115)
    style.label(ax, y="Tone kept (%)")


def mark_tone(ax: Axes, hz: float) -> None:
    """Mark an injected tone's frequency behind the curves."""
    ax.axvline(hz, color=style.ACCENT, linewidth=3, alpha=0.5, zorder=1)


def mark_lines(ax: Axes, result: Result, band: Range, selected: Line | None = None) -> None:
    """Mark the lines in `band` along the top: by kind, filled if removed, with known names."""
    lines = [line for line in result.lines if band[0] <= line.frequency <= band[1]]
    top = ax.get_xaxis_transform()
    style.markers(ax, [(line, line.frequency, 0.93) for line in lines], selected, top, named=False)


def draw_spectra(
    ax: Axes, result: Result, made: Spectra, band: Range | None, show: str, log: bool = False
) -> None:
    """Draw spectra that have been computed already."""
    curves = [(made.before, style.BEFORE, "before"), (made.after, style.AFTER, "after")]
    shown = [curve for curve in curves if show in ("both", curve[2])]
    densities(ax, result, made, shown, band, log)


def draw_ratio(
    ax: Axes, result: Result, made: Spectra, band: Range | None, bins: int, log: bool = False
) -> None:
    """Draw the ratio of spectra that have been computed already, each averaged over `bins`."""
    part = style.visible(made.hz, _frequency_axis(ax, result, band, log))
    before, after = _smoothed(made, part, bins)
    with np.errstate(divide="ignore", invalid="ignore"):
        db = np.clip(10 * np.log10(after / before), -200, 200)
    style.curve(ax, made.hz[part], db, color=style.AFTER)
    ax.set_ylim(10 * np.floor(np.nanmin(db, initial=-5) / 10 - 0.1), 10)
    style.label(ax, y="After / before (dB)")


def _smoothed(made: Spectra, part: slice, bins: int) -> list[np.ndarray]:
    box = np.ones(min(bins, len(made.hz[part])))
    return [np.convolve(psd[part], box / len(box), "same") for psd in (made.before, made.after)]


def _frequency_axis(ax: Axes, result: Result, band: Range | None, log: bool = False) -> Range:
    band = style.within("band", band, result.recording.sample_rate / 2)
    style.label(ax, "Frequency (Hz)")
    return style.frequency_scale(ax.xaxis, band, log)


def densities(
    ax: Axes, result: Result, made: Spectra, curves: list, band: Range | None, log: bool = False
) -> None:
    """Draw (PSD, colour, label) curves as amplitude densities, on a scale that holds `made`."""
    band, hz = _frequency_axis(ax, result, band, log), made.hz
    part, grid = style.visible(hz, band), (np.geomspace if log else np.linspace)(*band, 400)
    floor = np.sqrt(result.floor(grid))
    top = np.sqrt(np.nanmax(made.before[part], initial=0)) or 1.0
    typical = np.percentile(floor[floor > 0], 10) if (floor > 0).any() else top
    before, after = _smoothed(made, part, RATIO_BINS)
    lowered = made.after[part][after < before / 2]
    hole = max(np.sqrt(lowered.min(initial=np.inf)), typical / DEEPEST)
    # Limits in steps of two hold still while a slider moves.
    low = min(typical / BELOW_FLOOR, 2 ** np.floor(np.log2(hole / 1.2)))
    style.log_y(ax, low, 2 ** np.ceil(np.log2(1.2 * max(top, 3 * typical))))
    for psd, colour, name in curves:
        asd = np.maximum(np.sqrt(psd[part]), typical / DEEPEST)
        style.curve(ax, hz[part], asd, color=colour, label=name)
    ax.plot(
        grid, floor, color=style.INK, gapcolor="w", linewidth=1, ls="--", zorder=2.5, label="floor"
    )
    style.label(ax, y=f"ASD ({result.recording.unit or '1'}/√Hz)")
    style.legend(ax)
