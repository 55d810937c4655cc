"""A short table n_b(q) for one record, as the paper made by hand for its own (section V D).

`Result.recommend` calls this. Each n_b gets a cost on each line: from the three requirements
(`sweeps`), or from the SNR of the user's signals (`injection`). The table is the few steps whose
total cost is least.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from ..cleaning.pipeline import Cleaning
from ..cleaning.requirements import FLOOR_DB, LEFT_DB
from ..errors import LinehuntError
from ..hunting.line import Line
from ..hunting.naming import place
from ..settings import StepTable
from ..threads import one_thread
from .injection import inject_each
from .sweeps import Sweep, sweep

MOST_STEPS = 6  # as many as the paper's table has
STEP_COST = 0.5  # a line that the table fails costs 1 or more, so a step is cheaper than that
TIE_COST = 1e-3  # for each rung away from the choice of "auto": it only breaks ties
SNR_SCATTER = 0.02  # of a signal's SNR: a smaller loss is within the scatter of its measure
PLACE_DECIMALS = 5  # with which a line is named in `line_n_b`


@dataclass(frozen=True, repr=False)
class Recommendation:
    """The n_b that suit a record, as `Result.recommend` gives them. Print it for the steps.

    Lines are named by their q, or by their frequency in hertz if there is no supply.

    Attributes
    ----------
    table : StepTable
        At most six steps, and a rule for the harmonics. It is a value for the setting `n_b`.
    unmet : tuple of float
        The lines for which no n_b meets all three requirements.
    line_n_b : dict
        An acceptable n_b for each line that so short a table fails. It is a value for the setting
        `line_n_b`.
    acceptable : dict
        For each line, the n_b that meet all three requirements, or as many as can be met.
    serving : tuple of float
        The lines with a signal under them. There the signal's SNR decides what is acceptable.
    """

    table: StepTable
    unmet: tuple[float, ...]
    line_n_b: dict[float, int] = field(default_factory=dict, hash=False)
    acceptable: dict[float, tuple[int, ...]] = field(default_factory=dict, hash=False)
    serving: tuple[float, ...] = ()
    _in_hertz: bool = False

    @property
    def remark(self) -> str:
        """What the table cannot do, in a sentence or two."""
        sentences = []
        if self.serving:
            sentences.append(f"Chosen for the signals' SNR at {self._named(self.serving)}.")
        if self.unmet:
            sentences.append(f"No n_b meets all three requirements at {self._named(self.unmet)}.")
        if self.line_n_b:
            failed = self._named(list(self.line_n_b))
            sentences.append(f"The table fails the lines at {failed}; line_n_b serves those too.")
        return " ".join(sentences) or "The table meets all three requirements for every line."

    def _named(self, places: Sequence[float]) -> str:
        numbers = ", ".join(f"{each:.5g}" for each in places)
        return f"{numbers} Hz" if self._in_hertz else f"q = {numbers}"

    def __repr__(self) -> str:
        rows = []
        if self.table.harmonics is not None:
            rows.append(f"harmonics: n_b = {self.table.harmonics}")
        rows += [f"from q = {edge:g}: n_b = {n_b}" for edge, n_b in self.table.steps]
        return "\n".join([*rows, self.remark])


def recommend_for(cleaning: Cleaning, signals: Any, snr: float | None) -> Recommendation:
    """The recommendation for a cleaning's recording, and for some `signals` if they are given."""
    auto = cleaning.with_settings(cleaning.settings.updated(n_b="auto", line_n_b=None))
    lines = sorted(auto.removal.asked_n_b, key=place)
    with one_thread():
        sweeps = [sweep(auto.removal, line, None) for line in lines]
        lost = None
        if lines and signals is not None:
            lost = _snr_lost(auto, lines, sweeps[0].n_b.tolist(), signals, snr)
    return _recommend(lines, sweeps, lost)


def _snr_lost(
    plain: Cleaning, lines: Sequence[Line], n_b: Sequence[int], signals: Any, snr: float | None
) -> np.ndarray:
    """For each line and n_b, the most that any signal loses there against the line's best n_b.

    It is a share of the signal's whole SNR. Each frequency counts for the line nearest to it.
    """
    hz = np.array([line.frequency for line in lines])
    edges = [(lower + upper) / 2 for lower, upper in pairwise(np.sort(hz))]
    band_of_line = hz.argsort().argsort()
    injected = inject_each(plain, signals, snr)
    lost = np.zeros((len(lines), len(n_b)))
    while injected:
        _, signal = injected.popitem()  # each comes to hold a whole hunt, so it is let go
        squares = np.empty_like(lost)
        for column, window in enumerate(n_b):
            outcome = signal.outcome(plain.settings.updated(n_b=window), edges=edges)
            squares[:, column] = outcome.band_snr[band_of_line] ** 2
        best = squares.max(axis=1, keepdims=True)
        share_of_squares = (best - squares) / (best.sum() or 1)
        lost = np.maximum(lost, 1 - np.sqrt(1 - share_of_squares))
    return lost


