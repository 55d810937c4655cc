"""The moments at which a line's amplitude α(t) steps, in size or in phase."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..core.baseband import Baseband, phasor, power

SIDE = 0.75  # seconds compared before and after a moment, for a line that is loud in them
ABOUT = 5  # sides either way, in which a series shows how much it usually changes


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


def find_steps(
    band: Baseband, series: np.ndarray, breaks: Sequence[float], side: float, calm: float = 0.25
) -> Steps:
    """Where, other than at `breaks`, a series may change at once and for `side` seconds.

    At least the share `calm` of all moments must lie beside no step.
    """
    heard = band.noise > 0.25  # a loud line's step may have been gated as a glitch
    series, times = series[heard].astype(complex) / band.weight[heard], band.times[heard]
    long, short = (round(seconds / band.step) | 1 for seconds in (side, side / 3))
    if (size := len(series) - 2 * long) < 1:
        return Steps(*np.empty((5, 0)))

    def sides(values: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
        """The means of n points before and after each point that has whole sides."""
        means = ndimage.uniform_filter1d(values, n)
        return means[long - n // 2 - 1 :][:size], means[long + n // 2 + 1 :][:size]

    def about(values: np.ndarray, at: np.ndarray, reach: int) -> np.ndarray:
        return values.take(at + np.arange(-reach, reach + 1)[:, None], mode="clip")

    # A frame that is a little off turns the series steadily, which would mimic steps and hide some.
    series *= phasor(np.angle(np.vdot(*sides(series, long))) / -(long + 1) * np.arange(len(series)))
    (before, after), (first, last) = sides(series, long), sides(times, short)
    change = power(after - before)
    step = np.minimum(power(np.subtract(*sides(series, short))), change)
    scatter = np.add(*sides(power(series), long)) - power(before) - power(after)
    scatter = scatter.clip(max(np.sort(scatter)[int(calm * size)], 1e-30))
    scatter *= ((last - first) / (last - first).min()) ** 2  # a line turns on through a gap
    shows = (step > scatter) & (step == ndimage.maximum_filter1d(step, 2 * long + 1))
    if not len(at := np.flatnonzero(shows & np.equal(*np.searchsorted(breaks, [first, last])))):
        return Steps(*np.empty((5, 0)))
    # How far the nearest points have gone from one level to the other says when it was.
    gone = ((about(series, at + long, 1) - before[at]) / (after - before)[at]).real.clip(0, 1)
    times = np.interp(at + long + (0.5 - gone).sum(axis=0), np.arange(len(times)), times)
    usual = np.median(about(change, at, ABOUT * long), axis=0) + 1e-30
    return Steps(times, before[at], after[at], step[at] / scatter[at], change[at] / usual)


LEAST = 0.2  # radians; a load that switches may turn a harmonic by less


def is_large(changes: np.ndarray, series: np.ndarray) -> np.ndarray:
    return power(changes) > LEAST**2 * power(series).mean()
