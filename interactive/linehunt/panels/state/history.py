"""The steps that Undo takes back and Redo takes again. The state adds one at each change."""

from collections.abc import Iterator
from typing import Any

from ...errors import LinehuntError

MOST_UNDOS = 50  # each step may hold on to a recording
BACK, FORWARD = -1, 1


class History:
    """A row of values, and the place in it of the present one."""

    def __init__(self, first: Any) -> None:
        self._steps = [first]
        self._present = 0

    def __iter__(self) -> Iterator[Any]:
        return iter(self._steps)

    def add(self, value: Any, replace_present: bool = False) -> None:
        """Make `value` the present one. A new value drops the steps that were taken back."""
        if value in self._steps:
            self._present = self._steps.index(value)
            return
        kept = self._present if replace_present else self._present + 1
        self._steps = [*self._steps[:kept], value][-(MOST_UNDOS + 1) :]
        self._present = len(self._steps) - 1

    def can_step(self, direction: int) -> bool:
        """Whether there is a value one step `BACK` or `FORWARD`."""
        return 0 <= self._present + direction < len(self._steps)

    def step(self, direction: int, start: Any = None) -> Any:
        """The value one step `BACK` or `FORWARD` from `start`, or from the present one."""
        position = self._steps.index(start) if start in self._steps else self._present
        if not 0 <= position + direction < len(self._steps):
            raise LinehuntError(f"there is nothing to {'undo' if direction == BACK else 'redo'}")
        return self._steps[position + direction]
