"""The card of the selected line, in the Hunt tab: verdict, figures, spectrogram and amplitude."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import ipywidgets as widgets
import numpy as np

from ...cleaning.selection import AS_JUDGED, LEAVE_IN, REMOVE, ruling_on, with_ruling
from ...hunting.line import Line
from ...plots import style, time_frequency, tuning
from ...plots.transforms import Picture, picture
from ...settings import Settings
from ..state.frame import Frame
from ..state.store import State
from ..widgets import controls
from ..widgets.canvas import Plot
from . import describing
from .panel import NO_LINES, Panel

PIXELS = (120, 100)  # of the spectrogram
LEAST_DB = 12.0  # from the floor to full ink, so that noise stays pale
LEAST_MARGIN = 1.0  # hertz on either side of the line
WIDTHS_SHOWN = 3  # on either side of a broad line
TICK = (0.98, 1.0)  # the part of the time axis over which a line's track is marked
RULINGS = {"As judged": AS_JUDGED, "Remove": REMOVE, "Leave in": LEAVE_IN}
RULING_SETTINGS = ("include", "exclude", "remove")
FIGURES = ("total_snr", "snr", "highest_snr", "persistence", "amplitude", "width", "drift")


class CardData(NamedTuple):
    """A line's spectrogram, and its times and α(t): block by block, and as fitted."""

    spectrogram: Picture
    rough: tuple[np.ndarray, np.ndarray]
    fitted: tuple[np.ndarray, np.ndarray]


class Card(Panel[Frame]):
    """A part of the `hunt` panel, which is on screen whenever that is."""

    name = "card"
    title = "Line"

    def __init__(self, hunt: Panel[Frame]) -> None:
        super().__init__(hunt.state)
        self._hunt = hunt

    def shown_in(self, frame: Frame) -> bool:
        return self._hunt.shown_in(frame)

    def why_empty(self, frame: Frame) -> str:
        return "" if frame.line else NO_LINES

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

    def prepare(self, frame: Frame) -> CardData:
        result = frame.result
        line = frame.line
        assert line is not None
        band = style.around(result, line, max(LEAST_MARGIN, WIDTHS_SHOWN * line.width))
        return CardData(
            self.cached(
                "picture", line.phase_model, lambda: picture(result, band=band, pixels=PIXELS)
            ),
            self.cached("rough", line.phase_model, lambda: result.amplitude(line, 0)),
            self.cached("fitted", self.basis(frame), lambda: result.amplitude(line)),
        )

    def basis(self, frame: Frame) -> Any:
        return (frame.line.phase_model, frame.line.n_b) if frame.line else None

    def draw(self, frame: Frame) -> None:
        line = frame.line
        assert line is not None
        made = self.prepare(frame)
        upper, lower = self.axes
        darkest = np.nanmax(made.spectrogram.db, initial=LEAST_DB)
        time_frequency.draw_picture(upper, frame.result, made.spectrogram, (0, darkest))
        style.label(upper, x="")
        low, high = made.spectrogram.band
        times = made.spectrogram.times[1] * np.array(TICK)
        for tooth in line.comb.lines if line.comb else [line]:
            if low < tooth.frequency < high:
                colour = style.ACCENT if tooth is line else style.COLOURS[tooth.kind]
                upper.plot(times, tooth.frequency_at(times), color=colour, linewidth=3)
        tuning.draw_amplitude(lower, frame.result, made.rough, made.fitted)
        lower.locator_params("y", nbins=2, steps=[1, 2, 5, 10])  # short labels, even of strain
        unit = frame.data.unit
        style.label(lower, y=f"Amplitude ({unit})" if unit else "Amplitude")

    def sync(self, frame: Frame) -> None:
        self.why.value = description(frame).as_html()
        number = len(frame.selected)
        self.count.value = f"for all {number} selected lines" if number > 1 else ""
        settings = _latest_settings(self.state)
        rulings = {ruling_on(frame.result._listing, settings, line) for line in frame.selected}
        self.verdict.value = rulings.pop() if len(rulings) == 1 else None

    def _overrule(self, ruling: str) -> None:
        self.state.request(**ruling_changes(self.state, self.state.frame.selected, ruling))


def _latest_settings(state: State[Frame]) -> Settings:
    """The settings, with any rulings that are not on screen yet."""
    return state.frame.inputs.settings.updated(**{x: state.value(x) for x in RULING_SETTINGS})


def ruling_changes(state: State[Frame], lines: Iterable[Line], ruling: str) -> dict[str, Any]:
    """The changes that have some lines removed, left in, or treated as they were judged."""
    settings = with_ruling(state.frame.result._listing, _latest_settings(state), lines, ruling)
    return {name: getattr(settings, name) for name in RULING_SETTINGS}


def description(frame: Frame) -> describing.Description:
    """What the card says of the selected line."""
    line = frame.line
    assert line is not None
    sentences = [describing.verdict(line), describing.fate(line), *describing.relations(line)]
    if frame.inputs.trace and not line.channels:
        sentences.append("Coherent with none of the channels.")
    if frame.changes and frame.changes.describe(line):
        sentences.append(f"Against the earlier record: {frame.changes.describe(line)}.")
    figures = list(FIGURES)
    if len(frame.result.stretches) == 1:
        figures.remove("snr")  # the median of one stretch is also the highest
    return describing.Description(line, sentences, figures, frame.data.unit)
