"""Everything that decides what the workbench finds, and how a change alters it.

Each choice belongs to one of three owners, and lasts as long as its owner is on screen:

- A **channel** owns the lines that were picked by hand. They come back with the channel.
- A **file** owns what describes that recording: the threshold, the supply's frequency, the
  segments, the span, the known lines, and every other file that is used beside it.
- The **user** owns the way of working: the rule for n_b, their own steps, and the other settings.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from ... import files
from ...errors import LinehuntError
from ...files.output import as_path
from ...hunting.catalogue import Catalogue
from ...plots.style import Range, within
from ...progress import Progress
from ...settings import Settings, StepTable
from .companions import Companions, companions
from .comparison import Comparison, comparison_with
from .known_lines import KnownLines
from .source import SOURCE_NAMES, Origin, Source, is_path, open_source

SETTING_NAMES = tuple(each.name for each in fields(Settings))
CHANNEL_SETTINGS = ("q", "include", "exclude", "remove", "line_n_b")
FILE_SETTINGS = ("threshold", "mains", "segments")
BESIDE_NAMES = ("witness", "modulators", "templates", "known_lines", "run", "compare", "trace")
INPUT_NAMES = (*SOURCE_NAMES, "span", "settings", *BESIDE_NAMES)


@dataclass(frozen=True, eq=False)
class ChannelChoices:
    """What a channel owns: its `CHANNEL_SETTINGS`, and a comparison that was made for it alone."""

    settings: Mapping[str, Any] = field(default_factory=lambda: dict.fromkeys(CHANNEL_SETTINGS))
    comparison: Comparison | None = None


@dataclass(frozen=True, eq=False)
class Inputs:
    """What Undo brings back.

    Attributes
    ----------
    span : (start, end) or None
        The part of the source to work on, in seconds from its first sample.
    settings_file : Path or None
        The file from which settings were last loaded.
    own_steps, recommended : StepTable or None
        The user's own table n_b(q), and the last that was recommended. Either may be in force.
    other_channels : mapping
        The choices of the channels that have been on screen, by name.
    """

    source: Source
    settings: Settings = field(default_factory=Settings)
    span: Range | None = None
    witness: Source | None = None
    modulators: Companions | None = None
    templates: Companions | None = None
    known: KnownLines = field(default_factory=KnownLines)
    comparison: Comparison | None = None
    trace: Source | None = None
    settings_file: Path | None = None
    own_steps: StepTable | None = None
    recommended: StepTable | None = None
    other_channels: Mapping[str | None, ChannelChoices] = field(default_factory=dict)

    @property
    def limits(self) -> Range | None:
        """The span on the recording's own clock."""
        if self.span is None:
            return None
        start = self.source.recording.start
        return start + self.span[0], start + self.span[1]

    @property
    def run(self) -> str | None:
        """The observing run whose conventions the known lines follow."""
        return self.known.run

    @property
    def files(self) -> list[Path]:
        """Every file that was read for these inputs."""
        comparisons = [self.comparison, *(x.comparison for x in self.other_channels.values())]
        sources = [self.source, self.witness, self.trace]
        sources += [each.source for each in (*comparisons, self.modulators, self.templates) if each]
        paths = [getattr(source.recording, "source", None) for source in sources if source]
        paths += [source.path for source in sources if source]
        for given in (self.modulators, self.templates):
            paths += given.files if given else []
        return [path for path in (*paths, self.known.path, self.settings_file) if path]

    def same_data(self, other: "Inputs") -> bool:
        """Whether both mean the same samples."""
        return self.source is other.source and self.span == other.span

    def same_search(self, other: "Inputs") -> bool:
        """Whether a result for one can be refitted to the settings of the other."""
        beside = ("witness", "modulators", "templates")
        return self.same_data(other) and all(getattr(self, x) is getattr(other, x) for x in beside)


