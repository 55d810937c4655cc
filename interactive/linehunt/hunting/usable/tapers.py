"""Finding the gates and tapers that were applied to the data, from the level of the noise.

GWpy and PyCBC take a glitch out with a smooth gate, and many analyses taper the ends of a record.
Both scale the noise down to nothing along a ramp. So wherever the noise falls far below its
quietest usual level, a ramp is fitted to it. `gaps` hands the ramps to the core.

The foot of a ramp is its quiet end. Its level is measured in short spans of time, called cells::

    full level  ‾‾‾‾‾‾‾‾╲          ╱‾‾‾‾‾‾‾‾
                         ╲________╱
                     a fall   gate   a rise
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, signal, special

from ...core.ramps import SHAPES, Ramp
from ...core.record import fill_missing
from ...core.runs import Run, runs
from ...recording import Recording
from .loudness import frames_outside, hop, log_power

SUSPECT = 4.0  # times under the quietest tenth of the frames: a frame so quiet may lie on a ramp
EDGE_DEPTH = 1e-2  # of the full power, under which a ramp must start at an end or at a gap
GATE_DEPTH = 1e-4  # the same amid the data, where a shallower dip may be a mere pause
CELL_SECONDS = 0.008  # the shortest time in which the level is measured
CELL_SAMPLES = (8, 2**14)  # the fewest and the most samples that measure one level
GROWTH = 1 / 8  # a cell is this share of its distance from the ramp's foot
UNSTEADY = 0.03  # by which the power of real noise changes anyway, from one cell to the next
ROUNDING = 1e-4  # of the full power; quantisation may keep a ramp from falling any lower
FEWEST_CELLS = 16  # of the shortest: less cannot show both a ramp and the full level beyond it
FULL_CELLS = 8  # the farthest from the foot, whose median is taken for the full level
STARTS = (-0.3, 0.1)  # of its length from the foot, a ramp may start: a crop can cut its start off
MISFIT = 0.1  # the share of the cells that may lie over 6 dB off a ramp


class _Levels(NamedTuple):
    """The `log_power` of whitened noise and its `error`, in cells beside the foot of a ramp.

    Each row of `places` samples one cell, as distances from the foot.
    """

    places: np.ndarray
    log_power: np.ndarray
    error: np.ndarray


def find_ramps(recording: Recording, power: np.ndarray, unbroken: list[Run]) -> list[Ramp]:
    """The ramps in the `unbroken` runs of a recording, whose frames have this `log_power`."""
    step = hop(recording.sample_rate)
    inside = ~frames_outside(unbroken, len(recording.samples), len(power), step)
    if not inside.any():
        return []
    level = power.mean(axis=1)
    suspect = np.quantile(level[inside], 0.1) - np.log(SUSPECT)
    dips = [(first * step, (last + 1) * step) for first, last in runs(inside & (level < suspect))]

    ramps = []
    for start, end in unbroken:
        if end - start < 8 * step:
            continue
        within = [dip for dip in dips if start + 2 * step < dip[0] and dip[1] < end - 2 * step]
        gates = [gate for dip in within if (gate := _bottom_of_gate(recording, dip, step))]
        # Between one gate and the next, the data rise along one ramp and fall along another.
        rises = [start if _quiet_edge(recording, start, 1, step, suspect) else None]
        rises += [last for _, last in gates]
        falls: list[int | None] = [first for first, _ in gates]
        falls += [end if _quiet_edge(recording, end, -1, step, suspect) else None]
        bounds = [start, *((first + last) // 2 for first, last in gates), end]
        for rise, fall, low, high in zip(rises, falls, bounds[:-1], bounds[1:], strict=True):
            reach = ((high if fall is None else fall) - (low if rise is None else rise)) // 2
            if rise is not None and (ramp := _fit_ramp(recording, rise, 1, reach)):
                ramps.append(ramp._replace(first=low))
            if fall is not None and (ramp := _fit_ramp(recording, fall, -1, reach)):
                ramps.append(ramp._replace(last=high))
    return ramps


def _read(recording: Recording, foot: int, direction: int, near: int, far: int) -> np.ndarray:
    """The samples from `near` to `far` away from a ramp's `foot`, in that order."""
    if direction > 0:
        return fill_missing(np.asarray(recording.samples[foot + near : foot + far]))
    return fill_missing(np.asarray(recording.samples[foot - far : foot - near]))[::-1]


def _quiet_edge(recording: Recording, edge: int, direction: int, step: int, suspect: float) -> bool:
    """Whether a frame centred on the edge of the data, which are mirrored there, is suspect."""
    half = _read(recording, edge, direction, 0, step + 1)
    frame = np.concatenate([2 * half[0] - half[:0:-1], half[:-1]])
    return bool(log_power(frame, step).mean() < suspect)


