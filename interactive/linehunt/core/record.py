"""A recording made ready for the method: its spells, its stretches, its spectrum and its floor."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..recording import Recording
from .baseband import TAPER, Span
from .floor import Floor
from .runs import Run
from .spectrum import Spectrum, slabs, transform

OVERLAP = 1 / 8  # of a stretch with the next, so that a brief line shows whole in one


@dataclass(frozen=True)
class Gap:
    """A span that was kept out of every fit, in seconds from the first sample.

    `reason` is "missing", "flat", "outside segments", "loud", "too short" or "glitch". Lines
    are subtracted through a glitch; all other gaps are returned as they came.
    """

    start: float
    end: float
    reason: str


@dataclass(frozen=True)
class DataQuality:
    """How a record divides, in samples.

    A line's phase can be followed within each of the `spells`, and not from one to the next.
    `masked` runs count for nothing, and each of the `noisy` ones halves the weight. `untouched`
    runs are returned as they came. `offset` and `unit` are the samples' usual value and spread.
    """

    segments: tuple[Run, ...]
    masked: tuple[Run, ...]
    noisy: tuple[Run, ...]
    untouched: tuple[Run, ...]
    gaps: tuple[Gap, ...]
    offset: float
    unit: float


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


@dataclass(frozen=True, eq=False)
class Record:
    """`spectrum` holds the amplitudes of the weighted samples, in the unit `quality.unit`.

    `stretches` are the paper's unit of report, in seconds. A line that follows the supply may
    jump in phase at the `breaks` between spells, and any line may at those that are `joins`.
    """

    recording: Recording
    quality: DataQuality
    span: Span
    spectrum: Spectrum
    floor: Floor
    stretches: tuple[tuple[float, float], ...]
    breaks: tuple[float, ...]
    joins: tuple[float, ...]

    def density(self, level: np.ndarray) -> np.ndarray:
        """The power in a bin as a one-sided spectral density, in the data's own unit."""
        scale = self.quality.unit**2 / (2 * self.span.bin_hz * self.span.duty)
        return np.asarray(level, float) * scale


def spectrum_of(samples: np.ndarray, span: Span, offset: float, unit: float) -> Spectrum:
    """The transform of some samples with a span's weights. An offset would leak at the tapers."""

    def read(first: int, last: int) -> np.ndarray:
        padded, first = np.zeros(last - first), first - span.lead
        start, end = np.clip([first, last - span.lead], 0, span.size)
        for part in slabs(end - start):
            a, b = start + part.start, start + part.stop
            data = np.subtract(
                fill_missing(samples[a:b]), offset, out=padded[a - first : b - first]
            )
            span.weigh(data, a / span.rate, 1 / span.rate)
            data /= unit
        return padded

    spectrum = transform(read, span.length)
    weight = fft.rfft(span.band(span.cells * round(TAPER / span.ramp)).weight)
    low = slice(0, min(len(weight), len(spectrum)))  # what is left of the offset shows in these
    spectrum[low] -= weight[low] * (spectrum[:1] / (weight[0] + 1e-30))
    return spectrum


def _divided(spell: Run, length: float) -> list[Run]:
    """Equal overlapping stretches that cover a spell, as near to `length` samples as may be."""
    first, last = spell
    overlap = OVERLAP * length
    count = max(round((last - first - overlap) / (length - overlap)), 1)
    hop = (last - first - overlap) / count
    return [(first + round(i * hop), last - round((count - 1 - i) * hop)) for i in range(count)]
