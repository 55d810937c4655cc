"""The card of the selected line: its verdict, measurements, spectrogram and amplitude."""

from typing import Any

import ipywidgets as widgets
import numpy as np

from ...hunting.line import Line
from ...hunting.listing import NAMED_HZ
from ...plots import style, time_frequency, tuning
from ...plots.transforms import Picture, picture
from ..state.frame import Frame
from ..state.store import State
from ..widgets import controls
from ..widgets.canvas import Plot
from . import describing
from .panel import Panel

PIXELS = (120, 100)  # of the spectrogram
LEAST_DB = 12.0  # from the floor to full ink, so that noise stays pale
RULINGS = {"As judged": "", "Remove": "include", "Leave in": "exclude"}


class Card(Panel):
    """A part of the `hunt` panel."""

    name, title, needs = "card", "Line", "lines"

    def __init__(self, state: State, hunt: Panel) -> None:
        super().__init__(state)
        self.shown_in = hunt.shown_in  # type: ignore[method-assign]

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(270)
        self.axes = [
            self.plot.axes(y=(0, 0.45), left=84, top=6, bottom=0),
            self.plot.axes(y=(0.45, 1), left=84, top=20),
        ]
        self.axes[0].tick_params(labelbottom=False)
        self.why = widgets.HTML().add_class("lh-why")
        self.verdict = self.on(controls.toggles(RULINGS), self._overrule)
        self.count = controls.note()
        return [controls.row(self.verdict, self.count), self.why, self.plot]

    def prepare(self, frame: Frame) -> tuple[Picture, Any, Any]:
        result, line = frame.result, frame.line
        assert line is not None
        band = style.around(result, line, max(1, 3 * line.width))

        def measured() -> tuple[Picture, Any]:
            return picture(result, band=band, pixels=PIXELS), result.amplitude(line, 0)

        fitted = self.memo("fit", (line.phase_model, line.n_b), lambda: result.amplitude(line))
        return *self.memo("measured", line.phase_model, measured), fitted

    def basis(self, frame: Frame) -> Any:
        return frame.line and (frame.line.phase_model, frame.line.n_b)

    def draw(self, frame: Frame) -> None:
        result, line, (made, rough, fitted) = frame.result, frame.line, self.prepare(frame)
        assert line is not None
        ax, top = self.axes[0], np.nanmax(made.db, initial=LEAST_DB)
        time_frequency.draw_picture(ax, result, made, (0, top))
        style.label(ax, x="")
        ends = np.array(made.times[1:] * 2) * (0.98, 1)
        for tooth in line.comb.lines if line.comb else [line]:
            if made.band[0] < tooth.frequency < made.band[1]:
                colour = style.ACCENT if tooth is line else style.COLOURS[tooth.kind]
                ax.plot(ends, tooth.frequency_at(ends), color=colour, linewidth=3)
        tuning.draw_amplitude(self.axes[1], result, rough, fitted)
        self.axes[1].locator_params(
            "y", nbins=2, steps=[1, 2, 5, 10]
        )  # short labels, even of strain
        style.label(self.axes[1], y=self.axes[1].get_ylabel().replace("|α|", "Amplitude"))

    def sync(self, frame: Frame) -> None:
        line, count = frame.line, len(frame.selected)
        assert line is not None
        self.why.value = describing.as_html(frame, line)
        self.count.value = f"for all {count} selected lines" if count > 1 else ""
        rulings = {self._ruling(frame, line) for line in frame.selected}
        self.verdict.value = rulings.pop() if len(rulings) == 1 else None

    def _naming(self, frame: Frame, line: Line) -> dict[str, list[float]]:
        """The entries of the settings that rule on a line."""
        named = {n: frame.naming(self.state.value(n), line) for n in ("exclude", "include")}
        reach = max(np.ptp(line.band), line.width) + 3 * NAMED_HZ
        near = [hz for hz in self.state.value("remove") if abs(hz - line.frequency) <= reach]
        return named | {"remove": [hz for hz in near if frame.result.line(hz=hz) is line]}

    def _ruling(self, frame: Frame, line: Line) -> str:
        name = next((name for name, named in self._naming(frame, line).items() if named), "")
        return "include" if name == "remove" else name

    def _overrule(self, ruling: str) -> None:
        frame = self.state.frame
        changes = {name: set(self.state.value(name)) for name in ("exclude", "include", "remove")}
        for line in frame.selected:
            for name, named in self._naming(frame, line).items():
                changes[name] -= set(named)
            if ruling == "include" and line.kind == "steady":
                changes["remove"].add(round(line.frequency, 4))
            elif ruling:
                changes[ruling].add(round(style.place(line), 5))
        self.state.request(**changes)
