"""The Hunt tab: the whole spectrum or the scan, the table of lines, and the card of one."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as widgets
from matplotlib.axes import Axes
from PIL.Image import Image

from ...core.filtering import Scan
from ...hunting.line import Line
from ...hunting.naming import place
from ...plots import catalogue, hunting, style
from ...plots.style import Range
from ..state.frame import Frame
from ..state.store import State
from ..widgets.canvas import Plot
from ..widgets.controls import MOUSE_HELP, button, entry, note, row, show_if, toggles
from ..widgets.gestures import nearest, zoomed
from ..widgets.parsing import read_numbers, write_numbers
from ..widgets.stored import text_image
from .card import Card, description
from .line_table import LineTable
from .panel import Panel
from .pickers import stretch_picker

SLIDER_ENDS = (4.0, 20.0)  # SNR; below it noise gives hundreds of candidates
NARROWEST_ZOOM = 0.2  # hertz
AUTO = "The total SNR at which noise alone is unlikely to give any line in the record"
COLUMNS = (
    "frequency",
    "q",
    "total_snr",
    "highest_snr",
    "amplitude",
    "width",
    "n_b",
    "worst_retention",
)
LESS_IMPORTANT = ("q", "worst_retention", "n_b")


class Hunt(Panel[Frame]):
    """Every line of the record, with or without a supply."""

    name = "hunt"
    title = "Hunt"

    def __init__(self, state: State[Frame]) -> None:
        super().__init__(state)
        self.card = Card(self)

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(250)
        self.ax = self.plot.axes()
        self.zoomable(self._zoom)
        self.threshold = self.slider("threshold", "Threshold", 240, 0.1, self._slide)
        self.auto = button("Auto", lambda: self.state.request(threshold=None), AUTO)
        self.alarms = widgets.HTML().add_class("lh-alarms")
        self.shows = toggles({"Spectrum": "spectrum", "SNR": "scan"}, "SNR needs a supply")
        methods = toggles({"Exact": "exact", "Approximate": "approximate"}, "The matched filter")
        self.scan_controls = row(
            self.tie("hunt_against", toggles({"q": "q", "Hz": "hz"})),
            self.tie("method", methods),
            stretch_picker(self),
        )
        self.listing = LineTable(self, COLUMNS)
        self.table = self.listing.widget
        self.include = self.tie("include", entry("Include (q)", 190), read_numbers, write_numbers)
        self.remove = self.tie("remove", entry("Remove (Hz)", 210), read_numbers, write_numbers)
        left = widgets.VBox([self.listing.box, row(self.remove, self.include)])
        return [
            row(
                self.tie("hunt_show", self.shows),
                self.log_check(),
                self.zoom_buttons("hunt_band"),
                row(self.threshold.box, self.auto, self.alarms).add_class("lh-threshold"),
            ),
            self.plot,
            row(self.scan_controls, note(f"Filled: removed. {MOUSE_HELP}")),
            row(left, self.card.box).add_class("lh-halves"),
        ]

    def prepare(self, frame: Frame) -> Scan | None:
        """The scan, if that is on show."""
        result = frame.result
        if frame.view.hunt_show == "spectrum" or result.reference is None:
            return None
        key = result.reference, frame.stretch
        return self.cached("scan", key, lambda: result.scan(frame.stretch))

    def draw(self, frame: Frame) -> None:
        view = frame.view
        scan = self.prepare(frame)
        if scan:
            hunting.scan(
                self.ax,
                frame.result,
                view.hunt_band,
                against=view.hunt_against,
                stretch=frame.stretch,
                threshold=self.state.value("threshold"),
                curve=scan,
                log=view.log,
            )
        else:
            catalogue(self.ax, frame.result, view.hunt_band, log=view.log)
            if frame.inputs.comparison and frame.changes:
                hunting.draw_changes(self.ax, frame.inputs.comparison.found, frame.changes)
        ring_selected(self.ax, frame.line, frame.selected)

    def sync(self, frame: Frame) -> None:
        view = frame.view
        level = self.state.value("threshold")
        if "threshold" not in self.state.pending:
            self.threshold.show(level or frame.result.threshold, SLIDER_ENDS)
        self._explain_threshold()
        self.shows.disabled = frame.result.reference is None
        show_if(self.include, frame.result.reference)
        show_if(self.scan_controls, self.prepare(frame))

        basis = frame.result, frame.changes, view.kinds, view.only, view.fold
        self.cached("rows", basis, lambda: self._fill_table(frame))
        # The figure that the threshold acts on is the last to be left out of a narrow table.
        if level:
            importance = ["highest_snr", "total_snr", *LESS_IMPORTANT, "amplitude", "width"]
        else:
            importance = ["total_snr", *LESS_IMPORTANT, "highest_snr", "amplitude", "width"]
        self.listing.sync(view, importance)

    def refresh(self) -> None:
        super().refresh()
        self.card.refresh()

    def line_at(self, event: Any) -> Line | None:
        return marked_line_at(self.ax, event)

    def images(self) -> list[Image]:
        frame = self.state.frame
        if frame.line is None:
            return super().images()
        return [*super().images(), text_image(description(frame).as_text()), *self.card.images()]

    def close(self) -> None:
        self.card.close()
        super().close()

    def _fill_table(self, frame: Frame) -> None:
        def marks(line: Line) -> list[str]:
            change = frame.changes.describe(line) if frame.changes else ""
            return [mark for mark in (change, "removed" if line.removed else "") if mark]

        self.listing.fill(frame.lines, frame.view, marks, _gone_lines(frame))

    def _explain_threshold(self) -> None:
        """Say which figure the threshold in force acts on, and what noise does at that level."""
        result = self.state.frame.result
        level = self.state.value("threshold")
        self.auto.button_style = "" if level else "primary"
        if level:
            self.threshold.box.remove_class("lh-idle")
            rule = f"Best stretch SNR ≥ {level:g}"
            noise = f"false lines a stretch: <b>{_expected(result.false_alarms(level))}</b>"
        else:
            self.threshold.box.add_class("lh-idle")
            rule = f"Total SNR ≥ {result._detections.threshold.snr:.1f}"
            noise = f"chance of any false line: <b>{100 * result.settings.chance:g}%</b>"
        self.alarms.value = f"{rule};<br>{noise}"

    def _slide(self, threshold: float) -> None:
        """Move the threshold's line at once; the candidates follow when they are refitted."""
        self.state.pending["threshold"] = threshold
        if self.prepare(self.state.frame):
            self.redraw()
        self._explain_threshold()
        self.state.request(threshold=threshold)

    def _zoom(self, x: Range, _: Range) -> None:
        frame = self.state.frame
        nyquist = frame.data.sample_rate / 2
        band = zoomed(self.state.value("hunt_band"), x, nyquist, NARROWEST_ZOOM, frame.view.log)
        self.state.request(hunt_band=band)


def _gone_lines(frame: Frame) -> Sequence[Line]:
    """The earlier record's lines that are gone, unless the table lists lines of another concern."""
    if frame.changes is None:
        return ()
    differing = {place(line) for line in (*frame.changes.new, *frame.changes.changed)}
    if frame.view.only and set(frame.view.only) != differing:
        return ()
    return frame.changes.gone


def ring_selected(ax: Axes, line: Line | None, selected: Sequence[Line]) -> None:
    """Ring the markers of the `selected` lines, and more thinly those of the comb of `line`."""
    if line and line.comb:
        style.ring(ax, line.comb.lines, ms=10, mew=1, color=style.INK)
    style.ring(ax, selected)


def marked_line_at(ax: Axes, event: Any) -> Line | None:
    """The line whose marker is under the pointer."""
    spots = style.marked(ax)
    index = nearest(event, list(spots.values()))
    return None if index is None else list(spots)[index]


def _expected(count: float) -> str:
    if count < 1e-6:
        return "under 10⁻⁶"
    return f"{count:.2g}" if count < 99 else f"{count:.0f}"
