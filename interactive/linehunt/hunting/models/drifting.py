"""The model of a line whose frequency, or whose q, changes at a steady rate.

Over a short record the supply's own wander is nearly a steady drift. So this model is the chief
guard against taking a drifting signal for a line of the supply.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.phase import PhaseModel
from .demodulated import Demodulated
from .fitting import fit_phase, in_other_frame, locked_at
from .trial import ModelFit, Trial, cheapest

# What a drift costs, in log odds. It is the best of about a hundred slopes, whereas the supply's
# frame gets its slope from the reference, for nothing.
DRIFT = 4.5
KNOT = 2.0  # what each further bend of a path costs
STEEPEST = 128  # bins of drift that a search tries; a ridge finds the steeper ones
SAMPLES = 33  # of the leader's frequency, through which the first guess of a drift is drawn


def fit(trial: Trial, rivals: Sequence[ModelFit]) -> list[ModelFit]:
    """The best drift in each frame that could gain by one."""
    data, leader = trial.data, cheapest(rivals)
    if not leader.follows_supply and not leader.profile.excess[1:].any():
        return []  # a tone has explained everything
    if leader.follows_supply and not trial.both_frames:
        return []  # a harmonic's q is whole, and stays so
    duration = data.band.span.duration
    if not leader.follows_supply and leader.profile.width * duration > STEEPEST:
        return []  # a drift that made it so wide would be twice as steep as the search goes
    times = np.linspace(0, duration, SAMPLES)
    hz = leader.phase_model.frequency(times)
    weights = np.interp(times, data.band.times, data.band.coverage).clip(1e-6)
    reach = 2 * leader.profile.width + 4 / duration

    def in_frame(frame: PhaseModel) -> ModelFit:
        guess, _ = path_through(frame, times, hz, weights, np.array([0, duration]))
        return fit_path("drifting", data, guess, reach)

    fits = []
    if not leader.follows_supply or _drift_could_mimic_supply(leader):
        fits.append(in_frame(PhaseModel()))
    if data.reference and trial.both_frames and _q_could_drift(cheapest([leader, *fits])):
        fits.append(in_frame(locked_at(float(np.average(hz, weights=weights)), data.reference)))
    return fits


def path_through(
    frame: PhaseModel, times: np.ndarray, hz: np.ndarray, weights: np.ndarray, knots: np.ndarray
) -> tuple[PhaseModel, float]:
    """The path in a frame, straight between even `knots`, that best fits some frequencies.

    Also their scatter about it, in hertz.
    """
    own = hz - frame.frequency(times)
    hats = np.maximum(1 - np.abs(times[:, np.newaxis] - knots) / knots[1], 0)
    # A slight stiffness keeps the path level where there are no points.
    steps = np.diff(np.eye(len(knots)), axis=0)
    matrix = (hats.T * weights) @ hats + 1e-4 * weights.mean() * steps.T @ steps
    at_knots = np.linalg.solve(matrix, (hats.T * weights) @ own)
    variance = np.average((own - hats @ at_knots) ** 2, weights=weights)
    return replace(frame, times=knots, own=at_knots), float(variance**0.5)


def fit_path(model: str, data: Demodulated, guess: PhaseModel, reach: float) -> ModelFit:
    """The best fit within `reach` hertz of a path, in frequency and in drift."""
    duration = data.band.span.duration
    reach = min(reach + 4 / duration, STEEPEST / duration)
    price = DRIFT + KNOT * (len(guess.times) - 2)
    found = fit_phase(model, data, guess, reach, reach, price)
    if np.ptp(found.phase_model.own - guess.own) > 0.95 * reach:
        # The best drift lay at the search's limit, so a better one may lie beyond.
        return fit_phase(model, data, found.phase_model, reach, reach, price)
    return found


def _q_could_drift(leader: ModelFit) -> bool:
    """Whether a line of the supply with a drifting q is worth trying.

    The paper lets q drift from stretch to stretch, but no faster (section V E).
    """
    if leader.follows_supply:
        return len(leader.data.record.stretches) > 1
    return _drift_could_mimic_supply(leader)


def _drift_could_mimic_supply(leader: ModelFit) -> bool:
    """Whether a drift could make up the difference between the two frames, at this line.

    It cannot if the line keeps its phase in one frame, while the supply strays from any steady
    drift by over a radian.
    """
    data, profile = leader.data, leader.profile
    assert data.reference
    locked = leader.phase_model
    if not leader.follows_supply:
        locked = in_other_frame(locked, data.reference)
    if not profile.coherent or locked.breaks(data.record):
        return True
    band = data.band
    parabolas = profile.rings.basis[:3].real
    phase = (locked.phase(band) - band.tone(locked.centre)) * band.weight
    strays = phase - (parabolas @ phase) @ parabolas
    return bool(strays @ strays <= band.weight @ band.weight)
