"""What the name and the unit of a column or an array say about it, in files and objects alike."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from ..errors import LinehuntError
from ..timescales import GPS, UNIX, UNKNOWN


def _by_spelling(spellings: dict[float, str]) -> dict[str, float]:
    return {word: size for size, words in spellings.items() for word in words.split()}


# Seconds in each unit that marks a column as one of times, also as the column's name.
SECONDS = _by_spelling(
    {
        60.0: "min minute minutes",
        1.0: "s sec secs second seconds",
        1e-3: "ms msec millis millisecond milliseconds",
        1e-6: "us µs μs usec micros microsecond microseconds",
        1e-9: "ns nsec nanosecond nanoseconds",
    }
)
# These count only once a column is known to be one of times: h is also strain, and H is henry.
ALL_SECONDS = SECONDS | _by_spelling(
    {
        86400.0: "d day days",
        3600.0: "h hr hrs hour hours",
        60.0: "mins",
        1.0: "sek sekunde sekunden seconde secondes seconden secondi seg segundos",
        1e-3: "msecs millisec",
        1e-6: "usecs µsec μsec microsec",
        1e-12: "ps psec picosecond picoseconds",
    }
)
HERTZ = _by_spelling({1.0: "hz 1/s sa/s sps", 1e3: "khz ksa/s", 1e6: "msa/s"})

TIME = re.compile(
    r"t|x-axis|x_value|(gps|utc|unix|elapsed|rel\w*|date)?[ _]?time([ _]?stamp)?s?|gps|"
    r"zeit|temps|tempo|tiempo|tijd",
    re.IGNORECASE,
)
RATE = re.compile(r"sampl(e|ing)[ _]?(rate|freq(uency)?)|rate|fs|sr|srate|sfreq", re.IGNORECASE)
COUNT = re.compile(r"x|i|n|#|nr|no\.?|index|row|samples?|sequence|points?|", re.IGNORECASE)
CODES = re.compile(r"(index|counter|marker|trigger|status|mask|state_vector)( channel)?$", re.I)
LONGEST_LABEL = 200  # characters; a longer text is no name with a unit, and slow to split

PLAIN_BRACKETS = str.maketrans("（）［］", "()[]")
UNIT_IN_BRACKETS = re.compile(r"(.*?)\s*[\[(]((?:[^\[(]|\([^()]*\))*)[\])]")
UNIT_AS_SUFFIX = re.compile(r"(.+?)(?: in |[ /_]+)(\w+)")
SCALE_WORD = re.compile(r"(?<![a-z])(gps|unix|utc|posix)", re.IGNORECASE)

# netCDF's conventions (CF) write a unit of time as "minutes since 2024-1-1 6:00:00 +1:00".
SINCE = re.compile(r"(\w+) +since +(.+)", re.IGNORECASE)
CF_DATE = re.compile(
    r"(?P<year>\d{1,4})-(?P<month>\d\d?)-(?P<day>\d\d?)"
    r"(?:[T ]+(?P<hour>\d\d?)(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:\.\d*)?))?)?)?"
    r" *(?:Z|UTC|GMT|(?P<sign>[+-]|(?<= ))(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?)?"
)


class TimeUnit(NamedTuple):
    """The number x in a column of times means `origin` + x × `seconds`, on `time_scale`.

    `seconds` is None if the column does not say. `unknown` is a unit that is not understood.
    """

    seconds: float | None
    origin: float = 0.0
    time_scale: str = UNKNOWN
    unknown: str = ""


def name_and_unit(label: str) -> tuple[str, str]:
    """Split "time (ms)", "U [V]", "t / ms", "time_ms" or "h (1 / Hz(1/2))"."""
    if len(label) > LONGEST_LABEL:
        return label, ""
    match = UNIT_IN_BRACKETS.fullmatch(label.translate(PLAIN_BRACKETS))
    if match:
        return match[1], match[2]
    match = UNIT_AS_SUFFIX.fullmatch(label)
    if match and match[2].lower() in ALL_SECONDS and TIME.fullmatch(match[1]):
        return match[1], match[2]
    return label, ""


def is_labelled_as_time(name: str, unit: str) -> bool:
    """Whether a column's name or unit is that of a time. T may yet be a temperature."""
    if TIME.fullmatch(name) or name.lower() in SECONDS or unit.lower() in SECONDS:
        return True
    since = SINCE.fullmatch(unit.strip())
    return since is not None and since[1].lower() in ALL_SECONDS


def time_unit(name: str, unit: str) -> TimeUnit:
    """What the numbers mean in a column of times with this name and unit."""
    since = SINCE.fullmatch(unit.strip())
    if since and since[1].lower() in ALL_SECONDS:
        seconds = ALL_SECONDS[since[1].lower()]
        if not since[2][0].isdigit():  # as in "seconds since the trigger"
            return TimeUnit(seconds)
        return TimeUnit(seconds, _unix_time_of(since[2], unit), UNIX)

    time_scale = UNKNOWN
    word = SCALE_WORD.search(f"{name} {unit}")
    if word:
        time_scale = GPS if word[1].lower() == "gps" else UNIX
    plain = SCALE_WORD.sub("", unit).strip(" ,-")
    seconds_in_unit = ALL_SECONDS.get(plain.lower())
    if seconds_in_unit:
        return TimeUnit(seconds_in_unit, time_scale=time_scale)
    if name.lower() in SECONDS or name.lower() in ("hours", "days"):
        return TimeUnit(ALL_SECONDS[name.lower()], time_scale=time_scale)
    return TimeUnit(None, time_scale=time_scale, unknown=plain)


def _unix_time_of(date: str, unit: str) -> float:
    """The date after "since" in a `unit` of time. It is in UTC unless it names a zone."""
    refusal = LinehuntError(
        f"the date in the time's unit {unit!r:.80} is not understood; "
        'write it as in "seconds since 2024-01-31 12:00:00"'
    )
    match = CF_DATE.fullmatch(date)
    if not match:
        raise refusal
    parts = match.groupdict(default="0")
    try:
        day = datetime(int(parts["year"]), int(parts["month"]), int(parts["day"]), tzinfo=UTC)
    except ValueError:
        raise refusal from None
    of_day = timedelta(
        hours=int(parts["hour"]), minutes=int(parts["minute"]), seconds=float(parts["second"])
    )
    zone = timedelta(hours=int(parts["zone_hour"]), minutes=int(parts["zone_minute"]))
    if parts["sign"] == "-":
        zone = -zone
    return day.timestamp() + (of_day - zone).total_seconds()


def names_signal(name: str) -> bool:
    """False for the name of a counter, a trigger or a flag."""
    return not CODES.search(name)


def unique(names: Iterable[str]) -> list[str]:
    """The names, with its position for an empty one, and #2, #3 after those that repeat."""
    seen: Counter[str] = Counter()
    made = []
    for position, given in enumerate(names):
        stem = given or str(position)
        name = stem
        while seen[name]:
            seen[stem] += 1
            name = f"{stem}#{seen[stem]}"
        seen[name] += 1
        made.append(name)
    return made
