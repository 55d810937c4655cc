"""The even grid that time stamps lie on, although they are rounded and some are missing."""

import math
from typing import NamedTuple

import numpy as np

JITTER = 0.05  # of a step; a stamp further from the grid than this and its rounding is uneven
RARE = 0.01  # odd steps rarer than this are faults in the table; commoner ones may be rounding
MOST_GAPS = 0.2  # of the steps; with more, the sampling is uneven rather than interrupted


class Grid(NamedTuple):
    """Each stamp's place on the grid, and its time from the first, in the stamps' unit."""

    places: np.ndarray
    times: np.ndarray
    step: float
    precision: float


def grid_of(stamps: np.ndarray) -> Grid | None:
    """The grid of finite stamps, or None if they are uneven."""
    steps = np.diff(stamps)
    if np.any(steps < 0) or not np.any(steps > 0):
        return None
    usual, odd = usual_step(stamps)
    exact = _fit(stamps, usual, 0.0) if usual > 0 else None
    if exact and _are_rare(np.diff(exact.places) > 1):
        return exact
    if usual == 0 or np.mean(odd) >= RARE:
        rounding = _rounding(stamps)
        step = float(np.mean(steps[steps <= usual + 1.5 * rounding]))
        if step > 0 and (rounded := _fit(stamps, step, rounding)):
            return rounded
    return exact


def usual_step(stamps: np.ndarray) -> tuple[float, np.ndarray]:
    """The median step, and which steps differ from it."""
    steps = np.diff(stamps)
    usual = float(np.quantile(steps, 0.5, method="lower"))
    return usual, np.abs(steps - usual) > JITTER * abs(usual)


def _are_rare(breaks: np.ndarray) -> bool:
    return bool(breaks.sum() <= max(RARE * len(breaks), 2))


def _fit(stamps: np.ndarray, step: float, rounding: float) -> Grid | None:
    """The grid that stamps rounded to `rounding` lie on, if any; `step` is a first guess."""
    times = stamps - stamps[0]
    breaks = np.diff(times) > step + max(step / 2, rounding * (1 + JITTER))
    if breaks.all() or breaks.sum() > max(MOST_GAPS * len(breaks), 1):
        return None
    # The slope within unbroken runs tells how many rows each gap lacks.
    run = np.concatenate([[0], np.cumsum(breaks)])
    rows = np.arange(len(times), dtype=float)
    mean_row, mean_time = (np.bincount(run, x) / np.bincount(run) for x in (rows, times))
    step = _slope(rows - mean_row[run], times - mean_time[run])
    if not step > 0:
        return None
    lacking = (mean_time - mean_time[0]) / step - (mean_row - mean_row[0])
    places = rows + np.round(lacking)[run]
    precision = float(np.spacing(np.abs(stamps).max()))
    tries = [times]
    if breaks.mean() <= RARE:
        # After a pause, a recorder starts again at any moment: move each run to the nearest place.
        tries.append(times - step * (lacking - np.round(lacking))[run])
    for times in tries:
        step = _slope(places - places.mean(), times - times.mean())
        allowed = 1.2 * rounding + 2 * JITTER * step + 2 * precision
        if np.ptp(times - places * step) <= allowed and np.all(np.diff(places) > 0):
            return Grid(places, times, step, precision)
    return None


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


def plainest_rate(grid: Grid, unit: float) -> float:
    """The rate, or step, with the fewest digits that fits the stamps as well as the best one."""
    times, best = grid.times, 1 / (grid.step * unit)
    allowed = 1.1 * np.ptp(times - grid.places * grid.step) + 4 * grid.precision
    rates = [2.0 ** round(math.log2(best))]
    for digits in range(1, 16):
        rates += [float(f"{best:.{digits}g}"), 1 / float(f"{1 / best:.{digits}g}")]
    for rate in rates:
        near = abs(best / rate - 1) * times[-1] <= 2 * allowed
        if near and np.ptp(times - grid.places / (rate * unit)) <= allowed:
            return float(f"{rate:.15g}") if abs(rate - round(rate)) < 1e-9 else rate
    return best
