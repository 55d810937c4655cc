"""Tables of samples in text: plain columns, GWOSC's text files, oscilloscope exports."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from itertools import chain
from pathlib import Path

import numpy as np

from ..core.record.recording import Recording, StoredRecording
from ..errors import LinehuntError
from .clock import SECONDS, on_grid, seconds_per_unit
from .layout import Column, Layout, is_row, layout_of, name_and_unit
from .output import inert
from .source import NAMES_SHOWN, Request, check_size, choose, rate_of, stored
from .text import DAY, Dialect, blocks, stamp

_VALUE = r"[\"\s:=,;]+([+-]?\d+\.?\d*(?:e[+-]?\d+)?)(?![\d.]|,\d) *([\w/]*)\"? *(?:[,;\t]|\.?$|\. )"
FACTS = {
    "rate": r"(?:sampl\w*[ _]?(?:rate|frequency)|\bfs)(?: ?[\[(](\w+)[\])])?" + _VALUE,
    "step": r"(?:sampl\w*[ _]?(?:interval|period)|increment|\btinc|\bdt)(?: ?[\[(](\w+)[\])])?"
    + _VALUE,
    "start": r"(?:\bt0|\bstart)(?: ?[\[(](\w+)[\])])?" + _VALUE,
}
HERTZ = {"hz": 1.0, "sa/s": 1.0, "sps": 1.0, "khz": 1e3, "ksa/s": 1e3, "msa/s": 1e6}


def read(request: Request, stack: ExitStack) -> StoredRecording:
    source = stack.enter_context(closing(blocks(request.path)))  # type: ignore[type-var]
    head = next(source, [])
    layout = layout_of(head, request.decimal)
    clock, column = _columns(layout, request)
    header = "\n".join(head[: layout.first])
    facts = _facts(head[: layout.first], layout.dialect)
    labels = {"name": column.name, "unit": column.unit}
    if detector := re.search(r"wave strain .*?for ([A-Z]\d)\b", header):
        labels = {"name": f"{detector[1]}:Strain", "unit": "strain"}
    lines = chain([head[layout.first :]], source)

    if clock is None:
        rate, origin = request.rate(facts.get("rate")), facts.get("start", 0.0)
        if request.start is None and request.end is None:
            check_size(rate * facts.get("duration", 0))
        parts = _numbered(_parsed(lines, layout, [column]))
        kept = _in_span(parts, request, origin, 1 / rate)
        samples = np.concatenate([values for _, values in kept])
        return stored(samples, rate, start=origin + kept[0][0][0] / rate, **labels)

    given, origin = request.sample_rate, 0.0
    if clock.counts:
        given = request.rate(facts.get("rate"))
        unit, origin = 1 / given, facts.get("start", -clock.head[0] / given)
    else:
        unit = clock.seconds or seconds_per_unit(clock.head, given or facts.get("rate"))
    parts = _stamped(_parsed(lines, layout, [clock, column]), clock)
    stamps, values = map(np.concatenate, zip(*_in_span(parts, request, origin, unit), strict=True))
    samples, rate, start = on_grid(stamps, values, unit, given)
    return stored(samples, rate, start=origin + start, **labels)


def _columns(layout: Layout, request: Request) -> tuple[Column | None, Column]:
    """The column that tells the time or counts the rows, if any, and the column asked for."""
    channel, columns = request.channel, layout.columns
    if len(columns) > NAMES_SHOWN and all(len(column.head) <= 1 for column in columns):
        raise LinehuntError(f"the table is one row of {len(columns)} values; save them as a column")
    # Brackets may be all that tells two names apart, as in "U (left)" and "U (right)".
    shared = Counter(column.name for column in columns)

    def label(name: str, unit: str) -> str:
        return f"{name} ({unit})" if name and unit and shared[name] > 1 else name

    if isinstance(channel, str):
        channel = label(*name_and_unit(channel.strip())) or channel
    free = [column for column in columns if label(column.name, column.unit) != channel]
    clocks = [column for column in free if column.tells_time]
    if len(columns) > len(clocks) + 1:
        clocks += [column for column in free if column.counts]
        # With no name to go by, a first column that only rises is taken for the time.
        if not clocks and columns[0].rises and columns[0].name != channel:
            clocks = columns[:1]
    # A lone column that does not rise is data, though it be named T.
    clocks = [c for c in clocks if c.rises or c.stamped] or clocks[: min(len(columns) - 1, 1)]
    others = [column for column in columns if not any(column is clock for clock in clocks)]
    if not others:
        raise LinehuntError("the table has a time column, but no column of samples")
    names = [label(column.name, column.unit) or str(at) for at, column in enumerate(others)]
    return next(iter(clocks), None), others[choose(names, channel)]


def _facts(lines: list[str], dialect: Dialect) -> dict[str, float]:
    """The rate, start and duration that the lines above a table state."""
    rows = [dialect.cells(line) for line in lines if is_row(line)]
    if len(rows) > 1 and "increment" in map(str.lower, rows[-2]):  # values stand under the names
        lines = [f"{key}={value}" for key, value in zip(*rows[-2:], strict=False)]
    text = "\n".join(lines)
    if dialect.decimal == ",":
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    facts = {}
    for fact, pattern in FACTS.items():
        if match := re.search(pattern, text, re.IGNORECASE | re.MULTILINE):
            unit = (match[1] or match[3]).lower()
            if size := (HERTZ if fact == "rate" else SECONDS).get(unit, None if unit else 1.0):
                facts[fact] = float(match[2]) * size
    if "step" in facts:
        facts.setdefault("rate", rate_of(facts["step"]))
    if match := re.search(r"has (\d+) samples per second", text):
        facts["rate"] = float(match[1])
    if match := re.search(r"starting GPS (\d+\.?\d*) duration (\d+)", text):
        facts["start"], facts["duration"] = float(match[1]), float(match[2])
    return facts


def _parsed(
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


Parts = Iterator[tuple[np.ndarray, np.ndarray]]


def _numbered(tables: Iterable[np.ndarray]) -> Parts:
    """Each block's first and last row number, and its values."""
    done = 0
    for (values,) in tables:
        yield np.array([done, done + len(values) - 1]), values
        done += len(values)


