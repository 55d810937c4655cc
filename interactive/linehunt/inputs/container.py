"""The one form that every kind of object is put in: its channels, and the way back.

`kinds` makes a `Container` of any object. The package's functions then work on that alone.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..errors import LinehuntError
from ..recording import Recording, unknown_rate
from .clock import Timing, assign_clock


@dataclass(frozen=True, eq=False)
class Channel:
    """A channel's rows as its object holds them. `labels` are other fields of a `Recording`."""

    values: Any
    timing: Timing = field(default_factory=Timing)
    labels: dict[str, Any] = field(default_factory=dict)

    def recording(self, given_rate: float | None) -> Recording:
        """The rows as even samples."""
        if given_rate is None and not self.timing.tells_rate:
            raise unknown_rate()
        clock = assign_clock(self.timing, given_rate)
        rows = Recording(
            self.values, clock.rate, clock.start, time_scale=clock.time_scale, **self.labels
        )
        return rows.with_samples(clock.spread(rows.samples))

    def rows_of(self, recording: Recording) -> Any:
        """The samples of `recording` that stand for these rows."""
        clock = assign_clock(self.timing, recording.sample_rate)
        length = clock.length(np.size(self.values))
        if len(recording.samples) != length:
            raise LinehuntError(
                f"the original covers {length} samples, and the recording has "
                f"{len(recording.samples)}; pass the object that was cleaned"
            )
        return clock.gather(recording.samples[:], self.values)


class RecordingChannel(Channel):
    """A channel whose `values` are a `Recording` already."""

    def recording(self, given_rate: float | None) -> Recording:
        assign_clock(self.timing, given_rate)  # which refuses another rate
        return self.values

    def rows_of(self, recording: Recording) -> Any:
        return recording


class Container(NamedTuple):
    """An object's channels by name, and a function that copies it with new rows for some."""

    channels: dict[str, Channel]
    rebuild: Callable[[dict[str, Any]], Any]


def single(channel: Channel, rebuild: Callable[[Any], Any]) -> Container:
    """An object that is one channel. `rebuild` takes that channel's new rows."""
    name = channel.labels.get("name") or "0"
    return Container({name: channel}, lambda new: rebuild(new.get(name, channel.values)))
