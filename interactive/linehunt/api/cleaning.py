"""`clean` and `scan`: the two ways into the method."""

from typing import Any

from ..core.hunt.search import Scan, matched_filter
from ..core.record.gaps import assess
from ..core.record.recording import StoredRecording
from ..core.record.stretch import Stretch
from ..core.settings import Settings
from ..core.supply.reference import Reference
from ..core.supply.supply import band_for
from ..errors import LinehuntError
from ..inputs import as_recording
from ..progress import Progress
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
        `mains`, `threshold`, `q`, `include`, `exclude`, `n_b`, `line_n_b`, `keep`, `protect`,
        `method`, `track`, `stretch` and `segments`, as `Settings` describes them. They override
        `settings`.

    Returns
    -------
    Result
        With no supply in the data, its `cleaned` equals them and its `summary` says why.
    """
    if settings is not None and not isinstance(settings, Settings):
        raise LinehuntError(f"settings must be a Settings, as from lh.load_settings: {settings!r}")
    recording = as_recording(data, sample_rate)
    result = Result.of(recording, (settings or Settings()).updated(**choices), witness, progress)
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
    recording, method = as_recording(recording), Settings(method=method).method
    start, end, supply = reference._piece(stretch) if reference else (0, 0, None)
    if supply is None:
        raise LinehuntError("there is no reference to scan against: no supply was found here")
    first, last = round(start * recording.sample_rate), round(end * recording.sample_rate)
    if last > len(recording.samples) + 1:
        raise LinehuntError(
            f"the data end at {recording.duration:g} s, and this stretch of the reference "
            f"at {end:g} s"
        )
    recording = recording.crop(recording.start + start, recording.start + end)
    part = Stretch(
        recording, 0, min(last - first, len(recording.samples)), assess(recording, None).masked
    )
    return matched_filter(band_for(part.span, supply), part.spectrum, part.floor, supply, method)
