"""A sentence for the user, with the lines that it concerns.

Summaries and notes are strings. Each is also a `Message`, so that the command line can spell its
parameters as flags, and each knows its lines, so that a panel can lead to them.
"""

from collections.abc import Iterable
from typing import Any, Self

from ..wording import Message, Parameter
from .line import Line


class Note(Message):
    """A message, and the `lines` that it concerns, the most important first.

    Its `heading` is a few words that can stand for it on a button.
    """

    heading: str
    lines: tuple[Line, ...]

    def __new__(
        cls, *parts: str | Parameter, heading: str = "", lines: Iterable[Line] = ()
    ) -> Self:
        note = super().__new__(cls, *parts)
        note.heading = heading
        note.lines = tuple(lines)
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        # Notes are pickled to pass between processes. The lines are dropped, since each is large.
        return Note, self.parts, {"heading": self.heading}


def joined(notes: Iterable[Note]) -> Note:
    """Several sentences as one note."""
    parts: list[str] = []
    lines: list[Line] = []
    for note in notes:
        if parts:
            parts.append(" ")
        parts.append(note)
        lines.extend(note.lines)
    return Note(*parts, lines=dict.fromkeys(lines))
