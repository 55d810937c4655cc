"""Finding the supply in a record, with no knowledge of its frequency or its harmonics."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import ndimage

from ...core.baseband import LINE_HZ, Baseband, phasor, power
from ...core.harmonics import NOISE_HZ
from ...core.record import Record
from ...core.reference import Reference
from ...core.roots import SmoothedLine, root_of_harmonic, smooth_line
from ...core.smoothing import SLOW_RATE
from ...core.spectrum import SLAB, slabs
from ...errors import LinehuntError
from ...recording import Recording
from ..ridge import ridge
from ..usable.preparing import prepare_record
from .harmonics import LONGEST_SILENCE, OFF, PRESENT, refine_reference, while_on
from .scoring import CELL_HZ, NOMINAL, RANGE_HZ, SEED_SNR, SupplyScore, room, score_supply

SEED_HARMONICS = 12  # beyond it the ranges of neighbouring harmonics nearly meet
NOMINAL_HZ = 0.2  # a grid spends nearly all its time this close to nominal
TRIALS = 8  # seeds followed before giving up
SETTLED = 0.3  # radians by which a step moves the highest harmonic, if the next is needless
FOLLOW_SECONDS = (0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.4)  # smoothing tried on a seed, fastest first
STEADY_MODULUS = 0.25  # relative scatter below which a phase does not slip


def find_supply(record: Record, mains: float | None) -> Reference | None:
    """A first reference from a record's lowest harmonics, or None if no supply shows.

    The likeliest lines are followed one by one, and each is refined on the harmonics that agree
    with it. Of those that are a supply, one that wanders beats one that does not.
    """
    if not record.stretches:
        return None
    nominals = NOMINAL if mains is None else (mains,)
    hz, height, peaks = _peaks(record, SEED_HARMONICS * (max(nominals) + 2 * RANGE_HZ))
    tried: list[Reference] = []
    best, highest = None, SupplyScore()
    for k, seed in _seeds(record, hz, height, peaks, nominals):
        off = min(abs(seed / k - nominal) for nominal in nominals)
        # A motor can have a crowd of harmonics too, so a seed on nominal is always heard.
        settled = highest.rank == 3 or (highest.rank == 2 and off > NOMINAL_HZ)
        if len(tried) == TRIALS or settled or any(_explains(each, k, seed) for each in tried):
            continue
        reference = _followed(record, k, seed)
        for _ in range(2):
            (reference,) = refine_reference([record], reference, SEED_HARMONICS)
        tried.append(reference)
        stands = score_supply(reference, nominals, hz[peaks], height[peaks], hz[-1])
        # Between two accounts of one grid the evidence decides, as a slipped cycle mimics a wander.
        if best and stands.rank and _together(best, reference):
            rank = max(stands.rank, highest.rank)
            stands, highest = (
                SupplyScore(rank, stands.evidence),
                SupplyScore(rank, highest.evidence),
            )
        if stands > highest:
            best, highest = reference, stands
    return best


def complete_reference(
    records: list[Record], reference: Reference, protect: tuple[float, ...]
) -> list[Reference]:
    """A first reference refined on every harmonic of some simultaneous records."""
    slow, highest = records[0].span.slow(SLOW_RATE), records[0].span.rate / 2 / reference.mains
    for _ in range(6):  # a protected tone leaves the phase by halves
        before, references = reference, refine_reference(records, reference, protect=protect)
        reference = references[0]
        moved = np.std((reference.on_grid(slow) - before.on_grid(slow)) * slow.noise)
        if highest * moved < SETTLED and not protect:
            break
    return references


def reference_from_witness(
    record: Record, witness: Recording, mains: float | None, stretch: int
) -> Reference:
    """The supply according to a recorded voltage, on the record's clock."""
    data = record.recording
    slack = 1 / witness.sample_rate + 1 / data.sample_rate
    ends = [each.start + each.duration for each in (witness, data)]
    if witness.start > data.start + slack or ends[0] < ends[1] - slack:
        raise LinehuntError(
            f"the witness does not cover the data: it runs from {witness.start} to {ends[0]}, "
            f"the data from {data.start} to {ends[1]}; check both start times, or crop"
        )
    if witness.duration > data.duration + 1:
        witness = witness.crop(data.start - slack, ends[1] + slack)
    joins = np.array([0, *record.joins, data.duration]) + data.start
    try:
        volts = prepare_record(witness, tuple(pairwise(joins)), stretch)
    except LinehuntError as error:
        raise LinehuntError(f"in the witness, {error}") from None
    # The user vouches for a witness, so its line need not wander or lie on nominal.
    tried = (find_supply(volts, hz) for hz in ([mains] if mains else [None, *NOMINAL]))
    if (found := next(filter(None, tried), None)) is None:
        raise LinehuntError("no supply shows in the witness; is it the right channel?")
    return complete_reference([volts], found, ())[0].delayed(
        witness.start - data.start, record.stretches
    )


