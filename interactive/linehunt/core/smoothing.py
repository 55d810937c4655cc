"""A noisy estimate of the supply's phase, made into a reference."""

import numpy as np
from scipy import linalg
from scipy.interpolate import CubicSpline

from .baseband import Baseband
from .record import Record
from .reference import Reference
from .runs import outside, runs
from .window import pieces

SLOW_RATE = 4.0  # samples a second: enough once a harmonic's wander has been taken out
CUTOFFS_HZ = tuple(np.geomspace(0.03, 0.8, 9).tolist())  # bandwidths tried for the supply's phase
CAUTION = 3.0  # χ² that a degree of freedom must gain; 2 is unbiased, but errs towards noise
STRAYS_HZ = 0.3  # where the data say nothing, the frequency is expected this near to its mean
CARRIED = 10.0  # seconds of silence over which a grid's phase stays good to a radian


def smooth_phase(
    record: Record,
    phase: np.ndarray,
    precision: np.ndarray,
    cutoffs: tuple[float, ...] = CUTOFFS_HZ,
) -> Reference:
    """The reference that best fits a `phase` on the slow grid, given its inverse variance.

    A Whittaker smoother, at the bandwidth of least expected error. It bridges what it does not
    hear and carries on into the padding, but does not reach across a break.
    """
    slow = record.span.slow(SLOW_RATE)
    parts = pieces(slow, record.breaks)
    piece = np.repeat(np.arange(len(parts)), [part.stop - part.start for part in parts])
    usual = float(precision @ precision / precision.sum())
    weight = precision / usual
    paired = np.minimum(weight[1:], weight[:-1]) * (piece[1:] == piece[:-1]) + 1e-12
    trend = np.arange(slow.size) * np.average(np.diff(phase), weights=paired)
    wander, fits = phase - trend, []
    rough = _differences(piece, [1, -3, 3, -1])
    stiff = _differences(piece, [1, -1, 0, 0]) / (usual * (2 * np.pi * STRAYS_HZ * slow.step) ** 2)
    for cutoff in cutoffs:
        matrix = rough / (2 * np.sin(np.pi * cutoff * slow.step)) ** 6 + stiff
        held = weight + 1e-7 + 1e-14 * matrix[0].max()  # or rounding leaves a long hole unsolvable
        matrix[0] += held
        fit = linalg.solveh_banded(matrix, held * wander, lower=True, check_finite=False)
        freedom = 2 * np.pi / 3 * cutoff * np.minimum(weight, 1).sum() * slow.step
        fits.append((precision @ (wander - fit) ** 2 + CAUTION * freedom, cutoff, fit))
    _, cutoff, fit = min(fits, key=lambda fit: fit[0])
    splines = tuple(CubicSpline(slow.times[part], (trend + fit)[part]) for part in parts)
    heard = _heard(record, slow, precision > 0)
    return Reference(splines, record.breaks, heard, record.stretches, cutoff)


def _differences(piece: np.ndarray, stencil: list[int]) -> np.ndarray:
    """The sum of squared differences within each piece, as a banded matrix."""
    whole, taps = (piece[3:] == piece[:-3]).astype(float), np.array(stencil, float)
    matrix = np.zeros((4, len(piece)))
    for lag, row in enumerate(matrix):
        row[: len(piece) - lag] = np.convolve(whole, taps[: 4 - lag] * taps[lag:])
    return matrix


def _heard(record: Record, slow: Baseband, loud: np.ndarray) -> tuple[tuple[float, float], ...]:
    """The spells, less the long silences in them."""
    span = record.span
    at = np.clip(np.append(slow.times, np.inf) * span.rate, 0, span.size).astype(int)
    silent = [(at[a], at[b]) for a, b in runs(~loud) if at[b] - at[a] > CARRIED * span.rate]
    unused = outside(list(record.quality.segments), span.size)
    heard = outside(silent + unused, span.size) or record.quality.segments
    return tuple((float(a / span.rate), float(b / span.rate)) for a, b in heard)
