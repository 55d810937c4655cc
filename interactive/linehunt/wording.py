"""Sentences for the user: counts, lists of names, and messages that name a parameter.

One choice has three spellings: ``protect=`` in Python, ``--protect`` in a shell, and a control in
a panel. So a message keeps the parameter apart from its words, and each front end spells it last.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

NAMES_IN_A_SENTENCE = 6


@dataclass(frozen=True)
class Parameter:
    """A keyword argument that a message names, with the `value` that it quotes or suggests."""

    name: str
    value: str = ""

    def __str__(self) -> str:
        return f"{self.name}={self.value}"


class Message(str):
    """Text made of words and parameters. As a string, it spells them as Python does.

    Examples
    --------
    >>> message = Message("it exists; pass ", Parameter("overwrite", "True"))
    >>> print(message)
    it exists; pass overwrite=True
    >>> message.worded(lambda parameter: f"--{parameter.name}")
    'it exists; pass --overwrite'
    """

    parts: tuple[str | Parameter, ...]

    def __new__(cls, *parts: "str | Parameter") -> Self:
        message = super().__new__(cls, "".join(map(str, parts)))
        flat: list[str | Parameter] = []
        for part in parts:
            if isinstance(part, Message):
                flat.extend(part.parts)
            else:
                flat.append(part)
        message.parts = tuple(flat)
        return message

    def worded(self, spell: Callable[[Parameter], str]) -> str:
        """The text, with each parameter as `spell` gives it."""
        return "".join(spell(part) if isinstance(part, Parameter) else part for part in self.parts)


def count(number: int, noun: str) -> str:
    """A number and its noun, as in "1 line" and "2 lines"."""
    if number == 1:
        return f"1 {noun}"
    return f"{number} {noun}s"


def some(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    shown = ", ".join(names[:NAMES_IN_A_SENTENCE])
    if len(names) > NAMES_IN_A_SENTENCE:
        return f"{shown} and {len(names) - NAMES_IN_A_SENTENCE} more"
    return shown


def grouped(reasons: Mapping[str, str]) -> list[tuple[str, str]]:
    """Pairs of some channels' names and the reason that they share, each reason once."""
    groups = []
    for reason in dict.fromkeys(reasons.values()):
        names = [name for name in reasons if reasons[name] == reason]
        groups.append((some(names), reason))
    return groups
