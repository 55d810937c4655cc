"""A slider of real numbers that Python can move without the browser moving it back."""

from collections.abc import Callable

import ipywidgets as widgets

from ...plots.style import Range
from .controls import close_all, row, slider

SNAP = 0.51  # of a step; a smaller change is the browser's rounding, not the user's move


class Dial:
    """A place for a slider, which is made anew whenever Python moves it or its ends.

    The browser snaps each value that it is sent to the slider's steps, and reports that as a move.
    A report that came after Python's next value would undo it; a closed slider's is dropped.
    """

    slider: widgets.FloatSlider

    def __init__(
        self, name: str, label: str, width: int, step: float, moved: Callable[[float], None]
    ) -> None:
        self.box = row().add_class(f"lh-{name}-control")
        self._label, self._width, self._step, self._moved = label, width, step, moved
        self._ends: Range | None = None

    def place(self, value: float, ends: Range) -> None:
        """Show `value` between `ends`, which widen if they must."""
        if ends == self._ends and abs(value - self.slider.value) < SNAP * self._step:
            return
        self._ends, old = ends, self.box.children
        value = round(round(value / self._step) * self._step, 9)
        self.slider = slider(
            widgets.FloatSlider,
            self._label,
            self._width,
            value=value,
            min=min(ends[0], value),
            max=max(ends[1], value),
            step=self._step,
            readout_format=f".{len(str(self._step).partition('.')[2])}f",
        )
        self.slider.observe(self._changed, "value")
        self.box.children = [self.slider]
        for widget in old:
            close_all(widget)

    def _changed(self, change: dict) -> None:
        if abs(change["new"] - change["old"]) >= SNAP * self._step:
            self._moved(change["new"])
