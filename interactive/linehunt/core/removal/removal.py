"""The fit of all the lines to be removed from one stretch, and their sum in time."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, starmap

import numpy as np

from ..hunt.hunt import Hunt
from ..hunt.verdict import OWN_N_B
from .amplitude import at_nyquist, fit_together
from .fit import REACH_HZ, Fit, Target, phases, tuned

BATCH = 64  # groups fitted at a time; more would only fill the memory

Key = tuple[tuple[Target, ...], tuple[Target, ...]]  # a group of lines, and the signals it spares


class Removal:
    """The lines `targets` fitted in one stretch, with the signals `spared` left alone.

    Groups of neighbours that an `earlier` removal has fitted in just the same way are reused.
    """

    def __init__(
        self,
        hunt: Hunt,
        targets: Sequence[Target],
        spared: Sequence[Target],
        keep: float,
        earlier: "Removal | None" = None,
    ) -> None:
        self.hunt, self.targets, self.spared, self.keep = hunt, tuple(targets), tuple(spared), keep
        known = earlier.groups if earlier and earlier.keep == keep else {}
        keys = self._grouped()
        self.groups: dict[Key, list[Fit]] = {key: known[key] for key in keys if key in known}
        new = [key for key in keys if key not in known]
        for first in range(0, len(new), BATCH):
            self.groups |= self._fitted(new[first : first + BATCH])
        self.fits = {fit.target: fit for key in keys for fit in self.groups[key]}

    def interference(self) -> np.ndarray:
        """The sum of the lines at each sample of the stretch, in the data's unit."""
        band = self.hunt.band
        spectrum = np.zeros(band.span.length // 2 + 1, np.complex64)
        amplitudes = np.array([fit.amplitude for fit in self.fits.values()]).reshape(-1, band.size)
        band.paste(spectrum, phases(self.hunt, list(self.fits)), amplitudes * band.fade)
        return np.multiply(band.span.samples(spectrum), self.hunt.stretch.unit, dtype=float)

    def isolated(self, target: Target) -> tuple[Fit, np.ndarray]:
        """A line's fit, and its series less its neighbours. It need not be among the targets."""
        if target not in self.fits:
            spared = [other for other in self.spared if other[:2] != target[:2]]
            more = Removal(self.hunt, [*self.targets, target], spared, self.keep, self)
            return more.isolated(target)
        group, fits = next((key[0], fits) for key, fits in self.groups.items() if target in key[0])
        own = self._in_turns(fits, *self._cut(group))[1]
        return self.fits[target], own[group.index(target)]

    def _fitted(self, keys: list[Key]) -> dict[Key, list[Fit]]:
        """Fit some groups. What does not depend on neighbours is done for all lines at once."""
        band = self.hunt.band
        fits = [
            Fit(self.hunt, target, spared, OWN_N_B if target.n_b is None else target.n_b)
            for group, spared in keys
            for target in group
        ]
        lines, series = self._cut([fit.target for fit in fits])
        edges = np.cumsum([0, *(len(group) for group, _ in keys)])
        parts, mirrored = list(starmap(slice, pairwise(edges))), at_nyquist(band, lines)
        crowded = [part for part in parts if len(fits[part]) > 1 or mirrored[part].any()]

        if auto := [i for i, fit in enumerate(fits) if fit.target.n_b is None]:
            own = series.copy()
            for part in crowded:
                own[part] = self._in_turns(fits[part], lines[part], series[part])[1]
            chosen = tuned([fits[i] for i in auto], own[auto], self.keep)
            for i, fit in zip(auto, chosen, strict=True):
                fits[i] = fit

        n_b, amplitudes = np.array([fit.n_b for fit in fits]), np.empty_like(series)
        for each in set(n_b.tolist()):
            amplitudes[n_b == each] = band.window(each)(series[n_b == each])
        for part in parts:
            if part in crowded or fits[part][0].spared or fits[part][0].pedestal is not None:
                amplitudes[part] = self._in_turns(fits[part], lines[part], series[part])[0]
        fits = [replace(fit, amplitude=a) for fit, a in zip(fits, amplitudes, strict=True)]
        return {key: fits[part] for key, part in zip(keys, parts, strict=True)}

    def _cut(self, targets: Sequence[Target]) -> tuple[np.ndarray, np.ndarray]:
        lines = phases(self.hunt, targets)
        return lines, self.hunt.series(lines)

    def _in_turns(
        self, fits: list[Fit], lines: np.ndarray, series: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        return fit_together([fit.estimator() for fit in fits], self.hunt.band, lines, series)

    def _grouped(self) -> list[Key]:
        """Chains of lines within reach of one another, each with the spared signals near it."""
        frames, targets = self.hunt.frames, self.targets
        q = np.array([target.q for target in targets])
        order = np.argsort(frames.hz(q), kind="stable")
        q, hz = q[order], frames.hz(q[order])
        # Lines that wander in step keep their distance. A folded or a steady one does not.
        in_step = np.array([not targets[i].steady for i in order], bool) & (hz == q * frames.mains)
        apart = np.where(in_step[1:] & in_step[:-1], np.diff(q), q[1:] + q[:-1])
        breaks = np.flatnonzero(np.diff(hz) > REACH_HZ + frames.excursion(apart)) + 1
        spared_hz = frames.hz(np.array([target.q for target in self.spared]))
        near = np.abs(hz[:, None] - spared_hz) < REACH_HZ + frames.excursion(q)[:, None]
        groups = []
        for chain in np.split(np.arange(len(q)), breaks) if targets else ():
            # Harmonics go first, as they are the surest and as a rule the loudest.
            group = sorted((targets[i] for i in order[chain]), key=lambda t: t.q != round(t.q))
            spared = (self.spared[i] for i in np.flatnonzero(near[chain].any(axis=0)))
            groups.append((tuple(group), tuple(spared)))
        return groups
