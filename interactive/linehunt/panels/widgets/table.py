"""The table of lines: it sorts, searches, folds combs, and selects several rows."""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets

from ...hunting.line import Comb, Line
from ...plots.style import place
from ..state.frame import Frame
from .canvas import asset

GLYPHS = {"harmonic": "●", "locked": "◆", "steady": "■", "unsure": "▲", "comb": "≡", "gone": "×"}
# The least pixels of a column, and its rank: a narrow table leaves the last ranks to the card.
COLUMNS = {
    "Verdict": (84, 0),
    "Hz": (40, 1),
    "q": (40, 4),
    "Total SNR": (80, 2),
    "Amplitude": (86, 7),
    "Width (Hz)": (88, 8),
    "n_b": (46, 6),
    "Tone kept": (84, 5),
    "Notes": (68, 3),
}
TITLES = tuple(COLUMNS)
ORDERS = {"q": [TITLES.index("Hz"), "asc"], "snr": [TITLES.index("Total SNR"), "desc"]}


class Grid(anywidget.AnyWidget):
    """DataTables, as itables ships it. Lines go by their `place`; the first `selected` leads."""

    _esm = asset("table.js")
    columns: Any = traitlets.List().tag(sync=True)
    rows: Any = traitlets.List().tag(sync=True)
    selected: Any = traitlets.List().tag(sync=True)
    order: Any = traitlets.List().tag(sync=True)

    def __init__(self, chosen: Callable[[list[float]], None]) -> None:
        columns = [
            {"title": name, "room": room, "rank": rank, "numeric": name not in ("Verdict", "Notes")}
            for name, (room, rank) in COLUMNS.items()
        ]
        super().__init__(columns=columns, order=ORDERS["q"])
        self.add_class("lh-grid")
        self._chosen = chosen
        self.on_msg(lambda _, message, __: self.received(message))

    def received(self, message: dict[str, Any]) -> None:
        """Act on what table.js reports."""
        if message["type"] == "library":
            spec = find_spec("itables")  # importing it would import pandas
            assert spec and spec.origin
            self.send({}, [(Path(spec.origin).parent / "html" / "dt_bundle.js").read_bytes()])
        elif message["keys"]:
            self._chosen(message["keys"])


def rows(frame: Frame) -> list[dict[str, Any]]:
    """A row for each line or folded comb of the kind on show, and for each line that is gone."""
    view, changes = frame.view, frame.findings.changes
    lines = [line for line in frame.result.lines if view.kinds in ("all", line.kind)]
    listed = dict.fromkeys(line.comb if view.fold and line.comb else line for line in lines)
    made = [_of_comb(x, frame) if isinstance(x, Comb) else _of_line(x, frame) for x in listed]
    for line in changes.gone if changes and view.kinds == "all" else ():
        notes = f"SNR {line.total_snr:.1f} in the other record"
        made.append(_row("gone", [], notes, f"{line.frequency:.3f}"))
    return made


def _row(kind: str, lines: list[Line], notes: str, *cells: str) -> dict[str, Any]:
    keys = [place(line) for line in lines]
    blank = [""] * (len(TITLES) - 2 - len(cells))
    return {"kind": kind, "keys": keys, "cells": [f"{GLYPHS[kind]} {kind}", *cells, *blank, notes]}


def _notes(line: Line, frame: Frame) -> list[str]:
    channels = [name for name, _ in frame.findings.channels.get(line.phase_model, ())]
    traced = f"in {', '.join(channels)}" if channels else ""
    return list(filter(None, [frame.findings.words.get(line.phase_model), traced, line.label]))


def _of_line(line: Line, frame: Frame) -> dict[str, Any]:
    tooth = [f"comb of {_spacing(line.comb)}"] if line.comb else []
    return _row(
        line.kind,
        [line],
        "; ".join([*_notes(line, frame), *tooth]),
        f"{line.frequency:.3f}",
        "" if np.isnan(line.q) else f"{line.q:.5f}",
        f"{line.total_snr:.1f}",
        f"{line.amplitude:.3g}",
        f"{line.width:.2g}",
        *((str(line.n_b), f"{line.worst_retention:.0%}") if line.removed else ()),
    )


def _of_comb(comb: Comb, frame: Frame) -> dict[str, Any]:
    notes = dict.fromkeys(note for line in comb.lines for note in _notes(line, frame))
    loudest = sorted(comb.lines, key=lambda line: -line.total_snr)
    said = "; ".join([f"{_spacing(comb)}, {len(loudest)} teeth", *notes])
    return _row("comb", loudest, said, f"{comb.lines[0].frequency:.3f}", "", f"{comb.snr:.1f}")


def _spacing(comb: Comb) -> str:
    return f"Δq = {comb.spacing:.5g}" if comb.frame == "supply" else f"{comb.spacing:.6g} Hz"
