"""The numbers in a table's lines, once its layout is known."""

import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from ..errors import LinehuntError
from ..inputs.stamps import stamp
from .layout import Column, Layout, is_row
from .text import Dialect


def parsed(
    source: Iterable[list[str]], layout: Layout, wanted: list[Column]
) -> Iterator[np.ndarray]:
    """The wanted columns of each block of lines, as the rows of an array."""
    done = layout.first
    for lines in source:
        table = _spotless(lines, layout.dialect)
        if table is not None and table.shape[1] == layout.width:
            yield table.T[[column.position for column in wanted]]
        elif rows := [
            _row(line, at, layout, wanted)
            for at, line in enumerate(lines, done + 1)
            if is_row(line)
        ]:
            yield np.array(rows).T
        done += len(lines)


def _spotless(lines: list[str], dialect: Dialect) -> np.ndarray | None:
    """The lines as numbers by the quick way, if they hold nothing else."""
    if not any(map(is_row, lines)) or dialect.decimal == dialect.separator:
        return None
    if dialect.decimal == ",":  # a point would mark thousands, and is made to fail
        lines = [line.replace(".", "x").replace(",", ".") for line in lines]
    try:
        return np.loadtxt(lines, delimiter=dialect.separator, comments=None, ndmin=2)
    except ValueError:
        return None


def _row(line: str, at: int, layout: Layout, wanted: list[Column]) -> list[float]:
    dialect, width = layout.dialect, layout.width
    cells = dialect.cells(line.partition(" #")[0] if dialect.separator is None else line)
    spills = len(cells) > width and cells[width] and dialect.number(cells[width]) is not None
    if spills or (dialect.separator is None and len(cells) < width):
        count = "1 value" if len(cells) == 1 else f"{len(cells)} values"
        raise LinehuntError(f"line {at} has {count}, where others have {width}; mend it")
    values = []
    for column in wanted:
        cell = cells[column.position] if column.position < len(cells) else ""
        value = stamp(cell) if column.stamped and cell else dialect.number(cell)
        if value is None:
            raise LinehuntError(
                f"line {at}: {cell!r:.60} is not a {'time' if column.stamped else 'number'}; "
                "mend it, write NaN for a missing value, or start a comment with #"
            )
        values.append(value)
    return values


def without_clock(source: Iterable[list[str]], layout: Layout, path: Path) -> Iterator[list[str]]:
    """The same lines, with a warning where taking each row for the next sample may hide a hole."""
    for name, cell in layout.unread.items():
        warnings.warn(
            f"{path}: times such as {cell!r:.60} in the column {name} cannot be read, so missing "
            "rows would go unnoticed; write them as hh:mm:ss.sss or in seconds",
            stacklevel=1,
        )
    done, warned = layout.first, False
    empty = (layout.dialect.separator or "") * (layout.width - 1)  # as a spreadsheet saves it
    for lines in source:
        # In a file that is double-spaced, or ends in empty lines, they stand for nothing.
        if not warned and 0 < lines.count(empty) < len(lines) / 4:
            at = lines.index(empty)
            if warned := any(map(is_row, lines[at:])):
                warnings.warn(
                    f"{path}: empty rows, the first in line {done + at + 1}, are skipped; "
                    "write NaN where a sample is missing",
                    stacklevel=1,
                )
        done += len(lines)
        yield lines
