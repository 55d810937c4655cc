"""The accounts that can be given of a line: a frame, and how far it strays within that frame."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import fft

from ...core.baseband import Baseband, phasor, power
from ...core.phase import PhaseModel
from ...core.record import Record
from ...core.reference import Reference
from ...core.window import piecewise_mean
from ..peaks import interpolate_peak
from ..ridge import Ridge
from .profile import LineProfile

DRIFT = 4.5  # what a drift costs, in log odds: one of a hundred, which the supply had predicted
KNOT = 2.0  # what each further turn of a course costs
SHARP = 0.2  # of a cut's power in one peak: enough for that peak's exact place to matter
STEEPEST = 128  # bins of drift that a search tries; a ridge finds the steeper ones


@dataclass(frozen=True, eq=False)
class ModelFit:
    """A line along a `course`. `turn` takes the cut into that frame, where it has this `shape`.

    `price` is what the course's free numbers cost, in log odds.
    """

    phase_model: PhaseModel
    turn: np.ndarray
    shape: LineProfile
    price: float

    @property
    def cost(self) -> float:
        return self.shape.cost + self.price


@dataclass(frozen=True, eq=False)
class Demodulated:
    """A line's band out of a whitened spectrum, demodulated by the `phase` of some course.

    Between its `steps` the line has a size of its own, which says nothing of its frame.
    """

    record: Record
    reference: Reference | None
    band: Baseband
    phase: np.ndarray
    series: np.ndarray
    steps: tuple[float, ...] = ()

    def turn(self, phase_model: PhaseModel) -> np.ndarray:
        """The factor that takes the series into the frame of a course."""
        return phasor(self.phase - phase_model.phase(self.band))

    def account(
        self, phase_model: PhaseModel, reach: float, drifts: float = 0, price: float = 0
    ) -> ModelFit:
        """The best account within `reach` hertz of a course, and `drifts` hertz of drift."""
        band, breaks = self.band, phase_model.breaks(self.record)
        turn, share = self.turn(phase_model), 0.0
        if reach:
            hz, drift, share = _peak(band, self.series * turn, reach, drifts)
            turn = self.turn(phase_model := phase_model.shifted(hz, drift))
        squared = band.weight**2
        # Newton's method finishes the search for a sharp line, or one in pieces.
        for _ in range(bool(reach) * (2 if breaks else int(share > SHARP))):
            mean = piecewise_mean(band, self.series * turn, breaks)
            levers = _levers(band, breaks)[: 1 + bool(drifts)]
            errors = (band.weight * self.series * turn * mean.conj()).imag
            matrix = (levers * (squared * power(mean))) @ levers.T
            step = np.linalg.solve(matrix + 1e-20 * np.eye(len(matrix)), levers @ errors)
            step /= max(np.sqrt(squared @ (step @ levers) ** 2 / squared.sum()), 1)
            turn = self.turn(phase_model := phase_model.shifted(*step.tolist()))
        if breaks:  # each piece has a phase of its own
            turn = turn * phasor(-np.angle(piecewise_mean(band, self.series * turn, breaks)))
        series = self.series * turn
        if self.steps:
            level, mean = piecewise_mean(band, series, self.steps), band.mean(series)
            series -= band.weight * ((level / mean).real - 1) * mean
        shape = LineProfile(band, series)
        price += len(breaks) * (1 + math.log1p(shape.peak / (len(breaks) + 1)) / 2)
        return ModelFit(phase_model, turn, shape, price)

    def centred(self, account: ModelFit) -> ModelFit:
        """An account about a broad line's middle, unless its peak is too high for a speckle."""
        if not account.shape.diffuse:
            return account
        hz, width = account.shape.middle()
        turn = phasor(-self.band.tone(hz))
        shape = LineProfile(self.band, account.shape.series * turn)
        speckles = (1 + width * self.band.span.duration) ** (
            1 + bool(len(account.phase_model.times))
        )
        if shape.cost > account.shape.cost + math.log(speckles) + DRIFT:
            return account
        return ModelFit(account.phase_model.shifted(hz), account.turn * turn, shape, account.price)

    def rival(self, phase_model: PhaseModel) -> PhaseModel:
        """The fixed course of the other frame that lies on this one."""
        assert self.reference
        if phase_model.reference:
            return PhaseModel(phase_model.centre)
        return PhaseModel(0, phase_model.centre / (sum(self.reference.range) / 2), self.reference)

    def straying(self, best: ModelFit, ridge: Ridge | None) -> Iterator[ModelFit]:
        """Accounts with a course of their own, fitted to a ridge or else to the `best` so far.

        A line of the supply may drift from stretch to stretch, but no faster.
        """
        duration, stretches = self.band.span.duration, len(self.record.stretches)
        frames = [False] * (bool(ridge) or not self._beyond_drifts(best))
        frames += [True] * bool(self.reference)
        if stretches == 1 and frames == [True]:
            return
        times = ridge.times if ridge else np.linspace(0, duration, 33)
        hz = ridge.hz if ridge else best.phase_model.frequency(times)
        weights = np.interp(times, self.band.times, self.band.noise).clip(1e-6)
        weights *= np.minimum(ridge.power, 10) + 1e-3 if ridge else 1
        counts = [2, *(n for n in (5, 17, 65) if ridge and n < len(times) / 2)]
        width = 2 * best.shape.width + 4 / duration
        for locked in frames:
            if locked and stretches == 1 and best.phase_model.reference:
                break
            frame = (
                self.rival(PhaseModel(float(np.average(hz, weights=weights))))
                if locked
                else PhaseModel()
            )
            own = hz - frame.frequency(times)
            for count in (n for n in counts if not locked or n <= 2 * stretches):
                knots = np.linspace(0, duration, count)
                fitted = _lines_through(times, own, weights, knots)
                phase_model = replace(frame, times=knots, own=fitted)
                scatter = np.average((own - np.interp(times, knots, fitted)) ** 2, weights=weights)
                reach = min(2 * scatter**0.5, width) if ridge else width
                yield (account := self._steepened(phase_model, reach, DRIFT + KNOT * (count - 2)))
                best = min(best, account, key=lambda each: each.cost)
        if ridge:
            phase_model = PhaseModel(times=ridge.times, own=ridge.hz)
            yield self.account(
                phase_model, 4 / duration, 0, DRIFT + KNOT * len(times) / 2 + ridge.price
            )

    def _steepened(self, phase_model: PhaseModel, reach: float, price: float) -> ModelFit:
        """The best drift within `reach` hertz, sought again if it lay at the search's limit."""
        duration = self.band.span.duration
        reach = min(reach + 4 / duration, STEEPEST / duration)
        account = self.account(phase_model, reach, reach, price)
        if np.ptp(account.phase_model.own - phase_model.own) > 0.95 * reach:
            return self.account(account.phase_model, reach, reach, price)
        return account

    def _beyond_drifts(self, account: ModelFit) -> bool:
        """Whether a line keeps step with a supply that strays a radian from any steady drift."""
        phase_model, band, chirps = (
            account.phase_model,
            self.band,
            account.shape.rings.basis[:3].real,
        )
        if (
            not phase_model.reference
            or not account.shape.coherent
            or phase_model.breaks(self.record)
        ):
            return False
        phase = (phase_model.phase(band) - band.tone(phase_model.centre)) * band.weight
        phase -= chirps @ phase @ chirps
        return bool(phase @ phase > band.weight @ band.weight)


