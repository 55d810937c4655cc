"""What the lines above a text table say of its clock, and of the detector."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

from ..inputs.labels import HERTZ, SECONDS
from ..inputs.statements import StatedRate, rate_of
from ..timescales import GPS, UNKNOWN
from .layout import is_row
from .text import Dialect

RATE_WORDS = r"sampl\w*[ _]?(?:rate|frequency)|\bfs"
STEP_WORDS = r"sampl\w*[ _]?(?:interval|period)|increment|delta_x|\btinc|\bdt"
START_WORDS = r"\b[tx]0|\bstart"
# What follows those words, as in "rate (kHz): 4" or "rate = 4 kHz", up to the end of the cell.
VALUE = (
    r"(?: ?[\[(](?P<unit_before>\w+)[\])])?"
    r"[\"\s:=,;]+"
    r"(?P<number>[+-]?\d+\.?\d*(?:e[+-]?\d+)?)(?![\d.]|,\d)"
    r" *(?P<unit_after>[\w/]*)"
    r"\"? *(?:[,;\t]|\.?$|\. )"
)


class Header(NamedTuple):
    """The rates that a header states, and its start and duration in seconds if it gives them."""

    rates: tuple[StatedRate, ...]
    start: float | None = None
    time_scale: str = UNKNOWN
    duration: float = 0.0
    detector: str = ""


class _Quantity(NamedTuple):
    """A number as it is written, and its value in seconds or in hertz."""

    written: str
    value: float


def read_header(lines: list[str], dialect: Dialect) -> Header:
    """What the `lines` above a table state."""
    text = _as_statements(lines, dialect)
    rates = []
    rate = _find(RATE_WORDS, HERTZ, text)
    gwosc_rate = re.search(r"has (\d+) samples per second", text)
    if gwosc_rate:
        rate = _Quantity(gwosc_rate[1], float(gwosc_rate[1]))
    if rate and 0 < rate.value < math.inf:  # a board that does not know its rate writes 0
        rates.append(StatedRate(rate.value, "the header"))
    step = _find(STEP_WORDS, SECONDS, text)
    if step and 0 < step.value < math.inf:
        rates.append(StatedRate(rate_of(step.value), "the header's step", Decimal(step.written)))

    strain = re.search(r"wave strain .*?for ([A-Z]\d)\b", text)
    detector = strain[1] if strain else ""
    gwosc_span = re.search(r"starting GPS (\d+\.?\d*) duration (\d+)", text)
    if gwosc_span:
        return Header(tuple(rates), float(gwosc_span[1]), GPS, float(gwosc_span[2]), detector)
    start = _find(START_WORDS, SECONDS, text)
    return Header(tuple(rates), start.value if start else None, detector=detector)


def _as_statements(lines: list[str], dialect: Dialect) -> str:
    """The header as one text, in which each value follows its name and has a decimal point."""
    rows = [dialect.cells(line) for line in lines if is_row(line)]
    # Some oscilloscopes write the values in a row under their names.
    if len(rows) > 1 and "increment" in map(str.lower, rows[-2]):
        lines = [f"{name}={value}" for name, value in zip(rows[-2], rows[-1], strict=False)]
    text = "\n".join(lines).replace("\xa0", " ")
    if dialect.decimal == ",":
        return re.sub(r"(?<=\d),(?=\d)", ".", text)
    return text


def _find(words: str, units: dict[str, float], text: str) -> _Quantity | None:
    """The number after one of `words`, if it has one of `units` or none."""
    match = re.search(f"(?:{words}){VALUE}", text, re.IGNORECASE | re.MULTILINE)
    if not match:
        return None
    unit = (match["unit_before"] or match["unit_after"]).lower()
    if unit and unit not in units:
        return None
    return _Quantity(match["number"], float(match["number"]) * units.get(unit, 1.0))
