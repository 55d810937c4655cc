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
NOMINAL_HZ = 0.2  # a grid spends nearly all its time this close to nominal
RANGE_HZ = 1.5  # how far from nominal a supply is looked for
CELL_HZ = 0.04  # about what a grid wanders in a minute
SEED_HARMONICS = 12  # beyond it the ranges of neighbouring harmonics nearly meet
SEED_SNR = 6.0  # in a stretch; a weaker line cannot give a phase on its own
WANDERS = 45.0  # SNR² that following a phase must gain on a steady tone, beyond what noise does
BRIEF = 20.0  # seconds in which a grid may well hold still
OWN_AGREEMENT = 0.97  # the share of a lone harmonic's power that follows its own phase
NOISE_GAIN = 10.0  # SNR² for each degree of freedom; following a loud band of noise gains less
MOST_FREEDOM = 0.5  # degrees of freedom a second, in a phase that is averaged over 2 s
USUAL_DENSITY = 0.008  # lines a hertz that are assumed where none shows: one below 125 Hz
TOOTH_COUNTS = 3.0  # a supply seldom lies on a comb, so each tooth counts as so many chance lines
TIMES_IN_2_S = 4  # of a reference's `frequency_samples`, which come twice a second
PADDING = 8  # times its length, so that a transform hardly misses a tone between its bins

# Steady lines are common, and lines that wander as a grid does are rare. So a candidate that holds
# still must be a less likely coincidence, and far fainter lines count as sources like it.
# These four are tuned on tests/benchmarks/situations.py.
CHANCE_IF_STILL = 0.005
CHANCE_IF_WANDERING = 0.03
LIKE_IF_STILL = 1 / 30  # of the candidate's power
LIKE_IF_WANDERING = 1 / 2


class Rank(IntEnum):
    """How much a candidate is like a supply. A higher rank beats any merit."""

    NO_SUPPLY = 0
    POSSIBLE = 1  # it passes, but holds still as a tone does, or lies off nominal as a motor does
    LIKELY = 2  # it wanders about nominal, or the record is too short to tell
    CERTAIN = 3  # it wanders in several harmonics, and would pass even if it held still


class SupplyScore(NamedTuple):
    """A candidate's `rank`, and the `merit` that decides within a rank. Higher is better."""

    rank: Rank = Rank.NO_SUPPLY
    merit: float = 0.0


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
    # Other sources have overtones too, so further harmonics make one only a little less likely.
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
    elif (wanders and offset <= NOMINAL_HZ) or np.ptp(times) < BRIEF:
        rank = Rank.LIKELY
    else:
        rank = Rank.POSSIBLE
    return SupplyScore(rank, harmonics_gathered(reference) - float(np.log(coincidence)))


def harmonics_gathered(reference: Reference) -> float:
    """How well a reference gathers its harmonics. With logarithms, many outvote one loud one."""
    return float(sum(harmonic.agreement * np.log(harmonic.snr) for harmonic in _used(reference)))


def coincidence_hz(k: int, offset: float) -> float:
    """The hertz in which any line would pass for harmonic k of a grid `offset` hertz off nominal.

    The band is k times as wide as for the fundamental. It counts k times more again, since
    the chance that a supply's lowest visible harmonic is the k-th falls about as 1/k.
    """
    return 2 * max(abs(offset), CELL_HZ / 2) * k**2


def stretch_seconds(reference: Reference) -> float:
    """The mean length of a stretch, which is the time that a harmonic's SNR is given for."""
    return float(np.ptp(reference.stretches, axis=1).mean())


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
    change_in_two_seconds = hz[TIMES_IN_2_S:] - hz[:-TIMES_IN_2_S]
    # A grid needs about a minute to move by a cell, so half of one in 2 s is no grid's.
    swerves = np.sum(change_in_two_seconds**2) > len(hz) * (CELL_HZ / 2) ** 2
    freedom = 2 * reference.cutoff * stretch_seconds(reference)  # bandwidth times duration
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
        edge = TIMES_IN_2_S // 2
        smooth = ndimage.uniform_filter1d(phase, TIMES_IN_2_S)[edge:-edge]
        is_long_enough = len(smooth) > 2 * TIMES_IN_2_S
        variances.append(np.var(signal.detrend(smooth if is_long_enough else phase)))
    variance = np.mean(variances)

    gained = 0.0
    for harmonic in _used(reference):
        # A tone misses this share of a line whose phase scatters about it with that variance.
        lost_by_bending = 1 - np.exp(-(harmonic.k**2) * variance)
        gained += harmonic.snr**2 * min(lost_by_bending, _lost_as_a_tone(reference, harmonic))
    # A reference with many degrees of freedom gains from noise as well, 1 in SNR² for each.
    gained_from_noise = min(2 * reference.cutoff, MOST_FREEDOM) * stretch_seconds(reference)
    return bool(gained > WANDERS + gained_from_noise)


def _lost_as_a_tone(reference: Reference, harmonic: Harmonic) -> float:
    """The share of a harmonic's power that the best steady tone misses.

    It is negative where the reference bends only because it slipped a cycle in the noise.
    """
    # `harmonic.phase` is its own estimate of the supply's phase, less the reference.
    demodulated = phasor(harmonic.k * harmonic.phase)
    whole_line = demodulated * phasor(harmonic.k * reference.continued_phase(harmonic.times))
    edges = harmonic.times.searchsorted(reference.breaks)
    held_by_reference = sum(power(part.sum()) for part in np.split(demodulated, edges))
    held_by_tone = 0.0
    for part in np.split(whole_line, edges):
        if len(part):
            held_by_tone += power(fft.fft(part, PADDING * len(part))).max()
    return float(1 - held_by_tone / (held_by_reference + 1e-30))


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
    # Each further harmonic needs a further line, within about a hertz of its place.
    chance_of_another = min(unrelated, 1.0)
    return max(unrelated * chance_of_another ** (len(used) - 1), in_a_comb)


def _comb_spacing(k: int, reference: Reference, lines_hz: np.ndarray) -> float:
    """The least spacing at which the k-th harmonic is one of four even lines, or infinity.

    0 Hz counts as a line, since overtones continue through it: a line at half the harmonic's
    frequency is then enough. The harmonics themselves are no comb.
    """
    mains = reference.mains
    hz = k * mains
    # A tooth up to three spacings away is placed from two lines, each known to a cell.
    tolerance = 3 * CELL_HZ + k * np.ptp(reference.range) / 2
    lines_hz = np.append(lines_hz, 0)
    spacings = np.abs(lines_hz - hz)
    is_harmonic = np.abs(spacings - mains * np.rint(spacings / mains)) < 2 * tolerance
    spacings = spacings[~is_harmonic & (spacings < 0.6 * hz)]  # a half, with room for error

    teeth = np.abs(hz + np.multiply.outer(spacings, [-3, -2, -1, 1, 2, 3]))
    shown = np.abs(teeth[..., None] - lines_hz).min(axis=-1) < tolerance
    # Three neighbouring columns, with the harmonic itself among or beside them, make four teeth.
    has_four = (shown[:, :-2] & shown[:, 1:-1] & shown[:, 2:]).any(axis=1)
    return float(spacings[has_four].min(initial=np.inf))
