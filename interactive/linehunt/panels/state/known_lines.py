"""The list of known lines that labels the workbench's own."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ... import files
from ...errors import LinehuntError
from ...files.output import as_path
from ...hunting.line import KnownLine
from ...threads import capture_warnings
from .source import is_path


@dataclass(frozen=True)
class KnownLines:
    """Known lines, the file and observing `run` that they were read as, and what that warned of."""

    lines: tuple[KnownLine, ...] = ()
    path: Path | None = None
    run: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """What the list is called on screen."""
        return self.path.name if self.path else f"{len(self.lines)} given"

    def changed(self, changes: dict[str, Any]) -> "KnownLines":
        """The list after any "known_lines" and "run" among `changes`."""
        if "known_lines" not in changes and "run" not in changes:
            return self
        given = changes.get("known_lines", self.path or self.lines)
        return _read(given, changes.get("run", self.run))


def _read(given: Any, run: str | None) -> KnownLines:
    if given is None:
        return KnownLines(run=run)
    if is_path(given):
        path = as_path(given).absolute()
        with capture_warnings() as notes:
            lines = files.read_lines(path, run)
        return KnownLines(tuple(lines), path, run, tuple(notes))
    lines = tuple(given) if np.iterable(given) else (given,)
    if not all(isinstance(line, KnownLine) for line in lines):
        raise LinehuntError("known_lines must be a path, or the list that lh.read_lines returns")
    return KnownLines(lines, run=run)
