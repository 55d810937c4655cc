"""Evenly spaced places among the lines and the faint peaks of one frame.

Any two loud points predict where a third would lie, and the three a fourth. Each prediction
multiplies the odds of a comb by how much better it did than chance. Since nothing is fitted before
it has been predicted, chance reaches odds of n at most once in n pairs (Ville's inequality).
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

CLASSES = (0.0, 3.4, 3.8, 4.2, 4.7, np.inf)  # of SNR, each a quarter as crowded; lines are last
ANCHORS = 4.2  # the SNR from which peaks are paired
MOST_ANCHORS = 3000  # of one class; a more crowded class of peaks is not paired
NEIGHBOURS = 24  # that each anchor is paired with
CROWD = 4  # points on one side, from which the crowding about a point is measured
SHOWN = 0.6  # the share of a comb's teeth that are expected to show
STEPS = 48  # teeth predicted from a pair
GIVE_UP = 6.0  # log odds lost, after which a pair is dropped
FULLNESS = 1.3  # above 1, so that a comb which is half empty loses to one of its full halves


class Grid(NamedTuple):
    """The places `middle` + n·`spacing` for n = `first` + whole numbers, with their errors."""

    middle: float
    spacing: float
    first: float
    middle_variance: float
    spacing_variance: float

    def at(self, n: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The places of some teeth, and their variances."""
        n = n + self.first
        return self.middle + n * self.spacing, self.middle_variance + n**2 * self.spacing_variance


