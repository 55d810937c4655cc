"""Compact widgets, and the text that people type into them."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets as widgets

from ...errors import LinehuntError
from ...plots.style import Range

MOUSE = (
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


def place(widget: Any, low: float, high: float, value: Any) -> None:
    """Set a slider's ends and value, so that the browser never has to push the handle inside."""
    widget.max, widget.min = max(high, widget.max), min(low, widget.min)
    widget.value = value
    widget.min, widget.max = low, high


def offer(widget: Any, options: list[tuple[str, Any]], value: Any) -> None:
    """Set a menu's entries, unless it has them already, and select `value` if it is one."""
    with widget.hold_sync():
        if list(widget.options) != options:
            widget.options = options
        widget.index = next((i for i, option in enumerate(options) if option[1] == value), None)


def read_numbers(text: str) -> list[float]:
    """The numbers in text such as "440 to 455", "440-455" or "59.3, 238.9"."""
    try:
        return [float(word) for word in re.split(r"to|[\s,;–]|(?<=[\d.\s])-", text) if word]
    except ValueError:
        raise LinehuntError(f"cannot read {text!r} as numbers") from None


def read_number(text: str) -> float | None:
    """The one number in `text`, or None if it is blank."""
    numbers = read_numbers(text)
    if len(numbers) > 1:
        raise LinehuntError(f"{text!r} is more than one number")
    return numbers[0] if numbers else None


def read_range(text: str) -> Range | None:
    """The two numbers in `text`, or None if it is blank."""
    numbers = read_numbers(text)
    if len(numbers) not in (0, 2):
        raise LinehuntError(f'{text!r} is not a range; type two numbers, such as "440 to 455"')
    return (numbers[0], numbers[1]) if numbers else None


def write_range(values: Range | None) -> str:
    """A range as `read_range` reads it."""
    return "" if values is None else f"{values[0]:.6g} to {values[1]:.6g}"


def read_ranges(text: str) -> list[Range] | None:
    """The pairs of numbers in `text`, or None if it is blank."""
    numbers = read_numbers(text)
    if len(numbers) % 2:
        raise LinehuntError(f'{text!r} has a start with no end; type pairs, such as "0 to 40"')
    return list(zip(numbers[::2], numbers[1::2], strict=True)) or None


def write_ranges(pairs: Iterable[Range] | None) -> str:
    """Ranges as `read_ranges` reads them, with all the digits of a GPS time."""
    return ", ".join(f"{start:.15g} to {end:.15g}" for start, end in pairs or ())


def write_numbers(values: Iterable[float]) -> str:
    """Numbers as `read_numbers` reads them."""
    return ", ".join(f"{value:.15g}" for value in values)


def close_all(widget: Any) -> None:
    """Close a widget and all that it holds: ipywidgets keeps each alive until then."""
    for child in getattr(widget, "children", ()):
        close_all(child)
    for part in ("layout", "style"):
        if isinstance(getattr(widget, part, None), widgets.Widget):
            close_all(getattr(widget, part))
    widget.close()
