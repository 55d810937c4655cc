"""Where in time the rows of an object or a file lie. A hole in time becomes a gap.

Every reader gathers what its source says about time in a `Timing`. `assign_clock` then weighs those
statements, in the same way for all, and gives the `Clock` that places the rows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..timescales import UNKNOWN, scale_if_dated
from ..wording import Parameter
from .arrivals import DRIFT, arrival_places
from .columns import LONG_UNITS, SHORT_UNITS, Column, Times, choose_time_column
from .grid import grid_of, is_in_range, plainest_rate, usual_step
from .statements import StatedRate

LOWEST_RATE = 100.0  # Hz; slower data cannot hold the mains, so their stamps are not in seconds
SPARSEST = 1000  # samples a row; a longer grid comes from a mistyped stamp
MOST_MISSING = 2**29  # samples; more would fill the memory with NaN
AGREEMENT = 1e-3  # between a given rate and the stamps; computers' clocks are better than this

SAMPLE_RATE = Parameter("sample_rate")


@dataclass(frozen=True, eq=False)
class Clock:
    """A rate in hertz, and a start in seconds on a time scale.

    Row ``rows[i]`` is sample ``places[i]``. Both are None if every row is the next sample.
    """

    rate: float
    start: float = 0.0
    time_scale: str = UNKNOWN
    rows: Any = None
    places: Any = None

    def length(self, rows: int) -> int:
        """The samples that so many rows cover."""
        if self.places is None:
            return rows
        return int(self.places[-1]) + 1

    def spread(self, values: Any, first: int = 0, last: int | None = None) -> np.ndarray:
        """The samples from `first` up to `last` out of the rows' floats, with NaN in the holes."""
        if self.places is None:
            return values[first:last]
        if last is None:
            last = self.length(len(values))
        samples = np.full(last - first, np.nan, values.dtype)
        inside = slice(*np.searchsorted(self.places, [first, last]))
        rows = self.rows[inside]
        if len(rows):
            block = values[rows[0] : rows[-1] + 1]  # one read, if the values are on disk
            samples[self.places[inside] - first] = block[rows - rows[0]]
        return samples

    def gather(self, samples: np.ndarray, values: Any) -> np.ndarray:
        """The reverse of `spread`. A row that has no time keeps what it has in `values`."""
        if self.places is None:
            return samples
        values = np.array(values, samples.dtype)
        values[self.rows] = samples[self.places]
        return values


@dataclass(frozen=True, eq=False)
class Timing:
    """All that a file or an object says about the time of some rows.

    Attributes
    ----------
    rates
        The sample rates that it states. There may be none, or several.
    start, time_scale
        The time of the first row in seconds, unless a column tells that.
    columns
        Its columns of times, best first.
    places
        The sample that each row is, counted from 0, if the source numbers its rows.
    is_dated
        Whether the time scale holds even for a start near zero, where it is otherwise a library's
        habit and no date.
    """

    rates: tuple[StatedRate, ...] = ()
    start: float = 0.0
    time_scale: str = UNKNOWN
    columns: Sequence[Column] = ()
    places: np.ndarray | None = None
    is_dated: bool = False
    # Channels share a timing, and fitting a long column of times is slow.
    assigned: dict[float | None, Clock] = field(default_factory=dict, init=False, repr=False)

    @staticmethod
    def steady(rate: float, source: str, start: float = 0.0, time_scale: str = UNKNOWN) -> "Timing":
        """The timing of even samples whose `source`, such as "the header", states their rate."""
        return Timing((StatedRate(rate, source),), start, time_scale)

    @property
    def tells_rate(self) -> bool:
        return bool(self.rates or self.columns)


def assign_clock(timing: Timing, given_rate: float | None) -> Clock:
    """The clock of some rows, from what their source says and the rate that the user gave.

    Statements that conflict are refused and named, unless the user's rate tells which is right.
    A rate from the user that fits none of them is refused too.
    """
    if given_rate not in timing.assigned:
        if timing.columns:
            clock = _clock_by_column(timing, given_rate)
        else:
            clock = Clock(settle_rate(timing.rates, given_rate), timing.start, timing.time_scale)
            if timing.places is not None:
                clock = _with_places(clock, timing.places)
        if not timing.is_dated:
            clock = replace(clock, time_scale=scale_if_dated(clock.start, clock.time_scale))
        timing.assigned[given_rate] = clock
    return timing.assigned[given_rate]


