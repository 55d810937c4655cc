"""The workbench on the page: its heading, the status, and a tab for each panel."""

from html import escape

import ipywidgets as widgets

from ..state.store import State
from ..widgets.controls import button, check, menu, offer, row
from ..widgets.page import framed
from ..widgets.ties import Tied
from .panel import Panel

TRACE = "Find which of the other channels share each line"


class Tabs(Tied):
    """What all panels share: the channel, Undo and Redo."""

    def __init__(self, state: State, panels: list[Panel]) -> None:
        super().__init__(state)
        self._names = [panel.name for panel in panels]
        self._tabs = widgets.Tab([p.box for p in panels], titles=[p.title for p in panels])
        self._tabs.observe(lambda change: self.act(self._show, change.new), "selected_index")
        self._title = widgets.HTML(layout={"flex": "1 1 0"}).add_class("lh-title")
        self.channel = menu("Channel", {}).add_class("lh-channel-control")
        self.on(self.channel, lambda name: state.request(channel=name))
        self.trace = check("Trace to the others", TRACE)
        self.on(self.trace, lambda wanted: state.request(trace=wanted))
        self._channels = row(self.channel, self.trace)
        self._undo = button("Undo", lambda: self.act(self._step, -1), "Take back a change", "undo")
        self._redo = button("Redo", lambda: self.act(self._step, 1), "Make it again", "redo")
        heading = row(self._title, self._channels, self._undo, self._redo)
        self.box = framed(heading, state.status.box, self._tabs)
        self._followers.append(self._follow)

    def _follow(self) -> None:
        state, recording = self.state, self.state.frame.result.recording
        inputs, source = state.frame.inputs, state.frame.inputs.source
        self._title.value = (
            f"<b>{escape(source.name)}</b> "
            f"<span>{recording.duration:.5g} s at {recording.sample_rate:g} Hz</span>"
        )
        own = state.pending.get("channel", source.origin.channel)
        offer(self.channel, [(name, name) for name in source.channels], own)
        if "trace" not in state.pending:
            self.trace.value = source.beside(inputs.trace)
        self._channels.layout.display = None if source.channels else "none"
        self._undo.disabled = not state.history.has(-1)
        self._redo.disabled = not state.history.has(1)
        self._tabs.selected_index = self._names.index(state.value("panel"))

    def _show(self, index: int | None) -> None:
        if index is not None and self._names[index] != self.state.value("panel"):
            self.state.request(panel=self._names[index])

    def _step(self, by: int) -> None:
        inputs = self.state.history.step(by, self.state.pending.get("restore"))
        self.state.pending.clear()
        self.state.request(restore=inputs)
