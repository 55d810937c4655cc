"""Signals to inject: a tone, an inspiral and a burst.

Each comes out as an array as long as the recording, which `injection` adds to it.
"""

from numbers import Real
from typing import Any

import numpy as np

from ..errors import LinehuntError, number
from ..inputs import as_recording
from ..recording import Recording
from ..wording import Parameter

SUN_SECONDS = 4.925491e-6  # G·M/c³ for one solar mass
MERGER_CYCLES = 0.038  # the frequency at which two equal masses end, times their chirp mass in s
FADE_FROM = 0.8  # of its lowest frequency, where a chirp begins to fade in


def tone(
    recording: Any, hz: float, amplitude: float, drift: float = 0.0, phase: float = 0.0
) -> np.ndarray:
    """Make a steady or drifting sinusoid to inject.

    Parameters
    ----------
    recording : Recording or Result
        It gives the length and the sample rate. A GWpy or PyCBC series will also do.
    hz : float
        The frequency at the first sample, in hertz.
    amplitude : float
        In the data's unit.
    drift : float
        In hertz a second.
    phase : float
        Of the cosine at the first sample, in radians.

    Returns
    -------
    ndarray
        As long as the recording.

    Examples
    --------
    >>> import linehunt as lh
    >>> recording = lh.simulate(blocks=4, sample_rate=400).recording
    >>> lh.tone(recording, 100, amplitude=2)[[0, 2, 4]].round(6).tolist()
    [2.0, -2.0, 2.0]
    """
    recording = recording_of(recording)
    t = recording.times
    cycles = _below_nyquist(hz, recording) * t + number("drift", drift) * t**2 / 2
    return number("amplitude", amplitude) * np.cos(2 * np.pi * cycles + number("phase", phase))


def chirp(
    recording: Any, at: float, chirp_mass: float, amplitude: float = 1.0, lowest: float = 20.0
) -> np.ndarray:
    """Make the inspiral of a binary to inject. It is of leading order, with no merger or ringdown.

    Parameters
    ----------
    recording : Recording or Result
        It gives the length and the sample rate. A GWpy or PyCBC series will also do.
    at : float
        When it ends, in seconds from the first sample. A time on the recording's clock, or a date,
        will also do.
    chirp_mass : float
        In solar masses: about 30 for GW150914, and 1.2 for two neutron stars.
    amplitude : float
        Its peak, in the data's unit.
    lowest : float
        It fades in just below this frequency, in hertz. It fades out towards the frequency of the
        merger, or towards Nyquist.

    Returns
    -------
    ndarray
        As long as the recording.

    Examples
    --------
    >>> import linehunt as lh
    >>> recording = lh.simulate(blocks=4, sample_rate=1000).recording
    >>> merger = lh.chirp(recording, at=3, chirp_mass=30)
    >>> bool(merger[:3000].any()), bool(merger[3000:].any())
    (True, False)
    """
    recording = recording_of(recording)
    chirp_mass = number("chirp_mass", chirp_mass, above=0, unit="solMass")
    lowest = number("lowest", lowest, above=0, unit="Hz")
    mass_seconds = SUN_SECONDS * chirp_mass
    highest = min(MERGER_CYCLES / mass_seconds, recording.sample_rate / 2)
    if highest <= lowest:
        raise LinehuntError(
            "a chirp with ",
            Parameter("chirp_mass", f"{chirp_mass:g}"),
            f" ends at {highest:.3g} Hz in this recording, before it starts at ",
            Parameter("lowest", f"{lowest:g}"),
            " Hz; lower one of the two",
        )
    time_left = np.maximum(-_seconds_since(at, recording), 1e-12) / (5 * mass_seconds)
    hz = time_left ** (-3 / 8) / (8 * np.pi * mass_seconds)
    corners = [FADE_FROM * lowest, lowest, max(highest / 2, lowest), highest]
    fade = np.sin(np.pi / 2 * np.interp(hz, corners, [0, 1, 1, 0])) ** 2
    wave = fade * hz ** (2 / 3) * np.cos(2 * time_left ** (5 / 8))
    return number("amplitude", amplitude) * wave / (np.abs(wave).max() or 1)


def burst(
    recording: Any, at: float, hz: float, cycles: float, amplitude: float = 1.0
) -> np.ndarray:
    """Make a sine-Gaussian to inject: a tone under a Gaussian envelope.

    Parameters
    ----------
    recording : Recording or Result
        It gives the length and the sample rate. A GWpy or PyCBC series will also do.
    at : float
        When it peaks, in seconds from the first sample. A time on the recording's clock, or a
        date, will also do.
    hz : float
        Its frequency, in hertz.
    cycles : float
        The number of its cycles above half its peak.
    amplitude : float
        Its peak, in the data's unit.

    Returns
    -------
    ndarray
        As long as the recording.

    Examples
    --------
    >>> import linehunt as lh
    >>> recording = lh.simulate(blocks=4, sample_rate=1000).recording
    >>> int(lh.burst(recording, at=2, hz=100, cycles=10).argmax())
    2000
    """
    recording = recording_of(recording)
    turns = _below_nyquist(hz, recording) * _seconds_since(at, recording)
    envelope = 0.5 ** ((2 * turns / number("cycles", cycles, above=0)) ** 2)
    return number("amplitude", amplitude) * envelope * np.cos(2 * np.pi * turns)


def recording_of(data: Any) -> Recording:
    """A recording, given it or a result or a simulation that holds it."""
    if isinstance(getattr(data, "recording", None), Recording):
        return data.recording
    is_bare = isinstance(data, np.ndarray | list | Real) and not hasattr(data, "sample_rate")
    if is_bare:
        raise LinehuntError(
            "this needs a recording, which knows its sample rate; "
            "for bare samples, pass lh.Recording(samples, sample_rate)"
        )
    return as_recording(data)


def _below_nyquist(hz: float, recording: Recording) -> float:
    hz = number("hz", hz, above=0, unit="Hz")
    nyquist = recording.sample_rate / 2
    if hz >= nyquist:
        raise LinehuntError(Parameter("hz", f"{hz:g}"), f" lies beyond Nyquist, {nyquist:g} Hz")
    return hz


def _seconds_since(at: Any, recording: Recording) -> np.ndarray:
    """Seconds from a moment to each sample."""
    if isinstance(at, Real | np.ndarray):
        at = number("at", at, unit="s")
    else:
        at = recording.seconds_at(at, "at")
    for origin in (0, recording.start):
        if 0 <= at - origin <= recording.duration:
            return recording.times - (at - origin)
    raise LinehuntError(
        Parameter("at", f"{at:.15g}"), f" lies outside the recording's {recording.duration:g} s"
    )
