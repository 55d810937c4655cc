"""`read_lines`: from a list of known lines, in any of the field's forms, to bands with labels.

`entries` finds the numbers and the label in each row. This module gives the numbers their meaning.
"""

import math
import re
import warnings
from os import PathLike
from typing import NamedTuple

from ...errors import LinehuntError, about
from ...hunting.line import KnownLine
from ...wording import Message, Parameter
from ..output import as_path, as_typed
from ..source import refusals
from ..text import blocks
from .entries import Entry, entries_in, header_rows, numbered_rows

MOST_LINES = 10**6  # once combs are spelt out; official lists hold some thousands
RUN = re.compile(r"(?P<early>O[1-3][a-c]?)|O[4-9][a-c]?|IR1", re.IGNORECASE)
TERMINAL_CODES = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f]")
ALWAYS = re.compile(r",? \*$")  # a column of segments adds this to a line that is always on

# The types of row in LIGO's list.
LINE = 0
COMB = 1
SCALING_COMB = 2
BROAD_BAND = 3


class TypedRow(NamedTuple):
    """A row of LIGO's list. Harmonics `first` to `last` lie at `offset` + n·`spacing`."""

    spacing: float
    type: float
    offset: float
    first: float
    last: float
    left_width: float
    right_width: float


def read_lines(path: str | PathLike[str], run: str | None = None) -> tuple[KnownLine, ...]:
    """Read a list of known lines, for `Catalogue.labelled`.

    Parameters
    ----------
    path : str or path
        One of LIGO's known-lines lists, old or new; a notch list; rows of a frequency and a
        comment; or a table that `write_lines` wrote. Frequencies are in hertz.
    run : str, optional
        The observing run of a known-lines list, such as "O3" or "O4": the widths of a type 2 comb
        changed their meaning in O4. Default: O4 if the list has a type 3 or a column of segments,
        and else O3, with a warning if that matters.

    Returns
    -------
    tuple of KnownLine
        Combs are spelt out tooth by tooth.

    Examples
    --------
    >>> import linehunt as lh
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "notches.txt")
    ...     _ = path.write_text("35.8, 36.0, calibration")
    ...     lh.read_lines(path)
    (KnownLine(low=35.8, high=36.0, label='calibration'),)
    """
    path = as_path(path)
    named_run = RUN.fullmatch(str(run))
    if run is not None and not named_run:
        raise LinehuntError(Parameter("run", str(run)), " is not an observing run such as O3 or O4")

    with refusals(path):
        rows = numbered_rows([line for lines in blocks(path) for line in lines])
        entries = entries_in(rows)
        headers = header_rows(rows)
        if rows and not entries and not headers:
            raise LinehuntError("this is not a known-lines or notch list: it has no frequencies")
        looks_like_o4 = _has_type(entries, BROAD_BAND) or "segment" in "".join(headers).lower()
        from_o4 = not named_run["early"] if named_run else looks_like_o4

        known: list[KnownLine] = []
        for entry in entries:
            with about(f"line {entry.line_number} ({rows[entry.line_number].strip()!r:.60})"):
                bands = _bands(entry.numbers, from_o4, room=MOST_LINES - len(known))
            label = _plain_label(entry.label)
            known += [KnownLine(low, high, label) for low, high in bands]

    if not named_run and not looks_like_o4 and any(map(_depends_on_the_run, entries)):
        message = Message(
            f"{path}: the widths of type 2 combs are read as in O1 to O3; pass ",
            Parameter("run", "O4"),
            " for a later list, or ",
            Parameter("run", "O3"),
            " to confirm",
        )
        warnings.warn(message, stacklevel=2)
    return tuple(known)


def _is_typed(entry: Entry) -> bool:
    return len(entry.numbers) == len(TypedRow._fields)


def _has_type(entries: list[Entry], wanted: int) -> bool:
    return any(_is_typed(entry) and entry.numbers[1] == wanted for entry in entries)


def _depends_on_the_run(entry: Entry) -> bool:
    """The two rules agree on a comb that starts at its first harmonic and has no offset."""
    if not _is_typed(entry):
        return False
    row = TypedRow._make(entry.numbers)
    return row.type == SCALING_COMB and (row.offset, row.first) != (0, 1)


def _plain_label(label: str) -> str:
    label = " ".join(TERMINAL_CODES.sub(" ", label).split())
    return as_typed(ALWAYS.sub("", label))


def _bands(cells: list[float | None], from_o4: bool, room: int) -> list[tuple[float, float]]:
    """The band of each line that a row stands for. There is `room` for so many."""
    numbers = [x for x in cells if x is not None and math.isfinite(x)]
    if len(numbers) < len(cells):
        raise LinehuntError(f"expected {len(cells)} numbers and a label")
    if len(numbers) == len(TypedRow._fields):
        return _typed_bands(TypedRow(*numbers), from_o4, room)
    if numbers[0] > numbers[-1]:
        raise LinehuntError("the band ends below its start; put the lower frequency first")
    return [(numbers[0], numbers[-1])]


def _typed_bands(row: TypedRow, from_o4: bool, room: int) -> list[tuple[float, float]]:
    is_known_type = row.type in (LINE, COMB, SCALING_COMB, BROAD_BAND)
    if not is_known_type or min(row.left_width, row.right_width) < 0:
        raise LinehuntError("the type must be 0, 1, 2 or 3, and no width may be negative")
    if row.type in (LINE, BROAD_BAND) and not 1 <= row.first <= row.last:
        row = row._replace(first=1, last=1)  # people fill a lone line's harmonics with zeros
    if not 0 <= row.last - row.first < room or row.first % 1 or row.last % 1:
        raise LinehuntError(
            f"a comb's harmonics must be whole, rise, and come to under {MOST_LINES:,} in all"
        )
    first_tooth = row.offset + row.first * row.spacing
    if row.type == SCALING_COMB and from_o4 and first_tooth <= 0:
        raise LinehuntError("the first tooth, whose widths these are, must lie above 0 Hz")

    bands = []
    for n in range(int(row.first), int(row.last) + 1):
        hz = row.offset + n * row.spacing
        if row.type != SCALING_COMB:
            scale = 1.0
        elif from_o4:
            scale = abs(hz / first_tooth)
        else:
            scale = abs(n)
        bands.append((hz - row.left_width * scale, hz + row.right_width * scale))
    return bands
