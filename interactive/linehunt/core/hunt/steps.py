"""The moments at which a line's amplitude α(t) steps, in size or in phase."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..record.baseband import Baseband, power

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


def steps(
    band: Baseband, series: np.ndarray, breaks: Sequence[float], side: float, calm: float = 0.25
) -> Steps:
    """Where, other than at `breaks`, a series may change at once and for `side` seconds.

    At least the share `calm` of all moments must lie beside no step.
    """
    heard = band.noise > 0.25  # a loud line's step may have been gated as a glitch
    series, times = series[heard].astype(complex) / band.weight[heard], band.times[heard]

    def sides(values: np.ndarray, seconds: float) -> np.ndarray:
        """The means before and after each point."""
        n = round(seconds / band.step) | 1
        means = ndimage.uniform_filter1d(values, n)
        return np.array([np.roll(means, lag) for lag in (n // 2 + 1, -(n // 2) - 1)])

    def about(values: np.ndarray, reach: int) -> np.ndarray:
        return values.take(at + np.arange(-reach, reach + 1)[:, None], mode="clip")

    (before, after), (first, last) = sides(series, side), sides(times, side / 3)
    change, points = power(after - before), round(side / band.step)
    step = np.minimum(power(np.subtract(*sides(series, side / 3))), change)
    scatter = sides(power(series), side).sum(axis=0) - power(before) - power(after)
    scatter = scatter.clip(max(np.quantile(scatter, calm), 1e-30))
    scatter *= ((last - first) / np.median(last - first)) ** 2  # a line turns on through a gap
    shows = (step > scatter) & (step == ndimage.maximum_filter1d(step, 2 * points + 1))
    shows[:points] = shows[len(shows) - points :] = False  # the sides would wrap round
    at = np.flatnonzero(shows & np.equal(*np.searchsorted(breaks, [first, last])) & (first < last))
    # How far the nearest points have gone from one level to the other says when it was.
    gone = ((about(series, 1) - before[at]) / (after - before)[at]).real.clip(0, 1)
    times = np.interp(at + (0.5 - gone).sum(axis=0), np.arange(len(times)), times)
    usual = np.median(about(change, ABOUT * points), axis=0) + 1e-30
    return Steps(times, before[at], after[at], step[at] / scatter[at], change[at] / usual)
