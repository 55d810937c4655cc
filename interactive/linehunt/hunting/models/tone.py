"""The model of a steady tone: a line that keeps the clock's time."""

from collections.abc import Sequence

from ...core.phase import PhaseModel
from .fitting import fit_phase
from .trial import ModelFit, Trial


def fit(trial: Trial, rivals: Sequence[ModelFit]) -> list[ModelFit]:
    """The best tone, at the candidate or anywhere in the band that it sweeps."""
    if not trial.start.reference:
        return [fit_phase("tone", trial.data, trial.start, trial.reach)]
    if trial.both_frames:
        return [fit_phase("tone", trial.data, PhaseModel(trial.start.centre), trial.extent)]
    return []
