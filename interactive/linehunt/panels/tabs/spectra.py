"""The Before and after panel: the paper's figures 3 and 4."""

from typing import Any

import ipywidgets as widgets

from ...hunting.line import Line
from ...plots import frequency, style
from ...plots.style import Range
from ...plots.transforms import Spectra, spectrum
from ..state.frame import Frame
from ..widgets import controls
from ..widgets.canvas import Plot
from ..widgets.controls import check, entry, read_range, row, toggles, write_range
from ..widgets.gestures import reach, zoomed
from .panel import Panel
from .tune import tone_trial


class BeforeAndAfter(Panel):
    """The spectrum before, after, and their ratio, with one zoom."""

    name, title = "spectra", "Before and after"

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(440)
        self.axes = [self.plot.axes(y=y, bottom=2) for y in [(0, 0.35), (0.35, 0.7)]]
        self.axes.append(self.plot.axes(y=(0.7, 1), top=12))
        for ax in self.axes[:2]:
            ax.tick_params(labelbottom=False)
        self.zoomable(self._zoom)
        self.method = toggles({"Periodogram": "periodogram", "Welch": "welch"})
        band = entry("Band (Hz)", 210, "the line's")
        return [
            row(
                self.picker(),
                self.tie("spectrum", self.method),
                self.tie("inject", check("Tone", "Inject the Tune panel's tone, for display only")),
                self.log_check(),
                self.zoom_buttons("spectra_band", whole=self._everything),
            ),
            self.plot,
            row(
                self.tie("spectra_band", band, read_range, write_range),
                controls.note(controls.MOUSE),
            ),
        ]

    def prepare(self, frame: Frame) -> tuple[Spectra, float | None]:
        """The spectra, and the frequency of the tone if one is injected."""
        result, method = frame.result, frame.view.spectrum
        if frame.view.inject and frame.line is not None:
            hz, trial = self.memo("trial", frame, lambda: tone_trial(frame))
            return Spectra(trial.hz, trial.before, trial.after), hz
        key = result.recording, result.gaps, method
        bins, before = self.memo("before", key, lambda: spectrum(result, "before", method))
        after = self.memo("after", (result, method), lambda: spectrum(result, "after", method)[1])
        return Spectra(bins, before, after), None

    def draw(self, frame: Frame) -> None:
        result, (made, tone), band = frame.result, self.prepare(frame), self._band()
        for ax, show in zip(self.axes[:2], ("before", "after"), strict=True):
            frequency.draw_spectra(ax, result, made, band, show, frame.view.log)
            style.label(ax, x="")
            if tone is not None:
                frequency.mark_tone(ax, tone)
        smooth = tone is None and frame.view.spectrum == "welch"
        frequency.draw_ratio(
            self.axes[2], result, made, band, 1 if smooth else frequency.RATIO_BINS, frame.view.log
        )
        style.label(
            self.axes[0], title="Before" + (f", with a tone at {tone:g} Hz" if tone else "")
        )
        style.label(self.axes[1], title="After")
        style.label(self.axes[2], y="Ratio (dB)")
        frequency.mark_lines(self.axes[0], result, band, frame.line)

    def sync(self, frame: Frame) -> None:
        self.method.disabled = frame.view.inject and frame.line is not None

    def _everything(self) -> Range:
        return 0.0, self.state.frame.result.recording.sample_rate / 2

    def _band(self) -> Range:
        frame = self.state.frame
        default = (
            self._everything() if frame.line is None else style.around(frame.result, frame.line)
        )
        return frame.view.spectra_band or default

    def _zoom(self, x: Range, _: Range) -> None:
        view = self.state.value("spectra_band") or self._band()
        band = zoomed(view, x, self._everything()[1], 0.05, self.state.frame.view.log)
        self.state.request(spectra_band=band or self._everything())

    def line_at(self, event: Any) -> Line | None:
        sides = [(event.x - reach(event), event.y), (event.x + reach(event), event.y)]
        low, high = event.inaxes.transData.inverted().transform(sides)[:, 0]
        near = [n for n in self.state.frame.result.lines if n.band[0] <= high and n.band[1] >= low]
        return min(near, key=lambda line: abs(line.frequency - event.xdata), default=None)
