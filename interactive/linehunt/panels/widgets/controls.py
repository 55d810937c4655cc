"""Compact forms of ipywidgets' own controls, from which the tabs are built."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

MOUSE_HELP = (
    "Click a line to inspect it. Drag to zoom, right-drag to pan. After a click the wheel zooms."
)


def _look(width: int | None = None) -> dict[str, Any]:
    size = f"{width}px" if width else "auto"
    return {"layout": {"width": size, "flex": "none"}, "style": {"description_width": "initial"}}


def row(*children: widgets.Widget) -> widgets.HBox:
    """Widgets side by side, wrapping in a narrow window."""
    return widgets.HBox(children).add_class("lh-row")


def field(label: str, *children: widgets.Widget) -> widgets.HBox:
    """A row of a form."""
    return row(widgets.HTML(label).add_class("lh-field"), *children)


def note(html: str = "") -> widgets.HTML:
    """Small print."""
    return widgets.HTML(html).add_class("lh-note")


def button(label: str, action: Callable[[], Any], tip: str = "", icon: str = "") -> widgets.Button:
    """A button as wide as its label."""
    made = widgets.Button(description=label, tooltip=tip, icon=icon, layout={"width": "auto"})
    made.on_click(lambda _: action())
    return made


def toggles(options: dict[str, Any], tip: str = "") -> widgets.ToggleButtons:
    """One of a few values, by label."""
    return widgets.ToggleButtons(
        options=list(options.items()), tooltips=[tip] * len(options), style={"button_width": "auto"}
    )


def menu(label: str, options: dict[str, Any], width: int | None = None) -> widgets.Dropdown:
    """One of many values, by label."""
    return widgets.Dropdown(description=label, options=list(options.items()), **_look(width))


def check(label: str, tip: str = "") -> widgets.Checkbox:
    """A yes or no."""
    return widgets.Checkbox(description=label, indent=False, tooltip=tip, **_look())


def entry(label: str, width: int, placeholder: str = "") -> widgets.Text:
    """Text that counts once Enter is pressed or the box is left."""
    return widgets.Text(
        description=label, placeholder=placeholder, continuous_update=False, **_look(width)
    )


def slider(kind: type, label: str, width: int, **options: Any) -> Any:
    """A slider of the given class."""
    return kind(description=label, **_look(width), **options)


def set_slider(widget: Any, low: float, high: float, value: Any) -> None:
    """Set a slider's ends and value, so that the browser never has to push the handle inside."""
    widget.max = max(high, widget.max)
    widget.min = min(low, widget.min)
    widget.value = value
    widget.min = low
    widget.max = high


def show_if(widget: Any, visible: object) -> None:
    """Show a widget if `visible` is true, and otherwise give its room to the others."""
    widget.layout.display = None if visible else "none"


def set_menu(widget: Any, options: list[tuple[str, Any]], value: Any) -> None:
    """Set a menu's entries, unless it has them already, and select `value` if it is one."""
    with widget.hold_sync():
        if list(widget.options) != options:
            widget.options = options
        widget.index = next((i for i, option in enumerate(options) if option[1] == value), None)


def close_all(widget: Any) -> None:
    """Close a widget and all that it holds: ipywidgets keeps each alive until then."""
    for child in getattr(widget, "children", ()):
        close_all(child)
    for part in ("layout", "style"):
        if isinstance(getattr(widget, part, None), widgets.Widget):
            close_all(getattr(widget, part))
    widget.close()
