"""From two teeth of a comb to all of them.

An even grid is fitted to the teeth so far, and the points that lie on it are the new teeth. That is
repeated until they stay the same. The pair may have been several teeth apart, or one of it a stray
line midway between two teeth. So finer and wider grids are tried too.
"""

from typing import NamedTuple

import numpy as np

from .pairs import NEIGHBOURS
from .points import Points

ROUNDS = 12  # of fitting the grid and taking its teeth, at most
PLAIN_ROUNDS = 2  # before other spacings are tried, so that the grid is by then precise
WIDEST = 10  # times the spacing, up to which wider grids are tried
FULLNESS = 1.3  # above 1, so that a comb which is half empty loses to one of its full halves
LOOK_BACK = 100  # possible teeth below one, among which the tooth before it is sought


class Teeth(NamedTuple):
    """The whole `numbers` of some teeth, rising from any start, and the `indices` of the points."""

    numbers: np.ndarray
    indices: np.ndarray


class Grid(NamedTuple):
    """The places `middle` + (n − `middle_number`)·`spacing` for whole n, with their errors.

    At the middle, the errors of the place and of the spacing are independent.
    """

    middle: float
    middle_number: float
    spacing: float
    middle_variance: float
    spacing_variance: float

    def at(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The places of some teeth, and their variances."""
        steps = numbers - self.middle_number
        variance = self.middle_variance + steps**2 * self.spacing_variance
        return self.middle + steps * self.spacing, variance

    def number_at(self, place: float) -> int:
        """The number of the tooth that is nearest to a place."""
        return round((place - self.middle) / self.spacing + self.middle_number)


def fit_grid(numbers: np.ndarray, places: np.ndarray, variance: np.ndarray) -> Grid:
    """The even grid that best fits some teeth, by weighted least squares."""
    weights = 1 / variance
    middle_number = np.average(numbers, weights=weights)
    middle = np.average(places, weights=weights)
    steps = numbers - middle_number
    spacing_precision = weights @ steps**2
    spacing = (weights * steps) @ (places - middle) / spacing_precision
    return Grid(middle, middle_number, spacing, 1 / weights.sum(), 1 / spacing_precision)


def grow_comb(points: Points, low: int, high: int) -> Teeth:
    """All the teeth of the comb to which the points `low` and `high` belong."""
    teeth = Teeth(np.arange(2), np.array([low, high]))
    for done in range(ROUNDS):
        before = teeth.indices
        grid = fit_grid(teeth.numbers, points.places[before], points.variance[before])
        better = _better_spacing(points, grid, teeth.numbers) if done >= PLAIN_ROUNDS else None
        teeth = _teeth_on(points, better or grid)
        settled = done >= PLAIN_ROUNDS and not better and np.array_equal(teeth.indices, before)
        if settled or len(teeth.numbers) < 2:
            break
    return teeth


def _teeth_on(points: Points, grid: Grid) -> Teeth:
    """The likeliest run of points on a grid. A lone match far from the others is left out."""
    numbers = np.arange(grid.number_at(points.places[0]), grid.number_at(points.places[-1]) + 1)
    places, variance = grid.at(numbers)
    indices, odds = points.nearest(places, variance)
    is_nearest_tooth = np.abs(points.places[indices] - places) < grid.spacing / 2
    matches = np.flatnonzero(is_nearest_tooth & (odds > 1))
    run = matches[_likeliest_run(numbers[matches], np.log(odds[matches]))]
    return Teeth(numbers[run], indices[run])


def _likeliest_run(numbers: np.ndarray, log_odds: np.ndarray) -> list[int]:
    """The indices of the teeth that are likeliest together.

    Each adds its `log_odds`, and a step of g numbers has the chance 1/(g·(g + 1)). Those
    chances add up to 1, and are what results if the share of teeth that show may be anything.
    """
    if not len(numbers):
        return []
    totals = log_odds.copy()  # of the best run that ends at each tooth
    previous: dict[int, int] = {}
    for tooth in range(1, len(numbers)):
        first = max(tooth - LOOK_BACK, 0)
        steps = (numbers[tooth] - numbers[first:tooth]).astype(float)
        reached = totals[first:tooth] - np.log(steps * (steps + 1))
        best = int(reached.argmax())
        if reached[best] > 0:
            totals[tooth] += reached[best]
            previous[tooth] = first + best
    run = [int(totals.argmax())]
    while run[-1] in previous:
        run.append(previous[run[-1]])
    return run[::-1]


def _better_spacing(points: Points, grid: Grid, numbers: np.ndarray) -> Grid | None:
    """A finer or wider grid through this one that has more teeth or is fuller, if there is one."""
    lowest, highest = int(numbers[0]), int(numbers[-1])

    def merit(choice: tuple[float, int]) -> float:
        step, first = choice
        _, odds = points.nearest(*grid.at(np.arange(first, highest + step / 2, step)))
        shown = np.where(odds > 1, odds / (1 + odds), 0)
        return float(shown.sum() * shown.mean() ** FULLNESS)

    # A choice is a step and a first tooth, both counted in the numbers of this grid.
    choices = [(1.0, lowest)]
    # A pair is at most NEIGHBOURS points apart, so it has no more teeth than that between.
    for parts in range(2, min(NEIGHBOURS, int(grid.spacing / points.closest)) + 1):
        choices.append((1 / parts, lowest))
    # A wider grid must still have three steps, for four teeth.
    for multiple in range(2, min((highest - lowest) // 3, WIDEST) + 1):
        choices += [(multiple, lowest + shift) for shift in range(multiple)]
    step, first = max(choices, key=merit)
    if step == 1:
        return None
    return grid._replace(
        middle_number=(grid.middle_number - first) / step,
        spacing=grid.spacing * step,
        spacing_variance=grid.spacing_variance * step**2,
    )
