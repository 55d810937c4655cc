"""Does a line follow the supply or the clock? Removing a steady one is the worst mistake."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..record.baseband import Baseband, phasor
from ..record.floor import Floor, median_power
from ..supply.harmonics import PRESENT, Supply
from .search import LOWEST_HZ, loudest_within, summits, vertex

MARGIN = 12.0  # in SNR²; noise tips a line into the wrong frame by this in under 0.1 % of cases
SHARE = 0.4  # of the advantage that a perfect line would have; real ones are modulated
ALIKE = 0.96  # overlap of the two frames at about a radian of excursion, peak to peak
CALM = 0.9  # that overlap at q = 1, above which the supply's wander is little more than a slope
CLEAR = 1.5  # times the rival's SNR; a steady line's own drift can match a mere slope by chance
SPREAD = 2.5  # how much more than a perfect line a modulated one can leak into the other frame
BUMP = 1.2  # surroundings this far above the floor, in amplitude, are no fluctuation
SURROUNDINGS_HZ = 0.6  # half-width in which a line must stand out, or it is part of a bump
SURROUNDINGS_BINS = 24  # the same for short records, whose bins are wide
UNDER = 4.5  # SNR of a tone under a line: one band offers noise few chances
OWN_HZ = 0.08  # a weaker peak this close belongs to the louder line's α(t)
OWN_N_B = 7  # the window that takes out so much


@dataclass(frozen=True)
class Candidate:
    """A line in one stretch, with its verdict. `snr` is that of the matched filter."""

    q: float
    frequency: float
    snr: float
    kind: str
    reason: str


class Contest(NamedTuple):
    """One line, seen in the frame that was proposed for it and in the rival frame."""

    offset: float  # Hz from the proposed frequency to the peak
    snr: float  # against the noise floor
    bump: float  # how far the surroundings stand above the floor, in amplitude
    rival: float  # the best SNR in the other frame
    rival_offset: float
    overlap: float  # the rival SNR that a perfect line would show, as a share of its own
    calm: bool  # the supply hardly wandered

    @property
    def apart(self) -> bool:
        """The rival is spread too thin to make this peak, so it is another line."""
        return self.snr > SPREAD * self.overlap * self.rival + np.sqrt(MARGIN) * self.bump

    @property
    def wins(self) -> bool:
        needed = max(MARGIN * self.bump**2, SHARE * self.snr**2 * (1 - self.overlap**2))
        return self.overlap < ALIKE and (self.snr**2 - self.rival**2 > needed or self.apart)

    @property
    def is_harmonic(self) -> bool:
        """At an integer q the supply is the likely cause, so the clock has to prove its case."""
        return self.snr >= PRESENT * self.bump and (self.rival < BUMP * self.snr or self.apart)

    def in_bump(self, threshold: float) -> bool:
        return self.bump > BUMP and self.snr < threshold * self.bump

    def verdict(self, threshold: float) -> tuple[str, str]:
        """The kind of a line proposed in the supply's frame, and the reason."""
        scores = (
            f"SNR {self.snr:.1f} in the supply's frame against {self.rival:.1f} as a steady tone"
        )
        if self.overlap >= ALIKE:
            return "unsure", f"the supply wandered too little to tell: {scores}"
        if self.in_bump(threshold):
            standing = f"SNR {self.snr / self.bump:.1f} against its surroundings"
            return "unsure", f"may be part of a broad bump: {standing}"
        if self.wins and (not self.calm or self.apart or self.snr > CLEAR * self.rival):
            return "locked", f"follows the supply: {scores}"
        return "unsure", f"neither frame wins clearly: {scores}"


