"""The members of a cluster that show no peak of their own: signals hidden under a line.

A tone explains with three numbers what a flickering amplitude explains with thirty. So one is
accepted if the line's profile without it is likelier by more than the tone costs to name.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ....core.amplitude import DISTINCT
from ....core.baseband import phasor, power
from ....core.phase import PhaseModel
from ...peaks import interpolate_peak
from ..demodulated import Member
from ..fitting import locked_at
from ..profile import FIRST_OF_BINS, LineProfile, hann
from ..trial import ModelFit, Trial
from .joint import amplitudes

DOUBT = 5.5  # log odds, beyond the number of places tried: noise passes under one line in 100
SUSPECT = 3.5  # the same within the band that the line sweeps, where a tone that is missed suffers
LEAKS = 100.0  # times the noise: changes of a line so large leak from the record's ends
ROUNDS = 6  # at most, of finding the signal and the line's profile in turns
SETTLED = 0.5  # log odds; a round that gains less is the last


class _Found(NamedTuple):
    """A signal `hz` from where it was sought, with its series in the line's frame."""

    hz: float
    series: np.ndarray
    log_odds: float


def find_hidden(trial: Trial, line: ModelFit) -> Member | None:
    """The likeliest signal under a line: a tone, a line of the supply, or a sideband."""
    if not line.profile.varies:
        return None
    if line.follows_supply:
        return _under_a_locked_line(trial, line)
    return _under_a_tone(trial, line)


def _under_a_locked_line(trial: Trial, line: ModelFit) -> Member | None:
    """Any tone counts here, however faint, since the line's removal must spare it."""
    clock = PhaseModel(line.phase_model.centre)
    tone = _search(line, clock, trial.extent, least_odds=0)
    if tone or line.profile.powers.max() > trial.line_odds:
        sideband = _louder_sideband(trial, line.profile)
        if sideband.log_odds > (tone.log_odds if tone else 0):
            return _as_a_line(trial, line, sideband)
    return _member(line, clock, tone) if tone else None


def _under_a_tone(trial: Trial, line: ModelFit) -> Member | None:
    """Only what is a line in its own right counts here."""
    clock, resolved = PhaseModel(line.phase_model.centre), _resolution(line.profile)
    to_beat = 0.0
    if twin := _search(line, clock, trial.extent + 3 * resolved, trial.line_odds, twin=True):
        sideband = _louder_sideband(trial, line.profile)
        to_beat = max(twin.log_odds, sideband.log_odds)
        if sideband.log_odds > twin.log_odds:
            if member := _as_a_line(trial, line, sideband):
                return member
        elif abs(twin.hz) > resolved:
            return _member(line, clock, twin)
    if not line.data.reference or not trial.both_frames:
        return None
    supply = locked_at(clock.centre, line.data.reference)
    locked = _search(line, supply, trial.extent, trial.line_odds + to_beat)
    return _member(line, supply, locked) if locked else None


def _resolution(profile: LineProfile) -> float:
    """Hertz within which a twin cannot be told from the line's own slow changes."""
    return 1.5 * profile.rings.edges[1]


def _as_a_line(trial: Trial, line: ModelFit, sideband: _Found) -> Member | None:
    """A sideband as a member, unless it is faint or so near that it is the line's slow swell."""
    slow = line.profile.rings.edges[FIRST_OF_BINS + 1]
    if sideband.log_odds > trial.line_odds and abs(sideband.hz) > slow:
        return _member(line, line.phase_model, sideband)
    return None


def _member(line: ModelFit, frame: PhaseModel, found: _Found) -> Member:
    phase_model = frame.shifted(found.hz)
    series = found.series * line.turn.conj()
    shape = series / np.float32(np.abs(series).max() + 1e-30)
    return Member(phase_model, shape[np.newaxis], series, found.log_odds)


def _search(
    line: ModelFit, frame: PhaseModel, reach: float, least_odds: float, twin: bool = False
) -> _Found | None:
    """The likeliest signal within `reach` hertz of a frame, if it is likely enough.

    A `twin` lies in the line's own frame. It is first sought by its peak, since its skirts would
    suit many places.
    """
    whole, band = line.profile, line.data.band
    template = line.data.signal(frame) * line.turn
    matched = _MatchedFilter(whole, template, reach)
    rest = whole
    for round_number in range(ROUNDS):
        levels = rest.levels
        if twin and round_number == 0:
            levels = np.maximum(levels, rest.nearby)
        hz = matched.best_offset(levels)
        shape = template * phasor(band.tone(hz))
        series = shape * amplitudes(rest, whole.series, shape[np.newaxis])
        before, rest = rest, LineProfile(band, whole.series - series)

        log_odds = rest.odds_over(whole, 2 * reach)
        doubt = SUSPECT if abs(hz) < reach / 2 else DOUBT
        needed = max(doubt + math.log(matched.places), least_odds)
        hopeless = log_odds < needed - DOUBT / 2
        if hopeless or before.cost - rest.cost < SETTLED:
            break
    if log_odds > needed and _is_no_leak(whole, series, needed, twin):
        return _Found(hz, series, log_odds)
    return None


