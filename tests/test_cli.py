import csv
import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import linehunt as lh
import numpy as np
import pytest
from linehunt.cli import main
from linehunt.commands import serve
from linehunt.commands.overview import Overview, Seen
from linehunt.commands.planning import expanded
from linehunt.files.source import Samples

COMMAND = [sys.executable, "-c", "import sys, linehunt.cli as c; sys.exit(c.script())"]


@pytest.fixture(scope="module")
def simulation():
    return lh.simulate(blocks=16)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, simulation):
    monkeypatch.chdir(tmp_path)
    lh.write("a.hdf5", simulation.recording)


def run(arguments):
    return main(arguments.split())


def listing(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())


def test_it_prints_the_table_and_writes_what_clean_gives(simulation, capsys):
    assert run("clean a.hdf5 -o b.hdf5") == 0
    result = lh.clean(simulation.recording)
    assert capsys.readouterr().out == f"{result}\n"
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


def test_a_name_that_exists_is_no_wildcard():
    Path("[a].hdf5").touch()
    assert expanded(map(Path, ["[a].hdf5", "?.hdf5", "*.wav"])) == [
        *map(Path, ["[a].hdf5", "a.hdf5", "*.wav"])
    ]


def test_a_segment_may_have_no_end(simulation):
    assert run("clean a.hdf5 --segment 0 1e308 -o b.npy") == 0
    np.testing.assert_array_equal(np.load("b.npy"), lh.clean(simulation.recording).cleaned.samples)


def tones(*hz, seed=0):
    """Tones of SNR 40 in noise, with no supply."""
    rng, t = np.random.default_rng(seed), np.arange(512 * 64) / 512
    waves = sum(0.3 * np.cos(2 * np.pi * (f * t + rng.random())) for f in hz)
    return lh.Recording(waves + rng.normal(size=len(t)), 512)


def table(path):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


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


def test_hunt_prints_the_catalogue_and_what_changed(capsys):
    lh.write("then.hdf5", tones(77.7, 141.2, seed=1))
    lh.write("now.hdf5", now := tones(77.7, 201.3))
    assert run("hunt now.hdf5 --against then.hdf5 --lines b.csv --report b.html") == 0
    out = capsys.readouterr().out
    assert lh.hunt(now).summary in out and "pass --witness" in out
    assert re.search(r"new +201\.[23].*\n *gone +141\.[12]", out)
    assert len(table("b.csv")) == 2
    assert "1 new, 1 gone" in Path("b.html").read_text("utf-8")
    assert run("hunt now.hdf5 --against b.csv") == 1
    assert "not a recording" in capsys.readouterr().err
    assert run("hunt now.hdf5 --against then.hdf5 --lines then.hdf5 --overwrite") == 1
    assert "is an input" in capsys.readouterr().err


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
        Path(str(i)): [Seen(3 * hz, "harmonic", 9, "", 0.01, q=3)] for i, hz in enumerate(mains)
    }
    rows = str(Overview(files)).splitlines()[1:3]
    assert [row.split()[-1] for row in rows] == ["1-2,4-14", "3"]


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


