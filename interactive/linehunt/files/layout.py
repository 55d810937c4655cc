"""Work out from a text table's first lines where its data begin and what its columns are.

`table` then chooses among the columns, and `rows` parses the lines by this layout.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mode

import numpy as np

from ..errors import LinehuntError
from ..inputs.columns import Column, Times
from ..inputs.labels import SECONDS, TIME, TimeUnit, is_labelled_as_time, name_and_unit, time_unit
from ..inputs.stamps import parse_stamp, period_of, unit_of_stamps
from ..wording import Parameter
from .output import as_typed
from .text import COMMA_NUMBER, COMMENT, Dialect, decimal_of, separator_of

HEAD = 2000  # rows examined; instruments' headers are far shorter than half of this
FILLED = 0.25  # share of rows with a number that makes a column data, not settings beside them
STAMPS_TRIED = 10  # rows in which a column may show that it holds dates or times of day
END_OF_HEADER = "***End_of_Header***"

UNIT = re.compile(
    r"[\[(].*[\])]|[kmµμun]?(V|A|T|Pa|m)|volts?|amps?|strain|counts?|sequence|[hms]+:[hms:.]+|-|",
    re.I,
)
# Where white space may part names that hold spaces: before any word but a unit in brackets, where
# it is wide, or after such a unit.
NAME_GAPS = (r"\s+(?![\s\[(])", r"\s{2,}", r"(?<=[\])])\s+")
# Numbers with something typed around them, as in "ca. 1.5" or "1.5 V".
NEARLY_A_FRACTION = re.compile(r"(\W|[a-z]+\.? )*\d+[.,]\d\S*( ?\w{1,2})?")
NEARLY_WHOLE = re.compile(r"(\W|[a-z]+\.? )*\d+\W*( \w{1,2})?")


@dataclass(frozen=True, eq=False)
class TableColumn(Column):
    """A column of numbers or time stamps at a `position`. `values` are its first ones, as numbers.

    `period` is the seconds after which its stamps start again from zero; 0 for plain numbers.
    `meaning` is that of its numbers as times, once that is settled.
    """

    position: int
    period: float
    meaning: TimeUnit | None = None

    @property
    def holds_stamps(self) -> bool:  # type: ignore[override]
        return self.period > 0

    def times(self, length: int | None = None) -> Times:
        values = self.values[:length]
        if self.meaning:
            return Times(values, self.meaning)
        if self.holds_stamps:
            return Times(values, unit_of_stamps(values))
        return super().times(length)


@dataclass(frozen=True)
class Layout:
    """`first` counts the lines above the data, and `width` the cells in a row.

    `unread` has the name and a cell of each column that is named like a time, but holds other text.
    """

    dialect: Dialect
    first: int
    width: int
    columns: list[TableColumn]
    unread: dict[str, str]


def layout_of(lines: Sequence[str], decimal: str | None) -> Layout:
    """Find the table in a file's first lines.

    The later half of them is taken to be data. It shows the separator and the columns in use,
    and the table begins at the first row that is like it.
    """
    line_numbers = [at for at, line in enumerate(lines) if is_row(line)][:HEAD]
    rows = [lines[at] for at in line_numbers]
    body = _later_half(rows)
    dialect = _dialect(rows, body, decimal)
    body_cells = [dialect.cells(row) for row in body]
    width = mode(map(len, body_cells))
    used = [
        at
        for at in range(width)
        if sum(_is_filled(row, at, dialect) for row in body_cells) > FILLED * len(body_cells)
    ]

    cells = [dialect.cells(row) for row in rows]
    begin = _first_data_row(cells, used, dialect)
    if begin is None:
        raise LinehuntError(
            f"the file holds no table of numbers; it has lines like {body[0]!r:.60}"
        )
    first = line_numbers[begin]
    names, units = _names_and_units(lines[:first], dialect, width, used)

    columns = []
    for at in used:
        values = np.array([_value(row, at, dialect) for row in cells[begin:]], dtype=float)
        periods = [period_of(row[at]) for row in body_cells[:STAMPS_TRIED] if at < len(row)]
        name, unit_in_name = name_and_unit(as_typed(names[at]))
        unit = units[at].strip("[]()")
        if unit in ("", "-"):
            unit = unit_in_name
        finite = values[np.isfinite(values)]
        columns.append(TableColumn(name, unit, finite, at, max(periods, default=0)))
    unread = {
        name: cell
        for at, (name, cell) in enumerate(zip(names, cells[begin], strict=False))
        if cell and at not in used and is_labelled_as_time(*name_and_unit(name))
    }
    return Layout(dialect, first, width, columns, unread)


def is_row(line: str) -> bool:
    """Whether a line is neither empty nor a comment. A lone "" is a missing value."""
    has_content = bool(line.strip(' \t,;|"\0\xa0')) or line.strip() == '""'
    return has_content and not COMMENT.match(line)


def _later_half(rows: list[str]) -> list[str]:
    """The later half of the rows up to the last that holds a number."""
    with_numbers = [at for at, row in enumerate(rows) if re.search(r"(?i)\d|nan", row)]
    if not with_numbers:
        raise LinehuntError("the file holds no rows of numbers")
    end = with_numbers[-1] + 1
    return rows[end // 2 : end]


def _value(row: list[str], at: int, dialect: Dialect) -> float | None:
    """The number or the time in a cell; NaN if it is missing, and None if it is other text."""
    if at >= len(row):
        return None
    number = dialect.number(row[at])
    return parse_stamp(row[at]) if number is None else number


def _is_filled(row: list[str], at: int, dialect: Dialect) -> bool:
    return _value(row, at, dialect) is not None and row[at] != ""


def _first_data_row(rows: list[list[str]], used: list[int], dialect: Dialect) -> int | None:
    # LabVIEW's two headers hold rows of numbers, such as "X0 0.0 0.0".
    header_ends = [at for at, row in enumerate(rows) if row[0].startswith(END_OF_HEADER)]
    for begin in range(max(header_ends[:2], default=0), len(rows)):
        is_top = begin == 0 or len(rows[begin - 1]) != len(rows[begin])
        is_header = is_top and _is_pandas_header(rows[begin])
        if not is_header and _is_data(rows[begin], used, dialect):
            break
    else:
        return None
    while begin > 0 and _is_spoilt(rows, begin - 1, used, dialect):
        begin -= 1
    return begin


def _is_pandas_header(row: list[str]) -> bool:
    """pandas numbers the columns that have no names, and leaves the index's name empty."""
    return len(row) > 1 and row == ["", *map(str, range(len(row) - 1))]


