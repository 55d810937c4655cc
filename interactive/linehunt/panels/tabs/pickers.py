"""The menus of lines and of stretches that several tabs have."""

import ipywidgets as widgets

from ...hunting.naming import place
from ...plots.style import describe
from ..state.frame import Frame, stretches_with_supply
from ..widgets.controls import button, menu, row, set_menu, show_if
from ..widgets.ties import TiedControls


def line_picker(panel: TiedControls[Frame]) -> widgets.HBox:
    """A menu of the lines, with buttons that step from one to the next."""
    state = panel.state
    lines = menu("", {}, 280).add_class("lh-line-control")

    def follow() -> None:
        options = [(describe(line), place(line)) for line in state.frame.lines]
        set_menu(lines, options, state.value("line"))

    def step(by: int) -> None:
        if lines.options:
            lines.index = ((lines.index or 0) + by) % len(lines.options)

    panel.on(lines, lambda q: state.request(line=q))
    panel.followers.append(follow)
    return row(
        button("", lambda: step(-1), "Previous line", "chevron-left"),
        lines,
        button("", lambda: step(1), "Next line", "chevron-right"),
    )


def stretch_picker(panel: TiedControls[Frame]) -> widgets.Dropdown:
    """A menu of the stretches, hidden if there is only one."""
    state = panel.state
    stretches = menu("Stretch", {})

    def follow() -> None:
        result = state.frame.result
        options = [
            ("{:.0f} to {:.0f} s".format(*result.stretches[index]), index)
            for index in stretches_with_supply(result)
        ]
        set_menu(stretches, options, state.pending.get("stretch_shown", state.frame.stretch))
        show_if(stretches, len(result.stretches) > 1)

    panel.followers.append(follow)
    return panel.on(stretches, lambda index: state.request(stretch_shown=index))
