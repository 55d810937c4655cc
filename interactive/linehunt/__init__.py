"""Find and subtract lines tied to the electricity supply (Sintes & Schutz 1999)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import core
from .cleaning.channels.results import clean_channels
from .cleaning.clean import clean
from .cleaning.result import Result
from .core.filtering import Scan
from .core.reference import Harmonic, Reference
from .errors import LinehuntError
from .hunting.catalogue import Catalogue, Changes
from .hunting.chance import false_alarm, threshold_for
from .hunting.hunt import hunt, scan
from .hunting.line import Comb, KnownLine, Line
from .recording import Recording
from .settings import PAPER_TABLE, Settings, StepTable
from .simulate import simulate
from .tuning.beat import TABLE_I, families, sidebands
from .tuning.campaigns import Campaign, campaign
from .tuning.injection import recovered
from .tuning.models import compare_models
from .tuning.signals import burst, chirp, tone
from .tuning.sweeps import Sweep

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
    "core",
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
