"""Controls that are tied to the state: they ask for changes, and follow those made elsewhere."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as widgets

from ...plots.style import describe, place
from ..state.frame import followed
from ..state.store import State
from .canvas import LOCK
from .controls import button, check, menu, offer, row
from .dial import Dial
from .zooms import Zooms


class Tied:
    """A group of controls. `refresh` brings them in line with the state's frame."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.zooms: Zooms | None = None
        self._quiet = False
        self._followers: list[Callable[[], None]] = []

    def refresh(self) -> None:
        with self.quietly():
            for follow in self._followers:
                follow()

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
