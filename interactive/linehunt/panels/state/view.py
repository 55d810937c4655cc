"""What the panels show, as against what is computed. None of it changes the cleaned data."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ...errors import LinehuntError, ParameterName, intervals, number
from ...hunting.line import KINDS, Line
from ...hunting.naming import place
from ...plots.style import Range, choice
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
    "kinds": ("all", *KINDS),
    "order": ("q", "snr"),
    "spectrum": METHODS,
    "signal": ("tone", "chirp", "burst", "waveform"),
    "inject": (True, False),
}


@dataclass(frozen=True)
class View:
    """The options of all panels; docs/panels.md describes each. None leaves one to the panel.

    `line`, `selected` and `only` hold each line's `place`: its q, or with no supply its frequency.
    """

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
    only: tuple[float, ...] = ()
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
    waveform_channel: str | int | None = None
    waveform_rate: float | None = None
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
                self._set(name, intervals(name, [getattr(self, name)])[0])
        for name in ("line", "fftlength", "tone_hz", "signal_at", "waveform_rate"):
            if getattr(self, name) is not None:
                self._set(name, number(name, getattr(self, name), above=0))
        for name in ("signal_snr", "chirp_mass", "burst_cycles"):
            self._set(name, number(name, getattr(self, name), above=0))
        for name in ("harmonic", "stretch_shown"):
            if getattr(self, name) is not None:
                self._set(name, checked_n_b(getattr(self, name), name))
        for name in ("selected", "only"):
            self._set(name, places(name, getattr(self, name)))
        if number("tone_amplitude", self.tone_amplitude) < 0:
            raise LinehuntError(
                ParameterName("tone_amplitude"), f" must not be negative; got {self.tone_amplitude}"
            )

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)


VIEW_NAMES = tuple(each.name for each in fields(View))


def places(name: str, lines: Any) -> tuple[float, ...]:
    """The place of each of some lines, combs' teeth, or numbers that name lines."""
    found: list[float] = []
    for each in () if lines is None else np.ravel(np.array(lines, object)):
        for line in getattr(each, "lines", [each]):
            found.append(place(line) if isinstance(line, Line) else number(name, line))
    return tuple(dict.fromkeys(found))
