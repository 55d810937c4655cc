"""Times that are not plain numbers: dates, and times of day as clocks show them."""

import re
from datetime import UTC, datetime
from typing import Any

import numpy as np

HOUR, DAY = 3600.0, 86400.0
SECOND = np.timedelta64(1, "s")

STAMP = re.compile(
    r"(?:(?P<iso>\d{4}-\d\d-\d\d)[T ]+|\d{1,4}[./-]\w{1,3}[./-]\d{1,4},? +"
    r"|(?:\w{1,9}[.,]? ){2,3}\d{4},? +)?"
    r"(?P<h>\d\d?):(?P<m>\d\d):(?P<s>\d\d(?:[.,]\d+|:\d{3,})?) *"
    r"(?:(?P<half>[AP]M)|UTC|(?P<zone>Z|[+-]\d\d(?::?\d\d)?))?",
    re.IGNORECASE,
)
MINUTES = re.compile(r"(\d+):([0-5]\d[.,]\d+)")  # with no fraction, it might be hours and minutes


def stamp(cell: str) -> float | None:
    """Seconds since 1970 for an ISO date and time (UTC by default), or else since 00:00.

    Other dates are passed over, since 01/02/2024 does not say which is the month.
    """
    if match := MINUTES.fullmatch(cell):
        return 60 * float(match[1]) + float(match[2].replace(",", "."))
    if not (match := STAMP.fullmatch(cell)):
        return None
    hours = int(match["h"])
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].upper() == "PM")
    midnight = 0.0
    if match["iso"]:
        try:
            day = datetime.fromisoformat(f"{match['iso']}T00:00{(match['zone'] or '').upper()}")
        except ValueError:
            return None
        midnight = day.replace(tzinfo=day.tzinfo or UTC).timestamp()
    seconds = float(match["s"].replace(",", ".").replace(":", "."))
    return midnight + 3600 * hours + 60 * int(match["m"]) + seconds


def period(cell: str) -> float:
    """The seconds after which stamps like this one start again from zero; 0 if it is none."""
    return 0 if stamp(cell) is None else HOUR if MINUTES.fullmatch(cell) else DAY


def run_on(stamps: np.ndarray, period: float, last: float | None = None) -> np.ndarray:
    """Stamps that go on past the end of each `period`, from the `last` one before them."""
    if not period or stamps[0] > period:
        return stamps
    steps = np.diff(stamps, prepend=stamps[0] if last is None else last)
    return stamps + period * np.cumsum(np.maximum(np.round(-steps / period), 0))


def are_stamps(values: Any) -> bool:
    """Whether an array holds dates or times of day that change, as such or as text."""
    if len(values.shape) != 1 or not values.shape[0] or values.dtype.kind not in "mMOSU":
        return False
    first, last = (_text(values[at : at + 1][0]) for at in (0, values.shape[0] - 1))
    return values.dtype.kind in "mM" or (first != last and stamp(first) is not None)


def seconds_of(values: np.ndarray) -> tuple[np.ndarray, float]:
    """The seconds of such an array, and the origin that they count from. NaN for no time."""
    if values.dtype.kind in "mM":
        # Seconds since 1970 in a float would be too coarse to give the step.
        first = values[np.argmin(np.isnat(values))]
        zero = np.datetime64(0, "s") if values.dtype.kind == "M" else 0 * SECOND
        return (values - first) / SECOND, float((first - zero) / SECOND)
    stamps = np.array([stamp(_text(value)) for value in values], float)
    known = np.isfinite(stamps)
    stamps[known] = run_on(stamps[known], period(_text(values[0])))
    return stamps, 0.0


def _text(value: Any) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()
