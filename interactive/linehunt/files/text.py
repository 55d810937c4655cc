"""Text as people save it: encodings, separators and decimal marks.

Tables of samples, lists of lines and settings are all read through `blocks`.
"""

import codecs
import csv
import gzip
import io
import math
import re
import unicodedata
import warnings
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..wording import Parameter
from .source import check_size, is_too_large

BLOCK = 2**20  # characters read at a time, and the longest line
GZIP_SIGNATURE = b"\x1f\x8b"
CONTROLS = bytes([*range(9), *range(14, 26), *range(28, 32)])
MOST_CONTROLS = 0.02  # of a text's bytes; random bytes have a tenth

COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|%|//|```|\x1a)")
MISSING = re.compile(r"|n/?a|null|none|#N/A|#[A-Z/0]+[!?]", re.IGNORECASE)
# Numbers with marks between their thousands, by their decimal mark.
GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([,'’ ]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([.'’ ]\d{3})+(,\d*)?"),
}
FORTRAN_EXPONENT = re.compile(r"(?<=\d)[dD](?=[+-]\d)")
SINGLY_QUOTED = re.compile(r"^'([^']*)'$")
NOT_WESTERN = re.compile("([\udc80-\udcff].?){4}")  # bytes that are not UTF-8, so close together
COMMA_NUMBER = r"[+−-]?\d+(,\d+)?([eE][+-]?\d+)?"


def blocks(path: Path) -> Iterator[list[str]]:
    """The lines of a text file, gzipped or not and in any usual encoding, many at a time."""
    try:
        yield from _read_blocks(path)
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise LinehuntError(
            f"the file begins as gzip, but is damaged or cut short ({error}); copy it again"
        ) from None


def _read_blocks(path: Path) -> Iterator[list[str]]:
    with path.open("rb") as raw:
        is_packed = raw.peek(2)[:2] == GZIP_SIGNATURE
        binary: Any = gzip.GzipFile(fileobj=raw) if is_packed else raw
        head = binary.read(BLOCK)
        encoding = _encoding(head)
        if encoding == "utf-8-sig" and NOT_WESTERN.search(head.decode(errors="surrogateescape")):
            warnings.warn(
                f"{path}: names and labels may be garbled; save it as UTF-8", stacklevel=1
            )
        binary.seek(0)

        is_measured = not is_packed
        line_count = 0
        size = 0
        bytes_used = 0
        with io.TextIOWrapper(binary, encoding, errors="linehunt.western") as file:
            while block := _read_whole_lines(file):
                lines = block.rstrip("\0").removesuffix("\n").split("\n")
                line_count += len(lines)
                size += len(block)
                check_size(line_count, size)
                blocks_left = (path.stat().st_size - bytes_used) / max(raw.tell() - bytes_used, 1)
                bytes_used = raw.tell()
                likely_lines = line_count + blocks_left * len(lines)
                if not is_measured and is_too_large(likely_lines, size + blocks_left * BLOCK):
                    _check_unpacked(path)
                    is_measured = True
                yield lines


def _read_whole_lines(file: io.TextIOWrapper) -> str:
    """A block of text, and the rest of the line in which it ends."""
    block = file.read(BLOCK)
    rest = file.readline(BLOCK)
    if len(rest) == BLOCK:
        raise LinehuntError("a line is over a million characters long; save columns")
    return block + rest


def _check_unpacked(path: Path) -> None:
    """Measure a packed file that is likely to be too large; that is far quicker than parsing it."""
    line_count = 0
    size = 0
    with gzip.open(path) as file:
        while block := file.read(BLOCK):
            line_end = ord("\n" if b"\n" in block else "\r")
            line_count += int(np.count_nonzero(np.frombuffer(block, "u1") == line_end))
            size += len(block)
            check_size(line_count, size)


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # In UTF-16, the upper byte of every digit is zero.
    even_zeros = head[0::2].count(0)
    odd_zeros = head[1::2].count(0)
    if odd_zeros > len(head) / 4 > 10 * even_zeros:
        return "utf-16-le"
    if even_zeros > len(head) / 4 > 10 * odd_zeros:
        return "utf-16-be"
    text = head.rstrip(b"\0")  # loggers pad their files
    if not text:
        raise LinehuntError("the file is empty")
    if len(text.translate(None, CONTROLS)) < (1 - MOST_CONTROLS) * len(text):
        raise LinehuntError(
            "the file is not text; data may also be HDF5, GWF, sound, NumPy, MATLAB, EDF or FIF"
        )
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
        """The cells of a line, without the spaces and quotes around them."""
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
        if GROUPED[self.decimal].fullmatch(cell):
            cell = re.sub(rf"[^\d+{self.decimal}-]", "", cell)
        other_mark = "." if self.decimal == "," else ","
        if other_mark in cell or "_" in cell:  # Python would read 1_000
            return None
        try:
            return float(FORTRAN_EXPONENT.sub("e", cell).replace(",", "."))
        except ValueError:
            return None


def separator_of(rows: Sequence[str]) -> str | None:
    """The separator that most of the rows hold outside quotes."""
    bare = [re.sub(r'"[^"]*"', "0", row).strip(" ") for row in rows]
    spaced = re.compile(rf"{COMMA_NUMBER}( +{COMMA_NUMBER})+")
    if all(spaced.fullmatch(row) for row in bare):
        return None
    for separator in "\t;|,":
        if sum(separator in row for row in bare) > len(bare) / 2:
            return separator
    return None


def decimal_of(cells: Sequence[str], separator: str | None = None) -> str:
    """The decimal mark that the cells show, where 1,234 and 1.234 show nothing.

    If nothing else shows, 1.234 has a decimal point. But semicolons as the `separator` are the
    custom where a point marks thousands, so between them it is in doubt too.
    """
    point = Dialect(None, ".")
    comma = Dialect(None, ",")
    votes: Counter[str] = Counter()
    doubtful = None
    for cell in cells:
        reads_with_point = point.number(cell) is not None
        reads_with_comma = comma.number(cell) is not None
        if reads_with_point != reads_with_comma:
            votes["." if reads_with_point else ","] += 1
        elif reads_with_point and ("," in cell or ("." in cell and separator == ";")):
            doubtful = cell
    if doubtful and not votes:
        mark = "comma" if "," in doubtful else "point"
        raise LinehuntError(
            f"the {mark} in {doubtful!r} may mark decimals or thousands; pass ",
            Parameter("decimal", '","'),
            " or ",
            Parameter("decimal", '"."'),
        )
    return "," if votes[","] > votes["."] else "."
