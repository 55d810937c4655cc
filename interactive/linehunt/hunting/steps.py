"""The moments at which a line's amplitude α(t) steps, in size or in phase.

The piecewise model and the supply's jumps start from these, and a removal's window ends at them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..core.baseband import HAS_DATA, Baseband, phasor, power

SIDE = 0.75  # seconds compared before and after a moment, for a line that is loud in them
SIDES_IN_A_RECORD = 24  # at least, so that a short record's usual change shows between its steps
ABOUT = 5  # sides either way, in which a series shows how much it usually changes
LEAST = 0.2  # of a line's amplitude, or radians of its phase: a smaller step is no jump


class Steps(NamedTuple):
    """The `times` of some steps, and a series' mean `before` and `after` each.

    `sudden` is a step's power over the scatter within both sides; a steady turning has about 1.
    `rare` is its power over that of the usual change about it.
    """

    times: np.ndarray
    before: np.ndarray
    after: np.ndarray
    sudden: np.ndarray
    rare: np.ndarray


def side_for(duration: float) -> float:
    """The seconds to compare on each side of a moment, in a record of so many seconds."""
    return min(SIDE, duration / SIDES_IN_A_RECORD)


def find_steps(
    band: Baseband, series: np.ndarray, breaks: Sequence[float], side: float, calm: float = 0.25
) -> Steps:
    """Where, other than at `breaks`, a series may change at once and for `side` seconds.

    The series' usual scatter is taken as its quantile `calm`, so that share of all moments must
    lie beside no step.
    """
    covered = band.coverage > HAS_DATA  # a loud line's step may have been gated as a glitch
    series = series[covered].astype(complex) / band.weight[covered]
    times = band.times[covered]
    # A step shows between long sides, and is sudden if it shows between short ones too.
    long, short = _odd(side / band.step), _odd(side / 3 / band.step)
    if len(series) <= 2 * long:
        return Steps(*np.empty((5, 0)))
    # Near an end of the data a short side must do, so the level there is continued.
    series = np.pad(series, long - short, "mean", stat_length=short)
    times = np.pad(times, long - short, "reflect", reflect_type="odd")
    moments = len(series) - 2 * long  # those that have whole sides

    def sides(values: np.ndarray, points: int) -> tuple[np.ndarray, np.ndarray]:
        """The means of so many points before and after each moment."""
        means = ndimage.uniform_filter1d(values, points)
        away = points // 2 + 1
        return means[long - away :][:moments], means[long + away :][:moments]

    # A frame that is a little off turns the series steadily, which would mimic steps and hide some.
    turn_per_point = np.angle(np.vdot(*sides(series, long))) / (long + 1)
    series *= phasor(-turn_per_point * np.arange(len(series)))

    before, after = sides(series, long)
    just_before, just_after = sides(series, short)
    change = power(after - before)
    step = np.minimum(power(just_after - just_before), change)

    power_before, power_after = sides(power(series), long)
    scatter = power_before - power(before) + power_after - power(after)
    least_scatter = np.sort(scatter)[int(calm * moments)]
    scatter = np.maximum(scatter, max(least_scatter, 1e-30))
    earlier, later = sides(times, short)
    scatter *= ((later - earlier) / (later - earlier).min()) ** 2  # a line turns on through a gap

    highest = step == ndimage.maximum_filter1d(step, 2 * long + 1)
    unbroken = np.searchsorted(breaks, earlier) == np.searchsorted(breaks, later)
    at = np.flatnonzero((step > scatter) & highest & unbroken)
    if len(at) == 0:
        return Steps(*np.empty((5, 0)))

    # How far the nearest points have gone from one level to the other says when it was.
    gone = ((_about(series, at + long, 1) - before[at]) / (after - before)[at]).real.clip(0, 1)
    points = at + long + (0.5 - gone).sum(axis=0)
    usual = np.median(_about(change, at, ABOUT * long), axis=0) + 1e-30
    return Steps(
        times=np.interp(points, np.arange(len(times)), times),
        before=before[at],
        after=after[at],
        sudden=step[at] / scatter[at],
        rare=change[at] / usual,
    )


def is_large(changes: np.ndarray, series: np.ndarray) -> np.ndarray:
    """Whether each of some changes is large enough, beside the line itself, to be a jump."""
    return power(changes) > LEAST**2 * power(series).mean()


def _odd(number: float) -> int:
    return round(number) // 2 * 2 + 1


def _about(values: np.ndarray, at: np.ndarray, reach: int) -> np.ndarray:
    """The values within `reach` points of each place, a column for each."""
    return values.take(at + np.arange(-reach, reach + 1)[:, np.newaxis], mode="clip")
