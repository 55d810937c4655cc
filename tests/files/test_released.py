"""Files that an earlier linehunt wrote open whole. Never write these fixtures again."""

from pathlib import Path

import h5py
import linehunt as lh
import numpy as np
import pytest

FOLDER = Path(__file__).parent / "released" / "format-1"
ASKED = {"mains": 50, "threshold": 7, "n_b": {0: 7, 2: 5}, "line_n_b": {3: 9}, "keep": 0.8}


def test_cleaned_samples():
    with h5py.File(FOLDER / "clean.hdf5") as file:
        samples = file["X1:TEST"][:]
    got = lh.read(FOLDER / "clean.hdf5")
    np.testing.assert_array_equal(got.samples, samples, strict=True)
    assert (got.sample_rate, got.start, got.name, got.unit) == (1000, 1126259446.5, "X1:TEST", "V")
    assert len(got.segments) == 1
    assert list(lh.read_channels(FOLDER / "clean.hdf5")) == ["X1:TEST"]


@pytest.mark.parametrize("name", ["settings.json", "clean.hdf5"])
def test_settings(name):
    expected = lh.Settings(**ASKED, protect=[59.3], exclude=[2], stretch=64)
    assert lh.load_settings(FOLDER / name) == expected


@pytest.mark.parametrize("name", ["lines.csv", "known.csv", "notch.txt"])
def test_lists(name):
    bands = np.loadtxt(FOLDER / "notch.txt", delimiter=",", usecols=(0, 1))
    known = lh.read_lines(FOLDER / name)
    assert len(known) == 21
    np.testing.assert_allclose([(x.low, x.high) for x in known], bands, rtol=0, atol=2e-6)
