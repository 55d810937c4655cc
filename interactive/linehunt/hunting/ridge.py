"""The course of a line through a spectrogram: the loudest path that moves least."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ..core.baseband import Baseband, power
from ..core.floor import noise_level

MOVE = 0.7  # what half a bin of movement costs a path: a choice between two, in log odds
JUMP = 14.0  # the most that one movement costs, however far: one place among a million
COLUMNS = 256  # of a spectrogram; frames are averaged down to so many, or to one in 8 s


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


def best_path(scores: np.ndarray, move: float, jump: float) -> tuple[np.ndarray, float]:
    """The place in each row that gives the greatest sum less the cost of moving (Viterbi)."""
    places = np.arange(scores.shape[1])
    slope, totals = move * places, scores.astype(float)
    for before, now in pairwise(totals):
        upward = np.maximum.accumulate(before + slope) - slope
        downward = np.maximum.accumulate((before - slope)[::-1])[::-1] + slope
        now += np.maximum(np.maximum(upward, downward), before.max() - jump)
    path = [int(totals[-1].argmax())]
    for row in totals[-2::-1]:
        path.append(int((row - np.minimum(move * np.abs(places - path[-1]), jump)).argmax()))
    return np.array(path[::-1]), float(totals[-1].max())


def ridge(band: Baseband, series: np.ndarray, seconds: float, own: float, reach: float) -> Ridge:
    """Follow a line within `reach` hertz of 0, in frames of so many `seconds`.

    Whatever holds still farther than `own` hertz from 0 is another line, and is not followed.
    """
    size = 2 * max(round(seconds / band.step / 2), 2)
    hz = fft.fftshift(fft.fftfreq(2 * size, band.step))
    near = np.abs(hz) <= max(reach, 4 * (hz[1] - hz[0]))
    taper = np.sin(np.pi * (np.arange(size, dtype=np.float32) + 0.5) / size)
    frames = sliding_window_view(series, size)[:: size // 2] * taper
    heard = sliding_window_view(band.noise, size)[:: size // 2] @ taper**2 / (size / 2)
    powers = fft.fftshift(power(fft.fft(frames, 2 * size)), axes=-1)
    level = noise_level(powers[:, size // 2 : -size // 2])
    level = np.maximum(level, 0.1 * np.median(level[heard >= heard.max() / 2]))
    powers, hz = powers[:, near] / level[:, None], hz[near]
    times = band.times[0] + (np.arange(len(frames)) + 1) * (size // 2 * band.step)

    pool = -(-len(frames) // max(COLUMNS, int(band.span.duration / 8)))
    starts = np.arange(0, len(frames), pool)
    count = np.diff(starts, append=len(frames))
    powers, times = np.add.reduceat(powers, starts) / count[:, None], np.add.reduceat(times, starts)
    powers /= np.where(np.abs(hz) > own, np.maximum(np.median(powers, axis=0), 1), 1)

    scores = np.log1p(powers) * count[:, None]
    path, total = best_path(scores, MOVE, JUMP)
    rows, path = np.arange(len(path)), np.clip(path, 1, len(hz) - 2)
    left, top, right = (np.log(powers[rows, path + step] + 1e-9) for step in (-1, 0, 1))
    shift = np.clip((right - left) / (2 * np.maximum(2 * top - left - right, 1e-3)), -1, 1)
    excess = np.maximum(powers[rows, path] - 1, 0)
    phase_model = hz[path] + shift * (hz[1] - hz[0]) * excess**2 / (excess**2 + 4)
    price = float(np.minimum(MOVE * np.abs(np.diff(path)), JUMP).sum())
    return Ridge(times / count, phase_model, excess, total - float(scores.sum(axis=0).max()), price)
