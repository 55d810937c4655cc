"""Everything that a user can choose about a hunt or a cleaning, checked in one place."""

import difflib
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from math import isnan
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from .errors import LinehuntError, ParameterName, intervals, number
from .wording import Parameter

LOWEST_THRESHOLD = 3.0  # below it, one template in a hundred passes on noise alone
LOWEST_MAINS = 10.0  # hertz; the slowest supplies, those of railways, run at 16.7
LEAST_CHANCE = 1e-100  # below it, the thresholds cannot be computed
SHORTEST_STRETCH = 8  # blocks; fewer cannot show a line's q
MOST_BLOCKS = 10**12  # 30,000 years; a greater count would overflow
N_B_WORDS = ("auto", "paper", "constant")
STEP_WORDS = ("auto", "constant")  # that may stand for a number in a table
METHODS = ("exact", "approximate")

Function = TypeVar("Function", bound=Callable[..., Any])


def checked_n_b(value: object, name: str = "n_b") -> int:
    """Return `value` as a count of blocks, or refuse it."""
    subject = ParameterName(name) if name.isidentifier() else name
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and abs(value) > MOST_BLOCKS:  # type: ignore[arg-type]
        raise LinehuntError(subject, f" must be a whole number from 0 to {MOST_BLOCKS:.0e}")
    if not isinstance(value, Real) or not is_number or value % 1 != 0 or value < 0:
        raise LinehuntError(subject, f" must be a whole number, not negative; got {value!r:.60}")
    return int(float(value))


@dataclass(frozen=True, init=False, repr=False)
class StepTable:
    """n_b(q) in steps, like the paper's (section V D).

    Parameters
    ----------
    steps : mapping
        Each key is the q at which a step begins, and the first step also serves below its key.
        Each value is a whole number, "auto" or "constant". The key "harmonics" gives the
        harmonics a rule of their own.

    Examples
    --------
    >>> table = StepTable({0: 7, 2: 5, "harmonics": "auto"})
    >>> table(1.45), table(4.76)
    (7, 5)
    """

    steps: tuple[tuple[float, int | str], ...]
    harmonics: int | str | None

    def __init__(self, steps: Mapping[Any, Any] | Iterable[tuple[Any, Any]]) -> None:
        rules = _as_dict("n_b", steps)
        harmonics = rules.pop("harmonics", None)
        if harmonics is not None:
            harmonics = _step_rule(harmonics, "the n_b of the harmonics")
        if not rules:
            raise LinehuntError("an n_b table needs at least one step, such as {0: 7}")
        checked = {number("q in an n_b table", q): _step_rule(rules[q], "n_b") for q in rules}
        object.__setattr__(self, "steps", tuple(sorted(checked.items())))
        object.__setattr__(self, "harmonics", harmonics)

    def __call__(self, q: float) -> Any:
        """The n_b, or the word, of the step in which `q` lies."""
        for start, n_b in reversed(self.steps):
            if start <= q:
                return n_b
        return self.steps[0][1]

    def as_dict(self) -> dict[Any, Any]:
        """Give the table as the setting `n_b` takes it.

        Returns
        -------
        dict
        """
        table: dict[Any, Any] = dict(self.steps)
        if self.harmonics is not None:
            table["harmonics"] = self.harmonics
        return table

    def __repr__(self) -> str:
        return f"StepTable({self.as_dict()})"


def _step_rule(value: Any, name: str) -> int | str:
    if isinstance(value, str) and value in STEP_WORDS:
        return value
    return checked_n_b(value, name)


def _as_dict(name: str, value: Any) -> dict[Any, Any]:
    try:
        return dict(value)
    except (TypeError, ValueError):
        raise LinehuntError(
            ParameterName(name), f" must map q to n_b, like {{2: 5}}; got {value!r:.60}"
        ) from None


PAPER_TABLE = StepTable({0: 7, 2: 5, 4: 4, 6: 3, 8: 2, 16: 1})
"""The n_b(q) that the paper tuned for the Glasgow data (section V)."""


