"""A recording made ready for the method: its spells, its stretches, its spectrum and its floor."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft

from .baseband import TAPER, Span
from .floor import Floor, noise_floor
from .gaps import Quality, assess, filled
from .recording import BLOCK, Recording
from .runs import Run
from .spectrum import Spectrum, slabs, transformed

OVERLAP = 1 / 8  # of a stretch with the next, so that a brief line shows whole in one


@dataclass(frozen=True, eq=False)
class Record:
    """`spectrum` holds the amplitudes of the weighted samples, in the unit `quality.unit`.

    `stretches` are the paper's unit of report, in seconds. A line that follows the supply may
    jump in phase at the `breaks` between spells, and any line may at those that are `joins`.
    """

    recording: Recording
    quality: Quality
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


def prepared(
    recording: Recording, segments: tuple[tuple[float, float], ...] | None, stretch: int
) -> Record:
    """Weigh a recording and transform it. `stretch` is in blocks."""
    quality, rate = assess(recording, segments), recording.sample_rate
    between = [(end, start) for (_, end), (start, _) in pairwise(quality.spells)]
    joins = [(end, start) for end, start in between if end == start]
    dips = [(a / rate, b / rate, 0.0) for a, b in (*quality.masked, *joins)]
    dips += [(a / rate, b / rate, 0.5) for a, b in quality.noisy]
    usual = np.median([b - a for a, b in quality.spells] or [len(recording.samples)]) / rate
    span = Span(len(recording.samples), rate, dips, min(TAPER, float(usual) / 8))
    spectrum = spectrum_of(recording.samples, span, quality.offset, quality.unit)
    stretches = [run for spell in quality.spells for run in _divided(spell, stretch * BLOCK * rate)]
    return Record(
        recording,
        quality,
        span,
        spectrum,
        noise_floor(spectrum, span),
        tuple((a / rate, b / rate) for a, b in stretches),
        tuple((a + b) / (2 * rate) for a, b in between),
        tuple(a / rate for a, _ in joins),
    )


def spectrum_of(samples: np.ndarray, span: Span, offset: float, unit: float) -> Spectrum:
    """The transform of some samples with a span's weights. An offset would leak at the tapers."""

    def read(first: int, last: int) -> np.ndarray:
        padded, first = np.zeros(last - first), first - span.lead
        start, end = np.clip([first, last - span.lead], 0, span.size)
        for part in slabs(end - start):
            a, b = start + part.start, start + part.stop
            data = np.subtract(filled(samples[a:b]), offset, out=padded[a - first : b - first])
            span.weigh(data, a / span.rate, 1 / span.rate)
            data /= unit
        return padded

    spectrum = transformed(read, span.length)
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
