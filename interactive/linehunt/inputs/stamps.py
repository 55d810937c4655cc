"""Times that are not plain numbers: dates, and times of day as clocks show them.

This module turns them into seconds, from which `clock` then finds the sample rate.
"""

import re
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ..timescales import UNIX, UNKNOWN
from .labels import TimeUnit

MINUTE = 60.0
HOUR = 3600.0
DAY = 86400.0
SECOND = np.timedelta64(1, "s")

STAMP = re.compile(
    r"(?:(?P<iso>\d{4}-\d\d-\d\d)[T ]+|\d{1,4}[./-]\w{1,3}[./-]\d{1,4},? +"
    r"|(?:\w{1,9}[.,]? ){2,3}\d{4},? +)?"
    r"(?P<h>\d\d?):(?P<m>\d\d):(?P<s>\d\d(?:[.,]\d+|:\d{3,})?) *"
    r"(?:(?P<half>[AP]M)|UTC|(?P<zone>Z|[+-]\d\d(?::?\d\d)?))?",
    re.IGNORECASE,
)
MINUTES = re.compile(r"(\d+):([0-5]\d[.,]\d+)")  # with no fraction, it might be hours and minutes


def parse_stamp(cell: str) -> float | None:
    """Seconds since 1970 for an ISO date and time (UTC by default), or else since 00:00.

    Other dates are passed over, since 01/02/2024 does not say which is the month. Text that is no
    time gives None.
    """
    match = MINUTES.fullmatch(cell)
    if match:
        return MINUTE * float(match[1]) + float(match[2].replace(",", "."))
    match = STAMP.fullmatch(cell)
    if not match:
        return None
    hours = int(match["h"])
    if match["half"]:
        hours %= 12
        if match["half"].upper() == "PM":
            hours += 12
    midnight = 0.0
    if match["iso"]:
        zone = (match["zone"] or "").upper()
        try:
            day = datetime.fromisoformat(f"{match['iso']}T00:00{zone}")
        except ValueError:
            return None
        midnight = day.replace(tzinfo=day.tzinfo or UTC).timestamp()
    seconds = float(match["s"].replace(",", ".").replace(":", "."))
    return midnight + HOUR * hours + MINUTE * int(match["m"]) + seconds


def period_of(cell: str) -> float:
    """The seconds after which stamps like this one start again from zero; 0 if it is no stamp."""
    if parse_stamp(cell) is None:
        return 0.0
    if MINUTES.fullmatch(cell):
        return HOUR
    return DAY


def unit_of_stamps(seconds: np.ndarray) -> TimeUnit:
    """The meaning of what `parse_stamp` gave. Only ISO dates reach far beyond a day."""
    is_dated = len(seconds) > 0 and seconds[0] > 2 * DAY
    return TimeUnit(1.0, time_scale=UNIX if is_dated else UNKNOWN)


def unwrap(stamps: np.ndarray, period: float, last: float | None = None) -> np.ndarray:
    """Stamps that go on past the end of each `period`, from the `last` one before them."""
    if not period or stamps[0] > period:
        return stamps
    steps = np.diff(stamps, prepend=stamps[0] if last is None else last)
    restarts = np.maximum(np.round(-steps / period), 0)
    return stamps + period * np.cumsum(restarts)


def are_stamps(values: Any) -> bool:
    """Whether an array holds dates or times of day that change, as such or as text."""
    if len(values.shape) != 1 or values.shape[0] == 0 or values.dtype.kind not in "mMOSU":
        return False
    length = values.shape[0]
    first = _text(values[0:1][0])
    last = _text(values[length - 1 : length][0])
    if values.dtype.kind in "mM":
        return length == 1 or first != last or first == "NaT"
    return first != last and parse_stamp(first) is not None


def seconds_of(values: np.ndarray) -> tuple[np.ndarray, TimeUnit]:
    """An array of stamps in seconds, with NaN where it has none, and what those count from."""
    if values.dtype.kind in "mM":
        # Seconds since 1970 in a float would be too coarse to give the step.
        first = values[np.argmin(np.isnat(values))]
        if values.dtype.kind == "M":
            unit = TimeUnit(1.0, float((first - np.datetime64(0, "s")) / SECOND), UNIX)
        else:
            unit = TimeUnit(1.0, float(first / SECOND))
        return (values - first) / SECOND, unit
    seconds = np.array([parse_stamp(_text(value)) for value in values], float)
    known = np.isfinite(seconds)
    seconds[known] = unwrap(seconds[known], period_of(_text(values[0])))
    return seconds, unit_of_stamps(seconds[known])


def _text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace").strip()
    return str(value).strip()
