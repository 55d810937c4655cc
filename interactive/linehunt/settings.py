"""Everything that a user can choose about a cleaning, checked in one place."""

import difflib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any

import numpy as np

from .errors import LinehuntError, intervals, number

LOWEST_THRESHOLD = 3.0  # below it, one template in a hundred passes on noise alone
SHORTEST_STRETCH = 8  # blocks; fewer cannot show a line's q
N_B_WORDS = ("auto", "paper", "constant")
METHODS = ("exact", "approximate")


def checked_n_b(value: object, name: str = "n_b") -> int:
    """Return `value` as a count of blocks, or refuse it."""
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0 or value < 0:
        raise LinehuntError(f"{name} must be a whole number, not negative; got {value!r}")
    return int(float(value))


@dataclass(frozen=True, init=False, repr=False)
class StepTable:
    """n_b(q) in steps, like the paper's: ``StepTable({0: 7, 2: 5})`` is 7 below q = 2, then 5.

    Each key is the q at which a step begins. The first step also serves below its key. The key
    "harmonics" gives those a rule of their own: a whole number, "auto" or "constant".
    """

    steps: tuple[tuple[float, int], ...]
    harmonics: int | str | None

    def __init__(self, steps: Mapping[Any, Any] | Iterable[tuple[Any, Any]]) -> None:
        own = None
        with suppress(TypeError, ValueError):  # refused below
            steps = dict(steps)
            own = steps.pop("harmonics", None)
        if own not in (None, "auto", "constant"):
            own = checked_n_b(own, "the n_b of the harmonics")
        object.__setattr__(self, "harmonics", own)
        pairs = _pairs("an n_b table", steps)
        if not pairs:
            raise LinehuntError("an n_b table needs at least one step, such as {0: 7}")
        object.__setattr__(self, "steps", pairs)

    def __call__(self, q: float) -> int:
        return next((n_b for edge, n_b in self.steps[::-1] if edge <= q), self.steps[0][1])

    def as_dict(self) -> dict[Any, Any]:
        """The table as `n_b=` takes it."""
        return dict(self.steps) | ({} if self.harmonics is None else {"harmonics": self.harmonics})

    def __repr__(self) -> str:
        return f"StepTable({self.as_dict()})"


def _pairs(name: str, value: Any) -> tuple[tuple[float, int], ...]:
    try:
        items = dict(value).items()
    except (TypeError, ValueError):
        raise LinehuntError(f"{name} must map q to n_b, like {{2: 5}}; got {value!r}") from None
    return tuple(sorted((number(f"q in {name}", q), checked_n_b(n_b)) for q, n_b in items))


def _numbers(name: str, value: Any) -> tuple[float, ...]:
    if isinstance(value, Real):
        value = [value]
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise LinehuntError(f"{name} must be a list of numbers, not {value!r}")
    return tuple(sorted({number(name, item, above=0) for item in value}))


PAPER_TABLE = StepTable({0: 7, 2: 5, 4: 4, 6: 3, 8: 2, 16: 1})
"""The n_b(q) that the paper tuned for the Glasgow data (section V)."""


