"""A row of small buttons whose number and texts change with the frame.

It is one widget, since making and closing a widget for each button would slow the sliders.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import anywidget
import traitlets

from ..state.store import LOCK
from .canvas import asset


class Chip(NamedTuple):
    """A button's text, its tooltip, its classes in style.css, and what pressing it does."""

    text: str
    tip: str
    style: str
    action: Callable[[], None]


class Chips(anywidget.AnyWidget):
    """Shows some `Chip` objects."""

    _esm = asset("chips.js")
    chips: Any = traitlets.List().tag(sync=True)

    def __init__(self) -> None:
        super().__init__()
        self.add_class("lh-chips")
        self._actions: dict[str, Callable[[], None]] = {}
        self.on_msg(lambda _, message, __: self.press(message["text"]))

    def show(self, chips: Sequence[Chip]) -> None:
        """Show these in place of the last."""
        self._actions = {chip.text: chip.action for chip in chips}
        self.chips = [{"text": x.text, "tip": x.tip, "style": x.style} for x in chips]

    def press(self, text: str) -> None:
        """Act on the button with this text, unless it has gone meanwhile."""
        with LOCK:
            if text in self._actions:
                self._actions[text]()
