"""The Hunt panel: the whole spectrum or the scan, the table of lines, and the card of one."""

from typing import Any

import ipywidgets as widgets
from PIL.Image import Image

from ...core.filtering import Scan
from ...hunting.line import Line
from ...plots import catalogue, hunting, style
from ...plots.style import Range
from ..state.frame import Frame
from ..state.store import State
from ..widgets import controls, stored, table
from ..widgets.canvas import Plot
from ..widgets.controls import button, check, entry, menu, read_numbers, row, toggles, write_numbers
from ..widgets.gestures import nearest, zoomed
from . import describing
from .card import Card
from .panel import Panel

SLIDER = (4.0, 20.0)  # SNR; below it noise gives hundreds of candidates
AUTO = "The threshold at which noise alone is unlikely to give any line in the record"


class Hunt(Panel):
    """Every line of the record, with or without a supply."""

    name, title = "hunt", "Hunt"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.card = Card(state, self)

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(250)
        self.ax = self.plot.axes()
        self.zoomable(self._zoom)
        self.threshold = self.dial("threshold", "Threshold", 260, 0.1, self._slide)
        self.auto = button("Auto", lambda: self.state.request(threshold=None), AUTO)
        self.alarms = widgets.HTML().add_class("lh-alarms")
        self.table = table.Grid(lambda keys: self.state.request(line=keys[0], selected=keys))
        self.shows = toggles({"Spectrum": "spectrum", "SNR": "scan"}, "SNR needs a supply")
        methods = toggles({"Exact": "exact", "Approximate": "approximate"}, "The matched filter")
        self.of_scan = row(
            self.tie("hunt_against", toggles({"q": "q", "Hz": "hz"})),
            self.tie("method", methods),
            self.stretch_picker(),
        )
        self.include = self.tie("include", entry("Include (q)", 150), read_numbers, write_numbers)
        self.remove = self.tie("remove", entry("Remove (Hz)", 170), read_numbers, write_numbers)
        filters = row(
            self.tie("kinds", menu("", {"all kinds": "all"} | {x: x for x in style.COLOURS})),
            self.tie("fold", check("Fold combs")),
        ).add_class("lh-filters")
        listing = widgets.VBox([filters, self.table, row(self.remove, self.include)])
        return [
            row(
                self.tie("hunt_show", self.shows),
                self.log_check(),
                self.zoom_buttons("hunt_band"),
                self.threshold.box,
                self.auto,
                self.alarms,
            ),
            self.plot,
            row(self.of_scan, controls.note(f"Filled: removed. {controls.MOUSE}")),
            row(listing, self.card.box).add_class("lh-halves"),
        ]

    def prepare(self, frame: Frame) -> Scan | None:
        """The scan, if that is on show."""
        result = frame.result
        if frame.view.hunt_show == "spectrum" or result.reference is None:
            return None
        return self.memo(
            "scan", (result.reference, frame.stretch), lambda: result.scan(frame.stretch)
        )

    def draw(self, frame: Frame) -> None:
        view, result = frame.view, frame.result
        if scan := self.prepare(frame):
            hunting.scan(
                self.ax,
                result,
                view.hunt_band,
                against=view.hunt_against,
                stretch=frame.stretch,
                threshold=self.state.value("threshold"),
                curve=scan,
                log=view.log,
            )
        else:
            catalogue(self.ax, result, view.hunt_band, log=view.log)
            if frame.inputs.earlier and frame.findings.changes:
                hunting.draw_changes(self.ax, frame.inputs.earlier, frame.findings.changes)
        if frame.line and frame.line.comb:
            style.ring(self.ax, frame.line.comb.lines, ms=10, mew=1, color=style.INK)
        style.ring(self.ax, frame.selected)

    def sync(self, frame: Frame) -> None:
        view, result, level = frame.view, frame.result, self.state.value("threshold")
        if "threshold" not in self.state.pending:
            self.threshold.place(level or result.threshold, SLIDER)
        self.auto.button_style = "" if level else "primary"
        self._count_alarms()
        self.shows.disabled = result.reference is None
        self.include.layout.display = None if result.reference else "none"
        self.of_scan.layout.display = None if self.prepare(frame) else "none"
        key = result, frame.findings, view.kinds, view.fold
        self.table.rows = self.memo("rows", key, lambda: table.rows(frame))
        self.table.order = table.ORDERS[view.order]
        if "line" not in self.state.pending:
            self.table.selected = [] if view.line is None else [view.line, *view.selected]

    def refresh(self) -> None:
        super().refresh()
        self.card.refresh()

    def _count_alarms(self) -> None:
        result = self.state.frame.result
        if level := self.state.value("threshold"):
            count = result.false_alarms(level)
            number = "under 10⁻⁶" if count < 1e-6 else f"{count:.{2 if count < 99 else 6}g}"
            said = f"SNR in a stretch; false lines expected in each: <b>{number}</b>"
        else:
            said = f"Total SNR; chance of any false line: <b>{100 * result.settings.chance:g}%</b>"
        self.alarms.value = said

    def _slide(self, threshold: float) -> None:
        """Move the threshold's line at once; the candidates follow when they are refitted."""
        self.state.pending["threshold"] = threshold
        if self.prepare(self.state.frame):
            self.redraw()
        self._count_alarms()
        self.state.request(threshold=threshold)

    def _zoom(self, x: Range, _: Range) -> None:
        frame, band = self.state.frame, self.state.value("hunt_band")
        nyquist = frame.result.recording.sample_rate / 2
        self.state.request(hunt_band=zoomed(band, x, nyquist, 0.2, frame.view.log))

    def line_at(self, event: Any) -> Line | None:
        spots = style.marked(self.ax)
        index = nearest(event, list(spots.values()))
        return None if index is None else list(spots)[index]

    def images(self) -> list[Image]:
        frame = self.state.frame
        card = [stored.written(describing.as_text(frame, frame.line))] if frame.line else []
        return [*super().images(), *card, *self.card.images()]

    def close(self) -> None:
        self.card.close()
        super().close()
