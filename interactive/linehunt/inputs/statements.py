"""Numbers beside the samples that state their rate or their start, such as `Fs`, `dt` and `t0`.

They come from variables, attributes and headers, and go to `clock.assign_clock`.
"""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ..errors import LinehuntError
from .labels import ALL_SECONDS, HERTZ, RATE

STEP_NAMES = ("dx", "xspacing", "delta_t", "dt")
START_NAMES = ("x0", "xstart", "start_time", "start", "t0")
MOST_ROUNDING = 0.05  # of a step that is written to two digits
SAME_RATE = 1e-6  # single precision keeps a rate or a step this well


class Number(NamedTuple):
    """A single number in a file or an object, with its name and the unit that is given for it."""

    name: str
    value: float
    unit: str = ""


class StatedRate(NamedTuple):
    """A rate in `hertz`, and the `source` that states it, as a message names that.

    `step` is the time between samples as it was written, if the rate was worked out from that.
    """

    hertz: float
    source: str
    step: Decimal | None = None

    def agrees_with(self, rate: float) -> bool:
        """Whether this is `rate`, but for rounding: LabVIEW writes 25600 Hz as 0.000039 s."""
        if math.isclose(self.hertz, rate, rel_tol=SAME_RATE):
            return True
        if self.step is None or abs(rate / self.hertz - 1) >= MOST_ROUNDING:
            return False
        last_digit = 10.0 ** int(self.step.as_tuple().exponent)
        true_step = float(self.step) * self.hertz / rate
        return abs(true_step - float(self.step)) <= last_digit / 2


def rate_of(step: float) -> float:
    """The plainest rate whose reciprocal is `step` seconds: 1 / (1 / 49) is not 49."""
    if not 1e-300 < step < math.inf:
        raise LinehuntError(f"the data give {step} s between samples; it must be positive")
    for digits in range(1, 17):
        rate = float(f"{1 / step:.{digits}g}")
        if abs(1 / rate - step) <= math.ulp(step):
            return rate
    return 1 / step


def numbers_in(entries: Mapping[Any, Any]) -> list[Number]:
    """The entries, such as attributes, that are one number each, though it be written as text."""
    numbers = []
    for name in entries:
        try:
            numbers.append(Number(str(name), float(np.asarray(entries[name]).item())))
        except (OSError, OverflowError, TypeError, ValueError):
            continue
    return numbers


def states_step(numbers: Iterable[Number]) -> bool:
    """Whether one of the numbers is the time between samples."""
    return any(number.name.lower() in STEP_NAMES for number in numbers)


def stated_rates(*levels: Iterable[Number]) -> tuple[StatedRate, ...]:
    """The rates that numbers state, those given in hertz first.

    `levels` run from the channel itself out to the whole file. The nearest that states any wins.
    """
    for numbers in levels:
        in_hertz = []
        from_steps = []
        for number in numbers:
            if not 0 < number.value < math.inf:  # a board that does not know its rate writes 0
                continue
            if RATE.fullmatch(number.name):
                in_hertz.append(StatedRate(_in_base_unit(number, HERTZ), number.name))
            elif number.name.lower() in STEP_NAMES:
                hertz = rate_of(_in_base_unit(number, ALL_SECONDS))
                from_steps.append(StatedRate(hertz, number.name, Decimal(repr(number.value))))
        if in_hertz or from_steps:
            return (*in_hertz, *from_steps)
    return ()


def stated_start(*levels: Iterable[Number]) -> float:
    """The start in seconds that numbers state, or 0. `levels` are as for `stated_rates`."""
    for numbers in levels:
        starts = {
            number.name: _in_base_unit(number, ALL_SECONDS)
            for number in numbers
            if number.name.lower() in START_NAMES
        }
        # A start of 0 says only that the samples' own times count from the first.
        others = {start for start in starts.values() if start != 0}
        if len(others) > 1:
            stated = ", ".join(f"{name} = {start:.15g}" for name, start in starts.items())
            raise LinehuntError(f"the data state different starts ({stated}); keep one of them")
        if starts:
            return max(others, default=0.0)
    return 0.0


def _in_base_unit(number: Number, sizes: Mapping[str, float]) -> float:
    """The number in seconds or in hertz; `sizes` has the worth of each other unit."""
    if not number.unit:
        return number.value
    if number.unit.lower() not in sizes:
        raise LinehuntError(
            f"the unit of {number.name}, {number.unit!r:.40}, is not understood; "
            "state times in s and rates in Hz"
        )
    return number.value * sizes[number.unit.lower()]
