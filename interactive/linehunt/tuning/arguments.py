"""The check of the first argument of the tuning functions, which the plots share."""

from ..cleaning.channels.results import Results
from ..cleaning.result import Result
from ..errors import LinehuntError
from ..hunting.catalogue import Catalogue


def checked_result(result: object) -> Result:
    """Return `result`, or refuse it unless it is the cleaning of one channel."""
    if isinstance(result, Result):
        return result
    if isinstance(result, Catalogue):
        raise LinehuntError(
            "this needs a cleaning, and a catalogue has none; pass what lh.clean returns"
        )
    if isinstance(result, Results):
        raise LinehuntError("this needs the result of one channel; pass results[name]")
    raise LinehuntError(f"this needs what lh.clean returns, not {kind_of(result)}")


def kind_of(value: object) -> str:
    """The type of a wrong argument, for a message."""
    return "None" if value is None else f"a value of type {type(value).__name__}"
