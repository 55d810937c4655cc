"""Which lines of a catalogue go, and the fit of each with its neighbours."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, islice

import numpy as np

from ..core.amplitude import at_nyquist, fit_together
from ..core.baseband import LINE_HZ, Baseband
from ..core.phase import PhaseModel
from ..core.spectrum import SLAB
from ..hunting.detections import Detections
from ..hunting.line import Line
from ..hunting.listing import Catalogue
from ..hunting.usable.weights import noise_weights
from ..progress import Progress
from ..settings import Settings
from .fit import REACH_HZ, Fit, over_floor
from .pedestal import WIDEST_HZ
from .requirements import ladder
from .selection import TIED, lines_to_remove

FIRST_N_B = 7  # the window with which neighbours are taken out before "auto" has chosen

# Lines within reach of one another, the n_b asked for each (None: "auto"), and what they spare.
Group = tuple[tuple[Line, ...], tuple[int | None, ...], tuple[PhaseModel, ...]]
Cuts = tuple[Baseband, np.ndarray, np.ndarray]  # their grid, their series, and weights to even each


@dataclass(frozen=True, eq=False, repr=False)
class Removal:
    """The `fits` of the lines that go, by their course."""

    catalogue: Catalogue
    settings: Settings
    groups: Mapping[Group, tuple[Fit, ...]]
    fits: Mapping[PhaseModel, Fit]

    def retention(self, hz: np.ndarray) -> np.ndarray:
        """The share of a faint steady tone's amplitude that survives, at each frequency."""

        def lost(at: np.ndarray) -> np.ndarray:
            low, high = at.min(initial=np.inf) - WIDEST_HZ, at.max(initial=0) + WIDEST_HZ
            near = (f for c, f in self.fits.items() if c.band[1] > low and c.band[0] < high)
            return sum((np.interp(at, *fit.lost, 0, 0) for fit in near), np.zeros(at.shape))

        kept, seconds = 1 - lost(hz), self.catalogue.record.span.duration
        for signal in self.settings.protect:  # the reference, too, is fitted around these
            kept += lost(np.array([signal]))[0] * np.sinc((hz - signal) * seconds) ** 2
        return np.maximum(kept, 0)[()]

    @cached_property
    def remarks(self) -> dict[PhaseModel, dict[str, object]]:
        """What was done with each line, and at what cost, as the fields of a `Line`."""
        remarks: dict[PhaseModel, dict[str, object]] = {}
        for line in self.catalogue.listed:
            fit, usual = self.fits.get(line.phase_model), line.kind in TIED
            said = remarks[line.phase_model] = {}
            if bool(fit) != usual or (fit and self.settings.q and line.kind != "harmonic"):
                said["reason"] = f"{line.reason}; {'removed' if fit else 'left in'} at your request"
            if fit:
                hz, lost = fit.lost
                lossy = hz[lost > 1 - self.settings.keep].tolist()
                said |= fit.remarks | {"lossy_band": (lossy[0], lossy[-1]) if lossy else None}
            elif usual or abs(line.q - np.rint(line.q)) * line.frequency < LINE_HZ * line.q:
                detections = self.catalogue.detections
                band, level = (
                    detections.record.span.wide(line.phase_model.sweep),
                    detections.floor(line.frequency),
                )
                said["left_db"] = over_floor(band, _cut(detections, band, [line])[0], float(level))
        return remarks

    def isolated(self, line: Line) -> tuple[Fit, np.ndarray]:
        """A line's fit, and its series less its neighbours. It need not be one that goes."""
        if line.phase_model not in self.fits:
            going = {x: n_b for group in self.groups for x, n_b in zip(*group[:2], strict=True)}
            more = _fitted(
                self.catalogue, self.settings, {**going, line: None}, self, lambda _: None
            )
            return more.isolated(line)
        fit = self.fits[line.phase_model]
        fits = next(fits for fits in self.groups.values() if fit in fits)
        rows = _cut(fit.detections, fit.band, [each.line for each in fits])
        series = np.array([row * each.evening for row, each in zip(rows, fits, strict=True)])
        return fit, _in_turns(fits, series)[1][fits.index(fit)]


def plan_removal(
    catalogue: Catalogue, settings: Settings, earlier: Removal | None, report: Progress
) -> Removal:
    """Fit the lines that the settings remove, reusing what an `earlier` removal did alike."""
    return _fitted(catalogue, settings, lines_to_remove(catalogue, settings), earlier, report)


def _fitted(
    catalogue: Catalogue,
    settings: Settings,
    going: Mapping[Line, int | None],
    earlier: Removal | None,
    report: Progress,
) -> Removal:
    alike = earlier and earlier.settings.keep == settings.keep
    known = earlier.groups if earlier and alike else {}
    groups = {group: known.get(group, ()) for group in _grouped(catalogue, going)}
    new = [group for group, fits in groups.items() if not fits]
    for done, (group, cut) in enumerate(_cuts(catalogue.detections, new), 1):
        groups[group] = _group_fits(catalogue.detections, group, cut, settings.keep)
        report(done / len(new))
    fits = {fit.line.phase_model: fit for fits in groups.values() for fit in fits}
    return Removal(catalogue, settings, groups, fits)


