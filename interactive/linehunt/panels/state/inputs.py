"""Everything that decides what the workbench finds, and how a change alters it."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from ... import files
from ...cleaning.result import Result
from ...errors import LinehuntError
from ...hunting.catalogue import Catalogue
from ...hunting.hunt import hunt
from ...hunting.line import KnownLine
from ...plots.style import Range, within
from ...settings import Settings
from .known_lines import Listing, listing
from .source import SOURCE_NAMES, Origin, Source, open_source

BESIDE = ("witness", "known_lines", "run", "compare", "trace")
INPUT_NAMES = (*SOURCE_NAMES, "span", "settings", *BESIDE)
# Choices that describe one channel, or one recording, and would do harm to the next.
BY_HAND = dict.fromkeys(("q", "include", "exclude", "remove", "line_n_b"))
PARTICULAR = BY_HAND | dict.fromkeys(("mains", "segments"))

Progress = Callable[[float], None] | bool | None


@dataclass(frozen=True, eq=False)
class Inputs:
    """What Undo brings back. `earlier` is the catalogue of the record to `compare`."""

    source: Source
    settings: Settings
    span: Range | None = None
    witness: Source | None = None
    known: Listing = field(default_factory=Listing)
    compare: Source | None = None
    earlier: Catalogue | None = None
    trace: Source | None = None

    @property
    def limits(self) -> Range | None:
        """The span on the recording's own clock."""
        start = self.source.recording.start
        return None if self.span is None else (start + self.span[0], start + self.span[1])

    @property
    def run(self) -> str | None:
        return self.known.run

    def same_data(self, other: "Inputs") -> bool:
        return self.source is other.source and self.span == other.span


def changed(old: Inputs | None, changes: dict[str, Any], progress: Progress) -> Inputs:
    """The inputs after `changes`: `old` itself if there are none."""
    changes = dict(changes)
    if isinstance(given := changes.get("data"), Result | Catalogue):
        # A label is not among the settings, so each becomes a known line of its own.
        known = [KnownLine(x.frequency, x.frequency, x.label) for x in given.lines if x.label]
        brought = {"settings": given.settings, "witness": getattr(given, "witness", None)}
        changes = brought | {"known_lines": known} | changes
        changes["data"] = given.recording
    new = _opened(old, {name: changes.pop(name) for name in SOURCE_NAMES if name in changes})
    if "span" in changes:
        span, duration = changes.pop("span"), new.source.recording.duration
        new = replace(new, span=None if span is None else within("span", span, duration))
    if "witness" in changes:
        new = replace(new, witness=_source(changes.pop("witness")))
    if "trace" in changes:
        new = replace(new, trace=_traced(new.source, changes.pop("trace")))
    if "compare" in changes:
        new = _compared(new, changes.pop("compare"), progress)
    if "known_lines" in changes or "run" in changes:
        listed = changes.pop("known_lines", new.known.path or new.known.lines)
        new = replace(new, known=listing(listed, changes.pop("run", new.known.run)))
    settings = changes.pop("settings", None) or new.settings
    if isinstance(settings, str | os.PathLike):
        settings = files.load_settings(settings)
    if not isinstance(settings, Settings):
        raise LinehuntError(f"settings must be a Settings or the path of one, not {settings!r}")
    settings = settings.updated(**changes)
    return new if settings == new.settings else replace(new, settings=settings)


def _opened(old: Inputs | None, opening: dict[str, Any]) -> Inputs:
    if old is None:
        return Inputs(open_source(Origin(**opening)), Settings())
    if not opening:
        return old
    if opening.keys() == {"channel"}:
        source = open_source(replace(old.source.origin, **opening))
        return replace(old, source=source, settings=old.settings.updated(**BY_HAND))
    source, settings = open_source(Origin(**opening)), old.settings.updated(**PARTICULAR)
    return Inputs(source, settings, known=old.known)


def _source(given: Any) -> Source | None:
    return None if given is None else open_source(given)


def _traced(source: Source, given: Any) -> Source | None:
    if given is True and not source.channels:
        raise LinehuntError("these data have no other channels to trace the lines to")
    return source if given is True else None if given is False else _source(given)


def _compared(inputs: Inputs, given: Any, progress: Progress) -> Inputs:
    if isinstance(given, Result | Catalogue):
        found = given.catalogue if isinstance(given, Result) else given
        return replace(inputs, compare=open_source(found.recording), earlier=found)
    source = _source(given)
    earlier = hunt(source.recording, progress=progress) if source else None
    return replace(inputs, compare=source, earlier=earlier)
