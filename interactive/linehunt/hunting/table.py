"""Tables as text, as HTML and as a DataFrame. What stands in a line's cells is in `columns`."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from ..errors import LinehuntError
from ..wording import Message
from .columns import Column
from .line import Comb, Line

Rows = list[tuple[str, ...]]  # the headings first; the last column is free text

# The types of a DataFrame's columns in which some lines have no value.
SPARSE_TYPES = {
    "n_b": "Int64",
    "comb": "Int64",
    "tooth": "Int64",
    "left_db": "float64",
    "spacing": "float64",
    "offset": "float64",
}


def folded(lines: Iterable[Line]) -> list[Line | Comb]:
    """The lines, with each comb in place of its teeth. A removed tooth keeps its own row."""
    rows: list[Line | Comb] = []
    for line in lines:
        rows.append(line.comb if line.comb and not line.removed else line)
    return list(dict.fromkeys(rows))


def rows_of(entries: Iterable[Line | Comb], columns: Sequence[Column]) -> Rows:
    """A row for each line or comb, under the headings of those columns that are not empty."""
    headings = tuple(column.title for column in columns)
    cells = [tuple(column.text(entry) for column in columns) for entry in entries]
    return without_empty_columns([headings, *cells])


def without_empty_columns(rows: Rows) -> Rows:
    """A table without its empty columns. The last, which is free text, only loses its heading."""
    headings, *body = rows
    if not body:
        return []
    filled = [any(row[i] for row in body) for i in range(len(headings))]
    if not filled[-1]:
        headings = (*headings[:-1], "")
        filled[-1] = True
    kept = [i for i in range(len(headings)) if filled[i]]
    return [tuple(row[i] for i in kept) for row in (headings, *body)]


def data_frame(lines: Sequence[Line], columns: Sequence[Column]) -> Any:
    """A pandas DataFrame with a row for each line, unrounded."""
    try:
        import pandas
    except ImportError:
        raise LinehuntError("to_pandas needs pandas: pip install pandas") from None
    values = {column.name: [column.value(line) for line in lines] for column in columns}
    types = {name: dtype for name, dtype in SPARSE_TYPES.items() if name in values}
    return pandas.DataFrame(values).astype(types)


def text(summary: str, notes: Sequence[str], rows: Rows) -> Message:
    """A table for a terminal, with the summary and the notes below it."""
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    printed = []
    for *cells, free_text in rows:
        aligned = [cell.rjust(width) for cell, width in zip(cells, widths, strict=False)]
        printed.append("  ".join([*aligned, free_text]).rstrip())
    parts = []
    for line in (*printed, summary, *notes):
        parts += [line, "\n"]
    return Message(*parts[:-1])


def html_rows(rows: Sequence[Sequence[str]]) -> str:
    """An HTML table of text, the headings first."""
    made = []
    for number, row in enumerate(rows):
        tag = "td" if number else "th"
        cells = "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        made.append(f"<tr>{cells}</tr>")
    return f"<table>{''.join(made)}</table>"


def html(summary: str, notes: Sequence[str], rows: Rows) -> str:
    """A table for a notebook, with the summary above it and the notes below."""
    paragraphs = "".join(f"<p>{escape(note)}</p>" for note in notes)
    # The classes keep MathJax from reading a label's dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(summary)}</b></p>'
        f'<div style="max-height:22em;overflow:auto">{html_rows(rows)}</div>{paragraphs}</div>'
    )
