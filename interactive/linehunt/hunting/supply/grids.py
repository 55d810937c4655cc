"""Whether a record's hum follows a reference that was made elsewhere, and telling two grids apart.

`sharing` asks these questions of each channel. A reference comes here with the harmonics of the
record in question, measured against it.
"""

import numpy as np

from ...core.baseband import LINE_HZ
from ...core.reference import Reference
from .harmonics import PRESENT
from .scoring import RANGE_HZ, stretch_seconds

LOOSE = 0.01  # of a harmonic's power: if so little does not follow, there is no cause for doubt
MOSTLY = 0.5  # of the hum's power, which another reference of the same supply must keep
SECONDS = 20.0  # over which the cycles of two supplies are counted
APART = 0.06  # cycles in that time, or 3 mHz; two grids are seldom so near for half of the time


def hum_powers(reference: Reference) -> np.ndarray:
    """The SNR² of each harmonic along the reference, or 0 if it does not show."""
    snr = np.array([harmonic.snr for harmonic in reference.all_harmonics])
    return np.where(snr >= PRESENT, snr**2, 0)


def hum_agrees(reference: Reference) -> bool:
    """Whether the hum, weighted by k²·power as in the paper, plainly follows the reference."""
    harmonics = reference.all_harmonics
    if not any(harmonic.used for harmonic in harmonics):
        return False
    ks, snr, agreement = np.transpose([(each.k, each.snr, each.agreement) for each in harmonics])
    noise = _stray_noise(reference)
    # A harmonic's whole power is the part that follows the reference and the part that does not.
    whole = snr**2 / np.maximum(agreement, 1e-12)
    shows = (snr >= PRESENT) | (whole > 2 * noise)
    loose = 1 - agreement - noise / np.maximum(whole, 1)
    return bool(np.average(loose[shows], weights=(ks**2 * whole)[shows]) < LOOSE)


def hum_disagrees(reference: Reference) -> bool:
    """Whether hum shows, and does not plainly follow the reference."""
    return bool(hum_powers(reference).any()) and not hum_agrees(reference)


def is_same_grid(own: Reference, offered: Reference) -> bool:
    """Whether a record's `own` supply is the one that is `offered` to it.

    One harmonic may stray by itself, as when a signal lies under it or an electrode moves. Two
    that stray together show another supply, and so does a hum that is mostly lost.
    """
    noise = _stray_noise(own)
    straying = 0
    for mine, theirs in zip(own.all_harmonics, offered.all_harmonics, strict=False):
        if mine.used and mine.agreement - theirs.agreement > LOOSE + noise / mine.snr**2:
            straying += 1
    mostly_kept = hum_powers(offered).sum() > MOSTLY * hum_powers(own).sum()
    return straying < 2 and mostly_kept and not frequencies_differ(own, offered)


def frequencies_differ(one: Reference, other: Reference, lag: float = 0.0) -> bool:
    """Whether two supplies mostly differ in frequency. The other's clock starts `lag` s earlier."""
    if abs(one.mains - other.mains) > RANGE_HZ:
        return True
    times, _ = one.frequency_samples
    times = times[other.is_known(times + lag)]
    difference = one.continued_phase(times) - other.continued_phase(times + lag)
    piece = np.searchsorted(sorted([*one.breaks, *np.subtract(other.breaks, lag)]), times)
    # There are two times a second. In a short record the limit in cycles stays, as the noise does.
    step = max(min(round(2 * SECONDS), len(times) // 2), 1)
    unbroken = piece[step:] == piece[:-step]
    if not unbroken.any():
        return False
    cycles = (difference[step:] - difference[:-step])[unbroken] / (2 * np.pi)

    # Whole cycles may be slips of either reference. They are real if the frequencies show them at
    # most moments, and not only at a few.
    hz_apart = (one.continued_phase(times, 1) - other.continued_phase(times + lag, 1)) / (2 * np.pi)
    if abs(np.median(hz_apart)) * step / 2 > 0.5:
        return True
    return bool(np.median(np.abs(cycles - np.rint(cycles))) > APART)


def _stray_noise(reference: Reference) -> float:
    """The SNR² of a harmonic that noise alone may make seem to stray: three standard deviations."""
    bins_in_line = 2 * LINE_HZ * stretch_seconds(reference)
    return float(3 * 2 * np.sqrt(bins_in_line))  # each bin adds 2 ± 2 to SNR²
