"""The one exception that users need to catch, and the checks that raise it."""

import math
from collections.abc import Collection
from itertools import islice
from numbers import Integral, Real
from sys import float_info
from typing import Any

from .wording import Message, Parameter

NAMES_SHOWN = 12  # a frame file can hold thousands of channels


class LinehuntError(ValueError):
    """A refusal of the user's input. The message names the cause and the way out.

    It is made of words and `Parameter` objects, so that the command line can name its own flags.
    """

    def __init__(self, *parts: str | Parameter) -> None:
        self.message = Message(*parts)
        super().__init__(self.message)


def number(name: str, value: object, *, above: float = -math.inf, unit: str = "") -> float:
    """Return `value` as a float, or refuse it unless it is finite and greater than `above`.

    A ``LIGOTimeGPS`` will do, and so will a ``Quantity``: in `unit`, or else in SI units.
    """
    plain = _plain(name, value, unit)
    real = isinstance(plain, Real) and not isinstance(plain, bool)
    if not real or not abs(plain) <= float_info.max:
        raise LinehuntError(f"{name} must be a finite number, not {value!r:.60}")
    if float(plain) <= above:
        raise LinehuntError(f"{name} must be greater than {above:g}, not {float(plain):g}")
    return float(plain)


def _plain(name: str, value: Any, unit: str) -> Any:
    """The number in one of the field's own types; anything else as it is."""
    if hasattr(value, "gpsSeconds"):
        return float(value)
    if hasattr(value, "to_value") and hasattr(value, "si"):
        try:
            value = value.to_value(unit) if unit else value.si.value
        except ValueError:
            raise LinehuntError(f"{name} must be in a unit like {unit}, not {value}") from None
    return value.item() if getattr(value, "shape", None) == () else value


def index(name: str, value: object, count: int) -> int:
    """Return `value` as an index among `count` things, or refuse it."""
    if not isinstance(value, Integral) or not -count <= int(value) < count:
        raise LinehuntError(f"{name} must be a whole number from 0 to {count - 1}, not {value!r}")
    return int(value) % count


def intervals(name: str, value: Any) -> tuple[tuple[float, float], ...]:
    """Return `value` as sorted (start, end) pairs, or refuse it."""
    try:
        pairs = sorted((float(_plain(name, a, "")), float(_plain(name, b, ""))) for a, b in value)
    except (TypeError, ValueError, OverflowError):
        raise LinehuntError(f"{name} must be (start, end) pairs, not {value!r}") from None
    for start, end in pairs:
        if not (math.isfinite(start) and math.isfinite(end) and start < end):
            raise LinehuntError(f"{name}: ({start}, {end}) must be finite and end after it starts")
    return tuple(pairs)


def listed(names: Collection[str]) -> str:
    """The first few names, for a message."""
    return ", ".join(islice(names, NAMES_SHOWN)) + (", ..." if len(names) > NAMES_SHOWN else "")
