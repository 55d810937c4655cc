"""Hum in awkward records, and records that only seem to have it. Prints Markdown tables.

    python tests/benchmarks/situations.py [RECORDS]

A signal is a function of a `Scene` that returns samples with no hum. A situation returns what
should be left, the hum, and the settings to clean with.
"""

import sys

import linehunt as lh
import numpy as np
from scipy import ndimage, signal

RECORDS = 100  # of each kind, unless another number is given


class Scene:
    """Noise of variance 1 that rises towards 0 Hz, of a random length and sample rate."""

    def __init__(self, seed, rates=(250, 500, 1000)):
        self.rng = rng = np.random.default_rng(seed)
        self.rate, self.nominal = int(rng.choice(rates)), int(rng.choice([50, 60]))
        self.t = np.arange(int(rng.uniform(30, 150) * self.rate)) / self.rate
        noise = signal.lfilter([1, -0.5], [1, -0.95], rng.standard_normal(len(self.t)))
        self.noise = noise / noise.std()

    def slow(self, seconds):
        """Noise of variance 1 that changes in so many seconds."""
        knots = ndimage.gaussian_filter1d(self.rng.standard_normal(4000), 10 * seconds)
        return np.interp(self.t, np.arange(4000) / 10, knots / knots.std())

    def series(self, hz, wander=0.0, ks=(1,)):
        """Overtones of falling size, with a variance of about 1."""
        turns = np.cumsum(hz + wander * self.slow(8)) / self.rate
        return sum(
            self.rng.lognormal(0, 0.3) / k * np.cos(2 * np.pi * (k * turns + self.rng.random()))
            for k in ks
            if k * hz < self.rate / 2 - 2
        )

    def hum(self):
        hz, wander = self.nominal + self.rng.normal(0, 0.02), self.rng.uniform(0.005, 0.03)
        return self.size() * self.series(hz, wander, (1, *self.rng.integers(2, 8, 3)))

    def size(self):
        return 10 ** self.rng.uniform(0, 2)


def tones(s):
    return sum(s.series(hz) for hz in s.rng.uniform(5, s.rate / 2 - 3, s.rng.integers(2, 40)))


def comb(s):
    spacing = s.rng.choice([0.5, 1, 2, 2.5, 4, 5, 10])
    return sum(s.series(hz) for hz in np.arange(10, 122, spacing)) / 3


def flicker(s):
    return s.series(s.rng.choice([6, 7.5, 10, 12, 12.5, 15, 20, 25, 30]), 0, range(1, 11))


def machine(s):
    return s.size() * s.series(s.rng.uniform(8, 45), s.rng.uniform(0.002, 0.05), range(1, 13))


def heartbeat(s):
    turns = np.cumsum(s.rng.uniform(0.9, 3) * (1 + 10 ** s.rng.uniform(-3.5, -1.5) * s.slow(1)))
    return 10 * s.size() * np.exp(-(((turns / s.rate % 1 - 0.5) / 0.015) ** 2))


SIGNALS = {
    "2 to 40 steady tones": tones,
    "A comb of round frequencies": comb,
    "A response to flicker": flicker,
    "A machine at 8 to 45 Hz, with overtones": machine,
    "A heartbeat, up to very regular": heartbeat,
}


def beside(make):
    return lambda s: (s.noise + make(s), s.hum(), {})


def speech(s):
    pitch = np.cumsum(s.rng.uniform(90, 220) * (1 + 0.1 * s.slow(0.2))) / s.rate
    voice = sum(np.cos(2 * np.pi * k * pitch) / k for k in range(1, 4)) * s.slow(0.1).clip(0)
    return s.noise + 100 * voice * (s.slow(1) > -0.7), s.hum(), {}


def switched(s):
    times = s.rng.uniform(0.1, 0.9, s.rng.integers(1, 4)) * s.t[-1]
    return s.noise, s.hum() * (np.searchsorted(np.sort(times), s.t) % 2), {}


def epochs(s):
    seconds = int(s.rng.integers(2, 6))
    size = s.rate * seconds
    count = len(s.t) // (2 * size)
    starts = np.arange(count) * 2 * size + s.rng.integers(size, size=count)
    rows = (starts[:, None] + np.arange(size)).ravel()
    segments = [(i * seconds, (i + 1) * seconds) for i in range(count)]
    return s.noise[rows], s.hum()[rows], {"segments": segments}


def railway(s):
    s.nominal = 50
    train = s.size() * s.series(16.7 + s.rng.normal(0, 0.02), 0.03, (1, 5)) * (3 + s.slow(10)) / 3
    return s.noise + s.hum(), train, {"mains": 16.7}


SITUATIONS = {
    **{f"Beside {name[0].lower()}{name[1:]}": (beside(make),) for name, make in SIGNALS.items()},
    "Under speech with pauses": (speech, (2000, 4000)),
    "Switched on or off 1 to 3 times": (switched,),
    "In epochs of 2 to 5 s, as `segments`": (epochs,),
    "Within 14 Hz of Nyquist": (lambda s: (s.noise, s.hum(), {}), (125, 128)),
    "A railway's beside a grid, with `mains=16.7`": (railway,),
}


def changed(make, seed):
    """Whether cleaning changes a record that has this signal and no hum."""
    scene = Scene(seed)
    x = scene.noise + make(scene)
    return not np.array_equal(lh.clean(x, scene.rate).cleaned.samples, x)


def removed_db(seed, make, *rates):
    """The hum's power over that of the cleaning's error, in a situation."""
    scene = Scene(seed, *rates)
    truth, hum, settings = make(scene)
    cleaned = lh.clean(truth + hum, scene.rate, **settings).cleaned.samples
    return 10 * np.log10(np.var(hum) / np.var(cleaned - truth))


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if len(sys.argv) > 1 else RECORDS)
    print("| With no hum | Changed |\n|---|---|")
    for name, make in SIGNALS.items():
        print(f"| {name} | {np.mean([changed(make, seed) for seed in seeds]):.2f} |")
    print("\n| Hum | Removed, median | Under 10 dB | Made worse |\n|---|---|---|---|")
    for name, case in SITUATIONS.items():
        db = np.array([removed_db(seed, *case) for seed in seeds])
        shares = f"{np.mean(db < 10):.2f} | {np.mean(db < -0.1):.2f}"
        print(f"| {name} | {np.median(db):.0f} dB | {shares} |")