def _stamped(tables: Iterable[np.ndarray], clock: Column) -> Parts:
    """Each block's stamps and values, with times of day running on past midnight."""
    last = None
    for stamps, values in tables:
        known = np.isfinite(stamps)
        stamps, values = stamps[known], values[known]
        if len(stamps) == 0:
            continue
        if clock.stamped and stamps[0] <= DAY:
            steps = np.diff(stamps, prepend=stamps[0] if last is None else last)
            stamps = stamps + DAY * np.cumsum(np.maximum(np.round(-steps / DAY), 0))
        last = stamps[-1]
        yield stamps, values


def _in_span(
    parts: Parts, request: Request, origin: float, unit: float
) -> list[tuple[np.ndarray, np.ndarray]]:
    """The blocks that reach into the span asked for, and one before. Later ones stay unread."""
    kept: list[tuple[np.ndarray, np.ndarray]] = []
    first = last = math.nan
    for stamps, values in parts:
        begin, last = origin + stamps[0] * unit, origin + stamps[-1] * unit
        first = begin if math.isnan(first) else first
        if request.start is not None and begin <= request.start:
            kept = kept[-1:]
        kept.append((stamps, values))
        if request.end is not None and last >= request.end > first:
            break
    if not kept:
        raise LinehuntError("the table has no row with a time")
    late = request.start is not None and request.start > last + 2 * math.ulp(last)
    if late or (request.end is not None and request.end <= first):
        raise request.empty_span(first, last)
    return kept


def write(path: Path, like: Recording, chunks: Iterable[np.ndarray]) -> None:
    """Two columns, time and value, with every digit."""
    label = (like.name or "value") + (f" ({like.unit})" if like.unit else "")
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["time (s)", inert(label)])
        done = 0
        for chunk in chunks:
            times = like.start + np.arange(done, done + len(chunk)) / like.sample_rate
            writer.writerows(zip(times.tolist(), chunk.tolist(), strict=True))
            done += len(chunk)
