"""Text as people save it: encodings, separators and decimal marks."""

import codecs
import csv
import gzip
import io
import math
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import LinehuntError
from .source import check_size, is_too_large

BLOCK = 2**20  # characters read at a time, and the longest line
CONTROLS = bytes([*range(9), *range(14, 26), *range(28, 32)])
MOST_CONTROLS = 0.02  # of a text's bytes; random bytes have a tenth

COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|%|//|```|\x1a)")
MISSING = re.compile(r"|n/?a|null|none|#N/A|#[A-Z/0]+[!?]", re.IGNORECASE)
GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other}'’ ]\d{{3}})+([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
SINGLY_QUOTED = re.compile(r"^'([^']*)'$")
NOT_WESTERN = re.compile("([\udc80-\udcff].?){4}")  # bytes that are not UTF-8, so close together
COMMA_NUMBER = r"[+−-]?\d+(,\d+)?([eE][+-]?\d+)?"


def blocks(path: Path) -> Iterator[list[str]]:
    """The lines of a text file, gzipped or not and in any usual encoding, many at a time."""
    with path.open("rb") as raw:
        doubtful = raw.peek(2)[:2] == b"\x1f\x8b"
        binary: Any = gzip.GzipFile(fileobj=raw) if doubtful else raw
        encoding = _encoding(head := binary.read(BLOCK))
        if encoding == "utf-8-sig" and NOT_WESTERN.search(head.decode(errors="surrogateescape")):
            warnings.warn(
                f"{path}: names and labels may be garbled; save it as UTF-8", stacklevel=1
            )
        binary.seek(0)
        with io.TextIOWrapper(binary, encoding, errors="linehunt.western") as file:
            count = size = used = 0
            while block := file.read(BLOCK):
                rest = file.readline(BLOCK)
                if len(rest) == BLOCK:
                    raise LinehuntError("a line is over a million characters long; save columns")
                lines = (block + rest).rstrip("\0").removesuffix("\n").split("\n")
                count, size = count + len(lines), size + len(block) + len(rest)
                check_size(count, size)
                more = (path.stat().st_size - used) / max(raw.tell() - used, 1)  # such blocks
                if doubtful and is_too_large(count + more * len(lines), size + more * BLOCK):
                    _check_unpacked(path)
                    doubtful = False
                used = raw.tell()
                yield lines


def _check_unpacked(path: Path) -> None:
    """Measure a packed file that bids fair to be too large; that is far quicker than parsing it."""
    count = size = 0
    with gzip.open(path) as file:
        while block := file.read(BLOCK):
            size += len(block)
            ends = np.frombuffer(block, "u1") == ord("\n" if b"\n" in block else "\r")
            count += int(np.count_nonzero(ends))
            check_size(count, size)


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) / 4 > 10 * head[low::2].count(0):
            return encoding
    text = head.rstrip(b"\0")  # loggers pad their files
    if not text:
        raise LinehuntError("the file is empty")
    if len(text.translate(None, CONTROLS)) < (1 - MOST_CONTROLS) * len(text):
        raise LinehuntError("the file is not HDF5, GWF, sound, NumPy, MATLAB, EDF, FIF or text")
    return "utf-8-sig"


def _as_western(error: Any) -> tuple[str, int]:
    """Decode what is not UTF-8. Numbers are the same in every code page; only labels can suffer."""
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("linehunt.western", _as_western)


@dataclass(frozen=True)
class Dialect:
    """How a table is spelt. A `separator` of None is white space."""

    separator: str | None
    decimal: str = "."

    def cells(self, line: str) -> list[str]:
        if '"' in line:
            separator = self.separator or " "
            cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
        elif self.separator is None:
            cells = re.split(r"[ \t]+", line.strip())
        else:
            cells = line.split(self.separator)
        cells = [cell.strip() for cell in cells]
        return [SINGLY_QUOTED.sub(r"\1", cell) for cell in cells] if "'" in line else cells

    def number(self, cell: str) -> float | None:
        """The cell's value; NaN if it is marked as missing, None if it is not a number."""
        if self.decimal == "." and "_" not in cell:
            try:
                return float(cell)
            except ValueError:
                pass
        if MISSING.fullmatch(cell):
            return math.nan
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")  # full-width forms
        other = "." if self.decimal == "," else ","
        if GROUPED[self.decimal].fullmatch(cell):
            cell = re.sub(rf"[^\d+{self.decimal}-]", "", cell)
        try:
            plain = re.sub(r"(?<=\d)[dD](?=[+-]\d)", "e", cell).replace(",", ".")  # Fortran's D
            return None if other in cell or "_" in cell else float(plain)
        except ValueError:
            return None


def separator_of(rows: Sequence[str]) -> str | None:
    """The separator that most of the rows hold outside quotes."""
    bare = [re.sub(r'"[^"]*"', "0", row).strip(" ") for row in rows]
    spaced = re.compile(rf"{COMMA_NUMBER}( +{COMMA_NUMBER})+")
    if all(spaced.fullmatch(row) for row in bare):
        return None
    return next((s for s in "\t;|," if 2 * sum(s in row for row in bare) > len(bare)), None)


def decimal_of(cells: Sequence[str]) -> str:
    """The decimal mark that the cells show, where 1,234 and 1.234 show nothing."""
    point, comma = Dialect(None, "."), Dialect(None, ",")
    votes: Counter[str] = Counter()
    doubtful = None
    for cell in cells:
        as_point, as_comma = point.number(cell) is not None, comma.number(cell) is not None
        if as_point != as_comma:
            votes["." if as_point else ","] += 1
        elif as_point and "," in cell:
            doubtful = cell
    if doubtful and not votes:
        raise LinehuntError(
            f"the comma in {doubtful!r} may mark decimals or thousands; "
            'pass decimal="," or decimal="."'
        )
    return "," if votes[","] > votes["."] else "."
