"""The paper's two models of a line."""

from ..cleaning.result import Result
from ..hunting.line import Line
from .beat import Comparison, compared


def compare_models(result: Result, line: Line, n_b: int | str = "constant") -> Comparison:
    """Fit a line with the beat model and with M^q.

    The beat is tried on the harmonics on either side, at its best frequency. The two models
    differ by (q − n) times the supply's wander, so beside a harmonic they are nearly the same.
    """
    return compared(result._removal, result._own(line), n_b)
