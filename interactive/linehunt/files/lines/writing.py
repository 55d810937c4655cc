"""`write_lines`."""

import csv
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path

from ...cleaning.result import Result
from ...errors import LinehuntError
from ...hunting.catalogue import Catalogue
from ...hunting.line import Comb, Line
from ..output import atomic_write, escape_formula
from ..source import refusals

FORMATS = ("csv", "known-lines", "notch")

# LALSuite skips exactly four rows. Other readers match the last exactly, uneven spaces included.
KNOWN_HEADER = (
    "# Lines found by linehunt\n"
    "# Tooth n of a comb lies at offset + n * spacing\n"
    "# The widths span a line's sweep and its width at half power\n"
    "Frequency or frequency spacing [Hz],Type (0:line; 1:comb; 2:comb with scaling width),"
    "Frequency offset [Hz],First visible harmonic, Last visible harmonic, "
    "Left width [Hz], Right width [Hz], Comments"
)
TABLE_HEADER = (
    "q,frequency_hz,low_hz,high_hz,snr,kind,removed,n_b,worst_retention,label,reason,"
    "total_snr,amplitude,width_hz,drift_hz_per_s,persistence,first_seen,last_seen,left_db,"
    "comb_spacing,comb_offset,comb_frame,channels"
)

Found = Catalogue | Result


def write_lines(
    path: str | PathLike[str],
    result: Found | Mapping[str, Found],
    format: str = "csv",
    *,
    overwrite: bool = False,
) -> None:
    """Write every line that `hunt`, `clean` or `clean_channels` found.

    `format` is "csv" (a table of all that is known), "known-lines" (LIGO's list, in which a comb
    is one row) or "notch" (``f_min, f_max, description``).
    """
    if format not in FORMATS:
        raise LinehuntError(f"format must be one of {', '.join(FORMATS)}; not {format!r}")
    many = isinstance(result, Mapping)
    parts = dict(result) if isinstance(result, Mapping) else {"": result}
    for found in parts.values():
        if not isinstance(found, Found):
            raise LinehuntError(
                f"cannot list a {type(found).__name__}; pass what lh.hunt or lh.clean returned"
            )
    inputs = [getattr(x, name, None) for x in parts.values() for name in ("recording", "witness")]
    with (
        atomic_write(path, overwrite, inputs) as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        if format != "notch":
            print(TABLE_HEADER + ",channel" * many if format == "csv" else KNOWN_HEADER, file=file)
        for name, found in parts.items():
            if format == "csv":
                writer.writerows(
                    _table_row(x) + [escape_formula(str(name))] * many for x in found.lines
                )
                continue
            for numbers, text in _notches(found) if format == "notch" else _known(found):
                # These lists' readers split at every comma and cut at #, quoted or not.
                text = re.sub(r'[,;#%"]', " ", f"{name}: {text}" if many else text)
                writer.writerow([*numbers, escape_formula(text)])


def is_table(path: Path) -> bool:
    """Whether a file is a list in the "csv" format."""
    with refusals(path), path.open("rb") as file:
        return file.read(len(TABLE_HEADER)).startswith(b"q,frequency_hz,")


def _table_row(line: Line) -> list[object]:
    comb = line.comb
    return [
        *(f"{x:.6f}" for x in (line.q, line.frequency, *line.band)),
        f"{line.snr:.2f}",
        *(line.kind, line.removed, line.n_b, f"{line.worst_retention:.3f}"),
        *map(escape_formula, (line.label, line.reason)),
        f"{line.total_snr:.2f}",
        *(f"{x:.6g}" for x in (line.amplitude, line.width, line.drift)),
        *(f"{x:.3f}" for x in (line.persistence, line.first_seen, line.last_seen)),
        "" if line.left_db is None else f"{line.left_db:.2f}",
        *((f"{comb.spacing:.9f}", f"{comb.offset:.6f}", comb.frame) if comb else ("", "", "")),
        escape_formula("; ".join(f"{name} ({coherence:.2f})" for name, coherence in line.channels)),
    ]


def _notches(found: Found) -> Iterator[tuple[list[str], str]]:
    for line in found.lines:
        yield [f"{hz:.6f}" for hz in _extent(line)], _description(line, found)


def _known(found: Found) -> Iterator[tuple[list[str], str]]:
    for entry in dict.fromkeys(line.comb or line for line in found.lines):
        if isinstance(entry, Comb) and (row := _comb_row(entry, found)):
            yield row
            continue
        for line in entry.lines if isinstance(entry, Comb) else [entry]:
            numbers = [f"{line.frequency:.6f}", *"0011", *_widths([line], [line.frequency])]
            yield numbers, _description(line, found)


def _comb_row(comb: Comb, found: Found) -> tuple[list[str], str] | None:
    """A comb of fixed width, which means the same in every run. None if hertz cannot state it."""
    unit = found.reference.mains if found.reference and comb.frame == "supply" else 1.0
    spacing, offset = comb.spacing * unit, comb.offset * unit
    places = [offset + n * spacing for n in comb.teeth]
    if any(abs(x.frequency - hz) > spacing / 2 for x, hz in zip(comb.lines, places, strict=True)):
        return None
    numbers = [f"{spacing:.9f}", "1", f"{offset:.6f}", str(min(comb.teeth)), str(max(comb.teeth))]
    text = f"{'locked' if comb.frame == 'supply' else 'steady'} comb of {len(places)} teeth"
    if isinstance(found, Result):
        text += f" ({sum(line.removed for line in comb.lines)} removed)"
    labels = dict.fromkeys(line.label for line in comb.lines if line.label)
    return [*numbers, *_widths(comb.lines, places)], ": ".join([text, *labels])


def _extent(line: Line) -> tuple[float, float]:
    """The band that a line fills: what it sweeps, and its own width."""
    return max(line.band[0] - line.width / 2, 0), line.band[1] + line.width / 2


def _widths(lines: Sequence[Line], places: Sequence[float]) -> list[str]:
    """The left and right widths with which each place covers its line."""
    pairs = list(zip(map(_extent, lines), places, strict=True))
    left = max(0, *(hz - low for (low, _), hz in pairs))
    right = max(0, *(high - hz for (_, high), hz in pairs))
    return [f"{left:.6f}", f"{right:.6f}"]


def _description(line: Line, found: Found) -> str:
    text = f"{line.kind} line" + ("" if math.isnan(line.q) else f" at q = {line.q:.5f}")
    if isinstance(found, Result):
        text += " (removed)" if line.removed else " (not removed)"
    return f"{text}: {line.label}" if line.label else text