def settle_rate(stated: Sequence[StatedRate], given_rate: float | None) -> float:
    """The sample rate of rows that have no times of their own."""
    if given_rate is not None:
        if stated and not any(each.agrees_with(given_rate) for each in stated):
            raise _contradiction(stated[0], given_rate)
        return given_rate
    if not stated:
        raise LinehuntError("the sample rate is unknown; pass ", SAMPLE_RATE, " in hertz")
    first, *others = stated
    for other in others:
        if not other.agrees_with(first.hertz):
            raise _conflict(first, other)
    return first.hertz


def _clock_by_column(timing: Timing, given_rate: float | None) -> Clock:
    times = choose_time_column(timing.columns, given_rate).times()
    stated = None
    if timing.rates and given_rate is None:
        settle_rate(timing.rates, None)  # which refuses rates that conflict
        stated = timing.rates[0]
    unit = seconds_per_unit(times, timing.rates, given_rate)
    is_confirmed = given_rate is not None and any(
        each.agrees_with(given_rate) for each in timing.rates
    )
    clock = clock_of(times.values, unit, given_rate, stated, is_confirmed)
    return replace(clock, start=times.unit.origin + clock.start, time_scale=times.unit.time_scale)


def clock_of(
    stamps: np.ndarray,
    unit: float,
    given_rate: float | None,
    stated: StatedRate | None = None,
    is_confirmed: bool = False,
) -> Clock:
    """The clock of rows with time stamps, in a `unit` of so many seconds.

    Even stamps give the rate. The user's rate, or else one `stated` beside them, must fit that,
    or explain them as times of arrival. Only a user's rate that `is_confirmed` by another
    statement overrules them.
    """
    count = len(stamps)
    rows = np.flatnonzero(np.isfinite(stamps))
    stamps = stamps[rows]
    claimed = given_rate or (stated.hertz if stated else None)
    if claimed and len(stamps) == 1:
        return _with_places(Clock(claimed, float(stamps[0] * unit)), np.zeros(1), rows, count)
    _check_span(stamps)

    grid = grid_of(stamps)
    places = None
    rate = 0.0
    if grid:
        places = grid.places
        rate = plainest_rate(grid, unit, claimed)
    tolerance = AGREEMENT if given_rate else DRIFT
    if claimed and abs(rate / claimed - 1) > tolerance:
        arrived = arrival_places((stamps - stamps[0]) * unit, claimed)
        by_column = StatedRate(rate, "the time column")
        if arrived is not None:
            places = arrived
            rate = claimed
        elif grid and given_rate and not is_confirmed:
            raise _contradiction(by_column, given_rate)
        elif grid and stated and not stated.agrees_with(rate):
            raise _conflict(stated, by_column)
    if places is None:
        raise _uneven(stamps, unit, claimed)
    clock = Clock(given_rate or rate, float(stamps[0] * unit))
    return _with_places(clock, places, rows, count, stamps)


def seconds_per_unit(times: Times, stated: Sequence[StatedRate], given_rate: float | None) -> float:
    """The seconds in one unit of a time column: as it says, or else as fits the sample rate.

    With neither to go by, the times are in seconds if they can be.
    """
    if times.unit.seconds:
        return times.unit.seconds
    rate = given_rate or (stated[0].hertz if stated else None)
    stamps = times.values[np.isfinite(times.values)]
    if rate and len(stamps) == 1:
        return 1.0
    _check_span(stamps)
    grid = grid_of(stamps)
    step = grid.step if grid else _step_of_packets(stamps)

    if rate is None:
        if times.unit.unknown:
            raise LinehuntError(
                f"the time column's unit, {times.unit.unknown!r:.40}, is not understood; pass ",
                SAMPLE_RATE,
                " in hertz",
            )
        if grid and step * LOWEST_RATE > 1 + AGREEMENT:
            raise LinehuntError(
                f"the time column names no unit, and its step of {step:.6g} is too long "
                "to be in seconds; pass ",
                SAMPLE_RATE,
                " in hertz",
            )
        return 1.0

    units = list(SHORT_UNITS)
    # The rarer units are taken only if they fit, so that a mere conflict is told in usual ones.
    units += [unit for unit in LONG_UNITS if abs(step * unit * rate - 1) < DRIFT]
    if grid and abs(step - 1) < AGREEMENT:  # a count of samples
        units.append(1 / rate)
    return min(units, key=lambda unit: abs(math.log(step) + math.log(unit) + math.log(rate)))


