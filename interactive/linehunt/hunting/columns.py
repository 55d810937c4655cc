"""A line's columns, each defined once: its value, its name, its meaning and its rounding.

The printed tables, the DataFrame, the CSV file, the report and the panels all choose from these.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from .line import Comb, Line


@dataclass(frozen=True)
class Column:
    """One thing that is known of every line.

    Attributes
    ----------
    name, title, meaning : str
        Its name in a DataFrame, its heading in a table, and a sentence that explains it.
    value : function of a line
        Unrounded. It is None, NaN or empty where a line has none.
    shown, stored : str
        The format of the value in a table, and in a CSV file. A "z" in it prints −0 as 0.
    suffix : str
        What a CSV file adds to the name to tell the unit.
    of_comb : function of a comb, optional
        The text for a comb that is folded into one row.
    """

    name: str
    title: str
    meaning: str
    value: Callable[[Line], Any]
    shown: str = ""
    stored: str = ""
    suffix: str = ""
    of_comb: Callable[[Comb], str] | None = None

    def text(self, row: Line | Comb) -> str:
        """The cell of a table for a line, or for a folded comb."""
        if isinstance(row, Comb):
            return self.of_comb(row) if self.of_comb else ""
        value = self.value(row)
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        return format(value, self.shown)

    def stored_text(self, line: Line) -> str:
        """The cell of a CSV file for a line."""
        value = self.value(line)
        return "" if value is None else format(value, self.stored)


def describe_comb(comb: Comb) -> str:
    """A comb in a few words, such as "12 teeth at 0 + n × 71.587 Hz"."""
    places = f"{comb.offset:.5g} + n × {comb.spacing:.7g}"
    teeth = "1 tooth" if len(comb.lines) == 1 else f"{len(comb.lines)} teeth"
    if comb.frame == "supply":
        return f"{teeth} at q = {places}"
    return f"{teeth} at {places} Hz"


def _comb_span(comb: Comb) -> str:
    return f"{comb.lines[0].frequency:.1f}–{comb.lines[-1].frequency:.1f}"


def _comb_removed(comb: Comb) -> str:
    removed = sum(line.removed for line in comb.lines)
    return f"{removed} of {len(comb.lines)}" if removed else "no"


def _comb_label(comb: Comb) -> str:
    labels = list(dict.fromkeys(line.label for line in comb.lines if line.label))
    return "; ".join([describe_comb(comb), *labels[:2]])


def _field(
    name: str,
    title: str,
    meaning: str,
    shown: str = "",
    stored: str = "",
    suffix: str = "",
    of_comb: Callable[[Comb], str] | None = None,
) -> Column:
    """The column that shows a field of `Line` as it is."""
    return Column(name, title, meaning, attrgetter(name), shown, stored, suffix, of_comb)


def _of_its_comb(name: str) -> Callable[[Line], Any]:
    return lambda line: getattr(line.comb, name) if line.comb else None


def _tooth(line: Line) -> int | None:
    return line.comb.teeth[line.comb.lines.index(line)] if line.comb else None


def _named_shares(pairs: Sequence[tuple[str, float]]) -> str:
    return "; ".join(f"{name} ({share:.2f})" for name, share in pairs)


def _best_names(pairs: Sequence[tuple[str, float]]) -> str:
    """The first two names, which is as many as a table has room for."""
    return ", ".join(name for name, _ in pairs[:2])


# fmt: off
_COLUMNS = (
    _field("frequency", "Hz", "Its mean frequency", ".4f", ".6f", "_hz", of_comb=_comb_span),
    _field("q", "q", "Its frequency over the supply's, where it first shows", ".5f", ".6f"),
    _field("kind", "kind", "Whether it follows the supply", of_comb=lambda comb: "comb"),
    _field("total_snr", "total SNR", "Over the whole record", ".1f", ".2f",
           of_comb=lambda comb: f"{comb.snr:.1f}"),
    _field("snr", "median stretch SNR", "Of the stretches in which it is on", ".1f", ".2f"),
    Column("highest_snr", "best stretch SNR", "The figure that a set threshold acts on",
           lambda line: float(max(line.track.snr, default=math.nan)), ".1f", ".2f"),
    _field("amplitude", "amplitude", "While it is on, in the data's unit", ".3g", ".6g"),
    _field("width", "width (Hz)", "At half power, in its own frame", ".2g", ".6g", "_hz"),
    _field("drift", "drift (Hz/s)", "The slope of its frequency", "z.2g", ".6g", "_hz_per_s"),
    _field("persistence", "on", "The share of the usable record in which it is on", ".0%", ".3f"),
    _field("first_seen", "first seen", "On the clock of the recording's start", ".1f", ".3f"),
    _field("last_seen", "last seen", "On the clock of the recording's start", ".1f", ".3f"),
    _field("removed", "removed", "Whether it was subtracted", of_comb=_comb_removed),
    _field("n_b", "n_b", "Its amplitude was fitted over 2·n_b + 1 blocks"),
    _field("label", "label", "The known lines that it matches", of_comb=_comb_label),
    _field("reason", "why", "What decided its kind"),
    Column("low", "low (Hz)", "The lowest frequency that it sweeps",
           lambda line: line.band[0], ".4f", ".6f", "_hz"),
    Column("high", "high (Hz)", "The highest frequency that it sweeps",
           lambda line: line.band[1], ".4f", ".6f", "_hz"),
    _field("left_db", "left dB", "The mean power within 0.3 Hz after cleaning, over the floor",
           "+z.1f", ".2f"),
    _field("worst_retention", "tone kept", "The least that a faint tone keeps of its amplitude",
           ".0%", ".3f"),
    Column("tooth", "tooth", "Its number n in its comb", _tooth),
    Column("spacing", "spacing", "Of its comb", _of_its_comb("spacing"), ".7g", ".9f"),
    Column("offset", "offset", "Of its comb", _of_its_comb("offset"), ".5g", ".6f"),
    Column("frame", "frame", 'Its comb is in hertz if this is "clock", and in q if it is "supply"',
           lambda line: line.comb.frame if line.comb else ""),
    Column("channels", "traced to", "The channels that are coherent with it, best first",
           lambda line: ", ".join(name for name, _ in line.channels)),
    Column("best_channels", "traced to", "The two channels that are most coherent with it",
           lambda line: _best_names(line.channels)),
    Column("coherences", "traced to", "The channels that carry it, each with its coherence",
           lambda line: _named_shares(line.channels)),
    Column("modulators", "modulated by", "Slow channels, with the share of its sidebands explained",
           lambda line: _named_shares(line.modulators)),
    Column("template", "template", "The known waveform that explains it best",
           lambda line: line.template or ""),
)
# fmt: on

COLUMNS: Mapping[str, Column] = {column.name: column for column in _COLUMNS}
"""The columns that a line can fill by itself, by name."""


def chosen(*names: str) -> list[Column]:
    """Some of the columns, in this order."""
    return [COLUMNS[name] for name in names]


def related_column(words: Mapping[Line, str]) -> Column:
    """The column that names sidebands and multiples, given the `words` for each."""
    meaning = "The line of which it is a sideband or a multiple"
    return Column("related", "related", meaning, lambda line: words.get(line, ""))


def comb_column(combs: Sequence[Comb]) -> Column:
    """The column that gives each line's comb as an index into `combs`."""
    numbers = {comb: number for number, comb in enumerate(combs)}
    return Column(
        "comb", "comb", "Its comb", lambda line: numbers[line.comb] if line.comb else None
    )
