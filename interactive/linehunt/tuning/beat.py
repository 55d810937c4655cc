"""The paper's two models of a line: a beat with a harmonic, and a power of M(t) (section III).

This repeats the comparison of the paper's figure 2 on any line of a result. No cleaning uses it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..cleaning.fit import Fit
from ..cleaning.result import Result
from ..core.baseband import LINE_HZ, phasor, power
from ..core.reference import Reference
from ..core.window import cached_window
from ..errors import LinehuntError
from ..hunting.line import Line
from ..hunting.peaks import interpolate_peak
from .arguments import checked_result
from .sweeps import density_about, frequencies_about, window_of

TABLE_I = {
    0.66165: 7.778, 0.75515: 4.609, 0.95895: 6.317, 0.97865: 5.295, 0.99505: 8.875,
    1.45185: 5.614, 1.91845: 8.298, 1.98480: 12.849, 1.99975: 11.520, 2.26690: 5.015,
    2.31580: 5.197, 2.49535: 7.656, 2.55305: 4.626, 2.64640: 4.875, 4.42645: 7.093,
    4.75555: 12.981, 8.85255: 7.665, 17.70450: 4.516, 26.96785: 6.497, 35.75285: 6.539,
    36.96795: 8.202,
}  # fmt: skip
"""The q and SNR of the lines in Table I of Sintes & Schutz (1999)."""

PADDING = 8  # points a bin at which a beat's frequency is sought


@dataclass(frozen=True, eq=False)
class Comparison:
    """One line fitted as a beat and as a power of M(t), as `compare_models` gives it.

    Attributes
    ----------
    harmonic, beat_hz : int, float
        The best beat is M(t)^harmonic·exp(2πi·beat_hz·t).
    hz : ndarray
        Frequencies about the line, in hertz.
    before, after_beat, after_power : ndarray
        Periodograms of the data and of what each model leaves, as one-sided PSDs.
    left_beat, left_power : float
        The share of the line's power above the floor that each model leaves.
    """

    harmonic: int
    beat_hz: float
    hz: np.ndarray
    before: np.ndarray
    after_beat: np.ndarray
    after_power: np.ndarray
    left_beat: float
    left_power: float


class _Beat(NamedTuple):
    """A beat of `hz` hertz with a `harmonic`, and the `power` that it explains."""

    power: float
    harmonic: int
    hz: float


def compare_models(result: Result, line: Line | float, n_b: int | str = "constant") -> Comparison:
    """Fit a line with the beat model and with M(t)^q (the paper's figure 2).

    The beat is tried on the harmonics on either side, at its best frequency. The two models
    differ by (q − n) times the supply's wander, so beside a harmonic they are nearly the same.

    Parameters
    ----------
    result : Result
        A cleaning in which a supply was found.
    line : Line or float
        The line, or its q.
    n_b : int or "constant"
        Both models' amplitudes are fitted over 2·n_b + 1 blocks.

    Returns
    -------
    Comparison
        The spectrum that each model leaves, and its share of the line's power.

    Examples
    --------
    >>> import linehunt as lh
    >>> data = lh.simulate(blocks=64, lines={1.5: 200}, wander=0.1, sample_rate=250).recording
    >>> found = lh.compare_models(lh.clean(data), 1.5)
    >>> found.left_power < found.left_beat
    True
    """
    result = checked_result(result)
    reference = result.reference
    if reference is None:
        raise LinehuntError("both models need a supply, and none was found here")
    line = result._own(line)
    fit, series = result._removal.isolated(line)
    band = fit.band
    window = cached_window(band, window_of(fit, n_b), fit.breaks)

    def left_by(phase: np.ndarray) -> np.ndarray:
        """The series less the best line of this phase."""
        to_model = phasor(fit.phase_model.phase(band) - phase)
        return series - band.weight * window(series * to_model) * to_model.conj()

    def power_over_floor(series: np.ndarray) -> float:
        near = np.abs(band.offsets) < LINE_HZ
        return float(np.sum(band.periodogram(series)[near] - fit.level))

    def share_of_line(left: np.ndarray) -> float:
        return float(np.clip(power_over_floor(left) / max(power_over_floor(series), 1e-30), 0, 1))

    neighbours = {max(int(line.q), 1), int(line.q) + 1}
    beat = max(_best_beat(fit, series, reference, harmonic) for harmonic in neighbours)
    supply = reference.on_grid(band)
    after_beat = left_by(beat.harmonic * supply + band.tone(beat.hz))
    after_power = left_by(line.q * supply)
    return Comparison(
        harmonic=beat.harmonic,
        beat_hz=beat.hz,
        hz=frequencies_about(fit),
        before=density_about(fit, series),
        after_beat=density_about(fit, after_beat),
        after_power=density_about(fit, after_power),
        left_beat=share_of_line(after_beat),
        left_power=share_of_line(after_power),
    )


def _best_beat(fit: Fit, series: np.ndarray, reference: Reference, harmonic: int) -> _Beat:
    """The beat with one harmonic that explains most of a line's series."""
    band = fit.band
    guess_hz = (fit.line.q - harmonic) * reference.mains
    guess = harmonic * reference.on_grid(band) + band.tone(guess_hz)
    offsets = fft.fftfreq(PADDING * band.size, band.step)
    powers = power(fft.fft(series * phasor(fit.phase_model.phase(band) - guess), len(offsets)))
    best = int(np.where(np.abs(offsets) < LINE_HZ, powers, 0).argmax())
    below, top, above = powers.take([best - 1, best, best + 1], mode="wrap")
    shift, height = interpolate_peak(below, top, above)
    return _Beat(float(height), harmonic, guess_hz + float(offsets[best] + shift * offsets[1]))
