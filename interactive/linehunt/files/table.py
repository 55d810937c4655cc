"""Tables of samples in text: plain columns, GWOSC's text files, oscilloscope exports."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import chain

import numpy as np

from ..errors import NAMES_SHOWN, LinehuntError
from ..inputs.clock import Clock, clock_of, seconds_per_unit
from ..inputs.labels import mostly_rises, name_and_unit
from ..inputs.stamps import run_on
from .header import stated
from .layout import Column, Layout, layout_of
from .rows import parsed, without_clock
from .source import Channels, Request, Samples, check_size, stored
from .text import blocks


def read(request: Request, stack: ExitStack) -> Channels:
    source = stack.enter_context(closing(blocks(request.path)))  # type: ignore[type-var]
    head = next(source, [])
    layout = layout_of(head, request.decimal)
    timer, wanted = _columns(layout, request)
    facts = stated(head[: layout.first], layout.dialect, request.sample_rate)
    lines: Iterable[list[str]] = chain([head[layout.first :]], source)
    if not timer:
        lines = without_clock(lines, layout, request.path)
    tables = parsed(lines, layout, [*filter(None, [timer]), *wanted.values()])
    if timer:
        clock, parts = _by_stamps(tables, timer, facts, request)
    else:
        clock, parts = _by_count(tables, facts, request)
    detector = re.search(r"wave strain .*?for ([A-Z]\d)\b", "\n".join(head[: layout.first]))
    for at, (key, column) in enumerate(wanted.items()):
        name, unit = (f"{detector[1]}:Strain", "strain") if detector else (column.name, column.unit)
        rows = Samples.of(np.concatenate([part[at] for part in parts]))
        yield (
            name if detector and len(wanted) == 1 else key,
            stored(rows, clock, name=name, unit=unit),
        )


def _by_count(
    tables: Iterable[np.ndarray], facts: dict[str, float], request: Request
) -> tuple[Clock, list[np.ndarray]]:
    """The clock and the blocks of rows that have no time of their own."""
    rate, origin = request.rate(facts.get("rate")), facts.get("start", 0.0)
    if request.start is None and request.end is None:
        check_size(rate * facts.get("duration", 0))
    kept = _in_span(_numbered(tables), request, origin, 1 / rate)
    return Clock(rate, origin + kept[0][0][0] / rate), [values for _, values in kept]


def _by_stamps(
    tables: Iterable[np.ndarray], timer: Column, facts: dict[str, float], request: Request
) -> tuple[Clock, list[np.ndarray]]:
    """The clock and the blocks of rows whose first column tells their time, or counts them."""
    given, origin = request.sample_rate, 0.0
    if timer.counts:
        given = request.rate(facts.get("rate"))
        unit, origin = 1 / given, facts.get("start", -timer.head[0] / given)
    else:
        unit = timer.seconds or seconds_per_unit(timer.head, given or facts.get("rate"))
    kept = _in_span(_stamped(tables, timer.stamped), request, origin, unit)
    clock = clock_of(np.concatenate([stamps for stamps, _ in kept]), unit, given, facts.get("rate"))
    return replace(clock, start=origin + clock.start), [values for _, values in kept]


def _columns(layout: Layout, request: Request) -> tuple[Column | None, dict[str, Column]]:
    """The column that tells the time or counts the rows, if any, and the columns asked for."""
    columns = layout.columns
    if len(columns) > NAMES_SHOWN and all(len(column.head) <= 1 for column in columns):
        raise LinehuntError(f"the table is one row of {len(columns)} values; save them as a column")
    # Brackets may be all that tells two names apart, as in "U (left)" and "U (right)".
    shared = Counter(column.name for column in columns)

    def label(name: str, unit: str) -> str:
        return f"{name} ({unit})" if name and unit and shared[name] > 1 else name

    asked = [
        label(*name_and_unit(each.strip())) or each if isinstance(each, str) else each
        for each in request.channels or ()
    ]
    free = [column for column in columns if label(column.name, column.unit) not in asked]
    clocks = [column for column in free if column.tells_time]
    if len(columns) > len(clocks) + 1:
        clocks += [column for column in free if column.counts]
        # With no name to go by, a first column that only rises is taken for the time.
        if not clocks and columns[0].rises and columns[0].name not in asked:
            clocks = columns[:1]
    # A lone column that does not rise is data, though it be named T.
    rising = [column for column in clocks if column.stamped or mostly_rises(column.head)]
    clocks = rising or clocks[: min(len(columns) - 1, 1)]
    others = [column for column in columns if not any(column is clock for clock in clocks)]
    if not others:
        raise LinehuntError("the table has a time column, but no column of samples")
    offered = [(label(column.name, column.unit), column) for column in others]
    return next(iter(clocks), None), replace(request, channels=asked).chosen(offered)


Parts = Iterator[tuple[np.ndarray, np.ndarray]]


def _numbered(tables: Iterable[np.ndarray]) -> Parts:
    """Each block's first and last row number, and its values."""
    done = 0
    for table in tables:
        yield np.array([done, done + table.shape[1] - 1]), table
        done += table.shape[1]


def _stamped(tables: Iterable[np.ndarray], period: float) -> Parts:
    """Each block's stamps and values, with stamps running on past the end of a `period`."""
    last = None
    for table in tables:
        table = table[:, np.isfinite(table[0])]
        stamps, values = table[0], table[1:]
        if len(stamps) == 0:
            continue
        stamps = run_on(stamps, period, last)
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
