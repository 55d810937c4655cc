"""The paper's three requirements on n_b, and the choice that `n_b="auto"` makes from them.

The requirements (section V D) are that the line goes, that the noise floor stays, and that a tone
under the line keeps most of its amplitude. For every n_b at once, the first is measured here
on the line's series, and the second is worked out from the window. The third comes from
`core.loss`. `Fit.tuned` puts them together.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..core.amplitude import DISTINCT
from ..core.baseband import LINE_HZ, Baseband, Span, power
from ..core.fitting import COARSE_RATE, LineFit
from ..core.floor import noise_level
from ..core.record import STRETCH
from ..core.window import Window, cached_window
from ..recording import BLOCK

LEFT_DB = 10.0  # the highest bin left, over its surroundings: SNR 4.5, which noise seldom reaches
FLOOR_DB = -3.0  # the noise that stays about the line: half
PENALTY = 2.5  # χ²/2 that each complex number of a fit must gain; 2 is unbiased, but fits noise
SCATTER = 5.0  # χ²/2 by which noise, or a tone too faint to be seen, moves one window's error
UNSEEN = 25.0  # SNR²/2 that a tone may have under a line and not be found: SNR 7, near threshold
VARIES = 3.0  # χ²/2 that any window must gain on a constant, since noise has many to choose from


class Measures(NamedTuple):
    """How each of some windows does on one line.

    Attributes
    ----------
    left_db : ndarray
        The highest bin that is left at the line, over the noise about it. This is stricter than
        `Line.left_db`, which is a mean.
    floor_db : ndarray
        The noise that stays in the line's band.
    risk : ndarray
        The expected error of the fit (Mallows' Cp), as χ²/2.
    surroundings : float
        The noise about the line, over the floor.
    """

    left_db: np.ndarray
    floor_db: np.ndarray
    risk: np.ndarray
    surroundings: float


@lru_cache(8)
def window_ladder(span: Span) -> tuple[int, ...]:
    """The n_b worth trying, in steps of about √2. The last gives a constant amplitude."""
    blocks = span.blocks
    steps = [0, 1, 2, 3, 4, 5]
    for doublings in range(24):
        steps += [7 * 2**doublings, 10 * 2**doublings]
    return (*(n_b for n_b in steps if n_b < blocks / 2), blocks)


def measure_windows(
    fit: LineFit, series: np.ndarray, tone: np.ndarray, level: float, n_b: tuple[int, ...]
) -> Measures:
    """Try every n_b on a line's series. `level` is the noise floor there.

    A tone too faint to be found must not talk the window into taking it. So each window is judged
    with as much of the worst-placed `tone` set aside as explains what that window leaves.
    """
    span = fit.band.span
    slow = fit.band.slow(COARSE_RATE)
    series = fit.band.downsample(series, slow)
    window = cached_window(slow, n_b, fit.breaks)
    noise = _noise_beside(slow, series)
    if not fit.band.reweighted:  # with loud moments weighted down, it may truly be lower
        noise = max(noise, level)

    both = np.array([[series], [tone]])
    residual, tone_left = both - slow.weight * window(both)  # each has a row for each n_b
    # What the window leaves of the tone is fitted to the residual by least squares. DISTINCT keeps
    # that finite where it leaves nothing. A tone that would have been found is cut down to UNSEEN.
    tone_power = np.mean(power(tone_left), axis=1, keepdims=True) + DISTINCT * span.duty
    tone_size = np.mean(tone_left.conj() * residual, axis=1, keepdims=True) / tone_power
    over_unseen = power(tone_size) * tone_power * span.duty / (UNSEEN * noise)
    tone_size /= np.maximum(over_unseen, 1) ** 0.5
    powers = slow.periodogram(residual - tone_size * tone_left)

    # Among the many bins of a long record, noise alone reaches a little higher.
    by_chance = np.log(max(span.duration / (STRETCH * BLOCK), 1))
    highest = powers[:, np.abs(slow.offsets) <= LINE_HZ].max(axis=-1) / noise - by_chance
    return Measures(
        left_db=10 * np.log10(np.maximum(highest, 1e-3)),
        floor_db=10 * np.log10(_noise_that_stays(window, fit.phase_model.sweep)),
        risk=powers.sum(axis=-1) * span.duty / noise + PENALTY * _degrees_of_freedom(window),
        surroundings=noise / level,
    )


def choose_window(measures: Measures, retention: Callable[[int], float], keep: float) -> int:
    """The index of the window that "auto" takes. The last of the `measures` is a constant.

    The requirements rank floor first, then line, then tone. Many windows may have about the same
    error, and any faint signal could tip the least error from one end of them to the other. So
    their middle is found, as a mean in which a window counts less the larger its error. Of the
    windows that meet the first two requirements, the nearest to that middle is taken.

    `retention` gives the third requirement for an index. It is costly and grows with n_b, so it is
    asked only where it can change the choice.
    """
    indices = np.arange(len(measures.risk))
    constant = indices[-1]
    line_goes = measures.left_db <= LEFT_DB
    allowed = indices
    for met in (measures.floor_db >= FLOOR_DB, line_goes):
        if met[allowed].any():
            allowed = allowed[met[allowed]]

    if measures.risk.argmin() == constant:
        middle = constant
    else:
        risk = measures.risk + VARIES * (indices < constant)
        middle = np.average(indices, weights=np.exp((risk.min() - risk) / SCATTER))
    best = int(allowed[np.abs(allowed - middle).argmin()])

    longer = [i for i in allowed.tolist() if i >= best and line_goes[i]]
    if len(longer) > 1 and retention(best) < keep <= retention(longer[-1]):
        return next(i for i in longer[1:] if retention(i) >= keep)
    return best


def _noise_beside(band: Baseband, series: np.ndarray) -> float:
    """The power in a bin just outside a line."""
    offsets = np.abs(band.offsets)
    powers = band.periodogram(series - band.weight * band.mean(series))
    return max(float(noise_level(powers[(offsets > LINE_HZ) & (offsets <= 3 * LINE_HZ)])), 1e-30)


def _noise_that_stays(window: Window, sweep_hz: float) -> np.ndarray:
    """For each n_b, the share of the noise power that stays in the band of a line.

    The fit digs a hole in the noise, which moves with the line. So the hole is smeared by the
    wander, and then averaged over the band that the line covers. The two boxes make a trapezoid.
    """
    hz, hole = _hole(window)
    smear = max(sweep_hz, window.band.span.bin_hz)
    width = max(smear, 2 * LINE_HZ)
    trapezoid = np.clip((smear + width) / 2 - hz, 0, smear) / (smear * width)
    return np.maximum(1 - hole @ trapezoid, 1e-3)


@lru_cache(8)
def _hole(window: Window) -> tuple[np.ndarray, np.ndarray]:
    """Offsets from a line, and the share of power that each n_b takes there times their spacing."""
    band = window.band
    hz = np.abs(fft.fftfreq(2 * band.size, band.step)).astype(np.float32)
    _, gain = window.kernel(2 * band.size)
    return hz, (1 - (1 - gain) ** 2) * hz[1]


@lru_cache(8)
def _degrees_of_freedom(window: Window) -> np.ndarray:
    """For each n_b, the trace of the window: how many complex numbers it fits in effect."""
    traces = []
    for piece in window.pieces:
        kernel, _ = window.kernel(2 * (piece.stop - piece.start))
        traces.append(kernel[:, 0] * (window.scale[:, piece] @ window.band.weight[piece]))
    return np.sum(traces, axis=0)
