"""What the lines above a table say of its clock."""

import math
import re
from decimal import Decimal

from ..inputs.clock import rate_of
from ..inputs.labels import SECONDS
from .layout import is_row
from .text import Dialect

_VALUE = r"[\"\s:=,;]+([+-]?\d+\.?\d*(?:e[+-]?\d+)?)(?![\d.]|,\d) *([\w/]*)\"? *(?:[,;\t]|\.?$|\. )"
_UNIT = r"(?: ?[\[(](\w+)[\])])?"
FACTS = {
    "rate": r"sampl\w*[ _]?(?:rate|frequency)|\bfs",
    "step": r"sampl\w*[ _]?(?:interval|period)|increment|delta_x|\btinc|\bdt",
    "start": r"\b[tx]0|\bstart",
}
MOST_ROUNDING = 0.05  # of a step that is written to two digits
HERTZ = {"hz": 1.0, "sa/s": 1.0, "sps": 1.0, "khz": 1e3, "ksa/s": 1e3, "msa/s": 1e6}


def stated(lines: list[str], dialect: Dialect, given: float | None) -> dict[str, float]:
    """The rate, start and duration that the lines above a table state.

    The rate is the `given` one if the step is that rate's, rounded.
    """
    rows = [dialect.cells(line) for line in lines if is_row(line)]
    if len(rows) > 1 and "increment" in map(str.lower, rows[-2]):  # values stand under the names
        lines = [f"{key}={value}" for key, value in zip(*rows[-2:], strict=False)]
    text = "\n".join(lines)
    if dialect.decimal == ",":
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    facts = {}
    for fact, names in FACTS.items():
        if match := re.search(f"(?:{names}){_UNIT}{_VALUE}", text, re.IGNORECASE | re.MULTILINE):
            unit = (match[1] or match[3]).lower()
            if size := (HERTZ if fact == "rate" else SECONDS).get(unit, None if unit else 1.0):
                facts[fact] = float(match[2]) * size
                if fact == "step" and "rate" not in facts:
                    facts["rate"] = _rate(Decimal(match[2]), size, given)
    if match := re.search(r"has (\d+) samples per second", text):
        facts["rate"] = float(match[1])
    if match := re.search(r"starting GPS (\d+\.?\d*) duration (\d+)", text):
        facts["start"], facts["duration"] = float(match[1]), float(match[2])
    # A board that does not know its rate writes 0.
    return {name: x for name, x in facts.items() if name != "rate" or 0 < x < math.inf}


def _rate(step: Decimal, unit: float, given: float | None) -> float:
    """LabVIEW writes the step of 25600 Hz as 0.000039."""
    exact = rate_of(float(step) * unit)
    near = given and abs(given / exact - 1) < MOST_ROUNDING
    return given if given and near and Decimal(1 / given / unit).quantize(step) == step else exact
