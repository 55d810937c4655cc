"""A Matplotlib figure as a widget that fills its box and redraws quickly."""

import io
import threading
from collections.abc import Callable
from importlib import resources
from typing import Any

import anywidget
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import MouseEvent
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from ...plots.style import FAINT, INK, SMALL, Range

LOCK = threading.RLock()
"""Held to touch widgets or figures: JupyterLab runs cells and controls on different threads."""

WIDTH = 900  # pixels, until a browser says otherwise
LAPTOP = 1366  # pixels; in a wider window the plots grow taller too
DPI = 96
WHOLE = (0.0, 1.0)


def asset(name: str) -> str:
    """A script or a style sheet of this package."""
    return resources.files(__package__).joinpath(name).read_text("utf-8")


class Plot(anywidget.AnyWidget):
    """A figure whose curves are redrawn over a stored picture of its ticks, labels and legends.

    Those take most of a draw, and seldom change while a slider moves. The mouse comes as
    Matplotlib's own events. `resized` is to plot afresh, and `tell` gives the text for a hover.
    """

    _esm = asset("plot.js")

    def __init__(self, height: int) -> None:
        tall = f"clamp({height}px, {100 * height / LAPTOP:.1f}vw, {1.4 * height:.0f}px)"
        super().__init__(layout={"height": tall})
        self.add_class("lh-plot")
        self.figure = Figure((WIDTH / DPI, height / DPI), DPI, facecolor="white")
        self.figure.set_layout_engine("none")
        self.canvas = FigureCanvasAgg(self.figure)
        self.live: list[Axes] = []
        self.resized: Callable[[], None] = self.paint
        self.tell: Callable[[MouseEvent], str] = lambda event: ""
        self._cells: dict[Axes, tuple[np.ndarray, np.ndarray]] = {}
        self._watched = False
        self._backdrop: tuple[Any, Any] = (None, None)
        self.on_msg(lambda _, message, __: self.received(message))

    def axes(self, x: Range = WHOLE, y: Range = WHOLE, **margins: int) -> Axes:
        """Add Axes where `place` says. A layout engine would double a draw's cost."""
        ax = self.figure.add_axes(Axes(self.figure, (0, 0, 1, 1)))
        self.place(ax, x, y, **margins)
        # Set here, not left to rcParams: the margins are fixed and the ground is white.
        ax.set(facecolor="white", axisbelow=True)
        ax.grid(color=FAINT, linewidth=0.5)
        ax.tick_params(labelsize=SMALL, colors=INK, length=3)
        ax.spines[:].set_color("#777777")
        for axis in (ax.xaxis, ax.yaxis):
            axis.label.set(fontsize=SMALL + 0.5, color=INK)
        self.live.append(ax)
        return ax

    def place(
        self,
        ax: Axes,
        x: Range = WHOLE,
        y: Range = WHOLE,
        left: int = 78,
        right: int = 16,
        top: int = 24,
        bottom: int = 42,
    ) -> None:
        """Give `ax` a cell, in shares of the plot from its top left, less margins in pixels."""
        corners = np.array([(x[0], 1 - y[1]), (x[1], 1 - y[0])])
        self._cells[ax] = corners, np.array([(left, bottom), (-right, -top)])
        self._arrange()

    def _arrange(self) -> None:
        pixels = self.figure.get_size_inches() * DPI
        for ax in self.figure.axes:
            corners, margins = self._cells[ax]
            low, high = corners + margins / pixels
            ax.set_position(Bbox([low, np.maximum(high, low + 1 / pixels)]))

    def received(self, message: dict[str, Any]) -> None:
        """Act on what plot.js reports."""
        with LOCK:
            if message["type"] == "size":
                self.figure.set_dpi(DPI * message["ratio"])
                self.figure.set_size_inches(np.add(message["size"], 0.01) / self.figure.dpi)
                self._arrange()
                self._watched = True
                self.resized()
            elif message["type"] == "hover":
                event = self._mouse("motion_notify_event", message["at"])
                self.send({"type": "tip", "text": self.tell(event) if event.inaxes else ""})
            elif message["type"] == "wheel":
                self._mouse("scroll_event", message["at"], step=message["step"])
            else:
                self._mouse("button_press_event", message["at"], button=message["button"])
                self._mouse("button_release_event", message["to"], button=message["button"])

    def _mouse(self, name: str, at: Range, **details: Any) -> MouseEvent:
        x, y = self.figure.transFigure.transform((at[0], 1 - at[1]))
        event = MouseEvent(name, self.canvas, x, y, **details)
        self.canvas.callbacks.process(name, event)
        return event

    def wipe(self) -> None:
        """Remove what was plotted. Unlike `Axes.clear`, this keeps the costly ticks."""
        for mark in self._marks():
            mark.remove()

    def paint(self) -> None:
        """Send the picture to the browser, if there is one."""
        if self._watched:
            stream = io.BytesIO()
            self.draw().save(stream, "png", compress_level=1)
            self.send({"type": "picture"}, [stream.getvalue()])

    def draw(self) -> Image.Image:
        """The picture."""
        canvas, marks, key = self.canvas, self._marks(), self._backdrop_key()
        if key == self._backdrop[0]:
            canvas.restore_region(self._backdrop[1])
        else:
            for mark in marks:
                mark.set_visible(False)
            canvas.draw()
            for mark in marks:
                mark.set_visible(True)
            self._backdrop = key, canvas.copy_from_bbox(self.figure.bbox)
        for mark in sorted(marks, key=lambda mark: mark.zorder):
            mark.draw(canvas.get_renderer())
        for ax in self.live:
            for spine in ax.spines.values() if ax.images else ():  # an image covers them
                spine.draw(canvas.get_renderer())
        return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

    def _marks(self) -> list:
        groups = [(a.lines, a.collections, a.images, a.patches, a.texts) for a in self.live]
        return [mark for group in groups for marks in group for mark in marks]

    def _backdrop_key(self) -> list:
        key: list = [self.figure.bbox.bounds]
        for ax in self.figure.axes:
            key += [ax.axis(), ax.get_title("left"), ax.get_legend()]
            key += [(axis.get_label_text(), axis.get_scale()) for axis in (ax.xaxis, ax.yaxis)]
        return key
