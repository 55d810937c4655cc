"""Find and subtract lines tied to the electricity supply (Sintes & Schutz 1999)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .api.campaigns import Campaign, campaign
from .api.catalogue import Catalogue, Changes
from .api.channels import clean_channels
from .api.cleaning import clean, hunt, scan
from .api.injection import recovered
from .api.result import Result
from .api.signals import burst, chirp, tone
from .api.tuning import compare_models
from .core.hunt.chance import false_alarm, threshold_for
from .core.hunt.line import Comb, KnownLine, Line
from .core.record.recording import Recording
from .core.settings import PAPER_TABLE, Settings, StepTable
from .core.supply.reference import Harmonic, Reference
from .errors import LinehuntError
from .simulate import simulate
from .study.models import TABLE_I, families, sidebands
from .study.scanning import Scan
from .study.tuning import Sweep

if TYPE_CHECKING:
    from .files import (
        example,
        load_settings,
        read,
        read_channels,
        read_lines,
        save_settings,
        write,
        write_lines,
    )
    from .panels import explore

__all__ = [
    "PAPER_TABLE",
    "TABLE_I",
    "Campaign",
    "Catalogue",
    "Changes",
    "Comb",
    "Harmonic",
    "KnownLine",
    "Line",
    "LinehuntError",
    "Recording",
    "Reference",
    "Result",
    "Scan",
    "Settings",
    "StepTable",
    "Sweep",
    "burst",
    "campaign",
    "chirp",
    "clean",
    "clean_channels",
    "compare_models",
    "example",
    "explore",
    "false_alarm",
    "families",
    "hunt",
    "load_settings",
    "read",
    "read_channels",
    "read_lines",
    "recovered",
    "save_settings",
    "scan",
    "sidebands",
    "simulate",
    "threshold_for",
    "tone",
    "write",
    "write_lines",
]


def __getattr__(name: str) -> Any:
    """Load files, plots and panels on first use: they bring h5py, matplotlib and widgets."""
    if name == "plots":
        return import_module(".plots", __name__)
    if name in __all__:
        return getattr(import_module(".panels" if name == "explore" else ".files", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "plots"]
