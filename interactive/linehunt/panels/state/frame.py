"""One consistent state of the workbench: its inputs, what came of them, and the view of that.

A frame never changes. `advancing` makes the next one, and the panels only read it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...cleaning.result import Result
from ...hunting.comparing import Changes
from ...hunting.line import Line
from ...hunting.notes import Note
from ...recording import Recording
from ...wording import count
from .in_force import Choice, choices_in_force
from .inputs import SETTING_NAMES, Inputs
from .selection import line_at, lines_at
from .view import VIEW_NAMES, View


@dataclass(frozen=True, eq=False)
class Frame:
    """What is on screen.

    `changes` is the comparison with the earlier record, if there is one. `remark` is news of the
    last step, for the status line.
    """

    inputs: Inputs
    result: Result
    changes: Changes | None
    view: View
    remark: str = ""

    @property
    def data(self) -> Recording:
        """The samples that are worked on."""
        return self.result.recording

    @property
    def lines(self) -> tuple[Line, ...]:
        """Every line of the result."""
        return self.result.lines

    @cached_property
    def line(self) -> Line | None:
        """The line that the panels show."""
        return line_at(self.lines, self.view.line)

    @cached_property
    def selected(self) -> tuple[Line, ...]:
        """That line, and any others that are selected with it."""
        return lines_at(self.lines, [self.view.line, *self.view.selected])

    @property
    def title(self) -> tuple[str, str]:
        """The data's name, and their extent."""
        extent = f"{self.data.duration:.5g} s at {self.data.sample_rate:g} Hz"
        return self.inputs.source.name, extent

    @property
    def headline(self) -> str:
        """What was found, and how much of it was removed."""
        removed = sum(line.removed for line in self.lines)
        done = f"Removed {count(removed, 'line')}." if removed else "Nothing is removed."
        return f"{self.result.catalogue.summary} {done}"

    @property
    def notes(self) -> tuple[str, ...]:
        """All the warnings."""
        notes = [*self.inputs.known.notes, *self.result._warnings]
        if self.changes:
            changes = self.changes
            heading = (
                f"{len(changes.new)} new, {len(changes.gone)} gone, {len(changes.changed)} changed"
            )
            text = f"Against the earlier record: {changes.summary}"
            notes.insert(0, Note(text, heading=heading, lines=(*changes.new, *changes.changed)))
        return tuple(notes)

    @property
    def in_force(self) -> list[Choice]:
        """Every choice that is not the default."""
        return choices_in_force(self.inputs, self.view)

    @property
    def stretch(self) -> int:
        """The stretch whose scan and harmonics are shown: by default the first with a supply."""
        if self.view.stretch_shown is None:
            return next(iter(stretches_with_supply(self.result)), 0)
        return self.view.stretch_shown

    def value(self, name: str) -> Any:
        """The present value of a setting, a view option or an input."""
        if name in SETTING_NAMES:
            return getattr(self.inputs.settings, name)
        return getattr(self.view if name in VIEW_NAMES else self.inputs, name)


def stretches_with_supply(result: Result) -> list[int]:
    """The stretches in which the supply was followed."""
    if result.reference is None:
        return []
    middles = np.mean(result.stretches, axis=1)
    return np.flatnonzero(np.isfinite(result.reference.frequency(middles))).tolist()
