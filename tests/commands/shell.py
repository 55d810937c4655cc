"""Ways to run the command, and to look at what it leaves."""

import csv
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import linehunt as lh
import numpy as np
from linehunt.cli import main

COMMAND = [sys.executable, "-c", "import sys, linehunt_command as c; sys.exit(c.script())"]


def run(arguments):
    return main(arguments.split())


@contextmanager
def started(*arguments, **options):
    with subprocess.Popen([*COMMAND, *arguments], text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def wait_for(find, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return found


def listing(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())


def table(path):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


def tones(*hz, seed=0):
    """Tones of SNR 40 in noise, with no supply."""
    rng, t = np.random.default_rng(seed), np.arange(512 * 64) / 512
    waves = sum(0.3 * np.cos(2 * np.pi * (f * t + rng.random())) for f in hz)
    return lh.Recording(waves + rng.normal(size=len(t)), 512)