def _is_data(row: list[str], used: list[int], dialect: Dialect) -> bool:
    if any(_value(row, at, dialect) is None for at in used):
        return False
    return any(_is_filled(row, at, dialect) for at in used)


def _is_spoilt(rows: list[list[str]], number: int, used: list[int], dialect: Dialect) -> bool:
    """Whether a row above the data is data with a fault, which must not pass for a title."""
    cells = [rows[number][at] for at in used if at < len(rows[number])]
    faults = [cell for cell in cells if not _is_filled([cell], 0, dialect)]
    if len(cells) < len(used):
        return False
    if any(re.search(r"\d[.,]\d", cell) for cell in cells):
        return all(map(NEARLY_A_FRACTION.fullmatch, faults))
    # Names hold whole numbers too, as in "ch 1". So another row must stand where the names do.
    has_row_above = number > 0 and len(rows[number - 1]) == len(rows[number])
    has_one_fault = len(faults) == 1 and len(cells) > 1
    return has_row_above and has_one_fault and bool(NEARLY_WHOLE.fullmatch(faults[0]))


def _dialect(rows: list[str], body: list[str], decimal: str | None) -> Dialect:
    separator = separator_of(body)
    may_be_decimals = separator == "," and all(
        re.fullmatch(COMMA_NUMBER, row.strip()) for row in body
    )
    if may_be_decimals and _is_one_column(rows, body, decimal):
        separator = None
    if separator is None and all(len(Dialect(None).cells(row)) == 1 for row in body):
        separator = "\t"  # so that the name of a lone column may hold spaces
    cells = [cell for row in rows for cell in Dialect(separator).cells(row)]
    return Dialect(separator, decimal or decimal_of(cells, separator))


def _is_one_column(rows: list[str], body: list[str], decimal: str | None) -> bool:
    """Whether rows like 12,5 are one number with a decimal comma, or two whole ones."""
    if decimal:
        return decimal == ","
    if any(re.search(r",0\d|^\s*-0,", row) for row in body):  # no whole number is 05 or -0
        return True
    titles = [row for row in rows if not re.fullmatch(r"[\d\s,eE+−-]*", row)]
    if titles:
        return "," not in titles[-1]
    before_comma = [float(row.split(",")[0].replace("−", "-")) for row in body]
    if len(before_comma) > 2 and np.diff(before_comma).min() > 0:  # a count, and a sample
        return False
    raise LinehuntError(
        f"{body[0].strip()!r} may be one number or two; pass ",
        Parameter("decimal", '","'),
        " for one, ",
        Parameter("decimal", '"."'),
        " for two",
    )


def _names_and_units(
    above: Sequence[str], dialect: Dialect, width: int, used: list[int]
) -> tuple[list[str], list[str]]:
    """The rows of names and of units, if the lines above the data end in such."""
    blank = [""] * width
    rows = [blank, blank]
    for line in above:
        row = _label_row(line, dialect, width)
        if row is not None:
            fits = len(row) > used[-1] and (dialect.separator is not None or len(row) == width)
            rows.append(row if fits else blank)
    upper, lower = rows[-2:]

    lower_is_units = all(UNIT.fullmatch(lower[at]) for at in used) or any(
        lower[at].lower() in SECONDS or (TIME.fullmatch(upper[at]) and _is_time_unit(lower[at]))
        for at in used
    )
    last_name = upper[used[-1]]
    upper_is_names = last_name != "" and not re.match(r"[+-]?\d*[.,]\d", last_name)
    if lower_is_units and upper_is_names:
        return upper, lower
    return lower, blank


def _is_time_unit(cell: str) -> bool:
    return time_unit("", cell).seconds is not None


def _label_row(line: str, dialect: Dialect, width: int) -> list[str] | None:
    """The cells of a line above the data, unless it is empty or a comment in prose."""
    comment = COMMENT.match(line)
    text = line[comment.end() :] if comment else line
    if not is_row(text):
        return None
    row = dialect.cells(text)
    if dialect.separator is None and len(row) > width:  # names that hold spaces
        splits = [re.split(gap, text.strip()) for gap in NAME_GAPS]
        row = next((split for split in splits if len(split) == width), row)
    is_prose = len(row) != width or (width == 1 and " " in row[0])
    if comment and is_prose:
        return None
    return row
