"""What a notebook shows and stores of a panel: the live widgets, and a picture of them."""

import base64
import io
import textwrap
from typing import Any

import ipywidgets as widgets
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .canvas import DPI

LIVE = "application/vnd.jupyter.widget-view+json"
OLD_WIDGETS = widgets.__version__.startswith("7.")  # as in Colab, which cannot draw the controls


class Shown:
    """Something whose bundle goes into a notebook as two outputs.

    An export keeps one form of each output, and prefers a widget that it cannot draw. So the
    picture has an output of its own, which style.css hides while the widgets are alive.
    """

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        raise NotImplementedError

    def _ipython_display_(self) -> None:
        stored = self._repr_mimebundle_()
        if LIVE in stored:
            display({LIVE: stored.pop(LIVE)}, raw=True)
        elif OLD_WIDGETS:
            print("The controls need ipywidgets 8. Use bench.update(...), and show it again.")
        display(stored, raw=True)


def bundle(box: widgets.Widget, text: str, png: bytes) -> dict[str, Any]:
    """The live `box`, and a `text` and a picture to store."""
    live = {} if OLD_WIDGETS else box._repr_mimebundle_()
    return {**live, "text/plain": text, "image/png": base64.b64encode(png).decode()}


def written(text: str) -> Image.Image:
    """A picture of a few sentences."""
    lines = [line for part in text.splitlines() for line in textwrap.wrap(part, 125)]
    figure = Figure((9, 0.2 * len(lines) + 0.2), DPI, facecolor="white")
    figure.text(0.02, 0.5, "\n".join(lines), size=9, c="k", va="center", parse_math=False)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    return Image.frombytes("RGBA", size, pixels)


def stacked(images: list[Image.Image]) -> bytes:
    """Pictures one above another, as a small PNG."""
    size = max(image.width for image in images), sum(image.height for image in images)
    whole, top, stream = Image.new("RGB", size, "white"), 0, io.BytesIO()
    for image in images:
        whole.paste(image, (0, top))
        top += image.height
    whole.quantize(method=Image.Quantize.MAXCOVERAGE).save(stream, "png")
    return stream.getvalue()
