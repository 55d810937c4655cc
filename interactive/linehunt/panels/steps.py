"""The editable table n_b(q) of the Tune panel."""

from functools import partial
from typing import Any

import ipywidgets as widgets

from ..api import PAPER_TABLE, StepTable
from .controls import button, close_all, note, row
from .frame import Frame
from .panel import Panel

RULES = {
    "auto": "Choose for each line by the three requirements",
    "paper": "The paper's table, and a constant amplitude for harmonics",
    "recommend": "A table made for this record",
    "constant": "One amplitude for each stretch",
}


class Steps:
    """Buttons for the rules, and a column for each step: the q where it begins, and its n_b."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._steps: tuple[tuple[float, int], ...] = ()
        self._rules = {
            rule: button(rule.title(), partial(self._choose, rule), tip)
            for rule, tip in RULES.items()
        }
        self._state = note()
        self.buttons = row(
            widgets.HTML("n_b(q) for all lines"),
            *self._rules.values(),
            button("Step", self._add, "Begin a step at the selected line", "plus"),
            self._state,
        )
        self._heads = widgets.VBox([widgets.HTML("from q"), widgets.HTML("n_b")])
        self._columns: list[widgets.VBox] = []
        self.table = row(self._heads).add_class("lh-steps")

    def sync(self, frame: Frame) -> None:
        """Show the rule in force."""
        rule: Any = frame.inputs.settings.n_b
        for name, control in self._rules.items():
            control.button_style = "primary" if rule == name else ""
        by_hand = len(frame.inputs.settings.line_n_b)
        self._state.value = f"{by_hand} set by hand" if by_hand else ""
        table = StepTable({0.0: rule}) if isinstance(rule, int) else rule
        self._steps = getattr(PAPER_TABLE if rule == "paper" else table, "steps", ())
        while len(self._columns) < len(self._steps):
            self._columns.append(self._column(len(self._columns)))
        while len(self._columns) > len(self._steps):
            close_all(self._columns.pop())
        for column, (q, n_b) in zip(self._columns, self._steps, strict=True):
            column.children[0].value, column.children[1].value = q, n_b
        self.table.children = [self._heads, *self._columns]
        self.table.layout.display = None if self._steps else "none"

    def _column(self, index: int) -> widgets.VBox:
        cells = [
            self._panel.on(kind(), self._edit) for kind in (widgets.FloatText, widgets.IntText)
        ]
        drop = button("", lambda: self._drop(index), "Remove this step", "times")
        return widgets.VBox([*cells, drop])

    def _choose(self, rule: str) -> None:
        self._panel.state.request(n_b=rule, line_n_b=None)

    def _edit(self, _: float) -> None:
        cells = [column.children for column in self._columns]
        self._panel.state.request(n_b={q.value: n_b.value for q, n_b, _ in cells})

    def _drop(self, index: int) -> None:
        self._panel.state.request(
            n_b=dict(self._steps[:index] + self._steps[index + 1 :]) or "auto"
        )

    def _add(self) -> None:
        line = self._panel.state.frame.line
        assert line is not None
        n_b = PAPER_TABLE(line.q) if line.n_b is None else line.n_b
        edge = int(line.q * 100) / 100
        self._panel.state.request(n_b={**dict(self._steps or PAPER_TABLE.steps), edge: n_b})
