"""The reference M(t) through a whole record."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import PPoly

from ..errors import index
from .baseband import TAPER, Baseband

Spans = tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Harmonic:
    """What one harmonic says about the supply.

    `snr` is a stretch's. `weight` is its share in M(t), and `agreement` the share of its power
    that follows M(t). `phase` is its own estimate of the supply's phase (the paper's b_k) minus
    the reference, in radians at `times`. `reason` says why it was used or left out.
    """

    k: int
    snr: float
    weight: float
    agreement: float
    used: bool
    reason: str
    times: np.ndarray
    phase: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class Reference:
    """The reference M(t) = exp(i·phase(t)), with t in seconds from the record's first sample.

    `mains` is the supply's mean frequency. The phase runs on through each of the spans in which
    the supply was `heard`, and is NaN outside them. At the `breaks` it may have lost count of
    the cycles. It follows ripples up to `cutoff` hertz. `voices` are the record's own harmonics.
    At about the times `jumps`, their phase jumps in data that seem unbroken, and this one swerves.
    """

    splines: tuple[PPoly, ...]
    breaks: tuple[float, ...]
    known_spans: Spans
    stretches: Spans
    cutoff: float
    all_harmonics: tuple[Harmonic, ...] = ()
    jumps: tuple[float, ...] = ()
    _grids: dict[tuple, np.ndarray] = field(default_factory=dict, init=False)

    @cached_property
    def mains(self) -> float:
        return float(self.frequency_samples[1].mean())

    @cached_property
    def frequency_samples(self) -> tuple[np.ndarray, np.ndarray]:
        """Times twice a second while the supply was heard, and its frequency at each."""
        times = np.concatenate(
            [np.arange(min(a + 0.25, (a + b) / 2), b, 0.5) for a, b in self.known_spans]
        )
        return times, self.continued_phase(times, 1) / (2 * np.pi)

    @cached_property
    def range(self) -> tuple[float, float]:
        """The supply's lowest and highest frequency."""
        return float(self.frequency_samples[1].min()), float(self.frequency_samples[1].max())

    @cached_property
    def swing(self) -> float:
        """The width of that range, as a share of the supply's frequency."""
        return (self.range[1] - self.range[0]) / self.mains

    @cached_property
    def weights(self) -> dict[float, float]:
        """Each harmonic's share in M(t), by its k."""
        return {h.k: h.weight for h in self.all_harmonics}

    def phase(self, t: np.ndarray | float) -> np.ndarray:
        """The supply's phase in radians, up to a constant."""
        return np.where(self.is_known(t), self.continued_phase(t), np.nan)[()]

    def frequency(self, t: np.ndarray | float) -> np.ndarray:
        """The supply's frequency in hertz."""
        return np.where(self.is_known(t), self.continued_phase(t, 1) / (2 * np.pi), np.nan)[()]

    def harmonics(self, stretch: int = 0) -> tuple[Harmonic, ...]:
        """Each harmonic's weight, why it was left out, and its own estimate in one stretch."""
        start, end = self.stretches[index("stretch", stretch, len(self.stretches))]
        parts = ((h, (h.times >= start) & (h.times <= end)) for h in self.all_harmonics)
        return tuple(replace(h, times=h.times[part], phase=h.phase[part]) for h, part in parts)

    def delayed(self, lag: float, stretches: Spans) -> "Reference":
        """This reference `lag` seconds later, as far as it concerns some stretches."""
        first, last = stretches[0][0], stretches[-1][1]
        heard = ((max(a + lag, first), min(b + lag, last)) for a, b in self.known_spans)
        return Reference(
            tuple(PPoly(spline.c, spline.x + lag) for spline in self.splines),
            tuple(time + lag for time in self.breaks),
            tuple((a, b) for a, b in heard if b - a > TAPER) or ((first, last),),
            stretches,
            self.cutoff,
            tuple(replace(harmonic, times=harmonic.times + lag) for harmonic in self.all_harmonics),
        )

    def is_known(self, t: np.ndarray | float) -> np.ndarray:
        starts, ends = np.transpose(self.known_spans)
        return np.searchsorted(starts - TAPER, t, "right") > np.searchsorted(ends + TAPER, t)

    def continued_phase(self, t: np.ndarray | float, derivative: int = 0) -> np.ndarray:
        """The phase or its rate, carried on through the gaps."""
        if not self.breaks:
            return self.splines[0](t, derivative)
        times, which = np.asarray(t, float), np.searchsorted(self.breaks, t, "right")
        values = np.empty(times.shape)
        for i in np.unique(which):
            values[which == i] = self.splines[i](times[which == i], derivative)
        return values

    def on_grid(self, band: Baseband) -> np.ndarray:
        """The phase on a baseband's grid."""
        key = (band.size, band.step, band.times[0])
        if key not in self._grids:
            self._grids[key] = self.continued_phase(band.times)
        return self._grids[key]

    def ripple_gain(self, hz: np.ndarray) -> np.ndarray:
        """How much of a ripple in a harmonic's phase, at this frequency, enters the reference."""
        return 1 / (1 + np.square(hz / self.cutoff) ** 3)

    def __repr__(self) -> str:
        return f"Reference({self.mains:.3f} Hz)"
