"""Files that name other files: frame caches, and plain lists with a path in each row."""

import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from .source import refusals

SUFFIXES = (".lcf", ".cache", ".lst", ".list")
CACHE_ROW = re.compile(r"\S+\s+\S+\s+(\d+\.?\d*)\s+(\d+\.?\d*)\s+(.+)")  # site, type, and the rest
FRAME_NAME = re.compile(r".+-(\d{9,})-(\d+)\.gwf")  # LIGO's convention: GPS start and seconds
LONGEST_PATH = 4096


class Listed(NamedTuple):
    """A file, with its GPS start and its seconds if those are known without opening it."""

    path: Path
    span: tuple[float, float] | None = None


def by_name(path: Path) -> Listed:
    """A file, with the span that its name tells if it is a frame file."""
    match = FRAME_NAME.fullmatch(path.name)
    return Listed(path, (float(match[1]), float(match[2])) if match else None)


def is_list(path: Path) -> bool:
    """Whether a file lists others. A .txt file may hold samples, so its first row decides."""
    if path.suffix.lower() != ".txt" or not path.is_file():
        return path.suffix.lower() in SUFFIXES
    with refusals(path), path.open(encoding="utf-8-sig", errors="replace") as file:
        row = file.readline(LONGEST_PATH).strip()
    return os.path.isfile(_listed(row, path.parent).path)  # noqa: PTH113 (a row may be too long)


def read_list(path: Path) -> list[Listed]:
    """The files in a list. A relative path counts from the list's own folder."""
    with refusals(path):
        rows = [row.strip() for row in path.read_text("utf-8-sig").splitlines()]
    return [_listed(row, path.parent) for row in rows if row and not row.startswith("#")]


def _listed(row: str, folder: Path) -> Listed:
    match = CACHE_ROW.fullmatch(row)
    name = match[3] if match else row
    if name.startswith("file:"):
        name = unquote(urlsplit(name).path)
    entry = by_name(folder / name)
    if match and entry.path.suffix == ".gwf":  # other formats are quick to open
        return Listed(entry.path, (float(match[1]), float(match[2])))
    return entry
