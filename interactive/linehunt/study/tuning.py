"""Tools for tuning n_b: one line under other windows and injections, and a table for all."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..core.hunt.lines import Line
from ..core.record.baseband import Baseband, phasor
from ..core.record.recording import BLOCK
from ..core.removal.fit import Fit, tuned
from ..core.removal.removal import Removal
from ..core.removal.requirements import Sweep, ladder
from ..core.removal.retention import carrier
from ..core.settings import StepTable, checked_n_b
from ..errors import LinehuntError, number

Removals = Sequence[Removal | None]


@dataclass(frozen=True, eq=False)
class Trial:
    """A tone under a line: the share `kept`, and periodograms (PSD) `before` and `after`."""

    kept: float
    hz: np.ndarray
    before: np.ndarray
    after: np.ndarray


@dataclass(frozen=True)
class Recommendation:
    """A `table` that `n_b=` accepts, and the q of lines for which no n_b meets all three."""

    table: StepTable
    unmet: tuple[float, ...]

    def __str__(self) -> str:
        rows = [f"from q = {edge:g}: n_b = {n_b}" for edge, n_b in self.table.steps]
        if self.unmet:
            unmet = ", ".join(f"{q:.5g}" for q in self.unmet)
            rows.append(f"No n_b meets all three requirements at q = {unmet}.")
        return "\n".join(rows)


def isolated(removals: Removals, line: Line, stretch: int | None = None) -> tuple[Fit, np.ndarray]:
    """A line's fit and its series less its neighbours, by default in its loudest stretch."""
    if stretch is None:
        stretch = line._loudest
    removal = removals[stretch]
    assert removal
    return removal.isolated(line._targets[stretch])


def spectra(fit: Fit, *series: np.ndarray) -> tuple[np.ndarray, ...]:
    """Frequencies about a line, and the periodogram in the data's unit of each of its series."""
    band, unit = fit.hunt.band, fit.hunt.stretch.unit
    centre, wave = carrier(band, fit.phase)
    psds = (fft.fftshift(band.periodogram(each * wave)).astype(float) for each in series)
    return centre + fft.fftshift(band.offsets()), *(psd * unit**2 for psd in psds)


def amplitude(removals: Removals, line: Line, n_b: int | None) -> tuple[np.ndarray, np.ndarray]:
    times: list[np.ndarray] = []
    alphas: list[np.ndarray] = []
    last = -np.inf
    for i in line._targets:
        if n_b is None and i in line._fits:
            fit = line._fits[i]
            alpha = fit.amplitude
        else:
            fit, series = isolated(removals, line, i)
            alpha = fit.estimator(None if n_b is None else checked_n_b(n_b))(series)
        band, stretch = fit.hunt.band, fit.hunt.stretch
        if len(removals) > 2:
            fit.hunt.forget()
        t, alpha = stretch.start + band.times, alpha.astype(complex) * stretch.unit
        new = band.inside & (t > last)
        if alphas and stretch.start < last:
            # Each stretch has its own origin of phase; turn it to join the one before.
            alpha *= np.exp(1j * np.angle(alphas[-1][-1] * alpha[new][0].conj()))
        elif alphas:
            times.append(np.array([(last + stretch.start) / 2]))
            alphas.append(np.array([np.nan]))
        times.append(t[new])
        alphas.append(alpha[new])
        last = t[new][-1]
    return np.concatenate(times), np.concatenate(alphas)


def sweep(removals: Removals, line: Line, n_b: Iterable[int] | None, keep: float) -> Sweep:
    fit, series = isolated(removals, line)
    tried = ladder(fit.hunt.band) if n_b is None else tuple(map(checked_n_b, np.ravel(list(n_b))))
    if not tried:
        raise LinehuntError("a sweep needs at least one n_b")
    return fit.sweep(series, tried, keep)


def trial(removals: Removals, line: Line, hz: float, height: float, n_b: int | None) -> Trial:
    fit, series = isolated(removals, line)
    band: Baseband = fit.hunt.band
    hz, height = number("hz", hz, above=0), number("amplitude", height) / fit.hunt.stretch.unit
    estimator = fit.estimator(None if n_b is None else checked_n_b(n_b))
    tone = phasor(band.tone(hz) - fit.phase)
    if abs(hz - band.frequency(fit.phase)) >= 0.5 / band.step:
        tone[:] = 0  # outside the line's band, where the fit cannot reach it
    lost = np.mean((estimator(band.weight * tone) * tone.conj())[band.inside]).real
    before = series + np.float32(height) * band.weight * tone
    return Trial(float(1 - lost), *spectra(fit, before, before - band.weight * estimator(before)))


def recommend(removals: Removals, lines: Sequence[Line], keep: float) -> Recommendation:
    """The fewest steps that give each removed line an n_b that meets all three requirements.

    A line that has none gets one that meets as many as the choice of "auto" does.
    """
    steps: list[tuple[float, set[int], list[int]]] = []
    unmet, last = [], 0.0
    for line in (line for line in lines if line.removed):
        fit, series = isolated(removals, line)
        curves, auto = (
            fit.sweep(series, ladder(fit.hunt.band), keep),
            tuned([fit], series[None], keep)[0].n_b,
        )
        allowed = curves.line_goes & curves.floor_stays & curves.tone_kept
        if not allowed.any():
            unmet.append(line.q)
            allowed = (curves.line_goes & curves.floor_stays & (curves.n_b >= auto)) | (
                curves.n_b == auto
            )
        options = set(curves.n_b[allowed].tolist())
        if steps and steps[-1][1] & options:
            steps[-1][1].intersection_update(options)
            steps[-1][2].append(auto)
        else:
            steps.append((_roundest(last, line.q) if steps else 0.0, options, [auto]))
        last = line.q
    if not steps:
        raise LinehuntError("no line was removed, so there is nothing to recommend an n_b for")
    table = {
        edge: min(options, key=lambda n_b: abs(n_b - np.median(autos)))
        for edge, options, autos in steps
    }
    return Recommendation(StepTable(table), tuple(unmet))


def _roundest(low: float, high: float) -> float:
    """A number with few decimals, well between two others."""
    middle = (low + high) / 2
    tries = (round(middle, digits) for digits in range(9))
    return next((edge for edge in tries if abs(edge - middle) < (high - low) / 4), high)


def best_stretch(lines: Sequence[Line], mains: float) -> int | None:
    """The length T at which the resolution 1/T equals the fastest drift, in blocks (V E)."""
    rates = [0.0]
    for line in lines:
        time, q = line.track.time[line.track.removed], line.track.q[line.track.removed]
        if line.kind == "locked" and len(time) > 1:
            drift = abs(np.polyfit(time, q - q[0], 1)[0]) * mains
            # Less than a bin over the whole record is only the scatter of the estimates.
            rates.append(drift if drift * np.ptp(time) > 1 / np.diff(time).min() else 0.0)
    return round(max(rates) ** -0.5 / BLOCK) if max(rates) else None
