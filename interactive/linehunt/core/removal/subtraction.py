"""The data less their lines, with the estimates of overlapping stretches blended."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..hunt.survey import Survey
from ..record.gaps import CHUNK
from .removal import Removal


def cleaned_chunks(
    survey: Survey, removals: Sequence[Removal | None], dtype: type
) -> Iterator[np.ndarray]:
    """Consecutive pieces of the cleaned record."""
    samples, done = survey.recording.samples, 0

    def untouched(last: int) -> Iterator[np.ndarray]:
        for first in range(done, last, CHUNK):
            yield np.array(samples[first : min(first + CHUNK, last)], dtype)

    for first, lines in _interference(survey, removals):
        yield from untouched(first)
        done = first + len(lines)
        for a, b in survey.quality.untouched:
            if a < done and b > first:
                lines[max(a - first, 0) : b - first] = 0
        yield np.subtract(samples[first:done], lines, out=lines).astype(dtype, copy=False)
    yield from untouched(len(samples))


def _interference(
    survey: Survey, removals: Sequence[Removal | None]
) -> Iterator[tuple[int, np.ndarray]]:
    """The first sample and the estimated interference of each stretch, less its shared end."""
    stretches, shared = survey.stretches, np.empty(0)
    for i, (stretch, removal) in enumerate(zip(stretches, removals, strict=True)):
        lines = removal.interference() if removal else np.zeros(stretch.span.size)
        rise = np.sin(np.linspace(0, np.pi / 2, len(shared))) ** 2
        lines[: len(shared)] = shared + rise * (lines[: len(shared)] - shared)
        own = stretches[i + 1].first - stretch.first if i + 1 < len(stretches) else len(lines)
        shared = lines[own:]
        yield stretch.first, lines[:own]
