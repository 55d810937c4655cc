"""The fit that all models share: a phase model, moved in frequency and drift to suit a series.

A coarse search by FFT finds the peak, and Newton's method finishes the job.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...core.baseband import Baseband, phasor, power
from ...core.phase import PhaseModel
from ...core.reference import Reference
from ...core.window import piecewise_mean
from ..peaks import interpolate_peak
from .demodulated import Demodulated
from .profile import LineProfile
from .trial import ModelFit

SHARP = 0.2  # of a series' power in one peak: enough for that peak's exact place to matter


def fit_phase(
    model: str,
    data: Demodulated,
    phase_model: PhaseModel,
    reach: float = 0.0,
    drift_reach: float = 0.0,
    price: float = 0.0,
) -> ModelFit:
    """The best fit within `reach` hertz of a phase model, and `drift_reach` hertz of drift.

    That drift is the change of frequency over the whole record.
    With no reach, the phase model is taken as it is. `price` is that of its free numbers.
    """
    band = data.band
    breaks = phase_model.breaks(data.record)
    turn = data.turn(phase_model)
    if reach:
        peak = _loudest_peak(band, data.series * turn, reach, drift_reach)
        phase_model = phase_model.shifted(peak.hz, peak.drift)
        turn = data.turn(phase_model)
        if breaks:
            steps = 2  # the pieces were not in phase, so the peak may be well off
        elif peak.share > SHARP:
            steps = 1
        else:
            steps = 0
        for _ in range(steps):
            hz, drift = _newton_step(band, data.series * turn, breaks, drifts=drift_reach > 0)
            phase_model = phase_model.shifted(hz, drift)
            turn = data.turn(phase_model)
    if breaks:
        # Each piece has a phase of its own.
        turn = turn * phasor(-np.angle(piecewise_mean(band, data.series * turn, breaks)))
    profile = LineProfile(band, data.series * turn)
    price += price_of_pieces(profile, len(breaks))
    return ModelFit(model, data, phase_model, turn, profile, profile.cost, price)


def price_of_pieces(profile: LineProfile, breaks: int) -> float:
    """What it costs to name a phase, or a size, after each of so many breaks.

    A piece's phase is known to about 1/SNR, so naming it takes the logarithm of its SNR.
    """
    power_in_a_piece = profile.peak / (breaks + 1)
    return breaks * (1 + math.log1p(power_in_a_piece) / 2)


def locked_at(hz: float, reference: Reference) -> PhaseModel:
    """The line of the supply whose band is centred on a frequency."""
    return PhaseModel(0, hz / (sum(reference.range) / 2), reference)


def in_other_frame(phase_model: PhaseModel, reference: Reference) -> PhaseModel:
    """The tone that lies on a line of the supply, or the other way about."""
    if phase_model.reference:
        return PhaseModel(phase_model.centre)
    return locked_at(phase_model.centre, reference)


class _Peak(NamedTuple):
    hz: float
    drift: float  # hertz a second
    share: float  # of the series' power


def _loudest_peak(band: Baseband, series: np.ndarray, reach: float, drift_reach: float) -> _Peak:
    """The frequency and the drift at which a series is loudest, within some hertz of each."""
    span = band.span
    bins = fft.fft(series, 2 * band.size)  # two points a bin
    near = min(int(2 * reach / span.bin_hz) + 1, band.size - 2)  # points on each side
    steepest = round(drift_reach * span.duration)  # bins of drift, tried a bin at a time
    if steepest:
        # Only the bins near the centre matter, so the drifts are tried on a slower series.
        half = min(2 ** int(math.log2(2 * near + 16) + 1), band.size)
        slow = fft.ifft(np.concatenate([bins[:half], bins[-half:]]))
        chirps = _chirps(half, steepest, span.duration * span.bin_hz, span.lead / span.length)
        spectra = fft.fft(slow * chirps)
    else:
        spectra = bins[np.newaxis]
    powers = power(np.concatenate([spectra[:, -near - 1 :], spectra[:, : near + 2]], axis=1))
    row, at = divmod(int(powers[:, 1:-1].argmax()), 2 * near + 1)
    shift, _ = interpolate_peak(*powers[row, at : at + 3])
    total = band.size * span.duty * np.vdot(series, series).real
    return _Peak(
        hz=(at - near + float(shift)) * span.bin_hz / 2,
        drift=(row - steepest) / span.duration**2,
        share=powers[row, at + 1] / (total + 1e-30),
    )


@lru_cache(16)
def _chirps(half: int, steepest: int, filled: float, lead: float) -> np.ndarray:
    """Rows that undo drifts of up to `steepest` bins, for a series padded to twice its length.

    The record takes up the share `filled` of the unpadded series, from the share `lead` on.
    """
    lapse = (np.arange(2 * half) / half - lead) / filled - 0.5
    return phasor(np.outer(-np.pi * np.arange(-steepest, steepest + 1), lapse**2))


def _newton_step(
    band: Baseband, series: np.ndarray, breaks: tuple[float, ...], drifts: bool
) -> tuple[float, float]:
    """The change of frequency, and of drift if that is free, that best levels a series' phase."""
    levers = _levers(band, breaks)
    if not drifts:
        levers = levers[:1]
    mean = piecewise_mean(band, series, breaks)
    squared = band.weight**2
    errors = (band.weight * series * mean.conj()).imag
    matrix = (levers * (squared * power(mean))) @ levers.T
    step = np.linalg.solve(matrix + 1e-20 * np.eye(len(matrix)), levers @ errors)
    # The errors are linear only up to about a radian, so no step may be larger.
    radians = np.sqrt(squared @ (step @ levers) ** 2 / squared.sum())
    step /= max(radians, 1)
    return float(step[0]), float(step[1]) if drifts else 0.0


@lru_cache(16)
def _levers(band: Baseband, breaks: tuple[float, ...]) -> np.ndarray:
    """The phase that a hertz and a hertz a second add, about its mean in each piece."""
    lapse = band.times - band.span.duration / 2
    levers = 2 * np.pi * np.array([lapse, lapse**2 / 2])
    return levers - piecewise_mean(band, levers * band.weight, breaks)
