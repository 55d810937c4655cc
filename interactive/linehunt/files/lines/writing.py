"""`write_lines`: a list of lines as our own table, as LIGO's known lines, or as notches."""

import csv
import re
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from ...errors import LinehuntError, ParameterName
from ...hunting.bands import Band
from ...hunting.collection import LineCollection
from ...hunting.columns import COLUMNS, Column, chosen
from ...hunting.comparing import Changes
from ...hunting.line import Comb, Line
from ...wording import Parameter
from ..output import as_path, atomic_write, check_target, escape_formula
from ..source import refusals

FORMATS = ("csv", "known-lines", "notch")
WIDER = 3.0  # times a comb's usual band: a tooth that needs more gets a row of its own as well

# LALSuite skips exactly four rows. Other readers match the last exactly, uneven spaces included.
KNOWN_HEADER = (
    "# Lines found by linehunt\n"
    "# Tooth n of a comb lies at offset + n * spacing\n"
    "# The widths span a line's sweep and whatever of it stands above the noise floor\n"
    "Frequency or frequency spacing [Hz],Type (0:line; 1:comb; 2:comb with scaling width),"
    "Frequency offset [Hz],First visible harmonic, Last visible harmonic, "
    "Left width [Hz], Right width [Hz], Comments\n"
)

# Programs read these by position, so a new column goes at the end.
TABLE_COLUMNS = (
    *chosen("q", "frequency", "low", "high", "snr", "kind", "removed", "n_b", "worst_retention"),
    *chosen("label", "reason", "total_snr", "amplitude", "width", "drift", "persistence"),
    *chosen("first_seen", "last_seen", "left_db"),
    *(replace(x, name=f"comb_{x.name}") for x in chosen("spacing", "offset", "frame")),
    replace(COLUMNS["coherences"], name="channels"),
)
OPTIONAL_COLUMNS = chosen("modulators", "template")  # written only if a line has one

Row = list[str]


class Entry(NamedTuple):
    """A row of a known-lines or notch list."""

    numbers: list[str]
    description: str


