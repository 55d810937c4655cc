"""From a column of time stamps to a sample rate, with missing rows as gaps."""

import math
from typing import NamedTuple

import numpy as np

from ..errors import LinehuntError
from .source import check_size

SECONDS = {
    spelling: size
    for size, spellings in {
        60.0: "min minute minutes",
        1.0: "s sec secs second seconds",
        1e-3: "ms msec millis millisecond milliseconds",
        1e-6: "us µs μs usec micros microsecond microseconds",
        1e-9: "ns nsec nanosecond nanoseconds",
    }.items()
    for spelling in spellings.split()
}

LOWEST_RATE = 100.0  # Hz; slower data cannot hold the mains, so their stamps are not in seconds
JITTER = 0.05  # of a step; a stamp further from the grid than this and its rounding is uneven
RARE = 0.01  # odd steps rarer than this are faults in the table; commoner ones may be rounding
MOST_GAPS = 0.2  # of the steps; with more, the sampling is uneven rather than interrupted
SPARSEST = 1000  # samples a row; a longer grid comes from a mistyped stamp
AGREEMENT = 1e-3  # between a given rate and the stamps; computers' clocks are better than this


class _Grid(NamedTuple):
    places: np.ndarray
    step: float
    gaps: int


def seconds_per_unit(stamps: np.ndarray, rate: float | None) -> float:
    """The unit of unlabelled stamps: that which fits `rate`, or else seconds if they can be."""
    stamps = stamps[np.isfinite(stamps)]
    step = _grid(stamps).step
    if rate is None:
        if step * LOWEST_RATE > 1 + AGREEMENT:
            raise LinehuntError(
                f"the time column names no unit, and its step of {step:.6g} is too long "
                "to be in seconds; pass sample_rate= in hertz"
            )
        return 1.0
    units = (1.0, 1e-3, 1e-6, 1e-9, 1 / rate)  # the last is a count of samples
    return next((unit for unit in units if abs(step * unit * rate - 1) < AGREEMENT), 1.0)


def on_grid(
    stamps: np.ndarray, values: np.ndarray, unit: float, rate: float | None
) -> tuple[np.ndarray, float, float]:
    """Evenly spaced samples with NaN for missing rows, their rate in hertz and their start.

    `unit` is the stamps' unit in seconds. A `rate` that is given must fit the stamps.
    """
    known = np.isfinite(stamps)
    stamps, values = stamps[known], values[known]
    if rate is not None and len(stamps) == 1:
        return values, rate, stamps[0] * unit
    grid = _grid(stamps)
    found = _plainest_rate(stamps, grid, unit)
    if rate is not None and abs(found / rate - 1) > AGREEMENT:
        raise LinehuntError(
            f"the time column gives {found:.9g} Hz, not {rate:.9g}; leave sample_rate= out"
        )
    length = grid.places[-1] + 1
    if length > SPARSEST * len(values):
        at = np.argmax(np.diff(stamps))
        raise LinehuntError(
            f"the time jumps from {stamps[at]:.15g} to {stamps[at + 1]:.15g}; "
            "mend that row, or split the file there"
        )
    check_size(length)
    samples = np.full(int(length), np.nan, values.dtype)
    samples[grid.places.astype(np.int64)] = values
    return samples, rate or found, stamps[0] * unit


def _grid(stamps: np.ndarray) -> _Grid:
    steps = np.diff(stamps)
    if np.any(steps < 0):
        at = np.argmax(steps < 0)
        raise LinehuntError(
            f"the time runs backwards, from {stamps[at]:.15g} to {stamps[at + 1]:.15g}; "
            "sort the rows, or split the file there"
        )
    if not np.any(steps > 0):
        raise LinehuntError("the time column needs two different times to give a sample rate")
    usual = float(np.quantile(steps, 0.5, method="lower"))
    odd = np.abs(steps - usual) > JITTER * usual
    exact = _fit(stamps, usual, 0.0) if usual > 0 else None
    if exact and exact.gaps <= max(RARE * len(steps), 2):
        return exact
    if usual == 0 or np.mean(odd) >= RARE:
        rounding = _rounding(stamps)
        step = float(np.mean(steps[steps <= usual + 1.5 * rounding]))
        if step > 0 and (rounded := _fit(stamps, step, rounding)):
            return rounded
    if exact:
        return exact
    at = np.argmax(odd)
    raise LinehuntError(
        f"the sampling is uneven: the usual step is {usual:.6g}, but the time goes from "
        f"{stamps[at]:.15g} to {stamps[at + 1]:.15g}; resample the data to a steady rate"
    )


def _fit(stamps: np.ndarray, step: float, rounding: float) -> _Grid | None:
    """The grid that stamps rounded to `rounding` lie on, if any; `step` is a first guess."""
    times = stamps - stamps[0]
    breaks = np.diff(times) > step + max(step / 2, rounding * (1 + JITTER))
    gaps = int(breaks.sum())
    if gaps > max(MOST_GAPS * len(breaks), 1):
        return None
    # The slope within unbroken runs tells how many rows each gap lacks.
    run = np.concatenate([[0], np.cumsum(breaks)])
    rows = np.arange(len(times), dtype=float)
    mean_row, mean_time = (np.bincount(run, x) / np.bincount(run) for x in (rows, times))
    step = _slope(rows - mean_row[run], times - mean_time[run])
    if not step > 0:
        return None
    lacking = np.round((mean_time - mean_time[0]) / step - (mean_row - mean_row[0]))
    places = rows + lacking[run]
    step = _slope(places - places.mean(), times - times.mean())
    allowed = 1.2 * rounding + 2 * JITTER * step + 2 * np.spacing(np.abs(stamps).max())
    even = np.ptp(times - places * step) <= allowed and np.all(np.diff(places) > 0)
    return _Grid(places, step, gaps) if even else None


def _slope(x: np.ndarray, y: np.ndarray) -> float:
    return float(np.sum(x * y) / np.sum(x * x))


def _rounding(stamps: np.ndarray) -> float:
    """The last digit's worth in the largest stamps, which are rounded the most."""
    size = np.abs(stamps)
    top = size[size >= 10.0 ** math.floor(math.log10(size.max()))]
    top = np.concatenate([top, np.sort(size)[-20:]])  # a few alone may be round by chance
    finest = float(np.spacing(size.max()))
    digit = 1e9
    while digit > 8 * finest:
        if np.all(np.abs(top - np.round(top / digit) * digit) <= 2 * finest):
            break
        digit /= 10
    single = size.max() < 1e30 and np.array_equal(top, top.astype(np.float32))
    return max(digit, float(np.spacing(np.float32(size.max()))) if single else 0.0)


def _plainest_rate(stamps: np.ndarray, grid: _Grid, unit: float) -> float:
    """The rate, or step, with the fewest digits that fits the stamps as well as the best one."""
    times, best = stamps - stamps[0], 1 / (grid.step * unit)
    allowed = 1.1 * np.ptp(times - grid.places * grid.step) + 4 * np.spacing(np.abs(stamps).max())
    rates = [2.0 ** round(math.log2(best))]
    for digits in range(1, 16):
        rates += [float(f"{best:.{digits}g}"), 1 / float(f"{1 / best:.{digits}g}")]
    for rate in rates:
        near = abs(best / rate - 1) * times[-1] <= 2 * allowed
        if near and np.ptp(times - grid.places / (rate * unit)) <= allowed:
            return float(f"{rate:.15g}") if abs(rate - round(rate)) < 1e-9 else rate
    return best
