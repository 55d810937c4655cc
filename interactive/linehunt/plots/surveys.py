"""A survey's averaged spectrum, its picture of epochs against frequency, and one history."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from ..errors import LinehuntError
from ..hunting.columns import describe_comb
from ..hunting.line import Comb, Line
from ..surveys import Survey
from ..surveys.layout import DAY
from ..timescales import date_of
from . import style
from .catalogue import _combs
from .style import Range
from .transforms import pooled

BELOW_FLOOR = 2.0  # in amplitude: room under the floor
PIXELS = 2.5  # across a column of the picture, so that a single one can be seen
SNR_RANGE = (3.0, 100.0)  # of the picture's colours, from noise to an unmistakable line
SHOWS = 2.0  # errors by which an amplitude must exceed 0 to be drawn as one, and not as a limit


def spectrum(ax: Axes, run: Survey, band: Range | None = None, *, log: bool = False) -> None:
    """Draw a survey's averaged spectrum, with its floor, lines and combs.

    A locked line may be marked where nothing shows, since it is smeared in hertz.

    Parameters
    ----------
    ax : Axes
    run : Survey
    band : (float, float), optional
        In hertz. Default: the survey's.
    log : bool
        Make the frequency axis logarithmic.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> run = lh.survey(lh.simulate(blocks=32, sample_rate=250).recording, fftlength=16)
    >>> spectrum(Figure().subplots(), run)
    """
    band = style.frequency_scale(ax.xaxis, _band(run, band), log)
    hz, mean, highest = pooled(run, band, max(int(ax.bbox.width), 100), log)
    floor, mean, highest = np.sqrt(run.floor(hz)), np.sqrt(mean), np.sqrt(highest)
    style.label(ax, "Frequency (Hz)", f"ASD ({run.unit or '1'}/√Hz)")
    # The percentile crops the plunge of an anti-alias filter.
    style.log_y(ax, np.percentile(floor, 10) / BELOW_FLOOR, 3 * max(highest.max(), floor.max()))
    ax.fill_between(hz, mean, highest, color=style.BEFORE, linewidth=0.8, label="spectrum")
    ax.plot(hz, floor, color=style.INK, gapcolor="w", linewidth=1, ls="--", label="floor")
    spots = []
    for line in run.lines:
        if band[0] <= line.frequency <= band[1]:
            low, high = line.band[0] - line.width / 2, line.band[1] + line.width / 2
            spots.append(
                (line, line.frequency, 1.25 * highest[style.visible(hz, (low, high))].max())
            )
    style.markers(ax, spots, None, ax.transData, named=True)
    _combs(ax, run, band)
    style.legend(ax)


def epochs(ax: Axes, run: Survey, band: Range | None = None) -> AxesImage:
    """Draw a whole survey as epochs against frequency, coloured by the highest SNR in each epoch.

    Time runs downward. Epochs with no data are grey.

    Parameters
    ----------
    ax : Axes
    run : Survey
    band : (float, float), optional
        In hertz. Default: the survey's. A narrow one shows how a line moves.

    Returns
    -------
    AxesImage
        For a colour bar.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> data = lh.simulate(blocks=32, sample_rate=250).recording
    >>> image = epochs(Figure().subplots(), lh.survey(data, fftlength=8, epoch=8))
    """
    band = _band(run, band)
    time, hz, snr = run.epochs(band, max(int(ax.bbox.width / PIXELS), 100))
    half = (hz[1] - hz[0]) / 2
    first, last = _time_axis(ax.yaxis, run, (time[0] - run.epoch / 2, time[-1] + run.epoch / 2))
    ax.set_facecolor(style.FAINT)
    ax.grid(False)
    image = ax.imshow(
        np.clip(snr, *SNR_RANGE),
        cmap="magma_r",
        norm=LogNorm(*SNR_RANGE),
        aspect="auto",
        interpolation="nearest",
        extent=(hz[0] - half, hz[-1] + half, last, first),
    )
    style.frequency_scale(ax.xaxis, band, False)
    style.label(ax, "Frequency (Hz)")
    return image


def history(
    ax: Axes, run: Survey, line: Line | Comb | float | None = None, *, q: float | None = None
) -> None:
    """Draw the amplitude of a line, a comb or any frequency in each epoch of a survey.

    Bars are one standard error. A triangle is an upper limit, where nothing shows. Dotted lines
    mark the changes.

    Parameters
    ----------
    ax : Axes
    run : Survey
    line, q
        As for `Survey.history`.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> data = lh.simulate(blocks=32, sample_rate=250).recording
    >>> history(Figure().subplots(), lh.survey(data, fftlength=8, epoch=8), 71.5)
    """
    _check(run)
    found = run.history(line, q=q)
    amplitude, error = found.amplitude, found.error
    limit = amplitude + 2 * error
    time = _time_axis(ax.xaxis, run, found.time)
    colour = style.COLOURS[line.kind] if isinstance(line, Line) else style.AFTER
    shows = amplitude > SHOWS * error
    ax.vlines(time[shows], (amplitude - error)[shows], (amplitude + error)[shows], colour)
    ax.plot(time[shows], amplitude[shows], "o", color=colour, ms=4)
    ax.plot(time[~shows], limit[~shows], "v", color=style.BEFORE, mfc="none", ms=6)
    for change in found.changes:
        ax.axvline(_time_axis(ax.xaxis, run, change.time), color=style.INK, ls=":", linewidth=1)
    ends = found.time[0] - run.epoch / 2, found.time[-1] + run.epoch / 2
    ax.set_xlim(*_time_axis(ax.xaxis, run, ends))
    ax.set_ylim(0, 1.15 * limit.max())
    ax.yaxis.set_major_locator(MaxNLocator(4))
    style.plain_ticks(ax.yaxis)
    unit = f" ({run.unit})" if run.unit else ""
    style.label(ax, y=f"Amplitude{unit}", title=_title(line, q))


def _title(line: Line | Comb | float | None, q: float | None) -> str:
    if isinstance(line, Comb):
        return describe_comb(line)
    if isinstance(line, Line):
        return style.describe(line)
    return f"q = {q}" if line is None else f"{line} Hz"


def _check(run: Any) -> None:
    if not isinstance(run, Survey):
        raise LinehuntError(f"this plot needs what lh.survey gives, not a {type(run).__name__}")


def _band(run: Survey, band: Range | None) -> Range:
    """The part of a band that a survey covers."""
    _check(run)
    low, high = style.within("band", band, run.band[1])
    if high <= run.band[0]:
        raise LinehuntError(f"the band ends at {high:g} Hz, below the survey's {run.band[0]:g} Hz")
    return max(low, run.band[0]), high


def _time_axis(axis: Axis, run: Survey, time: Any) -> Any:
    """Make an axis show dates, or else the time since the first file. Returns some times on it."""
    layout = run._tally.layout
    since = np.asarray(time) - layout.origin
    date = date_of(layout.origin, layout.channel.time_scale)
    if date is not None:
        locator = AutoDateLocator(date.tzinfo, minticks=3, maxticks=8)
        axis.set_major_locator(locator)
        axis.set_major_formatter(ConciseDateFormatter(locator, date.tzinfo, show_offset=False))
        axis.set_label_text(f"Date (UTC), from {date:%Y-%m-%d}")
        return date2num(date) + since / DAY
    length = run.segments[-1][1] - run.segments[0][0]
    units = (("days", DAY), ("hours", 3600.0), ("minutes", 60.0))
    name, unit = next((each for each in units if length >= 2 * each[1]), ("s", 1.0))
    axis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(ScalarFormatter())
    start = f" from {layout.origin:.15g}" if layout.origin else ""
    axis.set_label_text(f"Time ({name}){start}")
    return since / unit
