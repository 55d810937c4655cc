"""What is known about a line: the plain data that a hunt makes and the user reads."""

from dataclasses import dataclass, field

import numpy as np

from ..core.phase import PhaseModel
from ..errors import LinehuntError

KINDS = ("harmonic", "locked", "steady", "unsure")


@dataclass(frozen=True)
class KnownLine:
    """An entry of a list of known lines, for `Catalogue.labelled`.

    Parameters
    ----------
    low, high : float
        The ends of its band, in hertz. If they are equal, its width is taken as unknown.
    label : str
        What it is.

    Examples
    --------
    >>> KnownLine(35.85, 35.95, "calibration line")
    KnownLine(low=35.85, high=35.95, label='calibration line')
    """

    low: float
    high: float
    label: str

    def __post_init__(self) -> None:
        try:
            is_band = self.high - self.low >= 0
        except TypeError:
            is_band = False
        if not is_band or not isinstance(self.label, str):
            raise LinehuntError(
                "a known line needs a low and a high frequency in hertz, in that order, and a "
                f"label; not {(self.low, self.high, self.label)!r:.80}"
            )


@dataclass(frozen=True, eq=False)
class Track:
    """A line in each stretch of the record (paper, section V E).

    Attributes
    ----------
    time : ndarray
        The middle of each stretch, in seconds from the first sample.
    q, snr : ndarray
        The line's q there, and the matched filter's SNR.
    removed : ndarray of bool
        Whether it was subtracted there.
    measured : ndarray of bool
        Whether `q` was measured there. Where the line is too faint for that, `q` is that of its
        fit. It is empty if there was no supply to measure q against.
    """

    time: np.ndarray
    q: np.ndarray
    snr: np.ndarray
    removed: np.ndarray
    measured: np.ndarray = field(default_factory=lambda: np.empty(0, bool))


@dataclass(frozen=True, eq=False)
class Comb:
    """Evenly spaced lines, called teeth. Tooth n lies at `offset` + n·`spacing`.

    Attributes
    ----------
    spacing, offset : float
        In hertz or in q, as `frame` says.
    frame : str
        "clock" if the teeth are steady in hertz, and "supply" if they follow the supply.
    snr : float
        That of all its lines together, over the whole record.
    teeth : tuple of int
        The n of each of its lines. Teeth that do not show are missing.
    lines : tuple of Line
    omitted : tuple of int
        The n of the teeth that were found, but that `select` left out.
    """

    spacing: float
    offset: float
    frame: str
    snr: float
    teeth: tuple[int, ...] = field(repr=False)
    lines: tuple["Line", ...] = field(repr=False)
    omitted: tuple[int, ...] = field(default=(), repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Line:
    """One line through the whole record: its measurements, the verdict, and what was done.

    A line is α(t)·exp(iθ(t)). It is measured in its own frame, which means after its phase θ(t),
    with all its wander and drift, has been divided out. A stretch is the paper's 128 blocks, or
    about two minutes.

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
        Its full width at half power in its own frame, in hertz, and the slope of its frequency,
        in hertz a second.
    persistence : float
        The share of the usable record in which it is on.
    first_seen, last_seen : float
        On the clock of the recording's `start`.
    varies : bool
        Whether its amplitude measurably changes.
    on, steps : tuple
        The spans in which it is on, and the times at which its size or phase jumps, in seconds
        from the first sample.
    phase_model, under : PhaseModel, tuple of PhaseModel
        Its phase θ(t), and those of the signals found under it, which a removal spares.
    removed, n_b : bool, int or None
        Whether it was subtracted, and with what window.
    left_db : float or None
        After a cleaning, the mean power within 0.3 Hz of it, over the floor.
    worst_retention, lossy_band : float, (float, float) or None
        The share of its amplitude that a faint steady tone keeps at the worst frequency when this
        line is removed, and the band in which it keeps less than the setting `keep`. Both are
        predictions.
    track : Track
        Its q and SNR in each stretch.
    comb : Comb or None
        The comb of which it is a tooth.
    channels : tuple of (name, coherence)
        From `Catalogue.traced`, best first.
    label : str
        From `labelled` or `annotated`.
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
        """Follow the line's frequency through the record.

        Parameters
        ----------
        t : float or array_like
            Seconds from the first sample.

        Returns
        -------
        float or ndarray
            In hertz. For a line that follows the supply, it is NaN where no supply shows.
        """
        try:
            t = np.asarray(t, float)
        except (TypeError, ValueError):
            raise LinehuntError(f"times must be numbers in seconds, not {t!r:.60}") from None
        hz = np.abs(self.phase_model.frequency(t))
        if reference := self.phase_model.reference:
            hz = np.where(reference.is_known(t), hz, np.nan)
        return hz[()]

    @property
    def course(self) -> PhaseModel:
        """Another name for `phase_model`, which older programs use."""
        return self.phase_model

    def __repr__(self) -> str:
        return (
            f"Line(q={self.q:.5f}, frequency={self.frequency:.4f}, snr={self.snr:.1f}, "
            f"kind={self.kind!r}, removed={self.removed}, n_b={self.n_b})"
        )
