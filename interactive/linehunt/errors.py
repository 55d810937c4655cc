"""The one exception that users need to catch, and the checks that raise it."""

import math
from numbers import Integral, Real


class LinehuntError(ValueError):
    """A refusal of the user's input. The message names the cause and the way out."""


def number(name: str, value: object, *, above: float = -math.inf) -> float:
    """Return `value` as a float, or refuse it unless it is finite and greater than `above`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise LinehuntError(f"{name} must be a finite number, not {value!r}")
    if float(value) <= above:
        raise LinehuntError(f"{name} must be greater than {above:g}, not {float(value):g}")
    return float(value)


def index(name: str, value: object, count: int) -> int:
    """Return `value` as an index among `count` things, or refuse it."""
    if not isinstance(value, Integral) or not -count <= int(value) < count:
        raise LinehuntError(f"{name} must be a whole number from 0 to {count - 1}, not {value!r}")
    return int(value) % count


def intervals(name: str, value: object) -> tuple[tuple[float, float], ...]:
    """Return `value` as sorted (start, end) pairs, or refuse it."""
    try:
        pairs = sorted((float(start), float(end)) for start, end in value)  # type: ignore[attr-defined]
    except (TypeError, ValueError):
        raise LinehuntError(f"{name} must be (start, end) pairs, not {value!r}") from None
    for start, end in pairs:
        if not (math.isfinite(start) and math.isfinite(end) and start < end):
            raise LinehuntError(f"{name}: ({start}, {end}) must be finite and end after it starts")
    return tuple(pairs)
