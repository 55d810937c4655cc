"""Find and subtract lines tied to the electricity supply (Sintes & Schutz 1999)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import core
from .cleaning.channels.clean import clean_channels
from .cleaning.channels.results import Results
from .cleaning.clean import clean
from .cleaning.result import Result
from .core.filtering import Scan
from .core.record import Gap
from .core.reference import Harmonic, Reference
from .errors import LinehuntError
from .hunting.catalogue import Catalogue
from .hunting.chance import false_alarm, threshold_for
from .hunting.comparing import Changes
from .hunting.hunt import hunt, scan
from .hunting.line import Comb, KnownLine, Line, Track
from .hunting.relations import families, sidebands
from .recording import Recording
from .settings import PAPER_TABLE, Settings, StepTable
from .simulate import Simulation, simulate
from .tuning.beat import TABLE_I, Comparison, compare_models
from .tuning.campaigns import Campaign, campaign, recovered
from .tuning.recommending import Recommendation
from .tuning.signals import burst, chirp, tone
from .tuning.sweeps import Sweep, Trial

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
    from .panels import SurveyWorkbench, Workbench, explore
    from .surveys import History, Survey, read_survey, survey

__all__ = [
    "PAPER_TABLE",
    "TABLE_I",
    "Campaign",
    "Catalogue",
    "Changes",
    "Comb",
    "Comparison",
    "Gap",
    "Harmonic",
    "History",
    "KnownLine",
    "Line",
    "LinehuntError",
    "Recommendation",
    "Recording",
    "Reference",
    "Result",
    "Results",
    "Scan",
    "Settings",
    "Simulation",
    "StepTable",
    "Survey",
    "SurveyWorkbench",
    "Sweep",
    "Track",
    "Trial",
    "Workbench",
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
    "read_survey",
    "recovered",
    "save_settings",
    "scan",
    "sidebands",
    "simulate",
    "survey",
    "threshold_for",
    "tone",
    "write",
    "write_lines",
]


# These are loaded on first use, since they bring h5py, matplotlib and the widgets.
_PANELS = ("SurveyWorkbench", "Workbench", "explore")
_SURVEYS = ("History", "Survey", "read_survey", "survey")


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module(".plots", __name__)
    if name in _PANELS:
        return getattr(import_module(".panels", __name__), name)
    if name in _SURVEYS:
        return getattr(import_module(".surveys", __name__), name)
    if name in __all__:
        return getattr(import_module(".files", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "plots"]
