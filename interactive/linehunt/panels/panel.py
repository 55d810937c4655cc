"""What every panel has: controls tied to the state, and a picture for stored notebooks."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

import ipywidgets as widgets
from PIL.Image import Image

from ..api import Line
from ..plots.style import Range, describe, place
from . import still
from .canvas import LOCK, Plot
from .controls import button, check, close_all, menu, offer, row
from .dial import Dial
from .frame import Frame, followed
from .gestures import Gestures, readout
from .page import framed
from .state import State
from .zooms import Zooms

NO_MAINS = (
    "No supply was found, so this panel has nothing to show. If the supply is not near 50 or "
    "60 Hz, give its frequency under Open. If you recorded its voltage, choose that there as the "
    "witness."
)
NO_LINES = "No line is above the threshold. Lower it under Hunt, or type a frequency to remove."


class Panel(still.Shown):
    """A view of the state. It is built when first seen, and drawn only while it can be seen."""

    name = ""
    title = ""
    needs = ""  # "mains" or "lines"

    def __init__(self, state: State) -> None:
        self.state = state
        self.box = widgets.VBox().add_class(f"lh-{self.name}")
        self.in_tabs = False
        self.plot: Plot
        self.zooms: Zooms | None = None
        self._alone: widgets.VBox | None = None
        self._drawn: Any = None
        self._quiet = False
        self._followers: list[Callable[[], None]] = []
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
            for follow in self._followers:
                follow()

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

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """Set controls without that counting as the user's doing."""
        with LOCK:
            was, self._quiet = self._quiet, True
            try:
                yield
            finally:
                self._quiet = was

    def on(self, widget: Any, action: Callable[[Any], Any]) -> Any:
        """Call `action` with each value that the user gives `widget`."""
        widget.observe(lambda change: self.act(action, change.new), "value")
        return widget

    def dial(
        self, name: str, label: str, width: int, step: float, action: Callable | None = None
    ) -> Dial:
        """A slider for the number `name`. By default, a move asks for that change."""
        action = action or (lambda value: self.state.request(**{name: value}))
        return Dial(name, label, width, step, lambda value: self.act(action, value))

    def button(self, label: str, action: Callable[[], Any]) -> widgets.Button:
        """A button whose action may refuse what the user has typed."""
        return button(label, lambda: self.act(action))

    def act(self, action: Callable, *arguments: Any) -> None:
        """Do what the user asked for, and show any error."""
        with LOCK:
            try:
                if not self._quiet:
                    action(*arguments)
            except Exception as error:  # a callback's error would show nowhere
                self.state.status.fail(error)
                self.refresh()

    def tie(
        self,
        name: str,
        widget: Any,
        read: Callable[[Any], Any] = lambda value: value,
        write: Callable[[Any], Any] = lambda value: value,
    ) -> Any:
        """Make `widget` the twin of ``bench.update(name=...)``, with conversions each way."""

        def follow() -> None:
            if name not in self.state.pending:  # or a slider would jump back under the hand
                widget.value = write(self.state.frame.value(name))

        self._followers.append(follow)
        widget.add_class(f"lh-{name}-control")
        return self.on(widget, lambda value: self.state.request(**{name: read(value)}))

    def zoom_buttons(self, *names: str, whole: Callable[[], Any] = lambda: None) -> widgets.HBox:
        """Back and Whole view, for the options `names`."""
        self.zooms = Zooms(self.state, names, whole)
        self._followers.append(self.zooms.follow)
        return self.zooms.box

    def log_check(self) -> widgets.Checkbox:
        """The switch that all frequency axes share."""
        return self.tie("log", check("Log", "A logarithmic frequency axis"))

    def picker(self) -> widgets.HBox:
        """A menu of the lines, with buttons that step from one to the next."""

        def follow() -> None:
            lines = self.state.frame.result.lines
            offer(lines_menu, [(describe(n), place(n)) for n in lines], self.state.value("line"))

        def step(by: int) -> None:
            if lines_menu.options:
                lines_menu.index = ((lines_menu.index or 0) + by) % len(lines_menu.options)

        lines_menu = menu("", {}, 280).add_class("lh-line-control")
        self.on(lines_menu, lambda q: self.state.request(line=q))
        self._followers.append(follow)
        back = button("", lambda: step(-1), "Previous line", "chevron-left")
        return row(back, lines_menu, button("", lambda: step(1), "Next line", "chevron-right"))

    def stretch_picker(self) -> widgets.Dropdown:
        """A menu of the stretches, hidden if there is only one."""

        def follow() -> None:
            frame = self.state.frame
            spans = frame.result.stretches
            options = [("{:.0f} to {:.0f} s".format(*spans[i]), i) for i in followed(frame.result)]
            offer(stretches, options, self.state.pending.get("stretch_shown", frame.stretch))
            stretches.layout.display = None if len(spans) > 1 else "none"

        stretches = menu("Stretch", {})
        self._followers.append(follow)
        return self.on(stretches, lambda index: self.state.request(stretch_shown=index))

    def images(self) -> list[Image]:
        """What a stored notebook keeps of the panel."""
        self.refresh()
        lack = self.lacks(self.state.frame)
        return [still.written(lack) if lack else self.plot.draw()]

    def png(self) -> bytes:
        """The panel as a small PNG."""
        with LOCK:
            return still.stacked(self.images())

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
        return still.bundle(self._alone, repr(self), self.png())
