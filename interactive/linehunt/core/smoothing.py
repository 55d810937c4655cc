"""From a noisy estimate of the supply's phase to a smooth `Reference`.

The paper limits the noise in M(t) by the width of the bands z_k. Here a smoother does that, since
it can also bridge the moments at which the data say nothing. It is the last step of section IV.
"""

import numpy as np
from scipy import linalg, special
from scipy.interpolate import CubicSpline

from .record import Record
from .reference import Reference
from .runs import merged
from .window import pieces

SLOW_RATE = 4.0  # samples a second: enough once a harmonic's wander has been taken out
CUTOFFS_HZ = tuple(np.geomspace(0.03, 0.8, 9).tolist())  # bandwidths tried for the supply's phase
PENALTY = 3.0  # χ² that a degree of freedom must gain; 2 is unbiased, but errs towards noise
HOPELESS = 30.0  # a fit whose χ² is so much worse than the best has a share under a millionth
STRAYS_HZ = 0.3  # where the data say nothing, the frequency is expected this near to its mean

# In a long hole the data have no weight, and rounding would make the equations singular.
# So every point gets these shares of the usual weight, and of the equations' largest term.
LEAST_OF_WEIGHT = 1e-7
LEAST_OF_MATRIX = 1e-13


def smooth_phase(
    record: Record,
    phase: np.ndarray,
    precision: np.ndarray,
    cutoffs: tuple[float, ...] = CUTOFFS_HZ,
) -> Reference:
    """The reference that best fits a noisy `phase`, given its inverse variance `precision`.

    Both are on the record's grid of `SLOW_RATE`. The phase is smoothed at each of the `cutoffs`,
    in hertz, and each result has an expected error (Mallows' Cp). The results are averaged with
    the weights exp(−error/2). Nearly always one takes all the weight. Where two are about as good
    both count, so that a slight change of the data makes only a slight change of the reference.

    The smoother bridges moments whose precision is 0, but does not reach across a break.
    """
    slow = record.span.slow(SLOW_RATE)
    parts = pieces(slow, record.breaks)
    smoother = _Smoother(phase, precision, parts, slow.step)

    tried: list[float] = []
    errors: list[float] = []
    fits: list[np.ndarray] = []
    for cutoff in sorted(cutoffs, reverse=True):
        residual = smoother.residual(cutoff)
        misfit = float(precision @ residual**2)
        if errors and misfit > min(errors) + HOPELESS:
            break  # a lower cutoff can only fit worse
        tried.append(cutoff)
        errors.append(misfit + PENALTY * smoother.freedom(cutoff))
        fits.append(phase - residual)
    shares = special.softmax(-np.array(errors) / 2)
    smooth = shares @ np.array(fits)

    rate = record.span.rate
    segments = merged(list(record.quality.segments))
    return Reference(
        splines=tuple(CubicSpline(slow.times[part], smooth[part]) for part in parts),
        breaks=record.breaks,
        known_spans=tuple((float(first / rate), float(last / rate)) for first, last in segments),
        stretches=record.stretches,
        cutoff=float(np.exp(shares @ np.log(tried))),
        start=record.recording.start,
    )


def usual_level(powers: np.ndarray) -> np.ndarray:
    """The mean along the last axis, weighted by the values themselves. That axis is kept.

    For something that is on at some times and off at others, this is its level while it is on.
    """
    total = powers.sum(axis=-1, keepdims=True)
    return np.sum(powers**2, axis=-1, keepdims=True) / (total + 1e-30)


class _Smoother:
    """A Whittaker smoother of a phase, within each of some `parts` of a grid.

    It minimises the weighted squared residual, plus a multiple of the squared third differences
    that sets the cutoff, plus a slight cost for a frequency that is far from its mean.
    """

    def __init__(
        self, phase: np.ndarray, precision: np.ndarray, parts: list[slice], step: float
    ) -> None:
        self.step = step
        usual_precision = float(usual_level(precision)[0])
        self.weight = precision / usual_precision
        piece = np.repeat(np.arange(len(parts)), [part.stop - part.start for part in parts])

        # The steady turning at the mean frequency is set aside, and only the wander is smoothed.
        pair_weight = np.minimum(self.weight[1:], self.weight[:-1]) * (piece[1:] == piece[:-1])
        mean_turn = np.average(np.diff(phase), weights=pair_weight + 1e-12)
        wander = phase - mean_turn * np.arange(len(phase))

        self.roughness = _SquaredDifferences(wander, piece, [1, -3, 3, -1])  # third differences
        self.straying = _SquaredDifferences(wander, piece, [1, -1, 0, 0])  # first: the frequency
        # Straying by STRAYS_HZ for one step costs 1 in χ².
        self.straying_cost = 1 / (usual_precision * (2 * np.pi * STRAYS_HZ * step) ** 2)

    def residual(self, cutoff: float) -> np.ndarray:
        """The phase less its smooth part.

        The equations are solved for this and not for the smooth part, since their rounding is in
        proportion to the solution. The residual is a few milliradians, and the phase is hundreds.
        """
        # A third difference has the gain (2·sin(π·f·step))³, so the smoother's is ½ at the cutoff.
        stiffness = (2 * np.sin(np.pi * cutoff * self.step)) ** -6
        matrix = stiffness * self.roughness.matrix + self.straying_cost * self.straying.matrix
        pull = stiffness * self.roughness.gradient + self.straying_cost * self.straying.gradient
        diagonal = matrix[0]
        diagonal += self.weight + LEAST_OF_WEIGHT + LEAST_OF_MATRIX * diagonal.max()
        return linalg.solveh_banded(matrix, pull, overwrite_ab=True, lower=True, check_finite=False)

    def freedom(self, cutoff: float) -> float:
        """The number of free values in a fit: its bandwidth times the seconds with data.

        The smoother's gain is 1 / (1 + (f/cutoff)⁶), whose integral over all f is cutoff·2π/3.
        """
        seconds = np.minimum(self.weight, 1).sum() * self.step
        return float(2 * np.pi / 3 * cutoff * seconds)


class _SquaredDifferences:
    """The sum of the squared differences of a series x within each piece, written as xᵀ·A·x.

    `stencil` has the four factors of one difference. `matrix` is A in banded form, and `gradient`
    is A·x for the `series` given. In banded form, row j holds the j-th diagonal below the main one.
    """

    def __init__(self, series: np.ndarray, piece: np.ndarray, stencil: list[int]) -> None:
        within_piece = (piece[3:] == piece[:-3]).astype(float)
        taps = np.array(stencil, float)
        self.matrix = np.zeros((4, len(piece)))
        for lag, row in enumerate(self.matrix):
            row[: len(piece) - lag] = np.convolve(within_piece, taps[: 4 - lag] * taps[lag:])
        differences = within_piece * np.correlate(series, taps)
        self.gradient = np.convolve(differences, taps)