def changed_inputs(
    old: Inputs | None, changes: dict[str, Any], progress: Progress | bool | None
) -> Inputs:
    """The inputs after `changes`: `old` itself if there are none."""
    if isinstance(changes.get("data"), Catalogue):
        given = changes["data"]
        changes = _brought_by(given) | changes | {"data": given.recording}
    opening = {name: changes[name] for name in SOURCE_NAMES if name in changes}
    if old is None:
        new = Inputs(_opened(opening))
    elif opening.keys() == {"channel"}:
        new = on_channel(old, opening["channel"], progress)
    elif opening:
        new = _on_file(old, _opened(opening))
    else:
        new = old
    new = _with_files_beside(new, changes, progress)
    return _with_settings(new, changes)


def on_channel(old: Inputs, channel: Any, progress: Progress | bool | None) -> Inputs:
    """The inputs for another channel of the same data, with the choices that it had last."""
    source = old.source.with_channel(channel)
    if source.channel == old.source.channel:
        return old
    settings = {name: getattr(old.settings, name) for name in CHANNEL_SETTINGS}
    for_it_alone = old.comparison if old.comparison and not old.comparison.by_name else None
    channels = {**old.other_channels, old.source.channel: ChannelChoices(settings, for_it_alone)}
    choices = channels.pop(source.channel, ChannelChoices())
    comparison = choices.comparison
    if comparison is None and old.comparison:
        comparison = old.comparison.for_channel(source.channel, progress)
    return replace(
        old,
        source=source,
        settings=old.settings.updated(**choices.settings),
        comparison=comparison,
        other_channels=channels,
    )


def _opened(opening: dict[str, Any]) -> Source:
    if isinstance(opening.get("data"), Origin):
        return open_source(opening["data"])
    return open_source(Origin(**opening))


def _on_file(old: Inputs, source: Source) -> Inputs:
    """The inputs for other data, with only what the user owns."""
    settings = old.settings.updated(**dict.fromkeys((*CHANNEL_SETTINGS, *FILE_SETTINGS)))
    return Inputs(
        source,
        settings,
        settings_file=old.settings_file,
        own_steps=old.own_steps,
        recommended=old.recommended,
    )


def _brought_by(given: Catalogue) -> dict[str, Any]:
    """The changes that set the workbench up as a catalogue or a result was made."""
    brought = {name: getattr(given, name, None) for name in ("witness", "modulators", "templates")}
    return brought | {"settings": given.settings, "known_lines": given._known}


def _with_files_beside(
    inputs: Inputs, changes: dict[str, Any], progress: Progress | bool | None
) -> Inputs:
    data = inputs.source
    made: dict[str, Any] = {}
    if "span" in changes:
        span = changes["span"]
        made["span"] = None if span is None else within("span", span, data.recording.duration)
    if "witness" in changes:
        made["witness"] = None if changes["witness"] is None else open_source(changes["witness"])
    for name in ("modulators", "templates"):
        if name in changes:
            made[name] = companions(changes[name])
    if "trace" in changes:
        made["trace"] = _channels_to_trace(changes["trace"], data)
    if "compare" in changes:
        given = changes["compare"]
        made["comparison"] = None if given is None else comparison_with(given, data, progress)
    known = inputs.known.changed(changes)
    if known is not inputs.known:
        made["known"] = known
    return replace(inputs, **made) if made else inputs


def _channels_to_trace(given: Any, data: Source) -> Source | None:
    if given is None or given is False:
        return None
    if given is not True:
        return open_source(given)
    if not data.channels:
        raise LinehuntError("these data have no other channels to trace the lines to")
    return data


def _with_settings(inputs: Inputs, changes: dict[str, Any]) -> Inputs:
    settings: Any = changes.get("settings") or inputs.settings
    if is_path(settings):
        inputs = replace(inputs, settings_file=as_path(settings).absolute())
        settings = files.load_settings(settings)
    if not isinstance(settings, Settings):
        raise LinehuntError(f"settings must be a Settings or the path of one, not {settings!r}")
    settings = settings.updated(**{x: changes[x] for x in SETTING_NAMES if x in changes})
    if settings == inputs.settings:
        return inputs
    rule = settings.n_b
    if rule != inputs.settings.n_b:
        if isinstance(rule, int):
            rule = StepTable({0: rule})
        if isinstance(rule, StepTable):
            inputs = replace(inputs, own_steps=rule)
    return replace(inputs, settings=settings)
