"""One step of coherent line removal: a better reference from many harmonics (section IV).

The paper takes the k-th root of each harmonic and averages the roots. A root can slip a cycle in
noise, so here each harmonic is first demodulated by the reference so far. What is left of its
phase is small: k times the reference's error. These errors are averaged with the paper's weights,
k²·power/noise, and added to the reference.

The order is `demodulate_harmonics`, `measure_harmonics`, `phase_evidence`, `correct_reference`.
Which harmonics count, and when, is the caller's choice.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import fft

from .baseband import HAS_DATA, LINE_HZ, Baseband, phasor
from .floor import noise_level
from .record import Record
from .reference import Harmonic, Reference, ripple_gain
from .smoothing import CUTOFFS_HZ, SLOW_RATE, smooth_phase, usual_level
from .window import LEAST_WEIGHT, cached_window

# Noise shakes the reference if it lies between these distances from a harmonic. Nearer than that
# lie the line's own slow changes, and what is farther is smoothed away.
NEAREST_NOISE_HZ = 0.08
FARTHEST_NOISE_HZ = max(CUTOFFS_HZ)

SIZE_N_B = 2  # the window over which a harmonic's changing size is measured
SIZE_SNR = 10.0  # at this SNR in a stretch, half of that size's changes are believed
NEGLIGIBLE = 1e-4  # of the usual precision; a moment with less corrects the reference only in part


@dataclass(frozen=True, eq=False)
class HarmonicSeries:
    """Harmonics `ks` of a record on its slow grid, a row each, demodulated by a reference.

    `weight` is what each row has been multiplied by. One row of it may serve for all.
    """

    record: Record
    reference: Reference
    ks: np.ndarray
    series: np.ndarray
    weight: np.ndarray

    @property
    def band(self) -> Baseband:
        """The slow grid."""
        return self.record.span.slow(SLOW_RATE)

    @property
    def hz(self) -> np.ndarray:
        """Where each harmonic lies in the spectrum."""
        return self.record.span.folded(self.ks * self.reference.mains)

    def amplitude(self, n_b: int) -> np.ndarray:
        """The paper's a_k, as a sliding mean over 2·n_b + 1 blocks. Never 0, so it can divide."""
        window = cached_window(self.band, n_b, self.record.breaks)
        held = np.maximum(window.summed(self.weight).real, LEAST_WEIGHT)
        return window.summed(self.series) / held + 1e-15


@dataclass(frozen=True, eq=False)
class Measurements:
    """What some harmonics show. Each array has a row or a value for each harmonic.

    Attributes
    ----------
    snr
        The SNR in one stretch.
    raw_size
        The modulus |a_k(t)| of its amplitude, measured over a few seconds. It includes noise.
    size
        The same, drawn towards its usual value where the SNR is too low to believe the changes.
    residual
        z_k(t) less what is expected, turned so that its amplitude is real. The real part is its
        change of size. The imaginary part is its size times its error in phase.
    noise
        The power in a bin of whatever shakes its phase.
    power, stray_power
        The mean power that follows the reference, and the power near it that does not.
    own_phase
        The paper's b_k(t): the harmonic's own estimate of the supply's phase, less the reference.
    """

    harmonics: HarmonicSeries
    snr: np.ndarray
    raw_size: np.ndarray
    size: np.ndarray
    residual: np.ndarray
    noise: np.ndarray
    power: np.ndarray
    stray_power: np.ndarray
    own_phase: np.ndarray

    def agreement(self, share_on: np.ndarray | float = 1.0) -> np.ndarray:
        """The share of each one's power that follows the reference, while it is on."""
        return 1 / (1 + self.stray_power / (self.power / share_on))


class PhaseEvidence(NamedTuple):
    """What some harmonics say of the reference's error, at each point of the slow grid.

    `precision` is the inverse variance of that error, and `weighted_error` is the error times the
    precision. `weighted_control` is made in the same way from the harmonics' changes of size, which
    no error of the reference can cause: it shows what noise alone does to `weighted_error`.
    All three add up over harmonics, and over simultaneous records.
    """

    precision: np.ndarray
    weighted_error: np.ndarray
    weighted_control: np.ndarray


class HarmonicEvidence(NamedTuple):
    """A `harmonic` as the user will see it, and its `evidence`, which is None if it is not used."""

    harmonic: Harmonic
    evidence: PhaseEvidence | None


def demodulate_harmonics(
    record: Record, reference: Reference, ks: np.ndarray
) -> tuple[Baseband, np.ndarray]:
    """A grid, and z_k(t)·M(t)^−k on it for each of the harmonics `ks`, which are in order."""
    band = record.span.wide(min(ks[-1] * np.ptp(reference.range), reference.mains))
    series = band.analytic_signals(record.spectrum, ks * np.mean(reference.range))
    series *= phasor(np.outer(-ks, reference.on_grid(band)))
    return band, series