def _recommend(
    lines: Sequence[Line], sweeps: Sequence[Sweep], lost: np.ndarray | None = None
) -> Recommendation:
    """One rule for the harmonics, and the few steps that fail the other lines least.

    The arrays here have a row for each line and a column for each n_b of the `sweeps`. `lost` is
    as `_snr_lost` gives it.
    """
    if not lines:
        raise LinehuntError("no line was removed, so there is nothing to recommend an n_b for")
    n_b = sweeps[0].n_b
    auto = np.searchsorted(n_b, [each.auto for each in sweeps])
    faults = np.array([_faults(each) for each in sweeps])
    costs = faults + TIE_COST * np.abs(np.arange(len(n_b)) - auto[:, None])
    serving = np.zeros(len(lines), bool)
    if lost is not None:
        serving = lost.max(axis=1) > SNR_SCATTER
        per_cent_lost = np.where(lost > SNR_SCATTER, 100 * lost, 0)
        faults[serving] = per_cent_lost[serving]
        costs[serving] = per_cent_lost[serving] + lost[serving]
    table, given = _cheapest_table(lines, n_b, auto, faults, costs)

    places = [place(line) for line in lines]
    unmet, line_n_b, acceptable = [], {}, {}
    for row, (name, each) in enumerate(zip(places, sweeps, strict=True)):
        acceptable[name] = tuple(n_b[faults[row] == 0].tolist())
        if faults[row, given[row]] > 0:
            line_n_b[round(name, PLACE_DECIMALS)] = int(n_b[costs[row].argmin()])
        if not np.any(each.line_goes & each.floor_stays & each.tone_kept):
            unmet.append(name)
    return Recommendation(
        table=table,
        unmet=tuple(unmet),
        line_n_b=line_n_b,
        acceptable=acceptable,
        serving=tuple(places[row] for row in np.flatnonzero(serving)),
        _in_hertz=bool(np.isnan(lines[0].q)),
    )


def _faults(sweep: Sweep) -> np.ndarray:
    """0 where an n_b meets as many requirements as any; else 1, and the decibels that it misses."""
    allowed = sweep.floor_stays & sweep.line_goes
    if np.any(allowed & sweep.tone_kept):
        allowed &= sweep.tone_kept
    else:  # the tone cannot be kept as well, but it should keep no less than with "auto"
        allowed &= sweep.n_b >= sweep.auto
    missed = np.maximum(sweep.left_db - LEFT_DB, 0) + np.maximum(FLOOR_DB - sweep.floor_db, 0)
    return np.where(allowed | (sweep.n_b == sweep.auto), 0, 1 + missed - missed.min())


def _cheapest_table(
    lines: Sequence[Line], n_b: np.ndarray, auto: np.ndarray, faults: np.ndarray, costs: np.ndarray
) -> tuple[StepTable, np.ndarray]:
    """The table, and the column that it gives each line. `auto` is the column that "auto" gives."""
    harmonics = [row for row, line in enumerate(lines) if line.kind == "harmonic"]
    others = [row for row, line in enumerate(lines) if line.kind != "harmonic"]
    given = auto.copy()
    table: dict[float | str, int | str] = {}

    if harmonics:
        shared = costs[harmonics].sum(axis=0).argmin()
        if faults[harmonics, shared].sum() <= faults[harmonics, auto[harmonics]].sum():
            table["harmonics"] = int(n_b[shared])
            given[harmonics] = shared
        else:
            table["harmonics"] = "auto"

    if not others:
        table[0.0] = int(n_b[costs.sum(axis=0).argmin()])
        return StepTable(table), given
    # With no supply there is no q at which to step.
    most_steps = 1 if np.isnan(lines[0].q) else MOST_STEPS
    given[others] = _cheapest_steps(costs[others], most_steps)
    table[0.0] = int(n_b[given[others[0]]])
    for below, above in pairwise(others):
        if given[below] != given[above]:
            edge = _round_number_between(place(lines[below]), place(lines[above]))
            table[edge] = int(n_b[given[above]])
    return StepTable(table), given


def _cheapest_steps(costs: np.ndarray, most_steps: int) -> np.ndarray:
    """The column for each row that costs least in all, in at most so many steps (Viterbi)."""
    # The least cost so far of being on each step with each column.
    total = np.full((most_steps, costs.shape[1]), np.inf)
    total[0] = 0
    began_step, best_columns = [], []
    for row in costs:
        from_step_before = np.append(np.inf, total[:-1].min(axis=1) + STEP_COST)[:, None]
        began_step.append(from_step_before < total)
        best_columns.append(total.argmin(axis=1))
        total = np.minimum(total, from_step_before) + row

    step, column = np.unravel_index(total.argmin(), total.shape)
    columns = np.empty(len(costs), int)
    for i in reversed(range(len(costs))):
        columns[i] = column
        if began_step[i][step, column]:
            step -= 1
            column = best_columns[i][step]
    return columns


def _round_number_between(low: float, high: float) -> float:
    """A number with few decimals, well between two others."""
    middle = (low + high) / 2
    for decimals in range(9):
        edge = round(middle, decimals)
        if abs(edge - middle) < (high - low) / 3:
            return edge
    return high
