"""Lists of lines: our own table, LIGO's known-lines list and the stochastic searches' notches."""

import csv
import math
import re
from itertools import islice, takewhile
from os import PathLike
from statistics import mode

from ..api.result import Result
from ..core.hunt.line import KnownLine, Line
from ..errors import LinehuntError
from .layout import is_row
from .output import as_path, as_typed, inert, whole
from .source import refusals
from .text import Dialect, blocks, decimal_of

FORMATS = ("csv", "known-lines", "notch")
MOST_LINES = 10**6  # once combs are spelt out; official lists hold some thousands

# Some readers match this header exactly, uneven spaces included.
KNOWN_HEADER = (
    "Frequency or frequency spacing [Hz],Type (0:line; 1:comb; 2:comb with scaling width),"
    "Frequency offset [Hz],First visible harmonic, Last visible harmonic, "
    "Left width [Hz], Right width [Hz], Comments"
)
TABLE_HEADER = "q,frequency_hz,low_hz,high_hz,snr,kind,removed,n_b,worst_retention,label,reason"

# How the names of each kind of list's numeric columns begin, and then that of its label.
COLUMNS = (
    (
        "frequency or|frequency sp",
        "type",
        "frequency offset|offset",
        "first",
        "last",
        "left",
        "right",
    ),
    ("low|f_?min", "high|f_?max"),
    (r"freq\w*( ?[\[(]hz[\])])?$",),
)
LABEL = "comment|label|description"
TITLES = 50  # rows in which to look for a header
DIALECTS = [Dialect(s, mark) for mark in ".," for s in (",", ";", "\t", None) if s != mark]

Entry = tuple[int, list[float | None], str]
"""A row's line number, its numbers in the standard order, and its label."""


def write_lines(
    path: str | PathLike[str], result: Result, format: str = "csv", *, overwrite: bool = False
) -> None:
    """Write every line of `result`, with its verdict and the band that it sweeps.

    `format` is "csv" (a table of all that is known), "known-lines" (LIGO's list) or "notch"
    (``f_min, f_max, description``).
    """
    if format not in FORMATS:
        raise LinehuntError(f"format must be one of {', '.join(FORMATS)}; not {format!r}")
    if not isinstance(result, Result):
        raise LinehuntError(f"cannot list a {type(result).__name__}; pass what lh.clean returned")
    with (
        whole(path, overwrite, [result.recording, result.witness]) as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        if format == "csv":
            writer = csv.writer(file, lineterminator="\n")
            writer.writerows([TABLE_HEADER.split(","), *map(_table_row, result.lines)])
            return
        if format == "known-lines":
            print(KNOWN_HEADER, file=file)
        for line in result.lines:
            hz, (low, high) = line.frequency, line.band
            known = f"{hz:.6f},0,0,1,1,{max(hz - low, 0):.6f},{max(high - hz, 0):.6f}"
            numbers = known if format == "known-lines" else f"{low:.6f},{high:.6f}"
            print(f"{numbers},{_description(line)}", file=file)


def _table_row(line: Line) -> list[object]:
    numbers = [f"{x:.6f}" for x in (line.q, line.frequency, *line.band)] + [f"{line.snr:.2f}"]
    verdict = [line.kind, line.removed, line.n_b, f"{line.worst_retention:.3f}"]
    return [*numbers, *verdict, inert(line.label or ""), inert(line.reason)]


def _description(line: Line) -> str:
    text = f"{line.kind} line at q = {line.q:.5f} ({'removed' if line.removed else 'not removed'})"
    # These lists' readers split at every comma and cut at #, quoted or not.
    label = " ".join(re.sub(r'[,;#%"]', " ", line.label or "").split())
    return f"{text}: {label}" if label else text


def read_lines(path: str | PathLike[str]) -> tuple[KnownLine, ...]:
    """Read a known-lines list, old or new, a notch list, or a table that `write_lines` wrote.

    Combs are spelt out tooth by tooth. Pass the lines to ``result.labelled``.
    """
    path = as_path(path)
    with refusals(path):
        rows = _rows([line for lines in blocks(path) for line in lines])
        known: list[KnownLine] = []
        for at, numbers, label in _by_name(rows) or _by_position(rows):
            label = " ".join(re.sub(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f]", " ", label).split())
            try:
                known += _spelt_out(numbers, as_typed(label), MOST_LINES - len(known))
            except LinehuntError as error:
                raise LinehuntError(f"line {at} ({rows[at].strip()!r:.60}): {error}") from None
        if not known and rows and not any(map(_header, rows.values())):
            raise LinehuntError("this is not a known-lines or notch list: it has no frequencies")
        return tuple(known)


def _rows(lines: list[str]) -> dict[int, str]:
    """The rows by line number, with a quoted label that runs over several lines made whole."""
    rows: dict[int, str] = {}
    for at, line in enumerate(lines, 1):
        last = next(reversed(rows), 0)
        if re.search(r'(^|[,;\t])"([^"]|"")*$', rows.get(last, "")) and rows[last].count('"') % 2:
            rows[last] += f" {line}"
        elif is_row(line):
            rows[at] = line
    return rows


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
            if min(places) >= 0 and (len(places) > 1 or label >= 0):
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
        if at != above + 1 or re.search(r"\d", "".join(cells))  # not a row of units
    ]


def _by_position(rows: dict[int, str]) -> list[Entry]:
    """The entries of a list with no header: numbers, then a label."""

    def leading(dialect: Dialect, row: str) -> list[str]:
        return list(takewhile(lambda c: c and dialect.number(c) is not None, dialect.cells(row)))

    # Labels hold any punctuation, so the right dialect is that which reads the most as numbers.
    dialect = max(DIALECTS, key=lambda d: sum(len("".join(leading(d, r))) for r in rows.values()))
    counts = [count for row in rows.values() if (count := len(leading(dialect, row)))]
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


def _spelt_out(row: list[float | None], label: str, room: int) -> list[KnownLine]:
    numbers = [x for x in row if x is not None and math.isfinite(x)]
    if len(numbers) < len(row):
        raise LinehuntError(f"expected {len(row)} numbers and a label")
    if len(numbers) <= 2:
        if numbers[0] > numbers[-1]:
            raise LinehuntError("the band ends below its start; put the lower frequency first")
        return [KnownLine(numbers[0], numbers[-1], label)]
    spacing, kind, offset, first, last, left, right = numbers
    if kind not in (0, 1, 2) or min(left, right) < 0:
        raise LinehuntError("the type must be 0, 1 or 2, and no width may be negative")
    if kind == 0:
        first = last = 1
    if not 0 <= last - first < room:
        raise LinehuntError(
            f"a comb's harmonics must rise, and come to under {MOST_LINES:,} in all"
        )
    teeth = (
        (offset + n * spacing, n if kind == 2 else 1) for n in range(int(first), int(last) + 1)
    )
    return [KnownLine(hz - left * scale, hz + right * scale, label) for hz, scale in teeth]
