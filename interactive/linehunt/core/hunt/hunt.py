"""Everything found in one stretch that no slider changes."""

from functools import cached_property

import numpy as np

from ..record.stretch import Stretch
from ..removal.amplitude import at_nyquist, fit_together
from ..settings import LOWEST_THRESHOLD
from ..supply.harmonics import Supply
from ..supply.supply import band_for, harmonic_numbers
from .search import LOWEST_HZ, default_threshold, loudest_within, matched_filter, summits
from .verdict import OWN_N_B, SURROUNDINGS_HZ, Candidate, Contest, Frames, steady_lines

FOLDED = 16  # harmonics tried beyond Nyquist, for data sampled without an anti-alias filter
LENDS = 0.01  # a harmonic with less weight in the reference lends it no tone to speak of
RECENT = 8  # lines whose bands are worth keeping: about the largest group of neighbours
MODULATED = 0.5  # a real steady line may leave this share of its SNR behind when subtracted
SKIRT_HZ = 0.3  # a real steady line is this wide before the supply's frame smears it


class Hunt:
    """The harmonics, the steady tones and the matched filter's peaks in one stretch.

    Harmonics and tones are taken out before the filter runs, since each would ring it over a
    whole band and hide the lines there. `own` says that the supply came from these data.
    """

    def __init__(self, stretch: Stretch, supply: Supply, method: str, own: bool) -> None:
        self.stretch, self.supply = stretch, supply
        self.weights = {float(h.k): h.weight for h in supply.harmonics if own and h.weight > LENDS}
        self.band = band_for(stretch.span, supply)
        self.frames = Frames(self.band, supply)
        self.threshold = default_threshold(stretch.span.size / 2)
        self.floor = stretch.floor
        self.harmonics: list[Candidate] = []
        self.tones: list[Candidate] = []
        self._taken: list[tuple[np.ndarray, bool]] = []
        self._contests: dict[float, Contest] = {}
        self._recent = np.empty(0), np.empty(0)

        ks = harmonic_numbers(stretch.span, supply.mains)
        if own:
            reason = "a harmonic that agrees with the others"
            used = [harmonic for harmonic in supply.harmonics if harmonic.used]
            self._add([self._candidate(h.k, h.snr, "harmonic", reason) for h in used])
        self._find_harmonics(ks)
        self._find_harmonics(ks[-1] + 1 + np.arange(FOLDED))
        self.floor = stretch.span.floor(self.rest)
        self._add(steady_lines(self.frames, self.rest, self.floor, self.threshold), steady=True)
        if self.tones:
            self._find_harmonics(ks)  # those that a tone hid

        scan = matched_filter(self.band, self.rest, self.floor, supply, method)
        places, snr = summits(scan.snr, 0.9 * LOWEST_THRESHOLD)
        q = scan.q[0] + places * (scan.q[1] - scan.q[0])
        free = self._distance(q * supply.mains, self.harmonics) > self.frames.own_hz
        self.peak_q, self.peak_snr, self.step = q[free], snr[free], scan.step

    @cached_property
    def rest(self) -> np.ndarray:
        """The spectrum without the harmonics and the steady tones."""
        rest = self.stretch.spectrum.copy()
        for places, steady in self._taken:
            self._subtract(rest, places, steady)
        return rest

    def forget(self) -> None:
        """Drop the large arrays; they are remade when next needed."""
        self.__dict__.pop("rest", None)
        self.stretch.forget()
        self.band.forget()

    def series(self, phases: np.ndarray) -> np.ndarray:
        """The data's bands about some lines. The last few are kept for the next slider move."""
        known, series = self._recent
        if not np.array_equal(known, phases):
            series = self.band.cut(self.stretch.spectrum, phases)
            if len(phases) <= RECENT:
                self._recent = phases, series
        return series

    def candidates(self, threshold: float) -> list[Candidate]:
        """The non-harmonic lines that pass `threshold`, each with its verdict."""
        frames, above = self.frames, self.peak_snr >= threshold
        q, snr = self.peak_q[above], self.peak_snr[above]
        loudest = loudest_within(q, snr, frames.own_hz / frames.mains)
        q, snr = q[loudest], snr[loudest]
        contests, hz = self.contests(q), q * frames.mains
        # A bump, or another line's skirt, has many peaks. One entry tells of them all.
        alone = loudest_within(hz, snr, SURROUNDINGS_HZ)
        on_harmonic = self._distance(hz, self.harmonics) < SKIRT_HZ
        tones = np.array([[tone.frequency, tone.snr] for tone in self.tones]).reshape(-1, 2)
        near = np.abs(hz[:, None] - tones[:, 0]) < frames.excursion(q)[:, None] + SKIRT_HZ
        tone_snr = np.max(near * tones[:, 1], axis=1, initial=0)
        found = []
        for i, contest in enumerate(contests):
            kind, reason = contest.verdict(threshold)
            # A harmonic's own sidebands are expected, so it takes more to be a line among them.
            sideband = on_harmonic[i] and contest.in_bump(2 * threshold)
            if kind == "locked" and snr[i] < MODULATED * tone_snr[i]:
                kind, reason = "unsure", "may be the skirt of the louder steady line beside it"
            elif kind != "locked" and (
                tone_snr[i] > MODULATED * snr[i] or sideband or not alone[i]
            ):
                continue
            found.append(self._candidate(q[i], snr[i], kind, reason))
        return found + [tone for tone in self.tones if tone.snr >= threshold]

    def contests(self, q: np.ndarray) -> list[Contest]:
        """Each q in the supply's frame against the clock's. Nothing is judged twice."""
        new = [value for value in q.tolist() if value not in self._contests]
        for first in range(0, len(new), 256):
            some = new[first : first + 256]
            contests = self.frames.as_locked(self.rest, self.floor, np.array(some))
            self._contests.update(zip(some, contests, strict=True))
        return [self._contests[value] for value in q.tolist()]

    def _find_harmonics(self, ks: np.ndarray) -> None:
        """Add the harmonics among `ks` that show in what is left."""
        frames, nyquist = self.frames, self.stretch.span.rate / 2
        ks = np.setdiff1d(ks, [harmonic.q for harmonic in self.harmonics]).astype(float)
        ks = ks[frames.hz(ks) > LOWEST_HZ]
        found = []
        for k, contest in zip(ks, frames.as_locked(self.rest, self.floor, ks), strict=True):
            if k * frames.mains <= nyquist + 1 and contest.is_harmonic:
                reason = "a harmonic of the supply"
            # Round signals fall on folded harmonics too often to give these the benefit of doubt.
            elif contest.verdict(self.threshold)[0] == "locked" and contest.snr > self.threshold:
                reason = "a harmonic beyond Nyquist, folded back by the sampling"
            else:
                continue
            found.append(self._candidate(k, contest.snr, "harmonic", reason))
        if not self.tones and any(line.q * frames.mains > nyquist for line in found):
            # A folded harmonic may lie on one that was already taken: take them again, together.
            found, self.harmonics, self._taken = self.harmonics + found, [], []
            del self.rest
        self._add(found)

    def _add(self, lines: list[Candidate], steady: bool = False) -> None:
        if lines:
            ordered = sorted(lines, key=lambda line: line.frequency)
            places = np.array([line.frequency if steady else line.q for line in ordered])
            self._subtract(self.rest, places, steady)
            self._taken.append((places, steady))
            (self.tones if steady else self.harmonics).extend(lines)

    def _subtract(self, spectrum: np.ndarray, places: np.ndarray, steady: bool) -> None:
        band = self.band
        phases = band.tone(places) if steady else self.frames.locked(places)
        series = band.cut(spectrum, phases)
        if steady:
            band.paste(spectrum, phases, -band.weight * band.mean(series))
            return
        window, mirrored = band.window(OWN_N_B), at_nyquist(band, phases)
        amplitudes = window(series)
        breaks = np.flatnonzero(np.diff(self.frames.hz(places)) > SURROUNDINGS_HZ) + 1
        for rows in np.split(np.arange(len(places)), breaks):
            if len(rows) > 1 or mirrored[rows[0]]:
                windows = [window] * len(rows)
                amplitudes[rows] = fit_together(windows, band, phases[rows], series[rows])[0]
        band.paste(spectrum, phases, -band.weight * amplitudes)

    def _candidate(self, q: float, snr: float, kind: str, reason: str) -> Candidate:
        return Candidate(float(q), float(self.frames.hz(q)), float(snr), kind, reason)

    @staticmethod
    def _distance(hz: np.ndarray, lines: list[Candidate]) -> np.ndarray:
        """Hertz to the nearest of `lines`."""
        edges = np.array([-np.inf, *sorted(line.frequency for line in lines), np.inf])
        above = np.searchsorted(edges, hz)
        return np.minimum(hz - edges[above - 1], edges[above] - hz)
