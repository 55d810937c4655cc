"""True injections: the recording is hunted and cleaned again with a signal added."""

from collections.abc import Iterable, Mapping
from copy import copy
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..errors import LinehuntError, number
from ..hunting.line import Line
from ..hunting.listing import named, order
from ..progress import Progress
from .detection import Filter
from .signals import placed

if TYPE_CHECKING:
    from ..cleaning.result import Result


def recovered(result: "Result", signal: Any) -> float:
    """The share of an injected signal's amplitude that survives a cleaning.

    The recording is cleaned afresh with `signal` added, under the same settings, and the change
    in the output is projected on the signal. So a loud signal may change the verdicts, as it
    would in earnest.
    """
    signal = placed(signal, result.recording)
    return _share(_with(result, signal, False).cleaned.samples - result.cleaned.samples, signal)


class Outcome(NamedTuple):
    """The share of a signal that one cleaning `kept`, and its `snr` in each band asked for.

    `stayed` has the frequency of each line that goes without the signal, and stays in with it.
    """

    kept: float
    snr: np.ndarray
    stayed: list[float]


class Injection:
    """One signal in one recording, scaled to an `snr` if that is given.

    The hunt does not depend on n_b, so it is done once, and each window costs only a refit.
    """

    def __init__(self, result: "Result", signal: Any, snr: float | None = None) -> None:
        self.signal = placed(signal, result.recording)
        self.filter = Filter(result.catalogue.detections, self.signal)
        if snr is not None:
            if not self.filter.ideal > 0:
                raise LinehuntError("the signal lies wholly in gaps, so it has no SNR to scale")
            scale = number("snr", snr, above=0) / self.filter.ideal
            self.signal *= scale
            self.filter.template *= scale
        self.louder: Result | None = None  # the last cleaning with the signal

    def outcome(
        self, plain: "Result", progress: bool | Progress = False, edges: Iterable[float] = ()
    ) -> Outcome:
        """What becomes of the signal under the settings of `plain`, a result without it."""
        plain = copy(plain)  # or every result of a campaign would keep its cleaned samples
        self.louder = _with(plain, self.signal, progress, self.louder)
        alike, stayed = _alike(plain, self.louder)
        after, before = self.louder.cleaned.samples, alike.cleaned.samples
        seen, background = self.filter.whitened(after - before), self.filter.background(before)
        kept = _share(after - plain.cleaned.samples, self.signal)
        return Outcome(
            kept, self.filter.snr(seen, background, edges), [x.frequency for x in stayed]
        )


def injections(result: "Result", signals: Any, snr: float | None) -> dict[str, Injection]:
    """Signals by name, given so, as a list, or as just one."""
    if not isinstance(signals, Mapping):
        several = isinstance(signals, list | tuple) and not any(map(np.isscalar, signals[:1]))
        signals = {f"signal {i}": x for i, x in enumerate(signals if several else [signals], 1)}
    if not signals:
        raise LinehuntError('there is no signal to inject; pass some, as in {"name": signal}')
    made = {}
    for name, signal in signals.items():
        try:
            made[name] = signal if isinstance(signal, Injection) else Injection(result, signal, snr)
        except LinehuntError as error:
            raise LinehuntError(f"{name}: {error}") from None
    return made


def snr_lost(
    result: "Result", lines: list[Line], n_b: list[int], signals: Any, snr: float | None
) -> np.ndarray:
    """For each line and n_b, the most that any signal loses there against the line's best n_b.

    It is a share of the signal's whole SNR. Each frequency counts for the line nearest to it.
    """
    hz = np.array([line.frequency for line in lines])
    edges, rank = np.convolve(np.sort(hz), [0.5, 0.5])[1:-1], hz.argsort().argsort()
    injected, lost = injections(result, signals, snr), np.zeros((len(lines), len(n_b)))
    plain = [result.refit(False, n_b=each) for each in n_b]
    while injected:  # each holds a whole hunt, so let it go
        injection = injected.popitem()[1]
        squares = np.transpose([injection.outcome(x, edges=edges).snr[rank] ** 2 for x in plain])
        best = squares.max(axis=1, keepdims=True)
        lost = np.maximum(lost, 1 - np.sqrt(1 - (best - squares) / (best.sum() or 1)))
    return lost


def windowed(result: "Result", rule: Any, line: Line | None = None) -> "Result":
    """A result with another rule for n_b; or with another n_b for one line alone."""
    if line is None:
        return result.refit(False, n_b=rule)
    return result.refit(False, line_n_b=result.by_hand(line, rule))


def _with(
    result: "Result", signal: np.ndarray, progress: bool | Progress, earlier: "Result | None" = None
) -> "Result":
    data = result.recording
    louder = earlier.recording if earlier else data.with_samples(data.samples[:] + signal)
    return result.of(louder, result.settings, result.witness, progress, earlier)


def _alike(plain: "Result", louder: "Result") -> tuple["Result", list[Line]]:
    """`plain` with the choices that the signal swayed, and the lines that it made stay in.

    Otherwise what two cleanings leave differently of a line would pass for part of the signal.
    """
    theirs, moved, stayed = [x for x in louder.lines if x.removed], {}, []
    for line in (x for x in plain.lines if x.removed):
        if not (twin := named(theirs, order(line), plain.reference)):
            stayed.append(line)
        elif twin.n_b != line.n_b:
            moved[order(line)] = twin.n_b
    if moved or stayed:
        line_n_b, exclude = dict(plain.settings.line_n_b) | moved, plain.settings.exclude
        plain = plain.refit(False, line_n_b=line_n_b, exclude=[*exclude, *map(order, stayed)])
    return plain, stayed


def _share(change: np.ndarray, signal: np.ndarray) -> float:
    known = np.isfinite(change)
    change, signal = change[known], signal[known]
    if not signal.any():
        raise LinehuntError("the signal lies wholly in gaps, where there are no data to add it to")
    return float(change @ signal / (signal @ signal))
