"""The data less their lines, a piece at a time."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from scipy import fft, special

from ..cleaning.fit import Fit
from ..hunting.usable.gaps import CHUNK
from ..recording import BLOCK
from .baseband import PAD, Span
from .record import Record
from .window import pieces

PIECE = 128 * BLOCK  # seconds made at a time


def cleaned_chunks(record: Record, fits: Iterable[Fit]) -> Iterator[np.ndarray]:
    """Consecutive pieces of the cleaned samples. Single precision stays single."""
    samples, fits, done = record.recording.samples, list(fits), 0
    dtype = np.float32 if samples.dtype.kind == "f" and samples.dtype.itemsize == 4 else np.float64

    def untouched(last: int) -> Iterator[np.ndarray]:
        for first in range(done, last, CHUNK):
            yield np.array(samples[first : min(first + CHUNK, last)], dtype)

    for spell, (start, end) in enumerate(record.quality.segments if fits else ()):
        count = max(round((end - start) / (PIECE * record.span.rate)), 1)
        for first, last in pairwise(np.linspace(start, end, count + 1).astype(int).tolist()):
            yield from untouched(first)
            lines, done = _lines(record, fits, spell, first, last), last
            for a, b in record.quality.untouched:
                if a < last and b > first:
                    lines[max(a - first, 0) : b - first] = 0
            yield np.subtract(samples[first:last], lines, out=lines).astype(dtype, copy=False)
    yield from untouched(len(samples))


def _lines(record: Record, fits: list[Fit], spell: int, first: int, last: int) -> np.ndarray:
    """The sum of the lines from sample `first` to `last`, in the data's unit."""
    whole = record.span
    cell, skipped = divmod(first, whole.cell)
    span = Span(last - first + skipped, whole.rate)
    spectrum, grids = np.zeros(span.length // 2 + 1, np.complex64), {}
    for fit in fits:
        if (size := fit.band.size) not in grids:
            # The piece's grid is part of the record's. Beyond the spell a line runs straight on.
            band = span.band(size // whole.cells * span.cells)
            own = pieces(fit.band, record.breaks)[spell]
            places = size // whole.cells * cell + np.arange(band.size)
            at = np.clip(places, own.start, own.stop - 1)
            beyond = np.maximum(-band.times, band.times - span.duration)
            grids[size] = band, at, places - at, special.ndtr(4.5 - 9 * beyond / PAD, dtype="f4")
        band, at, outside, fade = grids[size]
        phase_model = fit.line.phase_model
        phase = phase_model.phase(fit.band, at) + outside * (
            2 * np.pi * phase_model.centre * band.step
        )
        band.add_to(spectrum, phase_model.centre, phase, fit.amplitude[at] * fade)
    lines = fft.irfft(spectrum, norm="forward")[span.lead + skipped : span.lead + span.size]
    return np.multiply(lines, record.quality.unit / 2, dtype=float)
