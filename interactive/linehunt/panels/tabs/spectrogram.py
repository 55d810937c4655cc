"""The Spectrogram tab: zooming recomputes the picture at the resolution of the view."""

from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.cm import ScalarMappable

from ...hunting.line import Line
from ...plots import style, time_frequency
from ...plots.style import Range
from ...plots.transforms import Picture, picture
from ..state.frame import Frame
from ..widgets import controls
from ..widgets.canvas import Plot
from ..widgets.controls import button, check, entry, row, toggles
from ..widgets.gestures import nearest, zoomed
from ..widgets.parsing import read_range, write_range
from .panel import Panel
from .pickers import line_picker

MOST_COLUMNS = 1000  # that are computed for a picture
MOST_ROWS = 400
NARROWEST_ZOOM = 0.1  # seconds, and hertz
SLIDER_REACH = (-20, 40)  # dB by which the colours can be moved beyond their usual range
BAR = 92  # pixels on the right for the colour bar
GAP = 30  # pixels between two pictures, so that the labels of their ticks stay apart
FFT_LENGTHS = [2.0**power for power in range(-3, 7)]
HELP = f"{controls.MOUSE_HELP}<br>It zooms frequency, or time when turned over the time axis."
NEAREST = 20  # lines whose tracks are tried for a click
NEAR = 7.5  # hertz on either side of a line: as much as the paper's figure 1 shows


class Spectrogram(Panel[Frame]):
    """Time against frequency or q: before, after, what was removed, or two side by side."""

    name = "spectrogram"
    title = "Spectrogram"

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(400)
        self.axes = [self.plot.axes(right=BAR)]
        self._scale = ScalarMappable(cmap=time_frequency.COLOUR_MAP)
        bar = self.plot.axes((1, 1), left=10 - BAR, right=BAR - 22)
        self.plot.data_axes.remove(bar)
        self._bar = self.plot.figure.colorbar(self._scale, bar)
        self.zoomable(self._zoom, "y")

        self.length = controls.menu("FFT", {}, 150)
        self.colours = controls.slider(
            widgets.IntRangeSlider, "Colours (dB)", 320, continuous_update=False
        )
        self.on(self.length, lambda seconds: self.state.request(fftlength=seconds or None))
        self.on(self.colours, lambda pair: self.state.request(colour_range=pair))
        shows = {name.title(): name for name in ("before", "after", "removed", "both")}
        self.against = toggles({"Hz": "hz", "q": "q"}, "Against q, locked lines are straight")
        return [
            row(
                self.tie("show", toggles(shows)),
                self.tie("against", self.against),
                self.tie("whiten", check("Whiten", "Divide by the noise floor")),
                self.tie("tracks", check("Tracks", "Overlay each line's q·f(t)")),
                self.log_check(),
                self.length,
                self.zoom_buttons("times", "band"),
            ),
            row(
                line_picker(self),
                button("Zoom to line", self._to_line),
                self.tie("band", entry("Band (Hz)", 195, "all"), read_range, write_range),
                self.tie("times", entry("Time (s)", 170, "all"), read_range, write_range),
            ),
            self.plot,
            row(self.colours, controls.note(HELP)),
        ]

    def prepare(self, frame: Frame) -> list[Picture]:
        view = frame.view
        result = frame.result
        shows = ["before", "after"] if view.show == "both" else [view.show]
        against = "hz" if result.reference is None else view.against
        pixels = (MOST_COLUMNS // len(shows), MOST_ROWS)
        options = (view.times, view.band, view.fftlength, view.whiten, against, pixels, view.log)
        pictures = []
        for slot, show in enumerate(shows):
            # The data before cleaning look the same however the lines are fitted.
            data = (result.recording, result.reference) if show == "before" else result
            compute = partial(picture, result, show, *options)
            pictures.append(self.cached(f"picture {slot}", (data, show, options), compute))
        return pictures

    def draw(self, frame: Frame) -> None:
        view = frame.view
        result = frame.result
        pictures = self.prepare(frame)
        self._arrange(len(pictures))
        colours = self._colours(frame)
        for ax, made in zip(self.axes, pictures, strict=True):
            time_frequency.draw_picture(ax, result, made, colours)
            if view.tracks and view.show != "both":
                time_frequency.draw_tracks(ax, result, made, frame.line)
            style.legend(ax)
        style.label(self.axes[0], title="Before" if view.show == "both" else view.show.title())
        if view.show == "both":
            style.label(self.axes[1], y="", title="After")
        self._scale.set_clim(*colours)
        self._bar.set_label("dB above the noise floor" if view.whiten else "PSD (dB)")

    def sync(self, frame: Frame) -> None:
        chosen = self.state.value("fftlength")
        used = self.prepare(frame)[0].fftlength
        lengths = [(f"{s:g} s", s) for s in sorted({*FFT_LENGTHS, chosen or 1.0})]
        auto = "auto" if chosen else f"auto, {used:.3g} s"
        controls.set_menu(self.length, [(auto, 0), *lengths], chosen or 0)
        low, high = self._colours(frame)
        usual = time_frequency.default_range(
            frame.result, self.prepare(frame)[0], frame.view.whiten
        )
        lowest = round(min(usual[0] + SLIDER_REACH[0], low - 1))
        highest = round(max(usual[1] + SLIDER_REACH[1], high + 1))
        controls.set_slider(self.colours, lowest, highest, (round(low), round(high)))
        self.against.disabled = frame.result.reference is None

    def _colours(self, frame: Frame) -> Range:
        view = frame.view
        made = self.prepare(frame)[0]
        return view.colour_range or time_frequency.default_range(frame.result, made, view.whiten)

    def _arrange(self, count: int) -> None:
        """Have one Axes fill the plot, or two share it."""
        if count > len(self.axes):
            self.axes.append(self.plot.axes((0.5, 1), left=0, right=BAR))
            self.axes[1].tick_params(labelleft=False)
            self.plot.place(self.axes[0], (0, 0.5), right=GAP)
        elif count < len(self.axes):
            self.plot.data_axes.remove(self.axes[1])
            self.axes.pop().remove()
            self.plot.place(self.axes[0], right=BAR)

    def _zoom(self, x: Range, y: Range) -> None:
        frame = self.state.frame
        nyquist = frame.data.sample_rate / 2
        times = zoomed(self.state.value("times"), x, frame.data.duration, NARROWEST_ZOOM)
        band = zoomed(self.state.value("band"), y, nyquist, NARROWEST_ZOOM, frame.view.log)
        self.state.request(times=times, band=band)

    def _to_line(self) -> None:
        line = self.state.frame.line
        if line:
            self.state.request(band=(max(line.frequency - NEAR, 0), line.frequency + NEAR))

    def line_at(self, event: Any) -> Line | None:
        frame = self.state.frame
        time = np.array([event.xdata])
        made = self.prepare(frame)[0]
        hz = event.ydata * time_frequency.unit(frame.result, made)
        lines = sorted(frame.result.lines, key=lambda line: abs(line.frequency - hz))[:NEAREST]
        spots = [(time, time_frequency.track_of(frame.result, line, made, time)) for line in lines]
        index = nearest(event, spots)
        return None if index is None else lines[index]
