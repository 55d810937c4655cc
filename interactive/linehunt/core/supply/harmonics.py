"""Coherent line removal: the supply's phase from its harmonics (paper, section IV)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft, interpolate, linalg

from ..record.baseband import Baseband, phasor, power
from ..record.floor import Floor, median_power

PRESENT = 4.2  # SNR; noise passes at one of forty known frequencies in under 1 % of stretches
AGREES = 0.5  # a harmonic joins if most of its power follows the others
LINE_HZ = 0.3  # half-width about a harmonic in which its power is counted
NOISE_HZ = (0.08, 0.8)  # offsets at which noise reaches the phase, less a line's own slow changes
CUTOFFS_HZ = np.geomspace(0.03, 0.8, 9)  # bandwidths tried for the supply's phase
SHAPE_N_B = 2  # the window over which a harmonic's changing size is measured
SHAPE_SNR = 10.0  # below it that measure is mostly noise
CAUTION = 3.0  # χ² that a degree of freedom must gain; 2 is unbiased, but errs towards noise


@dataclass(frozen=True, eq=False)
class Harmonic:
    """What one harmonic says about the supply in one stretch.

    `weight` is its share in M(t), and `agreement` the share of its power that follows M(t).
    `phase` is its own estimate of the supply's phase (the paper's b_k) minus the reference,
    in radians at `times`. `reason` says why it was used or left out.
    """

    k: int
    snr: float
    weight: float
    agreement: float
    used: bool
    reason: str
    times: np.ndarray
    phase: np.ndarray


@dataclass(frozen=True, eq=False)
class Supply:
    """The supply in one stretch: its phase against seconds from the stretch's start."""

    phase: interpolate.CubicSpline
    mains: float
    cutoff: float
    harmonics: tuple[Harmonic, ...] = ()

    @property
    def used(self) -> list[int]:
        return [harmonic.k for harmonic in self.harmonics if harmonic.used]

    def follows(self, hz: np.ndarray) -> np.ndarray:
        """How much of a ripple in a harmonic's phase, at this frequency, enters the reference."""
        return 1 / (1 + np.square(hz / self.cutoff) ** 3)


def supply_from(slow: Baseband, phase: np.ndarray, *rest: object) -> Supply:
    """A supply with this phase on the slow grid."""
    spline = interpolate.CubicSpline(slow.times, phase)
    mains = np.diff(spline([0, slow.span.duration]))[0] / (2 * np.pi * slow.span.duration)
    return Supply(spline, float(mains), *rest)  # type: ignore[arg-type]


def smoothed(slow: Baseband, phase: np.ndarray, precision: np.ndarray) -> tuple[np.ndarray, float]:
    """A noisy phase with its noise taken out, and the bandwidth that does so best.

    A Whittaker smoother: it bridges gaps and carries on into the padding. `precision` is
    the inverse variance of each sample.
    """
    usual = precision[slow.inside].mean()
    weight = slow.weight**2 * precision / usual
    trend = np.polyval(np.polyfit(slow.times, phase, 1, w=slow.weight), slow.times)
    wander, fits = phase - trend, []
    for cutoff in CUTOFFS_HZ:
        matrix = _roughness(slow.size) / (2 * np.sin(np.pi * cutoff * slow.step)) ** 6
        matrix[0] += weight + 1e-12
        fit = linalg.solveh_banded(matrix, weight * wander, lower=True, check_finite=False)
        freedom = 2 * np.pi / 3 * cutoff * slow.span.exposure
        fits.append((usual * weight @ (wander - fit) ** 2 + CAUTION * freedom, cutoff, fit))
    _, cutoff, fit = min(fits, key=lambda fit: fit[0])
    return trend + fit, float(cutoff)


@lru_cache(8)
def _roughness(size: int) -> np.ndarray:
    """The sum of squared third differences, as a banded matrix."""
    stencil = np.array([1.0, -3.0, 3.0, -1.0])
    products = (stencil[: 4 - lag] * stencil[lag:] for lag in range(4))
    rows = (np.convolve(np.ones(size - 3), product) for product in products)
    return np.array([np.pad(row, (0, size - len(row))) for row in rows])