@dataclass(frozen=True)
class Settings:
    """The choices that `clean` takes as keywords.

    Parameters
    ----------
    mains : float, optional
        The supply lies within 1.5 Hz of this. Default: try 50 and 60 Hz.
    threshold : float, optional
        SNR that a line needs in a stretch. Default: `chance` rules.
    q : sequence of float, optional
        Remove these lines and the harmonics, in place of a hunt.
    include, exclude : sequence of float
        The q of lines to remove, or to leave, whatever the hunt says of them.
    n_b : "auto", "paper", "constant", int, StepTable, dict or function of q
        The amplitude is fitted over 2·n_b + 1 blocks of 1.024 s.
    line_n_b : dict
        n_b for single lines, by q; it overrides `n_b`.
    keep : float
        The share of a buried tone's amplitude that "auto" tries to keep.
    protect : sequence of float
        Frequencies of steady signals that must survive whole.
    method : "exact" or "approximate"
        The matched filter that the hunt uses.
    track : bool
        Follow each line's q from stretch to stretch.
    stretch : int
        Blocks in a stretch.
    segments : sequence of (start, end), optional
        Clean only these spans, given on the clock of the recording's `start`.
    chance : float
        That noise alone gives a false line anywhere in the record.
    remove : sequence of float
        Frequencies of lines to remove, whether they follow the supply or not.
    """

    mains: float | None = None
    threshold: float | None = None
    q: tuple[float, ...] | None = None
    include: tuple[float, ...] = ()
    exclude: tuple[float, ...] = ()
    n_b: str | int | Callable[[float], int] = "auto"
    line_n_b: tuple[tuple[float, int], ...] = ()
    keep: float = 0.75
    protect: tuple[float, ...] = ()
    method: str = "exact"
    track: bool = True
    stretch: int = 128
    segments: tuple[tuple[float, float], ...] | None = None
    chance: float = 0.01
    remove: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        def put(name: str, check: Callable[[str, Any], Any], if_none: Any = None) -> None:
            value = getattr(self, name)
            object.__setattr__(self, name, if_none if value is None else check(name, value))

        put("mains", lambda name, hz: number(name, hz, above=10))
        put("threshold", number)
        put("q", _numbers)
        put("segments", intervals)
        put("line_n_b", _pairs, ())
        put("n_b", _n_b, "auto")
        for name in ("include", "exclude", "protect", "remove"):
            put(name, _numbers, ())
        object.__setattr__(self, "keep", number("keep", self.keep))
        object.__setattr__(self, "chance", number("chance", self.chance))
        object.__setattr__(self, "stretch", checked_n_b(self.stretch, "stretch"))

        if self.threshold is not None and self.threshold < LOWEST_THRESHOLD:
            raise LinehuntError(
                f"threshold={self.threshold:g} would pass mostly noise; "
                f"use {LOWEST_THRESHOLD:g} or more"
            )
        if not 1e-100 <= self.chance < 1:
            raise LinehuntError(f"chance must lie between 0 and 1, not {self.chance:g}")
        if not 0 <= self.keep <= 1:
            raise LinehuntError(f"keep is a share from 0 to 1, not {self.keep:g}")
        if self.stretch < SHORTEST_STRETCH:
            raise LinehuntError(
                f"stretch must be {SHORTEST_STRETCH} blocks or more, not {self.stretch}"
            )
        if self.method not in METHODS:
            raise LinehuntError(f'method must be "exact" or "approximate", not {self.method!r}')
        if not isinstance(self.track, bool | np.bool_):
            raise LinehuntError(f"track must be True or False, not {self.track!r}")
        object.__setattr__(self, "track", bool(self.track))

    def updated(self, **changes: Any) -> "Settings":
        """A copy with some settings changed. A misspelt name is refused."""
        names = [field.name for field in fields(self)]
        for name in changes:
            if name not in names:
                near = difflib.get_close_matches(name, names, n=1)
                hint = f"did you mean {near[0]}?" if near else f"choose from {', '.join(names)}"
                raise LinehuntError(f"there is no setting {name!r}; {hint}")
        return replace(self, **changes)

    def changed(self) -> dict[str, Any]:
        """The settings that differ from their defaults, by name."""
        values = {field.name: (getattr(self, field.name), field.default) for field in fields(self)}
        return {name: value for name, (value, default) in values.items() if value != default}


def _n_b(name: str, value: Any) -> str | int | Callable[[float], int]:
    if isinstance(value, str):
        if value not in N_B_WORDS:
            raise LinehuntError(
                f"n_b must be {', '.join(map(repr, N_B_WORDS))}, a whole number, "
                f"a table or a function of q; not {value!r}"
            )
        return value
    if isinstance(value, Mapping):
        return StepTable(value)
    return value if callable(value) else checked_n_b(value, name)
