"""A Matplotlib figure as a widget that fills its box and redraws quickly.

The kernel draws each picture and sends it to plot.js, which reports the box's size and the mouse.
"""

import io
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
from ..state.store import LOCK

WIDTH = 900  # pixels, until a browser says otherwise
LAPTOP = 1366  # pixels; in a wider window the plots grow taller too
TALLEST = 1.4  # times a plot's height on a laptop
DPI = 96
WHOLE = (0.0, 1.0)  # of an axis or a plot, as shares of it


def asset(name: str) -> str:
    """A script or a style sheet of this package."""
    return resources.files(__package__).joinpath(name).read_text("utf-8")


class Plot(anywidget.AnyWidget):
    """A figure whose curves are redrawn over a stored picture of its ticks, labels and legends.

    Those take most of a draw, and seldom change while a slider moves. The mouse comes as
    Matplotlib's own events. Its owner sets `on_resize` to plot afresh, and `hover_text` to name
    what is under the pointer. `data_axes` are the Axes whose curves change.
    """

    _esm = asset("plot.js")

    def __init__(self, height: int) -> None:
        tall = f"clamp({height}px, {100 * height / LAPTOP:.1f}vw, {TALLEST * height:.0f}px)"
        super().__init__(layout={"height": tall})
        self.add_class("lh-plot")
        self.figure = Figure((WIDTH / DPI, height / DPI), DPI, facecolor="white")
        self.figure.set_layout_engine("none")
        self.canvas = FigureCanvasAgg(self.figure)
        self.data_axes: list[Axes] = []
        self.on_resize: Callable[[], None] = self.paint
        self.hover_text: Callable[[MouseEvent], str] = lambda event: ""
        self._cells: dict[Axes, tuple[np.ndarray, np.ndarray]] = {}
        self._has_browser = False
        self._backdrop: Any = None
        self._backdrop_basis: list | None = None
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
        self.data_axes.append(ax)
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
                # The hundredth of a pixel keeps Matplotlib from rounding the size down.
                self.figure.set_size_inches(np.add(message["size"], 0.01) / self.figure.dpi)
                self._arrange()
                self._has_browser = True
                self.on_resize()
            elif message["type"] == "hover":
                event = self._mouse("motion_notify_event", message["at"])
                self.send({"type": "tip", "text": self.hover_text(event) if event.inaxes else ""})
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
        for ax in self.data_axes:
            ax.containers.clear()

    def paint(self) -> None:
        """Send the picture to the browser, if there is one."""
        if self._has_browser:
            stream = io.BytesIO()
            self.draw().save(stream, "png", compress_level=1)
            self.send({"type": "picture"}, [stream.getvalue()])

    def draw(self) -> Image.Image:
        """The picture."""
        canvas = self.canvas
        marks = self._marks()
        basis = self._what_the_backdrop_shows()
        if basis == self._backdrop_basis:
            canvas.restore_region(self._backdrop)
        else:
            for mark in marks:
                mark.set_visible(False)
            canvas.draw()
            for mark in marks:
                mark.set_visible(True)
            self._backdrop = canvas.copy_from_bbox(self.figure.bbox)
            self._backdrop_basis = basis
        for mark in sorted(marks, key=lambda mark: mark.zorder):
            mark.draw(canvas.get_renderer())
        for ax in self.data_axes:
            if ax.images:  # an image covers the frame
                for spine in ax.spines.values():
                    spine.draw(canvas.get_renderer())
        return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

    def _marks(self) -> list:
        marks: list = []
        for ax in self.data_axes:
            marks += [*ax.lines, *ax.collections, *ax.images, *ax.patches, *ax.texts]
        return marks

    def _what_the_backdrop_shows(self) -> list:
        key: list = [self.figure.bbox.bounds]
        for ax in self.figure.axes:
            key += [ax.axis(), ax.get_title("left"), ax.get_legend()]
            key += [(axis.get_label_text(), axis.get_scale()) for axis in (ax.xaxis, ax.yaxis)]
        return key
