"""`linehunt hunt`, and its overview of many files."""

import re
import struct
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import linehunt as lh
import numpy as np
from linehunt.commands.overview import Overview, Seen
from linehunt.commands.printing import for_shell
from linehunt.hunting.matching import Place
from linehunt.surveys import read_survey

from .shell import listing, run, table, tones


def test_hunt_prints_the_catalogue_and_what_changed(capsys):
    lh.write("then.hdf5", tones(77.7, 141.2, seed=1))
    lh.write("now.hdf5", now := tones(77.7, 201.3))
    assert run("hunt now.hdf5 --against then.hdf5 --lines b.csv --report b.html") == 0
    out = capsys.readouterr().out
    assert for_shell(lh.hunt(now).summary) in out and "pass --witness" in out
    assert re.search(r"new +201\.[23].*\n *gone +141\.[12]", out)
    assert len(table("b.csv")) == 2
    assert "1 new, 1 gone" in Path("b.html").read_text("utf-8")
    assert run("hunt now.hdf5 --against b.csv") == 1
    assert "not a recording" in capsys.readouterr().err
    assert run("hunt now.hdf5 --against then.hdf5 --lines then.hdf5 --overwrite") == 1
    assert "is an input" in capsys.readouterr().err


def test_a_band_keeps_only_its_lines(capsys):
    lh.write("then.hdf5", tones(77.7, 141.2, seed=1))
    lh.write("now.hdf5", tones(77.7, 201.3))
    assert run("hunt now.hdf5 --band 150 250 --against then.hdf5 --lines b.csv") == 0
    out = capsys.readouterr().out
    assert "201.3" in out and "77.7" not in out and "141.2" not in out
    assert [round(float(row["frequency_hz"]), 1) for row in table("b.csv")] == [201.3]


def test_a_seismometer_with_dates_is_traced_against_strain():
    lh.write("strain.hdf5", replace(tones(77.7, 201.3), start=1388102418, time_scale="gps"))
    lh.write("ground.hdf5", {"ground": replace(tones(77.7, seed=1), start=datetime(2024, 1, 1))})
    assert run("hunt strain.hdf5 --trace ground.hdf5 --lines b.csv") == 0
    assert [row["channels"].split(" ")[0] for row in table("b.csv")] == ["ground", ""]


def test_a_survey_is_written_and_is_not_taken_for_samples(capsys):
    lh.write("x.hdf5", tones(77.7))
    assert run("survey x.hdf5 -o run.hdf5 -j 1") == 0
    assert "77.7" in capsys.readouterr().out
    lh.write("copy.hdf5", read_survey("run.hdf5"))
    assert [round(line.frequency, 1) for line in read_survey("copy.hdf5").lines] == [77.7]
    Path("a.sft").write_bytes(struct.pack("<d", 2) + bytes(99))
    for name in ("run.hdf5", "a.sft"):
        assert run(f"hunt {name}") == 1
        assert "no samples" in capsys.readouterr().err


def test_hunt_traces_lines_but_not_to_their_own_channel():
    rows = {"main": tones(77.7, 201.3), "pump": tones(77.7, seed=1), "idle": tones(seed=2)}
    lh.write("x.hdf5", rows)
    assert run("hunt x.hdf5 --channel main --trace x.hdf5 --lines b.csv --report b.html") == 0
    assert [row["channels"].split(" ")[0] for row in table("b.csv")] == ["pump", ""]
    assert "Channels that carry" in Path("b.html").read_text("utf-8")


def test_hunt_tells_which_lines_show_in_which_file(capsys):
    comb = 100.25 + 7.5 * np.arange(8)
    for seed, lines in enumerate([(33.3, *comb), (33.3, 211.7, *comb[2:]), (211.7, comb[0])]):
        lh.write(f"x{seed}.hdf5", tones(*lines, seed=seed))
    assert run("hunt x?.hdf5 none.hdf5 --lines out --report all.html") == 1
    assert capsys.readouterr().out.endswith("File 3: x2.hdf5\n3 hunted, 1 failed\n")
    shown = {
        (round(float(row["frequency_hz"])), row["kind"]): [
            bool(row[f"x{i}.hdf5"]) for i in range(3)
        ]
        for row in table("out/overview.csv")
    }
    assert shown == {
        (33, "steady"): [True, True, False],
        (100, "comb"): [True, True, False],
        (100, "steady"): [True, False, True],
        (212, "steady"): [False, True, True],
    }
    assert listing("out") == ["overview.csv", *(f"x{i}-lines.csv" for i in range(3))]
    assert Path("all.html").read_text("utf-8").count("<img") == 1

    before = Path("out/overview.csv").read_bytes()
    assert run("hunt x0.hdf5 x1.hdf5 --lines out") == 0
    assert "kept 3 outputs" in capsys.readouterr().err
    assert Path("out/overview.csv").read_bytes() == before


def test_a_harmonic_is_one_row_on_one_grid_however_the_supply_moves():
    mains = [49.9, 50.1, 60.0, *[50.0] * 11]
    files = {
        Path(str(i)): [Seen(Place(3 * hz, 3, 0.01), "harmonic", 9, "")]
        for i, hz in enumerate(mains)
    }
    rows = str(Overview(files)).splitlines()[1:3]
    assert [row.split()[-1] for row in rows] == ["1-2,4-14", "3"]
