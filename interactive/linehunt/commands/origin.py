"""What an output was made from, so that a second run can tell whether it is done.

A job's origin is stored as a note in its HDF5 output, beside the settings.
"""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from ..errors import LinehuntError
from ..files import load_settings
from ..files.source import refusals
from ..files.stored_hdf5 import is_hdf5, recorded
from ..settings import Settings
from ..wording import Parameter

PEEK = 2**20  # bytes at each end of an input; enough to tell recordings apart, and quick to read

Origin = dict[str, Any]


@dataclass(frozen=True)
class Source:
    """The arguments of `read`. No `path` stands for the file that is being hunted or cleaned."""

    path: Path | None
    channel: str | None = None
    sample_rate: float | None = None
    start: float | None = None
    end: float | None = None
    decimal: str | None = None

    def options(self) -> dict[str, Any]:
        """The keywords that are set, for `read` or its kin."""
        keywords = asdict(self)
        del keywords["path"]
        return {name: value for name, value in keywords.items() if value is not None}

    def absolute(self) -> "Source":
        """The source as a process in another folder must name it."""
        return replace(self, path=self.path and self.path.absolute())


def describe(source: Source, own_file: Path) -> Origin:
    """What is read from a source. A file is known by its content, so that it may be moved."""
    return {"input": _fingerprint(source.path or own_file), **source.options()}


def recorded_origin(path: Path) -> Origin:
    """The origin of an HDF5 file; empty unless the command wrote it."""
    with refusals(path):
        return json.loads(recorded(path, "origin") or "{}", object_hook=_without_unset)


def _without_unset(entries: dict[str, Any]) -> dict[str, Any]:
    """Files of earlier releases also record the flags that were not given."""
    return {name: value for name, value in entries.items() if value is not None}


def check_same_work(path: Path, settings: Settings, now: Origin) -> None:
    """Refuse to take `path` for a job's output if it records another's."""
    if not is_hdf5(path):
        return
    way_out = ("; pass ", Parameter("overwrite", "True"), " to redo it")
    if load_settings(path) != settings:
        raise LinehuntError(f"{path} was made with other settings", *way_out)
    then = recorded_origin(path)
    if not then:
        return
    differing = [name for name in now | then if then.get(name) != now.get(name)]
    if differing:
        names = " and ".join(differing).replace("_", " ")
        raise LinehuntError(f"{path} was made with another {names}", *way_out)


def _fingerprint(path: Path) -> str:
    with refusals(path), path.open("rb") as file:
        size = path.stat().st_size
        head = file.read(PEEK)
        file.seek(max(size - PEEK, 0))
        tail = file.read()
        return f"{size}:{hashlib.sha256(head + tail).hexdigest()}"
