"""What every panel has: controls, a plot that is drawn while it is seen, and a picture to store.

A panel reads the state's frame in three steps. `prepare` does the arithmetic, on a worker thread
if a control asked for the change. `draw` plots, and `sync` sets the readouts and the controls.
"""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets
from PIL.Image import Image

from ...hunting.line import Line
from ...hunting.naming import place
from ...plots.style import Range, describe
from ..state.background import Job, Work
from ..state.store import LOCK, FrameType, State
from ..widgets.canvas import Plot
from ..widgets.controls import close_all, show_if
from ..widgets.gestures import Gestures, readout
from ..widgets.page import framed
from ..widgets.stored import Displayed, stacked, text_image
from ..widgets.ties import TiedControls

NO_LINES = "No line is above the threshold. Lower it under Hunt, or type a frequency to remove."
LONGEST_WAIT = 15.0  # seconds for which a stored picture waits for an injection


class Panel(TiedControls[FrameType], Displayed):
    """A view of the state. It is built when first seen, and drawn only while it can be seen."""

    name = ""  # the value of `panel=` that shows it
    title = ""
    plot: Plot

    def __init__(self, state: State[FrameType]) -> None:
        TiedControls.__init__(self, state)
        Displayed.__init__(self, state)
        self.box = widgets.VBox().add_class(f"lh-{self.name}")
        self.in_tabs = False
        self._alone: widgets.VBox | None = None
        self._drawn: Any = None
        self._cache: dict[str, tuple[Any, Any]] = {}
        state.panels.append(self)

    # What a panel defines.

    def build(self) -> list[widgets.Widget]:
        """Make the controls and the plot."""
        raise NotImplementedError

    def why_empty(self, frame: FrameType) -> str:
        """Why the panel has nothing to show, if so."""
        return ""

    def prepare(self, frame: FrameType) -> Any:
        """Do the costly arithmetic that `draw` needs. This must touch no widget."""

    def draw(self, frame: FrameType) -> None:
        """Plot the frame."""

    def basis(self, frame: FrameType) -> Any:
        """What the plot depends on: it is drawn again when this changes."""
        return frame

    def sync(self, frame: FrameType) -> None:
        """Set the readouts, and those controls that `tie` does not look after."""

    def line_at(self, event: Any) -> Line | None:
        """The line under the pointer."""

    def images(self) -> list[Image]:
        """What a stored notebook keeps of the panel."""
        return [self.plot.draw()]

    # What a panel may use.

    def cached(self, slot: str, key: Any, compute: Callable[[], Any]) -> Any:
        """The value of `compute`, kept in `slot` for as long as `key` stays the same."""
        kept = self._cache.get(slot)
        if kept is None or kept[0] != key:
            kept = key, compute()
            self._cache[slot] = kept
        return kept[1]

    def in_background(self, slot: str, key: Any, work: Work) -> Job:
        """Like `cached`, for work that no control may wait for. The panel is redrawn after it."""
        return self.state.jobs.extra(f"{self.name} {slot}", key, work, self._job_arrived)

    def zoomable(self, zoom: Callable[[Range, Range], None], wheel: str = "x") -> None:
        """Let the mouse `zoom` the plot, and select a line with a click."""

        def click(event: Any) -> None:
            line = self.line_at(event)
            if line:
                self.state.request(line=place(line))

        self._gestures = Gestures(self.plot, zoom, click, wheel)

    # Showing it.

    def shown_in(self, frame: FrameType) -> bool:
        """Whether the panel is on screen when `frame` is."""
        return self._alone is not None or (self.in_tabs and frame.view.panel == self.name)

    def refresh(self) -> None:
        """Show the state's frame."""
        frame = self.state.frame
        with self.quietly():
            if not self.box.children:
                self._assemble()
            placeholder, body = self.box.children
            why = self.why_empty(frame)
            placeholder.value = f'<p class="lh-empty">{escape(why)}</p>' if why else ""
            show_if(placeholder, why)
            show_if(body, not why)
            if why:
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

    def png(self, heading: str = "", wait: bool = True) -> bytes:
        """The panel as a small PNG, under a `heading`. With `wait`, injections may finish first."""
        with LOCK:
            self.refresh()
            if wait and self.state.jobs.wait_for_extras(LONGEST_WAIT):
                self._drawn = None
                self.refresh()
            why = self.why_empty(self.state.frame)
            images = [text_image(why)] if why else self.images()
            return stacked([text_image(heading), *images] if heading else images)

    def close(self) -> None:
        """Free the widgets, the figure and the arrays."""
        close_all(self._alone or self.box)
        self._cache.clear()
        if hasattr(self, "plot"):
            self.plot.figure.clear()

    def __repr__(self) -> str:
        return f"<linehunt panel: {self.title}>"

    def _assemble(self) -> None:
        self.box.children = [widgets.HTML(), widgets.VBox(self.build())]
        if hasattr(self, "plot"):
            self.plot.on_resize = self._resized
            self.plot.hover_text = self._hover_text

    def _resized(self) -> None:
        if self.why_empty(self.state.frame) or not self.shown_in(self.state.frame):
            self._drawn = None
        else:
            self.redraw()

    def _job_arrived(self) -> None:
        with LOCK:
            self._drawn = None
            if self.shown_in(self.state.frame):
                self.state.refresh()

    def _hover_text(self, event: Any) -> str:
        line = self.line_at(event) if event.inaxes in self.plot.data_axes else None
        return f"{describe(line)}\n{readout(event)}" if line else readout(event)

    def _live_box(self) -> widgets.Widget:
        if self._alone is None:
            self._alone = framed(self._page(), self.box, self.state.status.box)
        return self._alone

    def _picture(self, wait: bool) -> bytes:
        return self.png(wait=wait)
