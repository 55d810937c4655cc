"""One consistent state of the workbench. No widgets here."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from ...cleaning.result import Result
from ...hunting.catalogue import Catalogue
from ...hunting.line import Line
from ...hunting.listing import NAMED_HZ
from ...plots.style import line_of, place
from ...settings import Settings
from .findings import Findings
from .inputs import Inputs
from .view import VIEW_NAMES, View

SETTING_NAMES = tuple(field.name for field in fields(Settings))


@dataclass(frozen=True, eq=False)
class Frame:
    """Inputs, what came of them, and the view of that. `remark` is news for the status line."""

    inputs: Inputs
    result: Result
    findings: Findings
    view: View
    remark: str = ""

    @cached_property
    def line(self) -> Line | None:
        """The line that the panels show."""
        return None if self.view.line is None else line_of(self.result, self.view.line)

    @cached_property
    def selected(self) -> tuple[Line, ...]:
        """That line, and any others that are selected with it."""
        places = {self.view.line, *self.view.selected}
        return tuple(line for line in self.result.lines if place(line) in places)

    @property
    def catalogue(self) -> Catalogue:
        """The result's catalogue, with the channels that its lines were traced to."""
        traced = {phase_model: {"channels": x} for phase_model, x in self.findings.channels.items()}
        return self.result.catalogue.remarked(traced) if traced else self.result.catalogue

    @property
    def news(self) -> tuple[str, ...]:
        """A summary, and then all the warnings."""
        result = self.result
        found = () if result.reference else (result.catalogue.summary,)
        notes = (*self.inputs.known.notes, *self.findings.notes, *result.notes)
        return (*found, result.summary, *notes)

    def naming(self, places: Iterable[float], line: Line | None = None) -> list[float]:
        """Those of `places`, such as a setting holds, that name `line` or the one shown."""
        line, reference = line or self.line, self.result.reference
        reach = NAMED_HZ / (reference.mains if reference else 1)
        near = [each for each in places if line and abs(each - place(line)) <= reach]
        return [each for each in near if line_of(self.result, each) is line]

    @property
    def stretch(self) -> int:
        """The stretch whose scan and harmonics are shown: by default the first with a supply."""
        if self.view.stretch_shown is None:
            return next(iter(followed(self.result)), 0)
        return self.view.stretch_shown

    def value(self, name: str) -> Any:
        """The present value of a setting, a view option or an input."""
        if name in SETTING_NAMES:
            return getattr(self.inputs.settings, name)
        return getattr(self.view if name in VIEW_NAMES else self.inputs, name)


def followed(result: Result) -> list[int]:
    """The stretches in which the supply was followed."""
    if result.reference is None:
        return []
    middles = np.mean(result.stretches, axis=1)
    return np.flatnonzero(np.isfinite(result.reference.frequency(middles))).tolist()
