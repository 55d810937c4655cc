"""The parts of a self-contained web page, of which the reports are made. Text stays text."""

import base64
import io
from collections.abc import Iterable
from html import escape

from matplotlib.figure import Figure

WIDTH_INCHES = 10
DOTS_AN_INCH = 120
PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>linehunt: {name}</title>
<style>
body {{ font: 15px/1.45 system-ui, sans-serif; color: #222; background: white;
       max-width: 1000px; margin: 2em auto; padding: 0 1em; }}
img {{ width: 100%; }}
table {{ border-collapse: collapse; font-size: 13px; }}
th, td {{ padding: 2px 8px; border-bottom: 1px solid #ddd; text-align: right;
         vertical-align: top; white-space: nowrap; }}
th:last-child, td:last-child {{ text-align: left; white-space: normal; }}
div {{ max-height: none !important; }}
summary {{ cursor: pointer; margin: 0.5em 0; }}
</style></head><body>
<h1>{name}</h1>
{body}
<p><small>Made by linehunt, after Sintes and Schutz, gr-qc/9903013.</small></p>
</body></html>
"""


def whole_page(title: str, parts: Iterable[str]) -> str:
    """A page with some parts, which are HTML."""
    return PAGE.format(name=escape(title or "Line report"), body="\n".join(parts))


def figure(height: float) -> Figure:
    """An empty figure as wide as the page, and so many inches high."""
    return Figure((WIDTH_INCHES, height), dpi=DOTS_AN_INCH, layout="constrained")


def section(title: str, drawn: Figure) -> str:
    """A heading, and a figure as a picture that is stored in the page itself."""
    stream = io.BytesIO()
    drawn.savefig(stream, format="png", dpi="figure", metadata={"Software": None})
    source = "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()
    return f'<h2>{escape(title)}</h2><img alt="{escape(title)}" src="{source}">'


def paragraphs(texts: Iterable[str]) -> list[str]:
    """A paragraph for each text."""
    return [f"<p>{escape(text)}</p>" for text in texts]


def folded(title: str, parts: Iterable[str]) -> str:
    """Some parts, which are HTML, behind a title that opens on a click."""
    return f"<details><summary>{escape(title)}</summary>{''.join(parts)}</details>"
