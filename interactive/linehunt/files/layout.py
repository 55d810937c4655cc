"""Work out from a table's first lines where its data begin and what its columns are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mode

import numpy as np

from ..errors import LinehuntError
from ..inputs.labels import SECONDS, name_and_unit, seconds_in, tells_time
from ..inputs.stamps import period, stamp
from .output import as_typed
from .text import COMMA_NUMBER, COMMENT, Dialect, decimal_of, separator_of

HEAD = 2000  # rows examined; instruments' headers are far shorter than half of this
FILLED = 0.25  # share of rows with a number that makes a column data, not settings beside them
END_OF_HEADER = "***End_of_Header***"

UNIT = re.compile(
    r"[\[(].*[\])]|[kmµμun]?(V|A|T|Pa|m)|volts?|amps?|strain|counts?|sequence|[hms]+:[hms:.]+|-|",
    re.I,
)
NAME_GAPS = (r"\s+(?![\s\[(])", r"\s{2,}", r"(?<=[\])])\s+")
COUNT = re.compile(r"x|i|n|#|nr|no\.?|index|row|samples?|sequence|points?|", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """A column of numbers or time stamps; `head` holds its first values.

    `stamped` is the seconds after which its stamps start again from zero; 0 for plain numbers.
    """

    position: int
    name: str
    unit: str
    head: np.ndarray
    stamped: float

    @property
    def seconds(self) -> float | None:
        """Seconds in one unit, if the column says."""
        return 1.0 if self.stamped else seconds_in(self.name, self.unit)

    @property
    def rises(self) -> bool:
        return len(self.head) > 1 and self.head[-1] > self.head[0] and np.diff(self.head).min() >= 0

    @property
    def counts(self) -> bool:
        """Whether it numbers the rows."""
        named = COUNT.fullmatch(self.name) and not self.seconds
        return bool(named and self.rises and np.median(np.diff(self.head)) == 1)

    @property
    def tells_time(self) -> bool:
        return bool(self.stamped) or tells_time(self.name, self.unit)


@dataclass(frozen=True)
class Layout:
    """`first` counts the lines above the data, and `width` the cells in a row.

    `unread` has the name and a cell of each column that is named like a time, but holds other text.
    """

    dialect: Dialect
    first: int
    width: int
    columns: list[Column]
    unread: dict[str, str]


def layout_of(lines: Sequence[str], decimal: str | None) -> Layout:
    """Find the table in a file's first lines."""
    numbered = [at for at, line in enumerate(lines) if is_row(line)][:HEAD]
    rows = [lines[at] for at in numbered]
    last = max((at for at, row in enumerate(rows) if re.search(r"(?i)\d|nan", row)), default=-1)
    body = rows[(last + 1) // 2 : last + 1]
    if not body:
        raise LinehuntError("the file holds no rows of numbers")
    dialect = _dialect(rows, body, decimal)
    cells = [dialect.cells(row) for row in body]
    width = mode(map(len, cells))

    def value(row: list[str], at: int) -> float | None:
        if at >= len(row):
            return None
        number = dialect.number(row[at])
        return stamp(row[at]) if number is None else number

    def filled(row: list[str], at: int) -> bool:
        return value(row, at) is not None and row[at] != ""

    used = [at for at in range(width) if sum(filled(c, at) for c in cells) > FILLED * len(cells)]

    def is_data(row: list[str]) -> bool:
        numbering = len(row) > 1 and row == ["", *map(str, range(len(row) - 1))]  # pandas' header
        whole = all(value(row, at) is not None for at in used) and not numbering
        return whole and any(filled(row, at) for at in used)

    split = [dialect.cells(row) for row in rows]
    # LabVIEW's two headers hold rows of numbers, such as "X0 0.0 0.0".
    least = max([at for at, row in enumerate(rows) if row.startswith(END_OF_HEADER)][:2], default=0)
    begin = next((at for at in range(least, len(split)) if is_data(split[at])), None)
    if begin is None:
        raise LinehuntError(
            f"the file holds no table of numbers; it has lines like {body[0]!r:.60}"
        )
    while begin and _is_spoilt(split[begin - 1], used, dialect):
        begin -= 1
    first = numbered[begin]
    names, units = _labels(lines[:first], dialect, width, used)
    columns = []
    for at in used:
        head = np.array([value(row, at) for row in split[begin:]], dtype=float)
        stamped = max((period(row[at]) for row in cells[:10] if at < len(row)), default=0)
        name, unit = name_and_unit(as_typed(names[at]))
        unit = units[at].strip("[]()") or unit
        columns.append(Column(at, name, unit, head[np.isfinite(head)], stamped))
    unread = {
        name: cell
        for at, (name, cell) in enumerate(zip(names, split[begin], strict=False))
        if cell and at not in used and tells_time(*name_and_unit(name))
    }
    return Layout(dialect, first, width, columns, unread)


def is_row(line: str) -> bool:
    """Whether a line is neither empty nor a comment. A lone "" is a missing value."""
    return bool(line.strip(' \t,;|"\0\xa0') or line.strip() == '""') and not COMMENT.match(line)


def _dialect(rows: list[str], body: list[str], decimal: str | None) -> Dialect:
    separator = separator_of(body)
    if separator == "," and all(re.fullmatch(COMMA_NUMBER, row.strip()) for row in body):
        separator = None if _is_one_column(rows, body, decimal) else ","
    if separator is None and all(len(Dialect(None).cells(row)) == 1 for row in body):
        separator = "\t"  # so that the name of a lone column may hold spaces
    cells = [cell for row in rows for cell in Dialect(separator).cells(row)]
    return Dialect(separator, decimal or decimal_of(cells))


def _is_one_column(rows: list[str], body: list[str], decimal: str | None) -> bool:
    """Whether rows like 12,5 are one number with a decimal comma, or two whole ones."""
    if decimal:
        return decimal == ","
    if any(re.search(r",0\d|^\s*-0,", row) for row in body):
        return True
    titles = [row for row in rows if not re.fullmatch(r"[\d\s,eE+−-]*", row)]
    if titles:
        return "," not in titles[-1]
    before = [float(row.split(",")[0].replace("−", "-")) for row in body]
    if len(before) > 2 and np.diff(before).min() > 0:
        return False
    raise LinehuntError(
        f'{body[0].strip()!r} may be one number or two; pass decimal="," for one, '
        'decimal="." for two'
    )


def _is_spoilt(row: list[str], used: list[int], dialect: Dialect) -> bool:
    """Whether a row above the data is data with a fault, which must not pass for a title."""
    cells = [row[at] for at in used if at < len(row)]
    nearly = r"(\W|[a-z]+\.? )*\d+[.,]\d\S*( ?\w{1,2})?"
    return (
        len(cells) == len(used)
        and all(
            re.fullmatch(nearly, cell)
            or period(cell)
            or (cell and dialect.number(cell) is not None)
            for cell in cells
        )
        and any(re.search(r"\d[.,]\d", cell) for cell in cells)
    )


def _labels(
    above: Sequence[str], dialect: Dialect, width: int, used: list[int]
) -> tuple[list[str], list[str]]:
    """The rows of names and of units, if the lines above the data end in such."""
    found = []
    for line in above:
        comment = COMMENT.match(line)
        text = line[comment.end() :] if comment else line
        row = dialect.cells(text)
        if dialect.separator is None and len(row) > width:  # names that hold spaces
            ways = (re.split(gap, text.strip()) for gap in NAME_GAPS)
            row = next((way for way in ways if len(way) == width), row)
        if not is_row(text) or (comment and (len(row) != width or (width == 1 and " " in row[0]))):
            continue
        fits = len(row) > used[-1] and (dialect.separator is not None or len(row) == width)
        found.append(row if fits else [""] * width)
    *_, upper, lower = [[""] * width] * 2 + found
    cells = [lower[at] for at in used]
    units = all(map(UNIT.fullmatch, cells)) or any(cell.lower() in SECONDS for cell in cells)
    named = upper[used[-1]] and not re.match(r"[+-]?\d*[.,]\d", upper[used[-1]])
    return (upper, lower) if units and named else (lower, [""] * width)
