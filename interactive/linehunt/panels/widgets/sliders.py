"""Sliders that Python can move without the browser moving them back.

The browser snaps each value that it is sent to the slider's steps, and reports that as a move. A
report that came after Python's next value would undo it. A closed slider's report is dropped, so
each class here is a place for a slider, which is made anew whenever Python moves it.
"""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as widgets

from ...plots.style import Range
from .controls import close_all, row, slider

SNAP = 0.51  # of a step; a smaller change is the browser's rounding, not the user's move


class _SliderBox:
    """A `box` that holds the present `slider`. `moved` gets each value that the user gives it."""

    slider: Any

    def __init__(self, name: str, label: str, width: int, moved: Callable[[Any], None]) -> None:
        self.box = row().add_class(f"lh-{name}-control")
        self._label = label
        self._width = width
        self._moved = moved

    def _renew(self, kind: type, **options: Any) -> None:
        old = self.box.children
        self.slider = slider(kind, self._label, self._width, **options)
        self.slider.observe(self._changed, "value")
        self.box.children = [self.slider]
        for widget in old:
            close_all(widget)

    def _changed(self, change: dict) -> None:
        self._moved(change["new"])


class NumberSlider(_SliderBox):
    """A slider of real numbers, in steps of `step`."""

    def __init__(
        self, name: str, label: str, width: int, step: float, moved: Callable[[float], None]
    ) -> None:
        super().__init__(name, label, width, moved)
        self._step = step
        self._ends: Range | None = None

    def show(self, value: float, ends: Range) -> None:
        """Show `value` between `ends`, which widen if they must."""
        if ends == self._ends and abs(value - self.slider.value) < SNAP * self._step:
            return
        self._ends = ends
        value = round(round(value / self._step) * self._step, 9)
        decimals = len(str(self._step).partition(".")[2])
        self._renew(
            widgets.FloatSlider,
            value=value,
            min=min(ends[0], value),
            max=max(ends[1], value),
            step=self._step,
            readout_format=f".{decimals}f",
        )

    def _changed(self, change: dict) -> None:
        if abs(change["new"] - change["old"]) >= SNAP * self._step:
            self._moved(change["new"])


class LadderSlider(_SliderBox):
    """A slider of some whole numbers, which stand evenly spaced whatever their values."""

    _rungs: Sequence[int] = ()

    def show(self, value: int, rungs: Sequence[int]) -> None:
        """Show `value` among the `rungs`, which it joins if it must."""
        if rungs == self._rungs and value == self.slider.value:
            return
        self._rungs = rungs
        options = sorted({*rungs, value})
        self._renew(widgets.SelectionSlider, options=options, value=value, readout=False)
