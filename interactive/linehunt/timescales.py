"""GPS seconds, Unix seconds and dates, and the way from one to another.

GWpy, PyCBC and LALSuite count GPS seconds from 1980-01-06, with no leap seconds taken out. pandas,
ObsPy and MNE count Unix seconds from 1970-01-01, in days of exactly 86400 s. A `Recording` keeps
the seconds that its source gave, and names their scale. They are converted only where two meet.
"""

from bisect import bisect_right
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from .errors import LinehuntError, ParameterName, number

GPS = "gps"
UNIX = "unix"
UNKNOWN = ""  # seconds from any moment, such as a trigger or the start of a file

UNIX_ORIGIN = datetime(1970, 1, 1, tzinfo=UTC)
GPS_ORIGIN = datetime(1980, 1, 6, tzinfo=UTC).timestamp()

# The year and month that began just after each leap second since 1980.
LEAP_MONTHS = (
    (1981, 7), (1982, 7), (1983, 7), (1985, 7), (1988, 1), (1990, 1), (1991, 1), (1992, 7),
    (1993, 7), (1994, 7), (1996, 1), (1997, 7), (1999, 1), (2006, 1), (2009, 1), (2012, 7),
    (2015, 7), (2017, 1),
)  # fmt: skip
_LEAPS_UNIX = [datetime(year, month, 1, tzinfo=UTC).timestamp() for year, month in LEAP_MONTHS]
_LEAPS_GPS = [time - GPS_ORIGIN + leaps for leaps, time in enumerate(_LEAPS_UNIX, start=1)]

# Libraries start a series at 0 if nobody dates it, and a slice of that series starts a little
# later. So a time this close to zero is no date in 1970 or 1980.
UNDATED_SECONDS = 365 * 86400.0


def convert(time: float, scale: str, to: str) -> float:
    """A `time` in seconds on one `scale`, on another. If either is unknown, it stays as it is.

    Examples
    --------
    >>> convert(1126259462.0, "gps", "unix")
    1442224245.0
    """
    if scale == UNIX and to == GPS:
        return time - (GPS_ORIGIN - bisect_right(_LEAPS_UNIX, time))
    if scale == GPS and to == UNIX:
        return time + (GPS_ORIGIN - bisect_right(_LEAPS_GPS, time))
    return time


def date_of(time: float, scale: str) -> datetime | None:
    """The date in UTC of a `time` in seconds on a `scale`, or None if that tells no date.

    Examples
    --------
    >>> print(date_of(1126259462, "gps"))
    2015-09-14 09:50:45+00:00
    """
    if scale == UNKNOWN:
        return None
    try:
        return UNIX_ORIGIN + timedelta(seconds=convert(time, scale, UNIX))
    except OverflowError:
        return None


def scale_if_dated(start: float, scale: str) -> str:
    """The `scale` that a library counts in, unless `start` shows that the data were never dated."""
    if abs(start) < UNDATED_SECONDS:
        return UNKNOWN
    return scale


def checked_scale(scale: object) -> str:
    """`scale` as the name of a time scale, or a refusal."""
    if not isinstance(scale, str) or scale.lower() not in (GPS, UNIX, UNKNOWN):
        raise LinehuntError(
            ParameterName("time_scale"), f' must be "gps", "unix" or "", not {scale!r:.60}'
        )
    return scale.lower()


class Moment(NamedTuple):
    """A time that the user gave: its seconds, and their scale if its type tells that."""

    seconds: float
    scale: str = UNKNOWN

    def on(self, scale: str) -> float:
        """The seconds on a recording's `scale`. A plain number is on that scale already."""
        if self.scale == UNIX and scale == UNKNOWN:
            raise LinehuntError(
                f"the data have no date, so {date_of(self.seconds, UNIX)} cannot be found in "
                "them; give the time in seconds on their own clock"
            )
        return convert(self.seconds, self.scale, scale)


def moment_of(name: str, time: Any) -> Moment:
    """The argument `name` as a `Moment`. A date with no time zone is in UTC.

    It may be a number, a ``Quantity``, a ``LIGOTimeGPS``, an Astropy ``Time``, or a date of
    Python, NumPy, pandas or ObsPy.
    """
    if hasattr(time, "gpsSeconds"):
        return Moment(float(time), GPS)
    if hasattr(time, "jd1"):  # Astropy
        return Moment(number(name, time.gps), GPS)
    if isinstance(time, np.datetime64):
        seconds = (time - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        return Moment(number(name, seconds), UNIX)
    time = getattr(time, "datetime", time)  # ObsPy
    if isinstance(time, date) and not isinstance(time, datetime):
        time = datetime(time.year, time.month, time.day)
    if isinstance(time, datetime):
        if time.tzinfo is None:
            time = time.replace(tzinfo=UTC)
        return Moment(number(name, (time - UNIX_ORIGIN).total_seconds()), UNIX)
    return Moment(number(name, time, unit="s"))