class _MatchedFilter:
    """The filter for a template at offsets up to `reach` hertz, in noise that includes a line."""

    def __init__(self, profile: LineProfile, template: np.ndarray, reach: float) -> None:
        band = profile.band
        self.profile = profile
        self.template = template
        self.places = min(int(2 * reach / band.span.bin_hz) + 1, band.size // 2)  # on each side
        self.half_bins = np.arange(-self.places - 1, self.places + 2)
        spectrum = power(fft.fft(template)) / (band.size * power(template).sum())
        self.spread = fft.rfft(spectrum).conj()

    def best_offset(self, levels: np.ndarray) -> float:
        """The offset in hertz with the highest SNR, if the rings have these levels of noise."""
        profile, band, half_bins = self.profile, self.profile.band, self.half_bins
        gains = 1 / levels
        weighted = profile.scaled(profile.series, gains) * self.template.conj()
        match = power(fft.fft(weighted, 2 * band.size)[half_bins])

        # SNR² is the match over the template's own weighted power, the paper's d². At each offset
        # that is the gains correlated with the template's spectrum. Where the template is nearly
        # the line itself almost nothing passes, and a least value keeps the SNR finite.
        bin_gains = gains[profile.rings.ring].astype(np.float32)
        bin_gains[0] = gains[0]
        passed = fft.irfft(fft.rfft(bin_gains) * self.spread)
        passed = passed[half_bins // 2] + passed[(half_bins + 1) // 2]
        match /= np.maximum(passed, DISTINCT * gains[FIRST_OF_BINS])
        return _top(half_bins, match) * band.span.bin_hz / 2


def _top(places: np.ndarray, values: np.ndarray) -> float:
    """The place of the highest value that is not at an end, between the given places."""
    at = int(values[1:-1].argmax())
    shift, _ = interpolate_peak(*values[at : at + 3])
    return float(places[at + 1] + shift)


def _is_no_leak(profile: LineProfile, found: np.ndarray, needed: float, twin: bool) -> bool:
    """Whether a signal explains a loud line's series, and not just what leaks from its ends."""
    if twin or profile.nearby < LEAKS:  # a taper would merge twins
        return bool(power(found).sum() < 4 * power(profile.series).sum())  # or it cancels the line
    taper = hann(profile.band)
    band = profile.band.weighted(taper)
    whole = LineProfile(band, taper * profile.series)
    rest = LineProfile(band, taper * (profile.series - found))
    return whole.cost - rest.cost > 2 * needed  # the taper halves the independent bins


def _louder_sideband(trial: Trial, profile: LineProfile) -> _Found:
    """The louder of the likeliest pair of sidebands, with the log odds of the pair."""
    band = profile.band
    nearest = _resolution(profile)
    reach = trial.extent + 3 * nearest
    half_bins = np.arange(
        int(2 * nearest / band.span.bin_hz), int(2 * reach / band.span.bin_hz) + 3
    )
    half_bins = half_bins[half_bins < band.size]
    changes = profile.series - band.weight * band.mean(profile.series)
    powers = band.periodogram(changes, 2)
    hz = _top(half_bins, powers[half_bins] + powers[-half_bins]) * band.span.bin_hz / 2

    upper = band.weight * phasor(band.tone(hz))
    shapes = np.array([upper, upper.conj(), band.weight])
    sizes = np.linalg.solve(shapes.conj() @ shapes.T, shapes.conj() @ profile.series)
    above, below = sizes[0] * shapes[0], sizes[1] * shapes[1]
    rest = LineProfile(band, profile.series - above - below)
    log_odds = rest.odds_over(profile, 2 * reach) - DOUBT
    if log_odds > 0 and not _is_no_leak(profile, above + below, DOUBT, twin=False):
        log_odds = 0.0
    if abs(sizes[1]) > abs(sizes[0]):
        return _Found(-hz, below, log_odds)
    return _Found(hz, above, log_odds)
