"""Which column is time. This is decided here for text, for arrays in files, and for objects.

A reader describes its columns, arrays or coordinates as `Column`s, asks `find_time_columns`, and
hands the first answer to `clock.assign_clock`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..errors import LinehuntError
from ..wording import Parameter
from .arrivals import DRIFT
from .grid import grid_of, is_in_range
from .labels import COUNT, TimeUnit, is_labelled_as_time, name_and_unit, time_unit
from .stamps import DAY, HOUR, MINUTE, are_stamps, seconds_of

HEAD = 2**16  # values that are looked at, of a column that is still on disk
ROWS_COMPARED = 2000  # of two time columns; enough to give each one's step
SHORT_UNITS = (1.0, 1e-3, 1e-6, 1e-9)  # seconds in the usual units of unlabelled times
LONG_UNITS = (MINUTE, HOUR, DAY)


class Times(NamedTuple):
    """The numbers in a column of times, and what they mean."""

    values: np.ndarray
    unit: TimeUnit


@dataclass(frozen=True, eq=False)
class Column:
    """A column of a table, an array in a file, or an index: anything that might tell the time.

    `values` has a shape and a dtype, and gives an array when sliced. It may still be on disk.
    """

    name: str
    unit: str
    values: Any

    @staticmethod
    def labelled(label: str, values: Any, unit: str = "") -> "Column":
        """The column with a `label` such as "time (ms)". A `unit` stated elsewhere wins."""
        name, unit_in_label = name_and_unit(label)
        return Column(name, unit or unit_in_label, values)

    @cached_property
    def holds_stamps(self) -> bool:
        """Whether it holds dates or times of day."""
        return are_stamps(self.values)

    @property
    def holds_numbers(self) -> bool:
        return len(self.values.shape) == 1 and self.values.dtype.kind in "fiu"

    @property
    def looks_like_time(self) -> bool:
        """Whether its kind of values, its name or its unit is that of a time."""
        if self.holds_stamps:
            return True
        return self.holds_numbers and is_labelled_as_time(self.name, self.unit)

    @cached_property
    def head(self) -> np.ndarray:
        """The finite numbers at its start, or all of them if they are in memory."""
        length = self.values.shape[0]
        if self.holds_stamps:
            numbers = self.times(min(length, ROWS_COMPARED)).values
        elif type(self.values) is np.ndarray:
            numbers = self.values.astype(float)
        else:
            numbers = np.asarray(self.values[0 : min(length, HEAD)], float)
        return numbers[np.isfinite(numbers)]

    @property
    def mostly_rises(self) -> bool:
        """Whether it runs on as a clock does, though it stand still or step back at times."""
        with np.errstate(over="ignore", invalid="ignore"):
            steps = np.diff(self.head)
            return bool(np.sum(steps) > np.sum(np.abs(steps)) / 2)

    @property
    def only_rises(self) -> bool:
        head = self.head
        return len(head) > 1 and head[-1] > head[0] and bool(np.all(head[1:] >= head[:-1]))

    @property
    def counts_rows(self) -> bool:
        if not COUNT.fullmatch(self.name) or self.looks_like_time:
            return False
        return self.only_rises and bool(np.median(np.diff(self.head)) == 1)

    def times(self, length: int | None = None) -> Times:
        """Its first `length` values, or all, read as times."""
        values = self.values[0 : length or self.values.shape[0]]
        if self.holds_stamps:
            seconds, unit = seconds_of(values)
            return Times(seconds, unit)
        return Times(np.asarray(values, float), time_unit(self.name, self.unit))


AnyColumn = TypeVar("AnyColumn", bound=Column)


def find_time_columns(
    columns: Sequence[AnyColumn], *, in_text: bool = False, asked: Sequence[Column] = ()
) -> list[AnyColumn]:
    """The columns that tell the time of the others, best first. None of them is a channel.

    A column tells the time if it holds dates or times of day, or if it is labelled as a time and
    rises. One that the user `asked` for is a channel.

    A table `in_text` has no index, and often no names. So there a column that counts the rows
    tells the time too, and failing all else a first column that only rises.
    """
    free = [column for column in columns if column not in asked]
    suspects = [column for column in free if column.looks_like_time]
    if in_text and len(columns) > len(suspects) + 1:
        suspects += [column for column in free if column.counts_rows]
        if not suspects and columns[0] in free and columns[0].only_rises:
            suspects = [columns[0]]
    found = [column for column in suspects if column.holds_stamps or column.mostly_rises]
    if in_text and not found and len(columns) > 1:
        # A time that does not rise is a fault, and will be named. A lone column T is data.
        return suspects[:1]
    return found


def choose_time_column(columns: Sequence[AnyColumn], given_rate: float | None) -> AnyColumn:
    """The first of several time columns for the same rows, if they agree on the sample rate.

    If they do not, the user's `given_rate` must tell which is right.
    """
    first, *others = columns
    for other in others:
        first_rates = _possible_rates(first)
        other_rates = _possible_rates(other)
        if not first_rates or not other_rates or _any_agree(first_rates, other_rates):
            continue
        for column in columns:
            if given_rate and _any_agree([given_rate], _possible_rates(column)):
                return column
        raise LinehuntError(
            f"the time columns {first.name!r} and {other.name!r} disagree: they give "
            f"{first_rates[0]:.6g} and {other_rates[0]:.6g} Hz; pass the true ",
            Parameter("sample_rate"),
        )
    return first


def _possible_rates(column: Column) -> list[float]:
    """The rate of an even time column, in each unit that it may have. Any other gives none."""
    times = column.times(min(column.values.shape[0], ROWS_COMPARED))
    values = times.values
    if len(values) < 2 or not is_in_range(values) or not np.all(np.diff(values) > 0):
        return []
    grid = grid_of(values)
    if grid is None:
        return []
    if times.unit.seconds:
        return [1 / (grid.step * times.unit.seconds)]
    if abs(grid.step - 1) < DRIFT:  # it may count samples
        return []
    return [1 / (grid.step * unit) for unit in (*SHORT_UNITS, *LONG_UNITS)]


def _any_agree(rates: Sequence[float], others: Sequence[float]) -> bool:
    return any(abs(rate / other - 1) <= DRIFT for rate in rates for other in others)
