"""Sets of evenly spaced lines."""

from typing import Any

from .line import Comb


def found_combs(*_: Any) -> tuple[Comb, ...]:
    return ()
