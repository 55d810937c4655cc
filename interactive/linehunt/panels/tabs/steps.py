"""n_b against q for all lines, where the user draws steps of their own."""

import re
from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np

from ...errors import LinehuntError
from ...hunting.line import Line
from ...plots import campaigns, style
from ...settings import PAPER_TABLE, StepTable
from ...tuning.recommending import Recommendation
from ..state.frame import Frame
from ..widgets.canvas import Plot
from ..widgets.controls import button, entry, note, row
from ..widgets.gestures import nearest, reach, readout
from .panel import Panel

RULES = {
    "auto": "Choose for each line by the three requirements",
    "paper": "The paper's table, and a constant amplitude for harmonics",
    "recommend": "A table made for this record",
    "constant": "One amplitude for each stretch",
    "yours": "Your own steps, which the other buttons leave as they are",
}
HINT = (
    "Dots are harmonics and diamonds other lines; click one to tune it. "
    "Drag sideways to draw a step of your own, and up or down to move one."
)


class Steps:
    """Buttons for the rules, the plot, and the user's `own` steps as text."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self.own: StepTable | None = None
        self._advice: Recommendation | None = None
        self._advised: list[StepTable] = []
        self._press: Any = None
        self.plot = Plot(210)
        self.ax = self.plot.axes(left=66)
        self.plot.resized, self.plot.tell = self.redraw, self._tell
        self.plot.add_class("lh-zooms").add_class("lh-steps-plot")
        self.plot.canvas.mpl_connect("button_press_event", self._pressed)
        self.plot.canvas.mpl_connect("button_release_event", partial(panel.act, self._released))
        self._rules = {
            rule: button(rule.title(), partial(self._choose, rule), tip)
            for rule, tip in RULES.items()
        }
        self.text = entry("", 330, "q: n_b, as in 0: 7, 2: 5, harmonics: auto")
        panel.on(self.text.add_class("lh-steps-control"), self._typed)
        self.release = button("", lambda: panel.state.request(line_n_b=None))
        self.buttons = row(widgets.HTML("All lines"), *self._rules.values(), self.text)
        self.hint = note(HINT)

    def show(self, advice: Recommendation | None) -> None:
        """Show the rule in force, and the recommendation if it is ready."""
        frame, self._advice = self._panel.state.frame, advice
        rule: Any = frame.inputs.settings.n_b
        rule = StepTable({0: rule}) if isinstance(rule, int) else rule
        self._advised += [advice.table] if advice and advice.table not in self._advised else []
        if rule in self._advised and rule != self.own:
            rule = "recommend"
        elif isinstance(rule, StepTable) and (advice or rule == self.own):
            self.own, rule = rule, "yours"
        for name, control in self._rules.items():
            control.button_style = "primary" if rule == name else ""
        self._rules["yours"].disabled = self.own is None
        self.text.value = written(self.own) if self.own else ""
        by_hand = len(frame.inputs.settings.line_n_b)
        self.release.description = f"Release {by_hand} set by hand"
        self.release.layout.display = None if by_hand else "none"
        self.redraw()

    def redraw(self) -> None:
        frame = self._panel.state.frame
        self.plot.wipe()
        campaigns.steps(self.ax, frame.result, self._advice, self.own, frame.line)
        self.plot.paint()

    def _choose(self, rule: str) -> None:
        self._panel.state.request(n_b=self.own if rule == "yours" else rule)

    def _adopt(self, table: StepTable | None) -> None:
        self.own = table
        self._panel.state.request(n_b=table or "auto")

    def _typed(self, text: str) -> None:
        self._adopt(read_steps(text) if text.strip() else None)

    def _start(self, frame: Frame) -> StepTable:
        """The steps that a drag changes: the user's own, or else those nearest to the rule."""
        if self.own:
            return self.own
        if frame.inputs.settings.n_b == "paper" or not self._advice:
            return StepTable({**PAPER_TABLE.as_dict(), "harmonics": "constant"})
        return self._advice.table

    def _line_at(self, event: Any) -> Line | None:
        lines = [line for line in self._panel.state.frame.result.lines if line.removed]
        at = nearest(event, [(style.place(line), line.n_b) for line in lines])
        return None if at is None else lines[at]

    def _tell(self, event: Any) -> str:
        line = self._line_at(event)
        return f"{style.describe(line)}\nn_b = {line.n_b}" if line else readout(event)

    def _pressed(self, event: Any) -> None:
        self._press = event if event.inaxes else None

    def _released(self, event: Any) -> None:
        press, frame, box = self._press, self._panel.state.frame, self.ax.bbox
        if press is None:
            return
        end = np.clip((event.x, event.y), box.min, box.max)
        across, up = np.abs(end - (press.x, press.y))
        if max(across, up) < reach(event):
            if line := self._line_at(press):
                self._panel.state.request(line=style.place(line))
            return
        table, (q, n_b) = self._start(frame), self.ax.transData.inverted().transform(end)
        if frame.result.reference is None:  # with no q there is one step
            self._adopt(StepTable({0: max(round(n_b), 0)}))
            return
        edges = [edge for edge, _ in table.steps]
        if across > up:
            low, high = sorted(float(f"{each:.3g}") for each in (press.xdata, q))
            low = 0 if min(press.x, end[0]) < box.x0 + reach(event) else low
            high, n_b = (
                np.inf if max(press.x, end[0]) > box.x1 - reach(event) else high,
                press.ydata,
            )
        else:
            low = max((edge for edge in edges[1:] if edge <= press.xdata), default=0)
            high = min((edge for edge in edges[1:] if edge > press.xdata), default=np.inf)
        self._adopt(painted(table, low, high, max(round(n_b), 0)))


def painted(table: StepTable, low: float, high: float, n_b: int) -> StepTable:
    """A table with another n_b from q = `low` to `high`. Equal neighbours become one step."""
    steps: dict[Any, Any] = {}
    for edge in sorted({0, low, high, *dict(table.steps)} - {np.inf}):
        value = n_b if low <= edge < high else table(edge)
        if not steps or value != steps[max(steps)]:
            steps[edge] = value
    return StepTable({**steps, "harmonics": table.harmonics})


def written(table: StepTable) -> str:
    """A table as `read_steps` reads it."""
    pairs = table.as_dict().items()
    return ", ".join(f"{q if isinstance(q, str) else f'{q:.10g}'}: {n_b}" for q, n_b in pairs)


def read_steps(text: str) -> StepTable:
    """The table in text such as "0: 7, 2: 5, harmonics: auto"."""

    def word(text: str) -> Any:
        return text if text.isalpha() else float(text)

    try:
        pairs = (item.split(":") for item in re.split("[,;]", text) if item.strip())
        steps = {word(q.strip()): word(n_b.strip()) for q, n_b in pairs}
    except ValueError:
        raise LinehuntError(f'cannot read {text!r} as steps, such as "0: 7, 2: 5"') from None
    return StepTable(steps)
