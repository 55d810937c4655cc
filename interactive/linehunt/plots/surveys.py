"""A survey's picture of epochs against frequency, and the history of one line."""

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
from .catalogue import survey_band
from .style import Range

PIXELS = 2.5  # across a column of the picture, so that a single one can be seen
SNR_RANGE = (3.0, 100.0)  # of the picture's colours, from noise to an unmistakable line
SHOWS = 2.0  # errors by which an amplitude must exceed 0 to be drawn as one, and not as a limit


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
    _check(ax, run)
    band = survey_band(run, band)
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
    ax: Axes,
    run: Survey,
    line: Line | Comb | float | None = None,
    *,
    hz: float | None = None,
    q: float | None = None,
) -> None:
    """Draw the amplitude of a line, a comb or any frequency in each epoch of a survey.

    Bars are one standard error. A triangle is an upper limit, where nothing shows. Dotted lines
    mark the changes.

    Parameters
    ----------
    ax : Axes
    run : Survey
    line, hz, q
        As for `Survey.history`.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> data = lh.simulate(blocks=32, sample_rate=250).recording
    >>> history(Figure().subplots(), lh.survey(data, fftlength=8, epoch=8), 71.5)
    """
    _check(ax, run)
    found = run.history(line, hz=hz, q=q)
    amplitude, error = found.amplitude, found.error
    limit = amplitude + 2 * error
    time = _time_axis(ax.xaxis, run, found.time)
    colour = style.COLOURS[line.kind] if isinstance(line, Line) else style.AFTER
    shows = found.on & (amplitude > SHOWS * error)
    ax.vlines(time[shows], (amplitude - error)[shows], (amplitude + error)[shows], colour)
    ax.plot(time[shows], amplitude[shows], "o", color=colour, ms=4)
    ax.plot(time[~shows], limit[~shows], "v", color=style.BEFORE, mfc="none", ms=6)
    for change in found.changes:
        ax.axvline(_time_axis(ax.xaxis, run, change.time), color=style.INK, ls=":", linewidth=1)
    ends = found.time[0] - run.epoch / 2, found.time[-1] + run.epoch / 2
    ax.set_xlim(*_time_axis(ax.xaxis, run, ends))
    ax.set_ylim(0, 1.15 * limit.max())
    ax.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    style.plain_ticks(ax.yaxis)
    unit = f" ({run.unit})" if run.unit else ""
    style.label(ax, y=f"Amplitude{unit}", title=_title(line if hz is None else hz, q))


def _title(line: Line | Comb | float | None, q: float | None) -> str:
    if isinstance(line, Comb):
        return describe_comb(line)
    if isinstance(line, Line):
        return style.describe(line)
    return f"q = {q}" if line is None else f"{line} Hz"


def _check(ax: Axes, run: Any) -> None:
    style.check_axes(ax)
    if not isinstance(run, Survey):
        raise LinehuntError(f"this plot needs what lh.survey gives, not a {type(run).__name__}")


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