def wait_for(find, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return found


def drafts():
    return list(Path().glob("**/.*.part"))


@pytest.fixture
def slow_files():
    """Files whose CSV takes long enough to write that a test can step in."""
    noise = lh.Recording(np.random.default_rng(0).normal(size=2**19), 16384)
    for name in "xyz":
        lh.write(f"{name}.hdf5", noise)
    return ["x.hdf5", "y.hdf5", "z.hdf5", "-o", "out", "--format", "csv"]


@contextmanager
def started(*arguments, **options):
    with subprocess.Popen([*COMMAND, *arguments], text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.mark.parametrize(("many", "stop"), [(False, signal.SIGINT), (True, signal.SIGTERM)])
def test_an_interruption_leaves_no_partial_file(slow_files, many, stop):
    Path("out").mkdir()
    arguments = slow_files if many else ["x.hdf5", "-o", "out/x.csv"]
    # A shell starts background jobs with SIGINT ignored.
    with started(
        "clean", *arguments, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)
    ) as process:
        wait_for(drafts)
        process.send_signal(stop)
        assert process.wait() == 130
    assert listing("out") == []


def test_a_local_worker_that_dies_fails_its_own_file_only(slow_files):
    psutil = pytest.importorskip("psutil")
    with started("clean", *slow_files, "-j", "1", stdout=subprocess.PIPE) as process:
        wait_for(drafts)
        psutil.Process(process.pid).children(recursive=True)[-1].kill()
        assert process.communicate()[0].endswith("2 cleaned, 0 skipped, 1 failed\n")
    assert listing("out") == ["y-clean.csv", "z-clean.csv"]


def test_a_cluster_finishes_although_a_worker_is_killed(slow_files):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    psutil = pytest.importorskip("psutil")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        workers = [psutil.Process(nanny.pid) for nanny in cluster.workers.values()]

        def writing():
            return [w for w in workers if any(f.path.endswith(".part") for f in w.open_files())]

        arguments = ["clean", "none.hdf5", *slow_files, "--scheduler", cluster.scheduler_address]
        with started(*arguments, stdout=subprocess.PIPE) as process:
            wait_for(writing)[0].kill()
            assert process.communicate()[0].endswith("3 cleaned, 0 skipped, 1 failed\n")
    assert listing("out") == ["x-clean.csv", "y-clean.csv", "z-clean.csv"]
    assert all(Path("out", name).read_text().count("\n") == 2**19 + 1 for name in listing("out"))


def test_a_scheduler_that_dies_is_one_line():
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False}
    with distributed.LocalCluster(n_workers=0, protocol="tcp", **options) as cluster:
        address = cluster.scheduler_address
        with started("hunt", "a.hdf5", "--scheduler", address, stderr=subprocess.PIPE) as process:
            wait_for(lambda: cluster.scheduler.tasks)
            cluster.close()
            (line,) = process.communicate()[1].splitlines()
    assert process.returncode == 1 and f"lost the Dask scheduler at {address}" in line


@pytest.mark.parametrize(
    ("module", "arguments"), [("distributed", "clean a.hdf5 --scheduler x"), ("voila.app", "app")]
)
def test_a_missing_extra_is_named(monkeypatch, capsys, module, arguments):
    monkeypatch.setitem(sys.modules, module, None)
    assert run(arguments) == 1
    assert f"pip install {module.split('.')[0]}" in capsys.readouterr().err


def test_a_malformed_scheduler_address_is_refused(capsys):
    pytest.importorskip("distributed", reason="needs the cluster extra")
    assert run("clean a.hdf5 --scheduler typo://127.0.0.1") == 1
    assert "no Dask scheduler answers at typo://" in capsys.readouterr().err


def test_an_edited_tutorial_is_kept_and_a_deleted_one_comes_back(monkeypatch):
    originals = [Path("01.ipynb"), Path("02.ipynb")]
    for path in originals:
        path.write_text("original")
    monkeypatch.setattr(serve, "tutorials", lambda: originals)
    assert serve.copy_tutorials(Path("mine")) == []
    Path("mine/01.ipynb").write_text("edited")
    Path("mine/02.ipynb").unlink()
    assert serve.copy_tutorials(Path("mine")) == [Path("mine/01.ipynb")]
    assert [Path("mine", path).read_text() for path in originals] == ["edited", "original"]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def served(*arguments):
    """Start a server; give a function that fetches a path, with or without the token."""
    folders = {f"JUPYTER_{kind}_DIR": str(Path(kind).absolute()) for kind in ("CONFIG", "RUNTIME")}
    log = Path("server.log")
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    arguments += ("--no-browser", "--port", str(port))
    with log.open("w") as file, started(*arguments, env=os.environ | folders, stderr=file):
        address = f"http://127.0.0.1:{port}"
        pattern = rf"{address}\S*\?token=(\w+)\s"
        token = wait_for(lambda: re.search(pattern, log.read_text("utf-8")))[1]
        wait_for(lambda: listens(port))

        def fetch(path, token=token):
            opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())
            with opener.open(f"{address}{path}?token={token}", timeout=180) as page:
                return page.read().decode()

        yield fetch


def test_lab_serves_the_copy_to_the_tokens_holder():
    Path("mine").mkdir()
    Path("mine/notes.txt").write_text("mine")
    with served("lab", "mine") as fetch:
        names = {item["name"] for item in json.loads(fetch("/api/contents"))["content"]}
        assert names == {"notes.txt", *(path.name for path in serve.tutorials())}
        with pytest.raises(HTTPError, match="403"):
            fetch("/api/contents", token="")


def test_app_serves_the_workbench_without_code(capsys):
    pytest.importorskip("voila", reason="needs the app extra")
    assert run("app none.hdf5") == 1
    assert "none.hdf5" in capsys.readouterr().err
    with served("app", "a.hdf5", "--end", "12") as fetch:
        page = fetch("/")
    assert "application/vnd.jupyter.widget-view+json" in page
    assert "lh.explore" not in page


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
