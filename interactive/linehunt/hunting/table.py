"""Tables of lines, as text and as HTML."""

import math
from collections.abc import Mapping, Sequence
from html import escape

from .line import Comb, Line

Rows = list[tuple[str, ...]]  # the headings first; the last column is free text
FIELDS = (
    "frequency", "q", "kind", "total_snr", "snr", "amplitude", "width", "drift", "persistence",
    "first_seen", "last_seen", "removed", "n_b", "label", "reason",
)  # fmt: skip
COUNTS = ("n_b", "comb", "tooth")  # the columns of whole numbers that may be missing


def _q(line: Line) -> str:
    return "" if math.isnan(line.q) else f"{line.q:.5f}"


def _filled(rows: Rows) -> Rows:
    """A table without its empty columns, but for the last."""
    kept = [i for i in range(len(rows[0]) - 1) if any(row[i] for row in rows[1:])]
    last = rows[0][-1] * any(row[-1] for row in rows[1:])
    rows = [(*rows[0][:-1], last), *rows[1:]]
    return [(*(row[i] for i in kept), row[-1]) for row in rows] if kept else []


def _folded(lines: Sequence[Line]) -> list[Line | Comb]:
    """The lines, with each comb in place of its first tooth. A removed tooth keeps its row."""
    return list(dict.fromkeys(x.comb if x.comb and not x.removed else x for x in lines))


def teeth(comb: Comb) -> str:
    """A comb in a few words."""
    spacing, offset = f"{comb.spacing:.7g}", f"{comb.offset:.5g}"
    places = (
        f"q = {offset} + n × {spacing}"
        if comb.frame == "supply"
        else f"{offset} + n × {spacing} Hz"
    )
    return f"{len(comb.lines)} teeth at {places}"


def _labels(comb: Comb) -> str:
    labels = dict.fromkeys(line.label for line in comb.lines if line.label)
    return "; ".join([teeth(comb), *list(labels)[:2]])


def _spanned(comb: Comb) -> str:
    return f"{comb.lines[0].frequency:.1f}–{comb.lines[-1].frequency:.1f}"


def of_result(lines: Sequence[Line]) -> Rows:
    """The removed lines, and then the others."""
    rows: Rows = [
        ("q", "Hz", "SNR", "kind", "removed", "n_b", "left dB", "worst retention", "label")
    ]
    for x in _folded(sorted(lines, key=lambda line: not line.removed)):
        if isinstance(x, Comb):
            rows.append(("", _spanned(x), f"{x.snr:.1f}", "comb", "no", "", "", "", _labels(x)))
            continue
        done = (
            ("yes", str(x.n_b), f"{x.left_db:+.1f}", f"{x.worst_retention:.0%}")
            if x.removed
            else ("no", "", "", "")
        )
        rows.append((_q(x), f"{x.frequency:.3f}", f"{x.snr:.1f}", x.kind, *done, x.label))
    return _filled(rows)


def of_catalogue(lines: Sequence[Line], related: Mapping[Line, str]) -> Rows:
    names = (
        "Hz",
        "q",
        "total SNR",
        "kind",
        "amplitude",
        "width",
        "drift",
        "on",
        "related",
        "traced to",
        "label",
    )
    rows: Rows = [names]
    for x in _folded(lines):
        if isinstance(x, Comb):
            rows.append((_spanned(x), "", f"{x.snr:.1f}", "comb", *[""] * 6, _labels(x)))
            continue
        rows.append(
            (
                f"{x.frequency:.4f}",
                _q(x),
                f"{x.total_snr:.1f}",
                x.kind,
                f"{x.amplitude:.3g}",
                f"{x.width:.2g}",
                f"{x.drift:.2g}",
                f"{x.persistence:.0%}",
                related.get(x, ""),
                ", ".join(name for name, _ in x.channels[:2]),
                x.label,
            )
        )
    return _filled(rows)


def of_changes(named: Mapping[str, Sequence[Line]], earlier: Mapping[Line, Line]) -> Rows:
    """The `named` groups of lines, beside what they were."""
    rows: Rows = [("change", "Hz", "was", "amplitude", "was", "total SNR", "kind", "label")]
    for change, lines in named.items():
        whole = {x.comb for x in lines if x.comb and set(x.comb.lines) <= set(lines)}
        for x in dict.fromkeys(x.comb if x.comb and x.comb in whole else x for x in lines):
            if isinstance(x, Comb):
                rows.append((change, _spanned(x), "", "", "", f"{x.snr:.1f}", "comb", _labels(x)))
                continue
            was = earlier.get(x)
            hz, size = (f"{was.frequency:.4f}", f"{was.amplitude:.3g}") if was else ("", "")
            measured = f"{x.frequency:.4f}", hz, f"{x.amplitude:.3g}", size, f"{x.total_snr:.1f}"
            rows.append((change, *measured, x.kind, x.label))
    return _filled(rows)


def columns(
    lines: Sequence[Line], combs: Sequence[Comb], related: Mapping[Line, str]
) -> dict[str, list]:
    """All that is known of the lines, unrounded, by column."""
    return {name: [getattr(x, name) for x in lines] for name in FIELDS} | {
        "low": [x.band[0] for x in lines],
        "high": [x.band[1] for x in lines],
        "left_db": [math.nan if x.left_db is None else x.left_db for x in lines],
        "comb": [x.comb and combs.index(x.comb) for x in lines],
        "tooth": [x.comb and x.comb.teeth[x.comb.lines.index(x)] for x in lines],
        "spacing": [x.comb.spacing if x.comb else math.nan for x in lines],
        "offset": [x.comb.offset if x.comb else math.nan for x in lines],
        "frame": [x.comb.frame if x.comb else "" for x in lines],
        "related": [related.get(x, "") for x in lines],
        "channels": [", ".join(name for name, _ in x.channels) for x in lines],
    }


def text(summary: str, notes: Sequence[str], rows: Rows) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][:-1]
    table = ["  ".join(map(str.rjust, row, [*widths, 0])).rstrip() for row in rows]
    return "\n".join([*table, summary, *notes])


def html(summary: str, notes: Sequence[str], rows: Rows) -> str:
    table = "".join(
        f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in row)}</tr>"
        for i, row in enumerate(rows)
        for tag in ["td" if i else "th"]
    )
    # The classes keep MathJax from reading a label's dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(summary)}</b></p>'
        f'<div style="max-height:22em;overflow:auto"><table>{table}</table></div>'
        f"{''.join(f'<p>{escape(note)}</p>' for note in notes)}</div>"
    )
