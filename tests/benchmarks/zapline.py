"""`clean_channels` beside ZapLine on two real arrays, and its time against the number of channels.

Prints Markdown tables. Times are CPU times, as ratios within this run. The arrays are read from
the folder that LINEHUNT_DATA names. ZapLine needs meegkit, and is left out without it.
"""

import contextlib
import io
import os
import time
from importlib.util import find_spec
from pathlib import Path

import linehunt as lh
import numpy as np
from scipy import ndimage, signal

ARRAYS = {"ecg_8_channels.npz": 50, "eeg_16_channels.npz": 60}
RUNS = 3


def together(x, rate, mains):
    return lh.clean_channels(x, rate, progress=False).cleaned


def one_by_one(x, rate, mains):
    return np.array([lh.clean(row, rate, progress=False).cleaned.samples for row in x])


def zapline(components):
    from meegkit.dss import dss_line

    def cleaned(x, rate, mains):
        with contextlib.redirect_stdout(io.StringIO()):
            return dss_line(x.T, mains, rate, nremove=components)[0].T

    return cleaned


def timed(job, *arguments):
    """A job's result, and the least CPU time of several runs."""
    seconds = []
    for _ in range(RUNS):
        start = time.process_time()
        result = job(*arguments)
        seconds.append(time.process_time() - start)
    return result, min(seconds)


def measures(before, after, rate, mains):
    """For each channel: dB over the floor at the line, and the share of power changed beside."""
    series = np.array([before, after, before - after])
    hz, (was, left, change) = signal.welch(series, rate, "blackmanharris", round(4 * rate))
    floor = ndimage.median_filter(was, (1, 65), mode="nearest")
    line, beside = abs(hz - mains) < 0.33, abs(abs(hz - mains) - 2.5) <= 0.5
    db = 10 * np.log10((left / floor)[:, line].mean(axis=1))
    return db, change[:, beside].sum(axis=1) / was[:, beside].sum(axis=1)


def compare(folder):
    methods = {"`clean_channels`": together, "`clean`, one by one": one_by_one}
    if find_spec("meegkit"):
        methods |= {f"ZapLine, `nremove={n}`": zapline(n) for n in (1, 3)}
    print("| Array | Method | Left, median (worst) | Changed beside, median (worst) | Time |")
    print("|---|---|---|---|---|")
    for name, mains in ARRAYS.items():
        channels = list(lh.read_channels(folder / name).values())
        x, rate = np.array([each.samples for each in channels], float), channels[0].sample_rate
        runs = {method: timed(job, x, rate, mains) for method, job in methods.items()}
        for method, (cleaned, seconds) in runs.items():
            db, changed = measures(x, cleaned, rate, mains)
            print(
                f"| {name[:3].upper()} | {method} | {np.median(db):.1f} ({db.max():.1f}) dB "
                f"| {np.median(changed):.1%} ({changed.max():.1%}) "
                f"| {seconds / runs['`clean_channels`'][1]:.2f} |"
            )


def scale(rate=1000, seconds=600):
    """Noise, five harmonics and a locked line, with other amplitudes in each channel."""
    rng, t = np.random.default_rng(0), np.arange(rate * seconds) / rate
    phase = 2 * np.pi * np.cumsum(50 + 0.02 * np.sin(t / 17) * np.cos(t / 71)) / rate
    lines = np.exp(1j * np.outer([1, 2, 3, 5, 7, 2.43], phase))
    x = rng.normal(0, 0.1, (64, 12)) @ np.vstack([lines.real, lines.imag])
    x += rng.standard_normal(x.shape)
    few, many = (timed(together, x[:count], rate, None)[1] for count in (8, 64))
    print(f"\n64 channels took {many / few:.1f} times as long as 8, which took {few:.2f} s.")


if __name__ == "__main__":
    if folder := os.environ.get("LINEHUNT_DATA"):
        compare(Path(folder))
    else:
        print("Set LINEHUNT_DATA to the folder of the real arrays, to compare the methods on them.")
    scale()
