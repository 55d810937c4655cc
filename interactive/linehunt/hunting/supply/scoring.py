"""Is it a supply? A grid wanders, in all its harmonics alike, and in phase alone."""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, signal

from ...core.baseband import phasor, power
from ...core.reference import Harmonic, Reference

NOMINAL = (50.0, 60.0)
RANGE_HZ = 1.5  # how far from nominal a supply is looked for
CELL_HZ = 0.04  # about what a grid wanders in a minute
SEED_SNR = 6.0  # in a stretch; a weaker line cannot give a phase on its own
WANDERS = 45.0  # SNR² that following a phase must gain on a steady tone, beyond what noise does
BRIEF = 20.0  # seconds in which a grid may well hold still
ITSELF = 0.97  # of its power: what a lone harmonic holds along its own phase
SOURCES = 0.008  # other lines in a hertz, in a record that shows none
TEETH = 3.0  # lines that each tooth of a comb counts for, as few grids have such a comb
# For a candidate that holds still, and for one that wanders:
PEER = (1 / 30, 1 / 2)  # the share of its power that makes another line its like
LUCK = (0.005, 0.03)  # the most chance that another source lies as near to nominal


class SupplyScore(NamedTuple):
    """A `rank`, and the `evidence` that decides within one.

    0 is no supply, 1 holds still, and 2 wanders or had no time to. 3 wanders in several harmonics,
    and would pass even if it held still.
    """

    rank: int = 0
    evidence: float = 0.0


def score_supply(
    reference: Reference,
    nominals: tuple[float, ...],
    peaks: np.ndarray,
    heights: np.ndarray,
    searched: float,
) -> SupplyScore:
    """Judge a candidate, given the record's peaks in the hertz `searched`.

    It is a supply if no other source is likely to lie so near to nominal. The more lines agree,
    the less likely that is, unless they are overtones of something lower.
    """
    used = [harmonic for harmonic in reference.all_harmonics if harmonic.used]
    mains, told = reference.mains, len(nominals) == 1
    off, loud = min(abs(mains - hz) for hz in nominals), sum(h.snr >= SEED_SNR for h in used)
    if not loud or off * (1 if told else used[0].k) > RANGE_HZ + CELL_HZ:
        return SupplyScore()
    # The lines themselves repeat at this multiple of the candidate's frequency.
    period = int(np.gcd.reduce([harmonic.k for harmonic in used]))
    if period > 1 and any(abs(period * mains - hz) < RANGE_HZ for hz in NOMINAL):
        return SupplyScore()
    # A resonance swerves wherever its modulus dips, and cannot even follow itself.
    times, hz = reference.frequency_samples
    swerves = np.sum((hz[4:] - hz[:-4]) ** 2) > len(hz) * (CELL_HZ / 2) ** 2
    if loud == 1 and swerves and max(used, key=lambda h: h.snr).agreement < ITSELF:
        return SupplyScore()
    wanders, k, rivals = _wanders(reference), used[0].k, SOURCES / len(used)
    if not told:
        peers = peaks[heights > PEER[wanders] * heights[np.abs(peaks - k * mains).argmin()]]
        crowd = max(len(peers) - len(used), 0) / searched
        rivals = max(rivals, crowd ** len(used), TEETH / _comb(k, reference, peers))
    luck = rivals * room(k, off) * len(nominals)
    if luck > LUCK[wanders or told]:
        return SupplyScore()
    evidence = sum(harmonic.agreement * np.log(harmonic.snr) for harmonic in used)
    sure = wanders and luck < LUCK[0] and len(used) > 1
    return SupplyScore(3 if sure else 2 if wanders or np.ptp(times) < BRIEF else 1, evidence)


def room(k: int, off: float) -> float:
    """The hertz in which a line makes as good a k-th harmonic as that of a grid `off` nominal.

    They are k times as many as for the first, and a grid's lowest is k times less often the k-th.
    """
    return 2 * max(abs(off), CELL_HZ / 2) * k**2


def _wanders(reference: Reference) -> bool:
    """Whether the phase bends slowly, within its unbroken pieces, by more than noise explains."""
    times = reference.frequency_samples[0]
    piece, bends = np.searchsorted(reference.breaks, times), []
    for i in np.unique(piece):
        phase = reference.splines[i](times[piece == i])
        slow = ndimage.uniform_filter1d(phase, 4)[2:-2]  # neighbours add a ripple
        slow = slow if len(slow) > 8 else phase
        bends.append(signal.detrend(slow))
    spread = np.mean([np.var(bend) for bend in bends])
    gained = (
        h.snr**2 * min(-np.expm1(-(h.k**2) * spread), _lost_as_a_tone(reference, h))
        for h in reference.all_harmonics
        if h.used
    )
    # Neighbours can make the reference so supple that it follows much of the noise.
    noise = min(2 * reference.cutoff, 0.5) * np.ptp(reference.stretches[0])
    return bool(sum(gained) > WANDERS + noise)


def _lost_as_a_tone(reference: Reference, harmonic: Harmonic) -> float:
    """The share of a harmonic's power that the best steady tone misses.

    It is negative where the reference bends only because it slipped a cycle in the noise.
    """
    own = phasor(harmonic.k * harmonic.phase)
    whole = own * phasor(harmonic.k * reference.continued_phase(harmonic.times))
    parts = np.split(np.array([own, whole]), harmonic.times.searchsorted(reference.breaks), axis=1)
    along = sum(power(part[0].sum()) for part in parts)
    still = sum(power(fft.fft(part[1], 4 * part.size)).max() for part in parts if part.size)
    return float(1 - still / (along + 1e-30))


def _comb(k: int, reference: Reference, peers: np.ndarray) -> float:
    """The least spacing at which the k-th harmonic is one of four even peaks, or infinity.

    Overtones continue through 0 Hz, so a line at half its frequency is enough. The harmonics
    themselves are no comb.
    """
    mains, blur = reference.mains, 3 * CELL_HZ + k * np.ptp(reference.range) / 2
    hz, peers = k * mains, np.append(peers, 0)
    spacing = np.abs(peers - hz)
    own = np.abs(spacing - mains * np.rint(spacing / mains)) < 2 * blur
    spacing = spacing[~own & (spacing < 0.6 * hz)]
    teeth = np.abs(hz + np.multiply.outer(spacing, [-3, -2, -1, 1, 2, 3]))
    shown = np.abs(teeth[..., None] - peers).min(axis=-1) < blur
    even = (shown[:, :-2] & shown[:, 1:-1] & shown[:, 2:]).any(axis=1)
    return float(spacing[even].min(initial=np.inf))
