"""`hunt` beside Fscan on the same simulated records: lines against SNR, false lines, combs, time.

    python -m venv fscan-env && fscan-env/bin/pip install fscan lalsuite
    python tests/benchmarks/fscan_peer.py fscan-env

Prints a Markdown table. Without an environment, Fscan is left out. Times are CPU times.
"""

import math
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from functools import partial
from pathlib import Path

import linehunt as lh
import numpy as np
from scipy import fft

RATE, SECONDS, RECORDS = 1024, 1200, 20
START = 1266969618  # GPS time of 2020-02-29, by which Fscan names its folders
LOW, HIGH = 10, 509  # hertz searched by Fscan, and scored for both
SNRS, EACH = (6, 7, 8, 10, 15), 15  # of the lone tones, and how many a record has of each
FAINT = 5  # the SNR of the faint comb's teeth; the plain combs have 15
# Seconds in a transform, and the options of its line finder.
FSCANS = (
    (300, ""),
    (300, "--autoline-FAR=1e-3 --autoline-window=2"),
    (300, "--autoline-FAR=1e-4 --autoline-window=2"),
)

FRAME = """
import sys, lal, lalframe, numpy
x = numpy.load(sys.argv[1])
series = lal.CreateREAL8TimeSeries("H1:SIM", {start}, 0, 1 / {rate}, lal.DimensionlessUnit, len(x))
series.data.data = 1e-22 * x
lalframe.FrWriteREAL8TimeSeries(series, 0)
"""
NO_NETWORK = """
import os, sys
def stop(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto"):
        print("stopped before it could use the network", file=sys.stderr, flush=True)
        os._exit(1)
sys.addaudithook(stop)
"""


def record(seed):
    """Samples; the lone tones by SNR; and the teeth of each comb by its spacing and offset."""
    rng, t = np.random.default_rng(seed), np.arange(SECONDS * RATE) / RATE
    lone = {snr: rng.uniform(20, 500, EACH) for snr in SNRS}
    grids = {(1.0, 0.25): (20, 60), (11.1113, 0.0): (3, 23), (rng.uniform(2, 4), 0.9): (40, 80)}
    combs = {
        (spacing, offset): [offset + n * spacing for n in range(*ends) if n % 7 != 5]
        for (spacing, offset), ends in grids.items()
    }
    x = rng.standard_normal(len(t))
    for snr, tones in (*lone.items(), *zip((15, 15, FAINT), combs.values(), strict=True)):
        for hz in tones:
            x += snr * np.sqrt(2 / len(t)) * np.cos(2 * np.pi * (hz * t + rng.uniform()))
    hz = np.maximum(fft.rfftfreq(len(t), 1 / RATE), 4)
    wall_and_bump = np.sqrt(1 + (20 / hz) ** 8 + 8 * np.exp(-(((hz - 310) / 15) ** 2)))
    return fft.irfft(fft.rfft(x) * wall_and_bump), lone, combs


def hunt(x):
    """The frequencies of the lines, those of each comb's teeth, a bin's width, and the time."""
    start = time.process_time()
    found = lh.hunt(x, RATE, progress=False)
    lines = [line.frequency for line in found.lines]
    combs = [[line.frequency for line in comb.lines] for comb in found.combs]
    return lines, combs, 1 / SECONDS, time.process_time() - start


def offline(environment, folder):
    """Variables under which Fscan's commands download nothing.

    gpstime fetches leap seconds on import unless its cache has a table in date, so it is given
    astropy's, which covers the records. Any other try at the network ends the command.
    """
    table = next(environment.rglob("Leap_Second.dat"))
    leaps = [f"{(day - 15020) * 86400:.0f} {n:.0f}" for day, *_, n in np.loadtxt(table)]
    tomorrow = int(time.time()) + 86400 + 2208988800  # counted from 1900
    files = {
        "gpstime/leap-seconds.list": "\n".join([f"#@ {tomorrow}", *leaps]),
        "astropy/astropy.cfg": (
            "[utils.iers.iers]\nauto_download = False\n[utils.data]\nallow_internet = False\n"
        ),
        "sitecustomize.py": NO_NETWORK,
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    names = ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "PYTHONPATH")
    quiet = {"PYTHONWARNINGS": "ignore", "PYTHONPYCACHEPREFIX": str(folder / "compiled")}
    return os.environ | dict.fromkeys(names, str(folder)) | quiet | {"PYTHONDONTWRITEBYTECODE": ""}


