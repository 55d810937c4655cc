"""Tools for tuning n_b: one line under other windows, and with a tone under it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import fft

from ..cleaning.fit import Fit
from ..cleaning.removal import Removal
from ..cleaning.requirements import FLOOR_DB, LEFT_DB, choose_window, window_ladder
from ..core.fitting import amplitude_in_units
from ..core.phase import PhaseModel
from ..errors import LinehuntError, number
from ..hunting.line import Line
from ..recording import BLOCK
from ..settings import checked_n_b


@dataclass(frozen=True, eq=False)
class Sweep:
    """The three requirements for one line, against `n_b`.

    `left_db` is the highest periodogram bin left at the line, over the noise about it;
    `floor_db` the noise that the fit leaves in the line's band; `retention` the share that the
    worst-placed steady tone keeps. `error` is the expected error of the fit (Mallows' Cp), as
    SNR² above the least. `why` says in a sentence how "auto" chooses.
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
        return self.left_db <= LEFT_DB

    @property
    def floor_stays(self) -> np.ndarray:
        return self.floor_db >= FLOOR_DB

    @property
    def tone_kept(self) -> np.ndarray:
        return self.retention >= self.keep


@dataclass(frozen=True, eq=False)
class Trial:
    """A tone under a line: the share `kept`, and periodograms (PSD) `before` and `after`."""

    kept: float
    hz: np.ndarray
    before: np.ndarray
    after: np.ndarray


def spectra(fit: Fit, *series: np.ndarray) -> tuple[np.ndarray, ...]:
    """Frequencies about a line, and the periodogram in the data's unit of each of its series."""
    band, wave = fit.band, fit.carrier
    psds = (fit.record.density(band.periodogram(each * wave)) for each in series)
    return fit.line.phase_model.centre + fft.fftshift(band.offsets), *map(fft.fftshift, psds)


def amplitude(removal: Removal, line: Line, n_b: int | None) -> tuple[np.ndarray, np.ndarray]:
    if n_b is None and line.phase_model in removal.fits:
        fit = removal.fits[line.phase_model]
        alpha = fit.amplitude
    else:
        fit, series = removal.isolated(line)
        alpha = fit.estimator(None if n_b is None else checked_n_b(n_b))(series)
    return amplitude_in_units(fit.record, fit.band, alpha)


def sweep(removal: Removal, line: Line, n_b: Iterable[int] | None) -> Sweep:
    fit, series = removal.isolated(line)
    rungs, keep = window_ladder(fit.band.span), removal.settings.keep
    tried = rungs if n_b is None else tuple(map(checked_n_b, np.ravel(list(n_b))))
    if not tried:
        raise LinehuntError("a sweep needs at least one n_b")
    # A line that "auto" did fit keeps that choice, which was made before its neighbours had theirs.
    chose = line in removal.asked_n_b and removal.asked_n_b[line] is None
    plain = replace(fit, pedestal=None)
    auto = fit if chose else plain.tuned(series, keep)
    ranked = fit.measures(series, rungs)
    measures = ranked if tried == rungs else fit.measures(series, tried)

    @cache
    def kept(n_b: int) -> float:
        same = auto if n_b == auto.n_b and chose else replace(plain, n_b=n_b)
        return same.worst_retention

    passes = (ranked.left_db <= LEFT_DB) & (ranked.floor_db >= FLOOR_DB)
    passing = [n_b for n_b, met in zip(rungs, passes, strict=True) if met]
    closest = rungs[choose_window(ranked, lambda _: 1, 0)]
    return Sweep(
        np.array(tried),
        measures.left_db,
        measures.floor_db,
        np.array([kept(n_b) for n_b in tried]),
        keep,
        2 * (measures.risk - min(measures.risk.min(), ranked.risk.min())),
        auto.n_b,
        _why(auto, passing, closest, kept, keep),
    )


def _why(
    auto: Fit, passing: list[int], closest: int, kept: Callable[[int], float], keep: float
) -> str:
    """The choice of "auto" in words.

    With the `passing` n_b the line goes and the floor stays. The `closest` is best by its error.
    """
    n_b = auto.n_b
    if n_b not in passing:
        why = "no window both removes the line and spares the floor, and this one comes nearest"
    elif closest < n_b and kept(closest) < keep <= kept(n_b):
        why = (
            f"{closest} follows the amplitude more closely, but this is the shortest window "
            f"with which a tone keeps {keep:.0%}"
        )
    else:
        constant = n_b == window_ladder(auto.band.span)[-1]
        why = "the amplitude does not measurably change"
        why = why if constant else "it follows the amplitude most closely"
        why += f", and a tone keeps {kept(n_b):.0%} at worst"
        if kept(n_b) < min(keep, kept(kindest := passing[-1])):
            short = f" and still falls short of {keep:.0%}" * (kept(kindest) < keep)
            why += f". With {kindest} it keeps {kept(kindest):.0%}, but that fits less well{short}"
        elif kept(n_b) < keep:
            why += ". The longest window that removes the line keeps no more" * (not constant)
    foot = " It also takes the line's broad foot down to the floor." * (auto.pedestal is not None)
    return f'"auto" chooses n_b = {n_b}: {why}.{foot}'


def trial(removal: Removal, line: Line, hz: float, height: float, n_b: int | None) -> Trial:
    fit, series = removal.isolated(line)
    band, phase_model = fit.band, PhaseModel(number("hz", hz, above=0))
    height = number("amplitude", height) / fit.record.quality.unit
    estimator, tone = (
        fit.estimator(None if n_b is None else checked_n_b(n_b)),
        fit.series_of(phase_model),
    )
    turn = np.exp(-1j * np.angle(tone))
    lost = np.mean((estimator(tone) * fit.on * turn)[band.noise > 0.01]).real
    before = series + np.float32(height) * tone
    return Trial(float(1 - lost), *spectra(fit, before, before - band.weight * estimator(before)))


def best_stretch(lines: Sequence[Line], mains: float) -> int | None:
    """The length T at which the resolution 1/T equals the fastest drift, in blocks (V E)."""
    rates = [0.0]
    for line in lines:
        time, q = line.track.time[line.track.removed], line.track.q[line.track.removed]
        if line.kind == "locked" and len(time) > 1 and np.ptp(q):
            rates.append(abs(np.polyfit(time, q - q[0], 1)[0]) * mains)
    return round(max(rates) ** -0.5 / BLOCK) if max(rates) else None
