"""Tools for tuning n_b: one line under other windows, and with a tone under it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..core.hunt.course import Course
from ..core.hunt.line import Line
from ..core.record.recording import BLOCK
from ..core.removal.fit import Fit
from ..core.removal.removal import Removal
from ..core.removal.requirements import Sweep, ladder
from ..core.settings import checked_n_b
from ..errors import LinehuntError, number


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
    psds = (fit.census.record.density(band.periodogram(each * wave)) for each in series)
    return fit.line.course.centre + fft.fftshift(band.offsets), *map(fft.fftshift, psds)


def amplitude(removal: Removal, line: Line, n_b: int | None) -> tuple[np.ndarray, np.ndarray]:
    if n_b is None and line.course in removal.fits:
        fit = removal.fits[line.course]
        alpha = fit.amplitude
    else:
        fit, series = removal.isolated(line)
        alpha = fit.estimator(None if n_b is None else checked_n_b(n_b))(series)
    record, times = fit.census.record, fit.band.times
    inside = (times >= 0) & (times <= record.span.duration)
    edges = np.ravel(record.quality.spells) / record.span.rate
    usable = (np.searchsorted(edges, times, "right") % 2 == 1) | (times == edges[-1])
    return times[inside], np.where(usable, alpha.astype(complex) * record.quality.unit, np.nan)[
        inside
    ]


def sweep(removal: Removal, line: Line, n_b: Iterable[int] | None) -> Sweep:
    fit, series = removal.isolated(line)
    tried = ladder(fit.band.span) if n_b is None else tuple(map(checked_n_b, np.ravel(list(n_b))))
    if not tried:
        raise LinehuntError("a sweep needs at least one n_b")
    measures, keep = fit.measures(series, tried), removal.settings.keep
    retention = np.array([fit.worst_retention(each) for each in tried])
    error = 2 * (measures.risk - measures.risk.min())
    return Sweep(
        np.array(tried), measures.left_db, measures.floor_db, retention, keep, error, 0, ""
    )


def trial(removal: Removal, line: Line, hz: float, height: float, n_b: int | None) -> Trial:
    fit, series = removal.isolated(line)
    band, course = fit.band, Course(number("hz", hz, above=0))
    height = number("amplitude", height) / fit.census.record.quality.unit
    estimator, tone = fit.estimator(None if n_b is None else checked_n_b(n_b)), fit.seen(course)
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
