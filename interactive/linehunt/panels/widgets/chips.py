"""A row of small buttons whose number and texts change with the frame.

It is one widget, since making and closing a widget for each button would slow the sliders.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import anywidget
import traitlets

from .canvas import asset


class Chip(NamedTuple):
    """A button's text, its tooltip, its classes in style.css, and the changes that it asks for."""

    text: str
    tip: str
    style: str
    changes: dict[str, Any]


class Chips(anywidget.AnyWidget):
    """Shows some `Chip` objects, and passes the changes of the one pressed to `request`."""

    _esm = asset("chips.js")
    chips: Any = traitlets.List().tag(sync=True)

    def __init__(self, request: Callable[..., None]) -> None:
        super().__init__()
        self.add_class("lh-chips")
        self._request = request
        self._changes: dict[str, dict[str, Any]] = {}
        self.on_msg(lambda _, message, __: self.press(message["text"]))

    def show(self, chips: Sequence[Chip]) -> None:
        """Show these in place of the last."""
        self._changes = {chip.text: chip.changes for chip in chips}
        self.chips = [{"text": x.text, "tip": x.tip, "style": x.style} for x in chips]

    def press(self, text: str) -> None:
        """Act on the button with this text, unless it has gone meanwhile."""
        if text in self._changes:
            self._request(**self._changes[text])
