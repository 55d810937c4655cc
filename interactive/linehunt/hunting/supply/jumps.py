"""The moments at which the supply's phase jumps."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ...core.baseband import RATE, Baseband, power
from ...core.record import Record
from ...core.reference import Reference
from ..steps import SIDE, find_steps, is_large

OFTEN = 30.0  # seconds between jumps, below which shorter sides are tried too
WANDER = 21  # half seconds, whose median frequency is the grid's own and not that of a jump
SUDDEN = 5.0  # times the scatter on both sides, for a jump that no likelihood confirms


def with_jumps(reference: Reference, record: Record) -> Reference:
    """The reference, with the times at which the loudest harmonic turns but keeps its size."""
    k = max(reference.all_harmonics, key=lambda harmonic: harmonic.snr * harmonic.used).k
    (times, hz), sweep = reference.frequency_samples, k * np.ptp(reference.range)
    hz = k * ndimage.median_filter(hz, WANDER)

    def found(band: Baseband, side: float) -> tuple[float, ...]:
        phase = 2 * np.pi * band.step * np.cumsum(np.interp(band.times, times, hz))
        series = band.demodulate(record.spectrum, k * reference.mains, phase)
        at, before, after, sudden, _ = find_steps(band, series, record.breaks, side, calm=0.5)
        turns = power(after - before) > SUDDEN * (np.abs(after) - np.abs(before)) ** 2
        return tuple(at[turns & (sudden > SUDDEN) & is_large(after - before, series)].tolist())

    jumps = found(record.span.wide(sweep), SIDE)
    if len(jumps) * OFTEN > record.span.duration:  # most may hide in the sides of others
        jumps = max(jumps, found(record.span.wide(sweep + 2 * RATE), SIDE / 2), key=len)
    return replace(reference, jumps=jumps) if jumps else reference
