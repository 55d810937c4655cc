"""What users call, and what they get back, with the types and constants that plots need."""

from ..core.hunt.catalogue import NAMED_HZ
from ..core.hunt.line import Comb, KnownLine, Line
from ..core.record.recording import BLOCK, Recording
from ..core.removal.requirements import FLOOR_DB, LEFT_DB
from ..core.settings import PAPER_TABLE, Settings, StepTable, checked_n_b
from ..core.supply.reference import Harmonic, Reference
from ..study.recommending import Recommendation
from ..study.scanning import Scan
from ..study.tuning import Sweep, Trial
from .campaigns import Campaign
from .catalogue import Catalogue
from .result import Result

__all__ = [
    "BLOCK",
    "FLOOR_DB",
    "LEFT_DB",
    "NAMED_HZ",
    "PAPER_TABLE",
    "Campaign",
    "Catalogue",
    "Comb",
    "Harmonic",
    "KnownLine",
    "Line",
    "Recommendation",
    "Recording",
    "Reference",
    "Result",
    "Scan",
    "Settings",
    "StepTable",
    "Sweep",
    "Trial",
    "checked_n_b",
]
