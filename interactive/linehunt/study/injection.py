"""Injected signals, and how much of them a cleaning lets through."""

from typing import Any

import numpy as np

from ..api.cleaning import clean
from ..api.result import Result
from ..errors import LinehuntError, number
from ..inputs import as_recording


def tone(
    recording: Any, hz: float, amplitude: float, drift: float = 0.0, phase: float = 0.0
) -> np.ndarray:
    """A sinusoid as long as `recording`, starting at `hz` and moving by `drift` hertz a second."""
    recording = as_recording(recording)
    if number("hz", hz, above=0) >= recording.sample_rate / 2:
        raise LinehuntError(f"{hz:g} Hz lies beyond Nyquist, {recording.sample_rate / 2:g} Hz")
    t = recording.times
    angle = 2 * np.pi * (hz + number("drift", drift) * t / 2) * t + number("phase", phase)
    return number("amplitude", amplitude) * np.cos(angle)


def recovered(result: Result, signal: Any) -> float:
    """The share of an injected signal's amplitude that survives a cleaning.

    The recording is cleaned afresh with `signal` added, under the same settings, and the change
    in the output is projected on the signal. So a loud signal may change the verdicts, as it
    would in earnest.
    """
    recording = result.recording
    signal = as_recording(signal, recording.sample_rate).samples.astype(float)
    if len(signal) != len(recording.samples):
        raise LinehuntError(
            f"the signal has {len(signal)} samples and the recording {len(recording.samples)}"
        )
    if not np.isfinite(signal).all() or not signal.any():
        raise LinehuntError("the signal to inject must be finite and not all zero")
    louder = recording.with_samples(recording.samples[:] + signal)
    again = clean(louder, witness=result.witness, settings=result.settings, progress=False)
    change = again.cleaned.samples - result.cleaned.samples
    known = np.isfinite(change)
    return float(change[known] @ signal[known] / (signal[known] @ signal[known]))
