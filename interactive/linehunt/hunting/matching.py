"""Which line of one record is which line of another.

This one rule serves a comparison of two records, the channels of one recording, and an overview
of many files. Two lines are the same if the bands in which they lie overlap. A line that follows
the supply has not moved if only the supply has, so such lines are also compared in q.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .line import Line

SAME_GRID = 0.05  # a supply moves by less than this share; 50 and 60 Hz differ by more


class Place(NamedTuple):
    """Where a line lies: within `reach` hertz of `frequency`.

    `q` is NaN unless the line may follow the supply. A place is small enough for a worker to send.
    """

    frequency: float
    q: float
    reach: float


def place_of(line: Line) -> Place:
    """A line's place. Its reach is its width and half of what it sweeps in its own frame."""
    if line.kind in ("harmonic", "locked"):
        own = line.phase_model.own
        sweep = np.ptp(own) if len(own) else 0.0
    else:
        sweep = np.ptp(line.band)
    q = math.nan if line.kind == "steady" else line.q
    return Place(line.frequency, q, line.width + float(sweep) / 2)


def hertz_apart(place: Place, others: Sequence[Place] | np.ndarray) -> np.ndarray:
    """Hertz from one place to each of some others: by frequency, or by q if that is nearer."""
    frequency, q, _ = np.reshape(others, (-1, len(Place._fields))).T
    in_hertz = np.abs(frequency - place.frequency)
    with np.errstate(divide="ignore", invalid="ignore"):
        in_q = np.abs(q / place.q - 1) * place.frequency
    on_one_grid = in_hertz < SAME_GRID * place.frequency
    return np.fmin(in_hertz, np.where(on_one_grid, in_q, np.nan))


def overlaps(place: Place, other: Place) -> bool:
    """Whether two places may be those of one line."""
    return bool(hertz_apart(place, [other])[0] < place.reach + other.reach)


def match(
    places: Sequence[Place],
    others: Sequence[Place],
    allowed: Callable[[int, int], bool] = lambda i, j: True,
) -> dict[int, int]:
    """Pair each of `places` with at most one of `others` that it overlaps, the closest first.

    Returns the index in `others` by the index in `places`. `allowed` may forbid a pair of indices.
    """
    table = np.reshape(others, (-1, len(Place._fields)))
    reaches = np.array([other.reach for other in others])
    candidates = []
    for i, place in enumerate(places):
        apart = hertz_apart(place, table) / (place.reach + reaches)
        for j in np.flatnonzero(apart < 1).tolist():
            if allowed(i, j):
                candidates.append((float(apart[j]), i, j))

    pairs: dict[int, int] = {}
    taken: set[int] = set()
    for _, i, j in sorted(candidates):
        if i not in pairs and j not in taken:
            pairs[i] = j
            taken.add(j)
    return pairs


def match_lines(
    lines: Sequence[Line],
    others: Sequence[Line],
    allowed: Callable[[Line, Line], bool] = lambda line, other: True,
    locate: Callable[[Line], Place] = place_of,
) -> dict[Line, Line]:
    """`match` for lines: the one of `others` that each of `lines` is, if any."""
    pairs = match(
        [locate(line) for line in lines],
        [locate(other) for other in others],
        lambda i, j: allowed(lines[i], others[j]),
    )
    return {lines[i]: others[j] for i, j in pairs.items()}
