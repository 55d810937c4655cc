"""A recording made ready for the method: weighted, transformed, and with its noise floor.

Every later step reads this `Record`, and not the samples. Which samples count is handed in as
a `DataQuality`: as the recording states it, or as `hunting.usable` has judged it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy import fft

from ..recording import BLOCK, Recording
from .baseband import TAPER, Dip, Span
from .floor import Floor, median_floor
from .known import Modulator, Waveform
from .ramps import Ramp, gains
from .runs import Run, merged, outside, runs
from .spectrum import Spectrum, slabs, transform

STRETCH = 128  # blocks that the paper works on at once
OVERLAP = 1 / 8  # of a stretch with the next, so that a brief line shows whole in one


@dataclass(frozen=True)
class Gap:
    """A span of time whose samples were not used. Up to 2 ms are interpolated for the fit.

    Attributes
    ----------
    start, end : float
        Seconds from the first sample.
    reason : str
        "missing", "flat", "outside segments", "faded out", "loud" or "too short": such a gap is
        returned as it came. Or "glitch" or "tapered": lines are subtracted through these.
    """

    start: float
    end: float
    reason: str


@dataclass(frozen=True)
class DataQuality:
    """Which samples of a recording count, and how much.

    Attributes
    ----------
    segments : tuple of runs
        A line's phase can be followed within each of these, and not from one to the next.
    masked : tuple of runs
        These count for nothing in a fit.
    noisy : tuple of runs
        Each of these halves the weight. They may lie within one another.
    untouched : tuple of runs
        Nothing is subtracted from these.
    gaps : tuple of Gap
        What was left out and why, for the user.
    offset, unit : float
        The samples' usual value and their usual spread. The method works on
        (samples − offset) / unit, so that a strain of 1e-21 fits into single precision.
    ramps : tuple of Ramp
        Where the data were faded in or out. Wherever their gain is near 0 must be masked.
    """

    segments: tuple[Run, ...]
    masked: tuple[Run, ...]
    noisy: tuple[Run, ...]
    untouched: tuple[Run, ...]
    gaps: tuple[Gap, ...]
    offset: float
    unit: float
    ramps: tuple[Ramp, ...] = ()


@dataclass(frozen=True, eq=False)
class Record:
    """A recording with its spectrum.

    Attributes
    ----------
    span : Span
        The transform's timing, and the weight of each moment.
    spectrum : array of complex
        The amplitude in each bin of the weighted samples, in the unit `quality.unit`.
    floor : Floor
        The power of the noise in a bin: the paper's S.
    stretches : tuple of (start, end)
        The paper's fragments of about 128 blocks, in seconds. Results are reported for each.
    breaks : tuple of float
        The times between segments. A line that follows the supply may jump in phase there,
        since the supply's cycles were not counted through the gap.
    joins : tuple of float
        Those breaks at which two segments touch. Any line may jump there, a steady tone too.
    modulators, templates : mapping
        The user's slow channels and known waveforms, by name. These are the templates of a
        search for signals, and not the paper's templates M(t)^q.
    """

    recording: Recording
    quality: DataQuality
    span: Span
    spectrum: Spectrum
    floor: Floor
    stretches: tuple[tuple[float, float], ...]
    breaks: tuple[float, ...]
    joins: tuple[float, ...]
    modulators: Mapping[str, Modulator] = field(default_factory=dict)
    templates: Mapping[str, Waveform] = field(default_factory=dict)

    def density(self, level: np.ndarray) -> np.ndarray:
        """The power in a bin as a one-sided spectral density, in the data's own unit."""
        scale = self.quality.unit**2 / (2 * self.span.bin_hz * self.span.duty)
        return np.asarray(level, float) * scale


def make_record(recording: Recording, quality: DataQuality, stretch: int = STRETCH) -> Record:
    """Weigh a recording and transform it. `stretch` is the length of a stretch in blocks."""
    rate = recording.sample_rate
    size = len(recording.samples)
    between = [(end, start) for (_, end), (start, _) in pairwise(quality.segments)]
    joins = [(end, start) for end, start in between if end == start]

    dips = [Dip(first / rate, last / rate, 0.0) for first, last in (*quality.masked, *joins)]
    dips += [Dip(first / rate, last / rate, 0.5) for first, last in quality.noisy]
    # Short segments get shorter tapers, or little of them would count.
    usual_seconds = np.median([last - first for first, last in quality.segments] or [size]) / rate
    span = Span(size, rate, dips, ramp=min(TAPER, float(usual_seconds) / 8))

    stretches = []
    for segment in quality.segments:
        stretches += _divide_into_stretches(segment, stretch * BLOCK * rate)
    spectrum = spectrum_of(recording.samples, span, quality.offset, quality.unit, quality.ramps)
    return Record(
        recording=recording,
        quality=quality,
        span=span,
        spectrum=spectrum,
        floor=median_floor(spectrum, span),
        stretches=tuple((first / rate, last / rate) for first, last in stretches),
        breaks=tuple((end + start) / (2 * rate) for end, start in between),
        joins=tuple(end / rate for end, _ in joins),
    )


