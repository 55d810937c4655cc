"""Small observing runs with a known truth: a few short files a day, in white noise."""

import linehunt as lh
import numpy as np
from scipy import ndimage

RATE, SECONDS, DAY = 256, 100, 86400
MONDAY = 1388102418  # 2024-01-01, in GPS seconds
TIMES = np.arange(RATE * SECONDS) / RATE


def amplitude(snr):
    """Of a line with this SNR in one file."""
    return snr * np.sqrt(2 / RATE / SECONDS)


def tone(rng, hz, snr):
    return amplitude(snr) * np.cos(2 * np.pi * (hz * TIMES + rng.random()))


def hum(rng, lines=(), wander=0.03):
    """Two harmonics of a 50 Hz supply, and (q, SNR) lines that follow it."""
    slow = ndimage.gaussian_filter1d(rng.normal(size=SECONDS + 1), 8, mode="wrap") * 5.3
    phase = 2 * np.pi * np.cumsum(50 + wander * np.interp(TIMES, np.arange(SECONDS + 1), slow))
    lines = [(1, 500), (2, 200), *lines]
    return sum(amplitude(snr) * np.cos(q * phase / RATE + 6 * rng.random()) for q, snr in lines)


def run_of(signal=None, days=6, per_day=8, seed=0):
    """The files of a run. `signal(rng, day)` is what one holds; its day is a fraction."""
    files = []
    for number in range(days * per_day):
        rng, day = np.random.default_rng([seed, number]), number / per_day
        samples = rng.normal(size=len(TIMES)) + (signal(rng, day) if signal else 0)
        start = MONDAY + round(day * DAY)
        files.append(lh.Recording(samples, RATE, start, "X1:TEST", "V", time_scale="gps"))
    return files


def written(files, folder):
    paths = [folder / f"{number:03}.hdf5" for number in range(len(files))]
    for path, recording in zip(paths, files, strict=True):
        lh.write(path, recording)
    return paths


def places(run):
    return [line.frequency for line in run.lines]


def same_sums(one, other):
    """Whether two surveys hold the same data, as far as single precision tells."""
    spectra = [run.spectrum(points=10**6)[1] for run in (one, other)]
    return one.segments == other.segments and np.allclose(*spectra, rtol=1e-4, atol=0)
