"""`read_lines`."""

import math
import re
import warnings
from itertools import islice, takewhile
from os import PathLike
from statistics import mode

from ...errors import LinehuntError
from ...hunting.line import KnownLine
from ..layout import is_row
from ..output import as_path, as_typed
from ..source import refusals
from ..text import Dialect, blocks, decimal_of

MOST_LINES = 10**6  # once combs are spelt out; official lists hold some thousands
RUN = re.compile(r"(?P<early>O[1-3][a-c]?)|O[4-9][a-c]?|IR1", re.IGNORECASE)

# How the names of each kind of list's numeric columns begin, and then that of its label.
COLUMNS = (
    ("freq(?!.*offset)|spacing", ".*type", ".*offset", "first", "last", "left", "right"),
    ("low|f_?min", "high|f_?max"),
    (r"freq\w*( ?[\[(]hz[\])])?$",),
)
LABEL = "comment|label|description"
TITLES = 50  # rows in which to look for a header, or for the end of a quoted label
DIALECTS = [Dialect(s, mark) for mark in ".," for s in (",", ";", "\t", None) if s != mark]

BRACKETS = re.compile(
    r'[ "]*\[ *([\d.]+) *[,;] *([\d.]+) *\](?! *[km]Hz) *(?:Hz)? *"? *([,;\t]?)', re.I
)
OPEN_QUOTE = re.compile(r'(?:^|[,;\t]) ?(")(?:[^"]|"")*+$')
CLOSED_QUOTE = re.compile(r'(?:[^"]|"")*+" *(?:[,;\t]|$)')
NUMBERS = re.compile(r"\s*\[?[\d.]+(?: *[,;\t]| +[\d.])")  # how an entry begins

Entry = tuple[int, list[float | None], str]
"""A row's line number, its numbers in the standard order, and its label."""


