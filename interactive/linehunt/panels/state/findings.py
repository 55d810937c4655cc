"""What other recordings say of the lines: the channels that share them, and what has changed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...cleaning.result import Result
from ...hunting.catalogue import Changes
from ...hunting.line import Line
from .inputs import Inputs, Progress


@dataclass(frozen=True, eq=False)
class Findings:
    """They go by each line's course, so they hold whatever is removed, and however."""

    channels: Mapping[Any, tuple[tuple[str, float], ...]] = field(default_factory=dict)
    tracing: tuple[str, ...] = ()
    changes: Changes | None = None
    words: Mapping[Any, str] = field(default_factory=dict)

    @property
    def notes(self) -> tuple[str, ...]:
        compared = [f"Against the other record: {self.changes.summary}"] if self.changes else []
        return (*compared, *self.tracing)


def findings(inputs: Inputs, result: Result, progress: Progress) -> Findings:
    """Trace and compare, as far as the inputs ask for it."""
    found, made = result.catalogue, Findings()
    if inputs.trace:
        own = inputs.source.origin.channel if inputs.source.beside(inputs.trace) else None
        others = (pair for pair in inputs.trace.every() if pair[0] != own)
        traced = found.traced(others, progress=progress)
        made = Findings({line.phase_model: line.channels for line in traced.lines}, traced.tracing)
    if inputs.earlier:
        changes = found.compare(inputs.earlier)
        words = {line.phase_model: _change(line, changes) for line in changes.changed}
        for name in ("new", "undecided"):
            words |= {line.phase_model: name for line in getattr(changes, name)}
        made = replace(made, changes=changes, words=words)
    return made


def _change(line: Line, changes: Changes) -> str:
    was = changes.earlier[line]
    if line in changes.moved:
        return f"changed: moved from {was.frequency:.3f} Hz"
    return f"changed: {line.amplitude / was.amplitude:.2g} times the amplitude"
