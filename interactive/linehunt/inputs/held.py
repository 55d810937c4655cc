"""The one form that every kind of object is put in: its channels, and the way back."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..errors import LinehuntError
from ..recording import Recording
from .clock import Clock, clock_of
from .labels import mostly_rises, name_and_unit, seconds_in, tells_time
from .stamps import are_stamps, seconds_of

Timing = Callable[[float | None], Clock]
"""Gives the clock of some rows, from the rate that the user passed, if any."""


def untimed(rate: Any) -> Clock:
    """The timing of bare samples."""
    return Clock(rate)


def steady(clock: Clock) -> Timing:
    """The timing of rows that know their rate."""

    def timing(rate: float | None) -> Clock:
        check_rate(rate, clock.rate)
        return clock

    return timing


def timed(values: np.ndarray, label: str, unit: str | None = None) -> Timing | None:
    """The timing that an array gives to rows beside it, if it is one of times."""

    def dated(rate: float | None) -> Clock:
        stamps, origin = seconds_of(values)
        clock = clock_of(stamps, 1.0, rate)
        return replace(clock, start=origin + clock.start)

    if are_stamps(values):
        return cache(dated)
    name, own = name_and_unit(label)
    numbers = values.ndim == 1 and values.dtype.kind in "fiu"
    if numbers and tells_time(name, unit or own) and mostly_rises(values):
        return cache(
            lambda rate: clock_of(values.astype(float), seconds_in(name, unit or own), rate)
        )
    return None


def check_rate(given: float | None, own: float) -> None:
    if given is not None and not math.isclose(given, own):
        raise LinehuntError(f"sample_rate={given:g} contradicts the data's own {own:g} Hz")


@dataclass(frozen=True, eq=False)
class Column:
    """A channel's rows as its object holds them. `labels` are other fields of a `Recording`."""

    values: Any
    timing: Timing = untimed
    labels: dict[str, Any] = field(default_factory=dict)

    def recording(self, rate: float | None) -> Recording:
        """The rows as even samples."""
        clock = self.timing(rate)
        rows = Recording(self.values, clock.rate, clock.start, **self.labels)
        return rows.with_samples(clock.spread(rows.samples))

    def rows_of(self, recording: Recording) -> Any:
        """The samples of `recording` that stand for these rows."""
        clock = self.timing(recording.sample_rate)
        if len(recording.samples) != (length := clock.length(np.size(self.values))):
            raise LinehuntError(
                f"the original covers {length} samples, and the recording has "
                f"{len(recording.samples)}; pass the object that was cleaned"
            )
        return clock.gathered(recording.samples[:], self.values)


class Whole(Column):
    """A channel that is a `Recording` already."""

    def recording(self, rate: float | None) -> Recording:
        check_rate(rate, self.values.sample_rate)
        return self.values

    def rows_of(self, recording: Recording) -> Any:
        return recording


class Held(NamedTuple):
    """An object's channels by name, and a function that copies it with new rows for some."""

    columns: dict[str, Column]
    rebuilt: Callable[[dict[str, Any]], Any]


def one(column: Column, rebuilt: Callable[[Any], Any]) -> Held:
    """An object that is one channel."""
    name = column.labels.get("name") or "0"
    return Held({name: column}, lambda new: rebuilt(new.get(name, column.values)))
