"""`hunt`, `clean` and `scan`: the ways into the method."""

from typing import Any

from ..core.record.recording import StoredRecording
from ..core.settings import Settings
from ..core.supply.reference import Reference
from ..inputs import as_recording
from ..progress import Progress, reporting
from ..study.scanning import Scan, scanned
from ..threads import one_thread
from .catalogue import Catalogue
from .hunting import as_witness, chosen, searched
from .result import Result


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
    recording, settings = as_recording(data, sample_rate), chosen(settings, choices)
    with one_thread(), reporting(progress, "Hunting") as report:
        return Catalogue.of(searched(recording, settings, as_witness(witness), report), settings)


def clean(
    data: Any,
    sample_rate: float | None = None,
    *,
    witness: Any = None,
    settings: Settings | None = None,
    progress: bool | Progress | None = None,
    **choices: Any,
) -> Result:
    """Find the lines tied to the electricity supply, and subtract them.

    Parameters
    ----------
    data : Recording, GWpy TimeSeries or array_like
        One channel of any length from two seconds up. It is never changed.
    sample_rate : float, optional
        In hertz; needed only for a plain array.
    witness : Recording or GWpy TimeSeries, optional
        The supply's voltage, at any sample rate, covering the data by its start time.
        Default: build the reference from the harmonics in the data.
    settings : Settings, optional
        Stored choices, as `load_settings` gives them.
    progress : bool or function, optional
        Show a bar, or call a function with the share done. Default: a bar if it takes long.
    **choices
        Any field of `Settings`, such as `mains`, `n_b`, `protect` or `remove`. They override
        `settings`.

    Returns
    -------
    Result
        With no supply and no `remove`, its `cleaned` equals them and its `summary` says why.
    """
    recording = as_recording(data, sample_rate)
    result = Result.of(recording, chosen(settings, choices), witness, progress)
    if not isinstance(recording, StoredRecording):
        _ = result.cleaned  # now, in case the caller reuses its array
    return result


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
    return scanned(as_recording(recording), reference, Settings(method=method).method, stretch)
