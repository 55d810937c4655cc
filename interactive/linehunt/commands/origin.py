"""What an output was made from, so that a second run can tell whether it is done."""

import hashlib
import json
from pathlib import Path
from typing import Any

from ..errors import LinehuntError
from ..files import load_settings, stored_hdf5
from ..files.source import refusals
from ..settings import Settings

PEEK = 2**20  # bytes at each end of an input; enough to tell recordings apart, and quick to read

Source = dict[str, Any]
"""The arguments of `read`."""


def origin(source: Source, witness: Source | None, all_channels: bool) -> dict[str, Any]:
    """What a job reads. Files are known by their content, so that they may be moved."""

    def described(read: Source) -> dict[str, Any]:
        options = {name: value for name, value in read.items() if name != "path"}
        return {"input": _fingerprint(read["path"] or source["path"]), **options}

    every = {"channel": ["all"]} if all_channels else {}
    return {**described(source), **every, "witness": witness and described(witness)}


def recorded_origin(path: Path) -> dict[str, Any]:
    """The `origin` of an HDF5 file; empty unless the command wrote it."""
    with refusals(path):
        return json.loads(stored_hdf5.recorded(path, "origin") or "{}")


def check_same_work(path: Path, settings: Settings, now: dict[str, Any]) -> None:
    """Refuse to take `path` for a job's output if it records another's."""
    if not stored_hdf5.is_hdf5(path):
        return
    if load_settings(path) != settings:
        raise LinehuntError(f"{path} was made with other settings; pass overwrite=True to redo it")
    then = recorded_origin(path)
    if other := [name.replace("_", " ") for name in now if then.get(name, now[name]) != now[name]]:
        raise LinehuntError(
            f"{path} was made with another {' and '.join(other)}; pass overwrite=True to redo it"
        )


def _fingerprint(path: Path) -> str:
    with refusals(path), path.open("rb") as file:
        head, size = file.read(PEEK), path.stat().st_size
        file.seek(max(size - PEEK, 0))
        return f"{size}:{hashlib.sha256(head + file.read()).hexdigest()}"
