"""Which lines show in which of many files."""

import csv
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..files.output import atomic_write, escape_formula
from ..hunting import table
from ..hunting.catalogue import Catalogue
from ..wording import count

COLUMNS = 12  # files that fit side by side in a terminal; of more, a row lists the numbers
SAME_GRID = 0.05  # a supply moves by less than this share; 50 and 60 Hz differ by more
SAME_SPACING = 0.01  # two combs with teeth in common are one if their spacings agree so well


@dataclass(frozen=True, eq=False)
class Seen:
    """A line or a comb in one file, small enough for a worker to send back.

    It lies within `reach` hertz of `hz`. A line's `q` is NaN unless it may follow the supply.
    """

    hz: float
    kind: str
    snr: float
    label: str
    reach: float = 0.0
    q: float = math.nan
    spacing: float = 0.0
    comb: "Seen | None" = None


Row = dict[int, Seen]
"""One line or comb, by the number of each file that shows it."""


def seen_in(found: Catalogue) -> tuple[Seen, ...]:
    combs = {
        comb: Seen(
            comb.lines[0].frequency, "comb", comb.snr, table.teeth(comb), spacing=comb.spacing
        )
        for comb in found.combs
    }
    return tuple(
        Seen(
            *(line.frequency, line.kind, line.total_snr, line.label),
            reach=line.width + (line.band[1] - line.band[0]) / 2,
            q=math.nan if line.kind == "steady" else line.q,
            comb=combs[line.comb] if line.comb else None,
        )
        for line in found.lines
    )


def _lines(files: Sequence[Sequence[Seen]]) -> list[Row]:
    """Pair each file's lines with those before, the closest first: by frequency, or else by q."""
    rows: list[Row] = []
    for number, lines in enumerate(files):
        latest = [row[max(row)] for row in rows]
        (hz, q, reach), (hz0, q0, reach0) = (
            np.reshape([(x.hz, x.q, x.reach) for x in each], (-1, 3)).T for each in (lines, latest)
        )
        hz, q, reach = hz[:, None], q[:, None], reach[:, None]
        in_q = np.where(abs(hz - hz0) < SAME_GRID * hz, abs(q - q0) * hz / q, np.nan)
        apart = np.fmin(abs(hz - hz0), in_q) / (reach + reach0)
        left = dict(enumerate(lines))
        for i, j in sorted(np.argwhere(apart < 1).tolist(), key=lambda at: apart[*at]):
            if i in left and number not in rows[j]:
                rows[j][number] = left.pop(i)
        rows += [{number: line} for line in left.values()]
    return rows


def _folded(rows: list[Row]) -> list[Row]:
    """A row for each comb, in place of the lines that are teeth wherever they show."""
    combs: dict[Seen, Row] = {}
    for row in rows:
        own = {number: line.comb for number, line in row.items() if line.comb}
        for number, comb in own.items():
            first = next(
                x for x in own.values() if abs(x.spacing / comb.spacing - 1) < SAME_SPACING
            )
            joined = combs.setdefault(comb, {number: comb}) | combs[first]
            combs |= dict.fromkeys([comb, *joined.values()], joined)
    lone = [row for row in rows if not all(line.comb for line in row.values())]
    return [*lone, *{frozenset(row.values()): row for row in combs.values()}.values()]


def _loudest(row: Row) -> Seen:
    return max(row.values(), key=lambda seen: seen.snr)


@dataclass
class Overview:
    """The lines of many files side by side. Each is described as its loudest showing."""

    files: Mapping[Path, Sequence[Seen]]
    rows: list[Row] = field(init=False)

    def __post_init__(self) -> None:
        rows = _folded(_lines(list(self.files.values())))
        self.rows = sorted(rows, key=lambda row: _loudest(row).hz)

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

    def _snr(self, row: Row, absent: str) -> list[str]:
        return [f"{row[i].snr:.1f}" if i in row else absent for i in range(len(self.files))]

    def _table(self) -> table.Rows:
        few = len(self.files) <= COLUMNS
        names = [f"SNR {i + 1}" for i in range(len(self.files))] if few else ["SNR", "in files"]
        labelled = any(_loudest(row).label for row in self.rows)
        rows = [("Hz", "kind", "files", *names, "label" * labelled)]
        for row, best in zip(self.rows, map(_loudest, self.rows), strict=True):
            cells = self._snr(row, "-") if few else [f"{best.snr:.1f}", _ranges(sorted(row))]
            rows.append((f"{best.hz:.4f}", best.kind, str(len(row)), *cells, best.label))
        return rows if self.rows else []

    def __str__(self) -> str:
        return table.text(self.summary, self.notes, self._table())

    def write(self, role: str, path: Path, overwrite: bool) -> None:
        """Write the table as CSV for the role "lines", or else as a page with a picture."""
        best = list(map(_loudest, self.rows))
        with (
            atomic_write(path, overwrite) as draft,
            draft.open("w", encoding="utf-8", newline="") as file,
        ):
            if role == "lines":
                writer, names = csv.writer(file, lineterminator="\n"), map(str, self.files)
                writer.writerow(
                    ["frequency_hz", "kind", "files", "label", *map(escape_formula, names)]
                )
                writer.writerows(
                    [f"{x.hz:.6f}", x.kind, len(row), escape_formula(x.label), *self._snr(row, "")]
                    for row, x in zip(self.rows, best, strict=True)
                )
                return
            from ..plots.report import overview_html

            places = [f"{'comb ' * (x.kind == 'comb')}{x.hz:.2f}" for x in best]
            snr = np.array([self._snr(row, "nan") for row in self.rows], float).T
            file.write(overview_html([self.summary, *self.notes], self._table(), places, snr))


def _ranges(numbers: Sequence[int]) -> str:
    """Sorted positions from 0 as file numbers, such as 1-3,7."""
    runs = np.split(np.add(numbers, 1), np.flatnonzero(np.diff(numbers) > 1) + 1)
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
