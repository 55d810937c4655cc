"""The table of lines with its filters, for a recording and for a survey alike.

Its figures are those of `hunting.columns`. The first column is the verdict, and the last holds
everything else that is known of a line, in words.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets

from ...hunting.columns import COLUMNS, Column
from ...hunting.line import KINDS, Comb, Line
from ...hunting.naming import place
from ..state.view import View
from ..widgets.controls import check, menu, row
from ..widgets.table import Heading, Table
from .panel import Panel

# As on the plots, the marker of a line is filled if the line is removed.
FILLED = {"harmonic": "●", "locked": "◆", "steady": "■", "unsure": "▲"}
HOLLOW = {"harmonic": "○", "locked": "◇", "steady": "□", "unsure": "△"}
VERDICT, NOTES = "kind", "notes"
# The room that a column needs, in pixels. table.js widens those whose figures need more.
LETTER = 6.8  # of a title
AROUND_TITLE = 22  # its margins, and the arrow of a sorted column
VERDICT_ROOM = 84
LEAST_NOTES_ROOM = 80
NOTES_ROOM = 112  # enough for a comb's spacing and its number of teeth
LABELS_ROOM = 146  # of the notes, if some line has a label or a mark
LONGEST_TITLE = 12  # letters on one line, where there is room
LABELS_NAMED = 2  # in the row of a comb

Marks = Callable[[Line], list[str]]
"""Gives what sets a line apart from others of its comb, such as "removed" or "new"."""


def title_of(column: Column) -> str:
    """A column's title, with a capital unless it is a symbol."""
    if column.title in ("q", "n_b"):
        return column.title
    return column.title[0].upper() + column.title[1:]


def marker(line: Line) -> str:
    """The character that looks like a line's marker on the plots."""
    return FILLED[line.kind] if line.removed else HOLLOW[line.kind]


class LineTable:
    """A table with the columns that have these `names`, under its filters."""

    def __init__(self, panel: Panel, names: Sequence[str]) -> None:
        self._panel = panel
        self._names = [VERDICT, *names, NOTES]
        self._columns = [COLUMNS[name] for name in names]
        self._has_labels = False
        headings = [
            Heading("Verdict", COLUMNS[VERDICT].meaning, numeric=False),
            *(Heading(title_of(column), column.meaning, numeric=True) for column in self._columns),
            Heading("Notes", "Its label, and what else is known of it", numeric=False),
        ]
        self.widget = Table(headings, lambda keys: panel.state.request(line=keys[0], selected=keys))
        kinds = menu("", {"all kinds": "all"} | {kind: kind for kind in KINDS})
        filters = row(panel.tie("kinds", kinds), panel.tie("fold", check("Fold combs")))
        self.box = widgets.VBox([filters.add_class("lh-filters"), self.widget])

    def fill(
        self, lines: Sequence[Line], view: View, marks: Marks, gone: Sequence[Line] = ()
    ) -> None:
        """List the lines that pass the view's filters, and those that are `gone` from the data."""
        only = set(view.only)
        lines = [line for line in lines if view.kinds in ("all", line.kind)]
        lines = [line for line in lines if not only or place(line) in only]
        marked = {line: marks(line) for line in lines}
        folded = _folded_teeth(marked) if view.fold else {}
        rows = []
        for line in lines:
            teeth = folded.get(line.comb, []) if line.comb else []
            if line not in teeth:
                rows.append(self._row_of_line(line, marked[line]))
            elif line is teeth[0]:
                rows.append(self._row_of_comb(teeth, marked[line]))
        if view.kinds == "all":
            rows += [self._row_of_gone(line) for line in gone]
        self._has_labels = any(_notes(line, marked[line]) for line in lines)
        self.widget.rows = rows

    def sync(self, view: View, importance: Sequence[str]) -> None:
        """Set the order and the selection. A narrow table keeps the most important columns."""
        claims = _claims_for_room(importance, LABELS_ROOM if self._has_labels else NOTES_ROOM)
        self.widget.priorities = [[self._names.index(name), room] for name, room in claims]
        if view.order == "snr":
            self.widget.order = [self._names.index("total_snr"), "desc"]
        else:
            self.widget.order = [self._names.index("frequency"), "asc"]
        if "line" not in self._panel.state.pending:
            self.widget.selected = [] if view.line is None else [view.line, *view.selected]

    def _row(self, kind: str, lines: Sequence[Line], cells: Mapping[str, str]) -> dict[str, Any]:
        return {
            "kind": kind,
            "keys": [place(line) for line in lines],
            "cells": [cells.get(name, "") for name in self._names],
        }

    def _row_of_line(self, line: Line, marks: list[str]) -> dict[str, Any]:
        cells = {column.name: column.text(line) for column in self._columns}
        if not line.removed:
            cells["worst_retention"] = ""
        notes = _notes(line, marks)
        if line.comb:
            notes += [mark for mark in marks if mark == "removed"]
            notes.append(f"comb of {_spacing(line.comb)}")
        cells[VERDICT] = f"{marker(line)} {line.kind}"
        cells[NOTES] = "; ".join(notes)
        return self._row(line.kind, [line], cells)

    def _row_of_comb(self, teeth: list[Line], marks: list[str]) -> dict[str, Any]:
        comb = teeth[0].comb
        assert comb is not None
        number = f"{len(teeth)} teeth"
        if len(teeth) < len(comb.lines):
            number = f"{len(teeth)} of {len(comb.lines)} teeth"
        others = list(dict.fromkeys(note for tooth in teeth for note in _notes(tooth, [])))
        notes = [*marks, *others[:LABELS_NAMED], f"{_spacing(comb)}, {number}"]
        cells = {
            VERDICT: "≡ comb",
            "frequency": COLUMNS["frequency"].text(teeth[0]),
            "total_snr": COLUMNS["total_snr"].text(comb),
            NOTES: "; ".join(notes),
        }
        return self._row("comb", sorted(teeth, key=lambda line: -line.total_snr), cells)

    def _row_of_gone(self, line: Line) -> dict[str, Any]:
        cells = {
            VERDICT: "× gone",
            "frequency": COLUMNS["frequency"].text(line),
            NOTES: f"had SNR {COLUMNS['total_snr'].text(line)}",
        }
        return self._row("gone", [], cells)


