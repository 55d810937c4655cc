"""From a noisy estimate of the supply's phase to a smooth `Reference`.

The paper limits the noise in M(t) by the width of the bands z_k. Here a smoother does that, since
it can also bridge the moments at which the data say nothing. It is the last step of section IV.
"""

import numpy as np
from scipy import linalg
from scipy.interpolate import CubicSpline

from .baseband import Baseband
from .record import Record
from .reference import Reference, Spans
from .runs import outside, runs
from .window import pieces

SLOW_RATE = 4.0  # samples a second: enough once a harmonic's wander has been taken out
CUTOFFS_HZ = tuple(np.geomspace(0.03, 0.8, 9).tolist())  # bandwidths tried for the supply's phase
PENALTY = 3.0  # χ² that a degree of freedom must gain; 2 is unbiased, but errs towards noise
STRAYS_HZ = 0.3  # where the data say nothing, the frequency is expected this near to its mean


def smooth_phase(
    record: Record,
    phase: np.ndarray,
    precision: np.ndarray,
    cutoffs: tuple[float, ...] = CUTOFFS_HZ,
    longest_silence: float = np.inf,
) -> Reference:
    """The reference that best fits a noisy `phase`, given its inverse variance `precision`.

    Both are on the record's grid of `SLOW_RATE`. This is a Whittaker smoother: it minimises the
    weighted squared error plus a multiple of the squared third differences. Of the `cutoffs`, in
    hertz, the one of least expected error is taken (Mallows' Cp).

    It does not reach across a break. Where the precision is 0 for more than `longest_silence`
    seconds, the supply counts as unknown.
    """
    slow = record.span.slow(SLOW_RATE)
    parts = pieces(slow, record.breaks)
    piece = np.repeat(np.arange(len(parts)), [part.stop - part.start for part in parts])
    usual_precision = float(precision @ precision / precision.sum())
    weight = precision / usual_precision

    # The steady turning at the mean frequency is set aside, and only the wander is smoothed.
    pair_weight = np.minimum(weight[1:], weight[:-1]) * (piece[1:] == piece[:-1]) + 1e-12
    trend = np.arange(slow.size) * np.average(np.diff(phase), weights=pair_weight)
    wander = phase - trend

    roughness = _squared_differences(piece, [1, -3, 3, -1])
    stray_variance = usual_precision * (2 * np.pi * STRAYS_HZ * slow.step) ** 2
    straying = _squared_differences(piece, [1, -1, 0, 0]) / stray_variance
    errors, fits = [], []
    for cutoff in cutoffs:
        matrix = roughness / (2 * np.sin(np.pi * cutoff * slow.step)) ** 6 + straying
        # Every point gets a little weight, or rounding would leave a long hole unsolvable.
        diagonal = weight + 1e-7 + 1e-14 * matrix[0].max()
        matrix[0] += diagonal
        fit = linalg.solveh_banded(matrix, diagonal * wander, lower=True, check_finite=False)
        freedom = 2 * np.pi / 3 * cutoff * np.minimum(weight, 1).sum() * slow.step
        errors.append(precision @ (wander - fit) ** 2 + PENALTY * freedom)
        fits.append(fit)
    best = int(np.argmin(errors))

    smooth = trend + fits[best]
    return Reference(
        splines=tuple(CubicSpline(slow.times[part], smooth[part]) for part in parts),
        breaks=record.breaks,
        known_spans=_known_spans(record, slow, precision > 0, longest_silence),
        stretches=record.stretches,
        cutoff=cutoffs[best],
    )


def _squared_differences(piece: np.ndarray, stencil: list[int]) -> np.ndarray:
    """The banded matrix whose quadratic form is the sum of squared differences in each piece."""
    within_piece = (piece[3:] == piece[:-3]).astype(float)
    taps = np.array(stencil, float)
    matrix = np.zeros((4, len(piece)))
    for lag, row in enumerate(matrix):
        row[: len(piece) - lag] = np.convolve(within_piece, taps[: 4 - lag] * taps[lag:])
    return matrix


def _known_spans(record: Record, slow: Baseband, measured: np.ndarray, longest: float) -> Spans:
    """The record's segments, less the spans over `longest` seconds with nothing `measured`."""
    span = record.span
    sample = np.clip(np.append(slow.times, np.inf) * span.rate, 0, span.size).astype(int)
    silences = [(sample[first], sample[last]) for first, last in runs(~measured)]
    silences = [(first, last) for first, last in silences if last - first > longest * span.rate]
    unused = outside(list(record.quality.segments), span.size)
    known = outside(silences + unused, span.size) or record.quality.segments
    return tuple((float(first / span.rate), float(last / span.rate)) for first, last in known)
