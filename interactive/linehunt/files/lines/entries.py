"""The numbers and the label in each row of a list of lines, however people have written it.

A list has bands in brackets, or a header that names its columns, or neither. `reading` then gives
the numbers their meaning.
"""

import re
from collections.abc import Mapping
from itertools import islice, takewhile
from statistics import mode
from typing import NamedTuple

from ...errors import LinehuntError
from ..layout import is_row
from ..text import Dialect, decimal_of

# How the names of the numeric columns begin: in LIGO's list, in a notch list, and in a plain one.
LAYOUTS = (
    ("freq(?!.*offset)|spacing", ".*type", ".*offset", "first", "last", "left", "right"),
    ("low|f_?min", "high|f_?max"),
    (r"freq\w*( ?[\[(]hz[\])])?$",),
)
LABEL = "comment|label|description"
TITLE_ROWS = 50  # in which to look for a header, or for the end of a quoted label
SAMPLED_ROWS = 1000  # that are enough to tell a list's dialect
DIALECTS = [
    Dialect(separator, decimal)
    for decimal in ".,"
    for separator in (",", ";", "\t", None)
    if separator != decimal
]

BRACKETS = re.compile(
    r'[ "]*\[ *(?P<low>[\d.]+) *[,;] *(?P<high>[\d.]+) *\](?! *[km]Hz)'
    r' *(?:Hz)? *"? *(?P<separator>[,;\t]?)',
    re.IGNORECASE,
)
OPEN_QUOTE = re.compile(r'(?:^|[,;\t]) ?(")(?:[^"]|"")*+$')
CLOSED_QUOTE = re.compile(r'(?:[^"]|"")*+" *(?:[,;\t]|$)')
ENTRY_START = re.compile(r"\s*\[?[\d.]+(?: *[,;\t]| +[\d.])")
UNITS_ROW = re.compile(r"\D*hz\D*", re.IGNORECASE)

Rows = Mapping[int, str]  # by line number


class Entry(NamedTuple):
    """A row's numbers in the standard order, with None for one that cannot be read."""

    line_number: int
    numbers: list[float | None]
    label: str


class Header(NamedTuple):
    """How rows split into cells, and which cells hold the numbers and the label."""

    dialect: Dialect
    numbers: list[int]
    label: slice


def numbered_rows(lines: list[str]) -> dict[int, str]:
    """The rows by line number. A quoted label may run over several lines, but over no entry."""
    rows = {}
    last_used = 0
    for number, row in enumerate(lines, start=1):
        if number <= last_used or not is_row(row):
            continue
        opened = OPEN_QUOTE.search(row) if row.count('"') % 2 else None
        if opened:
            rest = _rest_of_label(lines[number : number + TITLE_ROWS])
            if rest:
                row = " ".join([row, *rest])
                last_used = number + len(rest)
            else:  # the quote is never closed, so it is dropped
                row = row[: opened.start(1)] + row[opened.end(1) :]
        rows[number] = row
    return rows


def _rest_of_label(following: list[str]) -> list[str]:
    """The lines up to the one that closes a quote, or none if an entry comes first."""
    for count, line in enumerate(following, start=1):
        if ENTRY_START.match(line):
            break
        if line.count('"') % 2:
            return following[:count] if CLOSED_QUOTE.match(line) else []
    return []


def entries_in(rows: Rows) -> list[Entry]:
    return _in_brackets(rows) or _under_a_header(rows) or _by_position(rows)


def header_rows(rows: Rows) -> list[str]:
    """The rows near the top that name the columns."""
    return [row for row in islice(rows.values(), TITLE_ROWS) if _header(row)]


def _in_brackets(rows: Rows) -> list[Entry]:
    """The entries of a list of "[low, high] Hz" and a label."""
    if not any(BRACKETS.match(row) for row in islice(rows.values(), TITLE_ROWS)):
        return []
    entries = []
    for number, row in rows.items():
        if band := BRACKETS.match(row):
            dialect = Dialect(band["separator"] or "\t")
            numbers = [dialect.number(band["low"]), dialect.number(band["high"])]
            entries.append(Entry(number, numbers, _joined(dialect.cells(row[band.end() :]))))
        elif entries or ENTRY_START.match(row):  # not a title, so it is an entry with a fault
            entries.append(Entry(number, [None, None], ""))
    return entries


