"""The model of a line that follows the supply: the paper's M(t)^q (section V)."""

from collections.abc import Sequence

from .fitting import fit_phase, locked_at
from .trial import ModelFit, Trial

FORETOLD = 5.0  # log odds in a harmonic's favour: its q is known, and a tone's frequency is not


def fit(trial: Trial, rivals: Sequence[ModelFit]) -> list[ModelFit]:
    """The best q, at the candidate or anywhere that would take the line through it."""
    start, reference = trial.start, trial.data.reference
    if start.reference:
        price = -FORETOLD if trial.foretold else 0.0
        return [fit_phase("locked", trial.data, start, trial.reach, price=price)]
    if reference and trial.both_frames:
        return [fit_phase("locked", trial.data, locked_at(start.centre, reference), trial.extent)]
    return []
