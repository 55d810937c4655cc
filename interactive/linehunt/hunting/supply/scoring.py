"""Whether a reference is that of a supply. `finding` asks this of each one that it tries.

A supply lies near 50 or 60 Hz, and wanders, in all its harmonics alike. Machines, heartbeats and
test tones have lines too, and one of those may lie near nominal by chance. So the test is the
chance of such a coincidence, given how crowded the record is.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, signal

from ...core.baseband import phasor, power
from ...core.reference import Harmonic, Reference

NOMINAL = (50.0, 60.0)
RANGE_HZ = 1.5  # how far from nominal a supply is looked for
CELL_HZ = 0.04  # about what a grid wanders in a minute
SEED_HARMONICS = 12  # beyond it the ranges of neighbouring harmonics nearly meet
SEED_SNR = 6.0  # in a stretch; a weaker line cannot give a phase on its own
WANDERS = 45.0  # SNR² that following a phase must gain on a steady tone, beyond what noise does
BRIEF = 20.0  # seconds in which a grid may well hold still
OWN_AGREEMENT = 0.97  # the share of a lone harmonic's power that follows its own phase
NOISE_GAIN = 10.0  # SNR² for each degree of freedom, more than following a band of noise gains
USUAL_DENSITY = 0.008  # other lines in a hertz, in a record that shows none
TOOTH_COUNTS = 3.0  # lines that each tooth of a comb counts for, as few grids have such a comb

# Steady lines are common, and lines that wander as a grid does are rare. So a candidate that holds
# still must be a less likely coincidence, and far fainter lines count as sources like it.
CHANCE_IF_STILL = 0.005
CHANCE_IF_WANDERING = 0.03
LIKE_IF_STILL = 1 / 30  # of the candidate's power
LIKE_IF_WANDERING = 1 / 2


class Rank(IntEnum):
    """How much a candidate is like a supply. A higher rank beats any evidence."""

    NO_SUPPLY = 0
    STILL = 1  # it passes, but does not wander
    WANDERING = 2  # it wanders, or the record is too short to tell
    CERTAIN = 3  # it wanders in several harmonics, and would pass even if it held still


class SupplyScore(NamedTuple):
    """A candidate's `rank`, and the log odds `evidence` that decides within a rank."""

    rank: Rank = Rank.NO_SUPPLY
    evidence: float = 0.0


class LoudLines(NamedTuple):
    """A record's loud lines: their `hz` and their `height` over the floor, up to `highest_hz`."""

    hz: np.ndarray
    height: np.ndarray
    highest_hz: float


def score_supply(
    reference: Reference, nominals: tuple[float, ...], lines: LoudLines
) -> SupplyScore:
    """Judge a candidate for a supply near one of the `nominals`, among the record's loud `lines`.

    A single nominal frequency was given by the user, who thereby vouches that there is a supply.
    """
    used = _used(reference)
    vouched = len(nominals) == 1
    offset = min(abs(reference.mains - hz) for hz in nominals)
    if not any(harmonic.snr >= SEED_SNR for harmonic in used):
        return SupplyScore()
    lowest_k = used[0].k
    # Unless the user vouches for it, the lowest harmonic itself must lie within the range.
    searched_offset = offset if vouched else lowest_k * offset
    if searched_offset > RANGE_HZ + CELL_HZ:
        return SupplyScore()
    if _is_fraction_of_a_grid(reference) or _is_resonance(reference):
        return SupplyScore()

    wanders = _wanders(reference)
    density = USUAL_DENSITY / len(used)
    if not vouched:
        like = LIKE_IF_WANDERING if wanders else LIKE_IF_STILL
        density = max(density, _density_of_like_lines(reference, lines, like))
    coincidence = density * coincidence_hz(lowest_k, offset) * len(nominals)
    allowed = CHANCE_IF_WANDERING if wanders or vouched else CHANCE_IF_STILL
    if coincidence > allowed:
        return SupplyScore()

    times, _ = reference.frequency_samples
    if wanders and len(used) > 1 and coincidence < CHANCE_IF_STILL:
        rank = Rank.CERTAIN
    elif wanders or np.ptp(times) < BRIEF:
        rank = Rank.WANDERING
    else:
        rank = Rank.STILL
    return SupplyScore(rank, harmonic_evidence(reference) - float(np.log(coincidence)))


def harmonic_evidence(reference: Reference) -> float:
    """How well a reference gathers its harmonics. With logarithms, many outvote one loud one."""
    return float(sum(harmonic.agreement * np.log(harmonic.snr) for harmonic in _used(reference)))


def coincidence_hz(k: int, offset: float) -> float:
    """The hertz in which any line would pass for harmonic k of a grid `offset` hertz off nominal.

    The band is k times as wide as for the fundamental. It counts k times more again, since a
    grid's lowest harmonic is about k times less often the k-th.
    """
    return 2 * max(abs(offset), CELL_HZ / 2) * k**2


def _used(reference: Reference) -> list[Harmonic]:
    return [harmonic for harmonic in reference.all_harmonics if harmonic.used]


