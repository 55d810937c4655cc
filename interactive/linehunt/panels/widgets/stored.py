"""What a notebook shows and stores of a panel: the live widgets, and a picture of them.

Widgets die with their kernel, so a saved notebook needs a picture too. An export keeps one form of
each output, and prefers a widget that it cannot draw. So a panel goes into three outputs:

1. the widgets;
2. a style sheet, which hides the widgets while they are dead, and the picture while they live;
3. the picture, which is drawn again whenever the user pauses after a change.
"""

import asyncio
import base64
import io
import textwrap
from typing import Any

import ipywidgets as widgets
from IPython.display import DisplayHandle, display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..state.background import running_loop
from ..state.store import LOCK, State
from .canvas import DPI, asset
from .page import Page

LIVE = "application/vnd.jupyter.widget-view+json"
OLD_WIDGETS = widgets.__version__.startswith("7.")  # as in Colab, which cannot draw the controls
PAUSE = 1.0  # seconds without a change, after which the picture is drawn again
LINE_LENGTH = 125  # characters of the text in a picture
LINE_HEIGHT = 0.2  # inches


class Displayed:
    """A workbench or a panel, as the last line of a cell."""

    def __init__(self, state: State) -> None:
        self._displayed_state = state
        self._outputs: list[DisplayHandle] = []
        self._in_browser = False
        self._redraw: asyncio.TimerHandle | None = None

    def _live_box(self) -> widgets.Widget:
        """The widgets to show."""
        raise NotImplementedError

    def _picture(self, wait: bool) -> bytes:
        """A PNG of what is on screen. With `wait`, slow parts are given time to arrive."""
        raise NotImplementedError

    def _page(self) -> Page:
        """The widget that `_live_box` must hold."""

        def shown() -> None:
            self._in_browser = True
            self._picture_outdated()

        self._displayed_state.listeners.append(self._picture_outdated)
        return Page(self._displayed_state, shown)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if self._displayed_state.closed:
            return {"text/plain": "<linehunt workbench: closed>"}
        box = self._live_box()
        live = {} if OLD_WIDGETS else box._repr_mimebundle_()
        return live | self._stored(wait=True)

    def _ipython_display_(self) -> None:
        bundle = self._repr_mimebundle_()
        if LIVE in bundle:
            display({LIVE: bundle.pop(LIVE)}, raw=True)
            style = f'<style>{asset("stored.css")}</style><span class="lh-stored"></span>'
            display({"text/html": style}, raw=True)
        elif OLD_WIDGETS:
            print("The controls need ipywidgets 8. Use bench.update(...), and show it again.")
        self._outputs.append(display(bundle, raw=True, display_id=True))

    def _stored(self, wait: bool) -> dict[str, str]:
        with LOCK:
            png = self._picture(wait)
        return {"text/plain": repr(self), "image/png": base64.b64encode(png).decode()}

    def _picture_outdated(self) -> None:
        # Where a notebook is run with no browser, each cell keeps the picture of its own time.
        loop = running_loop()
        if loop is None or not self._in_browser or not self._outputs:
            return
        if self._redraw:
            self._redraw.cancel()
        self._redraw = loop.call_later(PAUSE, self._store_again)

    def _store_again(self) -> None:
        with LOCK:
            if self._displayed_state.closed:
                return
            if self._displayed_state.busy:
                self._picture_outdated()
                return
            bundle = self._stored(wait=False)
            for output in self._outputs:
                output.update(bundle, raw=True)


def text_image(text: str) -> Image.Image:
    """A picture of a few sentences."""
    lines = [line for part in text.splitlines() for line in textwrap.wrap(part, LINE_LENGTH)]
    figure = Figure((9, LINE_HEIGHT * (len(lines) + 1)), DPI, facecolor="white")
    figure.text(0.02, 0.5, "\n".join(lines), size=9, c="k", va="center", parse_math=False)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    return Image.frombytes("RGBA", size, pixels)


def stacked(images: list[Image.Image]) -> bytes:
    """Pictures one above another, as a small PNG."""
    width = max(image.width for image in images)
    height = sum(image.height for image in images)
    whole = Image.new("RGB", (width, height), "white")
    top = 0
    for image in images:
        whole.paste(image, (0, top))
        top += image.height
    stream = io.BytesIO()
    whole.quantize(method=Image.Quantize.MAXCOVERAGE).save(stream, "png")
    return stream.getvalue()
