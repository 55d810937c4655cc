"""Files that are a set of named arrays: which are channels, and which tell their time."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..inputs.clock import Clock, clock_of, rate_of
from ..inputs.labels import RATE, mostly_rises, name_and_unit, seconds_in, tells_time
from ..inputs.stamps import are_stamps, seconds_of
from .source import AT_ONCE, Request, Samples, check_size

MOST_CHANNELS = 2**14  # in one array; a wider one is a picture or a map
STEP_NAMES = ("dx", "xspacing", "delta_t", "dt")
START_NAMES = ("x0", "xstart", "start_time", "start", "t0")

Columns = dict[str, Callable[[], Samples]]
"""Channels by name. One that cannot be read is refused only when it is called for."""


def columns(name: str, array: Any) -> Columns:
    """The channels of an array or HDF5 dataset. Time runs along the longer axis."""
    shape, prefix = array.shape, f"{name}/" if name else ""

    def channel(at: int | None = None, field: str | None = None) -> Samples:
        if len(shape) == 2 and min(shape) > MOST_CHANNELS:
            raise LinehuntError(f"an array of shape {shape} has too many channels; save fewer")

        def fetch(first: int, last: int) -> np.ndarray:
            span = slice(first, last)
            part = array[span if at is None else (span, at) if shape[0] >= shape[1] else (at, span)]
            part = part if field is None else part[field]
            # A mapped file may change or vanish while its samples are in use.
            return np.array(part) if isinstance(part, np.memmap) else part

        return Samples(fetch, max(shape), array.dtype if field is None else array.dtype[field])

    @cache
    def dated() -> Samples:
        check_size(shape[0], shape[0] * array.dtype.itemsize)
        stamps, origin = seconds_of(array[0 : shape[0]])
        return Samples.of(origin + stamps)

    if array.dtype.kind in "mMOSU":
        return {name: dated} if tells_time(*name_and_unit(leaf(name))) and are_stamps(array) else {}
    if len(shape) == 1 and array.dtype.names:
        return {prefix + field: partial(channel, field=field) for field in array.dtype.names}
    if len(shape) == 1:
        return {name: channel}
    if len(shape) != 2:
        return {}
    if min(shape) == 1 or min(shape) > MOST_CHANNELS:
        return {name: partial(channel, 0)}
    return {f"{prefix}{at}": partial(channel, at) for at in range(min(shape))}


def leaf(path: str) -> str:
    return path.rpartition("/")[2]


def folder(path: str) -> str:
    """The group that holds `path`, as a prefix of it."""
    return path.removesuffix(leaf(path))


def step_in(facts: Mapping[str, float]) -> float | None:
    return next((facts[name] for name in STEP_NAMES if name in facts), None)


class Clocks:
    """The clock of each of a file's channels, from its time arrays and the numbers that it states.

    `units` holds the unit that the file gives for an array, if any.
    """

    def __init__(self, request: Request, found: Columns, units: Mapping[str, str]) -> None:
        self.request, self.times = request, {}
        for path, opener in found.items():
            name, unit = name_and_unit(leaf(path))
            # A unit alone makes no clock: a channel of delays is in seconds too.
            if len(found) > 1 and tells_time(name, unit) and _rises(opener):
                self.times[path] = opener(), seconds_in(name, units.get(path) or unit)
        self._stamped = cache(self._stamped_by)

    def of(self, path: str, length: int, facts: Mapping[str, float]) -> Clock:
        """`facts` are the numbers beside a channel, by their names in lower case."""
        rate = next((value for name, value in facts.items() if RATE.fullmatch(name)), None)
        if (step := step_in(facts)) is not None and rate is None:
            rate = rate_of(step)
        beside = [
            name
            for name, (stamps, _) in self.times.items()
            if name != path and path.startswith(folder(name)) and len(stamps) == length
        ]
        if beside:
            return self._stamped(max(beside, key=lambda name: len(folder(name))), rate)
        start = next((facts[name] for name in START_NAMES if name in facts), 0.0)
        return Clock(self.request.rate(rate), start)

    def _stamped_by(self, name: str, stated: float | None) -> Clock:
        stamps, unit = self.times[name]
        check_size(len(stamps))
        return clock_of(stamps[:].astype(float), unit, self.request.sample_rate, stated)


def _rises(opener: Callable[[], Samples]) -> bool:
    try:
        return mostly_rises(opener()[:AT_ONCE])
    except LinehuntError:
        return False
