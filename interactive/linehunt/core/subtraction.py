"""The last step: the samples less their fitted lines, x(t) − Σ Re[α(t)·M(t)^q] (section V D).

The lines are added up in one spectrum and transformed to the sample rate together. That is done
for about two minutes of data at a time, so a long record need not be held in memory.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from ..recording import BLOCK, Recording
from .baseband import PAD, Baseband, Span
from .fitting import LineFit
from .ramps import gains
from .record import Record
from .spectrum import Spectrum, copied, slabs
from .window import pieces

CHUNK_SECONDS = 128 * BLOCK


class _ChunkGrid(NamedTuple):
    """The grid of one chunk, which is a part of the whole record's grid.

    `points` are the nearest points of the record's grid within the segment, and `overhang` counts
    the steps beyond them. `fade` takes a line smoothly to 0 within the chunk's padding.
    """

    band: Baseband
    points: np.ndarray
    overhang: np.ndarray
    fade: np.ndarray


def cleaned_recording(record: Record, fits: Iterable[LineFit]) -> Recording:
    """The whole recording without the fitted lines."""
    samples = np.empty(len(record.recording.samples), _output_type(record))
    done = 0
    for chunk in cleaned_chunks(record, fits):
        samples[done : done + len(chunk)] = chunk
        done += len(chunk)
    return record.recording.with_samples(samples)


def cleaned_chunks(record: Record, fits: Iterable[LineFit]) -> Iterator[np.ndarray]:
    """Consecutive chunks of the samples without the fitted lines. Gaps are as they came."""
    samples = record.recording.samples
    dtype = _output_type(record)
    fits = list(fits)

    def unchanged(first: int, last: int) -> Iterator[np.ndarray]:
        for part in slabs(last - first):
            yield np.array(samples[first + part.start : first + part.stop], dtype)

    done = 0
    for segment, (start, end) in enumerate(record.quality.segments if fits else ()):
        yield from unchanged(done, start)
        count = max(round((end - start) / (CHUNK_SECONDS * record.span.rate)), 1)
        for first, last in pairwise(np.linspace(start, end, count + 1).astype(int).tolist()):
            lines = _sum_of_lines(record, fits, segment, first, last)
            for on_ramp, gain in gains(record.quality.ramps, first, last):
                lines[on_ramp] *= gain
            for gap_start, gap_end in record.quality.untouched:
                if gap_start < last and gap_end > first:
                    lines[max(gap_start - first, 0) : gap_end - first] = 0
            yield np.subtract(samples[first:last], lines, out=lines).astype(dtype, copy=False)
        done = end
    yield from unchanged(done, len(samples))


def cleaned_spectrum(record: Record, fits: Iterable[LineFit]) -> Spectrum:
    """The spectrum that the cleaned samples have, with the record's weights.

    The lines are subtracted from the record's own spectrum, which spares a long transform.
    """
    spectrum = copied(record.spectrum)
    for fit in fits:
        band = record.span.band(fit.band.size)  # without the line's own noise weights
        model = fit.phase_model
        band.add_to(spectrum, model.centre, model.phase(band), -band.weight * fit.amplitude)
    return spectrum


def _output_type(record: Record) -> type[np.floating]:
    """Single precision stays single, and all else becomes double."""
    dtype = record.recording.samples.dtype
    return np.float32 if dtype.kind == "f" and dtype.itemsize == 4 else np.float64


def _sum_of_lines(
    record: Record, fits: list[LineFit], segment: int, first: int, last: int
) -> np.ndarray:
    """The sum of the lines from sample `first` to `last` of a segment, in the data's unit."""
    # The chunk starts on a cell of the record, so that their grids share their points.
    first_cell, skipped = divmod(first, record.span.cell)
    span = Span(last - first + skipped, record.span.rate)
    spectrum = np.zeros(span.length // 2 + 1, np.complex64)
    grids: dict[int, _ChunkGrid] = {}
    for fit in fits:
        if fit.band.size not in grids:
            own_points = pieces(fit.band, record.breaks)[segment]
            grids[fit.band.size] = _chunk_grid(fit.band, own_points, span, first_cell)
        band, points, overhang, fade = grids[fit.band.size]
        hz = fit.phase_model.centre
        # Beyond its segment, a line runs straight on.
        phase = fit.phase_model.phase(fit.band, points) + overhang * (2 * np.pi * hz * band.step)
        band.add_to(spectrum, hz, phase, fit.amplitude[points] * fade)
    lines = fft.irfft(spectrum, norm="forward")[span.lead + skipped : span.lead + span.size]
    # The inverse transform counts each bin twice, once for its negative frequency.
    return np.multiply(lines, record.quality.unit / 2, dtype=float)


def _chunk_grid(whole: Baseband, segment: slice, span: Span, first_cell: int) -> _ChunkGrid:
    """The part of the grid `whole` that lies in a chunk's `span`."""
    points_in_cell = whole.size // whole.span.cells
    band = span.band(points_in_cell * span.cells)
    wanted = points_in_cell * first_cell + np.arange(band.size)
    points = np.clip(wanted, segment.start, segment.stop - 1)
    seconds_outside = np.maximum(-band.times, band.times - span.duration)
    # A Gaussian edge, 4.5 standard deviations from either end of the padding.
    fade = special.ndtr(4.5 - 9 * seconds_outside / PAD, dtype="f4")
    return _ChunkGrid(band, points, wanted - points, fade)
