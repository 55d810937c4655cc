"""The numbers that people type into a control, and the text that a control shows for them."""

import re
from collections.abc import Iterable

from ...errors import LinehuntError
from ...plots.style import Range

# A hyphen parts two numbers, unless it is a sign, as in "1e-3".
SEPARATORS = re.compile(r"to|[\s,;–]|(?<=[\d.\s])-")
# "725,39" is one frequency in half the world, and two in the rest.
DOUBTFUL_COMMA = re.compile(r"(?<![\d.,])(\d+),(\d+)(?![\d.]|,\d)")


def read_numbers(text: str) -> list[float]:
    """The numbers in text such as "440 to 455", "440-455" or "59.3, 238.9"."""
    doubtful = DOUBTFUL_COMMA.search(text)
    if doubtful:
        before, after = doubtful.groups()
        raise LinehuntError(
            f'"{before},{after}" could be one number or two; '
            f'type "{before}.{after}" for one, or "{before}, {after}" for two'
        )
    try:
        return [float(word) for word in SEPARATORS.split(text) if word]
    except ValueError:
        raise LinehuntError(f"cannot read {text!r} as numbers") from None


def write_numbers(values: Iterable[float]) -> str:
    """Numbers as `read_numbers` reads them."""
    return ", ".join(f"{value:.15g}" for value in values)


def read_number(text: str) -> float | None:
    """The one number in `text`, or None if it is blank."""
    numbers = read_numbers(text)
    if len(numbers) > 1:
        raise LinehuntError(f"{text!r} is more than one number")
    return numbers[0] if numbers else None


def write_number(value: float | None) -> str:
    """A number as `read_number` reads it."""
    return "" if value is None else f"{value:.10g}"


def read_range(text: str) -> Range | None:
    """The two numbers in `text`, or None if it is blank."""
    numbers = read_numbers(text)
    if len(numbers) not in (0, 2):
        raise LinehuntError(f'{text!r} is not a range; type two numbers, such as "440 to 455"')
    return (numbers[0], numbers[1]) if numbers else None


def write_range(values: Range | None) -> str:
    """A range as `read_range` reads it."""
    return "" if values is None else f"{values[0]:.6g} to {values[1]:.6g}"


def read_ranges(text: str) -> list[Range] | None:
    """The pairs of numbers in `text`, or None if it is blank."""
    numbers = read_numbers(text)
    if len(numbers) % 2:
        raise LinehuntError(f'{text!r} has a start with no end; type pairs, such as "0 to 40"')
    return list(zip(numbers[::2], numbers[1::2], strict=True)) or None


def write_ranges(pairs: Iterable[Range] | None) -> str:
    """Ranges as `read_ranges` reads them, with all the digits of a GPS time."""
    return ", ".join(f"{start:.15g} to {end:.15g}" for start, end in pairs or ())


def read_text(text: str) -> str | None:
    """The text without the spaces around it, or None if it is blank."""
    return text.strip() or None


def write_text(value: object) -> str:
    """A value as `read_text` reads it."""
    return "" if value is None else str(value)
