"""Coherent line removal: the supply's phase from its harmonics (paper, section IV)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...core.amplitude import DISTINCT
from ...core.baseband import LINE_HZ, Baseband, Span, phasor, power
from ...core.floor import noise_level
from ...core.record import Record
from ...core.reference import Harmonic, Reference
from ...core.smoothing import SLOW_RATE, smooth_phase
from ...core.spectrum import SLAB, slabs
from ...core.window import cached_window
from ..usable.weights import noise_weights

PRESENT = 4.2  # SNR; noise passes at one of forty known frequencies in under 1 % of records
AGREES = 0.5  # a harmonic joins if most of its power follows the others
NOISE_HZ = (0.08, 0.8)  # offsets at which noise reaches the phase, less a line's own slow changes
SIZE_N_B = 2  # the window over which a harmonic's changing size is measured
SIZE_SNR = 10.0  # below it, in a stretch, that measure is mostly noise
PHASE_N_B = 64  # the window in which a harmonic keeps its phase against the others: a stretch
OFF = 0.03  # of a harmonic's power: below it the hum is off, unless it is plain above the noise


class Votes(NamedTuple):
    """What some harmonics say: the inverse variance of their phase, and that times its error."""

    harmonics: list[Harmonic]
    precision: np.ndarray
    pull: np.ndarray


def harmonic_numbers(span: Span, mains: float) -> np.ndarray:
    """Every k up to Nyquist, the one that wanders across it included."""
    return np.arange(1, max(int((span.rate / 2 + 1) / max(mains, 5)), 1) + 1)


def refine_reference(
    records: Sequence[Record],
    reference: Reference,
    most: int | None = None,
    protect: tuple[float, ...] = (),
) -> list[Reference]:
    """One step of coherent line removal, on the first `most` harmonics of simultaneous records.

    Each harmonic is demodulated by the estimate so far, so that its k-th root cannot slip a
    cycle. What is left of their phases is averaged with the paper's weights, k²·power/noise.
    Every record gets the same phase, with its own harmonics.
    """
    span = records[0].span
    slow, ks = span.slow(SLOW_RATE), harmonic_numbers(span, reference.mains)[:most]
    all_harmonics: list[list[Harmonic]] = [[] for _ in records]
    precision, pull = np.zeros((2, slow.size))
    for record, own in zip(records, all_harmonics, strict=True):
        for part in slabs(len(ks), SLAB // span.cells):
            votes = _votes(record, reference, ks[part], protect)
            own += votes.harmonics
            precision, pull = precision + votes.precision, pull + votes.pull
    before, total = reference.on_grid(slow), sum(h.weight for own in all_harmonics for h in own)
    if precision.any():
        phase = before + pull / np.maximum(precision, 1e-30)
        reference = smooth_phase(records[0], phase, precision)
    moved = (before - reference.on_grid(slow)).astype(np.float32)

    def final(harmonic: Harmonic) -> Harmonic:
        phase = harmonic.phase + moved[np.searchsorted(slow.times, harmonic.times)]
        return replace(harmonic, weight=harmonic.weight / (total or 1), phase=phase)

    return [replace(reference, all_harmonics=tuple(map(final, own))) for own in all_harmonics]


def _votes(
    record: Record, reference: Reference, ks: np.ndarray, protect: tuple[float, ...]
) -> Votes:
    span, slow = record.span, record.span.slow(SLOW_RATE)
    band = span.wide(min(ks[-1] * np.ptp(reference.range), reference.mains))
    supply = reference.on_grid(band)
    series = band.analytic_signals(record.spectrum, ks * np.mean(reference.range))
    series *= phasor(np.outer(-ks, supply))
    even = noise_weights(band, series)
    for hz in protect:
        row = int(np.abs(ks * reference.mains - hz).argmin())
        if abs(ks[row] * reference.mains - hz) < 0.25 / band.step:
            series[row] = _without(band, series[row], band.tone(hz) - ks[row] * supply)
    series, weight = band.downsample(series * even, slow), slow.weight[None]
    if (even < 1).any():
        weight = band.downsample(band.weight * even, slow).real

    # A harmonic may turn slowly against the others, and swell and fade, and still follow them.
    def mean(n_b: int) -> np.ndarray:
        window = cached_window(slow, n_b, record.breaks)
        return window.summed(series) / np.maximum(window.summed(weight).real, 1e-4) + 1e-15

    amplitude = mean(slow.size)
    if span.duration > 3 * PHASE_N_B:
        local = mean(PHASE_N_B)
        drifts = (weight * power(amplitude)).sum(1) < 0.9 * (weight * power(local)).sum(1)
        amplitude[drifts] = local[drifts]
    size, offsets = np.abs(amplitude), np.abs(slow.offsets)
    steady = weight * size
    turned = series * (amplitude.conj() / size) - steady
    places = span.folded(ks * reference.mains)
    near = (offsets > 0) & (offsets < SLOW_RATE / 3)  # at 0 there is only rounding
    around = noise_level(slow.periodogram(turned)[:, near]) + record.floor.least
    level = np.maximum(around, record.floor(places) * (even.min(axis=1) == 1))
    total = 2 * np.mean(steady, axis=1) ** 2 / level - 2 * len(record.breaks)
    snr = np.sqrt(np.maximum(total, 0) / len(record.stretches))
    trust = (snr**2 / (snr**2 + SIZE_SNR**2))[:, None]
    now = np.abs(mean(SIZE_N_B))
    swell = size + trust * (now - size)
    loud = weight * swell
    on = swell**2 > OFF * while_on(loud**2)
    strength = np.mean(steady**2, axis=1) / on.mean(axis=1)
    astray = slow.periodogram(turned + steady - loud)[:, offsets < LINE_HZ]
    agreement = 1 / (1 + np.maximum((astray - level[:, None]).sum(axis=1), 0) / strength)
    clear = span.rate / 2 - places > NOISE_HZ[1]
    used = (snr >= PRESENT) & (agreement >= AGREES) & clear

    # Whatever is added to a harmonic shakes its modulus as much as its phase, so the modulus
    # measures the noise without being fooled by the supply's own wander.
    reaches = (offsets > NOISE_HZ[0]) * replace(reference, cutoff=NOISE_HZ[1]).ripple_gain(offsets)
    shaken = slow.periodogram(turned.real) @ (reaches / reaches.sum()).astype(np.float32)
    each = used * 2 * span.duty / (slow.size * np.maximum(level, 2 * shaken))
    # As in the paper, a harmonic counts by its power at each moment; not at all while it is off.
    noise = record.floor(places[:, None]) / (span.duty * span.bin_hz * (2 * SIZE_N_B + 1))
    loud *= on | (now**2 > PRESENT**2 * noise)
    precision, pull = (each * ks**2) @ loud**2, (each * ks) @ (loud * turned.imag)

    times = slow.times[good := slow.noise > 0.25]
    own = np.angle(_low_passed(slow, series) * amplitude.conj())[:, good] / np.float32(ks[:, None])
    columns = (ks, snr, each * ks**2 * strength, agreement, used, clear)
    harmonics = [
        Harmonic(k, s, w, a, u, _reason(s, a, c), times, phase)
        for k, s, w, a, u, c, phase in zip(*(c.tolist() for c in columns), own, strict=True)
    ]
    return Votes(harmonics, precision, pull)


def while_on(powers: np.ndarray) -> np.ndarray:
    """The mean of each row, weighted by itself: the power of something that is not always on."""
    return np.sum(powers**2, axis=-1, keepdims=True) / (powers.sum(axis=-1, keepdims=True) + 1e-30)


def _without(band: Baseband, series: np.ndarray, phase: np.ndarray) -> np.ndarray:
    """A harmonic's series less a tone, measured where it differs from the harmonic."""
    tone = band.weight * phasor(phase)
    probe = tone - band.weight * band.mean(tone)
    if power(probe).sum() < DISTINCT * (band.weight**2).sum():
        return series
    return series - tone * (np.vdot(probe, series) / np.vdot(probe, tone))


def _low_passed(slow: Baseband, series: np.ndarray) -> np.ndarray:
    gain = np.exp(-((slow.offsets / LINE_HZ) ** 2)).astype(np.float32)
    return fft.ifft(fft.fft(series) * gain)


def _reason(snr: float, agreement: float, clear: bool) -> str:
    if snr < PRESENT:
        return f"too weak: SNR {snr:.1f}, and {PRESENT} is needed"
    if agreement < AGREES:
        return f"disagrees: only {agreement:.0%} of its power follows the other harmonics"
    return "agrees with the others" if clear else "overlaps its own image at Nyquist"
