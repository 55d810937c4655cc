"""What a survey costs, with transforms of 1800 s, the whole band, and a supply with 30 harmonics.

    python tests/benchmarks/survey_cost.py [RATE] [TRANSFORMS]

By default that is a day at 4096 Hz. It is stored as it runs. Times are CPU times, and leave out the
making of the data, which stands in for reading them.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import linehunt as lh
import numpy as np
from scipy import ndimage

SECONDS, HARMONICS, YEAR = 1800, 30, 365 * 48  # the last in transforms


def hum_and_tones(rate):
    rng, t = np.random.default_rng(0), np.arange(rate * SECONDS) / rate
    wander = ndimage.gaussian_filter1d(rng.standard_normal(SECONDS + 1), 40)
    supply_hz = 60 + 0.015 * np.interp(t, np.arange(SECONDS + 1), wander / wander.std())
    turn = np.exp(2j * np.pi * np.cumsum(supply_hz) / rate).astype(np.complex64)
    samples, harmonic = np.zeros(len(t), np.float32), np.ones(len(t), np.complex64)
    for k in range(1, HARMONICS + 1):
        harmonic *= turn
        samples += 1000 / k * harmonic.real
    hz = rng.uniform(20, rate / 2 - 20, 200)
    seconds = np.exp(2j * np.pi * np.outer(np.arange(SECONDS), hz)).astype(np.complex64)
    within = np.exp(2j * np.pi * np.outer(hz, np.arange(rate) / rate)).astype(np.complex64)
    samples += 10 * (seconds @ within).real.ravel()
    return samples * np.float32(np.sqrt(2 / len(t)))


def main(rate=4096, transforms=48):
    lines, rng, making = hum_and_tones(rate), np.random.default_rng(1), 0.0

    def files():
        nonlocal making
        for number in range(transforms):
            before = time.process_time()
            samples = lines + rng.standard_normal(len(lines), np.float32)
            making += time.process_time() - before
            yield lh.Recording(samples, rate, 1388102418 + number * SECONDS, time_scale="gps")

    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder) / "run.hdf5"
        start = time.process_time()
        run = lh.survey(files(), fftlength=SECONDS, store=store, progress=False)
        summed = time.process_time()
        print(run.summary)
        listed = time.process_time()
        summing, megabytes = summed - start - making, store.stat().st_size / 1e6

        # What the coordinating process does for each transform, however many workers there are.
        epoch = run._tally.epochs[0]
        before = time.process_time()
        epoch + epoch
        lh.write(Path(folder) / "copy.hdf5", run)
        serial = time.process_time() - before
    each = summing / transforms
    print(f"Summing: {summing:.0f} s, or {each:.1f} s a transform, of which {serial:.2f} s serial.")
    print(f"Listing the lines: {listed - summed:.0f} s. Stored: {megabytes:.0f} MB an epoch.")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.1f} GB.")
    print(
        f"A year: {YEAR * each / 3600:.0f} core-hours, {YEAR * serial / 3600:.1f} of them serial."
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
