"""The spectrum of a whole record or of a survey, with its lines and combs."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from ..errors import LinehuntError
from ..hunting.catalogue import Catalogue
from ..hunting.line import Comb, Line
from ..surveys import Survey
from . import style
from .style import Range
from .transforms import pooled

BELOW_FLOOR = 4.0  # in amplitude: room under the floor
ABOVE_PEAK = 1.25  # in amplitude: where a line's marker stands
NARROWEST_BAR = 0.01  # of the view; a narrower bar would be hidden by its marker
COMBS_HEIGHT = 0.4  # of the plot at most, for the loudest combs
ROW_INCHES = 11 / 72  # for each comb
NAME_WIDTH = 0.15  # of the plot, for a comb's name


def catalogue(
    ax: Axes, found: Catalogue | Survey, band: Range | Line | None = None, *, log: bool = False
) -> None:
    """Draw the amplitude spectral density of a whole record, with its floor, lines and combs.

    Each line is marked on its peak, with a bar across the frequencies that it covers. Each comb
    is a row of ticks along the bottom. In a survey, a locked line may be marked where nothing
    shows, since it is smeared in hertz.

    Parameters
    ----------
    ax : Axes
    found : Catalogue, Result or Survey
    band : (low, high) or Line, optional
        In hertz, or the surroundings of a line. Default: everything.
    log : bool
        Make the frequency axis logarithmic.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> found = lh.hunt(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> lh.plots.catalogue(Figure().subplots(), found, band=(20, 200))
    """
    style.check_axes(ax)
    if isinstance(found, Survey):
        band = survey_band(found, band)
        unit = found.unit
    else:
        band = style.band_of(style.checked_catalogue(found), band)
        unit = found.recording.unit
    band = style.frequency_scale(ax.xaxis, band, log)
    style.label(ax, "Frequency (Hz)", f"ASD ({unit or '1'}/√Hz)")
    if isinstance(found, Catalogue) and not found.stretches:
        style.label(ax, title="No usable data")
        return

    hz, mean, highest = pooled(found, band, style.columns(ax), log)
    floor, mean, highest = np.sqrt([found.floor(hz), mean, highest])
    # The percentile crops the plunge of an anti-alias filter.
    style.log_y(ax, np.percentile(floor, 25) / BELOW_FLOOR, 3 * max(highest.max(), floor.max()))
    ax.fill_between(hz, mean, highest, color=style.BEFORE, linewidth=0.8, label="spectrum")
    ax.plot(hz, floor, color=style.INK, gapcolor="w", linewidth=1, ls="--", label="floor")

    spots = []
    for line in found.lines:
        if _in_view(line, band):
            low = line.band[0] - line.width / 2
            high = line.band[1] + line.width / 2
            height = ABOVE_PEAK * highest[style.visible(hz, (low, high))].max()
            spots.append((line, line.frequency, height))
            if high - low > NARROWEST_BAR * (band[1] - band[0]):
                ax.hlines(height, low, high, style.COLOURS[line.kind], linewidth=1)
    style.markers(ax, spots, None, ax.transData, named=True)
    _combs(ax, found, band)
    style.legend(ax)


def survey_band(run: Survey, band: Range | Line | None) -> Range:
    """The part of a band, or of the surroundings of a line, that a survey covers."""
    if isinstance(band, Line):
        band = style.surroundings(band)
    low, high = style.within("band", band, run.band[1])
    if high <= run.band[0]:
        raise LinehuntError(f"the band ends at {high:g} Hz, below the survey's {run.band[0]:g} Hz")
    return max(low, run.band[0]), high


def _in_view(line: Line, band: Range) -> bool:
    return band[0] <= line.frequency <= band[1]


def _combs(ax: Axes, found: Catalogue | Survey, band: Range) -> None:
    """Make room under the spectrum, and draw the loudest combs there."""
    in_view = [comb for comb in found.combs if any(_in_view(line, band) for line in comb.lines)]
    row_height = ROW_INCHES * ax.figure.dpi / ax.bbox.height
    drawn = in_view[: max(int(COMBS_HEIGHT / row_height), 1)]
    share = min(len(drawn) * row_height, COMBS_HEIGHT)
    bottom, top = ax.get_ylim()
    style.log_y(ax, bottom * (bottom / top) ** (share / (1 - share)), top)

    for row, (comb, colour) in enumerate(zip(drawn, cycle(style.PALETTE))):
        hz = [line.frequency for line in comb.lines]
        y = row_height * (row + 0.7)
        ax.plot(hz, [y] * len(hz), "|", color=colour, ms=7, transform=ax.get_xaxis_transform())
        name = _name_of(comb)
        if comb is drawn[-1] and len(in_view) > len(drawn):
            name += f", and {len(in_view) - len(drawn)} more"
        on_right = _more_room_on_right(ax, hz, found.floor(band))
        text = ax.text(0.995 if on_right else 0.005, y, name, transform=ax.transAxes)
        text.set(
            ha="right" if on_right else "left", va="center", color=colour, size=style.SMALL - 1
        )
        text.set_bbox({"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5})


def _name_of(comb: Comb) -> str:
    if comb.frame == "supply":
        return f"comb, Δq = {comb.spacing:.5g}"
    return f"comb, {comb.spacing:.6g} Hz"


def _more_room_on_right(ax: Axes, teeth: list[float], floor_at_ends: np.ndarray) -> bool:
    """A comb's name goes to the side that its teeth leave free, or else under the higher floor."""
    to_axes = ax.transScale + ax.transLimits
    (first, _), (last, _) = to_axes.transform([(teeth[0], 1), (teeth[-1], 1)])
    room_on_left = min(first, NAME_WIDTH)
    room_on_right = min(1 - last, NAME_WIDTH)
    if room_on_left != room_on_right:
        return bool(room_on_right > room_on_left)
    return bool(floor_at_ends[1] > floor_at_ends[0])
