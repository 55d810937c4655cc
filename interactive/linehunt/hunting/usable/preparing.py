"""A recording made ready for a hunt."""

from itertools import pairwise

import numpy as np

from ...core.baseband import TAPER, Span
from ...core.record import Record, _divided, spectrum_of
from ...recording import BLOCK, Recording
from ..floor import noise_floor
from .gaps import assess


def prepare_record(
    recording: Recording, segments: tuple[tuple[float, float], ...] | None, stretch: int
) -> Record:
    """Weigh a recording and transform it. `stretch` is in blocks."""
    quality, rate = assess(recording, segments), recording.sample_rate
    between = [(end, start) for (_, end), (start, _) in pairwise(quality.segments)]
    joins = [(end, start) for end, start in between if end == start]
    dips = [(a / rate, b / rate, 0.0) for a, b in (*quality.masked, *joins)]
    dips += [(a / rate, b / rate, 0.5) for a, b in quality.noisy]
    usual = np.median([b - a for a, b in quality.segments] or [len(recording.samples)]) / rate
    span = Span(len(recording.samples), rate, dips, min(TAPER, float(usual) / 8))
    spectrum = spectrum_of(recording.samples, span, quality.offset, quality.unit)
    stretches = [
        run for spell in quality.segments for run in _divided(spell, stretch * BLOCK * rate)
    ]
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