def _claims_for_room(importance: Sequence[str], notes_room: int) -> list[tuple[str, float]]:
    """The pixels that the columns claim, in the order in which a table grants them.

    A figure first claims room for the longest word of its title, and last for a whole line of it.
    """
    figures = ["frequency", *importance]
    least = []
    more = []
    for name in figures:
        title = COLUMNS[name].title
        longest_word = max(len(word) for word in title.split())
        whole_line = max(min(len(title), LONGEST_TITLE), longest_word)
        least.append((name, AROUND_TITLE + LETTER * longest_word))
        more.append((name, AROUND_TITLE + LETTER * whole_line))
    essential = [(VERDICT, VERDICT_ROOM), *least[:2], (NOTES, LEAST_NOTES_ROOM)]
    return [*essential, (NOTES, notes_room), *least[2:], *more]


def _folded_teeth(marked: Mapping[Line, list[str]]) -> dict[Comb, list[Line]]:
    """The teeth that each comb's row stands for.

    Only teeth with like marks are folded together, so that a row never hides a difference. If
    they are not all alike, the unmarked ones are folded and the others keep their own rows.
    """
    listed: dict[Comb, list[Line]] = {}
    for line in marked:
        if line.comb:
            listed.setdefault(line.comb, []).append(line)
    folded = {}
    for comb, teeth in listed.items():
        if any(marked[tooth] != marked[teeth[0]] for tooth in teeth):
            teeth = [tooth for tooth in teeth if not marked[tooth]]
        if len(teeth) > 1:
            folded[comb] = teeth
    return folded


def _notes(line: Line, marks: list[str]) -> list[str]:
    """What the last column says of a line. That it is removed shows in the other columns."""
    notes = [mark for mark in marks if mark != "removed"]
    if line.label:
        notes.append(line.label)
    if line.template:
        notes.append(f"template {line.template}")
    if line.channels:
        notes.append(f"in {COLUMNS['channels'].text(line)}")
    if line.modulators:
        notes.append(f"modulated by {', '.join(name for name, _ in line.modulators)}")
    return notes


def _spacing(comb: Comb) -> str:
    return f"Δq = {comb.spacing:.5g}" if comb.frame == "supply" else f"{comb.spacing:.6g} Hz"
