"""Spectra and spectrograms for display. Arrays only, so a worker thread may run them."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import fft, signal

from ..cleaning.result import Result
from ..errors import LinehuntError, number
from ..hunting.catalogue import Catalogue
from ..recording import Recording
from .style import Range, choice, logged, reference_of, within

SHOWS = ("before", "after", "removed")
AXES = ("hz", "q")
METHODS = ("periodogram", "welch")
BATCH = 2**20  # samples transformed at once: small enough to stay near the processor's cache
BUDGET = 2**24  # samples transformed for one picture, about a fifth of a second
FEWEST_COLUMNS = 160  # drawn whatever the budget says; fewer look like blocks
LONGEST_FFT = 16.0  # seconds; over longer ones the supply's wander smears the lines anyway
WELCH_FFT = 32.0  # seconds; shows the shape of a line a few tenths of a hertz wide
WELCH_WINDOWS = 8  # at least this many fit the data, or the mean is as rough as a periodogram
PIECES = 8  # of a logarithmic axis, each pooled evenly
HANN_POWER = 3 / 8  # the mean square of a Hann window
TAPER = 0.1  # share of a periodogram's span; enough to keep a low-frequency wall from leaking


@dataclass(frozen=True, eq=False)
class Picture:
    """A spectrogram in decibels, rows by columns, that fills `times` and `band` (Hz or q)."""

    db: np.ndarray
    times: Range
    band: Range
    against: str
    fftlength: float
    log: bool = False


def picture(
    data: Result | Recording,
    show: str = "before",
    times: Range | None = None,
    band: Range | None = None,
    fftlength: float | None = None,
    whiten: bool = True,
    against: str = "hz",
    pixels: tuple[int, int] = (700, 350),
    log: bool = False,
) -> Picture:
    """The one-sided PSD in Hann windows, computed for this view alone at its own resolution.

    Bins that share a pixel are averaged. Windows at the record's ends slide inwards, and one
    that holds a NaN is blank. The arguments are those of `linehunt.plots.spectrogram`.
    """
    choice("show", show, SHOWS)
    choice("against", against, AXES)
    result = data if isinstance(data, Result) else None
    recording = data.recording if isinstance(data, Result) else data
    if result is None and (show != "before" or against != "hz"):
        raise LinehuntError("show= and against= need the result of lh.clean, not a recording")
    rate, length = recording.sample_rate, len(recording.samples)
    times = within("times", times, recording.duration)
    band = within("band", band, rate / 2)
    band = logged(band) if log else band
    finest = (band[0], min(band[1], 20 * band[0])) if log else band
    seconds = _fftlength(times, finest) if fftlength is None else fftlength
    size = min(max(round(number("fftlength", seconds, above=0) * rate), 8), length)

    # Padding smooths a view that has fewer bins than pixels.
    sparse = (band[1] - band[0]) * size / rate < pixels[1] / 2
    padded = fft.next_fast_len(size * (2 if sparse else 1), real=True)
    distinct = int(8 * (times[1] - times[0]) * rate / size) + 2
    columns = min(pixels[0], distinct, max(BUDGET // padded, FEWEST_COLUMNS))
    middles = times[0] + (np.arange(columns) + 0.5) * (times[1] - times[0]) / columns
    starts = np.clip(np.round(middles * rate - size / 2).astype(int), 0, length - size)

    mains, scales = 1.0, np.ones(columns)
    if result is not None and against == "q":
        reference = reference_of(result)
        mains = reference.mains
        scales = reference.frequency((starts + size / 2) / rate) / mains
        scales[np.isnan(scales)] = 1  # where no supply was followed
    step = rate / padded
    edges = (np.geomspace if log else np.linspace)(*band, pixels[1] + 1) / step
    first = max(int(edges[0] * scales.min()) - 1, 0)
    bins = np.arange(first, min(int(edges[-1] * scales.max()) + 3, padded // 2 + 1))
    floor = result.floor(bins * step) if result is not None and whiten else 1.0

    read = _reader(recording, result, show)
    rows: list[np.ndarray] = []
    for batch in np.array_split(np.arange(columns), min(columns * padded // BATCH + 1, columns)):
        with np.errstate(divide="ignore", invalid="ignore"):
            segments = np.stack([read(slice(start, start + size)) for start in starts[batch]])
            power = _psd(segments, rate, padded, slice(first, bins[-1] + 1)) / floor
        rows += [_pool(p, edges * s - first) for p, s in zip(power, scales[batch], strict=True)]
    db = 10 * np.log10(np.maximum(np.transpose(rows), np.finfo(float).tiny))
    return Picture(db, times, (band[0] / mains, band[1] / mains), against, size / rate, log)


def _fftlength(times: Range, band: Range) -> float:
    """A power of two that resolves the view about as finely in time as in frequency."""
    duration = times[1] - times[0]
    balanced = 2 * math.sqrt(duration / (band[1] - band[0]))
    longest = min(LONGEST_FFT, duration / 4)
    return 2.0 ** round(math.log2(min(max(balanced, min(1, duration / 32)), longest)))


def _reader(recording: Recording, result: Result | None, show: str) -> Callable:
    if result is None or show == "before":
        return recording.samples.__getitem__
    after = result.cleaned.samples
    return after.__getitem__ if show == "after" else lambda s: recording.samples[s] - after[s]


def _psd(segments: np.ndarray, rate: float, padded: int, bins: slice) -> np.ndarray:
    """The one-sided PSD of each row under a Hann window."""
    window = _hann(segments.shape[1]).astype(segments.dtype)
    with np.errstate(invalid="ignore"):
        tapered = (segments - segments.mean(axis=1, keepdims=True)) * window
        # Strain squared underflows in single precision.
        size = np.abs(fft.rfft(tapered, padded, workers=-1)[:, bins]).astype(float)
    return size**2 * (2 / rate / (HANN_POWER * len(window)))


@lru_cache(maxsize=1)
def _hann(size: int) -> np.ndarray:
    return signal.get_window("hann", size)


def _pool(power: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """One value between each two `edges`, which count bins: a mean, or an interpolation."""
    between = np.interp((edges[:-1] + edges[1:]) / 2, np.arange(len(power)), power)
    cuts = np.minimum(np.ceil(edges).astype(int), len(power) - 1)
    means = np.add.reduceat(power, cuts)[:-1] / np.maximum(np.diff(cuts), 1)
    return np.where(np.diff(edges) < 2, between, means)


@dataclass(frozen=True, eq=False)
class Spectra:
    """One-sided PSDs of the data before and after cleaning."""

    hz: np.ndarray
    before: np.ndarray
    after: np.ndarray


def pooled(found: Catalogue, band: Range, points: int, log: bool) -> np.ndarray:
    """`Catalogue.spectrum`, with about as many `points` in each part of a logarithmic axis."""
    if not log:
        return np.array(found.spectrum(band, points))
    edges = np.geomspace(*logged(band), PIECES + 1)
    pieces = np.hstack([found.spectrum(piece, points // PIECES) for piece in pairwise(edges)])
    return pieces[:, np.unique(pieces[0], return_index=True)[1]]  # neighbours share a bin


def both_spectra(
    result: Result, method: str = "periodogram", fftlength: float | None = None
) -> Spectra:
    """The spectra before and after."""
    hz, before = spectrum(result, "before", method, fftlength)
    return Spectra(hz, before, spectrum(result, "after", method, fftlength)[1])


def spectrum(
    result: Result, show: str, method: str, fftlength: float | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies and the PSD "before" or "after", gaps left out. Welch's method streams."""
    choice("method", method, METHODS)
    samples, rate = result.recording.samples, result.recording.sample_rate
    spans = _valid_spans(result)
    if method == "periodogram":
        size = fft.next_fast_len(len(samples), real=True)
        samples = samples if show == "before" else result.cleaned.samples
        return fft.rfftfreq(size, 1 / rate), _periodogram(samples, rate, spans, size)
    longest = max((end - start for start, end in spans), default=len(samples))
    seconds = min(WELCH_FFT, longest / rate / WELCH_WINDOWS) if fftlength is None else fftlength
    size = min(max(round(number("fftlength", seconds, above=0) * rate), 2), longest)
    if fftlength is None:
        size = min(fft.next_fast_len(size, real=True), longest)
    before = (samples[start : start + BATCH] for start in range(0, len(samples), BATCH))
    chunks = before if show == "before" else result.chunks()
    return fft.rfftfreq(size, 1 / rate), _welch(chunks, rate, spans, size)


