"""The paper's two models of a line, and the names that a plot or a panel needs for tuning."""

from ..core.hunt.line import Line
from ..core.record.recording import BLOCK
from ..core.removal.requirements import FLOOR_DB, LEFT_DB, Sweep
from ..core.settings import PAPER_TABLE, StepTable
from ..study.models import Comparison, compared
from ..study.recommending import Recommendation
from ..study.tuning import Trial
from .result import Result

__all__ = [
    "BLOCK",
    "FLOOR_DB",
    "LEFT_DB",
    "PAPER_TABLE",
    "Comparison",
    "Recommendation",
    "StepTable",
    "Sweep",
    "Trial",
    "compare_models",
]


def compare_models(result: Result, line: Line, n_b: int | str = "constant") -> Comparison:
    """Fit a line with the beat model and with M^q.

    The beat is tried on the harmonics on either side, at its best frequency. The two models
    differ by (q − n) times the supply's wander, so beside a harmonic they are nearly the same.
    """
    return compared(result._removal, result._own(line), n_b)
