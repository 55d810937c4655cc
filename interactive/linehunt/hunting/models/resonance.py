"""The model of a resonance: a line that noise drives, so that it is broad and has no carrier.

Its spectrum is speckled. The highest speckle is an accident, and says nothing of where the line is
or of which frame it lies in. So this model puts the line at the middle of its power.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...core.baseband import phasor
from .drifting import DRIFT
from .profile import LineProfile
from .trial import ModelFit, Trial, cheapest


def fit(trial: Trial, rivals: Sequence[ModelFit]) -> list[ModelFit]:
    """Each rival about the middle of its power, if the best of them has found no carrier."""
    if not cheapest(rivals).profile.diffuse:
        return []
    return [_about_its_middle(rival, trial) for rival in rivals]


def _about_its_middle(rival: ModelFit, trial: Trial) -> ModelFit:
    """A fit moved to the middle, unless it was foretold or its peak is too high for a speckle."""
    if not rival.profile.diffuse or rival.phase_model is trial.start:
        return rival
    band = rival.data.band
    hz, width = rival.profile.middle()
    turn = phasor(-band.tone(hz))
    profile = LineProfile(band, rival.profile.series * turn)

    # The highest of n speckles gains about log n, and a search for a drift has n² to choose from.
    luck = math.log(1 + width * band.span.duration)
    if rival.knots:
        luck *= 2
    if profile.cost > rival.misfit + luck + DRIFT:
        return rival
    return replace(
        rival,
        model="resonance",
        phase_model=rival.phase_model.shifted(hz),
        turn=rival.turn * turn,
        profile=profile,
        misfit=profile.cost,
    )