def _joined(cells: list[str], joint: str = ", ") -> str:
    return joint.join(cell for cell in cells if cell)


def _header(row: str) -> Header | None:
    """The layout that a row gives, if it names the columns."""
    for dialect in DIALECTS:
        cells = dialect.cells(row.lower())
        if any(re.match(r"[\d.]", cell) for cell in cells):
            continue
        label = _column(LABEL, cells)
        # LIGO's list under other names must not pass for a plain one: it is read by position.
        looks_typed = len(cells) > len(LAYOUTS[0]) and "type" in cells[1]
        for names in LAYOUTS:
            numbers = [_column(name, cells) for name in names]
            if min(numbers) < 0 or (len(names) == 1 and (label < 0 or looks_typed)):
                continue
            if any(re.search(r"[km]hz", cells[column]) for column in numbers):
                raise LinehuntError(f"the frequencies must be in hertz, not as in {row!r:.60}")
            # A last label takes the rest of the row: its commas are seldom quoted.
            end = None if label == len(cells) - 1 else label + 1
            return Header(dialect, numbers, slice(label, end))
    return None


def _column(name: str, cells: list[str]) -> int:
    """The first cell that begins with a name, or −1."""
    return next((column for column, cell in enumerate(cells) if re.match(name, cell)), -1)


def _under_a_header(rows: Rows) -> list[Entry]:
    """The entries under a header that names the columns, if there is one."""
    for header_number, row in islice(rows.items(), TITLE_ROWS):
        if header := _header(row):
            return _entries_below(rows, header_number, header)
    return []


def _entries_below(rows: Rows, header_number: int, header: Header) -> list[Entry]:
    numeric: dict[int, list[str]] = {}
    labels: dict[int, str] = {}
    for number, row in rows.items():
        if number > header_number:
            cells = header.dialect.cells(row)
            numeric[number] = [cells[i] if i < len(cells) else "" for i in header.numbers]
            labels[number] = _joined(cells[header.label])

    decimal = Dialect(None, decimal_of([cell for cells in numeric.values() for cell in cells]))
    entries = []
    for number, cells in numeric.items():
        if number == header_number + 1 and UNITS_ROW.fullmatch("".join(cells)):
            continue
        entries.append(Entry(number, [decimal.number(cell) for cell in cells], labels[number]))
    return entries


def _by_position(rows: Rows) -> list[Entry]:
    """The entries of a list with no header: numbers, then a label."""
    sample = list(rows.values())[:: len(rows) // SAMPLED_ROWS + 1]

    def characters_read(dialect: Dialect) -> int:
        return sum(len(cell) for row in sample for cell in _leading_numbers(dialect, row))

    # Labels hold any punctuation, so the right dialect is that which reads the most as numbers.
    dialect = max(DIALECTS, key=characters_read)
    counts = [len(_leading_numbers(dialect, row)) for row in sample]
    if not any(counts):
        return []
    usual = mode(count for count in counts if count)
    count = max(len(names) for names in LAYOUTS if len(names) <= usual)

    joint = ", " if dialect.separator == "," else " "
    entries: list[Entry] = []
    for number, row in rows.items():
        cells = dialect.cells(row)
        padded = cells + [""] * count
        numbers = [dialect.number(cell) if cell else None for cell in padded[:count]]
        is_title = not entries and all(value is None for value in numbers)
        if not is_title:
            entries.append(Entry(number, numbers, _joined(cells[count:], joint).lstrip("%# ")))
    return entries


def _leading_numbers(dialect: Dialect, row: str) -> list[str]:
    """The cells at the start of a row that are numbers."""
    cells = dialect.cells(row)
    return list(takewhile(lambda cell: cell and dialect.number(cell) is not None, cells))
