"""`linehunt clean` on one file."""

import re
import subprocess
from pathlib import Path

import linehunt as lh
import numpy as np
import pytest
from linehunt.cli import main
from linehunt.commands.printing import for_shell
from linehunt.files.source import Samples
from linehunt.wording import Message, Parameter

from .shell import COMMAND, listing, run, table, tones


def test_it_prints_the_table_and_writes_what_clean_gives(simulation, capsys):
    assert run("clean a.hdf5 -o b.hdf5") == 0
    result = lh.clean(simulation.recording)
    assert capsys.readouterr().out == f"{for_shell(result)}\n"
    np.testing.assert_array_equal(lh.read("b.hdf5").samples, result.cleaned.samples)


def test_flags_override_saved_settings_and_a_span_is_cut(simulation):
    lh.save_settings("s.json", lh.Settings(threshold=9, n_b=2, track=False))
    flags = "--n-b 4 --protect 238.9,300 --segment 2 13 --start 1 --end 15"
    assert run(f"clean a.hdf5 -o b.hdf5 --settings s.json {flags}") == 0
    wanted = lh.Settings(threshold=9, n_b=4, track=False, protect=[238.9, 300], segments=[(2, 13)])
    assert lh.load_settings("b.hdf5") == wanted
    result = lh.clean(simulation.recording.crop(1, 15), settings=wanted)
    np.testing.assert_array_equal(lh.read("b.hdf5").samples, result.cleaned.samples)


def test_a_witness_in_another_file_or_channel(simulation):
    recording = simulation.recording
    volts = np.cos(2 * np.pi * np.cumsum(np.full(len(recording.samples), 50.2)) / 4000)
    lh.write("volts.hdf5", witness := lh.Recording(volts, 4000))
    np.savez("both.npz", data=recording.samples, volts=volts, fs=4000)
    assert run("clean a.hdf5 --witness volts.hdf5 -o b.npy") == 0
    assert run("clean both.npz --channel data --witness-channel volts -o c.npy") == 0
    wanted = lh.clean(recording, witness=witness).cleaned.samples
    np.testing.assert_array_equal([np.load("b.npy"), np.load("c.npy")], [wanted, wanted])


@pytest.fixture
def aids():
    """A hum that a slow channel modulates, and a signal beside it, each in a file."""
    rng = np.random.default_rng(0)
    t = np.arange(64 * 512) / 512
    pitch = np.sin(2 * np.pi * 0.7 * t + 3 * np.sin(0.3 * t))
    pulsar = np.cos(2 * np.pi * 59.9 * t + np.sin(0.2 * t))
    hum = (3 + pitch) * np.cos(2 * np.pi * 60 * t) + np.cos(2 * np.pi * 180 * t)
    strain = rng.normal(size=len(t)) + hum + 0.2 * pulsar
    np.savez("x.npz", strain=strain, pitch=pitch, fs=512)
    np.savez("slow.npz", pitch=pitch[::32], idle=rng.normal(size=1024), fs=16)
    lh.write("pulsar.hdf5", lh.Recording(pulsar, 512))


def test_modulators_and_templates_give_what_clean_gives(aids):
    flags = "--channel strain --modulators slow.npz --templates pulsar.hdf5 --start 4"
    assert run(f"clean x.npz {flags} -o b.npy --lines b.csv") == 0
    result = lh.clean(
        lh.read("x.npz", "strain", start=4),
        modulators=lh.read_channels("slow.npz"),
        templates={"pulsar": lh.read("pulsar.hdf5", start=4)},
    )
    np.testing.assert_allclose(np.load("b.npy"), result.cleaned.samples, atol=1e-9)
    assert run("hunt x.npz --channel strain --modulator-channel pitch --lines c.csv") == 0
    for name in ("b.csv", "c.csv"):
        assert any(row["modulators"].startswith("pitch") for row in table(name))
    with pytest.raises(lh.LinehuntError, match="is an input"):
        lh.write("pulsar.hdf5", result, overwrite=True)


def test_modulators_and_templates_are_inputs(aids, capsys):
    command = "clean x.npz --channel strain"
    for flag in ("--modulators", "--templates"):
        assert run(f"{command} {flag} pulsar.hdf5 -o pulsar.hdf5 --overwrite") == 1
        assert "is an input" in capsys.readouterr().err
    np.save("bare.npy", np.ones(99))
    assert run(f"{command} --modulators bare.npy") == 1
    assert "pass --modulator-sample-rate in hertz" in capsys.readouterr().err

    assert run(f"{command} -o out --modulators slow.npz") == 0
    assert run(f"{command} -o out --modulators slow.npz") == 0
    assert "1 skipped" in capsys.readouterr().out
    assert run(f"{command} -o out --templates pulsar.hdf5") == 1
    assert "made with another template and modulator" in capsys.readouterr().err


