"""Where in time the rows of an object or a file lie. A hole in time becomes a gap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import LinehuntError
from .arrivals import DRIFT, arrival_places
from .grid import grid_of, plainest_rate, usual_step

LOWEST_RATE = 100.0  # Hz; slower data cannot hold the mains, so their stamps are not in seconds
SPARSEST = 1000  # samples a row; a longer grid comes from a mistyped stamp
MOST_MISSING = 2**29  # samples; more would fill the memory with NaN
AGREEMENT = 1e-3  # between a given rate and the stamps; computers' clocks are better than this


@dataclass(frozen=True, eq=False)
class Clock:
    """A rate in hertz and a start in seconds. Row ``rows[i]`` is sample ``places[i]``.

    Both are None if every row is the next sample.
    """

    rate: float
    start: float = 0.0
    rows: Any = None
    places: Any = None

    def length(self, rows: int) -> int:
        """The samples that so many rows cover."""
        return rows if self.places is None else int(self.places[-1]) + 1

    def spread(self, values: Any, first: int = 0, last: int | None = None) -> np.ndarray:
        """The samples from `first` up to `last` out of the rows' floats, with NaN in the holes."""
        if self.places is None:
            return values[first:last]
        last = self.length(0) if last is None else last
        samples = np.full(last - first, np.nan, values.dtype)
        inside = slice(*np.searchsorted(self.places, [first, last]))
        if len(rows := self.rows[inside]):
            samples[self.places[inside] - first] = values[rows[0] : rows[-1] + 1][rows - rows[0]]
        return samples

    def gathered(self, samples: np.ndarray, values: Any) -> np.ndarray:
        """The reverse of `spread`. A row that has no time keeps what it has in `values`."""
        if self.places is None:
            return samples
        values = np.array(values, samples.dtype)
        values[self.rows] = samples[self.places]
        return values


def clock_of(
    stamps: np.ndarray, unit: float | None, rate: float | None, stated: float | None = None
) -> Clock:
    """The clock of rows with time stamps, in a `unit` of so many seconds if that is known.

    The user's `rate` must fit the stamps. A rate `stated` beside them serves if they are uneven.
    """
    count, rows = len(stamps), np.flatnonzero(np.isfinite(stamps))
    stamps, claimed = stamps[rows], rate or stated
    if claimed and len(stamps) == 1:
        return placed(claimed, stamps[0] * (unit or 1), np.zeros(1), rows, count)
    unit = unit or seconds_per_unit(stamps, claimed)
    _check_span(stamps)
    grid = grid_of(stamps)
    places, found = (grid.places, plainest_rate(grid, unit)) if grid else (None, 0.0)
    if claimed and abs(found / claimed - 1) > (AGREEMENT if rate else DRIFT):
        arrived = arrival_places((stamps - stamps[0]) * unit, claimed)
        if arrived is not None:
            places, found = arrived, claimed
        elif rate and grid:
            raise LinehuntError(
                f"the time column gives {found:.9g} Hz, not {rate:.9g}; leave sample_rate= out"
            )
    if places is None:
        raise _uneven(stamps, unit, claimed)
    return placed(rate or found, stamps[0] * unit, places, rows, count, stamps)


def placed(
    rate: float,
    start: float,
    places: np.ndarray,
    rows: np.ndarray | None = None,
    count: int | None = None,
    stamps: np.ndarray | None = None,
) -> Clock:
    """The clock of `count` rows, of which `rows` have rising `places` from 0. Default: all."""
    if not places[-1] + 1 - len(places) <= min(SPARSEST * len(places), MOST_MISSING):
        stamps = start + places / rate if stamps is None else stamps
        at = np.argmax(np.diff(places))
        raise LinehuntError(
            f"the time jumps from {stamps[at]:.15g} to {stamps[at + 1]:.15g}; "
            "mend that row, or split the data there"
        )
    if places[-1] + 1 == len(places) == (count or len(places)):
        return Clock(rate, float(start))
    rows = np.arange(len(places)) if rows is None else rows
    return Clock(rate, float(start), rows, places.astype(np.int64))


def joined(rate: float, starts: Sequence[float], lengths: Sequence[int]) -> Clock:
    """The clock of pieces laid end to end, each at the sample nearest to its start."""
    firsts = np.round((np.asarray(starts) - starts[0]) * rate)
    lacking = firsts - np.cumsum([0, *lengths[:-1]])
    if np.any(np.diff(lacking) < 0):
        at = starts[int(np.argmax(np.diff(lacking) < 0)) + 1]
        raise LinehuntError(f"two pieces of the data overlap at {at:.15g}; trim or merge them")
    return placed(rate, starts[0], np.arange(sum(lengths)) + np.repeat(lacking, lengths))


def seconds_per_unit(stamps: np.ndarray, rate: float | None) -> float:
    """The unit of unlabelled stamps: that which fits `rate`, or else seconds if they can be."""
    stamps = stamps[np.isfinite(stamps)]
    _check_span(stamps)
    grid = grid_of(stamps)
    step = grid.step if grid else np.ptp(stamps) / (len(stamps) - 1)
    if rate is None:
        if grid and step * LOWEST_RATE > 1 + AGREEMENT:
            raise LinehuntError(
                f"the time column names no unit, and its step of {step:.6g} is too long "
                "to be in seconds; pass sample_rate= in hertz"
            )
        return 1.0
    units = [1.0, 1e-3, 1e-6, 1e-9]
    if grid and abs(step - 1) < AGREEMENT:  # a count of samples
        units.append(1 / rate)
    elif not grid:  # the mean step is the same in packets as within them, but for holes
        lag = max(len(stamps) // 4, 1)
        step = min(step, float(np.median(np.abs(stamps[lag:] - stamps[:-lag]))) / lag or step)
    return min(units, key=lambda unit: abs(math.log(step) + math.log(unit * rate)))


def _check_span(stamps: np.ndarray) -> None:
    if len(stamps) < 2 or stamps.min() == stamps.max():
        raise LinehuntError("the time column needs two different times to give a sample rate")
    # Squares and reciprocals of the stamps must stay within the range of a float.
    if np.abs(stamps).max() > 1e100 or np.ptp(stamps) < 1e-100:
        raise LinehuntError(
            f"the time column runs from {stamps.min():g} to {stamps.max():g}; mend it"
        )


def _uneven(stamps: np.ndarray, unit: float, rate: float | None) -> LinehuntError:
    steps = np.diff(stamps)
    usual, odd = usual_step(stamps)
    at = np.argmax(steps < 0 if steps.min() < 0 else odd)
    step = f"from {stamps[at]:.15g} to {stamps[at + 1]:.15g}"
    if steps[at] < 0:
        return LinehuntError(
            f"the time runs backwards, {step}; sort the rows, or split the data there"
        )
    mean = len(steps) / (np.ptp(stamps) * unit)
    return LinehuntError(
        f"the sampling is uneven: the usual step is {usual:.6g}, but the time goes {step}"
        + (f", and the rows come at {mean:.4g} Hz on average" if rate else "")
        + "; resample the data, or pass the true sample_rate= if these are times of arrival"
    )


def rate_of(step: float) -> float:
    """The plainest rate whose reciprocal is `step` seconds: 1 / (1 / 49) is not 49."""
    if not 1e-300 < step < math.inf:
        raise LinehuntError(f"the data give {step} s between samples; it must be positive")
    rates = (float(f"{1 / step:.{digits}g}") for digits in range(1, 17))
    return next((rate for rate in rates if abs(1 / rate - step) <= math.ulp(step)), 1 / step)
