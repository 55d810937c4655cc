"""The earlier record that the one on screen is compared with, and which channel of it."""

from dataclasses import dataclass
from typing import Any

from ...errors import LinehuntError, listed
from ...hunting.catalogue import Catalogue
from ...hunting.hunt import hunt
from ...progress import Progress
from ...wording import Parameter
from .source import Origin, Source, open_source


@dataclass(frozen=True, eq=False)
class Comparison:
    """The `source` of the earlier record, and the lines `found` in it.

    `by_name` says that its channel was chosen for having the name of the one on screen.
    """

    source: Source
    found: Catalogue
    by_name: bool = False

    def __reduce__(self) -> tuple:
        """A stored session hunts the earlier record again."""
        return _hunted, (self.source, self.by_name, False)

    def for_channel(
        self, channel: str | None, progress: Progress | bool | None
    ) -> "Comparison | None":
        """The like comparison for another channel, if the earlier record has that one too."""
        if self.by_name and channel in self.source.channels:
            return _hunted(self.source.with_channel(channel), True, progress)
        return None


def comparison_with(given: Any, data: Source, progress: Progress | bool | None) -> Comparison:
    """Hunt in the earlier record, unless it is `given` as a catalogue or a result.

    Of several channels it takes the one that is asked for, or else the namesake of the `data`.
    """
    if isinstance(given, Catalogue):
        return Comparison(open_source(given.recording), given)
    source = open_source(given)
    channel_was_given = isinstance(given, Origin) and given.channel is not None
    if channel_was_given or not source.channels:
        return _hunted(source, False, progress)
    namesake = data.channel or data.recording.name
    if namesake not in source.channels:
        raise LinehuntError(
            f"the earlier record has the channels {listed(source.channels)}, and none is called "
            f"{namesake or data.name!r}; name one with ",
            Parameter("channel"),
            " as you read the file",
        )
    if source.channel != namesake:
        source = source.with_channel(namesake)
    return _hunted(source, True, progress)


def _hunted(source: Source, by_name: bool, progress: Progress | bool | None) -> Comparison:
    return Comparison(source, hunt(source.recording, progress=progress), by_name)
