"""`linehunt survey` beside Fscan on the same simulated days, with transforms of 1800 s.

    python -m venv fscan-env && fscan-env/bin/pip install fscan lalsuite
    python tests/benchmarks/survey_fscan.py fscan-env [DAYS]

Prints a Markdown table. Both run as commands on the same frame files, so their CPU times include
starting up and reading. Each day is surveyed by itself.
"""

import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import linehunt as lh
import numpy as np
from fscan_peer import START, offline
from linehunt.core.baseband import phasor
from linehunt.core.spectrum import slabs
from scipy import fft, ndimage

RATE, DAY, FFTLENGTH, FILE_SECONDS = 256, 86400, 1800, 3600
LOW, HIGH = 10, 125  # hertz
SNRS, EACH = (1.25, 1.5, 1.75, 2, 2.5, 4), 40  # of the lone tones in 1800 s, and how many of each
PLAIN, FAINT = 4, 1.4  # the SNRs of the combs' teeth
LOCKED, LOCKED_SNR = 8, 2
HARMONICS, CALIBRATION_HZ = (1, 2), 17.1234
LOUD_HZ = 0.5  # about the harmonics and the calibration line, in which rows are counted apart
MOST_BYTES = 6 * 2**30  # for any one command
LENIENT = 0.9  # a `chance` that allows a false line or two a day
FSCANS = ("", *(f"--autoline-FAR={rate} --autoline-window=0.3" for rate in ("1e-3", "1e-4")))


class Truth(NamedTuple):
    """The lone tones by SNR, the teeth of two plain combs and a faint one, and the locked q."""

    lone: dict
    combs: list
    locked: np.ndarray


class Found(NamedTuple):
    """The frequencies of the lines and of each comb's teeth, the locked q, and the CPU time."""

    lines: list
    combs: list
    locked: list
    seconds: float


def simulate_day(seed, folder):
    """Write a day of frame files and their cache."""
    rng = np.random.default_rng(seed)

    def clear_of_hum(count):
        hz = rng.uniform(20, HIGH - 1, 2 * count)
        return hz[np.abs((hz + 30) % 60 - 30) > 1][:count]

    grids = ((1.0, 0.25, 20, 55), (5.5557, 0, 4, 21), (rng.uniform(1.2, 1.4), 0.9, 45, 85))
    combs = [
        [offset + n * spacing for n in range(first, last) if n % 7 != 5]
        for spacing, offset, first, last in grids
    ]
    truth = Truth({snr: clear_of_hum(EACH) for snr in SNRS}, combs, clear_of_hum(LOCKED) / 60)
    groups = [*truth.lone.items(), *zip((PLAIN, PLAIN, FAINT), combs, strict=True)]
    groups.append((3000, [CALIBRATION_HZ]))
    hz = np.concatenate([tones for _, tones in groups])
    unit = np.sqrt(2 / RATE / FFTLENGTH)
    sizes = unit * np.concatenate([[snr] * len(tones) for snr, tones in groups])
    sizes = sizes * np.exp(2j * np.pi * rng.random(len(hz)))

    seconds = np.exp(2j * np.pi * np.outer(np.arange(DAY), hz))
    within = np.exp(2j * np.pi * np.outer(np.arange(RATE) / RATE, hz))
    samples = ((seconds * sizes) @ within.T).real.ravel()
    samples += rng.standard_normal(len(samples))
    wander = ndimage.gaussian_filter1d(rng.standard_normal(DAY + 1), 40)
    supply_hz = np.interp(np.arange(len(samples)) / RATE, np.arange(DAY + 1), wander)
    phase = 2 * np.pi * np.cumsum(60 + 0.015 * supply_hz / wander.std()) / RATE
    for part in slabs(len(samples)):
        for q, snr in [*((k, 1000) for k in HARMONICS), *((q, LOCKED_SNR) for q in truth.locked)]:
            samples[part] += unit * snr * phasor(q * phase[part]).real
    bins = np.maximum(fft.rfftfreq(len(samples), 1 / RATE), 4)
    wall_and_bump = np.sqrt(1 + (20 / bins) ** 8 + 8 * np.exp(-(((bins - 90) / 15) ** 2)))
    samples = 1e-22 * fft.irfft(fft.rfft(samples) * wall_and_bump)

    rows = []
    for index, part in enumerate(samples.reshape(-1, FILE_SECONDS * RATE)):
        start = START + index * FILE_SECONDS
        path = folder / f"H-SIM-{start}-{FILE_SECONDS}.gwf"
        lh.Recording(part, RATE, start, "H1:SIM").to_gwpy().write(path)
        rows.append(f"H SIM {start} {FILE_SECONDS} file://localhost{path}\n")
    (folder / "day.lcf").write_text("".join(rows))
    return truth


def limit_memory():
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))


def timed(words, folder, variables=None):
    """Run a command, and return its CPU time."""
    before = sum(os.times()[2:4])
    words = list(map(str, words))
    done = subprocess.run(
        words, cwd=folder, env=variables, capture_output=True, text=True, preexec_fn=limit_memory
    )
    if done.returncode:
        raise RuntimeError(f"{words[0]} failed: {done.stderr.strip().splitlines()[-1:]}")
    return sum(os.times()[2:4]) - before


def survey(folder, files, name):
    """Run the command. It stores the survey, and prints its table."""
    command = [sys.executable, "-c", "import sys, linehunt.cli as c; sys.exit(c.script())"]
    options = f"--channel H1:SIM --band {LOW} {HIGH} -j 1 -o {name}.hdf5".split()
    seconds = timed([*command, "survey", files, *options], folder)
    return listed(lh.read_survey(folder / f"{name}.hdf5"), seconds)


