"""Is it a supply? A grid wanders, in all its harmonics alike, and in phase alone."""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, signal

from ..record.baseband import phasor, power
from .harmonics import LINE_HZ
from .reference import Harmonic, Reference

NOMINAL = (50.0, 60.0)
RANGE_HZ = 1.5  # how far from nominal a supply is looked for
NOMINAL_HZ = 0.1  # a grid spends nearly all its time this close to nominal
CELL_HZ = 0.04  # about what a grid wanders in a minute
SEED_SNR = 6.0  # in a stretch; a weaker line cannot give a phase on its own
LOW = 3  # real supplies show in a harmonic this low; violin modes start far above
WANDERS = 50.0  # SNR² that following a phase must gain on a steady tone; far beyond noise
ITSELF = 0.97  # of its power: what a lone harmonic holds along its own phase
LUCK = (0.005, 0.05)  # that another line lies as near to nominal, if it holds still or wanders


class Standing(NamedTuple):
    """A `rank`, and the `evidence` that decides within one.

    0 is no supply, 1 holds still, 2 wanders, and 3 wanders on nominal in several harmonics.
    """

    rank: int = 0
    evidence: float = 0.0


def standing(
    reference: Reference,
    nominals: tuple[float, ...],
    peaks: np.ndarray,
    heights: np.ndarray,
    searched: float,
) -> Standing:
    """Judge a candidate, given the record's peaks in the hertz `searched`.

    Lines that hold still are a supply only on nominal, and not as chance members of a crowd.
    """
    used = [harmonic for harmonic in reference.voices if harmonic.used]
    mains, told = reference.mains, len(nominals) == 1
    off, loud = min(abs(mains - hz) for hz in nominals), sum(h.snr >= SEED_SNR for h in used)
    if not loud or off > RANGE_HZ + CELL_HZ:
        return Standing()
    # The lines themselves repeat at this multiple of the candidate's frequency.
    period = int(np.gcd.reduce([harmonic.k for harmonic in used]))
    if period > 1 and any(abs(period * mains - hz) < RANGE_HZ for hz in NOMINAL):
        return Standing()
    # A resonance swerves wherever its modulus dips, and cannot even follow itself.
    hz = reference.sampled[1]
    swerves = np.sum((hz[4:] - hz[:-4]) ** 2) > len(hz) * (CELL_HZ / 2) ** 2
    if loud == 1 and swerves and max(used, key=lambda h: h.snr).agreement < ITSELF:
        return Standing()
    # The more lines agree, the less likely is a chance meeting, and the farther off they may lie.
    several = len(used) > 1
    on_nominal = period * off < NOMINAL_HZ * min(len(used), 5) and (period <= LOW or several)
    peers = peaks[heights > heights[np.abs(peaks - period * mains).argmin()] / 30]
    places = 2 * max(off, CELL_HZ / 2) * period**2 * len(nominals)  # hertz that are as good
    luck = (len(peers) - len(used)) / searched * places
    if _wanders(reference):
        rank = 2 + (on_nominal and several)
        supply = on_nominal or period == 1 or (period <= LOW and several)
        supply = supply and (rank == 3 or told or len(used) > 2 or luck < LUCK[1])
    elif told:
        supply, rank = on_nominal or period == 1, 1
    else:
        supply, rank = on_nominal and (several or luck < LUCK[0]), 1
        supply = supply and not _in_comb(period * mains, peers)
    evidence = sum(harmonic.agreement * np.log(harmonic.snr) for harmonic in used)
    return Standing(rank, evidence) if supply else Standing()


def _wanders(reference: Reference) -> bool:
    """Whether the phase bends slowly, within its unbroken pieces, by more than noise explains."""
    times = reference.sampled[0]
    piece, bends = np.searchsorted(reference.breaks, times), []
    for i in np.unique(piece):
        phase = reference.splines[i](times[piece == i])
        slow = ndimage.uniform_filter1d(phase, 4)[2:-2]  # neighbours add a ripple
        slow = slow if len(slow) > 8 else phase
        bends.append(signal.detrend(slow))
    spread = np.mean([np.var(bend) for bend in bends])
    gained = (
        h.snr**2 * min(-np.expm1(-(h.k**2) * spread), _lost_as_a_tone(reference, h))
        for h in reference.voices
        if h.used
    )
    return bool(sum(gained) > WANDERS)


def _lost_as_a_tone(reference: Reference, harmonic: Harmonic) -> float:
    """The share of a harmonic's power that the best steady tone misses.

    It is negative where the reference bends only because it slipped a cycle in the noise.
    """
    own = phasor(harmonic.k * harmonic.phase)
    whole = own * phasor(harmonic.k * reference.carried(harmonic.times))
    parts = np.split(np.array([own, whole]), harmonic.times.searchsorted(reference.breaks), axis=1)
    along = sum(power(part[0].sum()) for part in parts)
    still = sum(power(fft.fft(part[1], 4 * part.size)).max() for part in parts if part.size)
    return float(1 - still / (along + 1e-30))


def _in_comb(hz: float, peers: np.ndarray) -> bool:
    """Whether a line has evenly spaced neighbours among the peaks of about its own height."""
    spacing = np.abs(peers - hz)
    spacing = spacing[(spacing > LINE_HZ) & (spacing < 0.6 * hz)]
    teeth = hz + np.multiply.outer(spacing, [-2, -1, 1, 2, 3])
    missed = np.abs(teeth[..., None] - peers).min(axis=-1, initial=np.inf) > 3 * CELL_HZ
    return bool((missed.sum(axis=1) <= 1).any())
