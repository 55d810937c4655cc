"""How often an unsteady line, or each of a crowd of tones, gets one row. Prints Markdown tables."""

import linehunt as lh
import numpy as np
from scipy import ndimage, signal

RATE, SECONDS, RECORDS, SNRS = 256, 120, 100, (50, 500, 5000)
T = np.arange(SECONDS * RATE) / RATE
HUM = np.cos(2 * np.pi * (50 * T + 0.3 * np.sin(T / 11)))


def resonance(rng, hz):
    width = 10 ** rng.uniform(-1.7, 0)
    return signal.lfilter(*signal.iirpeak(hz, hz / width, RATE), rng.standard_normal(len(T)))


def wandering(rng, hz):
    slow = ndimage.gaussian_filter1d(rng.standard_normal(SECONDS), 3)
    own = 10 ** rng.uniform(-2.3, -0.3) * np.interp(T, np.arange(SECONDS), slow / slow.std())
    return np.cos(2 * np.pi * np.cumsum(hz + own) / RATE)


def hopping(rng, hz):
    own = 10 ** rng.uniform(-1.5, -0.3) * rng.standard_normal(SECONDS)[(T // 10).astype(int)]
    return np.cos(2 * np.pi * np.cumsum(hz + own) / RATE)


def timed(rng, hz):
    on = (T / rng.uniform(6, 50) + rng.random()) % 1 < rng.uniform(0.2, 0.8)
    return on * np.cos(2 * np.pi * hz * T)


def jumping(rng, hz):
    epoch = (T // rng.choice([1, 2, 4, 10])).astype(int)
    return np.cos(2 * np.pi * (hz * T + rng.random(SECONDS)[epoch]))


LINES = {
    "A resonance, 0.02 to 1 Hz wide": resonance,
    "Wanders by 0.005 to 0.5 Hz": wandering,
    "Hops by 0.03 to 0.5 Hz every 10 s": hopping,
    "On and off every 6 to 50 s": timed,
    "Its phase jumps every 1 to 10 s": jumping,
}


def rows(make, snr, seed):
    rng = np.random.default_rng(seed)
    line = make(rng, rng.uniform(70, 90))
    x = snr * line / np.linalg.norm(line) + seed % 2 * HUM + rng.standard_normal(len(T))
    return sum(line.kind != "harmonic" for line in lh.hunt(x, RATE).lines)


def crowd(seed, tones, hertz, seconds=32):
    """How many of some tones have their row, and how many other rows there are."""
    rng, t = np.random.default_rng(seed), T[: seconds * RATE]
    apart = 2.5 / seconds
    hz = 70 + np.sort(rng.uniform(0, hertz - apart * tones, tones)) + apart * np.arange(tones)
    sizes = 10 ** rng.uniform(1.1, 3.7, tones) * np.sqrt(2 / len(t))
    x = sizes @ np.cos(2 * np.pi * (np.outer(hz, t) + rng.random((tones, 1))))
    lines = lh.hunt(x + seed % 2 * HUM[: len(t)] + rng.standard_normal(len(t)), RATE).lines
    listed = np.array([line.frequency for line in lines if line.kind != "harmonic"])
    found = np.sum((np.abs(hz[:, None] - listed) < 1 / seconds).any(axis=1))
    return found, len(listed) - found


if __name__ == "__main__":
    print("| Line |", " | ".join(f"SNR {snr}" for snr in SNRS), "|\n|---|---|---|---|")
    for name, make in LINES.items():
        counts = np.array([[rows(make, snr, seed) for seed in range(RECORDS)] for snr in SNRS])
        cells = (f"{np.mean(each == 1):.2f} ({each.max()})" for each in counts)
        print(f"| {name} |", " | ".join(cells), "|")
    print("\n| Crowd | Tones with a row | Other rows a record |\n|---|---|---|")
    for tones, hertz in ((2, 0.4), (4, 0.8), (18, 10)):
        found, other = np.mean([crowd(seed, tones, hertz) for seed in range(RECORDS)], axis=0)
        print(f"| {tones} within {hertz} Hz | {found / tones:.2f} | {other:.2f} |")
