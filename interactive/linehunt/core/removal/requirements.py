"""The paper's three requirements on n_b, and the choice that `n_b="auto"` makes from them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..hunt.verdict import SURROUNDINGS_BINS, SURROUNDINGS_HZ
from ..record.baseband import Baseband
from ..record.floor import median_power

LEFT_DB = 10.0  # the highest bin left, over its surroundings: SNR 4.5, which noise seldom reaches
FLOOR_DB = -3.0  # the noise that stays about the line: half
BAND_HZ = 0.3  # half-width in which both are judged; a 4 s spectrum resolves no less
LADDER = (0, 1, 2, 3, 4, 5, 7, 10, 14, 20, 28, 40, 56, 80, 112, 160, 224)  # steps of about √2
COARSE_RATE = 2.0  # samples a second that hold all that a window passes
CAUTION = 2.5  # χ²/2 that a degree of freedom must gain; 2 is unbiased, but errs towards noise
WORTH = 0.5  # a tone that keeps less under every window is not worth any error
PRICE = 3.0  # the added error that one which keeps more is worth: about the scatter of its estimate


@dataclass(frozen=True, eq=False)
class Sweep:
    """The three requirements for one line, against `n_b`.

    `left_db` is the highest periodogram bin left at the line, over the noise about it;
    `floor_db` the noise that the fit leaves in the line's band; `retention` the share that the
    worst-placed steady tone keeps.
    """

    n_b: np.ndarray
    left_db: np.ndarray
    floor_db: np.ndarray
    retention: np.ndarray
    keep: float

    @property
    def line_goes(self) -> np.ndarray:
        return self.left_db <= LEFT_DB

    @property
    def floor_stays(self) -> np.ndarray:
        return self.floor_db >= FLOOR_DB

    @property
    def tone_kept(self) -> np.ndarray:
        return self.retention >= self.keep


def ladder(band: Baseband) -> tuple[int, ...]:
    """The n_b worth trying in a stretch; the last is a constant amplitude."""
    return (*(n_b for n_b in LADDER if n_b < band.span.blocks / 2), band.span.blocks)


class Measures(NamedTuple):
    """A row for each line and a column for each n_b; `surroundings` has a value a line."""

    left_db: np.ndarray
    floor_db: np.ndarray
    risk: np.ndarray  # the expected error of the fit, up to a constant (Mallows' Cp)
    surroundings: np.ndarray  # the noise about the line, as a multiple of the floor


def measured(
    band: Baseband,
    series: np.ndarray,
    level: np.ndarray,
    sweep_hz: np.ndarray,
    n_b: tuple[int, ...],
) -> Measures:
    """Try every n_b on every line. `level` is the floor at each, `sweep_hz` its wander's width."""
    slow = band.at(COARSE_RATE)
    series, window, offsets = band.slowed(series, slow), slow.window(n_b), np.abs(slow.offsets())
    psd = slow.periodogram(series[:, None] - slow.weight * window(series[:, None]))
    reach = max(SURROUNDINGS_HZ, SURROUNDINGS_BINS / band.span.duration)
    around = slow.periodogram(series - slow.weight * slow.mean(series))[:, offsets <= reach]
    noise = np.maximum(level, median_power(around))[:, None]
    left = psd[..., offsets <= BAND_HZ].max(axis=-1) / noise

    # The fit's hole moves with the line, so it is smeared by the wander, and then averaged over
    # the band that the line covers. The two boxes make a trapezoid.
    smear = np.maximum(sweep_hz, band.span.bin_hz)[:, None]
    width = np.maximum(smear, 2 * BAND_HZ)
    trapezoid = np.clip((smear + width) / 2 - np.abs(slow.offsets(2)), 0, smear) / (smear * width)
    taken = trapezoid @ (1 - (1 - window.gain) ** 2).T * slow.offsets(2)[1]
    floor = np.maximum(1 - taken, 1e-3)

    freedom = window.kernel[:, 0] * (window.scale @ slow.weight)
    risk = psd.sum(axis=-1) * band.span.bin_hz * band.span.exposure / noise + CAUTION * freedom
    return Measures(10 * np.log10(left + 1e-12), 10 * np.log10(floor), risk, noise[:, 0] / level)


def chosen(
    measures: Measures, retention: Callable[[np.ndarray, np.ndarray], np.ndarray], keep: float
) -> np.ndarray:
    """Each line's column of least error among those that meet most: floor, then line, then tone.

    `retention` gives the worst retention for some rows and columns. It is costly, and it grows
    with n_b, so it is asked only where the answer can change the choice.
    """
    goes = measures.left_db <= LEFT_DB
    allowed = np.ones_like(goes)
    for met in (measures.floor_db >= FLOOR_DB, goes):
        allowed &= met | ~(allowed & met).any(axis=1, keepdims=True)
    best = np.where(allowed, measures.risk, np.inf).argmin(axis=1)
    longer = allowed & goes & (np.arange(goes.shape[1]) > best[:, None])

    lines = np.flatnonzero(longer.any(axis=1))
    lines = lines[retention(lines, best[lines]) < keep]
    most = retention(lines, _last(longer[lines]))

    # If no window keeps enough, one that keeps more is still worth a little more error.
    short = lines[(most < keep) & (most >= WORTH)]
    cheap = longer[short] & (measures.risk[short, best[short]] + PRICE > measures.risk[short].T).T
    best[short] = np.where(cheap.any(axis=1), _last(cheap), best[short])

    lines = lines[most >= keep]
    while len(lines):
        best[lines] = longer[lines].argmax(axis=1)
        longer[lines, best[lines]] = False
        lines = lines[longer[lines].any(axis=1) & (retention(lines, best[lines]) < keep)]
    return best


def _last(flags: np.ndarray) -> np.ndarray:
    return flags.shape[1] - 1 - flags[:, ::-1].argmax(axis=1)
