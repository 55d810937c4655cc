"""Steps that can be taken back, and taken again."""

from typing import Any

from ...errors import LinehuntError

LONGEST = 50  # steps; each may hold on to a recording


class History:
    """A row of values, and the place in it of the present one."""

    def __init__(self, first: Any) -> None:
        self._steps, self._at = [first], 0

    def add(self, value: Any, merge: bool = False) -> None:
        """Make `value` the present one. With `merge`, it takes the place of the last."""
        if value in self._steps:
            self._at = self._steps.index(value)
        else:
            self._steps = [*self._steps[: self._at + (not merge)], value][-LONGEST - 1 :]
            self._at = len(self._steps) - 1

    def has(self, by: int) -> bool:
        """Whether there is a value so many steps on."""
        return 0 <= self._at + by < len(self._steps)

    def step(self, by: int, start: Any = None) -> Any:
        """The value `by` steps on from `start`, or from the present one."""
        by += self._steps.index(start) - self._at if start in self._steps else 0
        if not self.has(by):
            raise LinehuntError(f"there is nothing to {'undo' if by < 0 else 'redo'}")
        return self._steps[self._at + by]
