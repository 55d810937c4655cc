"""Tables of samples in text: plain columns, GWOSC's text files, oscilloscope exports.

`text` gives the lines, `layout` finds the table in them, `header` reads what stands above it, and
`rows` parses it. Here the columns are chosen, and the span is cut out.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..errors import NAMES_SHOWN, LinehuntError
from ..inputs.clock import Clock, Timing, seconds_per_unit, settle_rate
from ..inputs.columns import choose_time_column, find_time_columns
from ..inputs.labels import TimeUnit, name_and_unit
from ..inputs.stamps import unwrap
from .header import Header, read_header
from .layout import Layout, TableColumn, layout_of
from .rows import parse_blocks, warn_of_hidden_holes, warn_of_unread_date
from .source import Channels, Request, Samples, Span, check_size, stored
from .text import blocks


class Block(NamedTuple):
    """Some rows of the table. `values` has a row for each channel, and `stamps` tell their time."""

    stamps: np.ndarray
    values: np.ndarray


def read(request: Request, stack: ExitStack) -> Channels:
    """The span that is asked for, which is loaded whole. Lines after it stay unread."""
    later_lines = stack.enter_context(closing(blocks(request.path)))  # type: ignore[type-var]
    first_lines = next(later_lines, [])
    layout = layout_of(first_lines, request.decimal)
    header = read_header(first_lines[: layout.first], layout.dialect)
    time_column, wanted = _choose_columns(layout, request)

    lines: Iterable[list[str]] = chain([first_lines[layout.first :]], later_lines)
    if time_column:
        warn_of_unread_date(first_lines[layout.first], time_column, request.path)
        tables = parse_blocks(lines, layout, [time_column, *wanted.values()])
        clock, kept = _read_timed(tables, time_column, header, request)
    else:
        lines = warn_of_hidden_holes(lines, layout, request.path)
        tables = parse_blocks(lines, layout, list(wanted.values()))
        clock, kept = _read_untimed(tables, header, request)

    for at, (key, column) in enumerate(wanted.items()):
        rows = Samples.of(np.concatenate([block.values[at] for block in kept]))
        if header.detector:
            name = f"{header.detector}:Strain"
            yield name if len(wanted) == 1 else key, stored(rows, clock, name=name, unit="strain")
        else:
            yield key, stored(rows, clock, name=column.name, unit=column.unit)


def _choose_columns(
    layout: Layout, request: Request
) -> tuple[TableColumn | None, dict[str, TableColumn]]:
    """The column that tells the time or counts the rows, if any, and the columns asked for."""
    columns = layout.columns
    if len(columns) > NAMES_SHOWN and all(len(column.values) <= 1 for column in columns):
        raise LinehuntError(f"the table is one row of {len(columns)} values; save them as a column")
    uses_of_name = Counter(column.name for column in columns)

    def label(name: str, unit: str) -> str:
        # Brackets may be all that tells two names apart, as in "U (left)" and "U (right)".
        if name and unit and uses_of_name[name] > 1:
            return f"{name} ({unit})"
        return name

    wishes = []
    for wish in request.channels or ():
        if isinstance(wish, str):
            wish = label(*name_and_unit(wish.strip())) or wish
        wishes.append(wish)
    asked = [column for column in columns if label(column.name, column.unit) in wishes]
    time_columns = find_time_columns(columns, in_text=True, asked=asked)
    others = [column for column in columns if column not in time_columns]
    if not others:
        raise LinehuntError("the table has a time column, but no column of samples")
    offered = [(label(column.name, column.unit), column) for column in others]
    wanted = replace(request, channels=wishes).choose(offered)
    if not time_columns:
        return None, wanted
    return choose_time_column(time_columns, request.sample_rate), wanted


def _read_untimed(
    tables: Iterable[np.ndarray], header: Header, request: Request
) -> tuple[Clock, list[Block]]:
    """The clock and the blocks of rows that have no time of their own."""
    clock = request.clock(Timing(header.rates, header.start or 0.0, header.time_scale))
    span = request.span(clock.time_scale)
    if span == (None, None):
        check_size(clock.rate * header.duration)
    kept = _blocks_in_span(_numbered(tables), span, clock.start, 1 / clock.rate)
    first_row = kept[0].stamps[0]
    return replace(clock, start=clock.start + first_row / clock.rate), kept


def _read_timed(
    tables: Iterable[np.ndarray], column: TableColumn, header: Header, request: Request
) -> tuple[Clock, list[Block]]:
    """The clock and the blocks of rows whose first value tells their time, or counts them."""
    # The span is cut before all times are known, so their meaning is settled on the first ones.
    if column.counts_rows:
        seconds = 1 / settle_rate(header.rates, request.sample_rate)
        origin = -column.values[0] * seconds if header.start is None else header.start
        meaning = TimeUnit(seconds, origin, header.time_scale)
    else:
        times = column.times()
        seconds = seconds_per_unit(times, header.rates, request.sample_rate)
        meaning = times.unit._replace(seconds=seconds)
    span = request.span(meaning.time_scale)
    kept = _blocks_in_span(_stamped(tables, column.period), span, meaning.origin, seconds)
    stamps = np.concatenate([block.stamps for block in kept])
    whole_column = replace(column, values=stamps, meaning=meaning)
    return request.clock(Timing(header.rates, columns=[whole_column])), kept


def _numbered(tables: Iterable[np.ndarray]) -> Iterator[Block]:
    """Blocks whose stamps are the numbers of their first and last rows."""
    done = 0
    for table in tables:
        yield Block(np.array([done, done + table.shape[1] - 1]), table)
        done += table.shape[1]


def _stamped(tables: Iterable[np.ndarray], period: float) -> Iterator[Block]:
    """Blocks of the rows that have a stamp, with stamps running on past the end of a `period`."""
    last = None
    for table in tables:
        table = table[:, np.isfinite(table[0])]
        if table.shape[1] == 0:
            continue
        stamps = unwrap(table[0], period, last)
        last = stamps[-1]
        yield Block(stamps, table[1:])


def _blocks_in_span(blocks: Iterable[Block], span: Span, origin: float, unit: float) -> list[Block]:
    """The blocks that reach into the span, and one before. A time is `origin` + stamp × `unit`."""
    kept: list[Block] = []
    first = math.nan
    last = math.nan
    for block in blocks:
        begin = origin + block.stamps[0] * unit
        last = origin + block.stamps[-1] * unit
        if not kept:
            first = begin
        if span.start is not None and begin <= span.start:
            kept = kept[-1:]
        kept.append(block)
        if span.end is not None and last >= span.end > first:
            break
    if not kept:
        raise LinehuntError("the table has no row with a time")
    starts_late = span.start is not None and span.start > last + 2 * math.ulp(last)
    ends_early = span.end is not None and span.end <= first
    if starts_late or ends_early:
        raise span.misses(first, last)
    return kept
