"""How often noise alone makes a line (paper, section V A).

`false_alarm` and `threshold_for` are the paper's figures, for users. The hunt sets its own
threshold with `peak_threshold`, since it also looks between the templates.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from ..errors import LinehuntError, ParameterName, number


def false_alarm(snr: ArrayLike, templates: float = 1, known_phase: bool = False) -> np.ndarray:
    """The chance that noise alone exceeds an SNR in any of some independent templates.

    One template passes with the chance exp(−snr²/2), or with the paper's ½·erfc(snr/√2) if the
    line's phase is known (section V A).

    Parameters
    ----------
    snr : float or array_like
        The matched filter's signal-to-noise ratio, as an amplitude.
    templates : float
        The number of independent templates. A band of B hertz in T seconds holds about B·T.
    known_phase : bool
        Whether the line's phase is known beforehand. In a hunt it is not.

    Returns
    -------
    float or ndarray
        A probability from 0 to 1 for each SNR.

    See Also
    --------
    threshold_for : The inverse.

    Examples
    --------
    An SNR of 4 is rare at one known frequency, and common somewhere in 100 Hz of 60 s.

    >>> import linehunt as lh
    >>> print(f"{lh.false_alarm(4):.5f}")
    0.00034
    >>> print(f"{lh.false_alarm(4, templates=100 * 60):.2f}")
    0.87
    """
    try:
        ratios = np.asarray(snr, float)
    except (TypeError, ValueError):
        raise LinehuntError(
            ParameterName("snr"),
            f" must be a number or an array of numbers, such as line.total_snr, not {snr!r:.60}",
        ) from None
    count = number("templates", templates, above=0)
    in_one = special.ndtr(-ratios) if known_phase else np.exp(-(ratios.clip(0) ** 2) / 2)
    # This is 1 − (1 − in_one)^count, in a form that keeps a tiny chance exact.
    return -np.expm1(special.xlog1py(count, -in_one))


def threshold_for(chance: float, templates: float = 1, known_phase: bool = False) -> float:
    """The SNR that noise alone exceeds with a given chance, in any of some independent templates.

    Parameters
    ----------
    chance : float
        The false-alarm probability for all the templates together, between 0 and 1.
    templates : float
        The number of independent templates. A band of B hertz in T seconds holds about B·T.
    known_phase : bool
        Whether the line's phase is known beforehand. In a hunt it is not.

    Returns
    -------
    float
        The SNR, as an amplitude. A hunt's own threshold for the same chance is a little higher,
        since it also looks between the templates and for wider lines.

    See Also
    --------
    false_alarm : The inverse.

    Examples
    --------
    For a chance of 1 % at one frequency, and anywhere in 2000 Hz of 128 s:

    >>> import linehunt as lh
    >>> round(lh.threshold_for(0.01), 2)
    3.03
    >>> round(lh.threshold_for(0.01, templates=2000 * 128), 2)
    5.84
    """
    chance = number("chance", chance)
    if not 0 < chance < 1:
        raise LinehuntError(ParameterName("chance"), f" must lie between 0 and 1, not {chance:g}")
    in_one = -np.expm1(np.log1p(-chance) / number("templates", templates, above=0))
    if known_phase:
        return float(-special.ndtri(in_one))
    return float(np.sqrt(-2 * np.log(in_one)))


def false_peaks(snr: float, templates: float) -> float:
    """The expected number of noise peaks above `snr` among so many templates, by Rice's formula.

    A peak is refined between the templates, which gives noise a few times more chances.
    """
    return float(templates * np.sqrt(np.pi / 6) * snr * np.exp(-(snr**2) / 2))


def peak_threshold(expected: float, templates: float) -> float:
    """The SNR at which `false_peaks` equals `expected`."""
    return float(optimize.brentq(lambda snr: false_peaks(snr, templates) - expected, 1, 40))
