"""The workbench's place in the page: its style sheet and its script."""

import anywidget
import ipywidgets as widgets

from .canvas import asset


class Page(anywidget.AnyWidget):
    """An unseen widget that brings the style sheet, and tells the browser that a kernel lives."""

    _esm, _css = asset("page.js"), asset("style.css")

    def __init__(self) -> None:
        super().__init__(layout={"display": "none"})
        self.on_msg(lambda *_: self.send({"type": "alive"}))


def framed(*children: widgets.Widget) -> widgets.VBox:
    """A box with the workbench's style sheet."""
    return widgets.VBox([Page(), *children]).add_class("lh-bench").add_class("mathjax_ignore")
