"""The spectrogram, with the lines' tracks: the paper's figures 1 and 5."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.image import AxesImage

from ..cleaning.channels.results import Results
from ..hunting.catalogue import Catalogue
from ..hunting.line import Line
from ..recording import Recording
from ..tuning.signals import recording_of
from . import style
from .style import Range
from .transforms import Picture, picture

DEPTH = 24.0  # dB from the floor to full ink; weak lines still show beside a harmonic
COLOUR_MAP = "bone_r"  # nearly grey, so that colour is left to mean a line's kind
MOST_TRACKS = 16  # drawn whole in one view
FEWEST_PIXELS = 50  # small Axes may yet be enlarged by a layout
TRACK_POINTS = 200  # more than the supply has turns that a plot could show
END_POINTS = 5  # of each track, which are drawn in a crowded view


def spectrogram(
    ax: Axes,
    data: Catalogue | Recording,
    show: str = "before",
    *,
    times: Range | None = None,
    band: Range | Line | None = None,
    fftlength: float | None = None,
    whiten: bool = True,
    against: str = "hz",
    colour_range: Range | None = None,
    tracks: bool = False,
    log: bool = False,
) -> AxesImage:
    """Draw a spectrogram, with its gaps shaded (the paper's figures 1 and 5).

    Parameters
    ----------
    ax : Axes
    data : Result, Catalogue or Recording
        A bare recording has no floor, supply or lines, so it is drawn as it is.
    show : "before", "after" or "removed"
        The data as they came, the cleaned data, or their difference. The last two need a Result.
    times : (start, end), optional
        In seconds from the first sample. Default: the whole record.
    band : (low, high) or Line, optional
        In hertz, or the surroundings of a line. Default: up to Nyquist.
    fftlength : float, optional
        Seconds in a Hann window. Default: chosen for the view.
    whiten : bool
        Show decibels above the noise floor, in place of the PSD in decibels.
    against : "hz" or "q"
        Against q = frequency / f(t), locked lines are straight and steady ones wiggle.
    colour_range : (low, high), optional
        In decibels. Default: from the floor up, the same before and after.
    tracks : bool
        Overlay each line's track, coloured by its kind.
    log : bool
        Make the frequency axis logarithmic.

    Returns
    -------
    AxesImage
        For a colour bar.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> figure = Figure()
    >>> image = lh.plots.spectrogram(figure.subplots(), result, "after", band=(140, 160))
    >>> bar = figure.colorbar(image, label="dB above the floor")
    """
    style.check_axes(ax)
    data = _drawable(data)
    if isinstance(band, Line):
        band = style.surroundings(band)
    pixels = max(int(ax.bbox.width), FEWEST_PIXELS), max(int(ax.bbox.height), FEWEST_PIXELS)
    made = picture(data, show, times, band, fftlength, whiten, against, pixels, log)
    if colour_range is None:
        colour_range = default_range(data, made, whiten)
    image = draw_picture(ax, data, made, colour_range)
    if tracks and isinstance(data, Catalogue):
        draw_tracks(ax, data, made)
    return image


def _drawable(data: Any) -> Catalogue | Recording:
    """A hunt or a cleaning as it is, and anything else as a recording."""
    if isinstance(data, Catalogue | Results):
        return style.checked_catalogue(data)
    return recording_of(data)


def default_range(data: Catalogue | Recording, made: Picture, whiten: bool) -> Range:
    """Decibels from the noise floor upwards."""
    if isinstance(data, Catalogue):
        if whiten:
            return 0.0, DEPTH
        hz = np.linspace(*made.band, 200) * unit(data, made)
        floor = 10 * np.log10(np.maximum(data.floor(hz), np.finfo(float).tiny))
    else:
        floor = np.ma.median(np.ma.masked_invalid(made.db), axis=1).filled(0)
    low, high = np.percentile(np.nan_to_num(floor), [10, 80]).round()
    return float(low), float(high + DEPTH)


def draw_picture(ax: Axes, data: Any, made: Picture, colour_range: Range) -> AxesImage:
    """Draw a picture that has been computed already."""
    low, high = style.checked_range("colour_range", colour_range)
    style.frequency_scale(ax.yaxis, made.band, made.log)
    low_row, high_row = (0, 1) if made.log else made.band  # an image is spread evenly
    image = ax.imshow(
        np.clip(made.db, low, high).astype(np.float32),
        extent=(made.times[0], made.times[1], low_row, high_row),
        transform=ax.get_xaxis_transform() if made.log else ax.transData,
        origin="lower",
        aspect="auto",
        cmap=COLOUR_MAP,
        vmin=low,
        vmax=high,
        interpolation="bilinear",
        interpolation_stage="data",
    )
    style.time_axis(ax, data, made.times)
    ax.grid(False)
    style.label(ax, y="q = frequency / supply" if made.against == "q" else "Frequency (Hz)")
    return image


def track_of(result: Catalogue, line: Line, made: Picture, times: np.ndarray) -> np.ndarray:
    """Where `line` runs in the picture."""
    supply = style.reference_of(result).frequency(times) if made.against == "q" else 1.0
    return line.frequency_at(times) / supply * np.ones_like(times)


def draw_tracks(ax: Axes, result: Catalogue, made: Picture, selected: Line | None = None) -> None:
    """Overlay the tracks in view, dashed; if they would hide the picture, only their ends."""
    low, high = np.multiply(made.band, unit(result, made))
    lines = [line for line in result.lines if line.band[1] >= low and line.band[0] <= high]
    times = np.linspace(*made.times, TRACK_POINTS)
    crowded = len(lines) > MOST_TRACKS
    drawn = times[-END_POINTS:] if crowded else times
    for kind, colour in style.COLOURS.items():
        tracks = [track_of(result, line, made, drawn) for line in lines if line.kind == kind]
        if tracks:
            paths = LineCollection(
                [np.column_stack([drawn, track]) for track in tracks], label=kind
            )
            paths.set(color=colour, linewidth=1.2, linestyle="-" if crowded else (0, (3, 3)))
            ax.add_collection(paths, autolim=False)
    if selected is not None and selected in lines:
        track = track_of(result, selected, made, times)
        ax.plot(times, track, color=style.ACCENT, linewidth=1.4, label="selected")
    style.legend(ax)


def unit(result: Catalogue, made: Picture) -> float:
    """Hertz in one unit of the picture's vertical axis."""
    return style.reference_of(result).mains if made.against == "q" else 1.0