def _grouped(catalogue: Catalogue, going: Mapping[Line, int | None]) -> list[Group]:
    """Chains of lines within reach of one another, each with the signals near it that stay."""
    detections, chains = catalogue.detections, list[list[Line]]()
    for line in sorted(going, key=lambda line: line.frequency):
        if not chains or not _near(chains[-1][-1].phase_model, line.phase_model):
            chains.append([])
        chains[-1].append(line)
    staying = dict.fromkeys(
        [*catalogue.listed, *(x for x in detections.lines if x.kind == "steady")]
    )
    others = [*detections.protected, *(x.phase_model for x in staying if x not in going)]
    low, high = np.reshape([phase_model.band for phase_model in others], (-1, 2)).T
    resolution, groups = 1 / detections.record.span.duration, []
    for chain in chains:
        spared: list[PhaseModel] = []
        reach = min(x.band[0] for x in chain) - WIDEST_HZ, max(x.band[1] for x in chain) + WIDEST_HZ
        near = [others[i] for i in np.flatnonzero((high > reach[0]) & (low < reach[1]))]
        for phase_model in (*near, *(phase_model for line in chain for phase_model in line.under)):
            # What was found under a line may also be listed, protected, or asked for.
            taken = spared + [
                x.phase_model for x in chain if phase_model not in detections.protected
            ]
            if not any(_same(phase_model, other, resolution / 2) for other in taken):
                spared.append(phase_model)
        # Harmonics go first, as they are the surest and as a rule the loudest.
        chain.sort(key=lambda line: line.kind != "harmonic")
        groups.append((tuple(chain), tuple(going[line] for line in chain), tuple(spared)))
    return groups


def _near(lower: PhaseModel, upper: PhaseModel) -> bool:
    """Lines that wander in step keep their distance; any others may meet."""
    if lower.reference and upper.reference and not (lower.hz or upper.hz):
        return upper.centre - lower.centre < REACH_HZ + abs(upper.sweep - lower.sweep)
    return upper.band[0] - lower.band[1] < REACH_HZ


def _same(one: PhaseModel, other: PhaseModel, within: float) -> bool:
    same_frame = bool(one.reference) == bool(other.reference)
    return same_frame and abs(one.centre - other.centre) < within


def _group_fits(detections: Detections, group: Group, cuts: Cuts, keep: float) -> tuple[Fit, ...]:
    (lines, asked, spared), (band, series, weights) = group, cuts
    constant = ladder(band.span)[-1]
    windows = tuple(
        constant if n_b is None and not line.varies else n_b
        for line, n_b in zip(lines, asked, strict=True)
    )
    fits = [
        Fit(detections, line, band, 1.0, spared, FIRST_N_B if n_b is None else n_b)
        for line, n_b in zip(lines, windows, strict=True)
    ]
    for i, weight in enumerate(weights):
        if weight.min() < 1:
            fits[i] = replace(fits[i], band=band.weighted(weight), evening=weight.copy())
            series[i] *= weight
    if None in windows:
        crowded = len(fits) > 1 or at_nyquist(band, lines[0].phase_model)
        own = _in_turns(fits, series)[1] if crowded else series
        fits = [
            fit.tuned(each, keep) if n_b is None else fit
            for fit, each, n_b in zip(fits, own, windows, strict=True)
        ]
    amplitudes, own = _in_turns(fits, series)
    return tuple(map(Fit.finished, fits, own, amplitudes))


def _cuts(detections: Detections, groups: list[Group]) -> Iterator[tuple[Group, Cuts]]:
    """The series of each group. Many are evened at once, which is quicker."""
    span = detections.record.span
    for band, alike in groupby(groups, lambda g: span.wide(max(x.phase_model.sweep for x in g[0]))):
        while some := list(islice(alike, SLAB // (4 * band.size) + 1)):
            series = _cut(detections, band, [line for group in some for line in group[0]])
            weights, last = noise_weights(band, series), 0
            for group in some:
                own = slice(last, last := last + len(group[0]))
                yield group, (band, series[own], weights[own])


def _cut(detections: Detections, band: Baseband, lines: Sequence[Line]) -> np.ndarray:
    spectrum, phase_models = detections.record.spectrum, [line.phase_model for line in lines]
    return np.array(
        [band.demodulate(spectrum, each.centre, each.phase(band)) for each in phase_models]
    )


def _in_turns(fits: Sequence[Fit], series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    phase_models = [fit.line.phase_model for fit in fits]
    return fit_together([fit.estimator() for fit in fits], phase_models, series)
