"""True injections: the recording is hunted and cleaned again with a signal added.

Every figure comes from the one cleaning that saw the signal. The difference of two cleanings would
not do: they may make different choices, and it would then hold some of the line. `campaigns`,
`recommending`, the plots and the panels all inject through this.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..cleaning.pipeline import Cleaning, run_cleaning
from ..errors import LinehuntError, about, number
from ..inputs.placing import placed
from ..progress import Progress
from ..settings import Settings
from ..wording import Parameter
from .detection import SignalFilter
from .passing import passed_through


class Outcome(NamedTuple):
    """What became of a signal in the `cleaning` that saw it.

    It `kept` this share of its amplitude. `band_snr` is its SNR in each band that was asked for.
    """

    cleaning: Cleaning
    kept: float
    band_snr: np.ndarray

    @property
    def snr(self) -> float:
        """Its SNR in all bands together."""
        return float(np.linalg.norm(self.band_snr))


class InjectedSignal:
    """One signal in the recording of a `plain` cleaning, scaled to an `snr` if that is given.

    The hunt does not depend on n_b, so it is done once, and each further n_b costs only a refit.
    """

    def __init__(self, plain: Cleaning, signal: Any, snr: float | None = None) -> None:
        if signal is None or np.isscalar(signal):
            raise LinehuntError(
                f"a signal is a series of samples, not {signal!r:.60}; "
                "make one with lh.tone, lh.chirp or lh.burst"
            )
        self._plain = plain
        self._latest: Cleaning | None = None
        self.samples = placed(signal, plain.recording)
        if snr is not None:
            snr = number("snr", snr, above=0)
            unscaled = SignalFilter(plain.listing.detections, self.samples).ideal_snr
            if not unscaled > 0:
                raise LinehuntError("the signal lies wholly in gaps, so it has no SNR to scale")
            self.samples *= snr / unscaled
        data = np.asarray(plain.recording.samples[:])
        self._has_data = np.isfinite(data)
        if not self.samples[self._has_data].any():
            raise LinehuntError("the signal lies wholly in gaps, with no data to add it to")
        _check_precision(self.samples, plain)

    @cached_property
    def filter(self) -> SignalFilter:
        """The matched filter for this signal."""
        return SignalFilter(self._plain.listing.detections, self.samples)

    def cleaning(self, settings: Settings, progress: bool | Progress | None = False) -> Cleaning:
        """The cleaning of the recording with the signal in it."""
        if self._latest:
            recording = self._latest.recording
        else:
            data = self._plain.recording
            recording = data.with_samples(data.samples[:] + self.samples)
        self._latest = run_cleaning(recording, settings, self._plain.aids, progress, self._latest)
        return self._latest

    def kept(self, settings: Settings, progress: bool | Progress | None = False) -> float:
        """The share of the signal's amplitude that a cleaning lets through."""
        removal = self.cleaning(settings, progress).removal
        return self._share_in(passed_through(removal, self.samples))

    def outcome(
        self,
        settings: Settings,
        progress: bool | Progress | None = False,
        edges: Sequence[float] = (),
    ) -> Outcome:
        """Clean, and measure the signal in the bands between the frequencies `edges`."""
        cleaning = self.cleaning(settings, progress)
        passed = passed_through(cleaning.removal, self.samples)
        # All else in the output is noise to the signal, and so is what is left of the lines.
        rest = cleaning.cleaned().samples - passed
        return Outcome(cleaning, self._share_in(passed), self.filter.snr(passed, rest, edges))

    def _share_in(self, passed: np.ndarray) -> float:
        """The projection of some samples on the signal, from 0 to 1.

        A sliding mean overshoots beside a line, and there lifts signal and noise alike by up to a
        fifth. Such a signal has been kept whole, and no more.
        """
        signal = self.samples[self._has_data]
        return float(np.clip(passed[self._has_data] @ signal / (signal @ signal), 0, 1))


def inject_each(plain: Cleaning, signals: Any, snr: float | None) -> dict[str, InjectedSignal]:
    """Signals by name. They may be given so, or as a list, or as just one."""
    if not isinstance(signals, Mapping):
        is_list = isinstance(signals, list | tuple)
        is_list_of_samples = is_list and len(signals) > 0 and np.isscalar(signals[0])
        if not is_list or is_list_of_samples:
            signals = [signals]
        signals = {f"signal {i}": signal for i, signal in enumerate(signals, 1)}
    if not signals:
        raise LinehuntError('there is no signal to inject; pass some, as in {"name": signal}')
    injected = {}
    for name, signal in signals.items():
        if isinstance(signal, InjectedSignal):
            injected[name] = signal
            continue
        with about(name):
            injected[name] = InjectedSignal(plain, signal, snr)
    return injected


def _check_precision(signal: np.ndarray, plain: Cleaning) -> None:
    """Refuse a signal that would be rounded away when added to the data, or round them away."""
    quality = plain.listing.record.quality
    data_size = abs(quality.offset) + quality.unit
    peak = np.abs(signal).max()
    is_single = plain.recording.samples.dtype == np.float32
    precision = np.finfo(np.float32 if is_single else float).eps
    if peak < precision * data_size:
        fault = "is below the precision of the data"
    elif peak * np.finfo(float).eps > data_size:
        fault = "leaves nothing of the data"
    else:
        return
    raise LinehuntError(
        f"a signal of amplitude {peak:.3g} {fault}, whose usual size is {data_size:.3g}; "
        "give it in the data's unit, or let a campaign scale it with ",
        Parameter("snr"),
    )
