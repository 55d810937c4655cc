"""`hunt` and `scan`: the ways into the search for lines."""

from typing import Any

from ..core.filtering import Scan
from ..core.reference import Reference
from ..errors import LinehuntError
from ..inputs import as_recording
from ..progress import Progress, reporting
from ..settings import Settings, takes_settings
from ..threads import one_thread
from .aids.given import Aids
from .catalogue import Catalogue
from .listing import Listing
from .scanning import scan_stretch
from .stages import resolve_settings, search_recording


@takes_settings
def hunt(
    data: Any,
    sample_rate: float | None = None,
    *,
    witness: Any = None,
    modulators: Any = None,
    templates: Any = None,
    settings: Settings | None = None,
    progress: bool | Progress | None = None,
    **choices: Any,
) -> Catalogue:
    """Find and measure every line, with or without a supply, and tell which follow it.

    Nothing is removed. The settings are those of `clean`, so that one set serves both; `n_b`,
    `line_n_b`, `keep` and `exclude` have no effect here.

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
        Show a bar, or call a function with the share done. Default: a bar if it takes long.
    {settings}

    Returns
    -------
    Catalogue
        Its `lines` and `combs` are what was found. It prints as a table.

    Examples
    --------
    >>> import linehunt as lh
    >>> recording = lh.simulate(blocks=16, lines={2.5: 40}, sample_rate=500).recording
    >>> found = lh.hunt(recording)
    >>> round(found.reference.mains)
    50
    >>> round(found.line(2.5).frequency)
    126
    """
    recording = as_recording(data, sample_rate)
    settings = resolve_settings(settings, choices)
    aids = Aids().updated(recording, witness=witness, modulators=modulators, templates=templates)
    with one_thread(), reporting(progress, "Hunting") as report:
        detections = search_recording(recording, settings, aids, report)
        return Catalogue(Listing.of(detections, settings), aids)


def scan(
    recording: Any, reference: Reference | None, method: str = "exact", stretch: int = 0
) -> Scan:
    """Run the matched filter for every q up to Nyquist (paper, section V A to C).

    Parameters
    ----------
    recording : Recording, or any series that tells its rate
        Data that start when the reference does.
    reference : Reference
        As in `Result.reference`.
    method : "exact" or "approximate"
        The template M(t)^q itself, or the paper's rescaled spectrum of the nearest harmonic.
    stretch : int
        Which stretch of a long record to filter.

    Returns
    -------
    Scan
        The filter's `snr` against `q`.

    Examples
    --------
    >>> import linehunt as lh
    >>> recording = lh.simulate(blocks=16, sample_rate=500).recording
    >>> curve = lh.scan(recording, lh.hunt(recording).reference)
    >>> bool(curve.snr[abs(curve.q - 3) < 0.01].max() > 20)
    True
    """
    if reference is not None and not isinstance(reference, Reference):
        raise LinehuntError(
            f"scan needs a reference, such as result.reference, not a {type(reference).__name__}"
        )
    return scan_stretch(as_recording(recording), reference, Settings(method=method), stretch)
