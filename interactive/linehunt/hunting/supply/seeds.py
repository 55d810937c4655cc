"""Where the search for a supply starts: loud lines that could be a harmonic.

Such a line is a seed. The k-th root of its band is a first reference (section IV), which `finding`
refines on the other harmonics and then judges.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...core.baseband import LINE_HZ, Baseband, phasor, power
from ...core.harmonics import FARTHEST_NOISE_HZ
from ...core.record import Record
from ...core.reference import Reference
from ...core.roots import SmoothedLine, root_of_harmonic, smooth_line
from ...core.smoothing import SLOW_RATE, usual_level
from ...core.spectrum import SLAB, slabs
from ..ridge import ridge
from .harmonics import OFF, PRESENT
from .scoring import CELL_HZ, RANGE_HZ, SEED_HARMONICS, SEED_SNR, LoudLines, coincidence_hz
from .silences import without_silences

SEEDS_A_HARMONIC = 3  # the loudest lines that are tried for one k and one nominal frequency
FOLLOW_SECONDS = (0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.4)  # smoothing tried on a seed, fastest first
FEWEST_SPECTRA = 4  # of the longest of those times, in which a path can be followed
STEADY_SIZE = 0.25  # relative scatter of a line's size below which its phase does not slip


class Seed(NamedTuple):
    """A line at `hz`, taken to be harmonic `k` of a supply."""

    k: int
    hz: float

    @property
    def mains(self) -> float:
        """The frequency of that supply."""
        return self.hz / self.k


class _CoarseSpectrum(NamedTuple):
    """The power over the floor, `height`, in cells about `CELL_HZ` wide whose middles are `hz`."""

    hz: np.ndarray
    height: np.ndarray
    bins: int  # in a cell


def find_seeds(record: Record, nominals: tuple[float, ...]) -> tuple[list[Seed], LoudLines]:
    """The seeds for a supply near one of the `nominals`, likeliest first, and all the loud lines.

    A seed is the likelier the louder it is, the more lines lie at the other multiples of its
    supply, and the less easily a line would lie so near to nominal by chance.
    """
    spectrum = _coarse_spectrum(record, SEED_HARMONICS * (max(nominals) + 2 * RANGE_HZ))
    lines = _loud_lines(record, spectrum)
    log_height = np.log(np.maximum(spectrum.height, 1))

    scored = []
    for nominal in nominals:
        if len(nominals) == 1 and nominal > record.span.rate / 2:
            scored += _aliased_seeds(record, lines, nominal)  # only a user can vouch for these
        for k in range(1, SEED_HARMONICS + 1):
            near = np.flatnonzero(np.abs(lines.hz / k - nominal) <= RANGE_HZ + CELL_HZ)
            for line in near[np.argsort(-lines.height[near])][:SEEDS_A_HARMONIC]:
                seed = Seed(k, float(lines.hz[line]))
                score = _sum_at_multiples(spectrum.hz, log_height, seed.mains)
                # Of the lines of one supply the low ones come first, as their roots slip least.
                score += np.log(lines.height[line]) / k
                score -= np.log(coincidence_hz(k, seed.mains - nominal))
                scored.append((score, seed))
    return [seed for _, seed in sorted(scored, reverse=True)], lines


def reference_from_seed(record: Record, seed: Seed) -> Reference:
    """The supply according to one line alone: the k-th root of its band."""
    span = record.span
    band = span.wide(seed.k * RANGE_HZ)
    carrier = band.tone(seed.hz)
    series = band.demodulate(record.spectrum, seed.hz, carrier)
    # In a long record the line may wander farther than the smoothing passes. So it is first
    # followed roughly through a spectrogram, and demodulated along that path.
    if span.duration > FEWEST_SPECTRA * FOLLOW_SECONDS[-1]:
        path = ridge(band, series, FOLLOW_SECONDS[-1], LINE_HZ, seed.k * RANGE_HZ / 2)
        turn = 2 * np.pi * band.step * np.cumsum(np.interp(band.times, path.times, path.hz))
        series = series * phasor(-turn)
        carrier = carrier + turn
    line = _least_smoothed(record, band, series, seed.hz)
    reference = root_of_harmonic(record, seed.k, band, carrier, line)
    shows = np.interp(span.slow(SLOW_RATE).times, band.times, line.height) > 0
    return without_silences(record, reference, shows)


def _coarse_spectrum(record: Record, highest_hz: float) -> _CoarseSpectrum:
    """The record's periodogram in cells as wide as a grid wanders, so that a harmonic fills few."""
    bin_hz = record.span.bin_hz
    bins = max(round(CELL_HZ / bin_hz), 1)
    cells = min(int(highest_hz / bin_hz), len(record.spectrum)) // bins
    means = []
    for part in slabs(cells, SLAB // bins):
        powers = power(record.spectrum[part.start * bins : part.stop * bins])
        means.append(powers.reshape(-1, bins).mean(axis=1))
    hz = (np.arange(cells) * bins + (bins - 1) / 2) * bin_hz
    return _CoarseSpectrum(hz, np.concatenate(means) / record.floor(hz), bins)


def _loud_lines(record: Record, spectrum: _CoarseSpectrum) -> LoudLines:
    """The peaks of a coarse spectrum that are loud enough to give a phase."""
    hz, height, bins = spectrum
    line_cells = round(LINE_HZ / (bins * record.span.bin_hz)) + 1
    is_peak = height == ndimage.maximum_filter1d(height, 2 * line_cells + 1)
    snr_squared = 2 * bins * (height - 1)
    # Over n stretches a line gains n times the SNR², but a wandering one spreads over more cells.
    is_loud = snr_squared > SEED_SNR**2 * np.sqrt(len(record.stretches))
    clear_of_image = hz < record.span.rate / 2 - FARTHEST_NOISE_HZ
    chosen = is_peak & is_loud & clear_of_image
    return LoudLines(hz[chosen], height[chosen], float(hz[-1]))


def _sum_at_multiples(hz: np.ndarray, values: np.ndarray, mains: float) -> float:
    """The sum of the highest of the `values` about each low multiple of `mains`."""
    ks = np.arange(1, SEED_HARMONICS + 1)
    reach = ks * CELL_HZ + hz[1] - hz[0]
    bands = np.searchsorted(hz, np.transpose([ks * mains - reach, ks * mains + reach]))
    edges = bands[bands[:, 0] < len(hz)].clip(max=len(hz) - 1).ravel()
    # From one edge to the next lies a band, and then the space between it and the next band.
    return float(np.maximum.reduceat(values, edges)[::2].sum())


def _aliased_seeds(record: Record, lines: LoudLines, nominal: float) -> list[tuple[float, Seed]]:
    """Seeds for a fundamental beyond Nyquist, from the lines near its image, with their scores."""
    rate = record.span.rate
    image = record.span.folded(nominal)
    direction = np.sign(nominal - np.rint(nominal / rate) * rate)  # an image may be mirrored
    near = np.abs(lines.hz - image) <= RANGE_HZ
    return [
        (float(np.log(height)), Seed(1, float(nominal + direction * (hz - image))))
        for hz, height in zip(lines.hz[near], lines.height[near], strict=True)
    ]


def _least_smoothed(record: Record, band: Baseband, series: np.ndarray, hz: float) -> SmoothedLine:
    """A line smoothed just enough to steady its size, since a phase slips where the size dips.

    If nothing steadies it, its size changes of itself, and the least smoothing that lifts it above
    the noise is taken. If nothing lifts it, the most is taken.
    """
    above_noise = []
    for seconds in FOLLOW_SECONDS:
        line = smooth_line(record, band, series, hz, seconds)
        mean_height = line.height.sum() / max(np.count_nonzero(line.height), 1)
        line = _while_on(line)
        # If the smoothed line turns, a louder neighbour is leading the phase away from the seed.
        turn = np.angle(np.vdot(line.series[:-1], line.series[1:]))
        stays_on_seed = abs(turn) / (2 * np.pi * band.step) < LINE_HZ
        if 2 * mean_height > PRESENT**2 and stays_on_seed:
            above_noise.append(line)
            on = line.height > 0
            size = np.abs(line.series[on] / line.weight[on])
            if np.std(size) < STEADY_SIZE * np.mean(size):
                return line
    return above_noise[0] if above_noise else line


def _while_on(line: SmoothedLine) -> SmoothedLine:
    """The line with no height where it is off: far below its usual power, and not plain either."""
    least = np.minimum(OFF * usual_level(line.height), PRESENT**2) * line.weight.real**2
    return line._replace(height=np.where(line.height < least, 0, line.height))
