"""The even grid that time stamps lie on, although they are rounded and some are missing.

`clock` takes the sample rate from the grid's step, and the gaps from its empty places.
"""

import math
from typing import NamedTuple

import numpy as np

JITTER = 0.05  # of a step; a stamp further from the grid than this and its rounding is uneven
RARE = 0.01  # odd steps rarer than this are faults in the table; commoner ones may be rounding
MOST_GAPS = 0.2  # of the steps; with more, the sampling is uneven rather than interrupted
ROUNDING_MARGIN = 1.2  # a fitted line strays a little from the true one, which widens the scatter
LARGEST_STAMPS = 20  # that must all be round; a few alone may be so by chance
FLOAT_RANGE = 1e100  # squares and reciprocals of stamps within this stay in the range of a float


class Grid(NamedTuple):
    """Each stamp's place on the grid, and its time from the first, in the stamps' unit.

    `precision` is that of the floats that hold the stamps.
    """

    places: np.ndarray
    times: np.ndarray
    step: float
    precision: float


def is_in_range(stamps: np.ndarray) -> bool:
    """Whether stamps are neither too large nor too close together to compute with."""
    return bool(np.abs(stamps).max() <= FLOAT_RANGE and np.ptp(stamps) >= 1 / FLOAT_RANGE)


def grid_of(stamps: np.ndarray) -> Grid | None:
    """The grid of finite stamps, or None if they are uneven.

    The stamps are first taken as exact. If that leaves many gaps, they are taken as rounded.
    """
    steps = np.diff(stamps)
    if np.any(steps < 0) or not np.any(steps > 0):
        return None
    usual, is_odd = usual_step(stamps)
    exact = _fit_grid(stamps, usual, rounding=0.0) if usual > 0 else None
    if exact and _are_rare(np.diff(exact.places) > 1):
        return exact
    if usual == 0 or np.mean(is_odd) >= RARE:
        rounding = _rounding(stamps)
        # Rounding lengthens a step by one last digit at most. Longer steps are gaps.
        step = float(np.mean(steps[steps <= usual + 1.5 * rounding]))
        rounded = _fit_grid(stamps, step, rounding) if step > 0 else None
        if rounded:
            return rounded
    return exact


def usual_step(stamps: np.ndarray) -> tuple[float, np.ndarray]:
    """The median step, and which steps differ from it."""
    steps = np.diff(stamps)
    usual = float(np.quantile(steps, 0.5, method="lower"))
    return usual, np.abs(steps - usual) > JITTER * abs(usual)


def _are_rare(is_gap: np.ndarray) -> bool:
    return bool(is_gap.sum() <= max(RARE * len(is_gap), 2))


def _fit_grid(stamps: np.ndarray, step: float, rounding: float) -> Grid | None:
    """The grid that stamps rounded to `rounding` lie on, if any; `step` is a first guess."""
    times = stamps - stamps[0]
    is_gap = np.diff(times) > step + max(step / 2, rounding * (1 + JITTER))
    if is_gap.all() or is_gap.sum() > max(MOST_GAPS * len(is_gap), 1):
        return None

    # The slope within unbroken runs tells how many rows are missing before each run.
    run = np.concatenate([[0], np.cumsum(is_gap)])
    rows = np.arange(len(times), dtype=float)
    mean_row = np.bincount(run, rows) / np.bincount(run)
    mean_time = np.bincount(run, times) / np.bincount(run)
    step = _slope(rows - mean_row[run], times - mean_time[run])
    if not step > 0:
        return None
    missing = (mean_time - mean_time[0]) / step - (mean_row - mean_row[0])
    places = rows + np.round(missing)[run]

    readings = [times]
    if is_gap.mean() <= RARE:
        # After a pause, a recorder starts again at any moment: move each run to the nearest place.
        readings.append(times - step * (missing - np.round(missing))[run])
    precision = float(np.spacing(np.abs(stamps).max()))
    for reading in readings:
        step = _slope(places - places.mean(), reading - reading.mean())
        allowed = ROUNDING_MARGIN * rounding + 2 * JITTER * step + 2 * precision
        if np.ptp(reading - places * step) <= allowed and np.all(np.diff(places) > 0):
            return Grid(places, reading, step, precision)
    return None


def _slope(x: np.ndarray, y: np.ndarray) -> float:
    """The least-squares slope of a line through the origin."""
    return float(np.sum(x * y) / np.sum(x * x))


def _rounding(stamps: np.ndarray) -> float:
    """The last digit's worth in the largest stamps, which are rounded the most."""
    sizes = np.abs(stamps)
    top_decade = sizes[sizes >= 10.0 ** math.floor(math.log10(sizes.max()))]
    largest = np.concatenate([top_decade, np.sort(sizes)[-LARGEST_STAMPS:]])
    finest = float(np.spacing(sizes.max()))
    digit = 1e9  # a second, in nanoseconds
    while digit > 8 * finest:
        remainders = np.abs(largest - np.round(largest / digit) * digit)
        if np.all(remainders <= 2 * finest):
            break
        digit /= 10
    was_float32 = sizes.max() < 1e30 and np.array_equal(largest, largest.astype(np.float32))
    if was_float32:
        return max(digit, float(np.spacing(np.float32(sizes.max()))))
    return digit


def plainest_rate(grid: Grid, unit: float, stated: float | None = None) -> float:
    """The plainest rate that fits stamps in a `unit` of so many seconds as well as the best one.

    Tried in turn are the rate `stated` beside them, a power of two, and then ever more digits
    of the rate or of the step.
    """
    best = 1 / (grid.step * unit)
    allowed = 1.1 * np.ptp(grid.times - grid.places * grid.step) + 4 * grid.precision
    rates = [stated] if stated else []
    rates.append(2.0 ** round(math.log2(best)))
    for digits in range(1, 16):
        rates.append(float(f"{best:.{digits}g}"))
        rates.append(1 / float(f"{1 / best:.{digits}g}"))
    for rate in rates:
        error_at_end = abs(best / rate - 1) * grid.times[-1]
        if error_at_end > 2 * allowed:  # a quick test, which spares most rates the full one
            continue
        if np.ptp(grid.times - grid.places / (rate * unit)) <= allowed:
            is_whole = abs(rate - round(rate)) < 1e-9
            return float(f"{rate:.15g}") if is_whole else rate
    return best
