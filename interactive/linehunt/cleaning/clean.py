"""`clean`: the way into the whole method."""

from typing import Any

from ..hunting.aids.given import Aids
from ..hunting.stages import resolve_settings
from ..inputs import as_recording
from ..progress import Progress
from ..settings import Settings, takes_settings
from .pipeline import run_cleaning
from .result import Result


@takes_settings
def clean(
    data: Any,
    sample_rate: float | None = None,
    *,
    witness: Any = None,
    modulators: Any = None,
    templates: Any = None,
    settings: Settings | None = None,
    progress: bool | Progress | None = None,
    **choices: Any,
) -> Result:
    """Find the lines that follow the electricity supply, and subtract them.

    Parameters
    ----------
    data : Recording, array_like, or a series of GWpy, PyCBC, pandas, xarray, ObsPy or MNE
        One channel of any length from two seconds up. It is never changed.
    sample_rate : float, optional
        In hertz; needed only if the data do not tell it.
    witness : Recording, or any series that tells its rate, optional
        The supply's voltage, at any sample rate, covering the data by its start time.
        Default: build the reference from the harmonics in the data.
    modulators : mapping of str to Recording, optional
        Slow channels, such as alignment signals, at any rate and aligned by their start times.
        The sidebands that they witness count as part of their line, and go with it. Anything
        that `Catalogue.traced` takes will do.
    templates : mapping of str to array_like or Recording, optional
        Waveforms of signals that you know but for their amplitude and phase. Each is fitted
        beside the lines and survives whole. A line that one explains has its name as `template`.
    settings : Settings, optional
        Stored settings, as `load_settings` gives them. The keywords below override them.
    progress : bool or function, optional
        Show a bar, or call a function with the share done, which may raise to cancel.
        Default: a bar if it takes long.
    {settings}

    Returns
    -------
    Result
        Its `cleaned` is the recording without those lines. With no supply and no `remove`, that
        equals the data, and `summary` says why.

    Examples
    --------
    >>> import linehunt as lh
    >>> recording = lh.simulate(blocks=16, sample_rate=500).recording
    >>> result = lh.clean(recording)
    >>> result.line(3).removed
    True
    >>> len(result.cleaned.samples) == len(recording.samples)
    True
    """
    recording = as_recording(data, sample_rate)
    settings = resolve_settings(settings, choices)
    aids = Aids().updated(recording, witness=witness, modulators=modulators, templates=templates)
    return Result._of_new(run_cleaning(recording, settings, aids, progress))
