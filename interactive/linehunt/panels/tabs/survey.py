"""The tabs of a survey's workbench: Hunt, with the card on which lines are vetted, and Save."""

from pathlib import Path
from typing import Any

import ipywidgets as widgets
from PIL.Image import Image

from ...hunting.line import Comb, Line
from ...hunting.naming import place
from ...plots import catalogue, style, surveys
from ...plots.style import Range
from ...progress import Progress
from ...wording import count
from ..state.store import State
from ..state.survey import SurveyFrame, save_lines, survey_script
from ..widgets import controls, parsing
from ..widgets.canvas import Plot
from ..widgets.controls import MOUSE_HELP, entry, field, note, row
from ..widgets.gestures import zoomed
from ..widgets.stored import text_image
from . import describing
from .hunt import marked_line_at, ring_selected
from .line_table import LineTable
from .panel import Panel
from .save_tab import SaveForm, Writer

COLUMNS = ("frequency", "q", "total_snr", "amplitude", "width", "persistence")
IMPORTANCE = ("total_snr", "q", "amplitude", "persistence", "width")
FIGURES = ("total_snr", "persistence", "amplitude", "width", "drift")
NARROWEST_ZOOM = 20  # bins of a transform
HINT = (
    "A triangle is an upper limit, and a dotted line a change. "
    "Your marks are not written into the survey: keep them with Save."
)


class SurveyHunt(Panel[SurveyFrame]):
    """The averaged spectrum, the table of lines, and the card of one."""

    name = "hunt"
    title = "Hunt"

    def __init__(self, state: State[SurveyFrame]) -> None:
        super().__init__(state)
        self.card = SurveyCard(self)

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(250)
        self.ax = self.plot.axes()
        self.zoomable(self._zoom)
        self.listing = LineTable(self, COLUMNS)
        self.table = self.listing.widget
        band = entry("Band (Hz)", 220, "all")
        self.tie("hunt_band", band, parsing.read_range, parsing.write_range)
        known = entry("Known lines", 330, "the path of a list")
        self.tie("known_lines", known, parsing.read_text, parsing.write_text)
        return [
            row(self.log_check(), self.zoom_buttons("hunt_band"), band, known),
            self.plot,
            note(MOUSE_HELP),
            row(self.listing.box, self.card.box).add_class("lh-halves"),
        ]

    def draw(self, frame: SurveyFrame) -> None:
        catalogue(self.ax, frame.survey, frame.view.hunt_band, log=frame.view.log)
        ring_selected(self.ax, frame.line, frame.selected)

    def sync(self, frame: SurveyFrame) -> None:
        view = frame.view
        vetted = set(frame.vetted)

        def fill() -> None:
            self.listing.fill(frame.lines, view, lambda x: ["✓ vetted"] if x in vetted else [])

        self.cached("rows", (frame.inputs, view.kinds, view.only, view.fold), fill)
        self.listing.sync(view, IMPORTANCE)

    def refresh(self) -> None:
        super().refresh()
        self.card.refresh()

    def line_at(self, event: Any) -> Line | None:
        return marked_line_at(self.ax, event)

    def images(self) -> list[Image]:
        frame = self.state.frame
        if frame.line is None:
            return super().images()
        return [*super().images(), text_image(_description(frame).as_text()), *self.card.images()]

    def close(self) -> None:
        self.card.close()
        super().close()

    def _zoom(self, x: Range, _: Range) -> None:
        frame = self.state.frame
        lowest, highest = frame.data.band
        low, high = self.state.value("hunt_band") or frame.data.band
        least = NARROWEST_ZOOM / frame.data.fftlength
        band = zoomed((max(low, lowest), high), x, highest, least, frame.view.log)
        if band and band[0] < lowest:  # slide it into the survey's band
            band = lowest, min(lowest + band[1] - band[0], highest)
        self.state.request(hunt_band=None if band == frame.data.band else band)


