"""The checks that a line must pass, beyond winning its contest, to be called locked.

Each returns the reason for a doubt, or None.
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from ...core.phase import PhaseModel
from . import reasons
from .fitting import fit_phase
from .reasons import Reason
from .trial import ModelFit, cheapest

MARGIN = 2.5  # log odds by which one frame must beat the other
ALIKE = 0.96  # overlap of the two frames at about a radian of excursion, peak to peak
SLOW_HZ = 0.25  # the band that a window of four blocks follows; a shorter one would be a notch


def frames_alike(supply: ModelFit, fits: Sequence[ModelFit]) -> Reason | None:
    """A doubt if the supply wandered too little for its frame to differ from the clock's."""
    data, band = supply.data, supply.data.band
    assert data.reference
    locked, tone = _fixed(supply, fits, follows_supply=True), _fixed(supply, fits, False)
    sweep, duration = locked.phase_model.sweep, band.span.duration

    between = band.weight * locked.turn * tone.turn.conj()
    overlap = np.abs(fft.fft(between, 2 * band.size)).max() / band.weight.sum()
    if overlap > ALIKE:
        # A phase that swings evenly through ±θ/2 leaves an overlap of about 1 − θ²/24.
        radians = np.sqrt(24 * max(1 - overlap, 0))
        return Reason(reasons.TOO_ALIKE, {"radians": radians})
    epochs = len(data.record.joins) + len(data.reference.jumps) + 1
    radians_in_an_epoch = np.pi * sweep * duration / epochs
    if radians_in_an_epoch < 1:
        return Reason(reasons.TOO_ALIKE, {"radians": radians_in_an_epoch})
    if sweep < 2 * (supply.profile.width - 1 / duration):
        return Reason(reasons.TOO_BROAD, {"sweep": sweep, "width": supply.profile.width})
    return None


def doubt_about_lock(supply: ModelFit, fits: Sequence[ModelFit]) -> Reason | None:
    """A doubt if the supply's frame has won without fitting the line."""
    profile, tone = supply.profile, _fixed(supply, fits, follows_supply=False).profile
    # Tones that beat can mimic a wander, but they leave much of their power beside the peak.
    if not tone.diffuse and profile.peak - tone.peak <= MARGIN * profile.nearby:
        return Reason(reasons.NO_SHARPER)
    if profile.width - 1 / profile.band.span.duration > SLOW_HZ:
        return Reason(reasons.STRAYS, {"width": profile.width, "slow": SLOW_HZ})
    if profile.total - supply.price <= MARGIN:
        return Reason(reasons.TOO_WEAK)
    # Within one stretch, a drift in q can do no more than make the clock's case doubtful.
    if supply.knots and len(supply.data.record.stretches) == 1:
        return Reason(reasons.Q_DRIFTS)
    return None


def _fixed(supply: ModelFit, fits: Sequence[ModelFit], follows_supply: bool) -> ModelFit:
    """The fit in one frame that has no path of its own, on the same data as `supply`."""
    same_data = [fit for fit in fits if fit.data is supply.data]
    fixed = [x for x in same_data if x.follows_supply == follows_supply and not x.knots]
    if fixed:
        return cheapest(fixed)
    # Some models fit a series of their own, and in one frame only.
    locked = supply.phase_model.fixed()
    reach = locked.sweep / 2 + supply.profile.width
    if follows_supply:
        return fit_phase("locked", supply.data, locked, reach)
    return fit_phase("tone", supply.data, PhaseModel(locked.centre), reach)
