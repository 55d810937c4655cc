"""What a result says about each line."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..removal.fit import Fit, Target
from ..removal.pedestal import WIDEST_HZ
from ..supply.reference import Reference


@dataclass(frozen=True)
class KnownLine:
    """An entry of a list of known lines: a band in hertz, and what it is."""

    low: float
    high: float
    label: str


@dataclass(frozen=True, eq=False)
class Track:
    """A line in each stretch: the middle `time`, its `q` and `snr`, and if it was `removed`.

    While a line coasts through a fade its q is held, and an SNR under about 3 is given as 0.
    """

    time: np.ndarray
    q: np.ndarray
    snr: np.ndarray
    removed: np.ndarray


@dataclass(frozen=True, eq=False)
class Line:
    """One line, the verdict on it, and what was done.

    Attributes
    ----------
    q : float
        Its multiple of the supply frequency where it first shows.
    frequency : float
        Its mean frequency in hertz.
    snr : float
        The matched filter's SNR in a stretch; the median if there are several.
    kind : str
        "harmonic", "locked" (follows the supply), "steady" (does not) or "unsure".
    removed : bool
    n_b : int or None
        The window used, or its median. As many blocks as a stretch has is a constant amplitude.
    reason : str
        Why it got this verdict.
    band : (float, float)
        The frequencies that it sweeps.
    track : Track
    label : str
        From a list of known lines; see `Result.labelled`.
    """

    q: float
    frequency: float
    snr: float
    kind: str
    removed: bool
    n_b: int | None
    reason: str = field(repr=False)
    band: tuple[float, float] = field(repr=False)
    track: Track = field(repr=False)
    _targets: Mapping[int, Target] = field(repr=False)
    _fits: Mapping[int, Fit] = field(repr=False)
    _reference: Reference = field(repr=False)
    _sample_rate: float = field(repr=False)
    _keep: float = field(repr=False)
    _loudest: int = field(repr=False)
    label: str = field(default="", repr=False)

    def frequency_at(self, t: np.ndarray | float) -> np.ndarray:
        """Its frequency q(t)·f(t), at seconds from the start of the record."""
        if self.kind == "steady":
            return np.full(np.shape(t), self.frequency)[()]
        hz = np.interp(t, self.track.time, self.track.q) * self._reference.frequency(t)
        return np.abs(hz - np.rint(hz / self._sample_rate) * self._sample_rate)

    @property
    def worst_retention(self) -> float:
        """The share that the worst-placed steady tone keeps when this line is removed."""
        return self._retention[0]

    @property
    def lossy_band(self) -> tuple[float, float] | None:
        """The band in hertz in which a tone keeps less than the setting `keep`, if any."""
        return self._retention[1]

    @cached_property
    def _retention(self) -> tuple[float, tuple[float, float] | None]:
        if not self._fits:
            return 1.0, None
        hz = next(iter(self._fits.values())).lost[0]
        if len(self._fits) > 1:
            hz = np.arange(self.band[0] - WIDEST_HZ, self.band[1] + WIDEST_HZ, hz[1] - hz[0])
        kept = 1 - self._loss(hz)
        lossy = hz[kept < self._keep]
        band = (float(lossy[0]), float(lossy[-1])) if len(lossy) else None
        return float(np.clip(kept.min(), 0, 1)), band

    def _loss(self, hz: np.ndarray) -> np.ndarray:
        """The share of a tone that goes with this line, over the whole record."""
        lost = np.zeros(hz.shape)
        for fit in self._fits.values():
            near = np.abs(hz - fit.hunt.frames.hz(fit.target.q)) < 0.5 / fit.hunt.band.step
            if near.any():
                lost[near] += fit.hunt.stretch.share * np.interp(hz[near], *fit.lost, 0, 0)
        return lost
