"""What is known about a line: plain data."""

from dataclasses import dataclass, field

import numpy as np

from ..core.phase import PhaseModel


@dataclass(frozen=True)
class KnownLine:
    """An entry of a list of known lines: a band in hertz, and what it is."""

    low: float
    high: float
    label: str


@dataclass(frozen=True, eq=False)
class Track:
    """A line in each stretch: the middle `time`, its `q` and `snr`, and if it was `removed`."""

    time: np.ndarray
    q: np.ndarray
    snr: np.ndarray
    removed: np.ndarray


@dataclass(frozen=True, eq=False)
class Comb:
    """Lines at `offset` + n·`spacing`: hertz if the `frame` is "clock", and q if it is "supply".

    `teeth` holds the n of each of its `lines`, and `snr` is that of all of them together.
    """

    spacing: float
    offset: float
    frame: str
    snr: float
    teeth: tuple[int, ...] = field(repr=False)
    lines: tuple["Line", ...] = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Line:
    """One line through the whole record: its measurements, the verdict, and what was done.

    Attributes
    ----------
    q : float
        Its multiple of the supply frequency where it first shows. NaN with no supply.
    frequency, band : float, (float, float)
        Its mean frequency, and the frequencies that it sweeps, in hertz.
    snr, total_snr : float
        In its own frame: the median of the stretches in which it is on, and over the record.
    kind, reason : str
        "harmonic", "locked" (follows the supply), "steady" (does not) or "unsure", and why.
    amplitude : float
        In the data's unit, while it is on.
    width, drift : float
        Its full width at half power about its own course, in hertz; its slope in hertz a second.
    persistence : float
        The share of the usable record in which it is on.
    first_seen, last_seen : float
        On the clock of the recording's `start`.
    varies : bool
        Whether its amplitude measurably changes.
    on, steps : tuple
        The spans in which it is on, and the times at which its size or phase jumps, in seconds
        from the first sample.
    course, under : Course, tuple of Course
        Its phase, and those of the signals found under it, which a removal spares.
    removed, n_b : bool, int or None
        Whether it was subtracted, and with what window.
    left_db : float or None
        After a cleaning, the mean power within 0.3 Hz of it, over the floor.
    worst_retention, lossy_band : float, (float, float) or None
        The share that the worst-placed steady tone keeps when it is removed, and the band in
        which a tone keeps less than the setting `keep`.
    comb : Comb or None
    channels : tuple of (name, coherence)
        From `Catalogue.traced`, best first.
    label : str
        From `labelled`.
    modulators : tuple of (name, share)
        The slow channels that were used to remove its sidebands, each with the share of the
        sidebands' power that it explains, best first.
    template : str or None
        The name of the user's waveform, if that explains the line best.
    """

    q: float
    frequency: float
    snr: float
    kind: str
    reason: str
    band: tuple[float, float]
    track: Track
    total_snr: float
    amplitude: float
    width: float
    drift: float
    persistence: float
    first_seen: float
    last_seen: float
    varies: bool
    on: tuple[tuple[float, float], ...]
    steps: tuple[float, ...]
    phase_model: PhaseModel
    under: tuple[PhaseModel, ...]
    removed: bool = False
    n_b: int | None = None
    left_db: float | None = None
    worst_retention: float = 1.0
    lossy_band: tuple[float, float] | None = None
    comb: Comb | None = None
    channels: tuple[tuple[str, float], ...] = ()
    label: str = ""
    modulators: tuple[tuple[str, float], ...] = ()
    template: str | None = None

    def frequency_at(self, t: np.ndarray | float) -> np.ndarray:
        """Its frequency at seconds from the first sample; NaN where its supply was not heard."""
        hz, reference = np.abs(self.phase_model.frequency(t)), self.phase_model.reference
        return (np.where(reference.is_known(t), hz, np.nan) if reference else hz)[()]

    def __repr__(self) -> str:
        return (
            f"Line(q={self.q:.5f}, frequency={self.frequency:.4f}, snr={self.snr:.1f}, "
            f"kind={self.kind!r}, removed={self.removed}, n_b={self.n_b})"
        )
