"""The keywords of `explore` and `update`: showing them in the help, and refusing any others."""

import difflib
import inspect
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ..errors import LinehuntError
from ..settings import UNCHANGED

Function = TypeVar("Function", bound=Callable[..., Any])


def check_names(changes: dict[str, Any], names: Sequence[str]) -> None:
    """Refuse a change that has none of the `names`."""
    for name in changes:
        if name not in names:
            near = difflib.get_close_matches(name, names, n=1)
            hint = f"did you mean {near[0]}?" if near else f"choose from {', '.join(names)}"
            raise LinehuntError(f"there is no setting {name!r}; {hint}")


def shows_names(names: Sequence[str]) -> Callable[[Function], Function]:
    """Put `names` in the signature of a function that gathers them, so that Tab completes them."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *parameters, _gathered = signature.parameters.values()
        for name in names:
            if name not in signature.parameters:
                kind = inspect.Parameter.KEYWORD_ONLY
                parameters.append(inspect.Parameter(name, kind, default=UNCHANGED))
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return function

    return decorate
