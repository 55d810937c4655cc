"""The signal that Tune, and Before and after, inject. It never reaches the user's result.

A `Signal` says what to inject, in values that can be compared, so that a panel can tell when its
injection is out of date. Making the samples and cleaning them again is left to a background job.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.signal import resample_poly

from ...cleaning.result import Result
from ...errors import LinehuntError
from ...files.output import as_path
from ...hunting.line import Line
from ...hunting.naming import same_line
from ...plots import style
from ...plots.transforms import Spectra, both_spectra
from ...progress import Progress
from ...recording import Recording
from ...settings import Settings
from ...tuning.injection import InjectedSignal
from ...tuning.signals import burst, chirp, tone
from ...wording import Parameter
from .source import Origin, Source, is_path, open_source
from .view import View

HZ_STEP = 0.005  # of a tone's frequency; under the resolution of the paper's stretch
SEARCH_MARGIN = 0.1  # hertz beyond a line's sweep in which the worst place for a tone is sought
SEARCH_POINTS = 400
PULL = 1e-3  # of the share kept, for each hertz from the line: of equal places, the nearest wins
LARGEST_DENOMINATOR = 10_000  # of the ratio of two rates, which sets the length of the filter

_worst_places: WeakKeyDictionary[Any, dict[Settings, float]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Waveform:
    """The user's own waveform, as it was `given`, and the `channel` and `rate` chosen for it.

    Two are equal while their `version` is: a file's path, size and time of change, or the
    identity of samples in memory.
    """

    given: Any = field(compare=False)
    version: Any
    channel: str | int | None
    rate: float | None

    @staticmethod
    def of(view: View) -> "Waveform":
        """The view's waveform, as its file is now."""
        version: Any = id(view.waveform)
        if is_path(view.waveform):
            version = as_path(view.waveform).absolute()
            with suppress(OSError):  # reading it will say what is wrong
                status = version.stat()
                version = version, status.st_size, status.st_mtime_ns
        return Waveform(view.waveform, version, view.waveform_channel, view.waveform_rate)

    def opened(self, data: Recording) -> Source:
        """Read it. Samples that state no rate, and are given none, have that of the `data`."""
        try:
            return open_source(Origin(self.given, channel=self.channel, sample_rate=self.rate))
        except LinehuntError:
            if self.rate is not None:
                raise
        return open_source(Origin(self.given, channel=self.channel, sample_rate=data.sample_rate))

    def samples(self, data: Recording, at: float) -> np.ndarray:
        """Its samples at the data's rate. Unless it is as long as they are, its peak comes `at`."""
        wave = self.opened(data).recording
        ratio = Fraction(data.sample_rate / wave.sample_rate).limit_denominator(LARGEST_DENOMINATOR)
        samples = resample_poly(wave.samples[:], ratio.numerator, ratio.denominator)
        size = len(data.samples)
        if len(samples) == size:
            return samples
        if at > data.duration:
            raise LinehuntError(
                Parameter("signal_at", f"{at:g}"),
                f" lies outside the recording's {data.duration:g} s",
            )
        first = size + int(np.abs(samples).argmax()) - round(at * data.sample_rate)
        return np.pad(samples, size)[first : first + size]


@dataclass(frozen=True)
class Signal:
    """A signal of some `kind` for some `data`. Only the fields that its kind needs are set.

    A tone has an `amplitude` in the data's unit. The others have an `snr`, and peak `at` some
    seconds from the first sample.
    """

    data: Recording
    kind: str
    hz: float = 0.0
    amplitude: float = 0.0
    at: float = 0.0
    snr: float | None = None
    chirp_mass: float = 0.0
    cycles: float = 0.0
    waveform: Waveform | None = None

    def injection(self, result: Result) -> InjectedSignal:
        """The signal, ready to be injected into the data of `result`."""
        if self.waveform:
            samples = self.waveform.samples(self.data, self.at)
        elif self.kind == "tone":
            samples = tone(self.data, self.hz, self.amplitude)
        elif self.kind == "chirp":
            samples = chirp(self.data, self.at, self.chirp_mass)
        else:
            samples = burst(self.data, self.at, self.hz, self.cycles)
        return InjectedSignal(result._cleaning, samples, self.snr)


class Measured(NamedTuple):
    """What a true injection gave: the share `kept`, the `snr`, and the `spectra` of that copy.

    `n_b` is what the selected line got with the signal there; None if it then stayed in.
    """

    kept: float
    snr: float
    ideal_snr: float
    n_b: int | None
    spectra: Spectra


def inject(
    injection: InjectedSignal, result: Result, line: Line, method: str, progress: Progress
) -> Measured:
    """Clean the data with a signal added, under the settings of `result`, and measure it."""
    outcome = injection.outcome(result.settings, progress)
    louder = Result._of(outcome.cleaning)
    twin = same_line(louder.lines, line)
    n_b = twin.n_b if twin else None
    spectra = both_spectra(louder, method)
    return Measured(outcome.kept, outcome.snr, injection.filter.ideal_snr, n_b, spectra)


def chosen_signal(view: View, result: Result, line: Line) -> Signal | None:
    """The signal that the `view` asks for under a line, unless there is none."""
    if view.signal == "tone":
        return chosen_tone(view, result, line)
    data = result.recording
    at = data.duration / 2 if view.signal_at is None else view.signal_at
    if view.signal == "chirp":
        return Signal(data, "chirp", at=at, snr=view.signal_snr, chirp_mass=view.chirp_mass)
    if view.signal == "burst":
        hz = tone_hz(view, result, line)
        return Signal(data, "burst", hz, at=at, snr=view.signal_snr, cycles=view.burst_cycles)
    if view.waveform is None:
        return None
    return Signal(data, "waveform", at=at, snr=view.signal_snr, waveform=Waveform.of(view))


def chosen_tone(view: View, result: Result, line: Line) -> Signal | None:
    """The view's tone under a line, unless its amplitude is zero."""
    if view.tone_amplitude == 0:
        return None
    amplitude = view.tone_amplitude * line.amplitude
    return Signal(result.recording, "tone", tone_hz(view, result, line), amplitude)


def settings_without_own_n_b(result: Result, line: Line) -> Settings:
    """The settings, less any n_b that was set by hand for this line."""
    return result.settings.updated(line_n_b=result._by_hand(line, None))


def tone_hz(view: View, result: Result, line: Line) -> float:
    """The view's frequency; by default where a tone fares worst under the line."""
    if view.tone_hz:
        return view.tone_hz
    # It is found for the rule's n_b, so that it holds still while the line's own is moved.
    settings = settings_without_own_n_b(result, line)
    known = _worst_places.setdefault(line.phase_model, {})
    if settings not in known:
        known[settings] = _worst_place(result.refit(False, line_n_b=settings.line_n_b), line)
    return known[settings]


def _worst_place(result: Result, line: Line) -> float:
    hz = np.linspace(*style.around(result, line, SEARCH_MARGIN), SEARCH_POINTS)
    hz = np.round(hz / HZ_STEP) * HZ_STEP
    kept = result.retention(hz) + PULL * np.abs(hz - line.frequency)
    return round(float(hz[kept.argmin()]), 3)
