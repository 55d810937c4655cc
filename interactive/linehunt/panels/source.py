"""Where the workbench's data come from, and the Python that gets them again."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import files
from ..api import Recording
from ..errors import LinehuntError
from ..inputs import as_recording

SOURCE_NAMES = ("data", "example", "channel", "sample_rate", "decimal")


@dataclass(frozen=True, eq=False)
class Source:
    """A whole recording, its name on screen, and the statement that makes it."""

    recording: Recording
    name: str
    code: str


def open_source(
    data: Any = None,
    example: str | None = None,
    channel: Any = None,
    sample_rate: float | None = None,
    decimal: str | None = None,
) -> Source:
    """Open a path, a named example, or anything that `clean` takes."""
    if data is not None and example is not None:
        raise LinehuntError("pass data= or example=, not both")
    if isinstance(data, str | os.PathLike):
        path = Path(data).expanduser().absolute()
        given = {"channel": channel, "sample_rate": sample_rate, "decimal": decimal}
        options = "".join(f", {name}={v!r}" for name, v in given.items() if v is not None)
        recording = files.read(path, **given)
        return Source(recording, path.name, f"recording = lh.read({str(path)!r}{options})")
    if channel is not None or decimal is not None:
        raise LinehuntError("channel= and decimal= describe a file; pass its path as data=")
    if data is None:
        if sample_rate is not None:
            raise LinehuntError("sample_rate= describes new data; pass those as data=")
        name = "simulated" if example is None else example
        return Source(files.example(name), name, f"recording = lh.example({name!r})")

    recording = as_recording(data, sample_rate)
    file = getattr(recording, "source", None)  # what lh.read returns knows its file
    name = file.name if file else recording.name or "recording"
    if isinstance(data, Recording):
        code = f"# recording is what the workbench was given: {name!r}"
    elif hasattr(data, "t0"):
        clock = f"{recording.sample_rate!r}, {recording.start!r}"
        code = f"recording = lh.Recording(series.value, {clock})"
    else:
        code = f"recording = lh.Recording(samples, {recording.sample_rate!r})"
    return Source(recording, name, code)
