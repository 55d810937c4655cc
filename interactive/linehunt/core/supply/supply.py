"""Finding the supply in a stretch, with no knowledge of its frequency or its harmonics."""

import numpy as np
from scipy import fft, ndimage

from ..record.baseband import RATE, Baseband, Span
from ..record.floor import Floor
from .harmonics import CUTOFFS_HZ, NOISE_HZ, Supply, refined, supply_from

NOMINAL = (50.0, 60.0)
RANGE_HZ = 1.5  # how far from nominal a supply is looked for
SEED_HARMONICS = 12  # beyond it the ranges of neighbouring harmonics nearly meet
SEED_SNR = 6.0  # a weaker line cannot give a phase on its own
CELL_HZ = 0.04  # about what a grid wanders in a minute
TRIALS = 8  # seeds followed before giving up
MARGIN_HZ = 7.0  # of baseband beyond the sweep: the surroundings that a line is judged against
SAME = 0.95  # agreement from which a harmonic's own phase would be no different
LOW = 3  # real supplies show in a harmonic this low; violin modes start far above
CROWD = 4  # so many lines do not agree by chance
ON_NOMINAL_HZ = 0.2  # grids in normal operation stay this close
LONE_HZ = 0.5  # a lone steady line any farther from nominal may be a signal: the Crab is 0.7 off
FAVOUR = 3.0  # how much more evidence a family of lines needs to win from off nominal
WANDERS = 0.3  # radians rms about a steady tone: no clock or pulsar does that
FOLLOW_SECONDS = (0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.4)  # smoothing tried on a seed, fastest first
STEADY_MODULUS = 0.25  # relative scatter below which a phase does not slip


def find_supply(
    span: Span,
    spectrum: np.ndarray,
    floor: Floor,
    mains: float | None,
    protect: tuple[float, ...] = (),
) -> Supply | None:
    """The supply's phase through one stretch, or None if no supply shows.

    The likeliest lines are followed one by one, and the one that most other harmonics agree
    with is refined on all of them. If `mains` is given, one line is enough.
    """
    band, best = Baseband(span), None
    nominals = NOMINAL if mains is None else (mains,)
    tried: list[Supply] = []
    for k, hz in _seeds(span, spectrum, floor, nominals):
        if len(tried) == TRIALS or (best and len(best.used) >= SEED_HARMONICS - 2):
            break
        if any(_explains(each, k, hz) for each in tried):
            continue
        # A motor can have a crowd of harmonics too, so a seed on nominal is always heard.
        if best and len(best.used) >= CROWD:
            if _off(best.mains, nominals) < ON_NOMINAL_HZ:
                break
            if _off(hz / k, nominals) > ON_NOMINAL_HZ:
                continue
        supply = _followed(band, spectrum, k, hz)
        for _ in range(2):
            ks = harmonic_numbers(span, supply.mains)[:SEED_HARMONICS]
            supply = refined(band, spectrum, floor, supply, ks)
        tried.append(supply)
        if _credible(band, supply, nominals, told=mains is not None):
            best = max(best or supply, supply, key=lambda each: _evidence(each, nominals))
    if best is None:
        return None
    band = band_for(span, best)
    for _ in range(6 if protect else 2):  # a protected tone leaves the phase by halves
        best = refined(band, spectrum, floor, best, harmonic_numbers(span, best.mains), protect)
    return best


def harmonic_numbers(span: Span, mains: float) -> np.ndarray:
    """Every k up to Nyquist, the one that wanders across it included."""
    return np.arange(1, max(int((span.rate / 2 + 1) / max(mains, 5)), 1) + 1)


def band_for(span: Span, supply: Supply) -> Baseband:
    """A baseband wide enough for the wander of the highest harmonic."""
    hz = supply.phase(np.linspace(0, span.duration, 200), 1) / (2 * np.pi)
    sweep = np.ptp(hz) * span.rate / 2 / supply.mains
    return Baseband(span, min(max(RATE, sweep + MARGIN_HZ), 2 * supply.mains))


