"""What the panels show, as against what is computed. None of it changes the cleaned data."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ...errors import LinehuntError, intervals, number
from ...hunting.line import Line
from ...plots.style import COLOURS, Range, choice, place
from ...plots.transforms import AXES, METHODS, SHOWS
from ...settings import checked_n_b

CHOICES = {
    "panel": ("hunt", "spectrogram", "tune", "spectra", "supply", "drift", "open", "save"),
    "show": (*SHOWS, "both"),
    "whiten": (True, False),
    "tracks": (True, False),
    "against": AXES,
    "log": (True, False),
    "hunt_show": ("spectrum", "scan"),
    "fold": (True, False),
    "hunt_against": AXES,
    "kinds": ("all", *COLOURS),
    "order": ("q", "snr"),
    "spectrum": METHODS,
    "signal": ("tone", "chirp", "burst", "waveform"),
    "inject": (True, False),
}


@dataclass(frozen=True)
class View:
    """The options of all panels; docs/panels.md describes each. None leaves one to the panel."""

    panel: str = "hunt"
    line: float | None = None
    selected: tuple[float, ...] = ()
    log: bool = False
    stretch_shown: int | None = None
    # Spectrogram
    show: str = "before"
    times: Range | None = None
    band: Range | None = None
    fftlength: float | None = None
    colour_range: Range | None = None
    whiten: bool = True
    tracks: bool = True
    against: str = "hz"
    # Hunt
    hunt_show: str = "spectrum"
    fold: bool = True
    hunt_band: Range | None = None
    hunt_against: str = "q"
    kinds: str = "all"
    order: str = "q"
    # Tune
    tone_hz: float | None = None
    tone_amplitude: float = 1.0
    signal: str = "tone"
    signal_at: float | None = None
    signal_snr: float = 8.0
    chirp_mass: float = 30.0
    burst_cycles: float = 300.0
    waveform: Any = field(default=None, compare=False)
    # Before and after
    spectra_band: Range | None = None
    spectrum: str = "periodogram"
    inject: bool = False
    # Supply
    harmonic: int | None = None

    def __post_init__(self) -> None:
        for name, options in CHOICES.items():
            choice(name, getattr(self, name), options)
        for name in ("times", "band", "colour_range", "hunt_band", "spectra_band"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, intervals(name, [getattr(self, name)])[0])
        for name in ("line", "fftlength", "tone_hz"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, number(name, getattr(self, name), above=0))
        asked = () if self.selected is None else np.ravel(np.array(self.selected, object))
        places = (place(x) if isinstance(x, Line) else number("selected", x) for x in asked)
        object.__setattr__(self, "selected", tuple(dict.fromkeys(places)))
        for name in ("harmonic", "stretch_shown"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, checked_n_b(getattr(self, name), name))
        for name in ("signal_snr", "chirp_mass", "burst_cycles"):
            number(name, getattr(self, name), above=0)
        if self.signal_at is not None:
            number("signal_at", self.signal_at, above=0)
        if number("tone_amplitude", self.tone_amplitude) < 0:
            raise LinehuntError(f"tone_amplitude must not be negative; got {self.tone_amplitude}")


VIEW_NAMES = tuple(each.name for each in fields(View))
