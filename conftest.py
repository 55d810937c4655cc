"""Rules for tests/ and notebooks/ alike."""

import os
from pathlib import Path

import pytest

LIGO = ["gw150914-hanford", "gw150914-livingston"]
NEEDS = {"02": LIGO, "07": ["glasgow"], "08": LIGO}  # real examples, by a notebook's number


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")


def pytest_configure(config):
    # Kernels and commands run in other folders.
    if folder := os.environ.get("LINEHUNT_DATA"):
        os.environ["LINEHUNT_DATA"] = str(Path(folder).expanduser().resolve())


def pytest_runtest_setup(item):
    if item.path.suffix != ".ipynb":
        return
    from linehunt.files.examples import on_disk

    for name in NEEDS.get(item.path.name[:2], []):
        if on_disk(name) is None:
            pytest.skip(f'needs a real example: run lh.example("{name}") or set LINEHUNT_DATA')


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, which --no-skips forbids.", red=True)
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED
