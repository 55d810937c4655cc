"""Where the workbench's data come from, and the Python that gets them again.

An `Origin` says what to open, and `open_source` turns it into a `Source`. The data, the witness,
the earlier record and the other channels are all sources.
"""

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
from ...surveys import is_survey
from ...wording import Parameter

SOURCE_NAMES = ("data", "example", "channel", "sample_rate", "decimal")


@dataclass(frozen=True, eq=False)
class Origin:
    """What to open: a path, a named example, or anything that `clean_channels` takes.

    The other fields are the arguments of `lh.read`.
    """

    data: Any = None
    example: str | None = None
    channel: Any = None
    sample_rate: float | None = None
    decimal: str | None = None
    start: float | None = None
    end: float | None = None

    @property
    def reading(self) -> dict[str, Any]:
        """The options with which every channel of a file is read."""
        return {name: getattr(self, name) for name in ("sample_rate", "decimal", "start", "end")}


@dataclass(frozen=True, eq=False)
class Source:
    """A whole recording, its name on screen, and the `channels` among which it is one."""

    recording: Recording
    name: str
    origin: Origin
    channels: tuple[str, ...] = ()

    @property
    def path(self) -> Path | None:
        """The file that the workbench opened, if it did so itself."""
        return self.origin.data if isinstance(self.origin.data, Path) else None

    @property
    def channel(self) -> str | None:
        """Which of the `channels` this is; None if there is no choice."""
        return self.origin.channel if self.channels else None

    @property
    def full_name(self) -> str:
        """The name, and the channel if there is a choice."""
        return f"{self.name}, {self.channel}" if self.channels else self.name

    def with_channel(self, channel: Any) -> "Source":
        """Another channel of the same origin."""
        return open_source(replace(self.origin, channel=channel))

    def shares_origin(self, other: "Source | None") -> bool:
        """Whether the two are channels of one file or object."""
        if other is None or not self.channels:
            return False
        return self.path == other.path if self.path else self.origin.data is other.origin.data

    def channels_besides(self, data: "Source") -> Iterator[tuple[str, Recording]]:
        """Each channel of this origin, but for the one that is the `data`."""
        own = data.channel if data.shares_origin(self) else None
        return ((name, recording) for name, recording in self._every() if name != own)

    def _every(self) -> Iterator[tuple[str, Recording]]:
        if self.path:
            return files.each_channel(self.path, **self.origin.reading)
        if self.channels:
            return iter(as_channels(self.origin.data, self.origin.sample_rate).items())
        return iter([(self.name, self.recording)])

    def code(self, variable: str, every_channel: bool = False) -> str:
        """The statement that makes the recording, or else a comment that says what it was."""
        origin = self.origin
        rate = self.recording.sample_rate
        if self.path:
            options = {"channel": None if every_channel else origin.channel, **origin.reading}
            if origin.sample_rate is not None:
                options["sample_rate"] = rate  # a plain number, whatever was given
            arguments = [repr(str(self.path))]
            arguments += [f"{k}={plain(v)!r}" for k, v in options.items() if v is not None]
            function = "read_channels" if every_channel else "read"
            return f"{variable} = lh.{function}({', '.join(arguments)})"
        if origin.example:
            return f"{variable} = lh.example({plain(origin.example)!r})"
        if origin.sample_rate and not self.channels:
            return f"{variable} = lh.Recording(samples, {rate!r})"
        name = self.channels if every_channel and self.channels else self.channel or self.name
        return f"# {variable} is what the workbench was given: {plain(name)!r}"

    def __reduce__(self) -> tuple:
        """A stored session names its files, and reads them again."""
        return open_source, (self.origin,)


def plain(value: Any) -> Any:
    """`value` as Python's own type, whose repr needs no import."""
    return value.item() if hasattr(value, "item") else value


def is_path(value: Any) -> bool:
    """Whether `value` names a file."""
    return isinstance(value, str | os.PathLike)


def open_source(given: Any) -> Source:
    """Open an `Origin`, or the data for one. Of several channels, the first is the default."""
    origin = given if isinstance(given, Origin) else Origin(given)
    if origin.data is not None and origin.example is not None:
        raise LinehuntError("pass data= or example=, not both")
    if is_path(origin.data):
        return _from_file(replace(origin, data=as_path(origin.data).absolute()))
    if origin.decimal is not None:
        raise LinehuntError("decimal= describes a file; pass its path as data=")
    if origin.data is None:
        return _from_example(origin)
    return _from_object(origin)


def _from_file(origin: Origin) -> Source:
    if is_survey(origin.data):
        raise LinehuntError(
            f"{origin.data.name} is a survey, which has a workbench of its own; "
            "give it to lh.explore, or to linehunt app"
        )
    names: tuple[str, ...] = ()
    # If the channels cannot all be read, one still may; and if not, reading it says why.
    with suppress(LinehuntError), opened_channels(origin.data, **origin.reading) as held:
        names = _signal_names(held)
    channel = _channel_name(origin.channel, names) if names else origin.channel
    recording = as_recording(files.read(origin.data, channel, **origin.reading))
    return Source(recording, origin.data.name, replace(origin, channel=channel), names)


def _from_example(origin: Origin) -> Source:
    if origin.sample_rate is not None or origin.channel is not None:
        raise LinehuntError("sample_rate= and channel= describe new data; pass those as data=")
    name = "simulated" if origin.example is None else origin.example
    return Source(files.example(name), name, Origin(example=name))


def _from_object(origin: Origin) -> Source:
    data = origin.data
    held = {} if isinstance(data, Recording) else as_channels(data, origin.sample_rate)
    names = _signal_names(held)
    if names:
        channel = _channel_name(origin.channel, names)
        if channel not in names:
            raise LinehuntError(f"there is no channel {channel!r}, but {listed(names)}")
        return Source(as_recording(held[channel]), "data", replace(origin, channel=channel), names)
    if origin.channel is not None:
        raise LinehuntError(
            Parameter("channel"), " chooses among several channels, and these data have one"
        )
    recording = as_recording(data, origin.sample_rate)
    file = getattr(recording, "source", None)  # what lh.read returns knows its file
    return Source(recording, file.name if file else recording.name or "recording", origin)


def _signal_names(held: dict[str, Any]) -> tuple[str, ...]:
    """The names of the channels, if there is a choice."""
    names = tuple(name for name, recording in held.items() if recording.is_signal)
    return names if len(names) > 1 else ()


def _channel_name(channel: Any, names: tuple[str, ...]) -> Any:
    """The name of a channel that may be given by its position."""
    if channel in names:
        return channel
    by_position = {str(position): name for position, name in enumerate(names)}
    return by_position.get(str(channel or 0), channel)
