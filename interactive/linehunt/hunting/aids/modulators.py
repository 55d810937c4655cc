"""Slow channels at any rate, aligned with a record by the clock and put on its grid."""

import math
from collections.abc import Mapping

import numpy as np
from scipy import ndimage, signal

from ...core.baseband import EDGE, TAPER, Baseband, Span
from ...core.known import Modulator
from ...core.record import Record, fill_missing
from ...errors import LinehuntError
from ...recording import Recording
from ...wording import Parameter

SIDEBAND_HZ = 8.0  # how far sidebands are followed: all that a LIGO channel at 16 Hz can hold
OVERSAMPLING = 4  # of the grid, at which a spline between a channel's samples is as good as exact
MARGIN = 2.0  # seconds of a channel that are read beyond the record's ends, for its delays


def sideband_grid(span: Span, sweep: float = 0.0) -> Baseband:
    """A grid with room for a line that sweeps so many hertz, and for its sidebands."""
    hz = (sweep + 2 * SIDEBAND_HZ) / (1 - 2 * EDGE)
    return span.band(span.cells * math.ceil(hz / (span.cells * span.bin_hz)))


def prepare_modulators(channels: Mapping[str, Recording], record: Record) -> dict[str, Modulator]:
    """Each channel on the record's grid. At least one must share some time with the record."""
    modulators = {name: _on_grid(channel, record) for name, channel in channels.items()}
    band = sideband_grid(record.span)
    usable = band.coverage.sum() * band.step
    if modulators and all(each.missing > usable - TAPER for each in modulators.values()):
        data = record.recording
        name, channel = next(iter(channels.items()))
        raise LinehuntError(
            "no channel of ",
            Parameter("modulators"),
            f" has data while the recording does: {name} runs from {channel.start:.15g} to "
            f"{channel.start + channel.duration:.15g} s, and the recording from {data.start:.15g} "
            f"to {data.start + data.duration:.15g} s; check their start times",
        )
    return modulators


def _on_grid(channel: Recording, record: Record) -> Modulator:
    data = record.recording
    band = sideband_grid(record.span)
    first = channel.index(data.start - MARGIN)
    last = channel.index(data.start + data.duration + MARGIN)
    samples = np.array(channel.samples[first:last], float)
    valid = np.isfinite(samples) & _in_segments(channel, first, last)
    lag = (channel.start - data.start) + first / channel.sample_rate

    # A channel of n samples covers n steps, so its last sample holds until the end of its step.
    sample = np.floor((band.times - lag) * channel.sample_rate).astype(int)
    covered = (sample >= 0) & (sample < len(samples))
    covered[covered] = valid[sample[covered]]
    missing = float(np.sum(band.coverage[~covered]) * band.step)
    if not covered.any() or np.ptp(samples[valid]) == 0:
        return Modulator(band, np.zeros(band.size, np.float32), missing)

    samples = fill_missing(np.where(valid, samples, np.nan))
    samples = (samples - samples[valid].mean()) / samples[valid].std()
    values = _resampled(samples, channel.sample_rate, lag, band)
    # The channel fades out beyond its data, since a sharp end would spread over the whole band.
    seconds_outside = ndimage.distance_transform_edt(~covered) * band.step
    values *= np.cos(np.pi / 2 * np.minimum(seconds_outside / TAPER, 1)) ** 2
    return Modulator(band, values.astype(np.float32), missing)


def _in_segments(channel: Recording, first: int, last: int) -> np.ndarray:
    """Which of a channel's samples from `first` to `last` lie in its valid segments."""
    if channel.segments is None:
        return np.ones(last - first, bool)
    inside = np.zeros(last - first, bool)
    for start, end in channel.segments:
        inside[max(channel.index(start) - first, 0) : max(channel.index(end) - first, 0)] = True
    return inside


def _resampled(samples: np.ndarray, rate: float, lag: float, band: Baseband) -> np.ndarray:
    """Samples that begin `lag` seconds into a record, on a grid, less what it cannot hold."""
    fine = band.span.band(OVERSAMPLING * band.size)
    up = max(math.ceil(min(1 / fine.step / rate, 2 * OVERSAMPLING)), 1)
    down = max(math.floor(rate * fine.step), 1)
    samples = signal.resample_poly(samples, up, down, window=("kaiser", 8), padtype="edge")
    places = (fine.times - lag) * (rate * up / down)
    values = ndimage.map_coordinates(samples, [places], order=3, mode="nearest")
    return fine.downsample(values, band).real
