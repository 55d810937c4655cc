"""The paper's three requirements on n_b, and the choice that `n_b="auto"` makes from them."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..core.amplitude import DISTINCT
from ..core.baseband import LINE_HZ, Baseband, Span, power
from ..core.floor import noise_level
from ..core.window import Window, cached_window
from ..recording import BLOCK

LEFT_DB = 10.0  # the highest bin left, over its surroundings: SNR 4.5, which noise seldom reaches
FLOOR_DB = -3.0  # the noise that stays about the line: half
COARSE_RATE = 2.5  # samples a second that hold all that a window passes
CAUTION = 2.5  # χ²/2 that a degree of freedom must gain; 2 is unbiased, but errs towards noise
SCATTER = 5.0  # χ²/2 by which noise, or a tone too faint to be seen, moves one window's error
UNSEEN = 25.0  # SNR²/2 that a tone may have under a line, and not be found
VARIES = 3.0  # χ²/2 that any window must gain on a constant, since noise has many to choose from


@lru_cache(8)
def ladder(span: Span) -> tuple[int, ...]:
    """The n_b worth trying, in steps of about √2; the last is a constant amplitude."""
    blocks = int(np.ceil(span.duration / BLOCK - 1e-9))
    steps = (0, 1, 2, 3, 4, 5, *(n << shift for shift in range(24) for n in (7, 10)))
    return (*(n_b for n_b in steps if n_b < blocks / 2), blocks)


class Measures(NamedTuple):
    """A value for each n_b; `surroundings` is the noise about the line, over the floor."""

    left_db: np.ndarray
    floor_db: np.ndarray
    risk: np.ndarray
    surroundings: float


def measured(
    band: Baseband,
    series: np.ndarray,
    tone: np.ndarray,
    level: float,
    sweep_hz: float,
    n_b: tuple[int, ...],
    breaks: tuple[float, ...],
) -> Measures:
    """Try every n_b on a line. `level` is the floor there, `sweep_hz` its wander's width.

    An unseen tone must not talk the window into taking it. So each window is judged with as much
    of the worst-placed `tone` set aside as explains what it leaves.
    """
    slow, duty = band.slow(COARSE_RATE), band.span.duty
    series, window = band.downsample(series, slow), cached_window(slow, n_b, breaks)
    both = np.array([[series], [tone]])
    (rest, tone), offsets = both - slow.weight * window(both), np.abs(slow.offsets)
    around = slow.periodogram(series - slow.weight * slow.mean(series))
    noise = float(noise_level(around[(offsets > LINE_HZ) & (offsets <= 3 * LINE_HZ)]))
    noise = max(noise, level * (band is band.span.band(band.size)), 1e-30)
    energy = np.mean(power(tone), axis=1, keepdims=True) + DISTINCT * duty
    size = np.mean(tone.conj() * rest, axis=1, keepdims=True) / energy
    size /= np.maximum(power(size) * energy * duty / (UNSEEN * noise), 1) ** 0.5
    bins = slow.periodogram(rest - size * tone)
    # Among the many bins of a long record, noise alone reaches a little higher.
    luck = np.log(max(band.span.duration / (128 * BLOCK), 1))
    left = np.maximum(bins[:, offsets <= LINE_HZ].max(axis=-1) / noise - luck, 1e-3)

    # The fit's hole moves with the line, so it is smeared by the wander, and then averaged over
    # the band that the line covers. The two boxes make a trapezoid.
    hz, hole, freedom = _properties(window)
    smear = max(sweep_hz, band.span.bin_hz)
    width = max(smear, 2 * LINE_HZ)
    trapezoid = np.clip((smear + width) / 2 - hz, 0, smear) / (smear * width)
    floor = np.maximum(1 - hole @ trapezoid, 1e-3)
    risk = bins.sum(axis=-1) * duty / noise + CAUTION * freedom
    return Measures(10 * np.log10(left), 10 * np.log10(floor), risk, noise / level)


@lru_cache(8)
def _properties(window: Window) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Frequencies; the power that each window takes at each; and its degrees of freedom."""
    band = window.band
    hz = np.abs(fft.fftfreq(2 * band.size, band.step)).astype(np.float32)
    hole = (1 - (1 - window.kernel(2 * band.size)[1]) ** 2) * hz[1]
    freedom = sum(
        window.kernel(2 * (p.stop - p.start))[0][:, 0] * (window.scale[:, p] @ band.weight[p])
        for p in window.pieces
    )
    return hz, hole, np.asarray(freedom)


def chosen(measures: Measures, retention: Callable[[int], float], keep: float) -> int:
    """The rung of least error among those that meet most: floor, then line, then tone.

    Many rungs may be about as good, and any faint signal could tip the least from one end of them
    to the other, at its own cost. So the choice is the one nearest to their middle, unless no
    window has less error than a constant.
    `retention` is costly and grows with n_b, so it is asked only where it can change the choice.
    """
    allowed = np.ones(len(measures.risk), bool)
    for met in (measures.floor_db >= FLOOR_DB, goes := measures.left_db <= LEFT_DB):
        allowed &= met | ~(allowed & met).any()
    every, rungs = np.arange(len(allowed)), np.flatnonzero(allowed)
    risk = measures.risk + VARIES * (every < every[-1])
    middle = np.average(every, weights=np.exp((risk.min() - risk) / SCATTER))
    if measures.risk.argmin() == every[-1]:
        middle = every[-1]
    best = int(rungs[np.abs(rungs - middle).argmin()])
    longer = [rung for rung in rungs.tolist() if rung >= best and goes[rung]]
    if len(longer) > 1 and retention(best) < keep <= retention(longer[-1]):
        return next(rung for rung in longer[1:] if retention(rung) >= keep)
    return best