def stated_quality(recording: Recording) -> DataQuality:
    """Take a recording at its word: every finite sample inside its segments counts alike."""
    samples = recording.samples[:]
    size = len(samples)
    valid = [(0, size)]
    if recording.segments is not None:
        valid = [
            (recording.index(start), recording.index(end)) for start, end in recording.segments
        ]
    unusable = merged(runs(~np.isfinite(samples)) + outside(valid, size))
    # Two segments that touch are still two.
    unusable_or_join = unusable + [(first, first) for first, _ in valid]
    edges = [(0, 0), *sorted(unusable_or_join), (size, size)]
    segments = []
    reached = 0
    for first, last in edges:
        if first - reached >= 2 * TAPER * recording.sample_rate:  # less is all taper
            segments.append((reached, first))
        reached = max(reached, last)
    masked = tuple(outside(segments, size))
    offset, unit = offset_and_unit(samples[:: size // 1001 + 1])
    return DataQuality(tuple(segments), masked, (), masked, (), offset, unit)


def offset_and_unit(some_samples: np.ndarray) -> tuple[float, float]:
    """The median of the finite samples, and their median distance from it."""
    finite = some_samples[np.isfinite(some_samples)].astype(float)
    offset = float(np.median(finite)) if len(finite) else 0.0
    spread = np.abs(finite - offset)
    if not spread.any():
        return offset, 1.0
    return offset, float(np.median(spread[spread > 0]))


def fill_missing(samples: np.ndarray) -> np.ndarray:
    """The samples in float64, with a straight line drawn across every NaN and infinity."""
    if np.isfinite(samples).all():
        return np.asarray(samples, float)
    samples = np.array(samples, float)
    bad = ~np.isfinite(samples)
    if bad.all():
        samples[:] = 0
    else:
        samples[bad] = np.interp(np.flatnonzero(bad), np.flatnonzero(~bad), samples[~bad])
    return samples


def spectrum_of(
    samples: np.ndarray, span: Span, offset: float, unit: float, ramps: tuple[Ramp, ...] = ()
) -> Spectrum:
    """The spectrum of (samples / gain − offset) / unit, with a span's weights and padding."""

    def read(first: int, last: int) -> np.ndarray:
        """A part of the padded series. Its points are counted from the start of the padding."""
        padded = np.zeros(last - first)
        shift = first - span.lead
        start, end = np.clip([shift, last - span.lead], 0, span.size)
        for part in slabs(end - start):
            low, high = start + part.start, start + part.stop
            data = padded[low - shift : high - shift]
            filled = fill_missing(samples[low:high])
            np.subtract(filled, offset, out=data)
            for on_ramp, gain in gains(ramps, low, high):
                data[on_ramp] = filled[on_ramp] / np.maximum(gain, 1e-9) - offset
            span.weigh(data, low / span.rate, 1 / span.rate)
            data /= unit
        return padded

    spectrum = transform(read, span.length)
    # What is left of the offset has the shape of the weight, and would leak into the low bins.
    # It is taken on a grid of some twenty points a taper, or its aliases would leave a ripple.
    weight = fft.rfft(span.band(4 * span.cells * round(TAPER / span.ramp)).weight)
    low_bins = slice(0, min(len(weight), len(spectrum)))
    spectrum[low_bins] -= weight[low_bins] * (spectrum[:1] / (weight[0] + 1e-30))
    return spectrum


def _divide_into_stretches(segment: Run, length: float) -> list[Run]:
    """Equal overlapping stretches that cover a segment, as near to `length` samples as may be."""
    first, last = segment
    overlap = OVERLAP * length
    count = max(round((last - first - overlap) / (length - overlap)), 1)
    hop = (last - first - overlap) / count
    return [(first + round(i * hop), last - round((count - 1 - i) * hop)) for i in range(count)]
