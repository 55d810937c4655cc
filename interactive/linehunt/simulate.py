"""A record like the 1996 Glasgow one, with its truth known: the built-in example.

It serves the tutorials and the tests. No part of a hunt or a cleaning uses it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from .core.baseband import phasor
from .errors import LinehuntError, ParameterName, number
from .recording import BLOCK, Recording
from .tuning.beat import TABLE_I

STRETCH = 128 * BLOCK  # seconds in which SNRs are given
LOUDER = 3.0  # Table I's SNRs come from the approximate filter; the exact one finds more
TONES = (320.3, 415.0, 721.4, 1168.5)  # Hz, where the Glasgow data have steady lines
TONE_SNR = 120.0
ODD_SNR, EVEN_SNR = 500.0, 80.0  # of the harmonics, which fall from there as a power of k
HARMONIC_FLICKER, LINE_FLICKER = 0.015, 0.25  # the rms change of an amplitude, in each quadrature
NEAR_HARMONIC = 0.03  # in q; a line so near does not drift, or it would run into the harmonic
KNOT = 0.05  # seconds between the values of slow processes


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """A simulated record and its parts, as `simulate` gives them.

    Attributes
    ----------
    recording : Recording
        The sum of `background` and `interference`, in volts.
    background : ndarray
        The noise and the steady tones: what a perfect cleaning would leave.
    interference : ndarray
        The harmonics, and the other lines that follow the supply.
    phase : ndarray
        The supply's phase at each sample, in radians.
    lines : dict
        The SNR in 128 blocks of each line that is no harmonic, by the q at which it starts.
    tones : tuple of float
        The frequencies of the steady tones, in hertz.
    """

    recording: Recording
    background: np.ndarray
    interference: np.ndarray
    phase: np.ndarray
    lines: Mapping[float, float]
    tones: tuple[float, ...]

    def __repr__(self) -> str:
        return f"Simulation({self.recording.duration:g} s, {len(self.lines)} non-harmonic lines)"


class _Line(NamedTuple):
    """A line of the supply. Its amplitude changes by `flicker`, and its q by `drift` in all."""

    q: float
    snr: float
    flicker: float
    drift: float


def noise_psd(hz: np.ndarray | float) -> np.ndarray:
    """Give the simulated noise floor: a seismic wall, a bucket near 400 Hz, and shot noise.

    Parameters
    ----------
    hz : float or array_like
        Frequencies in hertz.

    Returns
    -------
    ndarray
        The one-sided power spectral density, in V²/Hz.

    Examples
    --------
    >>> print(f"{noise_psd(400):.2g}")
    1.6e-05
    """
    hz = np.asarray(hz, float)
    return 1e-5 * (1 + 1e7 / (1 + (hz / 5) ** 8) + 150 / (hz + 10) + (hz / 900) ** 2)


def simulate(
    seed: int = 0,
    blocks: float = 128,
    *,
    lines: Mapping[float, float] | None = None,
    drift: float = 0.0,
    mains: float = 50.2,
    wander: float = 0.04,
    tones: Sequence[float] = TONES,
    sample_rate: float = 4000.0,
) -> Simulation:
    """Simulate a wandering supply with its harmonics and lines, steady tones and coloured noise.

    Parameters
    ----------
    seed : int
        The same seed gives the same record.
    blocks : float
        Length, in blocks of 1.024 s.
    lines : dict, optional
        SNR in 128 blocks, by q. Default: the paper's Table I, three times as loud.
    drift : float
        How far q moves over the record; lines rise and fall in turn. Those within 0.03 of a
        harmonic stay put.
    mains, wander : float
        The supply's mean frequency, and its rms wander over minutes, in hertz.
    tones : sequence of float
        Frequencies in hertz of steady lines, which a cleaning must keep.
    sample_rate : float
        In hertz. Lines and tones beyond its Nyquist frequency are left out.

    Returns
    -------
    Simulation
        The `recording`, and the parts of which it is the sum.

    Examples
    --------
    >>> import linehunt as lh
    >>> sim = lh.simulate(seed=1, blocks=16, lines={1.45: 60}, sample_rate=500)
    >>> sim
    Simulation(16.384 s, 1 non-harmonic lines)
    >>> error = lh.clean(sim.recording).cleaned.samples - sim.background
    >>> bool(error.std() < 0.3 * sim.interference.std())
    True
    """
    rate = number("sample_rate", sample_rate, above=0, unit="Hz")
    mains = number("mains", mains, above=0, unit="Hz")
    wander = number("wander", wander, unit="Hz")
    drift = number("drift", drift)
    size = round(number("blocks", blocks, above=0) * BLOCK * rate)
    if size < 2:
        raise LinehuntError(f"{blocks:g} blocks at {rate:g} Hz are too short to simulate")
    highest_q = rate / 2 / (mains + 5 * abs(wander))
    lines = {q: snr for q, snr in _checked_lines(lines).items() if q < highest_q}
    tones = tuple(hz for hz in _checked_tones(tones) if hz < rate / 2)
    rng = _generator(seed)
    t = np.arange(size) / rate
    knots = np.arange(0, t[-1] + 2 * KNOT, KNOT)

    supply_hz = mains + wander * _slow_process(rng, len(knots), memory=45, smooth=3).real
    phase_steps = 2 * np.pi * np.interp(t, knots, supply_hz) / rate
    phase = np.cumsum(phase_steps)
    phase_of_drift = np.cumsum(phase_steps * t / t[-1])  # for a q that rises from 0 to 1

    interference = np.zeros(size)
    for line in _harmonics(rng, highest_q) + _other_lines(lines, drift):
        alpha = _amplitude(rng, line.q * mains, line.snr)
        changes = 1 + line.flicker * _slow_process(rng, len(knots), memory=25, smooth=8)
        carrier = phasor(line.q * phase + line.drift * phase_of_drift)
        interference += (np.interp(t, knots, alpha * changes) * carrier).real

    background = _coloured_noise(rng, size, rate)
    for hz in tones:
        background += (_amplitude(rng, hz, TONE_SNR) * phasor(2 * np.pi * hz * t)).real
    recording = Recording(background + interference, rate, name="simulated", unit="V")
    return Simulation(recording, background, interference, phase, lines, tones)


def _generator(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise LinehuntError(
            ParameterName("seed"), f" must be a whole number, not negative; got {seed!r:.60}"
        ) from None


def _checked_lines(lines: Any) -> dict[float, float]:
    if lines is None:
        return {q: LOUDER * snr for q, snr in TABLE_I.items()}
    if not isinstance(lines, Mapping):
        raise LinehuntError(
            ParameterName("lines"), f" must map q to SNR, like {{1.45: 30}}; got {lines!r:.60}"
        )
    return {number("q", q, above=0): number("a line's SNR", snr) for q, snr in lines.items()}


def _checked_tones(tones: Any) -> list[float]:
    if tones is None:
        return []
    if isinstance(tones, Real | str) or not np.iterable(tones):
        tones = [tones]
    return [number("tones", hz, above=0, unit="Hz") for hz in tones]


def _harmonics(rng: np.random.Generator, highest_q: float) -> list[_Line]:
    harmonics = []
    for k in np.arange(1.0, highest_q).tolist():
        snr = (ODD_SNR if k % 2 else EVEN_SNR) * k**-0.6 * rng.uniform(0.6, 1.6)
        harmonics.append(_Line(k, snr, HARMONIC_FLICKER, drift=0.0))
    return harmonics


def _other_lines(lines: Mapping[float, float], drift: float) -> list[_Line]:
    others = []
    for i, (q, snr) in enumerate(lines.items()):
        own_drift = -drift if i % 2 else drift
        if abs(q - round(q)) <= NEAR_HARMONIC:
            own_drift = 0.0
        others.append(_Line(q, snr, LINE_FLICKER, own_drift))
    return others


def _amplitude(rng: np.random.Generator, hz: float, snr: float) -> complex:
    """The complex amplitude, of random phase, that gives a line this SNR in a stretch."""
    return snr * np.sqrt(noise_psd(hz) / STRETCH) * np.exp(2j * np.pi * rng.random())


def _slow_process(rng: np.random.Generator, knots: int, memory: float, smooth: float) -> np.ndarray:
    """Complex noise at some knots, with a variance of 1 in each part.

    It forgets its value in `memory` seconds, and is smoothed over `smooth` seconds.
    """
    hz = fft.fftfreq(fft.next_fast_len(knots + round(8 * memory / KNOT)), KNOT)
    gain = np.exp(-((np.pi * smooth * hz) ** 2)) / np.hypot(1, 2 * np.pi * memory * hz)
    white = rng.standard_normal(2 * len(hz)).view(complex)
    return fft.fft(white * gain / np.linalg.norm(gain))[:knots]


def _coloured_noise(rng: np.random.Generator, size: int, rate: float) -> np.ndarray:
    """Gaussian noise with the spectrum `noise_psd`."""
    length = fft.next_fast_len(size + round(4 * rate), real=True)  # so that the ends do not meet
    gain = np.sqrt(noise_psd(fft.rfftfreq(length, 1 / rate)) * rate / 2)
    return fft.irfft(fft.rfft(rng.standard_normal(length)) * gain, length)[:size]
