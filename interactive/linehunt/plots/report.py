"""Self-contained web pages about a hunt or a cleaning. They load nothing and run no script."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..cleaning.channels.results import Results
from ..cleaning.result import Result
from ..hunting.catalogue import Catalogue, Changes
from . import catalogue, coherence, frequency, reference, style
from .transforms import both_spectra

CLOSE_UPS = 6  # the loudest removed lines; the table has the rest
ACROSS = 70  # lines whose frequencies can be read along one strip of an overview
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


def report_html(
    found: Catalogue | Result | Results, changes: Changes | None = None, name: str = ""
) -> str:
    """A page with the spectra, the supply and the lines. `name` is that of the data's file.

    The data are streamed, so a recording on disk is never held whole.
    """
    if isinstance(found, Results):
        parts = [found._repr_html_()]
        parts += [_folded(channel, _about(result, None)) for channel, result in found.items()]
        return _page(name, parts)
    names = dict.fromkeys(filter(None, [name, found.recording.name]))
    return _page(": ".join(names), _about(found, changes))


def overview_html(
    said: Sequence[str], rows: Sequence[Sequence[str]], places: Sequence[str], snr: np.ndarray
) -> str:
    """A page on many files. `snr` has a row a file and a column for each of the `places`."""
    parts = _paragraphs(said[:1])
    if places:
        parts += [_section("Where each shows", _showings(places, snr))]
    return _page("Lines in many files", [*parts, *_paragraphs(said[1:]), _table(rows)])


def _about(found: Catalogue | Result, changes: Changes | None) -> list[str]:
    recording, listed = found.recording, found.catalogue if isinstance(found, Result) else found
    chosen = ", ".join(f"{name}={value!r}" for name, value in found.settings.changed().items())
    facts = (
        f"{recording.duration:g} s at {recording.sample_rate:g} Hz from {recording.start:.15g}. "
        f"Settings: {chosen or 'the defaults'}."
    )
    parts = _paragraphs([found.summary, facts])
    if isinstance(found, Result):
        parts += _before_and_after(found)
    else:
        upper, lower = (both := _figure(7)).subplots(2)
        catalogue(upper, found)
        catalogue(lower, found, (0, recording.sample_rate / 20))
        parts.append(_section("The spectrum, and its lowest tenth", both))
    if traced := {name for line in found.lines for name, _ in line.channels}:
        coherence((matches := _figure(min(1.6 + 0.2 * len(traced), 8))).subplots(), listed)
        parts.append(_section("Channels that carry the lines", matches))
    if found.reference is not None:
        reference.supply((wander := _figure(2.4)).subplots(), found)
        parts.append(_section("Supply", wander))
    if changes is not None:
        parts += ["<h2>What changed</h2>", changes._repr_html_()]
    parts += ["<h2>Lines</h2>", found._repr_html_()]
    if why := [(f"{x.frequency:.3f}", x.kind, x.reason) for x in found.lines]:
        parts.append(
            _folded("The reason for each verdict", [_table([("Hz", "kind", "why"), *why])])
        )
    if gaps := [(f"{gap.start:.3f}", f"{gap.end:.3f}", gap.reason) for gap in found.gaps]:
        parts += ["<h2>Gaps</h2>", _table([("from (s)", "to (s)", "why"), *gaps])]
    return parts


def _before_and_after(result: Result) -> list[str]:
    made, whole = both_spectra(result, "welch"), _figure(4.6)
    upper, lower = whole.subplots(2, height_ratios=(3, 1))
    frequency.draw_spectra(upper, result, made, None, "both")
    frequency.draw_ratio(lower, result, made, None, 1)
    style.label(upper, x="")
    style.label(lower, y="Ratio (dB)")
    sections = [_section("Before and after", whole)]
    loudest = sorted((n for n in result.lines if n.removed), key=lambda n: -n.snr)[:CLOSE_UPS]
    if loudest:
        rows = -(-len(loudest) // 3)
        close = _figure(2.4 * rows)
        for index, line in enumerate(sorted(loudest, key=lambda line: line.frequency)):
            ax = close.add_subplot(rows, 3, index + 1)
            frequency.draw_spectra(ax, result, made, style.around(result, line, 2), "both")
        sections.append(_section("The loudest lines removed", close))
        frequency.retention((kept := _figure(2.4)).subplots(), result)
        sections.append(_section("Retention of a faint steady tone", kept))
    return sections


def _showings(places: Sequence[str], snr: np.ndarray) -> Figure:
    """Files against lines, in as many strips as the lines' names need."""
    strips = np.array_split(np.arange(len(places)), min(-(-len(places) // ACROSS), 8))
    figure = _figure(len(strips) * min(1.3 + 0.2 * len(snr), 6))
    axes = figure.subplots(len(strips), squeeze=False)[:, 0]
    norm = LogNorm(max(np.nanmin(snr), 1), max(np.nanmax(snr), 10))
    for ax, strip in zip(axes, strips, strict=True):
        edges = np.arange(len(strip) + 1) - 0.5, np.arange(len(snr) + 1) + 0.5
        cells = ax.pcolormesh(*edges, snr[:, strip], norm=norm, cmap="viridis")
        named = range(0, len(strip), -(-len(strip) // ACROSS))
        ax.set_xticks(named, [places[strip[i]] for i in named], rotation=90, fontsize=8)
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.invert_yaxis()
        style.label(ax, "Frequency (Hz)" if ax is axes[-1] else None, "File")
    figure.colorbar(cells, ax=axes, label="Total SNR", pad=0.01, aspect=15 * len(strips))
    return figure


def _figure(height: float) -> Figure:
    return Figure((10, height), dpi=120, layout="constrained")


def _section(title: str, figure: Figure) -> str:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi="figure", metadata={"Software": None})
    source = "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()
    return f'<h2>{title}</h2><img alt="{title}" src="{source}">'


def _page(name: str, parts: Iterable[str]) -> str:
    return PAGE.format(name=escape(name or "Line report"), body="\n".join(parts))


def _paragraphs(texts: Iterable[str]) -> list[str]:
    return [f"<p>{escape(text)}</p>" for text in texts]


def _folded(title: str, parts: Iterable[str]) -> str:
    return f"<details><summary>{escape(title)}</summary>{''.join(parts)}</details>"


def _table(rows: Sequence[Sequence[str]]) -> str:
    """Rows of text, the headings first."""
    cells = (
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for at, row in enumerate(rows)
        for tag in ["td" if at else "th"]
    )
    return "<table>" + "".join(f"<tr>{row}</tr>\n" for row in cells) + "</table>"
