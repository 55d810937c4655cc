"""The one exception that users need to catch, and the checks of arguments that raise it."""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice
from numbers import Integral, Real
from sys import float_info
from typing import Any

from .wording import Message, Parameter

NAMES_SHOWN = 12  # a frame file can hold thousands of channels


class LinehuntError(ValueError):
    """A refusal of the user's input. The message names the cause and the way out.

    Parameters
    ----------
    *parts : str or Parameter
        The words of the message, and the keyword arguments that it names.

    Attributes
    ----------
    message : str
        The text. It keeps its parts, so that the command line can name its own flags.

    Examples
    --------
    >>> import linehunt as lh
    >>> try:
    ...     lh.Recording([], sample_rate=4000)
    ... except lh.LinehuntError as error:
    ...     print(error)
    the data are empty
    """

    def __init__(self, *parts: str | Parameter) -> None:
        self.message = Message(*parts)
        super().__init__(self.message)


class ParameterName(Parameter):
    """A parameter as the subject of a sentence, where Python writes no equals sign after it."""

    def __str__(self) -> str:
        return self.name


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Put `subject`, such as a file or a channel, before the message of any refusal."""
    try:
        yield
    except LinehuntError as error:
        raise LinehuntError(f"{subject}: ", error.message) from error.__cause__


def number(name: str, value: object, *, above: float = -math.inf, unit: str = "") -> float:
    """Return `value` as a float, or refuse it unless it is finite and greater than `above`.

    A ``LIGOTimeGPS`` will do, and so will a ``Quantity``: in `unit`, or else in SI units.
    """
    plain = _plain(name, value, unit)
    is_real = isinstance(plain, Real) and not isinstance(plain, bool)
    # A whole number can be too large for a float, and NaN fails every comparison.
    if not is_real or not abs(plain) <= float_info.max:
        raise LinehuntError(ParameterName(name), f" must be a finite number, not {value!r:.60}")
    if float(plain) <= above:
        raise LinehuntError(
            ParameterName(name), f" must be greater than {above:g}, not {float(plain):g}"
        )
    return float(plain)


def _plain(name: str, value: Any, unit: str) -> Any:
    """The number in one of the field's own types; anything else as it is."""
    if hasattr(value, "gpsSeconds"):
        return float(value)
    if hasattr(value, "to_value") and hasattr(value, "si"):
        try:
            value = value.to_value(unit) if unit else value.si.value
        except ValueError:
            raise LinehuntError(
                ParameterName(name), f" must be in a unit like {unit}, not {value}"
            ) from None
    if getattr(value, "shape", None) == ():
        return value.item()
    return value


def index(name: str, value: object, count: int) -> int:
    """Return `value` as an index among `count` things, or refuse it."""
    if not isinstance(value, Integral) or not -count <= int(value) < count:
        raise LinehuntError(
            ParameterName(name), f" must be a whole number from 0 to {count - 1}, not {value!r}"
        )
    return int(value) % count


def intervals(name: str, value: Any) -> tuple[tuple[float, float], ...]:
    """Return `value` as sorted (start, end) pairs, or refuse it."""
    try:
        pairs = sorted(
            (float(_plain(name, start, "")), float(_plain(name, end, ""))) for start, end in value
        )
    except (TypeError, ValueError, OverflowError):
        raise LinehuntError(
            ParameterName(name), f" must be (start, end) pairs, not {value!r}"
        ) from None
    for start, end in pairs:
        if not (math.isfinite(start) and math.isfinite(end) and start < end):
            raise LinehuntError(
                ParameterName(name), f": ({start}, {end}) must be finite and end after it starts"
            )
    return tuple(pairs)


def listed(names: Collection[str]) -> str:
    """The first few names, for a message."""
    shown = ", ".join(islice(names, NAMES_SHOWN))
    if len(names) > NAMES_SHOWN:
        return f"{shown}, ..."
    return shown