def read_lines(path: str | PathLike[str], run: str | None = None) -> tuple[KnownLine, ...]:
    """Read a known-lines list, old or new, a notch list, or a table that `write_lines` wrote.

    Combs are spelt out tooth by tooth. Pass the lines to ``labelled``.

    `run` is the observing run of a known-lines list, such as "O3" or "O4": the widths of a
    type 2 comb changed their meaning in O4. Default: O4 if the list has a type 3 or a column of
    segments, and else O3, with a warning if that matters.
    """
    path, named = as_path(path), RUN.fullmatch(str(run))
    if run is not None and not named:
        raise LinehuntError(f"run={run} is not an observing run such as O3 or O4")
    with refusals(path):
        rows = _rows([line for lines in blocks(path) for line in lines])
        entries = _in_brackets(rows) or _by_name(rows) or _by_position(rows)
        headers = [row for row in islice(rows.values(), TITLES) if _header(row)]
        if rows and not entries and not headers:
            raise LinehuntError("this is not a known-lines or notch list: it has no frequencies")
        typed = [numbers for _, numbers, _ in entries if len(numbers) > 2]
        marked = any(row[1] == 3 for row in typed) or "segment" in "".join(headers).lower()
        from_o4 = not named["early"] if named else marked
        known: list[KnownLine] = []
        for at, numbers, label in entries:
            label = " ".join(re.sub(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f]", " ", label).split())
            try:
                bands = _bands(numbers, from_o4, MOST_LINES - len(known))
            except LinehuntError as error:
                raise LinehuntError(f"line {at} ({rows[at].strip()!r:.60}): {error}") from None
            label = as_typed(re.sub(r",? \*$", "", label))  # a star is the segments' "always"
            known += [KnownLine(low, high, label) for low, high in bands]
    # The two rules agree on a comb that starts at its first harmonic and has no offset.
    if not (named or marked) and any(row[1] == 2 and row[2:4] != [0, 1] for row in typed):
        warnings.warn(
            f"{path}: the widths of type 2 combs are read as in O1 to O3; "
            "pass run=O4 for a later list, or run=O3 to confirm",
            stacklevel=2,
        )
    return tuple(known)


def _rows(lines: list[str]) -> dict[int, str]:
    """The rows by line number. A quoted label may run over several lines, but over no entry."""
    rows, done = {}, 0
    for at, row in enumerate(lines, 1):
        if at <= done or not is_row(row):
            continue
        if row.count('"') % 2 and (opened := OPEN_QUOTE.search(row)):
            rest = list(takewhile(lambda line: not NUMBERS.match(line), lines[at : at + TITLES]))
            last = next((i for i, line in enumerate(rest) if line.count('"') % 2), None)
            if last is not None and CLOSED_QUOTE.match(rest[last]):
                row, done = " ".join([row, *rest[: last + 1]]), at + last + 1
            else:
                row = row[: opened.start(1)] + row[opened.end(1) :]
        rows[at] = row
    return rows


def _in_brackets(rows: dict[int, str]) -> list[Entry]:
    """The entries of a list of "[low, high] Hz" and a label."""
    entries: list[Entry] = []
    if any(map(BRACKETS.match, islice(rows.values(), TITLES))):
        for at, row in rows.items():
            if band := BRACKETS.match(row):
                dialect = Dialect(band[3] or "\t")
                label = ", ".join(filter(None, dialect.cells(row[band.end() :])))
                entries.append((at, [dialect.number(band[1]), dialect.number(band[2])], label))
            elif entries or NUMBERS.match(row):  # not a title
                entries.append((at, [None, None], ""))
    return entries


def _header(row: str) -> tuple[Dialect, list[int], slice] | None:
    """If the row names the columns: its dialect, and where it puts the numbers and the label."""
    for dialect in DIALECTS:
        cells = dialect.cells(row.lower())
        if any(re.match(r"[\d.]", cell) for cell in cells):
            continue
        for names in COLUMNS:
            *places, label = (
                next((at for at, cell in enumerate(cells) if re.match(name, cell)), -1)
                for name in (*names, LABEL)
            )
            # Known lines under other names must not pass for a plain list: they go by position.
            plain = label >= 0 and not (len(cells) > 7 and "type" in cells[1])
            if min(places) >= 0 and (len(places) > 1 or plain):
                if any(re.search(r"[km]hz", cells[at]) for at in places):
                    raise LinehuntError(f"the frequencies must be in hertz, not as in {row!r:.60}")
                # A last label takes the rest of the row: its commas are seldom quoted.
                end = None if label == len(cells) - 1 else label + 1
                return dialect, places, slice(label, end)
    return None


def _by_name(rows: dict[int, str]) -> list[Entry]:
    """The entries under a header that names the columns, if there is one."""
    headers = ((at, header) for at, row in islice(rows.items(), TITLES) if (header := _header(row)))
    if not (found := next(headers, None)):
        return []
    above, (dialect, places, label) = found
    split = {at: dialect.cells(row) for at, row in rows.items() if at > above}
    picked = {at: [row[p] if p < len(row) else "" for p in places] for at, row in split.items()}
    mark = Dialect(None, decimal_of([cell for cells in picked.values() for cell in cells]))
    return [
        (at, [mark.number(cell) for cell in cells], ", ".join(filter(None, split[at][label])))
        for at, cells in picked.items()
        if at != above + 1 or not re.fullmatch(r"(?i)\D*hz\D*", "".join(cells))  # a row of units
    ]


def _by_position(rows: dict[int, str]) -> list[Entry]:
    """The entries of a list with no header: numbers, then a label."""

    def leading(dialect: Dialect, row: str) -> list[str]:
        return list(takewhile(lambda c: c and dialect.number(c) is not None, dialect.cells(row)))

    # Labels hold any punctuation, so the right dialect is that which reads the most as numbers.
    some = list(rows.values())[:: len(rows) // 1000 + 1]
    dialect = max(DIALECTS, key=lambda d: sum(len("".join(leading(d, row))) for row in some))
    counts = [count for row in some if (count := len(leading(dialect, row)))]
    if not counts:
        return []
    count = max(len(names) for names in COLUMNS if len(names) <= mode(counts))
    joint = ", " if dialect.separator == "," else " "
    entries: list[Entry] = []
    for at, row in rows.items():
        cells = dialect.cells(row)
        numbers = [
            dialect.number(cell) if cell else None for cell in (cells + [""] * count)[:count]
        ]
        if entries or any(number is not None for number in numbers):  # not a title
            entries.append((at, numbers, joint.join(filter(None, cells[count:])).lstrip("%# ")))
    return entries


def _bands(row: list[float | None], from_o4: bool, room: int) -> list[tuple[float, float]]:
    """The band of each line that a row stands for."""
    numbers = [x for x in row if x is not None and math.isfinite(x)]
    if len(numbers) < len(row):
        raise LinehuntError(f"expected {len(row)} numbers and a label")
    if len(numbers) <= 2:
        if numbers[0] > numbers[-1]:
            raise LinehuntError("the band ends below its start; put the lower frequency first")
        return [(numbers[0], numbers[-1])]
    spacing, kind, offset, first, last, left, right = numbers
    if kind not in (0, 1, 2, 3) or min(left, right) < 0:
        raise LinehuntError("the type must be 0, 1, 2 or 3, and no width may be negative")
    if kind in (0, 3):
        first = last = 1
    if not 0 <= last - first < room or first % 1 or last % 1:
        raise LinehuntError(
            f"a comb's harmonics must be whole, rise, and come to under {MOST_LINES:,} in all"
        )
    lowest, bands = offset + first * spacing, []
    if kind == 2 and from_o4 and lowest <= 0:
        raise LinehuntError("the first tooth, whose widths these are, must lie above 0 Hz")
    for n in range(int(first), int(last) + 1):
        hz = offset + n * spacing
        scale = 1 if kind != 2 else abs(hz / lowest if from_o4 else n)
        bands.append((hz - left * scale, hz + right * scale))
    return bands
