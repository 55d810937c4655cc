"""Lines that go, in groups of neighbours, and the fit of each group.

`removal` calls this with the lines that `selection` has chosen. Here it is decided which signals
each group spares and which n_b "auto" gives. The core then fits the amplitudes.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..core.baseband import Baseband
from ..core.fitting import PEDESTAL_HZ, fit_together, neighbour_groups, with_amplitudes
from ..core.known import Modulation
from ..core.phase import PhaseModel
from ..core.spectrum import SLAB, slabs
from ..hunting.aids.couplings import find_couplings
from ..hunting.aids.modulators import sideband_grid
from ..hunting.detections import Detections
from ..hunting.line import Line
from ..hunting.usable.weights import noise_weights
from .fit import Fit, plan_fit
from .harm import without_harm

FIRST_N_B = 7  # the window with which neighbours are taken out before "auto" has chosen


class Group(NamedTuple):
    """`lines` within reach of one another, and the signals near them that are `spared`.

    `n_b` is the window asked for each line. None leaves it to "auto".
    """

    lines: tuple[Line, ...]
    n_b: tuple[int | None, ...]
    spared: tuple[PhaseModel, ...]


def group_lines(
    detections: Detections, listed: Sequence[Line], going: Mapping[Line, int | None]
) -> list[Group]:
    """Group the lines that are `going`. Every other line that is known is spared."""
    steady = [line for line in detections.lines if line.kind == "steady"]
    staying = [line.phase_model for line in dict.fromkeys([*listed, *steady]) if line not in going]
    signals = [*detections.protected, *staying]
    lows, highs = np.reshape([signal.band for signal in signals], (-1, 2)).T

    line_of = {line.phase_model: line for line in sorted(going, key=lambda line: line.frequency)}
    groups = []
    for neighbours in neighbour_groups(list(line_of)):
        lines = [line_of[model] for model in neighbours]
        low = min(line.band[0] for line in lines) - PEDESTAL_HZ
        high = max(line.band[1] for line in lines) + PEDESTAL_HZ
        near = [signals[i] for i in np.flatnonzero((highs > low) & (lows < high))]
        spared = _signals_to_spare(detections, lines, near)
        # Harmonics are fitted first, as they are the surest and as a rule the loudest.
        lines.sort(key=lambda line: line.kind != "harmonic")
        groups.append(Group(tuple(lines), tuple(going[line] for line in lines), spared))
    return groups


def _signals_to_spare(
    detections: Detections, lines: list[Line], near: list[PhaseModel]
) -> tuple[PhaseModel, ...]:
    """The signals `near` some lines, and the tones found under them, each once.

    What was found under a line may also be listed, or protected, or be one of the lines that go.
    """
    half_a_bin = 1 / detections.record.span.duration / 2
    under = [signal for line in lines for signal in line.under]
    spared: list[PhaseModel] = []
    for signal in [*near, *under]:
        known = list(spared)
        if signal not in detections.protected:
            known += [line.phase_model for line in lines]
        if not any(_same_signal(signal, other, half_a_bin) for other in known):
            spared.append(signal)
    return tuple(spared)


def _same_signal(one: PhaseModel, other: PhaseModel, within_hz: float) -> bool:
    same_frame = bool(one.reference) == bool(other.reference)
    return same_frame and abs(one.centre - other.centre) < within_hz


def fit_groups(
    detections: Detections, groups: Sequence[Group], keep: float
) -> Iterator[tuple[Fit, ...]]:
    """The fits of each group in turn. `keep` is the share of a tone that "auto" tries to keep."""
    record = detections.record

    def band_of(group: Group) -> Baseband:
        sweep = max(line.phase_model.sweep for line in group.lines)
        if any(line.modulators for line in group.lines):
            return sideband_grid(record.span, sweep)
        return record.span.wide(sweep)

    # The noise weights of many groups are worked out at once, which is quicker.
    for band, on_this_grid in groupby(groups, band_of):
        alike = list(on_this_grid)
        for part in slabs(len(alike), SLAB // (4 * band.size) + 1):
            models = [line.phase_model for group in alike[part] for line in group.lines]
            series = np.array(
                [band.demodulate(record.spectrum, each.centre, each.phase(band)) for each in models]
            )
            weights = noise_weights(band, series)
            series *= weights
            first = 0
            for group in alike[part]:
                rows = slice(first, first + len(group.lines))
                yield _fit_group(detections, group, band, series[rows], weights[rows], keep)
                first = rows.stop


def _fit_group(
    detections: Detections,
    group: Group,
    band: Baseband,
    series: np.ndarray,
    weights: np.ndarray,
    keep: float,
) -> tuple[Fit, ...]:
    """Fit one group, given each line's series with its noise weights."""
    fits, to_tune = [], []
    for i, (line, n_b) in enumerate(zip(group.lines, group.n_b, strict=True)):
        if n_b is None and line.varies:
            to_tune.append(i)
            n_b = FIRST_N_B
        elif n_b is None:
            n_b = band.span.blocks  # a constant amplitude
        fit = plan_fit(line, detections, band, n_b, group.spared)
        if weights[i].min() < 1:
            fit = replace(fit, band=band.weighted(weights[i]), noise_weights=weights[i].copy())
        if line.modulators:
            fit = replace(fit, modulation=_modulation(fit, series[i], detections))
        fits.append(fit)

    if to_tune:
        isolated = series
        if len(fits) > 1 or fits[0].at_nyquist:
            _, isolated = fit_together(fits, series)
        for i in to_tune:
            fits[i] = fits[i].tuned(isolated[i], keep)
    amplitudes, isolated = fit_together(fits, series)
    fits = with_amplitudes(fits, amplitudes)
    for i, n_b in enumerate(group.n_b):
        if n_b is None:  # a window that the user has chosen is applied as it is
            fits[i] = without_harm(fits[i], isolated[i])
    return tuple(fits)


def _modulation(fit: Fit, series: np.ndarray, detections: Detections) -> Modulation | None:
    """The delays of the channels that the hunt has named for a line, chosen on the fit's grid."""
    named = {name: fit.record.modulators[name] for name, _ in fit.line.modulators}
    floor = detections.floor(fit.band.span.folded(fit.phase_model.centre + fit.band.offsets))
    # The hunt has tested these channels against chance already, so they need not pass again.
    couplings = find_couplings(fit.band, series, fit.breaks, floor, named, chance=1.0)
    return couplings.modulation if couplings else None
