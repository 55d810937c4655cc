"""A user's waveform, placed sample by sample beside a recording. It may be injected or spared."""

from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..recording import Recording
from . import as_recording


def placed(signal: Any, recording: Recording) -> np.ndarray:
    """A signal's samples beside a recording's. A series of another length goes by its start."""
    signal = as_recording(signal, recording.sample_rate).on_time_scale(recording.time_scale)
    samples = np.array(signal.samples[:], float)
    size = len(recording.samples)
    if len(samples) != size:
        first = round((signal.start - recording.start) * recording.sample_rate)
        if not (signal.start and -len(samples) < first < size):
            raise LinehuntError(
                f"the signal has {len(samples)} samples and the recording {size}; make them "
                f"equal, or give the signal a start between {recording.start:.15g} and "
                f"{recording.start + recording.duration:.15g}, as in lh.Recording(x, rate, start)"
            )
        inside = samples[max(-first, 0) : size - first]
        before = max(first, 0)
        samples = np.pad(inside, (before, size - before - len(inside)))
    if not np.isfinite(samples).all() or not samples.any():
        raise LinehuntError("the signal must be finite and not all zero")
    return samples