class Points:
    """Sorted `places` with their `variance` and `snr`, which is infinite for a line.

    No comb is closer than `closest`, and the frame reaches up to `top`.
    """

    def __init__(
        self, places: np.ndarray, variance: np.ndarray, snr: np.ndarray, closest: float, top: float
    ) -> None:
        self.places, self.variance, self.snr, self.closest = places, variance, snr, closest
        self.middles = (places[1:] + places[:-1]) / 2
        # A tooth is a line or a peak with equal chance, and a peak of any class alike.
        self.rarity = np.where(np.isinf(snr), 1, 1 / (len(CLASSES) - 1)) / 2
        for least, most in pairwise((*CLASSES, np.nan)):
            own = ~(snr[snr >= least] >= most)
            crowding = np.maximum(_crowding(places[snr >= least]), len(own) / top)
            self.rarity[np.flatnonzero(snr >= least)[own]] /= crowding[own]

    def nearest(self, places: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points nearest to some predictions, and the odds that each is the tooth."""
        at = np.searchsorted(self.middles, places)
        variance = variance + self.variance[at]
        # Student's t with 3 degrees of freedom, since real lines err more than noise explains.
        fit = 2 / np.pi / (1 + (self.places[at] - places) ** 2 / (3 * variance)) ** 2
        return at, self.rarity[at] * fit / np.sqrt(3 * variance)

    def seed(self, chance: float) -> np.ndarray | None:
        """The pair that predicts best, if unrelated points do so well with less than `chance`."""
        classes = [np.flatnonzero(self.snr >= least) for least in CLASSES if least >= ANCHORS]
        paired = [each for each in classes[:-1] if len(each) <= MOST_ANCHORS] + classes[-1:]
        groups = [
            np.hstack([np.array([each[:-k], each[k:]]) for k in range(1, NEIGHBOURS + 1)])
            for each in paired
        ]
        pairs, sizes = np.hstack(groups), [group.shape[1] for group in groups]
        odds = self._predicted(*pairs) - np.log(np.repeat(sizes, sizes) * len(groups) / chance)
        return pairs[:, odds.argmax()] if (odds > 0).any() else None

    def _predicted(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The best log odds that each pair reaches, tooth by tooth upward (a Kalman filter)."""
        best, alive = np.zeros(len(low)), np.arange(len(low))
        place, xx = self.places[high], self.variance[high]
        state = np.array([place, place - self.places[low], xx, xx, xx + self.variance[low], best])
        going = state[1] > self.closest
        for _ in range(STEPS):
            state, alive = state[:, going], alive[going]
            place, spacing, xx, xs, ss, total = state
            place, xx, xs = place + spacing, xx + 2 * xs + ss, xs + ss
            at, odds = self.nearest(place, xx)
            total = total + np.log(1 - SHOWN + SHOWN * odds)
            gain, miss = (odds > 1) / (xx + self.variance[at]), self.places[at] - place
            place, spacing = place + gain * xx * miss, spacing + gain * xs * miss
            xx, xs, ss = xx - gain * xx**2, xs - gain * xx * xs, ss - gain * xs**2
            state = np.array([place, spacing, xx, xs, ss, total])
            best[alive] = np.maximum(best[alive], total)
            if not (going := total > best[alive] - GIVE_UP).any():
                break
        return best

    def grown(self, pair: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The numbers and the points of all the teeth of the comb that a pair belongs to."""
        n, at = np.arange(2), pair
        for turn in range(12):
            grid, before = self.fitted(n, at), at
            if turn > 1 and (better := self._respaced(grid, n)) is not grid:
                grid, before = better, at[:0]
            ends = (self.places[[0, -1]] - grid.middle) / grid.spacing - grid.first
            n = np.arange(round(ends[0]), round(ends[1]) + 1)
            at, odds = self.nearest(*grid.at(n))
            own = np.abs(self.places[at] - grid.at(n)[0]) < grid.spacing / 2
            n, at, odds = (each[own & (odds > 1)] for each in (n, at, odds))
            chain = _chain(n, np.log(odds))
            n, at = n[chain], at[chain]
            if len(n) < 2 or (turn > 1 and np.array_equal(at, before)):
                break
        return n, at

    def fitted(self, n: np.ndarray, at: np.ndarray) -> Grid:
        """The even grid that best fits some points as teeth `n`."""
        weights = 1 / self.variance[at]
        mean, middle = (np.average(each, weights=weights) for each in (n, self.places[at]))
        lever = weights @ (n - mean) ** 2
        spacing = weights * (n - mean) @ (self.places[at] - middle) / lever
        return Grid(middle, spacing, -mean, 1 / weights.sum(), 1 / lever)

    def _respaced(self, grid: Grid, n: np.ndarray) -> Grid:
        """The grid, or a finer or wider one through it, that has the most teeth and is fullest."""

        def merit(choice: tuple[float, int]) -> float:
            step, first = choice
            odds = self.nearest(*grid.at(np.arange(first, n[-1] + step / 2, step)))[1]
            shown = np.where(odds > 1, odds / (1 + odds), 0)
            return float(shown.sum() * shown.mean() ** FULLNESS)

        finest = min(NEIGHBOURS, int(grid.spacing / self.closest))
        choices = [(1 / parts, n[0]) for parts in range(1, max(finest, 1) + 1)]
        choices += [(m, n[0] + r) for m in range(2, min(np.ptp(n) // 3, 10) + 1) for r in range(m)]
        step, first = max(choices, key=merit)
        if step == 1:
            return grid
        return grid._replace(
            spacing=grid.spacing * step,
            first=(grid.first + first) / step,
            spacing_variance=grid.spacing_variance * step**2,
        )


def _crowding(places: np.ndarray) -> np.ndarray:
    """Points in a unit of the frame about each point, on its more crowded side."""
    own = np.arange(len(places))
    others = np.clip([own - CROWD, own + CROWD], 0, max(len(places) - 1, 0))
    return np.max(np.abs(others - own) / (np.abs(places[others] - places) + 1e-12), axis=0)


def _chain(n: np.ndarray, odds: np.ndarray) -> list[int]:
    """The teeth that are likeliest together, if one gap in g·(g + 1) is g places long."""
    totals, before = odds.copy(), np.full(len(n), -1)
    for i in range(1, len(n)):
        gaps = (n[i] - n[:i]).astype(float)
        reached = totals[:i] - np.log(gaps * (gaps + 1))
        if reached.max() > 0:
            totals[i], before[i] = odds[i] + reached.max(), reached.argmax()
    chain = [int(totals.argmax())] if len(n) else []
    while chain and before[chain[-1]] >= 0:
        chain.append(int(before[chain[-1]]))
    return chain[::-1]