class SurveyCard(Panel[SurveyFrame]):
    """The selected line's history, and the marks that the user gives all selected lines."""

    name = "card"
    title = "Line"

    def __init__(self, hunt: SurveyHunt) -> None:
        super().__init__(hunt.state)
        self._hunt = hunt

    def shown_in(self, frame: SurveyFrame) -> bool:
        return self._hunt.shown_in(frame)

    def why_empty(self, frame: SurveyFrame) -> str:
        return "" if frame.line else "The survey found no lines."

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(220)
        self.ax = self.plot.axes(left=84, top=22)
        self.why = widgets.HTML().add_class("lh-why")
        self.vetted = controls.check("Vetted", "Save exports just the lines that are vetted")
        self.on(self.vetted.add_class("lh-vetted-control"), self._vet)
        self.cause = entry("Cause", 0).add_class("lh-cause-control").add_class("lh-path")
        self.on(self.cause, self._note_cause)
        self.count = note()
        return [row(self.vetted, self.cause), self.count, self.why, self.plot, note(HINT)]

    def basis(self, frame: SurveyFrame) -> Any:
        assert frame.line is not None
        return frame.line.phase_model, isinstance(_subject(frame), Comb)

    def draw(self, frame: SurveyFrame) -> None:
        subject = _subject(frame)
        surveys.history(self.ax, frame.survey, subject)
        title = "The comb: rms of its teeth" if isinstance(subject, Comb) else "History"
        style.label(self.ax, title=title)

    def sync(self, frame: SurveyFrame) -> None:
        self.why.value = _description(frame).as_html()
        places = [place(line) for line in frame.selected]
        self.count.value = f"for all {len(places)} selected lines" if len(places) > 1 else ""
        self.vetted.value = set(places) <= set(self.state.value("vetted"))
        causes = {self.state.value("causes").get(where, "") for where in places}
        self.cause.placeholder = "they differ" if len(causes) > 1 else "such as a fan"
        self.cause.value = causes.pop() if len(causes) == 1 else ""

    def _vet(self, is_vetted: bool) -> None:
        places = [place(line) for line in self.state.frame.selected]
        others = [where for where in self.state.value("vetted") if where not in places]
        self.state.request(vetted=[*others, *places] if is_vetted else others)

    def _note_cause(self, cause: str) -> None:
        noted = {place(line): cause for line in self.state.frame.selected}
        self.state.request(causes={**self.state.value("causes"), **noted})


def _subject(frame: SurveyFrame) -> Line | Comb:
    """Whose history is shown: the line's, or its comb's if all the teeth are selected."""
    line = frame.line
    assert line is not None
    if line.comb and set(line.comb.lines) <= set(frame.selected):
        return line.comb
    return line


def _description(frame: SurveyFrame) -> describing.Description:
    line = frame.line
    assert line is not None
    sentences = [describing.verdict(line), *describing.relations(line)]
    changes = frame.survey.history(_subject(frame)).summary
    if changes:
        sentences.append(f"History: {changes.rstrip('.')}.")
    return describing.Description(line, sentences, FIGURES, frame.survey.unit)


class SurveySave(SaveForm[SurveyFrame]):
    """The vetted lines, each with its cause as its label."""

    def outputs(self) -> list[widgets.Widget]:
        self.which = controls.menu("", {}, 220).add_class("lh-which-control")
        return [field("Which", self.which), self.output("lines", "vetted.csv", self.format)]

    def sync(self, frame: SurveyFrame) -> None:
        vetted = f"the {count(len(frame.vetted), 'vetted line')}"
        options = [(vetted, False), (f"all {len(frame.lines)} lines", True)]
        controls.set_menu(self.which, options, bool(self.which.value))
        self.show_code(survey_script(frame))

    def writer(self, what: str) -> Writer:
        format = self.format.value
        all_lines = self.which.value

        def write(path: Path, overwrite: bool, _: Progress) -> str:
            return count(save_lines(self.state, path, format, all_lines, overwrite), "line")

        return write
