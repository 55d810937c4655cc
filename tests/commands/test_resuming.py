"""Cleaning many files, and running the same command again."""

import json
from pathlib import Path

import h5py
import linehunt as lh
import numpy as np
from linehunt.commands.planning import expanded

from .shell import listing, run


def test_many_files_with_a_bad_one_and_a_second_run(simulation, capsys):
    lh.write("b.hdf5", simulation.recording.crop(0, 10))
    Path("bad.hdf5").write_text("nothing")
    command = "clean a.hdf5 bad.hdf5 b.hdf5 -o out --lines out"
    assert run(command) == 1
    out, err = capsys.readouterr()
    assert out.endswith("2 cleaned, 0 skipped, 1 failed\n")
    assert err.startswith("linehunt: bad.hdf5: failed: ")
    assert listing("out") == ["a-clean.hdf5", "a-lines.csv", "b-clean.hdf5", "b-lines.csv"]
    assert lh.read("out/b-clean.hdf5").duration == 10

    Path("out/b-lines.csv").unlink()
    written = Path("out/b-clean.hdf5").stat().st_mtime_ns
    run(command)
    assert capsys.readouterr().out.endswith("1 cleaned, 1 skipped, 1 failed\n")
    assert Path("out/b-lines.csv").exists()
    assert Path("out/b-clean.hdf5").stat().st_mtime_ns == written

    assert run("clean a.hdf5 -o out --threshold 9") == 1
    assert "made with other settings" in capsys.readouterr().err


def test_a_folder_of_inputs_and_outputs_is_resumed(simulation, capsys):
    command = "clean *.hdf5 -o ."
    assert run(command) == 0
    lh.write("b.hdf5", simulation.recording.crop(0, 10))
    for name in "ab":
        Path(f".{name}-clean.hdf5.0123abcd.part").write_text("of a killed run")
    assert run(command) == 0
    assert capsys.readouterr().out.endswith("1 cleaned, 1 skipped, 0 failed\n")
    assert listing() == ["a-clean.hdf5", "a.hdf5", "b-clean.hdf5", "b.hdf5"]

    lh.write("b-clean.hdf5", simulation.recording, overwrite=True)  # the user's own
    assert run(f"{command} --overwrite") == 1
    assert "b-clean.hdf5 is an input" in capsys.readouterr().err


def test_a_warning_from_a_worker_names_its_file(simulation, capsys):
    lh.write("loud.hdf5", simulation.recording.with_samples(1e3 * simulation.recording.samples))
    assert run("clean loud.hdf5 -o out --format wav") == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("linehunt: warning: loud.hdf5: the samples reach")


def test_the_output_of_an_earlier_release_is_taken_as_done(capsys):
    assert run("clean a.hdf5 -o out") == 0
    with h5py.File("out/a-clean.hdf5", "a") as file:
        unset = dict.fromkeys(["channel", "sample_rate", "start", "end", "decimal", "witness"])
        origin = json.loads(file.attrs["linehunt_origin"])
        file.attrs["linehunt_origin"] = json.dumps(origin | unset)
    assert run("clean a.hdf5 -o out") == 0
    assert "1 skipped" in capsys.readouterr().out


def test_a_name_that_exists_is_no_wildcard():
    Path("[a].hdf5").touch()
    assert expanded(map(Path, ["[a].hdf5", "?.hdf5", "*.wav"])) == [
        *map(Path, ["[a].hdf5", "a.hdf5", "*.wav"])
    ]


def test_an_output_of_other_data_is_not_taken_as_done(simulation, capsys):
    samples = simulation.recording.samples
    for name, sign in [("one", 1), ("two", -1)]:
        Path(name).mkdir()
        np.savez(f"{name}/x.npz", left=sign * samples, right=samples, fs=4000)
    assert run("clean one/x.npz -o out --channel left") == 0
    for arguments, other in [
        ("one/x.npz --channel right", "channel"),
        ("one/x.npz --channel left --start 1 --end 12", "start and end"),
        ("one/x.npz --channel left --witness-channel right", "witness"),
        ("two/x.npz --channel left", "input"),
    ]:
        assert run(f"clean {arguments} -o out") == 1
        assert f"made with another {other}; pass --overwrite" in capsys.readouterr().err
    Path("one").rename("moved")
    assert run("clean moved/x.npz -o out --channel left") == 0
    assert capsys.readouterr().out.endswith("0 cleaned, 1 skipped, 0 failed\n")