def listed(run, seconds):
    lines = [line.frequency for line in run.lines if line.kind != "locked"]
    combs = [[line.frequency for line in comb.lines] for comb in run.combs]
    return Found(lines, combs, [line.q for line in run.lines if line.kind == "locked"], seconds)


def fscans(folder, programs, variables):
    """The steps that FscanDriver would send to a cluster, without their plots, for each finder."""
    out = folder / f"{FFTLENGTH}s/H1_DMT-GRD_ISC_LOCK_NOMINAL/day/20200229/H1_SIM"
    (out / "sfts").mkdir(parents=True)

    def run(program, *arguments):
        return timed([programs / program, *arguments], folder, variables)

    span = f"-s {START} -e {START + DAY} -t {FFTLENGTH}".split()
    band = f"-f 7 -F {LOW} -B {HIGH - LOW + 1} -w hann -P 0.5 -O 0".split()
    shared = run(
        "lalpulsar_MakeSFTs", "-C", "day.lcf", "-N", "H1:SIM", *span, *band, "-p", out / "sfts"
    )
    band = f"-I H1 -f {LOW} -F {HIGH} -b {HIGH - LOW}".split()
    shared += run("lalpulsar_spec_avg", "-p", out / "sfts/*.sft", *span, *band, "-d", out)
    sfts = (out / "sfts").rename(folder / "sfts")
    averages = out.rename(folder / "averages")
    steps = ["--convert-txt-to-npz=1", "--find-lines-combs=1", "--plot-static=0"]
    steps += ["--plot-interactive"]
    found = {}
    for options in FSCANS:
        shutil.copytree(averages, out)  # each finder starts afresh
        (out / "sfts").symlink_to(sfts)
        seconds = run("postProcess", "--parentPathInput", out, *steps, *options.split())
        lines, combs = set(), defaultdict(list)
        for row in (out / "autolines_complete.txt").read_text().splitlines():
            hz, label = row.split(",", 1)
            lines.add(float(hz))
            for comb in re.findall(r"the (\S+) Hz comb", label):
                combs[comb].append(float(hz))
        shutil.rmtree(out)
        name = f"Fscan, `{options}`" if options else "Fscan, default finder"
        found[name] = Found(sorted(lines), list(combs.values()), [], shared + seconds)
        print(f"{name}: {shared:.0f} s to average, {seconds:.0f} s to find", file=sys.stderr)
    return found, sfts


def among(these, those, reach=1.5 / FFTLENGTH):
    """How many of some frequencies lie near one of some others."""
    apart = np.abs(np.subtract.outer(these, those))
    return int(np.sum(apart.min(axis=1, initial=np.inf) <= reach))


def scored(truth, found):
    """The counts in the table's columns."""
    loud = [CALIBRATION_HZ, *(60 * k for k in HARMONICS)]
    true = np.concatenate([*truth.lone.values(), *truth.combs])
    rows = [*found.lines, *(60 * q for q in found.locked)]
    apart = [hz for hz in rows if not among([hz], loud, LOUD_HZ) and LOW <= hz <= HIGH]
    about_loud = among(rows, loud, LOUD_HZ) - among(true, loud, LOUD_HZ)
    locked = among(60 * truth.locked, 60 * np.array(found.locked))
    false = len(apart) - among(apart, true) - locked
    # A reported comb is a true one if most of its teeth are that one's.
    same = [[among(comb, teeth) > len(comb) / 2 for teeth in truth.combs] for comb in found.combs]
    same = np.reshape(same, (-1, len(truth.combs)))
    *plain, faint = same.any(axis=0)
    tones = [among(hz, found.lines) for hz in truth.lone.values()]
    invented = np.sum(~same.any(axis=1))
    return [*tones, locked, false, about_loud, sum(plain), faint, invented, found.seconds]


def main(environment, days=3):
    environment, days, scores = Path(environment).resolve(), int(days), defaultdict(list)
    with tempfile.TemporaryDirectory() as settings:
        variables = offline(environment, Path(settings))
        for seed in range(days):
            with tempfile.TemporaryDirectory() as name:
                folder = Path(name)
                truth = simulate_day(seed, folder)
                found = {"linehunt": survey(folder, "day.lcf", "frames")}
                lenient = lh.read_survey(folder / "frames.hdf5", chance=LENIENT)
                found[f"linehunt, `chance={LENIENT}`"] = listed(lenient, found["linehunt"].seconds)
                theirs, sfts = fscans(folder, environment / "bin", variables)
                found["linehunt, from Fscan's SFTs"] = survey(folder, sfts, "sfts")
            for finder, each in (found | theirs).items():
                scores[finder].append(scored(truth, each))
                print(seed, finder, *scores[finder][-1], file=sys.stderr)

    heads = ["Finder", *(f"SNR {snr}" for snr in SNRS), "Locked", "False lines a day"]
    heads += ["Rows for 3 loud lines", "Plain combs", "Faint combs", "False combs", "CPU (s)"]
    print("|", " | ".join(heads), "|\n" + "|---" * len(heads) + "|")
    for finder, rows in scores.items():
        *tones, locked, false, loud, plain, faint, invented, _ = np.sum(rows, axis=0)
        cells = [finder, *(f"{n / (EACH * days):.0%}" for n in tones)]
        cells += [f"{locked:.0f} of {LOCKED * days}", f"{false / days:.1f}", f"{loud / days:.1f}"]
        cells += [f"{plain:.0f} of {2 * days}", f"{faint:.0f} of {days}", f"{invented:.0f}"]
        print("|", " | ".join(cells), f"| {np.median(np.array(rows)[:, -1]):.0f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