def fscan(environment, variables, length, options, x):
    """The same from the steps that FscanDriver would send to a cluster, without their plots."""
    with tempfile.TemporaryDirectory() as name:
        top, end = Path(name), START + SECONDS
        out = top / f"{length}s/H1_DMT-GRD_ISC_LOCK_NOMINAL/20minutes/20200229-000000/H1_SIM"
        (out / "sfts").mkdir(parents=True)

        def run(command, *arguments):
            words = [environment / "bin" / command, *map(str, arguments)]
            done = subprocess.run(words, cwd=top, env=variables, capture_output=True, text=True)
            if done.returncode:
                sys.exit(f"{command} failed: {done.stderr.strip().splitlines()[-1:]}")

        np.save(top / "x.npy", x)
        run("python", "-c", FRAME.format(start=START, rate=RATE), "x.npy")
        frame = next(top.glob("*.gwf"))
        (top / "cache").write_text(f"H SIM {START} {SECONDS} file://localhost{frame}\n")
        before, span = sum(os.times()[2:4]), f"-s {START} -e {end} -t {length}".split()
        band = f"-f 7 -F {LOW} -B {HIGH - LOW + 1} -w hann -P 0.5 -O 0".split()
        run("lalpulsar_MakeSFTs", "-C", "cache", "-N", "H1:SIM", *span, *band, "-p", out / "sfts")
        band = f"-I H1 -f {LOW} -F {HIGH} -b {HIGH - LOW}".split()
        run("lalpulsar_spec_avg", "-p", out / "sfts/*.sft", *span, *band, "-d", out)
        steps = ["--convert-txt-to-npz=1", "--find-lines-combs=1", "--plot-static=0"]
        steps += ["--plot-interactive", *options.split()]
        run("postProcess", "--parentPathInput", out, *steps)
        seconds = sum(os.times()[2:4]) - before
        rows = (out / "autolines_complete.txt").read_text().splitlines()
    lines, combs = [], defaultdict(list)
    for hz, label in (row.split(",", 1) for row in rows):
        lines.append(float(hz))
        for comb in re.findall(r"the (\S+) Hz comb", label):
            combs[comb].append(float(hz))
    return sorted(set(lines)), list(combs.values()), 1 / length, seconds


def scored(lone, teeth, lines, combs, bin_hz, seconds):
    """Tones found at each SNR; false lines; plain, faint and false combs; and the time."""

    def among(these, those):
        apart = np.abs(np.subtract.outer(these, those))
        return int(np.sum(apart.min(axis=1, initial=math.inf) <= 1.5 * bin_hz))

    lines = [hz for hz in lines if LOW <= hz <= HIGH]
    true = np.concatenate([*lone.values(), *teeth.values()])
    # A reported comb is a true one if most of its teeth are that one's.
    same = [[among(comb, each) > len(comb) / 2 for each in teeth.values()] for comb in combs]
    same = np.reshape(same, (-1, len(teeth)))
    *plain, faint = same.any(axis=0)
    found, false = [among(hz, lines) for hz in lone.values()], len(lines) - among(lines, true)
    return [*found, false, sum(plain), faint, np.sum(~same.any(axis=1)), seconds]


def main(environment=None):
    with tempfile.TemporaryDirectory() as folder:
        finders = {"linehunt": hunt}
        if environment:
            environment = Path(environment).resolve()
            variables = offline(environment, Path(folder))
            for length, options in FSCANS:
                name = f"Fscan, {length} s" + f", `{options}`" * bool(options)
                finders[name] = partial(fscan, environment, variables, length, options)
        scores = defaultdict(list)
        for x, lone, teeth in map(record, range(RECORDS)):
            for name, finder in finders.items():
                scores[name].append(scored(lone, teeth, *finder(x)))

    heads = ["Finder", *(f"SNR {snr}" for snr in SNRS), "False lines a record"]
    heads += ["Plain combs", "Faint combs", "False combs", "Time"]
    print("|", " | ".join(heads), "|\n" + "|---" * len(heads) + "|")
    ours = np.median(np.array(scores["linehunt"])[:, -1])
    for name, rows in scores.items():
        *found, false, plain, faint, invented, _ = np.sum(rows, axis=0)
        cells = [name, *(f"{n / (EACH * RECORDS):.0%}" for n in found), f"{false / RECORDS:.4g}"]
        cells += [f"{plain:.0f} of {2 * RECORDS}", f"{faint:.0f} of {RECORDS}", f"{invented:.0f}"]
        print("|", " | ".join(cells), f"| {np.median(np.array(rows)[:, -1]) / ours:.1f} |")
    print(f"\nA hunt took {ours:.1f} s.")


if __name__ == "__main__":
    main(*sys.argv[1:])
