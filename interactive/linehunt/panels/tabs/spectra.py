"""The Before and after tab: the paper's figure 3, and with a tone its figure 4.

The tone is truly injected: a copy of the data with the tone is hunted and cleaned again, and the
spectra are those of that copy. Until it is ready, the spectra without the tone are shown.
"""

from typing import Any

import ipywidgets as widgets

from ...hunting.line import Line
from ...plots import frequency, style
from ...plots.style import Range
from ...plots.transforms import Spectra, spectrum
from ...progress import Progress
from ..state import signals
from ..state.background import Job
from ..state.frame import Frame
from ..state.signals import Measured, Signal
from ..widgets.canvas import Plot
from ..widgets.controls import MOUSE_HELP, check, entry, note, row, show_if, toggles
from ..widgets.gestures import reach, zoomed
from ..widgets.parsing import read_range, write_range
from . import readouts
from .panel import Panel
from .pickers import line_picker
from .signal_controls import ToneSliders

NARROWEST_ZOOM = 0.05  # hertz
TONE = "Inject a tone into a copy of the data, and clean that. It never reaches your result."


class BeforeAndAfter(Panel[Frame]):
    """The spectrum before, after, and their ratio, with one zoom."""

    name = "spectra"
    title = "Before and after"

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(440)
        self.axes = [self.plot.axes(y=y, bottom=2) for y in [(0, 0.35), (0.35, 0.7)]]
        self.axes.append(self.plot.axes(y=(0.7, 1), top=12))
        for ax in self.axes[:2]:
            ax.tick_params(labelbottom=False)
        self.zoomable(self._zoom)
        self.method = toggles({"Periodogram": "periodogram", "Welch": "welch"})
        self.tone = ToneSliders(self)
        self.outcome = widgets.HTML(layout={"flex": "1 1 300px"}).add_class("lh-readouts")
        self._tone_row = row(self.tone.hz.box, self.tone.size.box, self.outcome)
        band = entry("Band (Hz)", 210, "the line's")
        return [
            row(
                line_picker(self),
                self.tie("spectrum", self.method),
                self.tie("inject", check("Tone", TONE)),
                self.log_check(),
                self.zoom_buttons("spectra_band", whole=self._everything),
            ),
            self._tone_row,
            self.plot,
            row(self.tie("spectra_band", band, read_range, write_range), note(MOUSE_HELP)),
        ]

    def prepare(self, frame: Frame) -> Spectra:
        """The spectra without a tone."""
        result = frame.result
        method = frame.view.spectrum
        data = result.recording, result.gaps, method
        hz, before = self.cached("before", data, lambda: spectrum(result, "before", method))
        _, after = self.cached("after", (result, method), lambda: spectrum(result, "after", method))
        return Spectra(hz, before, after)

    def draw(self, frame: Frame) -> None:
        result = frame.result
        log = frame.view.log
        band = self._band()
        tone, job = self._injection(frame)
        injected: Measured | None = job.value if job else None
        spectra = injected.spectra if injected else self.prepare(frame)
        title = ""
        for ax, show in zip(self.axes[:2], ("before", "after"), strict=True):
            frequency.draw_spectra(ax, result, spectra, band, show, log)
            if tone and injected:
                frequency.mark_tone(ax, tone.hz)
                title = f", with a tone at {tone.hz:g} Hz"
            style.label(ax, x="", title=show.title() + title)
        averaged_bins = 1 if frame.view.spectrum == "welch" else frequency.RATIO_BINS
        frequency.draw_ratio(self.axes[2], result, spectra, band, averaged_bins, log)
        style.label(self.axes[2], y="Ratio (dB)")
        frequency.mark_lines(self.axes[0], result, band, frame.line)

    def sync(self, frame: Frame) -> None:
        show_if(self._tone_row, frame.view.inject and frame.line)
        if frame.view.inject and frame.line:
            tone, job = self._injection(frame)
            self.tone.sync(frame, signals.tone_hz(frame.view, frame.result, frame.line))
            self.outcome.value = readouts.outcome(tone, job, 0, frame.line.n_b)

    def line_at(self, event: Any) -> Line | None:
        sides = [(event.x - reach(event), event.y), (event.x + reach(event), event.y)]
        low, high = event.inaxes.transData.inverted().transform(sides)[:, 0]
        near = [x for x in self.state.frame.lines if x.band[0] <= high and x.band[1] >= low]
        return min(near, key=lambda line: abs(line.frequency - event.xdata), default=None)

    def _injection(self, frame: Frame) -> tuple[Signal | None, Job | None]:
        """The tone, and the job that injects it, if one is wanted."""
        result = frame.result
        line = frame.line
        method = frame.view.spectrum
        if not frame.view.inject or line is None:
            return None, None
        tone = signals.chosen_tone(frame.view, result, line)
        if tone is None:
            return None, None

        def inject(progress: Progress) -> Measured:
            injection = self.cached("injection", tone, lambda: tone.injection(result))
            return signals.inject(injection, result, line, method, progress)

        key = tone, result._detections, result.settings, line.phase_model, method
        return tone, self.in_background("injected", key, inject)

    def _everything(self) -> Range:
        return 0.0, self.state.frame.data.sample_rate / 2

    def _band(self) -> Range:
        frame = self.state.frame
        if frame.view.spectra_band:
            return frame.view.spectra_band
        return style.around(frame.result, frame.line) if frame.line else self._everything()

    def _zoom(self, x: Range, _: Range) -> None:
        view = self.state.value("spectra_band") or self._band()
        band = zoomed(view, x, self._everything()[1], NARROWEST_ZOOM, self.state.frame.view.log)
        self.state.request(spectra_band=band or self._everything())