class Frames:
    """The supply's frame and the clock's, through one stretch."""

    def __init__(self, band: Baseband, supply: Supply) -> None:
        self.band, self.mains = band, supply.mains
        self.phase = supply.phase(band.times)
        self.wander = self.phase - band.tone(supply.mains)
        self.low, self.high = (float(hz) for hz in band.swept(self.phase))
        self.resolution = 1 / band.span.duration
        self.own_hz = max(OWN_HZ, 2.5 * self.resolution)
        self._qs = np.geomspace(0.1, band.span.rate / supply.mains + 16, 24)
        perfect = band.weight * phasor(np.multiply.outer(self._qs, self.wander))
        self._overlaps = self._peak(self._magnitudes(perfect), np.inf)[1] / band.weight.sum()

    def locked(self, q: np.ndarray | float) -> np.ndarray:
        """The phases of the lines M(t)^q as the samples show them: folded below Nyquist."""
        rate = self.band.span.rate
        hz = np.asarray(q) * self.mains
        zone = np.rint(hz / rate) * rate
        phases = np.multiply.outer(q, self.phase)
        if np.any(zone):
            phases = (phases - self.band.tone(zone)) * np.where(hz < zone, -1, 1)[..., None]
        return phases

    def hz(self, q: np.ndarray | float) -> np.ndarray:
        """The mean frequency at which the samples show M(t)^q."""
        return self.band.span.folded(np.asarray(q) * self.mains)

    def overlap(self, q: np.ndarray | float) -> np.ndarray:
        """The best match of a steady tone with M(t)^q, from 0 to 1."""
        return np.interp(np.log(q), np.log(self._qs), self._overlaps)

    def excursion(self, q: np.ndarray | float) -> np.ndarray:
        """How far M(t)^q strays from its mean frequency, in hertz."""
        return np.asarray(q) * max(self.high - self.mains, self.mains - self.low)

    def as_locked(self, spectrum: np.ndarray, floor: Floor, q: np.ndarray) -> list[Contest]:
        """Try each q as a locked line."""
        phases = np.multiply.outer(q, self.phase)
        return self.contest(self.band.cut(spectrum, phases), q, floor(self.hz(q)), steady=False)

    def contest(
        self,
        series: np.ndarray,
        q: np.ndarray,
        level: np.ndarray,
        steady: bool,
        reach: np.ndarray | float = 0.0,
    ) -> list[Contest]:
        """Compare the frames for series that were demodulated at `q`, with noise PSD `level`.

        The peak is sought within a bin of `q`, and `reach` hertz more.
        """
        band = self.band
        to_snr = band.step / np.sqrt(band.span.exposure * level)
        own = self._magnitudes(series)
        offset, peak = self._peak(own, np.reshape(reach, (-1, 1)) + self.resolution)
        near = np.abs(band.offsets(2)) <= max(SURROUNDINGS_HZ, SURROUNDINGS_BINS * self.resolution)
        bump = np.maximum(np.sqrt(median_power(own[:, near] ** 2) / 2) * to_snr, 1)
        other = self._magnitudes(series * phasor(np.outer(-q if steady else q, self.wander)))
        # A locked line has skirts beyond the band that it sweeps, and they are not tones either.
        swept = self.excursion(q) + reach + 2 * (self.own_hz if steady else self.resolution)
        rival_offset, rival = self._peak(other, swept[:, None])
        calm = bool(self.overlap(1) > CALM)
        columns = (offset, peak * to_snr, bump, rival * to_snr, rival_offset, self.overlap(q))
        return [Contest._make([*row, calm]) for row in np.transpose(columns).tolist()]

    def _magnitudes(self, series: np.ndarray) -> np.ndarray:
        return np.abs(fft.fft(series, 2 * self.band.size))

    def _peak(self, rows: np.ndarray, reach: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        """The offset and height of each row's maximum within `reach` hertz, between bins too."""
        offsets = self.band.offsets(2)
        near = np.flatnonzero(np.abs(offsets) <= np.max(reach, initial=0))
        best = near[np.where(np.abs(offsets[near]) <= reach, rows[:, near], 0).argmax(axis=1)]
        around = (rows[np.arange(len(rows)), (best + step) % len(offsets)] for step in (-1, 0, 1))
        shift, height = vertex(*around)
        return offsets[best] + shift * offsets[1], height


def steady_lines(
    frames: Frames, spectrum: np.ndarray, floor: Floor, threshold: float
) -> list[Candidate]:
    """The tones in a spectrum that clearly keep the clock's time, those under a line too."""
    band, span = frames.band, frames.band.span
    snr = np.sqrt(2 * span.periodogram(spectrum)) * floor.whitening(span.bin_hz, len(spectrum))
    bins, heights = summits(snr, 0.8 * threshold)  # a tone between two bins shows less
    hz = bins * span.bin_hz
    hz = hz[loudest_within(hz, heights, frames.own_hz) & (hz > LOWEST_HZ)]
    q, series = hz / frames.mains, band.cut(spectrum, band.tone(hz))
    tones, lines = [], []
    for at, contest in zip(hz, frames.contest(series, q, floor(hz), steady=True), strict=True):
        if contest.wins and contest.snr >= threshold * contest.bump:
            scores = f"against {contest.rival:.1f} in the supply's frame"
            tones.append(_tone(frames, at, contest, scores))
        elif not contest.wins and contest.rival > threshold:
            lines.append((at + contest.rival_offset, contest.rival))

    # The other peaks may belong to locked lines. Take each of those out, and look under it.
    hz, snr = np.array(sorted(lines)).reshape(-1, 2).T
    single = loudest_within(hz, snr, frames.own_hz)
    hz, q = hz[single], hz[single] / frames.mains
    series = band.cut(spectrum, np.outer(q, frames.phase))
    series -= band.weight * band.window(2 * OWN_N_B)(series)
    series *= phasor(np.outer(q, frames.wander))
    under = frames.contest(series, q, floor(hz), steady=True, reach=frames.excursion(q))
    for at, contest in zip(hz, under, strict=True):
        known = any(abs(at + contest.offset - tone.frequency) < frames.own_hz for tone in tones)
        if contest.wins and contest.snr >= UNDER * contest.bump and not known:
            tone = _tone(frames, at, contest, "under a line that follows the supply")
            tones.append(replace(tone, snr=contest.snr))
    return tones


def _tone(frames: Frames, at: float, contest: Contest, setting: str) -> Candidate:
    hz = float(at + contest.offset)
    reason = f"keeps the clock's time: SNR {contest.snr:.1f} as a steady tone {setting}"
    return Candidate(hz / frames.mains, hz, contest.rival, "steady", reason)
