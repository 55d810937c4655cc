"""A record like the 1996 Glasgow one, with its truth known: the built-in example."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from .core.baseband import phasor
from .errors import LinehuntError, number
from .recording import BLOCK, Recording
from .tuning.beat import TABLE_I

STRETCH = 128 * BLOCK  # seconds in which SNRs are given
LOUDER = 3.0  # Table I's SNRs come from the approximate filter; the exact one finds more
TONES = (320.3, 415.0, 721.4, 1168.5)  # Hz, where the Glasgow data have steady lines
TONE_SNR = 120.0
KNOT = 0.05  # seconds between the values of slow processes


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """A `recording` that is `background` (noise and steady `tones`) plus `interference`.

    `phase` is the supply's at each sample, and `lines` maps the starting q of each non-harmonic
    line to its SNR in 128 blocks.
    """

    recording: Recording
    background: np.ndarray
    interference: np.ndarray
    phase: np.ndarray
    lines: Mapping[float, float]
    tones: tuple[float, ...]

    def __repr__(self) -> str:
        return f"Simulation({self.recording.duration:g} s, {len(self.lines)} non-harmonic lines)"


def noise_psd(hz: np.ndarray | float) -> np.ndarray:
    """The simulated floor in V²/Hz: a seismic wall, a bucket near 400 Hz, and shot noise."""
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
        Frequencies of steady lines, which a cleaning must keep.
    sample_rate : float
        Lines and tones beyond its Nyquist frequency are left out.
    """
    rate, mains = number("sample_rate", sample_rate, above=0), number("mains", mains, above=0)
    size = round(number("blocks", blocks, above=0) * BLOCK * rate)
    if size < 2:
        raise LinehuntError(f"{blocks:g} blocks at {rate:g} Hz are too short to simulate")
    rng, t = np.random.default_rng(seed), np.arange(size) / rate
    knots = np.arange(0, t[-1] + 2 * KNOT, KNOT)

    def slow(memory: float, smooth: float) -> np.ndarray:
        """A complex process at the knots: unit variance in each part, `memory` seconds long."""
        hz = fft.fftfreq(fft.next_fast_len(len(knots) + round(8 * memory / KNOT)), KNOT)
        shape = np.exp(-((np.pi * smooth * hz) ** 2)) / np.hypot(1, 2 * np.pi * memory * hz)
        white = rng.standard_normal(2 * len(hz)).view(complex)
        return fft.fft(white * shape / np.linalg.norm(shape))[: len(knots)]

    def height(hz: float, snr: float) -> complex:
        return snr * np.sqrt(noise_psd(hz) / STRETCH) * np.exp(2j * np.pi * rng.random())

    supply_hz = mains + number("wander", wander) * slow(memory=45, smooth=3).real
    turns = 2 * np.pi * np.interp(t, knots, supply_hz) / rate
    phase, drifted = np.cumsum(turns), np.cumsum(turns * t / t[-1])
    top = rate / 2 / (mains + 5 * abs(wander))
    if lines is None:
        lines = {q: LOUDER * snr for q, snr in TABLE_I.items()}
    lines = {q: snr for q, snr in lines.items() if number("q", q, above=0) < top}

    parts = [
        (k, (500 if k % 2 else 80) * k**-0.6 * rng.uniform(0.6, 1.6), 0.015, 0.0)
        for k in np.arange(1.0, top)
    ]
    for i, (q, snr) in enumerate(lines.items()):
        parts.append((q, snr, 0.25, (-1) ** i * drift * (abs(q - round(q)) > 0.03)))
    interference = np.zeros(size)
    for q, snr, depth, moves in parts:
        alpha = height(q * mains, snr) * (1 + depth * slow(memory=25, smooth=8))
        carrier = phasor(q * phase + moves * drifted if moves else q * phase)
        interference += (np.interp(t, knots, alpha) * carrier).real

    length = fft.next_fast_len(size + round(4 * rate), real=True)  # so that the ends do not meet
    gain = np.sqrt(noise_psd(fft.rfftfreq(length, 1 / rate)) * rate / 2)
    background = fft.irfft(fft.rfft(rng.standard_normal(length)) * gain, length)[:size]
    tones = tuple(hz for hz in tones if hz < rate / 2)
    for hz in tones:
        background += (height(hz, TONE_SNR) * phasor(2 * np.pi * hz * t)).real
    recording = Recording(background + interference, rate, name="simulated", unit="V")
    return Simulation(recording, background, interference, phase, lines, tones)