def write_lines(
    path: str | PathLike[str],
    result: LineCollection | Mapping[str, LineCollection] | Changes,
    format: str = "csv",
    *,
    overwrite: bool = False,
) -> None:
    """Write a list of the lines that were found, removed or not.

    Parameters
    ----------
    path : str or path
        The file to write.
    result : Catalogue, Result, Survey, or a mapping of them by channel
        To write only some lines, `select` them first. What `compare` gives can be written as
        "csv".
    format : "csv", "known-lines" or "notch"
        A table of all that is known; LIGO's list, in which a comb is one row; or rows of
        ``f_min, f_max, description``. In the last two, a band covers what stands above the noise
        floor, and a line that one of the user's templates explains is left out.
    overwrite : bool
        Replace the file if it exists. The file that the data came from is never replaced.

    Examples
    --------
    >>> import linehunt as lh
    >>> from tempfile import TemporaryDirectory
    >>> found = lh.hunt(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> with TemporaryDirectory() as folder:
    ...     lh.write_lines(f"{folder}/notches.txt", found.select(band=(149, 152)), "notch")
    ...     print(lh.read_lines(f"{folder}/notches.txt")[0].label)
    harmonic line at q = 3.00000
    """
    if not isinstance(format, str) or format not in FORMATS:
        raise LinehuntError(
            ParameterName("format"), f" must be one of {', '.join(FORMATS)}; not {format!r:.60}"
        )
    if isinstance(result, str | PathLike):
        raise LinehuntError("the path comes first, as in lh.write_lines(path, found)")
    lists = {} if isinstance(result, Changes) else _by_channel(result)
    if isinstance(result, Changes):
        rows = _changes_table(result, format)
    elif format == "csv":
        rows = _table(lists)
    else:
        rows = _bands_list(lists, format)

    for found in lists.values():
        check_target(as_path(path), overwrite, getattr(found, "_files", ()))  # a survey's
    inputs = [recording for found in lists.values() for recording in found._recordings]
    with (
        atomic_write(path, overwrite, inputs) as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        if format == "known-lines":
            file.write(KNOWN_HEADER)
        csv.writer(file, lineterminator="\n").writerows(rows)


def is_table(path: Path) -> bool:
    """Whether a file is a list in the "csv" format."""
    beginning = b"q,frequency_hz,"
    with refusals(path), path.open("rb") as file:
        return file.read(len(beginning)) == beginning


def _by_channel(result: object) -> dict[str | None, LineCollection]:
    """The lists to write, by the name of their channel. A lone list has no name."""
    lists: dict[str | None, object] = {None: result}
    if isinstance(result, Mapping):
        lists = {str(name): found for name, found in result.items()}
    checked = {}
    for name, found in lists.items():
        if not isinstance(found, LineCollection):
            raise LinehuntError(
                f"cannot list a {type(found).__name__}; pass what lh.hunt, lh.clean or lh.survey "
                "returned, or a part of it, as from found.select(some_lines)"
            )
        checked[name] = found
    return checked


# Our own table.


def _table(lists: Mapping[str | None, LineCollection]) -> list[Row]:
    every = [line for found in lists.values() for line in found.lines]
    optional = [column for column in OPTIONAL_COLUMNS if any(map(column.value, every))]
    channel_heading = [] if None in lists else ["channel"]
    rows = [[*_headings(TABLE_COLUMNS), *channel_heading, *_headings(optional)]]
    for name, found in lists.items():
        channel = [] if name is None else [escape_formula(name)]
        for line in found.lines:
            rows.append([*_cells(line, TABLE_COLUMNS), *channel, *_cells(line, optional)])
    return rows


def _changes_table(changes: Changes, format: str) -> list[Row]:
    if format != "csv":
        raise LinehuntError(
            "a comparison can be written only with ",
            Parameter("format", '"csv"'),
            "; to list its new lines otherwise, write found.select(changes.new)",
        )
    columns = changes._columns()
    rows = [["change", *_headings(columns)]]
    for change, lines in changes._groups().items():
        rows += [[change, *_cells(line, columns)] for line in lines]
    return rows


def _headings(columns: Sequence[Column]) -> Row:
    return [column.name + column.suffix for column in columns]


def _cells(line: Line, columns: Sequence[Column]) -> Row:
    cells = []
    for column in columns:
        text = column.stored_text(line)
        is_text = isinstance(column.value(line), str)
        cells.append(escape_formula(text) if is_text else text)
    return cells


# Notches and known lines.


def _bands_list(lists: Mapping[str | None, LineCollection], format: str) -> list[Row]:
    rows = []
    for name, found in lists.items():
        # A search would veto its own signal if the row of a known waveform were listed.
        found = found.select(lambda line: line.template is None)
        entries = _notches(found) if format == "notch" else _known_lines(found)
        for numbers, description in entries:
            if name is not None:
                description = f"{name}: {description}"
            # These lists' readers split at every comma and cut at #, quoted or not.
            rows.append([*numbers, escape_formula(re.sub(r'[,;#%"]', " ", description))])
    return rows


def _notches(found: LineCollection) -> Iterator[Entry]:
    bands = found._bands()
    for line in found.lines:
        yield Entry([f"{hz:.6f}" for hz in bands[line]], _description(line, found))


def _known_lines(found: LineCollection) -> Iterator[Entry]:
    bands = found._bands()
    for entry in dict.fromkeys(line.comb or line for line in found.lines):
        if isinstance(entry, Line):
            yield _line_entry(entry, bands[entry], found)
        else:
            for teeth in _unbroken_runs(entry):
                yield from _comb_entries(entry, teeth, bands, found)


def _line_entry(line: Line, band: Band, found: LineCollection) -> Entry:
    low, high = band
    widths = _widths(line.frequency - low, high - line.frequency)
    # Type 0, no offset, and harmonics 1 to 1.
    return Entry([f"{line.frequency:.6f}", "0", "0", "1", "1", *widths], _description(line, found))


def _unbroken_runs(comb: Comb) -> list[dict[int, Line]]:
    """A comb's teeth by number, split at each one that was left out: a row covers all between."""
    runs: dict[int, dict[int, Line]] = {}
    for n, line in zip(comb.teeth, comb.lines, strict=True):
        omitted_below = sum(omitted < n for omitted in comb.omitted)
        runs.setdefault(omitted_below, {})[n] = line
    return list(runs.values())


def _comb_entries(
    comb: Comb, teeth: Mapping[int, Line], bands: Mapping[Line, Band], found: LineCollection
) -> Iterator[Entry]:
    """A row of type 1, which means the same in every run, and one for each tooth that it misses."""
    hertz_per_unit = found._mains if comb.frame == "supply" and found._mains else 1.0
    spacing = comb.spacing * hertz_per_unit
    offset = comb.offset * hertz_per_unit
    places = {line: offset + n * spacing for n, line in teeth.items()}
    is_even_in_hertz = all(abs(line.frequency - hz) <= spacing / 2 for line, hz in places.items())

    covered = []
    if len(teeth) > 1 and is_even_in_hertz:
        usual = statistics.median(bands[line][1] - bands[line][0] for line in places)
        covered = [line for line in places if bands[line][1] - bands[line][0] <= WIDER * usual]
        left = max(places[line] - bands[line][0] for line in covered)
        right = max(bands[line][1] - places[line] for line in covered)
        numbers = [f"{spacing:.9f}", "1", f"{offset:.6f}", str(min(teeth)), str(max(teeth))]
        yield Entry([*numbers, *_widths(left, right)], _comb_description(comb, [*places], found))
    for line in places:
        if line not in covered:
            yield _line_entry(line, bands[line], found)


def _widths(left: float, right: float) -> list[str]:
    return [f"{max(left, 0):.6f}", f"{max(right, 0):.6f}"]


def _description(line: Line, found: LineCollection) -> str:
    text = f"{line.kind} line"
    if q := COLUMNS["q"].text(line):
        text += f" at q = {q}"
    if found._was_cleaned:
        text += " (removed)" if line.removed else " (not removed)"
    return f"{text}: {line.label}" if line.label else text


def _comb_description(comb: Comb, lines: Sequence[Line], found: LineCollection) -> str:
    kind = "locked" if comb.frame == "supply" else "steady"
    text = f"{kind} comb of {len(lines)} teeth"
    if found._was_cleaned:
        text += f" ({sum(line.removed for line in lines)} removed)"
    labels = dict.fromkeys(line.label for line in lines if line.label)
    return ": ".join([text, *labels])
