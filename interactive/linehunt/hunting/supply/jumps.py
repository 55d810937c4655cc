"""The moments at which the supply's phase jumps, as where epochs were joined or samples lost.

A smooth reference cannot follow a jump, so each harmonic keeps wide skirts. The hunt must not take
those for lines, and tells the user to give the unbroken parts as segments.
"""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ...core.baseband import RATE, power
from ...core.record import Record
from ...core.reference import Reference
from ..steps import SIDE, find_steps, is_large
from .scoring import stretch_seconds

OFTEN = 30.0  # seconds between jumps, below which shorter sides are tried too
MEDIAN_POINTS = 21  # half seconds, whose median frequency is the grid's own and not that of a jump
SUDDEN = 5.0  # times the scatter on both sides, for a jump that no likelihood confirms
MOSTLY_TURNS = 5.0  # times the power of the change in size, which the whole change must have
CONFIRMING = 2  # further harmonics that are asked; a jump may turn one by a whole cycle, unseen
CONFIRMING_SNR = 15.0  # in one second; a harmonic so loud shows a jump of half a radian


def with_jumps(reference: Reference, record: Record) -> Reference:
    """The reference, with the times at which the loudest harmonic turns but keeps its size.

    A jump in time turns every harmonic. So if the next two are loud enough to show the jumps and
    show none at all, the loudest was only beating with a neighbour. One jump confirms the rest.
    """
    used = [each for each in reference.all_harmonics if each.used]
    by_snr = sorted(used, key=lambda each: each.snr, reverse=True) or reference.all_harmonics
    k = by_snr[0].k
    jumps = _jumps_of_harmonic(record, reference, k, SIDE)
    if not jumps:
        return reference
    side = SIDE
    if len(jumps) * OFTEN > record.span.duration:  # most may hide in the sides of others
        closer = _jumps_of_harmonic(record, reference, k, SIDE / 2)
        if len(closer) > len(jumps):
            jumps, side = closer, SIDE / 2

    least_snr = CONFIRMING_SNR * np.sqrt(stretch_seconds(reference))
    asked = [each.k for each in by_snr[1 : CONFIRMING + 1] if each.used and each.snr > least_snr]
    if len(asked) == CONFIRMING:
        seen = [time for j in asked for time in _jumps_of_harmonic(record, reference, j, side)]
        if not np.any(np.abs(np.subtract.outer(jumps, seen)) < side):
            return reference
    return replace(reference, jumps=jumps)


def _jumps_of_harmonic(
    record: Record, reference: Reference, k: int, side: float
) -> tuple[float, ...]:
    """The times at which harmonic k turns at once, comparing `side` seconds before and after."""
    sweep = k * np.ptp(reference.range)
    if side < SIDE:
        sweep += 2 * RATE  # a wider band has more points a second, which short sides need
    band = record.span.wide(sweep)
    # The reference has followed each jump as best it could, so it is not used as it stands.
    times, hz = reference.frequency_samples
    hz = k * ndimage.median_filter(hz, MEDIAN_POINTS)
    phase = 2 * np.pi * band.step * np.cumsum(np.interp(band.times, times, hz))
    series = band.demodulate(record.spectrum, k * reference.mains, phase)

    steps = find_steps(band, series, record.breaks, side, calm=0.5)
    change = steps.after - steps.before
    change_of_size = np.abs(steps.after) - np.abs(steps.before)
    mostly_turns = power(change) > MOSTLY_TURNS * change_of_size**2
    is_jump = mostly_turns & (steps.sudden > SUDDEN) & is_large(change, series)
    return tuple(steps.times[is_jump].tolist())
