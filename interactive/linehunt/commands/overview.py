"""Which lines show in which of many files, as `linehunt hunt` prints and writes it.

Each file's job sends back what it has `Seen`. `hunting.matching` tells which of those are one line.
"""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

import numpy as np

from ..files.output import atomic_write, escape_formula
from ..hunting import table
from ..hunting.catalogue import Catalogue
from ..hunting.columns import describe_comb
from ..hunting.matching import Place, match, place_of
from ..wording import count

COLUMNS = 12  # files that fit side by side in a terminal; of more, a row lists the numbers
SAME_SPACING = 0.01  # two combs with teeth in common are one if their spacings agree so well


@dataclass(frozen=True, eq=False)
class Seen:
    """A line or a comb in one file, small enough for a worker to send back.

    A comb has a `spacing`, and the place of its first tooth. A tooth names its `comb`.
    """

    place: Place
    kind: str
    snr: float
    label: str
    spacing: float = 0.0
    comb: "Seen | None" = None


Row = dict[int, Seen]
"""One line or comb, by the number of each file that shows it, counted from 0."""


def seen_in(found: Catalogue) -> tuple[Seen, ...]:
    """The lines of one file."""
    combs = {
        comb: Seen(place_of(comb.lines[0]), "comb", comb.snr, describe_comb(comb), comb.spacing)
        for comb in found.combs
    }
    seen = []
    for line in found.lines:
        comb = combs[line.comb] if line.comb else None
        seen.append(Seen(place_of(line), line.kind, line.total_snr, line.label, comb=comb))
    return tuple(seen)


def _match_lines(files: Sequence[Sequence[Seen]]) -> list[Row]:
    """A row for each line. A file's lines are matched with where each row was last seen."""
    rows: list[Row] = []
    for number, lines in enumerate(files):
        last_seen = [row[max(row)].place for row in rows]
        row_of = match([line.place for line in lines], last_seen)
        for position, line in enumerate(lines):
            if position in row_of:
                rows[row_of[position]][number] = line
            else:
                rows.append({number: line})
    return rows


def _fold_combs(rows: list[Row]) -> list[Row]:
    """A row for each comb, in place of the lines that are teeth wherever they show."""
    row_of_comb: dict[Seen, Row] = {}
    for row in rows:
        # This line is a tooth of these combs, so those of like spacing among them are one.
        combs = {number: line.comb for number, line in row.items() if line.comb}
        for number, comb in combs.items():
            row_of_comb.setdefault(comb, {number: comb})
            first_alike = next(
                other
                for other in combs.values()
                if abs(other.spacing / comb.spacing - 1) < SAME_SPACING
            )
            merged = row_of_comb[comb] | row_of_comb[first_alike]
            for member in (comb, *merged.values()):
                row_of_comb[member] = merged
    lone_lines = [row for row in rows if not all(line.comb for line in row.values())]
    distinct_combs = {frozenset(row.values()): row for row in row_of_comb.values()}
    return [*lone_lines, *distinct_combs.values()]


def _loudest(row: Row) -> Seen:
    return max(row.values(), key=lambda seen: seen.snr)


@dataclass
class Overview:
    """The lines of many files side by side. Each is described as its loudest showing."""

    files: Mapping[Path, Sequence[Seen]]
    rows: list[Row] = field(init=False)

    def __post_init__(self) -> None:
        rows = _fold_combs(_match_lines(list(self.files.values())))
        self.rows = sorted(rows, key=lambda row: _loudest(row).place.frequency)

    @property
    def summary(self) -> str:
        showings = [len(row) for row in self.rows]
        return (
            f"{len(showings)} lines and combs in {count(len(self.files), 'file')}: "
            f"{showings.count(len(self.files))} in all, {showings.count(1)} in one only. "
            "Where a line does not show, it may lie under the noise."
        )

    @property
    def notes(self) -> list[str]:
        return [f"File {number}: {path}" for number, path in enumerate(self.files, 1)]

    def _snr_cells(self, row: Row, absent: str) -> list[str]:
        """A row's SNR in each file, with the text `absent` where it does not show."""
        return [f"{row[i].snr:.1f}" if i in row else absent for i in range(len(self.files))]

    def _table(self) -> table.Rows:
        side_by_side = len(self.files) <= COLUMNS
        if side_by_side:
            headings = [f"SNR {number}" for number in range(1, len(self.files) + 1)]
        else:
            headings = ["SNR", "in files"]
        rows = [("Hz", "kind", "files", *headings, "label")]
        for row in self.rows:
            loudest = _loudest(row)
            if side_by_side:
                cells = self._snr_cells(row, absent="-")
            else:
                cells = [f"{loudest.snr:.1f}", _as_ranges(sorted(row))]
            hertz = f"{loudest.place.frequency:.4f}"
            rows.append((hertz, loudest.kind, str(len(row)), *cells, loudest.label))
        return table.without_empty_columns(rows)

    def __str__(self) -> str:
        return table.text(self.summary, self.notes, self._table())

    def write(self, role: str, path: Path, overwrite: bool) -> None:
        """Write the table as CSV for the role "lines", or else as a page with a picture."""
        with (
            atomic_write(path, overwrite) as draft,
            draft.open("w", encoding="utf-8", newline="") as file,
        ):
            if role == "lines":
                self._write_csv(file)
            else:
                file.write(self._page())

    def _write_csv(self, file: IO[str]) -> None:
        writer = csv.writer(file, lineterminator="\n")
        names = [escape_formula(str(path)) for path in self.files]
        writer.writerow(["frequency_hz", "kind", "files", "label", *names])
        for row in self.rows:
            loudest = _loudest(row)
            hertz = f"{loudest.place.frequency:.6f}"
            label = escape_formula(loudest.label)
            writer.writerow([hertz, loudest.kind, len(row), label, *self._snr_cells(row, "")])

    def _page(self) -> str:
        from ..plots.report import overview_html

        names = []
        for loudest in map(_loudest, self.rows):
            hertz = f"{loudest.place.frequency:.2f}"
            names.append(f"comb {hertz}" if loudest.kind == "comb" else hertz)
        snr = np.array([self._snr_cells(row, "nan") for row in self.rows], float).T
        return overview_html([self.summary, *self.notes], self._table(), names, snr)


def _as_ranges(positions: Sequence[int]) -> str:
    """Sorted positions from 0 as file numbers, such as 1-3,7."""
    runs = np.split(np.add(positions, 1), np.flatnonzero(np.diff(positions) > 1) + 1)
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
