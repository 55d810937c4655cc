"""The path of a line through a spectrogram: the loudest one that moves least.

The supply is first followed in this way, and so is a line that wanders on its own.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ..core.baseband import Baseband, power
from ..core.floor import noise_level

MOVE = 0.7  # what half a bin of movement costs a path: a choice between two, in log odds
JUMP = 14.0  # the most that one movement costs, however far: one place among a million
COLUMNS = 256  # of a spectrogram; frames are averaged down to so many
COLUMN_SECONDS = 8.0  # or, in a long record, to columns of this length


class Ridge(NamedTuple):
    """A frequency `hz` at each of `times`, and the `power` there above a noise of 1.

    `gain` is how much better this path is than the best that holds still, in log odds, once
    the `price` of its movements is paid.
    """

    times: np.ndarray
    hz: np.ndarray
    power: np.ndarray
    gain: float
    price: float


class _Spectrogram(NamedTuple):
    times: np.ndarray
    hz: np.ndarray
    powers: np.ndarray  # a row for each time, over the noise of that time
    frames: np.ndarray  # that were averaged in each row


def ridge(band: Baseband, series: np.ndarray, seconds: float, own: float, reach: float) -> Ridge:
    """Follow a line within `reach` hertz of 0, in frames of so many `seconds`.

    Whatever holds still farther than `own` hertz from 0 is another line, and is not followed.
    """
    times, hz, powers, frames = _spectrogram(band, series, seconds, reach)
    steady = np.maximum(np.median(powers, axis=0), 1)
    powers = powers / np.where(np.abs(hz) > own, steady, 1)

    # The logarithm keeps one loud frame from outweighing a line that shows in all the others.
    scores = np.log1p(powers) * frames[:, np.newaxis]
    path, total = best_path(scores, MOVE, JUMP)
    path = np.clip(path, 1, len(hz) - 2)

    # A parabola places each point between the bins, as far as the line is loud enough to tell.
    rows = np.arange(len(path))
    left, top, right = (np.log(powers[rows, path + step] + 1e-9) for step in (-1, 0, 1))
    shift = np.clip((right - left) / (2 * np.maximum(2 * top - left - right, 1e-3)), -1, 1)
    excess = np.maximum(powers[rows, path] - 1, 0)
    trust = excess**2 / (excess**2 + 4)
    return Ridge(
        times=times,
        hz=hz[path] + trust * shift * (hz[1] - hz[0]),
        power=excess,
        gain=total - float(scores.sum(axis=0).max()),
        price=float(np.minimum(MOVE * np.abs(np.diff(path)), JUMP).sum()),
    )


def best_path(scores: np.ndarray, move: float, jump: float) -> tuple[np.ndarray, float]:
    """The place in each row that gives the greatest sum less the cost of moving (Viterbi).

    A step costs `move` for each place, and at most `jump`. Also returns that sum.
    """
    places = np.arange(scores.shape[1])
    slope = move * places
    totals = scores.astype(float)
    for before, now in pairwise(totals):
        from_below = np.maximum.accumulate(before + slope) - slope
        from_above = np.maximum.accumulate((before - slope)[::-1])[::-1] + slope
        now += np.maximum(np.maximum(from_below, from_above), before.max() - jump)

    backwards = [int(totals[-1].argmax())]
    for row in totals[-2::-1]:
        costs = np.minimum(move * np.abs(places - backwards[-1]), jump)
        backwards.append(int((row - costs).argmax()))
    return np.array(backwards[::-1]), float(totals[-1].max())


def _spectrogram(band: Baseband, series: np.ndarray, seconds: float, reach: float) -> _Spectrogram:
    """Frames that overlap by half, at two points a bin within `reach` hertz of 0."""
    hop = max(round(seconds / band.step / 2), 2)
    size = 2 * hop
    taper = np.sin(np.pi * (np.arange(size, dtype=np.float32) + 0.5) / size)
    frames = sliding_window_view(series, size)[::hop] * taper
    powers = fft.fftshift(power(fft.fft(frames, 2 * size)), axes=-1)
    times = band.times[0] + (np.arange(len(frames)) + 1) * (hop * band.step)

    # A frame in a gap has no noise of its own, and must not be scaled up.
    covered = sliding_window_view(band.coverage, size)[::hop] @ taper**2
    level = noise_level(powers[:, hop:-hop])
    level = np.maximum(level, 0.1 * np.median(level[covered >= covered.max() / 2]))

    hz = fft.fftshift(fft.fftfreq(2 * size, band.step))
    near = np.abs(hz) <= max(reach, 4 * (hz[1] - hz[0]))
    powers = powers[:, near] / level[:, np.newaxis]

    columns = max(COLUMNS, int(band.span.duration / COLUMN_SECONDS))
    starts = np.arange(0, len(frames), math.ceil(len(frames) / columns))
    counts = np.diff(starts, append=len(frames))
    return _Spectrogram(
        times=np.add.reduceat(times, starts) / counts,
        hz=hz[near],
        powers=np.add.reduceat(powers, starts) / counts[:, np.newaxis],
        frames=counts,
    )
