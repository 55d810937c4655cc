"""The check that a reference holds at every moment.

Refining can only mend an error of less than half a cycle of a harmonic. After a larger one, the
heaviest harmonic locks to the wrong cycle and holds the reference there: it has slipped. The other
harmonics then leave more than noise. `complete_reference` looks for such moments.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...core.baseband import HAS_DATA, power
from ...core.record import Record
from ...core.reference import Reference, Spans
from ...core.runs import merged, runs
from ...core.smoothing import usual_level
from .harmonics import expected_amplitude, harmonic_series

JUDGES = 8  # harmonics that are asked: those of highest SNR
SECONDS = 1.0  # over which a harmonic is judged
ASTRAY = 0.5  # of its power, out of phase; that is 0.7 rad, more than a load's switching turns it
NOISE_PEAKS = 5.0  # times its mean, which the noise's power over `SECONDS` hardly ever reaches
MEDIAN_DEVIATION = 0.6745  # of a Gaussian, in standard deviations
USUAL = 4.0  # a harmonic within this factor of its usual power is on, and under no burst of noise


class Slips(NamedTuple):
    """Where half or more of the harmonics that can tell are out of phase with a reference.

    `seconds` is the whole time for which that is so. Where only one is, it may be that harmonic
    that is at fault, and not the reference. `sure` has the spans in which two or more are, in
    seconds from the first sample.
    """

    seconds: float
    sure: Spans


def find_slips(record: Record, reference: Reference, protect: tuple[float, ...] = ()) -> Slips:
    """Check a reference against its clearest harmonics, less tones at the frequencies `protect`.

    A harmonic can tell while it stands clear of its noise and has about its usual size.
    """
    used = [harmonic for harmonic in reference.all_harmonics if harmonic.used]
    if len(used) < 2:  # a lone harmonic has nothing to disagree with
        return Slips(0.0, ())
    used.sort(key=lambda harmonic: harmonic.snr, reverse=True)
    ks = np.sort([harmonic.k for harmonic in used[:JUDGES]])
    harmonics, _ = harmonic_series(record, reference, ks, protect)
    band = harmonics.band
    points = round(SECONDS / band.step)

    # Turned by its amplitude, a harmonic that follows the reference is real and positive.
    amplitude = expected_amplitude(harmonics)
    series = harmonics.series * (amplitude.conj() / np.abs(amplitude))
    size = np.abs(series)
    own_power = ndimage.uniform_filter1d(size**2, points)
    out_of_phase = ndimage.uniform_filter1d(power(series - size), points)

    usual_power = usual_level(own_power) * harmonics.weight**2
    is_usual = (own_power > usual_power / USUAL) & (own_power < usual_power * USUAL)
    is_usual &= band.coverage > HAS_DATA
    noise = np.array([[_noise(row[usual])] for row, usual in zip(size, is_usual, strict=True)])
    can_tell = is_usual & (own_power > NOISE_PEAKS * noise)
    astray = can_tell & (out_of_phase > ASTRAY * own_power + NOISE_PEAKS * noise)

    # A moment counts only if at least half of the harmonics that can tell are astray.
    count = astray.sum(axis=0)
    count[2 * count < can_tell.sum(axis=0)] = 0
    edges = np.clip(np.append(band.times, np.inf), 0, record.span.duration).tolist()
    sure = merged(runs(count >= 2), across=points)
    return Slips(
        seconds=float(np.count_nonzero(count) * band.step),
        sure=tuple((edges[first], edges[last]) for first, last in sure),
    )


def _noise(sizes: np.ndarray) -> float:
    """The power of the noise in one point of a harmonic, from the scatter of its `sizes`.

    A slip leaves the size alone. Noise, a neighbour and a flickering coupling shake the size as
    much as the phase, so half of their power shows in it.
    """
    if not len(sizes):
        return np.inf
    deviation = np.median(np.abs(sizes - np.median(sizes))) / MEDIAN_DEVIATION
    return float(2 * deviation**2)
