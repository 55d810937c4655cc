"""One self-contained web page about a cleaning."""

import base64
import io
from html import escape

from matplotlib.figure import Figure

from ..api.result import Result
from ..core.hunt.line import Line
from . import frequency, reference, style
from .transforms import both_spectra

CLOSE_UPS = 6  # the loudest removed lines; the table has the rest
COLUMNS = ("q", "Hz", "SNR", "Verdict", "Removed", "n_b", "Tone kept", "Known as", "Why")
PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>linehunt: {name}</title>
<style>
body {{ font: 15px/1.45 system-ui, sans-serif; color: #222; background: white;
       max-width: 1000px; margin: 2em auto; padding: 0 1em; }}
img {{ width: 100%; }}
table {{ border-collapse: collapse; font-size: 13px; }}
th, td {{ padding: 2px 8px; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top; }}
td:nth-child(-n+3), td:nth-child(6), td:nth-child(7) {{ text-align: right; }}
</style></head><body>
<h1>{name}</h1>
{body}
<p><small>Made by linehunt, after Sintes and Schutz, gr-qc/9903013.</small></p>
</body></html>
"""


def report_html(result: Result) -> str:
    """A page with the spectra before and after, the retention and the lines.

    It loads nothing from elsewhere and runs no script. The data are streamed, so a recording
    on disk is never held whole.
    """
    recording = result.recording
    chosen = ", ".join(f"{name}={value!r}" for name, value in result.settings.changed().items())
    facts = (
        f"{recording.duration:g} s at {recording.sample_rate:g} Hz from {recording.start:.15g}. "
        f"Settings: {chosen or 'the defaults'}."
    )
    parts = [f"<p>{escape(text)}</p>" for text in (result.summary, *result.notes, facts)]
    parts += _before_and_after(result)
    if result.reference is not None:
        kept, wander = _figure(2.4), _figure(2.4)
        frequency.retention(kept.subplots(), result)
        reference.supply(wander.subplots(), result)
        parts += [_section("Retention of a faint steady tone", kept), _section("Supply", wander)]
    if result.lines:
        rows = [_row("th", COLUMNS), *(_row("td", _cells(line)) for line in result.lines)]
        parts.append(f"<h2>Lines</h2><table>{''.join(rows)}</table>")
    if result.gaps:
        gaps = [(f"{gap.start:.3f}", f"{gap.end:.3f}", gap.reason) for gap in result.gaps]
        rows = [_row("th", ("From (s)", "To (s)", "Why")), *(_row("td", gap) for gap in gaps)]
        parts.append(f"<h2>Gaps, left as they are</h2><table>{''.join(rows)}</table>")
    return PAGE.format(name=escape(recording.name or "Line report"), body="\n".join(parts))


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
        for index, line in enumerate(sorted(loudest, key=lambda line: line.q)):
            ax = close.add_subplot(rows, 3, index + 1)
            frequency.draw_spectra(ax, result, made, style.around(result, line, 2), "both")
        sections.append(_section("The loudest lines removed", close))
    return sections


def _figure(height: float) -> Figure:
    return Figure((10, height), dpi=120, layout="constrained")


def _section(title: str, figure: Figure) -> str:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi="figure", metadata={"Software": None})
    source = "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()
    return f'<h2>{title}</h2><img alt="{title}" src="{source}">'


def _cells(line: Line) -> tuple[str, ...]:
    fit = ("yes", str(line.n_b), f"{line.worst_retention:.0%}") if line.removed else ("no", "", "")
    numbers = f"{line.q:.5f}", f"{line.frequency:.3f}", f"{line.snr:.1f}"
    return *numbers, line.kind, *fit, line.label or "", line.reason


def _row(tag: str, cells: tuple[str, ...]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"
