"""Controls that are tied to the state: they ask for changes, and follow those made elsewhere."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic

import ipywidgets as widgets

from ..state.store import LOCK, FrameType, State
from .controls import button, check
from .sliders import NumberSlider
from .zooms import Zooms


def _unchanged(value: Any) -> Any:
    return value


class TiedControls(Generic[FrameType]):
    """A group of controls. `refresh` calls its `followers`, which set them from the frame."""

    def __init__(self, state: State[FrameType]) -> None:
        self.state = state
        self.zooms: Zooms | None = None
        self.followers: list[Callable[[], None]] = []
        self._quiet = False

    def refresh(self) -> None:
        """Bring the controls in line with the state's frame."""
        with self.quietly():
            for follow in self.followers:
                follow()

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """Set controls without that counting as the user's doing."""
        with LOCK:
            was_quiet = self._quiet
            self._quiet = True
            try:
                yield
            finally:
                self._quiet = was_quiet

    def act(self, action: Callable, *arguments: Any) -> None:
        """Do what the user asked for, and show any error."""
        with LOCK:
            if self._quiet:
                return
            try:
                action(*arguments)
            except Exception as error:  # a callback's error would show nowhere
                self.state.status.fail(error)
                self.refresh()

    def on(self, widget: Any, action: Callable[[Any], Any]) -> Any:
        """Call `action` with each value that the user gives `widget`."""
        widget.observe(lambda change: self.act(action, change.new), "value")
        return widget

    def button(self, label: str, action: Callable[[], Any], tip: str = "") -> widgets.Button:
        """A button whose action may refuse what the user has typed."""
        return button(label, lambda: self.act(action), tip)

    def tie(
        self,
        name: str,
        widget: Any,
        read: Callable[[Any], Any] = _unchanged,
        write: Callable[[Any], Any] = _unchanged,
    ) -> Any:
        """Make `widget` the twin of ``bench.update(name=...)``, with conversions each way."""

        def follow() -> None:
            if name not in self.state.pending:  # or it would jump back under the user's hand
                widget.value = write(self.state.frame.value(name))

        self.followers.append(follow)
        widget.add_class(f"lh-{name}-control")
        return self.on(widget, lambda value: self.state.request(**{name: read(value)}))

    def slider(
        self, name: str, label: str, width: int, step: float, action: Callable | None = None
    ) -> NumberSlider:
        """A slider for the number `name`. By default, a move asks for that change."""

        def request(value: float) -> None:
            self.state.request(**{name: value})

        return NumberSlider(name, label, width, step, lambda x: self.act(action or request, x))

    def zoom_buttons(self, *names: str, whole: Callable[[], Any] = lambda: None) -> widgets.HBox:
        """Back and Whole view, for the options `names`."""
        self.zooms = Zooms(self.state, names, whole)
        self.followers.append(self.zooms.follow)
        return self.zooms.box

    def log_check(self) -> widgets.Checkbox:
        """The switch that all frequency axes share."""
        return self.tie("log", check("Log", "A logarithmic frequency axis"))
