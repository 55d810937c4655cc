"""What the lines are: beats or powers of M(t) (section III), families and sidebands (II)."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import fft

from ..cleaning.removal import Removal
from ..core.baseband import LINE_HZ, phasor, power
from ..core.window import cached_window
from ..errors import LinehuntError
from ..hunting.line import Line
from ..hunting.peaks import interpolate_peak
from ..settings import checked_n_b
from .sweeps import spectra

TABLE_I = {
    0.66165: 7.778, 0.75515: 4.609, 0.95895: 6.317, 0.97865: 5.295, 0.99505: 8.875,
    1.45185: 5.614, 1.91845: 8.298, 1.98480: 12.849, 1.99975: 11.520, 2.26690: 5.015,
    2.31580: 5.197, 2.49535: 7.656, 2.55305: 4.626, 2.64640: 4.875, 4.42645: 7.093,
    4.75555: 12.981, 8.85255: 7.665, 17.70450: 4.516, 26.96785: 6.497, 35.75285: 6.539,
    36.96795: 8.202,
}  # fmt: skip
"""The q and SNR of the lines in Table I of Sintes & Schutz (1999)."""

MATCH_HZ = 0.02  # how well related lines agree: a couple of bins of the paper's stretch
LARGEST_MULTIPLE = 8  # the paper's longest family; higher multiples match by chance


@dataclass(frozen=True, eq=False)
class Comparison:
    """One line fitted as a beat, M^harmonic·exp(2πi·beat_hz·t), and as a power M^q.

    `before`, `after_beat` and `after_power` are periodograms (PSD) against `hz`. `left_beat` and
    `left_power` are the shares of the line's power, above the floor, that each model leaves.
    """

    harmonic: int
    beat_hz: float
    hz: np.ndarray
    before: np.ndarray
    after_beat: np.ndarray
    after_power: np.ndarray
    left_beat: float
    left_power: float


def compared(removal: Removal, line: Line, n_b: int | str) -> Comparison:
    fit, series = removal.isolated(line)
    band, reference, q = fit.band, removal.catalogue.reference, line.q
    if reference is None:
        raise LinehuntError("both models need a supply, and none was found here")
    window = cached_window(band, band.size if n_b == "constant" else checked_n_b(n_b), fit.breaks)
    offsets = fft.fftfreq(8 * band.size, band.step)
    phase, supply = fit.line.phase_model.phase(band), reference.on_grid(band)

    def beat(n: int) -> tuple[float, int, float]:
        hz = (q - n) * reference.mains
        sums = power(fft.fft(series * phasor(phase - n * supply - band.tone(hz)), len(offsets)))
        best = int(np.where(np.abs(offsets) < LINE_HZ, sums, 0).argmax())
        shift, height = interpolate_peak(*sums[np.arange(best - 1, best + 2) % len(sums), None])
        return float(height[0]), n, hz + float(offsets[best] + shift[0] * offsets[1])

    _, n, beat_hz = max(beat(n) for n in {max(int(q), 1), int(q) + 1})
    turns = (phasor(phase - model) for model in (n * supply + band.tone(beat_hz), q * supply))
    every = (series, *(series - band.weight * window(series * t) * t.conj() for t in turns))
    near = np.abs(band.offsets) < LINE_HZ
    whole, *left = (np.sum(band.periodogram(each)[near] - fit.level) for each in every)
    left_beat, left_power = np.clip(np.array(left) / max(whole, 1e-30), 0, 1).tolist()
    hz, before, after_beat, after_power = spectra(fit, *every)
    return Comparison(n, beat_hz, hz, before, after_beat, after_power, left_beat, left_power)


def _off_harmonic(lines: Iterable[Line]) -> list[Line]:
    return sorted((line for line in lines if line.kind in ("locked", "unsure")), key=lambda x: x.q)


def families(lines: Iterable[Line]) -> tuple[tuple[Line, ...], ...]:
    """Groups of non-harmonic lines whose q are whole multiples of the group's first."""
    free, groups = _off_harmonic(lines), []
    while free:
        base, *free = free
        group = [base]
        for line in free:
            multiple = round(line.q / base.q)
            off_hz = abs(line.q / multiple - base.q) * base.frequency / base.q
            if 2 <= multiple <= LARGEST_MULTIPLE and off_hz < MATCH_HZ:
                group.append(line)
        if len(group) > 1:
            groups.append(tuple(group))
            free = [line for line in free if line not in group]
    return tuple(groups)


def sidebands(lines: Iterable[Line]) -> tuple[tuple[Line, Line], ...]:
    """Pairs of lines that lie equally far below and above the harmonic nearest to both."""
    return tuple(
        (lower, upper)
        for lower, upper in combinations(_off_harmonic(lines), 2)
        if (k := round(lower.q)) == round(upper.q) > 0
        and abs((lower.q + upper.q) / 2 - k) * upper.frequency / upper.q < MATCH_HZ
    )
