"""The models that need no more than a frequency and a drift.

They compete first. The cluster model fits them again, with other lines set aside.
"""

from . import drifting, locked, resonance, tone
from .trial import LineModel, ModelFit, Trial

SIMPLE_MODELS: tuple[LineModel, ...] = (tone, locked, drifting)


def fit_simple_models(trial: Trial) -> list[ModelFit]:
    """The fits of all the simple models."""
    fits: list[ModelFit] = []
    for model in SIMPLE_MODELS:
        fits += model.fit(trial, fits)
    # The others each chose the highest speckle of a resonance, so its fits take their places.
    return resonance.fit(trial, fits) or fits
