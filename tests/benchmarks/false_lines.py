"""The share of records of noise alone in which `hunt` lists a line. Prints a Markdown table."""

import linehunt as lh
import numpy as np
from scipy import fft

RATE, SECONDS, RECORDS, CHANCES = 256, 64, 1000, (0.01, 0.1)
T = np.arange(SECONDS * RATE) / RATE
HZ = np.maximum(fft.rfftfreq(len(T), 1 / RATE), 4)
WALL_AND_BUMP = np.sqrt(1 + (20 / HZ) ** 8 + 8 * np.exp(-(((HZ - 80) / 15) ** 2)))
NOISES = {
    "White": lambda x: x,
    "A seismic wall and a bump": lambda x: fft.irfft(fft.rfft(x) * WALL_AND_BUMP),
    "A random walk": np.cumsum,
    "Three times louder for 20 s": lambda x: x * np.where(T < 20, 3, 1),
    "With a gap of 24 s": lambda x: np.where(np.abs(T - 30) < 12, np.nan, x),
    "Beside a loud tone": lambda x: x + np.cos(2 * np.pi * 83 * T),
}


def share(noise, chance):
    records = (np.random.default_rng(seed).standard_normal(len(T)) for seed in range(RECORDS))
    found = (lh.hunt(noise(x), RATE, chance=chance).lines for x in records)
    return np.mean([any(line.total_snr < 50 for line in lines) for lines in found])


if __name__ == "__main__":
    print("| Noise |", " | ".join(f"`chance={chance}`" for chance in CHANCES), "|\n|---|---|---|")
    for name, noise in NOISES.items():
        print(f"| {name} |", " | ".join(f"{share(noise, c):.3f}" for c in CHANCES), "|")
