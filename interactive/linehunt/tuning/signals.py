"""Signals to inject: a tone, an inspiral, a burst, and the user's own."""

from typing import Any

import numpy as np

from ..errors import LinehuntError, number
from ..inputs import as_recording
from ..recording import Recording

SUN = 4.925491e-6  # seconds: G·M/c³ for one solar mass
RINGS = 0.038  # the frequency at which two equal masses end, times their chirp mass in seconds


def tone(
    recording: Any, hz: float, amplitude: float, drift: float = 0.0, phase: float = 0.0
) -> np.ndarray:
    """A sinusoid as long as `recording`, starting at `hz` and moving by `drift` hertz a second."""
    recording = as_recording(recording)
    hz, t = _frequency("hz", hz, recording), recording.times
    angle = 2 * np.pi * (hz + number("drift", drift) * t / 2) * t + number("phase", phase)
    return number("amplitude", amplitude) * np.cos(angle)


def chirp(
    recording: Any, at: float, chirp_mass: float, amplitude: float = 1.0, lowest: float = 20.0
) -> np.ndarray:
    """An inspiral at leading order, as long as `recording`. It has no merger and no ringdown.

    It ends `at` seconds after the first sample; a time on the recording's clock will also do.
    `chirp_mass` is in solar masses, about 30 for GW150914, and `amplitude` is the peak. It fades
    in below `lowest` hertz, and out towards the merger's frequency or Nyquist.
    """
    recording = as_recording(recording)
    chirp_mass = number("chirp_mass", chirp_mass, above=0, unit="solMass")
    mass, lowest = SUN * chirp_mass, number("lowest", lowest, above=0, unit="Hz")
    highest = min(RINGS / mass, recording.sample_rate / 2)
    if highest <= lowest:
        raise LinehuntError(
            f"a chirp of {chirp_mass:g} solar masses ends at {highest:.3g} Hz in this recording, "
            f"before it starts at lowest={lowest:g} Hz; lower the mass or `lowest`"
        )
    left = np.maximum(-_since(at, recording), 1e-12) / (5 * mass)
    hz = left ** (-3 / 8) / (8 * np.pi * mass)
    fade = np.interp(hz, [0.8 * lowest, lowest, max(highest / 2, lowest), highest], [0, 1, 1, 0])
    wave = np.sin(np.pi / 2 * fade) ** 2 * hz ** (2 / 3) * np.cos(2 * left ** (5 / 8))
    return number("amplitude", amplitude) * wave / (np.abs(wave).max() or 1)


def burst(
    recording: Any, at: float, hz: float, cycles: float, amplitude: float = 1.0
) -> np.ndarray:
    """A sine-Gaussian as long as `recording`, with so many `cycles` above half its `amplitude`.

    It peaks `at` seconds after the first sample; a time on the recording's clock will also do.
    """
    recording = as_recording(recording)
    turns = _frequency("hz", hz, recording) * _since(at, recording)
    envelope = 0.5 ** ((2 * turns / number("cycles", cycles, above=0)) ** 2)
    return number("amplitude", amplitude) * envelope * np.cos(2 * np.pi * turns)


def placed(signal: Any, recording: Recording) -> np.ndarray:
    """A signal's samples beside a recording's. A series of another length goes by its start."""
    signal, size = as_recording(signal, recording.sample_rate), len(recording.samples)
    samples = np.array(signal.samples[:], float)
    if len(samples) != size:
        first = round((signal.start - recording.start) * recording.sample_rate)
        if not (signal.start and -len(samples) < first < size):
            raise LinehuntError(
                f"the signal has {len(samples)} samples and the recording {size}; make them "
                f"equal, or give the signal a start between {recording.start:.15g} and "
                f"{recording.start + recording.duration:.15g}, as in lh.Recording(x, rate, start)"
            )
        inside = samples[max(-first, 0) : size - first]
        samples = np.pad(inside, (max(first, 0), size - max(first, 0) - len(inside)))
    if not np.isfinite(samples).all() or not samples.any():
        raise LinehuntError("the signal to inject must be finite and not all zero")
    return samples


def _frequency(name: str, hz: float, recording: Recording) -> float:
    if (hz := number(name, hz, above=0, unit="Hz")) >= recording.sample_rate / 2:
        raise LinehuntError(f"{hz:g} Hz lies beyond Nyquist, {recording.sample_rate / 2:g} Hz")
    return hz


def _since(at: float, recording: Recording) -> np.ndarray:
    """Seconds from a moment to each sample."""
    at = number("at", at, unit="s")
    for origin in (0, recording.start):
        if 0 <= at - origin <= recording.duration:
            return recording.times - (at - origin)
    raise LinehuntError(f"at={at:.15g} lies outside the recording's {recording.duration:g} s")
