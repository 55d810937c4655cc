"""Where the supply counts as unknown, because no harmonic has shown for too long.

The core's smoother bridges any silence. `seeds` and `harmonics` pass each reference through here,
so that no line is measured or removed along a phase that was only guessed.
"""

from dataclasses import replace

import numpy as np

from ...core.record import Record
from ...core.reference import Reference
from ...core.runs import outside, runs
from ...core.smoothing import SLOW_RATE

LONGEST_SILENCE = 10.0  # seconds over which a grid's phase stays good to a radian, unmeasured


def without_silences(record: Record, reference: Reference, shows: np.ndarray) -> Reference:
    """The reference, less the long silences in its `known_spans`.

    `shows` says at which points of the record's slow grid the supply was measured.
    """
    span = record.span
    times = np.append(span.slow(SLOW_RATE).times, np.inf)
    sample = np.clip(times * span.rate, 0, span.size).astype(int)
    silences = [(sample[first], sample[last]) for first, last in runs(~shows)]
    long = [(first, last) for first, last in silences if last - first > LONGEST_SILENCE * span.rate]
    gaps = outside(list(record.quality.segments), span.size)
    known = outside(long + gaps, span.size) or record.quality.segments
    seconds = tuple((float(first / span.rate), float(last / span.rate)) for first, last in known)
    return replace(reference, known_spans=seconds)
