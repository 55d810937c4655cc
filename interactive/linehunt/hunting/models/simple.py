"""The models that need no more than a frequency and a drift.

They compete first. The cluster model fits them again, with other lines set aside.
"""

from . import drifting, locked, resonance, tone
from .trial import ModelFit, Trial


def fit_simple_models(trial: Trial) -> list[ModelFit]:
    """The fits of all the simple models."""
    return with_drifts(trial, fit_fixed_models(trial))


def fit_fixed_models(trial: Trial) -> list[ModelFit]:
    """The line at a fixed place in each frame."""
    return tone.fit(trial, []) + locked.fit(trial, [])


def with_drifts(trial: Trial, fixed: list[ModelFit]) -> list[ModelFit]:
    """The `fixed` fits, and those of the simple models that start from them."""
    fits = fixed + drifting.fit(trial, fixed)
    # Each has chosen the highest speckle of a resonance, so that model's fits take their places.
    return resonance.fit(trial, fits) or fits