@dataclass(frozen=True)
class Settings:
    """The choices that `hunt` and `clean` take as keywords, as one value that can be stored.

    Parameters
    ----------
    mains : float, optional
        The supply lies within 1.5 Hz of this frequency. Default: try 50 and 60 Hz.
    threshold : float, optional
        The SNR, 3 or more, that a line needs in its best stretch. Default: `chance` rules.
    q : sequence of float, optional
        Remove the harmonics and the lines at these q, in place of a hunt. A line's q is its
        frequency over the supply's. Each is used exactly, or followed if a line drifts from there.
    include, exclude : sequence of float or Line
        Lines to remove, or to leave in, whatever the hunt says of them, each named by its q.
        An `include` that names no line adds one.
    n_b : "auto", "paper", "constant", int, dict, StepTable or function of q
        A line's amplitude is fitted over 2·n_b + 1 blocks of 1.024 s. A longer window takes less
        of a signal under the line, and follows the line less closely. A dict holds steps, such
        as {0: 7, 2: 5}. "paper" and "constant" span one stretch at most.
    line_n_b : dict
        The n_b of single lines, each named by its q or given as a Line. It overrides `n_b`.
    keep : float
        The share of a buried tone's amplitude that "auto" tries to keep.
    protect : sequence of float
        The frequencies, in hertz, of steady signals that must survive whole.
    method : "exact" or "approximate"
        The matched filter that the hunt uses: M(t)^q itself, or the paper's approximation.
    track : bool
        Follow each line's q from stretch to stretch.
    stretch : int
        The number of blocks in a stretch, which is the paper's unit of analysis.
    segments : sequence of (start, end), optional
        Use only these spans, in seconds on the clock of the recording's `start`. Two that touch
        are epochs joined end to end.
    chance : float
        The false-alarm probability for the whole record.
    remove : sequence of float, Line or Comb
        Lines to remove whether they follow the supply or not, each named by its frequency in
        hertz. If no line is there, a tone at exactly that frequency is removed.

    Examples
    --------
    >>> settings = Settings(n_b=7, protect=[59.3])
    >>> settings.updated(keep=0.9).changed()
    {'n_b': 7, 'keep': 0.9, 'protect': (59.3,)}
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
        for field in fields(self):
            value = getattr(self, field.name)
            if value is None and field.name not in NEVER_NONE:
                value = field.default
            else:
                value = CHECKS[field.name](field.name, value)
            object.__setattr__(self, field.name, value)

    def updated(self, **changes: Any) -> "Settings":
        """Change some settings.

        Parameters
        ----------
        **changes
            Settings by name. A misspelt name is refused.

        Returns
        -------
        Settings
            A copy with the changes.
        """
        names = [field.name for field in fields(self)]
        for name in changes:
            if name not in names:
                near = difflib.get_close_matches(name, names, n=1)
                hint = f"did you mean {near[0]}?" if near else f"choose from {', '.join(names)}"
                if name == "band":
                    hint = "hunt first, and then call .select(band=(low, high))"
                raise LinehuntError(f"there is no setting {name!r}; {hint}")
        return replace(self, **changes)

    def changed(self) -> dict[str, Any]:
        """List the settings that differ from their defaults.

        Returns
        -------
        dict
            Their values by name.
        """
        differing = [field for field in fields(self) if getattr(self, field.name) != field.default]
        return {field.name: getattr(self, field.name) for field in differing}


# Each check takes a setting's name and the user's value, and returns the value in its one form.


def _mains(name: str, value: Any) -> float:
    return number(name, value, above=LOWEST_MAINS, unit="Hz")


def _threshold(name: str, value: Any) -> float:
    threshold = number(name, value)
    if threshold < LOWEST_THRESHOLD:
        raise LinehuntError(
            Parameter(name, f"{threshold:g}"),
            f" would pass mostly noise; use {LOWEST_THRESHOLD:g} or more",
        )
    return threshold


def _qs(name: str, value: Any) -> tuple[float, ...]:
    return tuple(sorted({number(name, _q_of(item), above=0) for item in _items(name, value)}))


def _frequencies(name: str, value: Any) -> tuple[float, ...]:
    given = [getattr(item, "frequency", item) for item in _items(name, value)]
    if any(isinstance(item, list | tuple) for item in given):
        raise LinehuntError(ParameterName(name), " takes single frequencies in hertz, not bands")
    return tuple(sorted({number(name, hz, above=0, unit="Hz") for hz in given}))


def _items(name: str, value: Any) -> list[Any]:
    """The numbers or lines in one of them, in a comb or a catalogue, or in a list of those."""
    if hasattr(value, "lines"):
        return list(value.lines)
    if isinstance(value, Real) or hasattr(value, "frequency") or getattr(value, "shape", 0) == ():
        return [value]
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise LinehuntError(ParameterName(name), f" must be a list of numbers, not {value!r:.60}")
    items: list[Any] = []
    for item in value:
        items.extend(getattr(item, "lines", [item]))
    return items


def _q_of(item: Any) -> Any:
    """The number that names a line: its q or, with no supply, its frequency."""
    if not hasattr(item, "frequency"):
        return item
    return item.frequency if isnan(item.q) else item.q


def _n_b(name: str, value: Any) -> str | int | Callable[[float], int]:
    if isinstance(value, str):
        if value not in N_B_WORDS:
            raise LinehuntError(
                ParameterName(name),
                f" must be {', '.join(map(repr, N_B_WORDS))}, a whole number, "
                f"a table or a function of q; not {value!r:.60}",
            )
        return value
    if isinstance(value, Mapping):
        return StepTable(value)
    return value if callable(value) else checked_n_b(value, name)


def _line_n_b(name: str, value: Any) -> tuple[tuple[float, int], ...]:
    pairs = _as_dict(name, value).items()
    return tuple(sorted((number(f"q in {name}", _q_of(q)), checked_n_b(n_b)) for q, n_b in pairs))


def _keep(name: str, value: Any) -> float:
    keep = number(name, value)
    if not 0 <= keep <= 1:
        raise LinehuntError(ParameterName(name), f" is a share from 0 to 1, not {keep:g}")
    return keep


def _method(name: str, value: Any) -> str:
    if not isinstance(value, str) or value not in METHODS:
        raise LinehuntError(
            ParameterName(name), f' must be "exact" or "approximate", not {value!r:.60}'
        )
    return value


def _switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise LinehuntError(ParameterName(name), f" must be True or False, not {value!r:.60}")
    return bool(value)


def _stretch(name: str, value: Any) -> int:
    blocks = checked_n_b(value, name)
    if blocks < SHORTEST_STRETCH:
        raise LinehuntError(
            ParameterName(name), f" must be {SHORTEST_STRETCH} blocks or more, not {blocks}"
        )
    return blocks


def _chance(name: str, value: Any) -> float:
    chance = number(name, value)
    if not LEAST_CHANCE <= chance < 1:
        raise LinehuntError(ParameterName(name), f" must lie between 0 and 1, not {chance:g}")
    return chance


CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "mains": _mains,
    "threshold": _threshold,
    "q": _qs,
    "include": _qs,
    "exclude": _qs,
    "n_b": _n_b,
    "line_n_b": _line_n_b,
    "keep": _keep,
    "protect": _frequencies,
    "method": _method,
    "track": _switch,
    "stretch": _stretch,
    "segments": intervals,
    "chance": _chance,
    "remove": _frequencies,
}
NEVER_NONE = ("keep", "method", "track", "stretch", "chance")  # for the rest, None is the default


# Help for the functions that take the settings as keywords.


class _Unchanged:
    """The default of a setting in a refit."""

    def __repr__(self) -> str:
        return "<unchanged>"


UNCHANGED: Any = _Unchanged()


def takes_settings(function: Function) -> Function:
    """Show each setting in the help of a function that gathers them as ``**choices``.

    They appear in its signature, where Jupyter shows and completes them, and in place of
    "{settings}" in its docstring.
    """
    return _with_settings_shown(function, {field.name: field.default for field in fields(Settings)})


def changes_settings(function: Function) -> Function:
    """Like `takes_settings`, for a function in which a setting that is not given stays as it is."""
    return _with_settings_shown(function, {field.name: UNCHANGED for field in fields(Settings)})


def _with_settings_shown(function: Function, defaults: Mapping[str, Any]) -> Function:
    signature = inspect.signature(function)
    *parameters, _gathered = signature.parameters.values()
    for name, default in defaults.items():
        parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default))
    function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]

    if function.__doc__ and Settings.__doc__:  # python -OO strips them
        after_heading = inspect.cleandoc(Settings.__doc__).partition("----------\n")[2]
        described = after_heading.partition("\n\n")[0]
        function.__doc__ = inspect.cleandoc(function.__doc__).replace("{settings}", described)
    return function
