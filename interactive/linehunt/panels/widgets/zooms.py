"""A panel's earlier zooms, and the buttons that go back to them."""

from collections.abc import Callable
from typing import Any

from ...errors import LinehuntError
from ..state.store import State
from .controls import button, row


class Zooms:
    """Follows some options of the view. `whole` gives their value when nothing is zoomed."""

    def __init__(self, state: State, names: tuple[str, ...], whole: Callable[[], Any]) -> None:
        self._state = state
        self._names = names
        self._data: Any = None
        self._trail: list[dict[str, Any]] = []
        self._back = button("Back", self._clicked, "The zoom before this one", "search-minus")
        out = button("Whole view", lambda: state.request(**dict.fromkeys(names, whole())))
        self.box = row(self._back, out)

    def follow(self) -> None:
        """Note the zoom on screen."""
        frame = self._state.frame
        if frame.data is not self._data:
            self._data = frame.data
            self._trail = []
        now = {name: frame.value(name) for name in self._names}
        if self._trail[-1:] != [now] and self._state.pending.keys().isdisjoint(now):
            self._trail.append(now)
        self._back.disabled = len(self._trail) < 2

    def back(self) -> dict[str, Any]:
        """Forget the present zoom, and give the one before."""
        if len(self._trail) < 2:
            raise LinehuntError("there is no earlier zoom to go back to")
        self._trail.pop()
        return self._trail[-1]

    def _clicked(self) -> None:
        if len(self._trail) > 1:
            self._state.request(**self.back())
