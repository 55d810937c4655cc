"""One line in one stretch: its window, its amplitude, and what removing it costs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..hunt.hunt import Hunt
from ..record.window import Window
from .amplitude import DISTINCT, Estimator
from .pedestal import HIGH, WIDEST_HZ, pedestal
from .requirements import Measures, Sweep, chosen, ladder, measured
from .retention import carrier, given_back, loss

REACH_HZ = 1.5  # beyond it the shortest window passes under a thousandth of a neighbour
FINE = 8  # points a bin at which a loss is kept, so that it can be interpolated


class Target(NamedTuple):
    """A line in one stretch. A `steady` one keeps the clock's time; no `n_b` means "auto"."""

    q: float
    steady: bool = False
    n_b: int | None = None


def phases(hunt: Hunt, targets: Sequence[Target]) -> np.ndarray:
    q, steady = np.array([target[:2] for target in targets]).reshape(-1, 2).T
    rows = hunt.frames.locked(q)
    if steady.any():
        rows[steady > 0] = hunt.band.tone(q[steady > 0] * hunt.frames.mains)
    return rows


@dataclass(frozen=True, eq=False)
class Fit:
    """A line's fit, in the stretch's own unit."""

    hunt: Hunt
    target: Target
    spared: tuple[Target, ...]
    n_b: int
    pedestal: np.ndarray | None = None
    amplitude: np.ndarray = field(default_factory=lambda: np.empty(0))

    @property
    def phase(self) -> np.ndarray:
        return phases(self.hunt, [self.target])[0]

    def estimator(self, n_b: int | None = None) -> Estimator:
        """The estimator as fitted, or with the plain window `n_b`."""
        band, every = self.hunt.band, phases(self.hunt, [self.target, *self.spared])
        if n_b is None:
            return Estimator(band, every[0], self.n_b, every[1:], self.pedestal)
        return Estimator(band, every[0], n_b, every[1:])

    def confused_with(self, hz: float) -> bool:
        """Whether a spared tone at `hz` is so like this line that the line stays with it."""
        tone = Target(hz / self.hunt.frames.mains, steady=True)
        if tone not in self.spared:
            return False
        spared = self.estimator().spared[self.spared.index(tone)]
        return bool(abs(self.hunt.band.mean(spared)[0]) ** 2 > 1 - DISTINCT)

    def alone(self, series: np.ndarray) -> np.ndarray:
        """A series less the spared signals."""
        return self.estimator().without_spared(series) if self.spared else series

    @cached_property
    def lost(self) -> tuple[np.ndarray, np.ndarray]:
        """Frequencies, and the share of a faint tone that this line's removal takes at each."""
        band, estimator = self.hunt.band, self.estimator()
        centre, wave = carrier(band, estimator.phase)
        further = _lent(self.hunt, [self.target])[0]
        if self.pedestal is not None:
            further = 1 - (1 - further) * (1 - self.pedestal)
        lost = loss(band, wave, estimator.window, further, FINE)
        if self.spared:
            lost -= given_back(estimator, wave, FINE)
        offsets, lost = fft.fftshift(band.offsets(FINE)), fft.fftshift(lost)
        reach = REACH_HZ if self.pedestal is None else WIDEST_HZ
        near = np.abs(offsets) < reach + self.hunt.frames.excursion(self.target.q)
        return centre + offsets[near], lost[near]

    def sweep(self, series: np.ndarray, n_b: tuple[int, ...], keep: float) -> Sweep:
        hunt = self.hunt
        measures = _measured(hunt, [self.target], self.alone(series)[None], n_b)
        retention = _worst_retention(hunt, [self.target], hunt.band.window(n_b), padding=4)
        return Sweep(np.array(n_b), measures.left_db[0], measures.floor_db[0], retention, keep)


def tuned(fits: Sequence[Fit], series: np.ndarray, keep: float) -> list[Fit]:
    """Fits of one stretch with the windows that "auto" chooses, given each line's own series."""
    hunt, targets = fits[0].hunt, [fit.target for fit in fits]
    band, n_b = hunt.band, ladder(hunt.band)
    alone = np.array([fit.alone(each) for fit, each in zip(fits, series, strict=True)])
    measures = _measured(hunt, targets, alone, n_b)

    def retention(lines: np.ndarray, rungs: np.ndarray) -> np.ndarray:
        some = [targets[i] for i in lines]
        return _worst_retention(hunt, some, band.window(n_b)[rungs])

    rungs = chosen(measures, retention, keep)
    fits = [replace(fit, n_b=n_b[rung]) for fit, rung in zip(fits, rungs, strict=True)]
    # Taking a pedestal widens the loss, so it is done only where the tone is lost anyway.
    footed = np.flatnonzero(measures.surroundings > HIGH / 2)
    for i in footed[retention(footed, rungs[footed]) < keep]:
        if (q := targets[i].q) == round(q):
            level = float(hunt.floor(hunt.frames.hz(q)))
            fits[i] = replace(fits[i], pedestal=pedestal(band, alone[i], level))
    return fits


def _measured(
    hunt: Hunt, targets: Sequence[Target], series: np.ndarray, n_b: tuple[int, ...]
) -> Measures:
    frames = hunt.frames
    q, steady = np.array([target[:2] for target in targets]).T
    sweep_hz = (1 - steady) * q * (frames.high - frames.low)
    return measured(hunt.band, series, hunt.floor(frames.hz(q)), sweep_hz, n_b)


def _worst_retention(
    hunt: Hunt, targets: Sequence[Target], window: Window, padding: int = 2
) -> np.ndarray:
    if not targets:
        return np.empty(0)
    waves = carrier(hunt.band, phases(hunt, targets))[1]
    lost = loss(hunt.band, waves, window, _lent(hunt, targets), padding)
    return np.clip(1 - lost.max(axis=-1), 0, 1)


def _lent(hunt: Hunt, targets: Sequence[Target]) -> np.ndarray:
    """The share of a tone under each line that enters the reference, and is subtracted with it.

    Half of a tone looks like a ripple in a harmonic's phase, and half like one in its modulus.
    """
    halves = np.array([hunt.weights.get(target.q, 0) / 2 for target in targets], np.float32)
    return np.outer(halves, hunt.supply.follows(hunt.band.offsets(2).astype(np.float32)))
