"""`hunt` and `scan`: the ways into the search for lines."""

from typing import Any

from ..core.filtering import Scan
from ..core.reference import Reference
from ..inputs import as_recording
from ..progress import Progress, reporting
from ..settings import Settings
from ..threads import one_thread
from .catalogue import Catalogue
from .scanning import scan_stretch
from .stages import as_witness, resolve_settings, search_recording


def hunt(
    data: Any,
    sample_rate: float | None = None,
    *,
    witness: Any = None,
    settings: Settings | None = None,
    progress: bool | Progress | None = None,
    **choices: Any,
) -> Catalogue:
    """Find and measure every line, with or without a supply, and tell which follow it.

    It takes what `clean` takes. The settings that concern removal alone have no effect.
    """
    recording, settings = as_recording(data, sample_rate), resolve_settings(settings, choices)
    with one_thread(), reporting(progress, "Hunting") as report:
        return Catalogue.of(
            search_recording(recording, settings, as_witness(witness), report), settings
        )


def scan(
    recording: Any, reference: Reference | None, method: str = "exact", stretch: int = 0
) -> Scan:
    """The matched filter's SNR for every q up to Nyquist (paper, section V A to C).

    Parameters
    ----------
    recording : Recording or GWpy TimeSeries
        Data that start when the reference does.
    reference : Reference
        As in `Result.reference`.
    method : "exact" or "approximate"
        The template M(t)^q itself, or the paper's rescaled spectrum of the nearest harmonic.
    stretch : int
        Which stretch of a long record to filter.
    """
    return scan_stretch(as_recording(recording), reference, Settings(method=method).method, stretch)