def measure_harmonics(
    harmonics: HarmonicSeries, amplitude: np.ndarray, least_noise: np.ndarray
) -> Measurements:
    """Compare each harmonic with its expected complex `amplitude`.

    The noise is measured in the bins about each, and taken to be no lower than `least_noise`.
    """
    record, band = harmonics.record, harmonics.band
    offsets = np.abs(band.offsets)
    usual_size = np.abs(amplitude)
    expected = harmonics.weight * usual_size
    # Turned so that the amplitude is real, a change of size is real and one of phase imaginary.
    residual = harmonics.series * (amplitude.conj() / usual_size) - expected

    # The bin at 0 holds only rounding, and the grid's band fades out towards its edges.
    around = (offsets > 0) & (offsets < SLOW_RATE / 3)
    noise = noise_level(band.periodogram(residual)[:, around]) + record.floor.least
    noise = np.maximum(noise, least_noise)
    # Each break frees a further phase, which gains 2 in SNR² from noise alone.
    total_snr_squared = 2 * np.mean(expected, axis=1) ** 2 / noise - 2 * len(record.breaks)
    snr = np.sqrt(np.maximum(total_snr_squared, 0) / len(record.stretches))

    raw_size = np.abs(harmonics.amplitude(SIZE_N_B))
    believed = (snr**2 / (snr**2 + SIZE_SNR**2))[:, None]
    size = usual_size + believed * (raw_size - usual_size)
    unexplained = band.periodogram(residual + expected - harmonics.weight * size)
    stray_power = (unexplained[:, offsets < LINE_HZ] - noise[:, None]).sum(axis=1)

    # Whatever is added to a harmonic shakes its size as much as its phase. So the size measures
    # the noise in the phase, without being fooled by the supply's own wander.
    bin_weights = (offsets > NEAREST_NOISE_HZ) * ripple_gain(offsets, FARTHEST_NOISE_HZ)
    bin_weights = (bin_weights / bin_weights.sum()).astype(np.float32)
    size_noise = band.periodogram(residual.real) @ bin_weights
    phase_noise = np.maximum(noise, 2 * size_noise)  # the real part holds half of the noise

    low_pass = np.exp(-((band.offsets / LINE_HZ) ** 2)).astype(np.float32)
    smooth = fft.ifft(fft.fft(harmonics.series) * low_pass)
    return Measurements(
        harmonics=harmonics,
        snr=snr,
        raw_size=raw_size,
        size=size,
        residual=residual,
        noise=phase_noise,
        power=np.mean(expected**2, axis=1),
        stray_power=np.maximum(stray_power, 0),
        own_phase=np.angle(smooth * amplitude.conj()) / np.float32(harmonics.ks[:, None]),
    )


def phase_evidence(
    measured: Measurements,
    used: np.ndarray,
    reasons: Sequence[str],
    counted: np.ndarray | bool = True,
    share_on: np.ndarray | float = 1.0,
) -> list[HarmonicEvidence]:
    """The error in phase of each `used` harmonic, with the weight 1/Var[β_k] of the paper.

    Each has weight at the moments that are `counted`. `share_on` is the share of the time for which
    it is on, and its `reasons` are passed on to the user.
    """
    ks, band = measured.harmonics.ks, measured.harmonics.band
    # This is 1/variance of the imaginary part at one point. A point has the noise of all the bins
    # together, and half of that is imaginary. Padding has diluted the bins by the span's duty.
    inverse_variance = 2 * band.span.duty / (band.size * measured.noise)
    size = measured.harmonics.weight * measured.size * counted
    weights = used * inverse_variance * ks**2 * (measured.power / share_on)
    agreement = measured.agreement(share_on)
    has_data = band.coverage > HAS_DATA
    times = band.times[has_data]

    results = []
    for row, k in enumerate(ks.tolist()):
        harmonic = Harmonic(
            k=k,
            snr=float(measured.snr[row]),
            weight=float(weights[row]),
            agreement=float(agreement[row]),
            used=bool(used[row]),
            reason=reasons[row],
            times=times,
            phase=measured.own_phase[row, has_data],
        )
        evidence = None
        if harmonic.used:
            # An error δ of the reference moves the harmonic by k·size·δ.
            lever = (k * size[row]).astype(np.float32)
            weighted_lever = float(inverse_variance[row]) * lever
            evidence = PhaseEvidence(
                precision=weighted_lever * lever,
                weighted_error=weighted_lever * measured.residual[row].imag,
                weighted_control=weighted_lever * measured.residual[row].real,
            )
        results.append(HarmonicEvidence(harmonic, evidence))
    return results


def add_evidence(parts: Iterable[PhaseEvidence]) -> PhaseEvidence:
    """The evidence of one or more harmonics together."""
    first, *rest = parts
    if not rest:
        return first
    total = np.array(first, float)
    for part in rest:
        total += part
    return PhaseEvidence(*total)


def correct_reference(
    record: Record,
    reference: Reference,
    by_record: Sequence[Sequence[HarmonicEvidence]],
) -> list[Reference]:
    """Add the measured error to a reference, and smooth it again.

    `by_record` has the harmonics of each of some simultaneous records. Each gets a reference with
    the same phase, and with its own harmonics.
    """
    slow = record.span.slow(SLOW_RATE)
    everything = [each for harmonics in by_record for each in harmonics]
    evidence = [each.evidence for each in everything if each.evidence is not None]
    before = reference.on_grid(slow)
    if evidence and (total := add_evidence(evidence)).precision.any():
        # In gaps and beyond the ends, the error would be a ratio of two rounding errors.
        precision = total.precision.astype(float)
        least_precision = NEGLIGIBLE * usual_level(precision)
        error = total.weighted_error / np.maximum(precision, least_precision)
        reference = smooth_phase(record, before + error, precision)
    correction = (reference.on_grid(slow) - before).astype(np.float32)
    total_weight = sum(each.harmonic.weight for each in everything) or 1

    references = []
    for harmonics in by_record:
        # Each harmonic's own phase is kept as a difference from the reference, which has moved.
        own_correction = correction[np.searchsorted(slow.times, harmonics[0].harmonic.times)]
        updated = tuple(
            replace(
                harmonic,
                weight=harmonic.weight / total_weight,
                phase=harmonic.phase - own_correction,
            )
            for harmonic, _ in harmonics
        )
        references.append(replace(reference, all_harmonics=updated))
    return references
