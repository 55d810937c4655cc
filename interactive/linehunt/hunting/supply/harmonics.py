"""Which harmonics go into the reference, and at which moments.

The core measures each harmonic and averages their phases (section IV). The paper names the
harmonics by hand. Here they are chosen: a harmonic joins if it shows and agrees with the others.
`finding` takes this step again and again, until the reference settles.
"""

from collections.abc import Sequence

import numpy as np

from ...core.amplitude import DISTINCT
from ...core.baseband import Baseband, Span, phasor, power
from ...core.harmonics import (
    FARTHEST_NOISE_HZ,
    SIZE_N_B,
    HarmonicEvidence,
    HarmonicSeries,
    correct_reference,
    demodulate_harmonics,
    measure_harmonics,
    phase_evidence,
)
from ...core.record import Record
from ...core.reference import Reference
from ...core.smoothing import SLOW_RATE, usual_level
from ...core.spectrum import SLAB, slabs
from ...recording import BLOCK
from ..usable.weights import noise_weights
from .outliers import without_outliers
from .silences import without_silences

PRESENT = 4.2  # SNR; noise passes at one of forty known frequencies in under 1 % of records
AGREES = 0.5  # a harmonic joins if this share of its power follows the others
PHASE_N_B = 64  # blocks each way, in which a harmonic keeps its phase against the others
CONSTANT = 0.9  # of a harmonic's power, which one amplitude must hold to serve a whole record
LOWEST_MAINS = 5.0  # hertz; a trial that ends below it is no supply, and needs no more harmonics
OFF = 0.03  # of a harmonic's power: below it the hum is off, unless it is plain above the noise
WANDER_HZ = 1.0  # a harmonic whose mean lies so far beyond Nyquist may still wander below it


def harmonic_numbers(span: Span, mains: float) -> np.ndarray:
    """Every k up to Nyquist, the one that wanders across it included. There is always k = 1."""
    highest = int((span.rate / 2 + WANDER_HZ) / max(mains, LOWEST_MAINS))
    return np.arange(1, max(highest, 1) + 1)


def refine_reference(
    records: Sequence[Record],
    reference: Reference,
    most: int | None = None,
    protect: tuple[float, ...] = (),
) -> list[Reference]:
    """One step of coherent line removal, on the first `most` harmonics of simultaneous records.

    Tones at the frequencies `protect` are kept out. Every record gets the same phase, with its
    own harmonics.
    """
    span = records[0].span
    ks = harmonic_numbers(span, reference.mains)[:most]
    by_record = []
    for record in records:
        harmonics = []
        for part in slabs(len(ks), SLAB // span.cells):
            harmonics += _evidence(record, reference, ks[part], protect)
        by_record.append(harmonics)
    by_record = without_outliers(by_record, reference, span.slow(SLOW_RATE))
    references = correct_reference(records[0], reference, by_record)

    evidence = [each.evidence for harmonics in by_record for each in harmonics if each.evidence]
    shows = np.any([each.precision > 0 for each in evidence], axis=0)
    if not shows.any():  # nothing was measured, so the reference is as it was
        return references
    return [without_silences(records[0], each, shows) for each in references]


def harmonic_series(
    record: Record, reference: Reference, ks: np.ndarray, protect: tuple[float, ...]
) -> tuple[HarmonicSeries, np.ndarray]:
    """The harmonics `ks` demodulated by a reference, less any tones at the frequencies `protect`.

    Moments of loud noise about a harmonic are weighted down. The second result says for which
    harmonics that was done.
    """
    slow = record.span.slow(SLOW_RATE)
    band, series = demodulate_harmonics(record, reference, ks)
    weights = noise_weights(band, series)
    reweighted = weights.min(axis=1) < 1
    for hz in protect:
        distances = np.abs(ks * reference.mains - hz)
        row = int(distances.argmin())
        if distances[row] < 0.25 / band.step:  # the middle half of the band
            tone_phase = band.tone(hz) - ks[row] * reference.on_grid(band)
            series[row] = _without_tone(band, series[row], tone_phase)
    weight = slow.weight[None]
    if reweighted.any():
        weight = band.downsample(band.weight * weights, slow).real
    series = band.downsample(series * weights, slow)
    return HarmonicSeries(record, reference, ks, series, weight), reweighted


def expected_amplitude(harmonics: HarmonicSeries) -> np.ndarray:
    """A constant for each harmonic, unless it turns slowly against the others in a long record."""
    span = harmonics.record.span
    amplitude = harmonics.amplitude(n_b=span.blocks)
    window_seconds = 2 * PHASE_N_B * BLOCK
    if span.duration > 1.5 * window_seconds:  # in less, the window would hardly slide
        local = harmonics.amplitude(PHASE_N_B)
        constant_power = (harmonics.weight * power(amplitude)).sum(axis=1)
        local_power = (harmonics.weight * power(local)).sum(axis=1)
        turns = constant_power < CONSTANT * local_power
        amplitude[turns] = local[turns]
    return amplitude


def _evidence(
    record: Record, reference: Reference, ks: np.ndarray, protect: tuple[float, ...]
) -> list[HarmonicEvidence]:
    """What those of the harmonics `ks` that can be trusted say of the reference."""
    span = record.span
    harmonics, reweighted = harmonic_series(record, reference, ks, protect)

    # With its loud moments weighted down, a harmonic's noise may lie below the floor.
    floor = record.floor(harmonics.hz)
    least_noise = np.where(reweighted, 0, floor)
    measured = measure_harmonics(harmonics, expected_amplitude(harmonics), least_noise)

    # A harmonic is on at the moments when it has a fair share of its usual power.
    on = measured.size**2 > OFF * usual_level((harmonics.weight * measured.size) ** 2)
    share_on = on.mean(axis=1)
    agreement = measured.agreement(share_on)
    clear_of_image = span.rate / 2 - harmonics.hz > FARTHEST_NOISE_HZ
    used = (measured.snr >= PRESENT) & (agreement >= AGREES) & clear_of_image
    reasons = list(map(_reason, measured.snr, agreement, clear_of_image))

    # Hum that is far fainter than at other times still counts, if it is plain above the noise.
    # A mean over so many seconds passes the noise of 1/seconds hertz, and a block is about 1 s.
    noise_in_a_hertz = floor[:, None] / (span.duty * span.bin_hz)
    noise_in_size = noise_in_a_hertz / (2 * SIZE_N_B + 1)
    counted = on | (measured.raw_size**2 > PRESENT**2 * noise_in_size)
    return phase_evidence(measured, used, reasons, counted, share_on)


def _without_tone(band: Baseband, series: np.ndarray, phase: np.ndarray) -> np.ndarray:
    """A harmonic's series less a tone of this phase, measured where the two differ."""
    tone = band.weight * phasor(phase)
    # The part of the tone that is constant here cannot be told from the harmonic itself.
    probe = tone - band.weight * band.mean(tone)
    if power(probe).sum() < DISTINCT * (band.weight**2).sum():
        return series
    return series - tone * (np.vdot(probe, series) / np.vdot(probe, tone))


def _reason(snr: float, agreement: float, clear_of_image: bool) -> str:
    """Why a harmonic was used or left out."""
    if snr < PRESENT:
        return f"too weak: SNR {snr:.1f}, and {PRESENT} is needed"
    if agreement < AGREES:
        return f"disagrees: only {agreement:.0%} of its power follows the other harmonics"
    return "agrees with the others" if clear_of_image else "overlaps its own image at Nyquist"