def _valid_spans(result: Result) -> list[tuple[int, int]]:
    rate, spans, start = result.recording.sample_rate, [], 0
    for gap in sorted(result.gaps, key=lambda gap: gap.start):
        spans.append((start, round(gap.start * rate)))
        start = max(start, round(gap.end * rate))
    spans.append((start, len(result.recording.samples)))
    return [(start, end) for start, end in spans if end - start > 1]


def _periodogram(samples: np.ndarray, rate: float, spans: list, size: int) -> np.ndarray:
    tapered, weight = np.zeros(size), 0.0
    for start, end in spans:
        window = signal.windows.tukey(end - start, TAPER)
        tapered[start:end] = _level(samples[start:end]) * window
        weight += np.sum(window**2)
    return np.abs(fft.rfft(tapered)) ** 2 * (2 / rate / (weight or np.nan))


def _level(samples: np.ndarray) -> np.ndarray:
    """The samples about their mean, with zero for any that is not finite."""
    good = np.isfinite(samples)
    mean = samples.sum(where=good, dtype=float) / max(good.sum(), 1)
    return np.where(good, samples - mean, 0)


def _welch(chunks: Iterable[np.ndarray], rate: float, spans: list, size: int) -> np.ndarray:
    starts = [start for a, b in spans for start in range(a, b - size + 1, max(size // 2, 1))]
    total, count = np.zeros(size // 2 + 1), 0
    for segment in _segments(chunks, starts, size):
        if np.isfinite(segment).all():
            total += _psd(segment[None].astype(float), rate, size, slice(None))[0]
            count += 1
    return total / (count or np.nan)


def _segments(chunks: Iterable[np.ndarray], starts: list[int], size: int) -> Iterator[np.ndarray]:
    """The `size` samples from each of the sorted `starts`, out of consecutive chunks."""
    held, offset, waiting = np.empty(0), 0, starts[::-1]
    for chunk in chunks:
        held = np.concatenate([held, chunk])
        while waiting and waiting[-1] + size <= offset + len(held):
            start = waiting.pop() - offset
            yield held[start : start + size]
        offset += max(len(held) - size, 0)
        held = held[-size:]
