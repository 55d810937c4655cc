"""The numbers in a text table's lines, once `layout` has told how they are laid out."""

import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from ..errors import LinehuntError
from ..inputs.stamps import parse_stamp
from ..wording import count
from .layout import Layout, TableColumn, is_row
from .text import Dialect

ANY_DATE = re.compile(r"\d{1,4}([./-])\w{1,3}\1\d{1,4}|(\w{1,9}[.,]? ){2}\d{4}\b")
MOST_EMPTY = 0.25  # of the lines; with more, the file is double-spaced and they stand for nothing


def parse_blocks(
    blocks: Iterable[list[str]], layout: Layout, wanted: list[TableColumn]
) -> Iterator[np.ndarray]:
    """The wanted columns of each block of lines, as the rows of an array."""
    lines_done = layout.first
    for lines in blocks:
        table = _parse_quickly(lines, layout.dialect)
        if table is not None and table.shape[1] == layout.width:
            yield table.T[[column.position for column in wanted]]
        else:
            rows = [
                _parse_line(line, line_number, layout, wanted)
                for line_number, line in enumerate(lines, lines_done + 1)
                if is_row(line)
            ]
            if rows:
                yield np.array(rows).T
        lines_done += len(lines)


def _parse_quickly(lines: list[str], dialect: Dialect) -> np.ndarray | None:
    """The lines as a table, if they hold nothing but plain numbers."""
    if not any(map(is_row, lines)) or dialect.decimal == dialect.separator:
        return None
    if dialect.decimal == ",":  # a point would mark thousands, and is made to fail
        lines = [line.replace(".", "x").replace(",", ".") for line in lines]
    try:
        return np.loadtxt(lines, delimiter=dialect.separator, comments=None, ndmin=2)
    except ValueError:
        return None


def _parse_line(
    line: str, line_number: int, layout: Layout, wanted: list[TableColumn]
) -> list[float]:
    dialect = layout.dialect
    width = layout.width
    is_spaced = dialect.separator is None
    cells = dialect.cells(line.partition(" #")[0] if is_spaced else line)
    extra = cells[width] if len(cells) > width else ""
    has_too_many = extra != "" and dialect.number(extra) is not None
    # Between spaces, nothing shows which value is missing.
    if has_too_many or (is_spaced and len(cells) < width):
        raise LinehuntError(
            f"line {line_number} has {count(len(cells), 'value')}, where others have {width}; "
            "mend it"
        )
    values = []
    for column in wanted:
        cell = cells[column.position] if column.position < len(cells) else ""
        value = parse_stamp(cell) if column.holds_stamps and cell else dialect.number(cell)
        if value is None:
            kind = "time" if column.holds_stamps else "number"
            raise LinehuntError(
                f"line {line_number}: {cell!r:.60} is not a {kind}; "
                "mend it, write NaN for a missing value, or start a comment with #"
            )
        values.append(value)
    return values


def warn_of_unread_date(line: str, column: TableColumn, path: Path) -> None:
    """Warn if the first `line` of data has a date, of which its time `column` knows nothing."""
    date = ANY_DATE.search(line)
    if date and column.holds_stamps and not column.times().unit.time_scale:
        warnings.warn(
            f"{path}: the date {date[0]!r} is passed over, so the times count from 00:00 of the "
            "first day; to keep it, write each time as 2024-01-31T12:00:00.000",
            stacklevel=1,
        )


def warn_of_hidden_holes(
    blocks: Iterable[list[str]], layout: Layout, path: Path
) -> Iterator[list[str]]:
    """The same lines, with a warning where taking each row for the next sample may hide a hole."""
    for name, cell in layout.unread.items():
        warnings.warn(
            f"{path}: times such as {cell!r:.60} in the column {name} cannot be read, so missing "
            "rows would go unnoticed; write them as hh:mm:ss.sss or in seconds",
            stacklevel=1,
        )
    empty_row = (layout.dialect.separator or "") * (layout.width - 1)  # as a spreadsheet saves it
    lines_done = layout.first
    has_warned = False
    for lines in blocks:
        if not has_warned and 0 < lines.count(empty_row) < MOST_EMPTY * len(lines):
            at = lines.index(empty_row)
            if any(map(is_row, lines[at:])):  # those at the end of a file stand for nothing
                warnings.warn(
                    f"{path}: empty rows, the first in line {lines_done + at + 1}, are skipped; "
                    "write NaN where a sample is missing",
                    stacklevel=1,
                )
                has_warned = True
        lines_done += len(lines)
        yield lines
