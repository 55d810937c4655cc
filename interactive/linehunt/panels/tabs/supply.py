"""The Supply tab: the supply's frequency, and the harmonics that it was measured from."""

import ipywidgets as widgets

from ...core.reference import Harmonic
from ...plots import reference, style
from ..state.frame import Frame
from ..widgets import controls
from ..widgets.canvas import Plot
from .panel import Panel
from .pickers import stretch_picker

NO_SUPPLY = (
    "No supply was found, so this panel has nothing to show. If the supply is not near 50 or "
    "60 Hz, give its frequency under Open. If you recorded its voltage, choose that there as the "
    "witness."
)
HEADER = f"{'k':>4} {'SNR':>8} {'weight':>7} {'agreement':>10}  part in the reference"


class Supply(Panel[Frame]):
    """The reference M(t), step by step (the paper's section IV)."""

    name = "supply"
    title = "Supply"

    def why_empty(self, frame: Frame) -> str:
        return "" if frame.result.reference else NO_SUPPLY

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
                stretch_picker(self),
                controls.button("Top four by weight", lambda: self.state.request(harmonic=None)),
                controls.note("Select a harmonic to see its own estimate of the supply's phase."),
            ),
            widgets.HTML(f"<pre>{HEADER}</pre>").add_class("lh-header"),
            self.table,
        ]

    def prepare(self, frame: Frame) -> tuple[Harmonic, ...]:
        return style.reference_of(frame.result).harmonics(frame.stretch)

    def draw(self, frame: Frame) -> None:
        shown = None if frame.view.harmonic is None else [frame.view.harmonic]
        reference.supply(self.axes[0], frame.result)
        reference.weights(self.axes[1], frame.result, frame.stretch)
        reference.estimates(self.axes[2], frame.result, shown, frame.stretch)

    def sync(self, frame: Frame) -> None:
        rows = [(_row(harmonic), harmonic.k) for harmonic in self.prepare(frame)]
        controls.set_menu(self.table, rows, self.state.value("harmonic"))


def _row(harmonic: Harmonic) -> str:
    part = "used" if harmonic.used else f"left out: {harmonic.reason}"
    figures = f"{harmonic.snr:8.1f} {harmonic.weight:7.1%} {harmonic.agreement:10.0%}"
    return f"{harmonic.k:4d} {figures}  {part}"