@lru_cache(16)
def _levers(band: Baseband, breaks: tuple[float, ...]) -> np.ndarray:
    """The phase that a hertz and a hertz a second add, about its mean in each piece."""
    lapse = band.times - band.span.duration / 2
    levers = 2 * np.pi * np.array([lapse, lapse**2 / 2])
    return levers - piecewise_mean(band, levers * band.weight, breaks)


def _lines_through(
    times: np.ndarray, values: np.ndarray, weights: np.ndarray, knots: np.ndarray
) -> np.ndarray:
    """The values at `knots` of the straight lines that best fit some points."""
    hats = np.maximum(1 - np.abs(times[:, None] - knots) / knots[1], 0)
    steps = np.diff(np.eye(len(knots)), axis=0)  # where there are no points, the lines are level
    matrix = (hats.T * weights) @ hats + 1e-4 * weights.mean() * steps.T @ steps
    return np.linalg.solve(matrix, (hats.T * weights) @ values)


def _peak(band: Baseband, series: np.ndarray, reach: float, drifts: float) -> tuple[float, ...]:
    """The frequency and the drift at which a series is loudest, within some hertz of each.

    Also the share of its power that lies in that peak.
    """
    span, bins = band.span, fft.fft(series, 2 * band.size)
    near = min(int(2 * reach / span.bin_hz) + 1, band.size - 2)
    rows, steep = bins[None], round(drifts * span.duration)
    if steep:
        half = min(1 << int(np.log2(2 * near + 16) + 1), band.size)
        slow = fft.ifft(np.concatenate([bins[:half], bins[-half:]]))
        rows = fft.fft(
            slow * _chirps(half, steep, span.duration * span.bin_hz, span.lead / span.length)
        )
    powers = power(np.concatenate([rows[:, -near - 1 :], rows[:, : near + 2]], axis=1))
    row, at = divmod(int(powers[:, 1:-1].argmax()), 2 * near + 1)
    shift = float(interpolate_peak(*powers[row, at : at + 3])[0])
    share = powers[row, at + 1] / (band.size * span.duty * np.vdot(series, series).real + 1e-30)
    return (at - near + shift) * span.bin_hz / 2, (row - steep) / span.duration**2, share


@lru_cache(16)
def _chirps(half: int, steep: int, filled: float, lead: float) -> np.ndarray:
    """Rows that undo drifts of up to `steep` bins, for a series padded to twice its length."""
    lapse = (np.arange(2 * half) / half - lead) / filled - 0.5
    return phasor(np.outer(-np.pi * np.arange(-steep, steep + 1), lapse**2))
