"""The workbench's place in the page: its style sheet, and what page.js reports."""

from collections.abc import Callable
from typing import Any

import anywidget
import ipywidgets as widgets

from ..state.store import State
from .canvas import asset


class Page(anywidget.AnyWidget):
    """An unseen widget that brings the style sheet, and tells the browser that a kernel lives.

    `shown` is called each time that a browser shows it.
    """

    _esm = asset("page.js")
    _css = asset("style.css")

    def __init__(self, state: State, shown: Callable[[], None]) -> None:
        super().__init__(layout={"display": "none"})
        self._state = state
        self._shown = shown
        self.on_msg(lambda _, message, __: self.received(message))

    def received(self, message: dict[str, Any]) -> None:
        """Act on what page.js reports."""
        if message["type"] == "slider taken":
            self._state.begin_gesture()
        else:
            self.send({"type": "alive"})
            self._shown()


def framed(page: Page, *children: widgets.Widget) -> widgets.VBox:
    """A box to which the workbench's style sheet applies."""
    return widgets.VBox([page, *children]).add_class("lh-bench").add_class("mathjax_ignore")
