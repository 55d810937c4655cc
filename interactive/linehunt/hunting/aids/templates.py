"""A user's waveform, made ready to be fitted beside the lines of a record."""

import numpy as np
from scipy import ndimage

from ...core.baseband import EDGE, Span, power
from ...core.fitting import PEDESTAL_HZ
from ...core.known import Waveform
from ...core.phase import PhaseModel
from ...core.record import Record, spectrum_of
from ...core.spectrum import Spectrum, slabs
from ...recording import Recording
from .modulators import SIDEBAND_HZ

OUTSIDE = 1e-4  # of a waveform's power, which lies beyond its band on each side
WIDEST_LINE_HZ = 16.0  # a waveform with a wider band is a chirp or a burst, and no line
KNOTS = 2048  # at most, of a waveform's frequency against time


def prepare_template(template: Recording, record: Record) -> Waveform:
    """Transform a waveform as the record was, and find its band and its frequency against time."""
    span = record.span
    peak = float(np.abs(template.samples).max())
    # A gate scales the signal as it does the data, and the record has that gain divided out.
    spectrum = spectrum_of(template.samples, span, offset=0.0, unit=peak)
    low, high = _occupied_band(spectrum, span)
    if high - low > WIDEST_LINE_HZ:
        return Waveform(spectrum, (low, high), None)
    return Waveform(spectrum, (low, high), _frequency_track(spectrum, span, low, high))


def templates_near(record: Record, line: PhaseModel) -> tuple[Waveform, ...]:
    """The record's templates that a fit of this line could touch."""
    reach = SIDEBAND_HZ if record.modulators else PEDESTAL_HZ
    low, high = line.band[0] - reach, line.band[1] + reach
    return tuple(x for x in record.templates.values() if x.band[0] < high and x.band[1] > low)


def _occupied_band(spectrum: Spectrum, span: Span) -> tuple[float, float]:
    parts = list(slabs(len(spectrum)))
    totals = np.cumsum([power(spectrum[part]).sum(dtype=float) for part in parts])
    edges = []
    for share in (OUTSIDE, 1 - OUTSIDE):
        i = int(totals.searchsorted(share * totals[-1]))
        held = np.cumsum(power(spectrum[parts[i]]), dtype=float)
        held += totals[i] - held[-1]
        edges.append((parts[i].start + int(held.searchsorted(share * totals[-1]))) * span.bin_hz)
    return edges[0], edges[1]


def _frequency_track(spectrum: Spectrum, span: Span, low: float, high: float) -> PhaseModel | None:
    """The waveform's frequency from the turning of its phase, wherever it is on."""
    centre = (low + high) / 2
    band = span.wide((high - low) / (1 - 2 * EDGE))
    series = band.demodulate(spectrum, centre, band.tone(centre))
    steps = series[1:] * series[:-1].conj()
    pooled = max(round(1 / band.step), band.size // KNOTS)
    steps = ndimage.uniform_filter1d(steps, pooled)[::pooled]
    times = (band.times[:-1] + band.step / 2)[::pooled]
    on = np.abs(steps) > np.abs(steps).max() / 100
    if on.sum() < 2:
        return None
    own = np.angle(steps[on]).astype(float) / (2 * np.pi * band.step)
    return PhaseModel(hz=centre, times=times[on], own=own)
