"""What the name of a column or an array says about it."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

SECONDS = {
    spelling: size
    for size, spellings in {
        60.0: "min minute minutes",
        1.0: "s sec secs second seconds",
        1e-3: "ms msec millis millisecond milliseconds",
        1e-6: "us µs μs usec micros microsecond microseconds",
        1e-9: "ns nsec nanosecond nanoseconds",
    }.items()
    for spelling in spellings.split()
}
TIME = re.compile(
    r"t|x-axis|x_value|(gps|utc|unix|elapsed|rel\w*|date)?[ _]?time([ _]?stamp)?s?|gps|"
    r"zeit|temps|tempo|tiempo|tijd",
    re.IGNORECASE,
)
RATE = re.compile(r"sampl(e|ing)[ _]?(rate|freq(uency)?)|rate|fs|sr|srate|sfreq", re.IGNORECASE)
CODES = re.compile(r"(index|counter|marker|trigger|status|mask|state_vector)( channel)?$", re.I)
LONGEST_LABEL = 200  # characters; a longer text is no name with a unit, and slow to split


def name_and_unit(label: str) -> tuple[str, str]:
    """Split "time (ms)", "U [V]", "t / ms", "time_ms" or "h (1 / Hz(1/2))"."""
    if len(label) > LONGEST_LABEL:
        return label, ""
    if match := re.fullmatch(r"(.*?)\s*[\[(]((?:[^\[(]|\([^()]*\))*)[\])]", label):
        return match[1], match[2]
    match = re.fullmatch(r"(.+?)(?: in |[ /_]+)(\w+)", label)
    if match and match[2].lower() in SECONDS and TIME.fullmatch(match[1]):
        return match[1], match[2]
    return label, ""


def seconds_in(name: str, unit: str) -> float | None:
    """The seconds in one unit of a column, if its unit or its name says."""
    return SECONDS.get(unit.lower()) or SECONDS.get(name.lower())


def tells_time(name: str, unit: str) -> bool:
    """Whether a column is named like a time. One that does not rise may be a temperature."""
    return bool(seconds_in(name, unit) or TIME.fullmatch(name))


def names_signal(name: str) -> bool:
    """False for the name of a counter, a trigger or a flag."""
    return not CODES.search(name)


def mostly_rises(values: np.ndarray) -> bool:
    """Whether numbers run on as a clock does, though it stand still or step back at times."""
    values = np.asarray(values, float)
    steps = np.diff(values[np.isfinite(values)])
    return bool(np.sum(steps) > np.sum(np.abs(steps)) / 2)


def unique(names: Iterable[str]) -> list[str]:
    """The names, with its position for an empty one, and #2, #3 after those that repeat."""
    seen: Counter[str] = Counter()
    made = []
    for at, name in enumerate(names):
        name = stem = name or str(at)
        while seen[name]:
            seen[stem] += 1
            name = f"{stem}#{seen[stem]}"
        seen[name] += 1
        made.append(name)
    return made
