"""A grid's phase cannot jump. Where it does, epochs were joined or samples were lost."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..record.baseband import power
from ..record.record import Record
from ..supply.reference import Reference
from .census import Census
from .line import Line

SIDES = (0.25, 0.75)  # seconds compared before and after a moment: a jump is sudden, and it lasts
WANDER = 21  # half seconds, whose median frequency is the grid's own and not that of a jump
SUDDEN = 5.0  # times the scatter on both sides, in power; a steady turning gives about 1
LEAST = 0.2  # radians; a load that switches may turn a harmonic by less
FLAT_HZ = 0.15  # the reference takes a second over a jump, and that misfit is flat so far out


def with_jumps(reference: Reference, record: Record) -> Reference:
    """The reference, with the times at which the loudest harmonic turns but keeps its size."""
    k = max(reference.voices, key=lambda harmonic: harmonic.snr * harmonic.used).k
    band, (times, hz) = record.span.wide(k * np.ptp(reference.range)), reference.sampled
    hz = k * np.interp(band.times, times, ndimage.median_filter(hz, WANDER))
    series = band.cut(record.spectrum, k * reference.mains, 2 * np.pi * band.step * np.cumsum(hz))

    def sides(values: np.ndarray, seconds: float) -> np.ndarray:
        """The means before and after each point."""
        n = round(seconds / band.step) | 1
        means = ndimage.uniform_filter1d(values, n)
        return np.array([np.roll(means, lag) for lag in (n // 2 + 1, -(n // 2) - 1)])

    near, (before, after) = (sides(series, seconds) for seconds in SIDES)
    scatter = sides(power(series), SIDES[1]).sum(axis=0) - power(before) - power(after)
    scatter = np.maximum(scatter, (np.abs(after) - np.abs(before)) ** 2).clip(np.median(scatter))
    step = np.minimum(power(near[1] - near[0]), power(after - before))
    turned = step > np.maximum(SUDDEN * scatter, LEAST**2 * power(after))
    reach = 2 * round(SIDES[1] / band.step) + 1
    turned &= step == ndimage.maximum_filter1d(step, reach)
    times = band.times[turned & (ndimage.minimum_filter1d(band.noise, reach) > 0.99)]
    return replace(reference, jumps=tuple(times.tolist())) if len(times) else reference


def splash(
    found: Census, lines: Iterable[Line], hz: np.ndarray | float, width: float = 0.0
) -> np.ndarray | float:
    """The most power that the harmonics' jumps may put within `width` about some frequencies.

    The skirts of one jump fall as 1/Δν. Jumps at even intervals add up to ripples and teeth.
    """
    if not found.reference or not (count := len(found.reference.jumps)):
        return 0.0
    seconds, one = found.record.span.duration, 0.0
    for line in (line for line in lines if line.kind == "harmonic"):
        apart = np.maximum(np.abs(hz - line.frequency) - (width + line.course.sweep) / 2, FLAT_HZ)
        one += line.total_snr**2 * found.floor(line.frequency) / (2 * np.pi * apart * seconds) ** 2
    return one / found.floor(hz) * count * (count + 2 * (found.bar.odds + width * seconds))
