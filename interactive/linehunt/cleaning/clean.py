"""`hunt`, `clean` and `scan`: the ways into the method."""

from typing import Any

from ..hunting.stages import resolve_settings
from ..inputs import as_recording
from ..progress import Progress
from ..recording import StoredRecording
from ..settings import Settings
from .result import Result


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
    result = Result.of(recording, resolve_settings(settings, choices), witness, progress)
    if not isinstance(recording, StoredRecording):
        _ = result.cleaned  # now, in case the caller reuses its array
    return result
