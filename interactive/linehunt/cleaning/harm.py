"""The last check of a fit: a subtraction must not add power at any moment.

A window follows a line only as fast as its length allows. If the line drops out for a moment, the
window goes on subtracting it, and so writes it into the data. `groups` asks here where that
happens, and leaves the line in there.
"""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..core.baseband import HAS_DATA, power
from ..core.floor import odd
from ..core.reference import Spans
from ..core.runs import runs
from .fit import Fit

MOMENT = 0.4  # seconds over which the power before and after is compared
LOG_ODDS = 20.0  # that the line is absent; a line that is there gives them once in e²⁰ moments
RATIO = 2.0  # of the power after to the power before; a burst of noise raises both alike


def without_harm(fit: Fit, series: np.ndarray) -> Fit:
    """A fitted line, not subtracted wherever that adds power to its isolated `series`."""
    band = fit.band
    if fit.spared or fit.waveforms:  # a signal that beats with the line may cancel it for a while
        estimator = fit.estimator()
        series = estimator.without_known(series) + band.weight * estimator.sidebands(series)
    points = odd(round(MOMENT / band.step))
    both = power(np.array([series, series - band.weight * fit.amplitude]))
    before, after = ndimage.uniform_filter1d(both, points)
    noise = fit.level * band.size / band.span.duty  # the variance of one point
    sure = (points * (after - before) > LOG_ODDS * noise) & (after > RATIO * before)
    sure &= band.coverage > HAS_DATA
    if not sure.any():
        return fit

    # Each such moment reaches as far as the subtraction does more harm than good.
    harmful = [(a, b) for a, b in runs(after > before) if sure[a:b].any()]
    edges = band.times[0] + (np.array(harmful) - 0.5) * band.step
    left_in: Spans = tuple(map(tuple, edges.tolist()))
    fit = replace(fit, left_in=left_in)
    return replace(fit, amplitude=fit.amplitude * fit.on)
