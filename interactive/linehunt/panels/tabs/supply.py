"""The Supply panel: the supply's frequency, and the harmonics that it was measured from."""

import ipywidgets as widgets

from ...core.reference import Harmonic
from ...plots import reference, style
from ..state.frame import Frame
from ..widgets import controls
from ..widgets.canvas import Plot
from .panel import Panel

HEADER = f"{'k':>4} {'SNR':>8} {'weight':>7} {'agreement':>10}  part in the reference"


class Supply(Panel):
    """The reference M(t), step by step (the paper's section IV)."""

    name, title, needs = "supply", "Supply", "mains"

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(370)
        self.axes = [
            self.plot.axes(y=(0, 1 / 2), top=10),
            self.plot.axes((0, 1 / 2), (1 / 2, 1)),
            self.plot.axes((1 / 2, 1), (1 / 2, 1)),
        ]
        self.table = widgets.Select(rows=6).add_class("lh-table")
        self.on(self.table, lambda k: self.state.request(harmonic=k))
        return [
            self.plot,
            controls.row(
                self.stretch_picker(),
                controls.button("Top four by weight", lambda: self.state.request(harmonic=None)),
                controls.note("Select a harmonic to see its own estimate of the supply's phase."),
            ),
            widgets.HTML(f"<pre>{HEADER}</pre>").add_class("lh-header"),
            self.table,
        ]

    def prepare(self, frame: Frame) -> tuple[Harmonic, ...]:
        return style.reference_of(frame.result).harmonics(frame.stretch)

    def draw(self, frame: Frame) -> None:
        stretch, k = frame.stretch, frame.view.harmonic
        reference.supply(self.axes[0], frame.result)
        reference.weights(self.axes[1], frame.result, stretch)
        reference.estimates(self.axes[2], frame.result, None if k is None else [k], stretch)

    def sync(self, frame: Frame) -> None:
        rows = [(_row(harmonic), harmonic.k) for harmonic in self.prepare(frame)]
        controls.offer(self.table, rows, self.state.value("harmonic"))


def _row(h: Harmonic) -> str:
    part = "used" if h.used else f"left out: {h.reason}"
    return f"{h.k:4d} {h.snr:8.1f} {h.weight:7.1%} {h.agreement:10.0%}  {part}"