def _bottom_of_gate(recording: Recording, dip: Run, step: int) -> Run | None:
    """The samples of a dip in which the data all but vanish, if they do."""
    cell = _shortest_cell(recording)
    first = max(dip[0] - 2 * step, 0)
    changes = np.diff(_read(recording, first, 1, 0, dip[1] + 2 * step - first), 2)
    powers = np.mean(changes[: len(changes) // cell * cell].reshape(-1, cell) ** 2, axis=1)
    deep = np.flatnonzero(powers < GATE_DEPTH * np.quantile(powers, 0.9))
    if not len(deep):
        return None
    return first + int(deep[0]) * cell, first + int(deep[-1] + 1) * cell


def _shortest_cell(recording: Recording) -> int:
    return max(round(CELL_SECONDS * recording.sample_rate), CELL_SAMPLES[0])


def _fit_ramp(recording: Recording, foot: int, direction: int, reach: int) -> Ramp | None:
    """The ramp that rises from about `foot` within `reach` samples, if the noise shows one."""
    if reach < FEWEST_CELLS * _shortest_cell(recording):
        return None
    levels = _noise_levels(recording, foot, direction, reach)
    if levels is None:
        return None
    full_level = np.median(levels.log_power[-FULL_CELLS:])
    if levels.log_power[0] > full_level + np.log(EDGE_DEPTH):
        return None
    rough = _best_ramp(levels)
    # The fit is repeated within four lengths of the foot, since the noise may change farther away.
    near = levels.places[:, 0] < max(4 * rough.length, 2 * recording.sample_rate)
    fit = _best_ramp(_Levels(*(each[near] for each in levels)))
    if fit.share_misfit > MISFIT:
        return None
    zero = foot + direction * float(fit.zero) - 0.5  # the foot lies between two samples
    full = zero + direction * fit.length
    top = foot + direction * min(int(fit.zero + fit.length) + 1, reach)
    return Ramp(min(foot, top), max(foot, top), zero, full, fit.shape)


def _noise_levels(recording: Recording, foot: int, direction: int, reach: int) -> _Levels | None:
    """The level of the whitened data, in cells that grow with their distance from the foot."""
    shortest = _shortest_cell(recording)
    plateau = _read(recording, foot, direction, max(reach - 2 * CELL_SAMPLES[1], 0), reach)
    taps = _whitening_filter(plateau, order=min(shortest, 32))
    if taps is None:
        return None
    order = len(taps) - 1
    places, powers, sizes = [], [], []
    near = 0
    while near + shortest + order <= reach:
        length = max(round(GROWTH * near), shortest)
        size = min(length, CELL_SAMPLES[1], reach - near - order)
        samples = _read(recording, foot, direction, near, near + size + order)
        # Filtered both ways, the level is not delayed.
        both = [np.convolve(samples, each, "valid") for each in (taps, taps[::-1])]
        powers.append(np.mean(np.square(both)))
        places.append(near + order / 2 + size * (np.arange(4) + 0.5) / 4)
        sizes.append(size)
        near += length
    if not powers[-1]:
        return None
    # The logarithm of a mean of n squares is biased and scattered, by known amounts.
    half = np.array(sizes) / 2
    log_power = np.log(np.array(powers) / powers[-1] + 1e-30) - special.digamma(half) + np.log(half)
    return _Levels(np.array(places), log_power, np.sqrt(special.polygamma(1, half) + UNSTEADY**2))


def _whitening_filter(samples: np.ndarray, order: int) -> np.ndarray | None:
    """A short filter that makes some samples white: the error of a linear prediction.

    It passes no constant, so that an offset does not count as noise.
    """
    changes = np.diff(samples) * np.hanning(len(samples) - 1)
    if not changes.any():
        return None
    changes /= np.abs(changes).max()
    lags = signal.correlate(changes, changes)[len(changes) - 1 :][:order]
    lags[0] *= 1 + 1e-10  # or a noiseless tone would make the equations singular
    return np.convolve([1, -1], [1, *-linalg.solve_toeplitz(lags[:-1], lags[1:])])


class _Fit(NamedTuple):
    cost: float
    shape: str
    zero: float  # samples from the foot
    length: float
    share_misfit: float


def _best_ramp(levels: _Levels) -> _Fit:
    """The shape, start and length of the ramp that best fits some levels."""
    shortest = levels.places[0, -1]
    longest = 1.2 * levels.places[-1, -1]  # the ramps of a Hann window meet just beyond the cells

    def misfit(parameters: np.ndarray, shape: str) -> np.ndarray:
        """In log power, for a ramp's start as a share of its length, log length and log level."""
        start, log_length, log_level = parameters
        gain = SHAPES[shape](np.clip(levels.places / np.exp(log_length) - start, 0, 1))
        measured = np.logaddexp(levels.log_power - log_level, np.log(ROUNDING))
        return measured - np.log(np.mean(gain**2, axis=1) + ROUNDING)

    def residuals(parameters: np.ndarray, shape: str) -> np.ndarray:
        return misfit(parameters, shape) / levels.error

    fits = []
    level = float(np.median(levels.log_power[-4:]))
    trials = [np.array([0, np.log(n), level]) for n in np.geomspace(shortest, longest, 24)[1:-1]]
    bounds = ([STARTS[0], np.log(shortest), -np.inf], [STARTS[1], np.log(longest), np.inf])
    for shape in SHAPES:
        first = min(trials, key=lambda trial: np.abs(residuals(trial, shape)).sum())
        found = optimize.least_squares(
            residuals, first, bounds=bounds, loss="soft_l1", args=[shape]
        )
        far_off = np.abs(misfit(found.x, shape)) > np.log(4) + 2 * levels.error
        length = float(np.exp(found.x[1]))
        fits.append(_Fit(found.cost, shape, found.x[0] * length, length, float(far_off.mean())))
    return min(fits)
