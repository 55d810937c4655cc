"""The modulators and the templates: named series that go into a cleaning beside the data."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .source import Origin, Source, is_path, open_source


@dataclass(frozen=True, eq=False)
class Companions:
    """Series as they were `given` in Python, or else the `source` of a file of them.

    A file gives `every_channel`, or just the one of its source.
    """

    given: Any = None
    source: Source | None = None
    every_channel: bool = False

    @property
    def name(self) -> str:
        """What they are called on screen."""
        if self.source:
            return self.source.name if self.every_channel else self.source.full_name
        return ", ".join(map(str, self.given)) if isinstance(self.given, Mapping) else "given"

    @property
    def files(self) -> list[Path]:
        """The files that the `given` series were read from."""
        series = self.given.values() if isinstance(self.given, Mapping) else [self.given]
        return [each.source for each in series if isinstance(getattr(each, "source", None), Path)]

    def series(self, data: Source) -> Any:
        """What `clean` takes. If the `data` are a channel of the same file, that is left out."""
        if self.source is None:
            return self.given
        if self.every_channel:
            return dict(self.source.channels_besides(data))
        return {self._only_name: self.source.recording}

    def code(self, variable: str, data: Source) -> list[str]:
        """The statements that make `series` again."""
        if self.source is None:
            return [f"# {variable} are those that the workbench was given: {self.name!r}"]
        if not self.every_channel:
            series = self.source.code("series")
            return [series, f"{variable} = {{{self._only_name!r}: series}}"]
        statements = [self.source.code(variable, every_channel=True)]
        if data.shares_origin(self.source):
            statements.append(f"del {variable}[{data.channel!r}]")
        return statements

    @property
    def _only_name(self) -> str:
        assert self.source is not None
        return self.source.channel or Path(self.source.name).stem


def companions(given: Any) -> Companions | None:
    """The companions in a file or an `Origin`, or whatever else `clean` takes; None for none."""
    if given is None or (isinstance(given, Mapping) and not given):
        return None
    if not is_path(given) and not isinstance(given, Origin):
        return Companions(given)
    source = open_source(given)
    channel_was_given = isinstance(given, Origin) and given.channel is not None
    return Companions(source=source, every_channel=bool(source.channels) and not channel_was_given)
