"""n_b against q for all lines, in the Tune tab, where the user draws steps of their own.

A drag starts from the rule in force, so it changes only the lines that it covers.
"""

import math
from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np

from ...errors import LinehuntError
from ...hunting.line import Line
from ...hunting.naming import place
from ...plots import campaigns, style
from ...settings import PAPER_TABLE, StepTable
from ...tuning.recommending import Recommendation
from ..state.frame import Frame
from ..state.in_force import rule_in_force
from ..widgets.canvas import Plot
from ..widgets.controls import button, entry, note, row, show_if
from ..widgets.gestures import nearest, reach, readout
from .panel import Panel

# Each rule's button and its tooltip.
RULES = {
    "auto": ("Auto", "Choose for each line by the three requirements"),
    "paper": ("Paper", "The paper's table, and a constant amplitude for harmonics"),
    "recommended": ("Recommend", "A table made for this record"),
    "constant": ("Constant", "One amplitude for each stretch"),
    "yours": ("Yours", "Your own steps, which the other buttons leave as they are"),
}
HINT = (
    "Dots are harmonics; click a line to tune it. "
    "Drag sideways to draw a step on the rule in force, and up or down to move one."
)


class StepsEditor:
    """Buttons for the rules, the plot, and the user's own steps as text."""

    def __init__(self, panel: Panel[Frame]) -> None:
        self._state = panel.state
        self._advice: Recommendation | None = None
        self._press: Any = None
        self.plot = Plot(210)
        self.ax = self.plot.axes(left=66)
        self.plot.on_resize = self._redraw
        self.plot.hover_text = self._hover_text
        self.plot.add_class("lh-zooms").add_class("lh-steps-plot")
        self.plot.canvas.mpl_connect("button_press_event", self._pressed)
        self.plot.canvas.mpl_connect("button_release_event", partial(panel.act, self._released))
        self._buttons = {
            rule: button(label, partial(self._choose, rule), tip)
            for rule, (label, tip) in RULES.items()
        }
        self.text = entry("", 330, "q: n_b, as in 0: 7, 2: 5, harmonics: auto")
        panel.on(self.text.add_class("lh-steps-control"), self._typed)
        self.release = button("", lambda: self._state.request(line_n_b=None))
        rules = row(widgets.HTML("All lines"), *self._buttons.values(), self.text)
        self.box = widgets.VBox([rules, self.plot, note(HINT)])

    def show(self, advice: Recommendation | None) -> None:
        """Show the rule in force, and the recommendation if it is ready."""
        self._advice = advice
        inputs = self._state.frame.inputs
        for rule, control in self._buttons.items():
            control.button_style = "primary" if rule == rule_in_force(inputs) else ""
        self._buttons["yours"].disabled = inputs.own_steps is None
        self.text.value = write_steps(inputs.own_steps) if inputs.own_steps else ""
        self.release.description = f"Release {len(inputs.settings.line_n_b)} set by hand"
        show_if(self.release, inputs.settings.line_n_b)
        self._redraw()

    def _redraw(self) -> None:
        frame = self._state.frame
        self.plot.wipe()
        campaigns.steps(self.ax, frame.result, self._advice, frame.inputs.own_steps, frame.line)
        self.plot.paint()

    def _choose(self, rule: str) -> None:
        values = {"yours": self._state.frame.inputs.own_steps, "recommended": "recommend"}
        self._state.request(n_b=values.get(rule, rule))

    def _typed(self, text: str) -> None:
        self._state.request(n_b=read_steps(text) if text.strip() else "auto")

    def _line_at(self, event: Any) -> Line | None:
        lines = [line for line in self._state.frame.lines if line.removed]
        index = nearest(event, [(place(line), line.n_b) for line in lines])
        return None if index is None else lines[index]

    def _hover_text(self, event: Any) -> str:
        line = self._line_at(event)
        return f"{style.describe(line)}\nn_b = {line.n_b}" if line else readout(event)

    def _pressed(self, event: Any) -> None:
        self._press = event if event.inaxes else None

    def _released(self, event: Any) -> None:
        press = self._press
        if press is None:
            return
        end = np.clip((event.x, event.y), self.ax.bbox.min, self.ax.bbox.max)
        across, up = np.abs(end - (press.x, press.y))
        if max(across, up) < reach(event):
            line = self._line_at(press)
            if line:
                self._state.request(line=place(line))
            return
        table = _as_steps(self._state.frame)
        n_b = self.ax.transData.inverted().transform(end)[1]
        if self._state.frame.result.reference is None:  # with no q there is one step
            low, high = 0.0, math.inf
        elif across > up:
            low, high = self._dragged_over(sorted([press.x, end[0]]), reach(event))
            n_b = press.ydata
        else:
            low, high = _step_at(table, press.xdata)
        self._state.request(n_b=with_step(table, low, high, max(round(n_b), 0)))

    def _dragged_over(self, pixels: list[float], margin: float) -> style.Range:
        """The q between two `pixels`. An end within `margin` of the frame runs on beyond it."""
        q = self.ax.transData.inverted().transform([(x, self.ax.bbox.y0) for x in pixels])[:, 0]
        low = 0.0 if pixels[0] < self.ax.bbox.x0 + margin else float(f"{q[0]:.3g}")
        high = math.inf if pixels[1] > self.ax.bbox.x1 - margin else float(f"{q[1]:.3g}")
        return low, high


def _as_steps(frame: Frame) -> StepTable:
    """The rule in force, as a table that gives every line the n_b that it has."""
    rule = frame.inputs.settings.n_b
    if isinstance(rule, StepTable):
        return rule
    if rule == "paper":
        return StepTable({**PAPER_TABLE.as_dict(), "harmonics": "constant"})
    if not callable(rule):
        return StepTable({0: rule})
    of_lines = {line.q: line.n_b for line in frame.lines if line.removed and line.q > 0}
    return StepTable(of_lines or {0: "auto"})


def _step_at(table: StepTable, q: float) -> style.Range:
    """The ends of the step in which a q lies."""
    edges = [edge for edge, _ in table.steps[1:]]
    low = max((edge for edge in edges if edge <= q), default=0.0)
    high = min((edge for edge in edges if edge > q), default=math.inf)
    return low, high


def with_step(table: StepTable, low: float, high: float, n_b: int) -> StepTable:
    """A table with another n_b from q = `low` to `high`. Equal neighbours become one step."""
    steps: dict[Any, Any] = {}
    last = None
    for edge in sorted({0, low, high, *dict(table.steps)} - {math.inf}):
        value = n_b if low <= edge < high else table(edge)
        if value != last:
            steps[edge] = value
        last = value
    return StepTable({**steps, "harmonics": table.harmonics})


def write_steps(table: StepTable) -> str:
    """A table as `read_steps` reads it."""
    items = [f"{q:.10g}: {n_b}" for q, n_b in table.steps]
    if table.harmonics is not None:
        items.append(f"harmonics: {table.harmonics}")
    return ", ".join(items)


def read_steps(text: str) -> StepTable:
    """The table in text such as "0: 7, 2: 5, harmonics: auto"."""

    def value(word: str) -> Any:
        return word.strip() if word.strip().isalpha() else float(word)

    try:
        pairs = [item.split(":") for item in text.replace(";", ",").split(",") if item.strip()]
        steps = {value(q): value(n_b) for q, n_b in pairs}
    except ValueError:
        raise LinehuntError(f'cannot read {text!r} as steps, such as "0: 7, 2.5: 5"') from None
    return StepTable(steps)
