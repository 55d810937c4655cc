"""A line in words and figures, for its card: as HTML on screen, and as text in a stored picture."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from ...hunting.columns import COLUMNS, describe_comb
from ...hunting.line import Line
from ...plots.style import describe
from .line_table import marker, title_of


class Description(NamedTuple):
    """A `line`, some `sentences` on it, the `figures` to show by column name, and their `unit`."""

    line: Line
    sentences: Sequence[str]
    figures: Sequence[str]
    unit: str

    def as_html(self) -> str:
        line = self.line
        heading = f'<b class="lh-{line.kind}">{marker(line)}</b> <b>{escape(describe(line))}</b>'
        figures = "".join(
            f'<div title="{escape(meaning)}"><small>{title}</small>{escape(value)}</div>'
            for title, value, meaning in self._figures()
        )
        return f"{heading}<p>{escape(' '.join(self.sentences))}</p><section>{figures}</section>"

    def as_text(self) -> str:
        figures = "; ".join(f"{title}: {value}" for title, value, _ in self._figures())
        return "\n".join([describe(self.line), " ".join(self.sentences), figures])

    def _figures(self) -> list[tuple[str, str, str]]:
        """The title, value and meaning of each figure that the line has."""
        figures = []
        for name in self.figures:
            column = COLUMNS[name]
            value = column.text(self.line)
            if value and name == "amplitude":
                value = f"{value} {self.unit}".rstrip()
            if value:
                figures.append((title_of(column), value, column.meaning))
        return figures


def verdict(line: Line) -> str:
    """The reason for a line's kind, as a sentence."""
    return f"{line.reason[:1].upper()}{line.reason[1:].rstrip('.')}."


def fate(line: Line) -> str:
    """What the cleaning did with a line."""
    if not line.removed:
        return "Left in the data."
    left = COLUMNS["left_db"].text(line)
    kept = COLUMNS["worst_retention"].text(line)
    return (
        f"Removed with n_b = {line.n_b}: the mean power within 0.3 Hz of it is then {left} dB "
        f"over the floor, and a faint tone is predicted to keep {kept} at worst."
    )


def relations(line: Line) -> list[str]:
    """Sentences on the comb, the channels and the waveform that a line has to do with."""
    sentences = []
    if line.comb:
        sentences.append(f"One of {describe_comb(line.comb)}, which are ringed.")
    if line.channels:
        sentences.append(f"Coherent with {COLUMNS['coherences'].text(line)}.")
    if line.modulators:
        shares = ", ".join(f"{name} ({share:.0%})" for name, share in line.modulators)
        sentences.append(f"Its sidebands are explained by {shares}.")
    if line.template:
        sentences.append(f"It matches the template {line.template}.")
    return sentences
