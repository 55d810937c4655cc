"""The Drift tab: q(t) and SNR(t) of the selected line through a long record."""

import ipywidgets as widgets
import numpy as np

from ...plots import hunting, style
from ...settings import Settings
from ..state.frame import Frame
from ..widgets import controls
from ..widgets.canvas import Plot
from ..widgets.parsing import read_number
from .panel import NO_LINES, Panel
from .pickers import line_picker


class Drift(Panel[Frame]):
    """Tracking from stretch to stretch (the paper's section V, "Frequency drift")."""

    name = "drift"
    title = "Drift"

    def why_empty(self, frame: Frame) -> str:
        return "" if frame.line else NO_LINES

    def build(self) -> list[widgets.Widget]:
        self.plot = Plot(380)
        self.axes = [self.plot.axes(y=(0, 0.47), bottom=6), self.plot.axes(y=(0.47, 1), top=24)]
        self.axes[0].tick_params(labelbottom=False)
        self.advice = controls.note()
        self.track = controls.check("Track q", "Off: the paper's first attempt, with a constant q")
        stretch = controls.entry("Stretch (blocks)", 180)
        return [
            controls.row(
                line_picker(self),
                self.tie("track", self.track),
                self.tie("stretch", stretch, _read_blocks, str),
            ),
            self.plot,
            self.advice,
        ]

    def draw(self, frame: Frame) -> None:
        assert frame.line is not None
        if frame.result.reference and len(frame.result.stretches) > 1:
            hunting.track_q(self.axes[0], frame.result, frame.line)
        else:
            hunting.draw_course(self.axes[0], frame.result, frame.line)
        hunting.track_snr(self.axes[1], frame.result, frame.line)
        style.label(self.axes[0], x="")

    def sync(self, frame: Frame) -> None:
        result = frame.result
        if len(result.stretches) < 2:
            text = "The record is one stretch. A shorter stretch shows how q and the SNR change."
        else:
            longest = np.ptp(result.stretches, axis=1).max()
            text = (
                f"{len(result.stretches)} stretches of up to {longest:.0f} s. "
                "Open points are stretches where the line is left in."
            )
        if result.best_stretch is not None:
            text += f" The measured drift suggests stretches of {result.best_stretch:.0f} blocks."
        if result.gaps:
            lost = sum(gap.end - gap.start for gap in result.gaps)
            text += f" Hatched: {lost:.3g} s of gaps."
        self.advice.value = text
        controls.show_if(self.track, result.reference)


def _read_blocks(text: str) -> float:
    blocks = read_number(text)
    return Settings.stretch if blocks is None else blocks
