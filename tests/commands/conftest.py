"""Each test runs in a folder of its own, which holds one recording."""

import linehunt as lh
import pytest


@pytest.fixture(scope="session")
def simulation():
    return lh.simulate(blocks=16)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, simulation):
    monkeypatch.chdir(tmp_path)
    lh.write("a.hdf5", simulation.recording)
