"""The spectrogram, with the lines' tracks: the paper's figures 1 and 5."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.image import AxesImage

from ..cleaning.result import Result
from ..errors import intervals
from ..hunting.line import Line
from ..inputs import as_recording
from ..recording import Recording
from . import style
from .style import Range
from .transforms import Picture, picture

DEPTH = 24.0  # dB from the floor to full ink; weak lines still show beside a harmonic
COLOUR_MAP = "bone_r"  # nearly grey, so that colour is left to mean a line's kind
MOST_TRACKS = 16  # drawn whole in one view
TRACK_POINTS = 200  # more than the supply has turns that a plot could show


def spectrogram(
    ax: Axes,
    data: Result | Recording,
    show: str = "before",
    *,
    times: Range | None = None,
    band: Range | None = None,
    fftlength: float | None = None,
    whiten: bool = True,
    against: str = "hz",
    colour_range: Range | None = None,
    tracks: bool = False,
    log: bool = False,
) -> AxesImage:
    """Draw a spectrogram with its gaps shaded, and return the image, for a colour bar.

    Parameters
    ----------
    data : Result or Recording
        A bare recording has no floor, supply or lines, so it is drawn as it is.
    show : "before", "after" or "removed"
    times, band : (low, high), optional
        The view, in seconds from the first sample and in hertz. Default: everything.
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
    """
    data = data if isinstance(data, Result) else as_recording(data)
    pixels = max(int(ax.bbox.width), 50), max(int(ax.bbox.height), 50)
    made = picture(data, show, times, band, fftlength, whiten, against, pixels, log)
    image = draw_picture(ax, data, made, colour_range or default_range(data, made, whiten))
    if tracks and isinstance(data, Result):
        draw_tracks(ax, data, made)
    return image


def default_range(data: Result | Recording, made: Picture, whiten: bool) -> Range:
    """Decibels from the noise floor upwards."""
    if isinstance(data, Result):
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
    ((low, high),) = intervals("colour_range", [colour_range])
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


def track_of(result: Result, line: Line, made: Picture, times: np.ndarray) -> np.ndarray:
    """Where `line` runs in the picture."""
    supply = style.reference_of(result).frequency(times) if made.against == "q" else 1.0
    return line.frequency_at(times) / supply * np.ones_like(times)


def draw_tracks(ax: Axes, result: Result, made: Picture, selected: Line | None = None) -> None:
    """Overlay the tracks in view, dashed; if they would hide the picture, only their ends."""
    low, high = np.multiply(made.band, unit(result, made))
    lines = [line for line in result.lines if line.band[1] >= low and line.band[0] <= high]
    times = np.linspace(*made.times, TRACK_POINTS)
    crowded = len(lines) > MOST_TRACKS
    drawn = times[-TRACK_POINTS // 40 :] if crowded else times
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


def unit(result: Result, made: Picture) -> float:
    """Hertz in one unit of the picture's vertical axis."""
    return style.reference_of(result).mains if made.against == "q" else 1.0
