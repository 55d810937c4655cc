"""One line under other windows: its amplitude, the three requirements, and a tone beneath it.

`Result.amplitude`, `Result.sweep` and `Result.trial` call this. Everything here is done on the
line's own slow series with the cleaning's other choices fixed, so it is quick enough for a slider.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from scipy import fft

from ..cleaning.fit import Fit
from ..cleaning.removal import Removal
from ..cleaning.requirements import FLOOR_DB, LEFT_DB, Measures, choose_window, window_ladder
from ..core.amplitude import AmplitudeEstimator
from ..core.fitting import amplitude_in_units
from ..core.phase import PhaseModel
from ..errors import LinehuntError, number
from ..hunting.line import Line
from ..recording import BLOCK
from ..settings import checked_n_b
from ..wording import Parameter


@dataclass(frozen=True, eq=False)
class Sweep:
    """The paper's three requirements on one line's n_b (section V D), as `Result.sweep` gives them.

    Each array has a value for each of `n_b`.

    Attributes
    ----------
    n_b : ndarray of int
        The windows that were tried. Each spans 2·n_b + 1 blocks of 1.024 s.
    left_db : ndarray
        The highest bin of the periodogram that is left at the line, in decibels over the noise
        about it. A faint tone at the worst place is set aside first.
    floor_db : ndarray
        The noise that the fit leaves in the line's band, in decibels against the noise before.
    retention : ndarray
        The share of its amplitude that the worst-placed faint tone is predicted to keep.
    keep : float
        The share that such a tone should keep: the setting `keep`.
    error : ndarray
        The expected error of the fit (Mallows' Cp), as SNR² above the least.
    auto : int
        The n_b that "auto" chooses.
    why : str
        The reason for that choice.
    """

    n_b: np.ndarray
    left_db: np.ndarray
    floor_db: np.ndarray
    retention: np.ndarray
    keep: float
    error: np.ndarray
    auto: int
    why: str

    @property
    def line_goes(self) -> np.ndarray:
        """The first requirement: `left_db` is 10 dB or less, which noise seldom exceeds."""
        return self.left_db <= LEFT_DB

    @property
    def floor_stays(self) -> np.ndarray:
        """The second requirement: `floor_db` is −3 dB or more."""
        return self.floor_db >= FLOOR_DB

    @property
    def tone_kept(self) -> np.ndarray:
        """The third requirement: `retention` is `keep` or more."""
        return self.retention >= self.keep


@dataclass(frozen=True, eq=False)
class Trial:
    """The predicted fate of a tone under one line, as `Result.trial` gives it.

    Attributes
    ----------
    kept : float
        The share of the tone's amplitude that this line's window leaves.
    hz : ndarray
        Frequencies about the line, in hertz.
    before, after : ndarray
        Periodograms of the line and the tone, as one-sided PSDs in the data's unit² per hertz.
    """

    kept: float
    hz: np.ndarray
    before: np.ndarray
    after: np.ndarray


def frequencies_about(fit: Fit) -> np.ndarray:
    """The frequencies, in hertz and in order, at which `density_about` is given."""
    return fit.phase_model.centre + fft.fftshift(fit.band.offsets)


def density_about(fit: Fit, series: np.ndarray) -> np.ndarray:
    """The periodogram of one of a line's series against the clock, as a PSD in the data's unit."""
    return fft.fftshift(fit.record.density(fit.band.periodogram(series * fit.carrier)))


def window_of(fit: Fit, n_b: Any) -> int:
    """The n_b that a user asks for one line, as a number."""
    if isinstance(n_b, str) and n_b == "constant":
        return window_ladder(fit.band.span)[-1]
    return checked_n_b(n_b)


def _estimator(fit: Fit, n_b: Any) -> AmplitudeEstimator:
    """The fit's own estimator, or one with the window `n_b` if that is given."""
    if n_b is None:
        return fit.estimator()
    return fit.estimator(window_of(fit, n_b))


def amplitude(removal: Removal, line: Line, n_b: int | None) -> tuple[np.ndarray, np.ndarray]:
    """Times, and a line's α(t) in the data's unit, with its own window or with `n_b`."""
    if n_b is None and line.phase_model in removal.fits:
        fit = removal.fits[line.phase_model]
        alpha = fit.amplitude
    else:
        fit, series = removal.isolated(line)
        alpha = _estimator(fit, n_b)(series)
    return amplitude_in_units(fit.record, fit.band, alpha)


def sweep(removal: Removal, line: Line, n_b: Iterable[int] | int | None) -> Sweep:
    """The three requirements on a line for each `n_b`, or for all among which "auto" chooses."""
    fit, series = removal.isolated(line)
    keep = removal.settings.keep
    ladder = window_ladder(fit.band.span)
    tried = ladder if n_b is None else _windows(fit, n_b)
    on_ladder = fit.measures(series, ladder)
    measures = on_ladder if tried == ladder else fit.measures(series, tried)

    # A line that "auto" did fit keeps that choice, which was made before its neighbours had theirs.
    auto_chose = line in removal.asked_n_b and removal.asked_n_b[line] is None
    plain = replace(fit, pedestal=None)
    auto = fit if auto_chose else plain.tuned(series, keep)

    @cache
    def retention(n_b: int) -> float:
        if auto_chose and n_b == auto.n_b:
            return auto.worst_retention
        return replace(plain, n_b=n_b).worst_retention

    why = (
        f'"auto" chooses n_b = {auto.n_b}: {_reason(auto.n_b, ladder, on_ladder, retention, keep)}.'
    )
    if auto.pedestal is not None:
        why += " It also takes the line's broad foot down to the floor."
    least_risk = min(measures.risk.min(), on_ladder.risk.min())
    return Sweep(
        n_b=np.array(tried),
        left_db=measures.left_db,
        floor_db=measures.floor_db,
        retention=np.array([retention(each) for each in tried]),
        keep=keep,
        error=2 * (measures.risk - least_risk),
        auto=auto.n_b,
        why=why,
    )


def _windows(fit: Fit, n_b: Any) -> tuple[int, ...]:
    """The windows of a sweep as numbers, given one or several."""
    given = list(n_b) if np.iterable(n_b) and not isinstance(n_b, str) else [n_b]
    if not given:
        raise LinehuntError("a sweep needs at least one n_b; pass ", Parameter("n_b", "[1, 4]"))
    return tuple(window_of(fit, each) for each in given)


def _reason(
    n_b: int,
    ladder: tuple[int, ...],
    measures: Measures,
    retention: Callable[[int], float],
    keep: float,
) -> str:
    """Why "auto" chose `n_b`, given the `measures` and the `retention` of each of the `ladder`."""
    meets_two = (measures.left_db <= LEFT_DB) & (measures.floor_db >= FLOOR_DB)
    passing = [each for each, met in zip(ladder, meets_two, strict=True) if met]
    if n_b not in passing:
        return "no window both removes the line and spares the floor, and this one comes nearest"

    closest = ladder[choose_window(measures, retention=lambda _: 1, keep=0)]
    if closest < n_b and retention(closest) < keep <= retention(n_b):
        return (
            f"{closest} follows the amplitude more closely, but this is the shortest window "
            f"with which a tone keeps {keep:.0%}"
        )

    is_constant = n_b == ladder[-1]
    if is_constant:
        reason = "the amplitude does not measurably change"
    else:
        reason = "it follows the amplitude most closely"
    reason += f", and a tone keeps {retention(n_b):.0%} at worst"

    longest = passing[-1]
    if retention(n_b) >= keep:
        return reason
    if retention(n_b) < retention(longest):
        reason += f". With {longest} it keeps {retention(longest):.0%}, but that fits less well"
        if retention(longest) < keep:
            reason += f" and still falls short of {keep:.0%}"
    elif not is_constant:
        reason += ". The longest window that removes the line keeps no more"
    return reason


def trial(removal: Removal, line: Line, hz: float, amplitude: float, n_b: int | None) -> Trial:
    """Add a tone to a line's series, and take the line out with its own window or with `n_b`."""
    fit, series = removal.isolated(line)
    estimator = _estimator(fit, n_b)
    tone = fit.series_of(PhaseModel(number("hz", hz, above=0, unit="Hz")))
    taken = estimator(tone) * fit.on * np.exp(-1j * np.angle(tone))
    lost = np.mean(taken[fit.band.usable]).real

    size = number("amplitude", amplitude) / fit.record.quality.unit
    before = series + np.float32(size) * tone
    after = before - fit.band.weight * estimator(before)
    return Trial(
        kept=float(1 - lost),
        hz=frequencies_about(fit),
        before=density_about(fit, before),
        after=density_about(fit, after),
    )


def best_stretch(lines: Sequence[Line], mains: float) -> int | None:
    """The blocks in which the fastest line drifts by one bin of their spectrum (section V E)."""
    fastest = 0.0  # hertz a second
    for line in lines:
        # The fit is used, since the scatter of the measured q would pass for a drift.
        model = line.phase_model
        times = line.track.time[line.track.removed]
        if line.kind == "locked" and model.reference and len(model.times) and len(times) > 1:
            q = model.q_at(times)
            slope, _ = np.polyfit(times, q - q[0], 1)
            fastest = max(fastest, abs(slope) * mains)
    if not fastest:
        return None
    return round(fastest**-0.5 / BLOCK)
