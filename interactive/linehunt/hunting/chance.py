"""How often noise alone makes a line (paper, section V A)."""

import numpy as np
from scipy import optimize, special

from ..errors import LinehuntError, number


def false_alarm(
    snr: np.ndarray | float, templates: float = 1, known_phase: bool = False
) -> np.ndarray:
    """The chance that noise exceeds `snr` in any of some independent templates.

    One template passes with the chance exp(−snr²/2), or the paper's ½·erfc(snr/√2) if the
    line's phase is known.
    """
    snr = np.asarray(snr, float)
    one = special.ndtr(-snr) if known_phase else np.exp(-(np.maximum(snr, 0) ** 2) / 2)
    return -np.expm1(special.xlog1py(number("templates", templates, above=0), -one))


def threshold_for(chance: float, templates: float = 1, known_phase: bool = False) -> float:
    """The SNR at which `false_alarm` equals `chance`."""
    if not 0 < number("chance", chance) < 1:
        raise LinehuntError(f"chance must lie between 0 and 1, not {chance:g}")
    one = -np.expm1(np.log1p(-chance) / number("templates", templates, above=0))
    return float(-special.ndtri(one) if known_phase else np.sqrt(-2 * np.log(one)))


def false_peaks(snr: float, templates: float) -> float:
    """The expected number of noise peaks above `snr`, by Rice's formula.

    A peak is refined between the templates, which gives noise a few times more chances.
    """
    return float(templates * np.sqrt(np.pi / 6) * snr * np.exp(-(snr**2) / 2))


def peak_threshold(expected: float, templates: float) -> float:
    """The SNR at which `false_peaks` equals `expected`."""
    return float(optimize.brentq(lambda snr: false_peaks(snr, templates) - expected, 1, 40))
