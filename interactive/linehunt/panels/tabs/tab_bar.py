"""A workbench on the page: its title, Undo and Redo, the status, and a tab for each panel."""

from collections.abc import Sequence
from html import escape

import ipywidgets as widgets

from ..state.frame import Frame
from ..state.history import BACK, FORWARD
from ..state.store import State
from ..widgets.controls import button, check, menu, row, set_menu, show_if
from ..widgets.page import Page, framed
from ..widgets.ties import TiedControls
from .panel import Panel


class TabBar(TiedControls):
    """The frame around the `panels`. Any `extras` stand beside the title."""

    def __init__(
        self, state: State, page: Page, panels: Sequence[Panel], *extras: widgets.Widget
    ) -> None:
        super().__init__(state)
        self._names = [panel.name for panel in panels]
        self._tabs = widgets.Tab([x.box for x in panels], titles=[x.title for x in panels])
        self._tabs.observe(lambda change: self.act(self._show, change.new), "selected_index")
        self._title = widgets.HTML(layout={"flex": "1 1 0"}).add_class("lh-title")
        self._undo = button(
            "Undo", lambda: self.act(self._step, BACK), "Take back a change", "undo"
        )
        self._redo = button("Redo", lambda: self.act(self._step, FORWARD), "Make it again", "redo")
        heading = row(self._title, *extras, self._undo, self._redo)
        self.box = framed(page, heading, state.status.box, self._tabs)
        self.followers.append(self._follow)
        state.listeners.append(self.refresh)

    def _follow(self) -> None:
        name, extent = self.state.frame.title
        self._title.value = f"<b>{escape(name)}</b> <span>{escape(extent)}</span>"
        self._undo.disabled = not self.state.history.can_step(BACK)
        self._redo.disabled = not self.state.history.can_step(FORWARD)
        self._tabs.selected_index = self._names.index(self.state.value("panel"))

    def _show(self, index: int | None) -> None:
        if index is not None and self._names[index] != self.state.value("panel"):
            self.state.request(panel=self._names[index])

    def _step(self, direction: int) -> None:
        inputs = self.state.history.step(direction, self.state.pending.get("restore"))
        self.state.pending.clear()
        self.state.request(restore=inputs)


class ChannelControls(TiedControls[Frame]):
    """The menu of channels beside the title, shown if the data have several."""

    def __init__(self, state: State[Frame]) -> None:
        super().__init__(state)
        self.channel = menu("Channel", {}).add_class("lh-channel-control")
        self.on(self.channel, lambda name: state.request(channel=name))
        self.trace = check(
            "Trace to the others", "Find which of the other channels share each line"
        )
        self.on(self.trace, lambda wanted: state.request(trace=wanted))
        self.box = row(self.channel, self.trace)
        self.followers.append(self._follow)
        state.listeners.append(self.refresh)

    def _follow(self) -> None:
        inputs = self.state.frame.inputs
        source = inputs.source
        channel = self.state.pending.get("channel", source.channel)
        set_menu(self.channel, [(name, name) for name in source.channels], channel)
        if "trace" not in self.state.pending:
            self.trace.value = source.shares_origin(inputs.trace)
        show_if(self.box, source.channels)