def _peaks(record: Record, highest: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A coarse periodogram over the floor, as frequencies and heights, and its loud peaks."""
    span = record.span
    bins = max(round(CELL_HZ / span.bin_hz), 1)
    cells = min(int(highest / span.bin_hz), len(record.spectrum)) // bins
    parts = (record.spectrum[p.start * bins : p.stop * bins] for p in slabs(cells, SLAB // bins))
    height = np.concatenate([power(part).reshape(-1, bins).mean(axis=1) for part in parts])
    hz = (np.arange(cells) * bins + (bins - 1) / 2) * span.bin_hz
    height = height / record.floor(hz)
    peaks = np.flatnonzero(
        (height == ndimage.maximum_filter1d(height, 2 * round(LINE_HZ / (bins * span.bin_hz)) + 3))
        & (2 * bins * (height - 1) > SEED_SNR**2 * np.sqrt(len(record.stretches)))
        & (hz < span.rate / 2 - NOISE_HZ[1])
    )
    return hz, height, peaks


def _seeds(
    record: Record, hz: np.ndarray, height: np.ndarray, peaks: np.ndarray, nominals: tuple
) -> Iterator[tuple[int, float]]:
    """Loud lines that could be a harmonic, as (k, Hz); most company and least luck come first."""
    loudness, ks = np.log(np.maximum(height, 1)), np.arange(1, SEED_HARMONICS + 1)
    reach, rate = ks * CELL_HZ + hz[1] - hz[0], record.span.rate

    def company(mains: float) -> float:
        spans = np.searchsorted(hz, [ks * mains - reach, ks * mains + reach]).T
        spans = spans[spans[:, 0] < len(hz)].clip(max=len(hz) - 1)
        return float(np.maximum.reduceat(loudness, spans.ravel())[::2].sum()) if len(spans) else 0

    seeds = []
    for nominal in nominals:
        if len(nominals) == 1 and nominal > rate / 2:  # only a user can vouch for an alias
            image = record.span.folded(nominal)
            side = np.sign(nominal - np.rint(nominal / rate) * rate)
            for peak in peaks[np.abs(hz[peaks] - image) <= RANGE_HZ]:
                seeds.append((loudness[peak], 1, float(nominal + side * (hz[peak] - image))))
        for k in ks.tolist():
            near = peaks[np.abs(hz[peaks] / k - nominal) <= RANGE_HZ + CELL_HZ]
            for peak in near[np.argsort(-height[near])][:3]:
                luck = np.log(room(k, hz[peak] / k - nominal))
                seeds.append(
                    (company(hz[peak] / k) + loudness[peak] / k - luck, k, float(hz[peak]))
                )
    return ((k, seed) for _, k, seed in sorted(seeds, reverse=True))


def _explains(reference: Reference, k: int, hz: float) -> bool:
    """Whether following this seed would only give the same supply again."""
    agrees = any(h.k == k and h.used and h.agreement > 0.95 for h in reference.all_harmonics)
    return agrees and reference.range[0] - CELL_HZ < hz / k < reference.range[1] + CELL_HZ


def _together(one: Reference, other: Reference) -> bool:
    """Whether two candidates share a part of their course, and so are accounts of one grid."""
    times, hz = one.frequency_samples
    return bool(
        np.mean(np.abs(hz - np.interp(times, *other.frequency_samples)) < CELL_HZ / 4) > 0.05
    )


def _followed(record: Record, k: int, hz: float) -> Reference:
    """The supply according to one line alone: the k-th root of its band."""
    span = record.span
    band = span.wide(k * RANGE_HZ)
    carrier = band.tone(hz)
    series = band.demodulate(record.spectrum, hz, carrier)
    if span.duration > 4 * FOLLOW_SECONDS[-1]:  # or smoothing would take the wander away
        path = ridge(band, series, FOLLOW_SECONDS[-1], LINE_HZ, k * RANGE_HZ / 2)
        turn = 2 * np.pi * band.step * np.cumsum(np.interp(band.times, path.times, path.hz))
        series = series * phasor(-turn)
        carrier = carrier + turn
    line = _least_smoothed(record, band, series, hz)
    return root_of_harmonic(record, k, band, carrier, line, LONGEST_SILENCE)


def _least_smoothed(record: Record, band: Baseband, series: np.ndarray, hz: float) -> SmoothedLine:
    """A line smoothed just enough to steady its modulus. A phase slips where that dips."""
    above_noise = []
    for seconds in FOLLOW_SECONDS:
        line = smooth_line(record, band, series, hz, seconds)
        snr = line.snr
        mean_snr = snr.sum() / np.count_nonzero(snr)
        snr[snr < np.minimum(OFF * while_on(snr), PRESENT**2) * line.weight.real**2] = 0
        # A louder neighbour would lead the phase away from the seed.
        step = np.angle(np.vdot(line.series[:-1], line.series[1:]))
        if mean_snr > PRESENT**2 / 2 and abs(step) / (2 * np.pi * band.step) < LINE_HZ:
            above_noise.append(line)
            size = np.abs(line.series[snr > 0] / line.weight[snr > 0])
            if np.std(size) < STEADY_MODULUS * np.mean(size):
                return line
    return above_noise[0] if above_noise else line
