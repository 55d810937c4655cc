"""A short table n_b(q) for one record, as the paper made by hand for its own (section V D)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..cleaning.requirements import FLOOR_DB, LEFT_DB
from ..errors import LinehuntError
from ..hunting.line import Line
from ..hunting.listing import order
from ..settings import StepTable
from .sweeps import Sweep

MOST_STEPS = 6  # as many as the paper's table has
STEP = 0.5  # what a step costs, where a line that it fails costs 1 or more
NEAR = 1e-3  # what each rung away from the choice of "auto" costs: it only breaks ties
SPARE = 0.02  # of a signal's SNR: a smaller loss is within the scatter of its measure


@dataclass(frozen=True, repr=False)
class Recommendation:
    """A `table` that `n_b=` accepts. Lines go by their q, or by frequency if there is no supply.

    `acceptable` has the n_b that would do for each line. `line_n_b` has one of those for each
    line that so short a table fails. For the lines in `unmet`, no n_b meets all three
    requirements. Those in `serving` have a signal under them, which decides what is acceptable.
    """

    table: StepTable
    unmet: tuple[float, ...]
    line_n_b: dict[float, int] = field(default_factory=dict, hash=False)
    acceptable: dict[float, tuple[int, ...]] = field(default_factory=dict, hash=False)
    serving: tuple[float, ...] = ()
    _naming: str = "q = {}"

    @property
    def remark(self) -> str:
        """What the table cannot do, in a sentence or two."""
        lists = {
            "Chosen for the signals' SNR at {}.": self.serving,
            "No n_b meets all three requirements at {}.": self.unmet,
            "The table fails the lines at {}; line_n_b serves those too.": self.line_n_b,
        }
        said = [
            text.format(self._naming.format(", ".join(f"{q:.5g}" for q in qs)))
            for text, qs in lists.items()
            if qs
        ]
        return " ".join(said) or "The table meets all three requirements for every line."

    def __repr__(self) -> str:
        own = self.table.harmonics
        rows = [f"harmonics: n_b = {own}"] * (own is not None)
        rows += [f"from q = {edge:g}: n_b = {n_b}" for edge, n_b in self.table.steps]
        return "\n".join([*rows, self.remark])


def recommend(
    lines: Sequence[Line], sweeps: Sequence[Sweep], lost: np.ndarray | None = None
) -> Recommendation:
    """One rule for the harmonics, and the few steps that fail the other lines least.

    `lost` is the share of a signal's SNR that each line loses at each n_b, against its best.
    """
    if not lines:
        raise LinehuntError("no line was removed, so there is nothing to recommend an n_b for")
    n_b, places = sweeps[0].n_b, np.array([order(line) for line in lines])
    faults = np.array([_faults(sweep) for sweep in sweeps])
    serving = np.zeros(len(lines), bool)
    if lost is not None:
        serving = lost.max(axis=1) > SPARE
        faults[serving] = np.where(lost > SPARE, 100 * lost, 0)[serving]
    auto, rows = np.searchsorted(n_b, [sweep.auto for sweep in sweeps]), np.arange(len(lines))
    costs = faults + NEAR * np.abs(np.arange(len(n_b)) - auto[:, None])
    if lost is not None:
        costs[serving] = (faults + lost)[serving]

    harmonic, given = np.array([line.kind == "harmonic" for line in lines]), auto.copy()
    table: dict[float | str, int | str] = {}
    if harmonic.any():
        shared = costs[harmonic].sum(axis=0)
        table["harmonics"] = "auto"
        if faults[harmonic, shared.argmin()].sum() <= faults[rows, auto][harmonic].sum():
            table["harmonics"], given[harmonic] = int(n_b[shared.argmin()]), shared.argmin()
    stepped = np.flatnonzero(~harmonic)
    supply = not np.isnan(lines[0].q)
    if len(stepped):
        given[stepped] = _stairs(costs[stepped], MOST_STEPS if supply else 1)
    table[0.0] = int(n_b[given[stepped[0]] if len(stepped) else costs.sum(axis=0).argmin()])
    for below, above in pairwise(stepped):
        if given[below] != given[above]:
            table[_roundest(places[below], places[above])] = int(n_b[given[above]])

    met = np.array([(x.line_goes & x.floor_stays & x.tone_kept).any() for x in sweeps])
    keys = places.tolist()
    return Recommendation(
        StepTable(table),
        tuple(places[~met].tolist()),
        {round(keys[i], 5): int(n_b[costs[i].argmin()]) for i in rows[faults[rows, given] > 0]},
        {key: tuple(n_b[row == 0].tolist()) for key, row in zip(keys, faults, strict=True)},
        tuple(places[serving].tolist()),
        "q = {}" if supply else "{} Hz",
    )


def _faults(sweep: Sweep) -> np.ndarray:
    """0 where an n_b meets as many requirements as any; else 1, and the decibels that it misses."""
    allowed = sweep.floor_stays & sweep.line_goes
    # If the tone cannot be kept as well, a window should keep no less of it than "auto" does.
    allowed &= sweep.tone_kept if (allowed & sweep.tone_kept).any() else sweep.n_b >= sweep.auto
    missed = np.maximum(sweep.left_db - LEFT_DB, 0) + np.maximum(FLOOR_DB - sweep.floor_db, 0)
    return np.where(allowed | (sweep.n_b == sweep.auto), 0, 1 + missed - missed.min())


def _stairs(costs: np.ndarray, most: int) -> np.ndarray:
    """The column for each row, of least total cost, in at most so many runs."""
    total = np.full((most, costs.shape[1]), np.inf)
    total[0], moves = 0, []
    for row in costs:
        stepping = np.append(np.inf, total[:-1].min(axis=1) + STEP)[:, None]
        moves.append((stepping < total, total.argmin(axis=1)))
        total = np.minimum(total, stepping) + row
    (run, column), path = divmod(int(total.argmin()), costs.shape[1]), []
    for stepped, before in moves[::-1]:
        path.append(column)
        if stepped[run, column]:
            run, column = run - 1, before[run - 1]
    return np.array(path[::-1])


def _roundest(low: float, high: float) -> float:
    """A number with few decimals, well between two others."""
    middle = float(low + high) / 2
    tries = (round(middle, digits) for digits in range(9))
    return next((edge for edge in tries if abs(edge - middle) < (high - low) / 3), float(high))