def refined(
    band: Baseband,
    spectrum: np.ndarray,
    floor: Floor,
    supply: Supply,
    ks: np.ndarray,
    protect: tuple[float, ...] = (),
) -> Supply:
    """One step of coherent line removal on the harmonics `ks`.

    Each is demodulated by the estimate so far, so that its k-th root cannot slip a cycle.
    What is left of their phases is averaged with the paper's weights, k²·power/noise.
    """
    slow = band.slow
    phases = np.multiply.outer(ks, supply.phase(band.times))
    series = band.slowed(band.cut(spectrum, phases), slow)
    for signal in protect:
        row = int(np.abs(ks * supply.mains - signal).argmin())
        tone = band.slowed(band.weight * phasor(band.tone(signal) - phases[row]), slow)
        series[row] = _without(slow, series[row], tone)
    amplitude = slow.mean(series) + np.float32(1e-15)
    rest = series - slow.weight * amplitude
    turned = rest * (amplitude.conj() / np.abs(amplitude))
    strength, offsets = power(amplitude[:, 0]), np.abs(slow.offsets())
    hz = band.span.folded(ks * supply.mains)
    level = np.maximum(floor(hz), median_power(slow.periodogram(rest)))
    snr = np.sqrt(strength / (level * slow.span.exposure)) * slow.weight.sum() * slow.step

    # A harmonic may swell and fade, if that can be measured, and still follow the supply.
    size, trust = np.abs(amplitude), (snr**2 / (snr**2 + SHAPE_SNR**2))[:, None]
    shape = 1 + trust * (np.abs(slow.window(SHAPE_N_B)(series)) / size - 1)
    astray = slow.periodogram(turned - slow.weight * size * (shape - 1))
    astray = astray[:, offsets < LINE_HZ] - level[:, None]
    agreement = 1 / (1 + np.maximum(astray.sum(axis=1), 0) * slow.span.bin_hz / (strength / 2))
    clear = band.span.rate / 2 - hz > NOISE_HZ[1]
    used = (snr >= PRESENT) & (agreement >= AGREES) & clear

    # Whatever is added to a harmonic shakes its modulus as much as its phase, so the modulus
    # measures the noise without being fooled by the supply's own wander.
    shaken = slow.periodogram(turned.real)[:, (offsets > NOISE_HZ[0]) & (offsets < NOISE_HZ[1])]
    precision = used * ks**2 * strength / np.maximum(level, 2 * shaken.mean(axis=1))

    before = supply.phase(slow.times)
    after, cutoff, weights = before, supply.cutoff, precision
    if used.any():
        # As in the paper, a harmonic counts by its power at each moment.
        weights = precision / precision.sum()
        heard = np.maximum(weights @ shape**2, 0.01)
        error = weights @ (shape * turned.imag / (size * ks[:, None]))
        error /= heard * np.maximum(slow.weight, 0.2)
        after, cutoff = smoothed(slow, before + error, heard * precision.sum() * slow.step)

    good = slow.weight > 0.5
    own = _low_passed(slow, series) * amplitude.conj()
    own = (np.angle(own) / ks[:, None] + before - after)[:, good].astype(np.float32)
    times = slow.times[good]
    harmonics = tuple(
        Harmonic(k, s, w, a, u, _reason(s, a, c), times, phase)
        for k, s, w, a, u, c, phase in zip(
            *(column.tolist() for column in (ks, snr, weights, agreement, used, clear)),
            own,
            strict=True,
        )
    )
    return supply_from(slow, after, cutoff, harmonics)


def _without(slow: Baseband, series: np.ndarray, tone: np.ndarray) -> np.ndarray:
    """A harmonic's series less a tone, measured where it differs from the harmonic."""
    probe = tone - slow.weight * slow.mean(tone)
    if power(probe).sum() < 0.02 * (slow.weight**2).sum():
        return series
    return series - tone * (np.vdot(probe, series) / np.vdot(probe, probe))


def _low_passed(slow: Baseband, series: np.ndarray) -> np.ndarray:
    gain = np.exp(-((slow.offsets() / LINE_HZ) ** 2)).astype(np.float32)
    return fft.ifft(fft.fft(series) * gain)


def _reason(snr: float, agreement: float, clear: bool) -> str:
    if snr < PRESENT:
        return f"too weak: SNR {snr:.1f}, and {PRESENT} is needed"
    if agreement < AGREES:
        return f"disagrees: only {agreement:.0%} of its power follows the other harmonics"
    return "agrees with the others" if clear else "overlaps its own image at Nyquist"
