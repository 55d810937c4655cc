"""The known lines that label the workbench's own."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ... import files
from ...errors import LinehuntError
from ...files.output import as_path
from ...hunting.line import KnownLine


@dataclass(frozen=True)
class Listing:
    """Known lines, the file and observing `run` that they were read as, and what that warned of."""

    lines: tuple[KnownLine, ...] = ()
    path: Path | None = None
    run: str | None = None
    notes: tuple[str, ...] = ()


def listing(given: Any, run: str | None) -> Listing:
    """The list at a path, or of some known lines; an empty one for None."""
    if isinstance(given, str | os.PathLike):
        path = as_path(given).absolute()
        with capture_warnings() as said:
            lines = files.read_lines(path, run)
        return Listing(lines, path, run, tuple(said))
    lines = () if given is None else tuple(given) if np.iterable(given) else (given,)
    if not all(isinstance(line, KnownLine) for line in lines):
        raise LinehuntError("known_lines must be a path, or the list that lh.read_lines returns")
    return Listing(lines, run=run)


@contextmanager
def capture_warnings() -> Iterator[list[str]]:
    """Gather the warnings for users: from a control's thread they would show nowhere."""
    said: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        yield said
    said += [str(each.message) for each in caught or () if each.category is UserWarning]