def _seeds(
    span: Span, spectrum: np.ndarray, floor: Floor, nominals: tuple[float, ...]
) -> list[tuple[int, float]]:
    """Loud lines that could be a harmonic, as (k, Hz); those with most company come first."""
    bins = max(round(CELL_HZ / span.bin_hz), 1)
    top = int(SEED_HARMONICS * (max(nominals) + 2 * RANGE_HZ) / span.bin_hz)
    psd = span.periodogram(spectrum[:top])
    psd = psd[: len(psd) // bins * bins].reshape(-1, bins).mean(axis=1)
    cell = bins * span.bin_hz
    hz = np.arange(len(psd)) * cell + (bins - 1) / 2 * span.bin_hz
    height = psd / floor(hz)
    peaks = np.flatnonzero(
        (height == ndimage.maximum_filter1d(height, 2 * round(0.3 / cell) + 3))
        & (2 * bins * (height - 1) > SEED_SNR**2)
        & (hz < span.rate / 2 - NOISE_HZ[1])
    )
    loudness = np.log(np.maximum(height, 1))

    def company(mains: float) -> float:
        ks = np.arange(1, SEED_HARMONICS + 1)
        reach = ks * CELL_HZ + cell
        spans = np.searchsorted(hz, [ks * mains - reach, ks * mains + reach]).T
        return sum(loudness[a:b].max(initial=0) for a, b in spans)

    seeds = []
    for nominal in nominals:
        if len(nominals) == 1 and nominal > span.rate / 2:  # only a user can vouch for an alias
            image = span.folded(np.array(nominal))
            side = np.sign(nominal - np.rint(nominal / span.rate) * span.rate)
            for peak in peaks[np.abs(hz[peaks] - image) <= RANGE_HZ]:
                seeds.append((loudness[peak], 1, float(nominal + side * (hz[peak] - image))))
        for k in range(1, SEED_HARMONICS + 1):
            near = peaks[np.abs(hz[peaks] / k - nominal) <= RANGE_HZ + CELL_HZ]
            for peak in near[np.argsort(-height[near])][:3]:
                seeds.append((company(hz[peak] / k) + loudness[peak], k, float(hz[peak])))
    return [(k, hz) for _, k, hz in sorted(seeds, reverse=True)]


def _followed(band: Baseband, spectrum: np.ndarray, k: int, hz: float) -> Supply:
    """The supply according to one line alone: the k-th root of its band."""
    slow, carrier = band.slow, band.tone(np.array([hz]))
    bins = fft.fft(band.cut(spectrum, carrier)[0])
    weight, good = fft.fft(band.weight), band.weight > 0.5
    for seconds in FOLLOW_SECONDS:
        gain = np.exp(-2 * (np.pi * seconds * band.offsets()) ** 2)
        line = (fft.ifft(bins * gain) / np.maximum(fft.ifft(weight * gain).real, 0.01))[good]
        if np.std(np.abs(line)) < STEADY_MODULUS * np.mean(np.abs(line)):
            break
    wander = np.interp(slow.times, band.times[good], np.unwrap(np.angle(line)))
    return supply_from(slow, (slow.tone(hz) + wander) / k, CUTOFFS_HZ[-1])


def _explains(supply: Supply, k: int, hz: float) -> bool:
    """Whether following this seed would only give the same supply again."""
    agrees = any(h.k == k and h.used and h.agreement > SAME for h in supply.harmonics)
    return agrees and abs(hz / k - supply.mains) < 2 * CELL_HZ


def _off(mains: float, nominals: tuple[float, ...]) -> float:
    return min(abs(mains - nominal) for nominal in nominals)


def _evidence(supply: Supply, nominals: tuple[float, ...]) -> float:
    evidence = sum(h.agreement * np.log(h.snr) for h in supply.harmonics if h.used)
    likely = _off(supply.mains, nominals) < ON_NOMINAL_HZ and len(supply.used) > 1
    return evidence * (FAVOUR if likely else 1)


def _credible(band: Baseband, supply: Supply, nominals: tuple[float, ...], told: bool) -> bool:
    """Whether these lines are a supply, and not a chance meeting of other lines."""
    used = supply.used
    off = _off(supply.mains, nominals)
    loudest = max(harmonic.snr * harmonic.used for harmonic in supply.harmonics)
    if loudest < SEED_SNR or off > RANGE_HZ + 0.1:
        return False
    if np.gcd.reduce(used) > LOW and off > CELL_HZ:
        return False  # every seventh harmonic of 50 Hz is every sixth of 58.3
    if len(used) >= CROWD or (len(used) > 1 and used[0] <= LOW):
        return True
    if used == [1] and (told or off < LONE_HZ):
        return True
    if off * used[0] < ON_NOMINAL_HZ and (told or used[0] <= LOW):
        return True
    times = band.times[band.inside]
    wander = supply.phase(times) - np.polyval(np.polyfit(times, supply.phase(times), 1), times)
    company = len(used) > 1 or used == [1]
    return bool(company and used[0] * np.std(wander) > WANDERS and loudest > 5 * SEED_SNR)
