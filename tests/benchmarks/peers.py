"""linehunt, blind, beside notch filters that are told every frequency.

Prints a Markdown table. Times are ratios within this run.
"""

import logging
import time

import linehunt as lh
import mne
import numpy as np
from gwpy.timeseries import TimeSeries
from linehunt.simulate import noise_psd
from scipy import signal

RATE = 4000.0
RUNS = 15
PATIENCE = 10  # seconds; a method that takes longer runs only twice
Q = 250  # the best for the cascade, of 60 to 1000 in factors of two


def scipy_cascade(x, hz):
    sections = [signal.tf2sos(*signal.iirnotch(f, Q, RATE)) for f in hz]
    return signal.sosfiltfilt(np.vstack(sections), x)


def gwpy_notch(x, hz):
    series = TimeSeries(x, sample_rate=RATE)
    for f in hz:
        series = series.notch(f)
    return series.value


def mne_fir(x, hz):
    # One FIR filter cannot hold overlapping stop bands, so close lines share one.
    groups = np.split(hz, np.flatnonzero(np.diff(hz) > 1.2 + hz[1:] / Q) + 1)
    centres = np.array([(group[0] + group[-1]) / 2 for group in groups])
    widths = np.array([np.ptp(group) for group in groups]) + centres / Q
    return mne.filter.notch_filter(x, RATE, centres, notch_widths=widths)


def mne_spectrum_fit(x, hz):
    return mne.filter.notch_filter(x, RATE, hz, method="spectrum_fit", notch_widths=hz / Q)


CLEANERS = {
    "linehunt, blind": lambda x, hz: lh.clean(x, RATE).cleaned.samples,
    "SciPy `iirnotch` cascade": scipy_cascade,
    "GWpy `notch`": gwpy_notch,
    "MNE `notch_filter`, FIR": mne_fir,
    "MNE `notch_filter`, spectrum_fit": mne_spectrum_fit,
}


def energy(x):
    """Weighted by the noise, with the outer 2 % at each end tapered off."""
    spectrum = np.fft.rfft(x * signal.windows.tukey(len(x), 0.04))
    return np.sum(np.abs(spectrum) ** 2 / noise_psd(np.fft.rfftfreq(len(x), 1 / RATE)))


def main():
    mne.set_log_level(logging.ERROR)
    sim = lh.simulate()
    x, mains = np.array(sim.recording.samples), np.diff(sim.phase).mean() * RATE / (2 * np.pi)
    hz = mains * np.sort([*range(1, 40), *sim.lines])
    tones = [
        lh.tone(sim.recording, q * mains, snr * np.sqrt(noise_psd(q * mains) / 131.072))
        for q, snr in sim.lines.items()
        if q > 4
    ]
    seconds = {name: [] for name in CLEANERS}

    def timed(name, samples):
        start = time.perf_counter()
        cleaned = CLEANERS[name](samples, hz)
        seconds[name].append(time.perf_counter() - start)
        return cleaned

    cleaned = {name: (timed(name, x), timed(name, x + sum(tones))) for name in CLEANERS}
    for _ in range(RUNS):  # in turns, so that a busy machine slows all alike
        for name in CLEANERS:
            if seconds[name][-1] < PATIENCE:
                timed(name, x)

    cascade = np.median(seconds["SciPy `iirnotch` cascade"])
    print("| Method | Time against SciPy | Interference removed | Tone kept, median (worst) |")
    print("|---|---|---|---|")
    for name, (plain, louder) in cleaned.items():
        removed = 10 * np.log10(energy(sim.interference) / energy(plain - sim.background))
        kept = [(louder - plain) @ tone / (tone @ tone) for tone in tones]
        print(
            f"| {name} | {np.median(seconds[name]) / cascade:.2f} | {removed:.1f} dB "
            f"| {np.median(kept):.0%} ({min(kept):.0%}) |"
        )
    result = lh.clean(sim.recording)
    line, start = result.line(4.7555), time.perf_counter()
    result.sweep(line)
    print(f"\nThe cascade took {cascade:.3f} s, one n_b sweep {time.perf_counter() - start:.3f} s.")


if __name__ == "__main__":
    main()