def _step_of_packets(stamps: np.ndarray) -> float:
    """The mean step of uneven stamps. Over a quarter of the rows, most spans miss the holes."""
    mean_step = float(np.ptp(stamps)) / (len(stamps) - 1)
    lag = max(len(stamps) // 4, 1)
    typical_step = float(np.median(np.abs(stamps[lag:] - stamps[:-lag]))) / lag
    if typical_step == 0:
        return mean_step
    return min(mean_step, typical_step)


def _with_places(
    clock: Clock,
    places: np.ndarray,
    rows: np.ndarray | None = None,
    count: int | None = None,
    stamps: np.ndarray | None = None,
) -> Clock:
    """`clock` for `count` rows, of which `rows` have rising `places` from 0. Default: all have.

    `stamps` are their times as the source wrote them, for a refusal to quote.
    """
    missing = places[-1] + 1 - len(places)
    if not missing <= min(SPARSEST * len(places), MOST_MISSING):
        if stamps is None:
            stamps = clock.start + places / clock.rate
        at = np.argmax(np.diff(places))
        raise LinehuntError(
            f"the time jumps from {stamps[at]:.15g} to {stamps[at + 1]:.15g}; "
            "mend that row, or split the data there"
        )
    if missing == 0 and count in (None, len(places)):
        return clock
    if rows is None:
        rows = np.arange(len(places))
    return replace(clock, rows=rows, places=places.astype(np.int64))


def places_of_pieces(rate: float, starts: Sequence[float], lengths: Sequence[int]) -> np.ndarray:
    """The place of each row of pieces in order, each piece at the sample nearest to its start."""
    first_places = np.round((np.asarray(starts) - starts[0]) * rate)
    missing_before = first_places - np.cumsum([0, *lengths[:-1]])
    overlaps = np.diff(missing_before) < 0
    if overlaps.any():
        at = starts[int(np.argmax(overlaps)) + 1]
        raise LinehuntError(f"two pieces of the data overlap at {at:.15g}; trim or merge them")
    return np.arange(sum(lengths)) + np.repeat(missing_before, lengths)


def _check_span(stamps: np.ndarray) -> None:
    if len(stamps) < 2 or stamps.min() == stamps.max():
        raise LinehuntError("the time column needs two different times to give a sample rate")
    if not is_in_range(stamps):
        raise LinehuntError(
            f"the time column runs from {stamps.min():g} to {stamps.max():g}; mend it"
        )


def _contradiction(stated: StatedRate, given_rate: float) -> LinehuntError:
    return LinehuntError(
        f"the sample rate contradicts the data: {stated.source} gives {stated.hertz:.9g} Hz, "
        f"not {given_rate:.9g}; leave ",
        SAMPLE_RATE,
        " out",
    )


def _conflict(one: StatedRate, other: StatedRate) -> LinehuntError:
    return LinehuntError(
        f"{one.source} gives a sample rate of {one.hertz:.9g} Hz, but {other.source} gives "
        f"{other.hertz:.9g} Hz; pass the true one as ",
        SAMPLE_RATE,
    )


def _uneven(stamps: np.ndarray, unit: float, rate: float | None) -> LinehuntError:
    steps = np.diff(stamps)
    if steps.min() < 0:
        at = np.argmax(steps < 0)
        return LinehuntError(
            f"the time runs backwards, from {stamps[at]:.15g} to {stamps[at + 1]:.15g}; "
            "sort the rows, or split the data there"
        )
    usual, is_odd = usual_step(stamps)
    at = np.argmax(is_odd)
    cause = (
        f"the sampling is uneven: the usual step is {usual:.6g}, "
        f"but the time goes from {stamps[at]:.15g} to {stamps[at + 1]:.15g}"
    )
    if rate:
        mean_rate = len(steps) / (np.ptp(stamps) * unit)
        cause += f", and the rows come at {mean_rate:.4g} Hz on average"
    return LinehuntError(
        f"{cause}; resample the data, or pass the true ",
        SAMPLE_RATE,
        " if these are times of arrival",
    )
