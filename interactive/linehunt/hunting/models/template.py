"""The model of a waveform that the user knows, such as a pulsar's.

Only its size and its phase are free. All the other models are its instrumental rivals.
"""

from collections.abc import Sequence

import numpy as np

from ...core.baseband import phasor
from .cluster.model import with_hidden_members
from .demodulated import Demodulated
from .locked import FORETOLD
from .profile import LineProfile
from .trial import ModelFit, Trial


def fit(trial: Trial, rivals: Sequence[ModelFit]) -> list[ModelFit]:
    """The trial's template, if it has one, and again with what lies under it set aside."""
    name = trial.template
    if name is None:
        return []

    def refit(each: Trial) -> list[ModelFit]:
        return [fit_template(each.data, name)]

    fits = refit(trial)
    return fits + with_hidden_members(trial, fits[0], refit)


def fit_template(data: Demodulated, name: str) -> ModelFit:
    """The best multiple of one of the record's templates."""
    waveform, band = data.record.templates[name], data.band
    assert waveform.phase_model
    shape = waveform.series(band, data.frame.centre, data.phase)
    turn, envelope = phasor(-np.angle(shape)), np.abs(shape)
    series = data.series * turn
    amplitude = np.complex64(envelope @ series / (envelope @ envelope + 1e-30))
    # The envelope's changes were foretold, so they are evened out, and cost the fit nothing.
    foretold = amplitude * (envelope - band.weight)
    profile = LineProfile(band, series - foretold)
    return ModelFit(
        "template",
        data,
        waveform.phase_model,
        turn,
        profile,
        profile.cost,
        price=-FORETOLD,
        template=name,
        foretold=foretold,
    )