def test_labels_reach_the_table_the_list_and_the_report(capsys):
    Path("known.txt").write_text("149,152,Third <b>\n")
    assert run("clean a.hdf5 --known-lines known.txt --lines b.csv --report b.html") == 0
    assert "Third <b>" in capsys.readouterr().out
    assert "Third <b>" in [line.label for line in lh.read_lines("b.csv")]
    assert "Third &lt;b&gt;" in Path("b.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("none.hdf5", "none.hdf5: .*No such file"),
        ("nan.npy", "nan.npy: .*pass --sample-rate in hertz"),
        ("nan.npy --sample-rate 400 -o b.hdf5", "nan.npy: .*NaN"),
        ("a.hdf5 --witness nan.npy", "--witness-sample-rate"),
        ("a.hdf5 --n-b -1", "negative"),
        ("a.hdf5 --chance 2", "between 0 and 1"),
        ("a.hdf5 --remove 9000", "--remove 9000 Hz lies beyond Nyquist"),
        ("nan.npy --sample-rate 0.000244", "pass --sample-rate 4098"),
        ("a.hdf5 --sample-rate 0", "--sample-rate must be greater than 0"),
        ("a.hdf5 --band 10 100", "--band chooses the lines for --lines"),
        ("a.hdf5 --band 100 10 --lines b.csv", "lower frequency first"),
        ("a.hdf5 -o b.mp3", "end the name in"),
        ("a.hdf5 -o nan.npy", "exists.* --overwrite$"),
        ("a.hdf5 -o a.hdf5 --overwrite", "is an input"),
        ("a.hdf5 --report link.html --overwrite", "is an input"),
        ("a.hdf5 --witness nan.npy -o nan.npy --overwrite", "is an input"),
        ("a.hdf5 -o b.csv --lines b.csv", "written twice"),
        ("a.hdf5 a.wav -o out", "written twice"),
        ("a.hdf5 nan.npy -o b.hdf5", "name a folder"),
    ],
)
def test_a_refusal_is_one_line_and_changes_nothing(capsys, arguments, message):
    np.save("nan.npy", np.full(9000, np.nan))
    Path("link.html").symlink_to("a.hdf5")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert run(f"clean {arguments}") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert re.search(message, line)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_keywords_become_flags_but_the_users_own_words_stay(capsys):
    keywords = [("protect", "[59.3, 61]"), ("track", "False"), ("segments", ""), ("line_n_b", "")]
    spelt = [for_shell(Message(Parameter(*keyword))) for keyword in keywords]
    assert spelt == ["--protect 59.3,61", "--no-track", "--segment", "line_n_b="]
    assert main(["clean", "my run=3.hdf5"]) == 1
    assert "my run=3.hdf5" in capsys.readouterr().err
    assert run("clean a.hdf5 --n-b 0") == 0
    out = capsys.readouterr().out
    assert "--protect" in out and "the setting" not in out


def test_a_band_limits_the_list_and_not_the_cleaning(simulation):
    assert run("clean a.hdf5 --band 100 300 --lines b.csv -o b.npy") == 0
    result = lh.clean(simulation.recording)
    wanted = [line.frequency for line in result.lines if 100 <= line.frequency <= 300]
    assert [float(row["frequency_hz"]) for row in table("b.csv")] == pytest.approx(wanted)
    np.testing.assert_array_equal(np.load("b.npy"), result.cleaned.samples)


def test_a_segment_may_have_no_end(simulation):
    assert run("clean a.hdf5 --segment 0 1e308 -o b.npy") == 0
    np.testing.assert_array_equal(np.load("b.npy"), lh.clean(simulation.recording).cleaned.samples)


def test_a_line_is_removed_on_request():
    lh.write("x.hdf5", tones(77.7, 201.3))
    assert run("clean x.hdf5 --remove 77.7 --chance 0.001 -o b.hdf5") == 0
    assert [round(x.frequency, 1) for x in lh.hunt(lh.read("b.hdf5")).lines] == [201.3]
    assert lh.load_settings("b.hdf5").chance == 0.001


def test_all_channels_go_to_one_file(simulation, capsys):
    samples = simulation.recording.samples
    np.savez("x.npz", left=samples, flat=0 * samples, fs=4000)
    Path("known.txt").write_text("149,152,Third\n")
    command = "clean x.npz -o out --lines out --report out --known-lines known.txt"
    assert run(f"{command} --all-channels") == 0
    wanted = lh.clean_channels(lh.read_channels("x.npz"))
    for name, channel in lh.read_channels("out/x-clean.hdf5").items():
        np.testing.assert_array_equal(channel.samples, wanted[name].cleaned.samples)
    assert ("left", "Third") in [(x["channel"], x["label"]) for x in table("out/x-lines.csv")]
    assert "<summary>flat" in Path("out/x-report.html").read_text("utf-8")
    assert run(f"{command} --all-channels") == 0
    assert run(f"{command} --channel left") == 1
    assert "another channel" in capsys.readouterr().err


def test_hdf5_to_hdf5_never_holds_the_record(monkeypatch):
    lh.write("long.hdf5", lh.simulate(blocks=300, lines={}).recording)
    lengths, fetch = [], Samples.__getitem__

    def watched(samples, span):
        lengths.append(len(part := fetch(samples, span)))
        return part

    monkeypatch.setattr(Samples, "__getitem__", watched)
    monkeypatch.setattr(lh.Result, "cleaned", None)
    assert run("clean long.hdf5 --q 3 -o b.hdf5") == 0
    assert max(lengths) < 300 * 4096


@pytest.mark.parametrize("name", ["b.hdf5", "b.npy", "b.csv"])
def test_a_full_disk_leaves_no_file(name):
    resource = pytest.importorskip("resource", reason="needs POSIX")
    done = subprocess.run(
        [*COMMAND, "clean", "a.hdf5", "-o", name],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**5, 10**5)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, listing()) == (1, ["a.hdf5"])
    assert done.stderr.splitlines()[-1] == f"linehunt: cannot write {name}: File too large"


def test_a_template_with_no_rate_takes_that_of_the_data(aids):
    np.save("bare.npy", lh.read("pulsar.hdf5").samples)
    for name in ("bare.npy", "pulsar.hdf5"):
        assert run(f"clean x.npz --channel strain --templates {name} -o {name[0]}.npy") == 0
    np.testing.assert_allclose(np.load("b.npy"), np.load("p.npy"), atol=1e-9)