def _is_fraction_of_a_grid(reference: Reference) -> bool:
    """Whether the lines are all harmonics of 50 or 60 Hz, as 16.7 Hz × 3, 6 and 9 would be."""
    common = int(np.gcd.reduce([harmonic.k for harmonic in _used(reference)]))
    return common > 1 and any(abs(common * reference.mains - hz) < RANGE_HZ for hz in NOMINAL)


def _is_resonance(reference: Reference) -> bool:
    """Whether a lone line is narrow-band noise.

    The frequency of such noise swerves wherever its size dips. A reference either fails to follow
    that, or has so many degrees of freedom that it could make a line out of any noise.
    """
    loud = [harmonic for harmonic in _used(reference) if harmonic.snr >= SEED_SNR]
    if len(loud) > 1:
        return False
    _, hz = reference.frequency_samples
    change_in_two_seconds = hz[4:] - hz[:-4]
    swerves = np.sum(change_in_two_seconds**2) > len(hz) * (CELL_HZ / 2) ** 2
    freedom = 2 * reference.cutoff * np.ptp(reference.stretches[0])
    followed = loud[0].agreement >= OWN_AGREEMENT and loud[0].snr ** 2 > NOISE_GAIN * freedom
    return bool(swerves and not followed)


def _wanders(reference: Reference) -> bool:
    """Whether the phase bends slowly, within its unbroken pieces, by more than noise explains."""
    times, _ = reference.frequency_samples
    piece = np.searchsorted(reference.breaks, times)
    variances = []
    for i in np.unique(piece):
        phase = reference.splines[i](times[piece == i])
        # A mean over 2 s takes out the ripple that neighbouring lines add.
        smooth = ndimage.uniform_filter1d(phase, 4)[2:-2]
        variances.append(np.var(signal.detrend(smooth if len(smooth) > 8 else phase)))
    variance = np.mean(variances)

    gained = 0.0
    for harmonic in _used(reference):
        lost_by_bending = 1 - np.exp(-(harmonic.k**2) * variance)
        gained += harmonic.snr**2 * min(lost_by_bending, _lost_as_a_tone(reference, harmonic))
    # A reference with many degrees of freedom gains from noise as well, about 1 for each.
    gained_from_noise = min(2 * reference.cutoff, 0.5) * np.ptp(reference.stretches[0])
    return bool(gained > WANDERS + gained_from_noise)


def _lost_as_a_tone(reference: Reference, harmonic: Harmonic) -> float:
    """The share of a harmonic's power that the best steady tone misses.

    It is negative where the reference bends only because it slipped a cycle in the noise.
    """
    against_reference = phasor(harmonic.k * harmonic.phase)
    turning = phasor(harmonic.k * reference.continued_phase(harmonic.times))
    edges = harmonic.times.searchsorted(reference.breaks)
    along_reference = sum(power(part.sum()) for part in np.split(against_reference, edges))
    as_a_tone = 0.0
    for part in np.split(against_reference * turning, edges):
        if len(part):
            as_a_tone += power(fft.fft(part, 8 * len(part))).max()
    return float(1 - as_a_tone / (along_reference + 1e-30))


def _density_of_like_lines(reference: Reference, lines: LoudLines, like: float) -> float:
    """The lines in a hertz that could have made this candidate by chance.

    They have at least the share `like` of its lowest harmonic's power. Unrelated lines must
    coincide with every harmonic, but the teeth of a comb do so all at once.
    """
    used = _used(reference)
    own_height = lines.height[np.abs(lines.hz - used[0].k * reference.mains).argmin()]
    like_hz = lines.hz[lines.height > like * own_height]
    unrelated = max(len(like_hz) - len(used), 0) / lines.highest_hz
    in_a_comb = TOOTH_COUNTS / _comb_spacing(used[0].k, reference, like_hz)
    return max(unrelated ** len(used), in_a_comb)


def _comb_spacing(k: int, reference: Reference, lines_hz: np.ndarray) -> float:
    """The least spacing at which the k-th harmonic is one of four even lines, or infinity.

    0 Hz counts as a line, since overtones continue through it: a line at half the harmonic's
    frequency is then enough. The harmonics themselves are no comb.
    """
    mains = reference.mains
    hz = k * mains
    tolerance = 3 * CELL_HZ + k * np.ptp(reference.range) / 2
    lines_hz = np.append(lines_hz, 0)
    spacings = np.abs(lines_hz - hz)
    is_harmonic = np.abs(spacings - mains * np.rint(spacings / mains)) < 2 * tolerance
    spacings = spacings[~is_harmonic & (spacings < 0.6 * hz)]  # a half, with room for error

    teeth = np.abs(hz + np.multiply.outer(spacings, [-3, -2, -1, 1, 2, 3]))
    shown = np.abs(teeth[..., None] - lines_hz).min(axis=-1) < tolerance
    three_in_a_row = (shown[:, :-2] & shown[:, 1:-1] & shown[:, 2:]).any(axis=1)
    return float(spacings[three_in_a_row].min(initial=np.inf))
