"""Where the workbench's data come from, and the Python that gets them again."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ... import files
from ...errors import LinehuntError, listed
from ...files.output import as_path
from ...files.reading import opened_channels
from ...inputs import as_channels, as_recording
from ...recording import Recording

SOURCE_NAMES = ("data", "example", "channel", "sample_rate", "decimal")


@dataclass(frozen=True, eq=False)
class Origin:
    """What to open: a path, a named example, or anything that `clean_channels` takes."""

    data: Any = None
    example: str | None = None
    channel: Any = None
    sample_rate: float | None = None
    decimal: str | None = None


@dataclass(frozen=True, eq=False)
class Source:
    """A whole recording, its name on screen, and the `channels` among which it is one."""

    recording: Recording
    name: str
    origin: Origin
    channels: tuple[str, ...] = ()

    @property
    def path(self) -> Path | None:
        return self.origin.data if isinstance(self.origin.data, Path) else None

    def beside(self, other: "Source | None") -> bool:
        """Whether the two are channels of one file or object."""
        if other is None or not self.channels:
            return False
        return self.path == other.path if self.path else self.origin.data is other.origin.data

    def every(self) -> Iterator[tuple[str, Recording]]:
        """Each channel of the same origin."""
        origin = self.origin
        if self.path:
            return files.each_channel(self.path, None, origin.sample_rate, decimal=origin.decimal)
        if self.channels:
            return iter(as_channels(origin.data, origin.sample_rate).items())
        return iter([(self.name, self.recording)])

    def code(self, variable: str, every: bool = False) -> str:
        """The statement that makes the recording, or `every` channel, or else a comment."""
        origin, rate = self.origin, self.recording.sample_rate
        if self.path:
            given = {
                "channel": None if every else origin.channel,
                "sample_rate": origin.sample_rate and rate,
                "decimal": origin.decimal,
            }
            options = "".join(f", {k}={plain(v)!r}" for k, v in given.items() if v is not None)
            return f"{variable} = lh.read{'_channels' * every}({str(self.path)!r}{options})"
        if origin.example:
            return f"{variable} = lh.example({plain(origin.example)!r})"
        if origin.sample_rate and not self.channels:
            return f"{variable} = lh.Recording(samples, {rate!r})"
        name = self.channels if every and self.channels else origin.channel or self.name
        return f"# {variable} is what the workbench was given: {plain(name)!r}"


def plain(value: Any) -> Any:
    """`value` as Python's own type, whose repr needs no import."""
    return value.item() if hasattr(value, "item") else value


def open_source(given: Any) -> Source:
    """Open an `Origin`, or the data for one. Of several channels, the first is the default."""
    origin = given if isinstance(given, Origin) else Origin(given)
    data, channel = origin.data, origin.channel
    if data is not None and origin.example is not None:
        raise LinehuntError("pass data= or example=, not both")
    if isinstance(data, str | os.PathLike):
        return _from_file(replace(origin, data=as_path(data).absolute()))
    if origin.decimal is not None:
        raise LinehuntError("decimal= describes a file; pass its path as data=")
    if data is None:
        if origin.sample_rate is not None or channel is not None:
            raise LinehuntError("sample_rate= and channel= describe new data; pass those as data=")
        name = "simulated" if origin.example is None else origin.example
        return Source(files.example(name), name, Origin(example=name))

    held = {} if isinstance(data, Recording) else as_channels(data, origin.sample_rate)
    if names := _signals(held):
        channel = _named(channel, names)
        if channel not in names:
            raise LinehuntError(f"there is no channel {channel!r}, but {listed(names)}")
        return Source(as_recording(held[channel]), "data", replace(origin, channel=channel), names)
    if channel is not None:
        raise LinehuntError("channel= chooses among several channels, and these data have one")
    recording = as_recording(data, origin.sample_rate)
    file = getattr(recording, "source", None)  # what lh.read returns knows its file
    return Source(recording, file.name if file else recording.name or "recording", origin)


def _from_file(origin: Origin) -> Source:
    path, names = origin.data, tuple[str, ...]()
    options: dict[str, Any] = {"sample_rate": origin.sample_rate, "decimal": origin.decimal}
    # If they cannot all be read, one still may; and if not, reading it says why.
    with suppress(LinehuntError), opened_channels(path, **options) as held:
        names = _signals(held)
    channel = _named(origin.channel, names) if names else origin.channel
    recording = as_recording(files.read(path, channel, **options))
    return Source(recording, path.name, replace(origin, channel=channel), names)


def _signals(held: dict[str, Any]) -> tuple[str, ...]:
    """The names of the channels, if there is a choice."""
    names = tuple(name for name, recording in held.items() if recording.is_signal)
    return names if len(names) > 1 else ()


def _named(channel: Any, names: tuple[str, ...]) -> Any:
    """The name of a channel that may be given by its position."""
    by_position = {str(i): name for i, name in enumerate(names)}
    return channel if channel in names else by_position.get(str(channel or 0), channel)
