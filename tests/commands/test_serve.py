"""`linehunt lab` and `linehunt app`."""

import json
import os
import re
import socket
import sysconfig
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import linehunt as lh
import pytest
from linehunt.commands import serve
from websocket import create_connection

from .shell import run, started, tones, wait_for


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
def served(*arguments, **variables):
    """Start a server; give a function that fetches a path, with or without the token."""
    folders = {f"JUPYTER_{kind}_DIR": str(Path(kind).absolute()) for kind in ("CONFIG", "RUNTIME")}
    log = Path("server.log")
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    arguments += ("--no-browser", "--port", str(port))
    with (
        log.open("w") as file,
        started(*arguments, env=os.environ | folders | variables, stdout=file, stderr=file),
    ):
        address = f"http://127.0.0.1:{port}"
        pattern = rf"{address}\S*\?token=(\w+)\s"
        token = wait_for(lambda: re.search(pattern, log.read_text("utf-8")))[1]
        wait_for(lambda: listens(port))

        def fetch(path, token=token, data=None):
            opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())
            with opener.open(f"{address}{path}?token={token}", data, timeout=180) as page:
                return page.read().decode()

        fetch.socket = lambda path: create_connection(
            f"ws://127.0.0.1:{port}{path}?token={token}", 60, http_no_proxy=["127.0.0.1"]
        )
        yield fetch


def test_lab_serves_the_copy_to_the_tokens_holder():
    Path("mine").mkdir()
    Path("mine/notes.txt").write_text("mine")
    with served("lab", "mine") as fetch:
        names = {item["name"] for item in json.loads(fetch("/api/contents"))["content"]}
        assert names == {"notes.txt", *(path.name for path in serve.tutorials())}
        with pytest.raises(HTTPError, match="403"):
            fetch("/api/contents", token="")


def test_the_command_is_found_in_the_labs_own_terminal():
    # As under `make lab`, the environment is not activated.
    with served("lab", "mine", PATH=os.defpath, HOME=str(Path.cwd()), SHELL="/bin/sh") as fetch:
        name = json.loads(fetch("/api/terminals", data=b"{}"))["name"]
        with closing(fetch.socket(f"/terminals/websocket/{name}")) as terminal:
            terminal.send(json.dumps(["stdin", "command -v linehunt; echo status $?\n"]))
            shown = ""
            while not re.search(r"status \d", shown):
                shown += str(json.loads(terminal.recv())[1])
    assert str(Path(sysconfig.get_path("scripts"), "linehunt")) in shown


def test_app_serves_the_workbench_without_code(capsys):
    pytest.importorskip("voila", reason="needs the app extra")
    assert run("app none.hdf5") == 1
    assert "none.hdf5" in capsys.readouterr().err
    with served("app", "a.hdf5", "--end", "12") as fetch:
        page = fetch("/")
    assert "application/vnd.jupyter.widget-view+json" in page
    assert "panels.app" not in page


def test_app_takes_a_file_of_several_channels_with_none_named(monkeypatch):
    voila = pytest.importorskip("voila.app", reason="needs the app extra")
    launches = []
    monkeypatch.setattr(voila.Voila, "launch_instance", lambda *_, **__: launches.append(1))
    lh.write("two.hdf5", {"a": tones(77.7), "b": tones(seed=1)})
    assert run("app two.hdf5") == 0
    assert run("app two.hdf5 --channel c") == 1
    assert len(launches) == 1
