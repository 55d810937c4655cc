"""What every panel has: a plot that is drawn while it is seen, and a picture to store."""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets
from PIL.Image import Image

from ...hunting.line import Line
from ...plots.style import Range, describe, place
from ..state.frame import Frame
from ..state.store import State
from ..widgets import stored
from ..widgets.canvas import LOCK, Plot
from ..widgets.controls import close_all
from ..widgets.gestures import Gestures, readout
from ..widgets.page import framed
from ..widgets.ties import Tied

NO_MAINS = (
    "No supply was found, so this panel has nothing to show. If the supply is not near 50 or "
    "60 Hz, give its frequency under Open. If you recorded its voltage, choose that there as the "
    "witness."
)
NO_LINES = "No line is above the threshold. Lower it under Hunt, or type a frequency to remove."


class Panel(Tied, stored.Shown):
    """A view of the state. It is built when first seen, and drawn only while it can be seen."""

    name = ""
    title = ""
    needs = ""  # "mains" or "lines"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.box = widgets.VBox().add_class(f"lh-{self.name}")
        self.in_tabs = False
        self.plot: Plot
        self._alone: widgets.VBox | None = None
        self._drawn: Any = None
        self._memos: dict[str, tuple[Any, Any]] = {}
        state.panels.append(self)

    def build(self) -> list[widgets.Widget]:
        """Make the controls and the plot."""
        raise NotImplementedError

    def prepare(self, frame: Frame) -> Any:
        """Do the costly arithmetic that `draw` needs. This may run on the worker thread."""

    def draw(self, frame: Frame) -> None:
        """Plot the frame."""

    def basis(self, frame: Frame) -> Any:
        """What the plot depends on: it is drawn again when this changes."""
        return frame

    def sync(self, frame: Frame) -> None:
        """Set the readouts, and those controls that `tie` does not look after."""

    def lacks(self, frame: Frame) -> str:
        """Why the panel has nothing to show, if so."""
        if self.needs == "mains" and frame.result.reference is None:
            return NO_MAINS
        return NO_LINES if self.needs == "lines" and frame.line is None else ""

    def shown_in(self, frame: Frame) -> bool:
        """Whether the panel is on screen when `frame` is."""
        return self._alone is not None or (self.in_tabs and frame.view.panel == self.name)

    def refresh(self) -> None:
        """Show the state's frame."""
        frame = self.state.frame
        with self.quietly():
            if not self.box.children:
                self.box.children = [widgets.HTML(), widgets.VBox(self.build())]
                if hasattr(self, "plot"):
                    self.plot.resized, self.plot.tell = self._resized, self._tell
            empty, body = self.box.children
            lack = self.lacks(frame)
            empty.value = lack and f'<p class="lh-empty">{escape(lack)}</p>'
            body.layout.display = "none" if lack else None
            if lack:
                return
            if self.basis(frame) != self._drawn:
                self.redraw()
            self.sync(frame)
            super().refresh()

    def redraw(self) -> None:
        """Plot the state's frame afresh."""
        self._drawn = self.basis(self.state.frame)
        if hasattr(self, "plot"):
            self.plot.wipe()
            self.draw(self.state.frame)
            self.plot.paint()

    def _resized(self) -> None:
        if self.lacks(self.state.frame) or not self.shown_in(self.state.frame):
            self._drawn = None
        else:
            self.redraw()

    def line_at(self, event: Any) -> Line | None:
        """The line under the pointer."""

    def _tell(self, event: Any) -> str:
        line = self.line_at(event) if event.inaxes in self.plot.live else None
        return f"{describe(line)}\n{readout(event)}" if line else readout(event)

    def zoomable(self, zoom: Callable[[Range, Range], None], wheel: str = "x") -> None:
        """Let the mouse `zoom` the plot, and select a line with a click."""

        def click(event: Any) -> None:
            if line := self.line_at(event):
                self.state.request(line=place(line))

        self._gestures = Gestures(self.plot, zoom, click, wheel)

    def memo(self, slot: str, key: Any, compute: Callable[[], Any]) -> Any:
        """The value of `compute`, kept in `slot` for as long as `key` stays the same."""
        kept = self._memos.get(slot)
        if kept is None or kept[0] != key:
            kept = self._memos[slot] = key, compute()
        return kept[1]

    def images(self) -> list[Image]:
        """What a stored notebook keeps of the panel."""
        self.refresh()
        lack = self.lacks(self.state.frame)
        return [stored.written(lack) if lack else self.plot.draw()]

    def png(self, *heading: str) -> bytes:
        """The panel as a small PNG, under any lines of a `heading`."""
        with LOCK:
            above = [stored.written("\n".join(heading))] if heading else []
            return stored.stacked([*above, *self.images()])

    def close(self) -> None:
        """Free the widgets, the figure and the arrays."""
        close_all(self._alone or self.box)
        self._memos.clear()
        if hasattr(self, "plot"):
            self.plot.figure.clear()

    def __repr__(self) -> str:
        return f"<linehunt panel: {self.title}>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if self not in self.state.panels:
            return {"text/plain": "<linehunt panel: closed>"}
        if self._alone is None:
            self._alone = framed(self.box, self.state.status.box)
        return stored.bundle(self._alone, repr(self), self.png())
