"""The spectra and spectrograms that the plots draw.

Nothing here touches Matplotlib's figures, so the panels may run it in a worker thread.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import fft, signal

from ..cleaning.result import Result
from ..core.runs import Run
from ..errors import LinehuntError, number
from ..hunting.catalogue import Catalogue
from ..recording import Recording
from ..surveys import Survey
from ..tuning.arguments import checked_result
from ..wording import Parameter
from .style import Range, choice, logged, reference_of, spaced, within

SHOWS = ("before", "after", "removed")
AXES = ("hz", "q")
METHODS = ("periodogram", "welch")
BATCH = 2**20  # samples transformed at once: small enough to stay near the processor's cache
BUDGET = 2**24  # samples transformed for one picture, about a fifth of a second
FEWEST_COLUMNS = 160  # drawn whatever the budget says; fewer look like blocks
FEWEST_SAMPLES = 8  # in a window
COLUMNS_A_WINDOW = 8  # of a picture; closer ones would not differ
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
    data: Catalogue | Recording,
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
    recording = data.recording if isinstance(data, Catalogue) else data
    read = _reader(data, show)
    rate, length = recording.sample_rate, len(recording.samples)
    times = within("times", times, recording.duration)
    band = within("band", band, rate / 2)
    if log:
        band = logged(band)
    if fftlength is None:
        fftlength = _fftlength(times, band, log)
    size = round(number("fftlength", fftlength, above=0, unit="s") * rate)
    size = min(max(size, FEWEST_SAMPLES), length)

    # Padding smooths a view that has fewer bins than pixels.
    width, height = pixels
    is_sparse = (band[1] - band[0]) * size / rate < height / 2
    padded = fft.next_fast_len(2 * size if is_sparse else size, real=True)
    distinct = int(COLUMNS_A_WINDOW * (times[1] - times[0]) * rate / size) + 2
    columns = min(width, distinct, max(BUDGET // padded, FEWEST_COLUMNS))
    middles = times[0] + (np.arange(columns) + 0.5) * (times[1] - times[0]) / columns
    starts = np.clip(np.round(middles * rate - size / 2).astype(int), 0, length - size)

    # Against q, each column is stretched by the supply's frequency at its time.
    mains = 1.0
    stretch = np.ones(columns)
    if against == "q":
        reference = reference_of(data)
        mains = reference.mains
        stretch = reference.frequency((starts + size / 2) / rate) / mains
        stretch[np.isnan(stretch)] = 1  # where no supply was followed
    bin_hz = rate / padded
    row_edges = spaced(band, height + 1, log) / bin_hz
    first = max(int(row_edges[0] * stretch.min()) - 1, 0)
    last = min(int(row_edges[-1] * stretch.max()) + 3, padded // 2 + 1)
    floor: np.ndarray | float = 1.0
    if whiten and isinstance(data, Catalogue):
        floor = data.floor(np.arange(first, last) * bin_hz)

    powers = np.empty((height, columns))
    for batch in np.array_split(np.arange(columns), min(columns * padded // BATCH + 1, columns)):
        with np.errstate(divide="ignore", invalid="ignore"):
            segments = np.stack([read(slice(start, start + size)) for start in starts[batch]])
            psds = _psd(segments, rate, padded, slice(first, last)) / floor
        for column, psd in zip(batch, psds, strict=True):
            powers[:, column] = _pool(psd, row_edges * stretch[column] - first)
    db = 10 * np.log10(np.maximum(powers, np.finfo(float).tiny))
    return Picture(db, times, (band[0] / mains, band[1] / mains), against, size / rate, log)


def _fftlength(times: Range, band: Range, log: bool) -> float:
    """A power of two that resolves the view about as finely in time as in frequency."""
    low, high = band
    if log:  # its lowest part is the most magnified
        high = min(high, 20 * low)
    duration = times[1] - times[0]
    balanced = 2 * math.sqrt(duration / (high - low))
    shortest = min(1, duration / 32)
    longest = min(LONGEST_FFT, duration / 4)
    return 2.0 ** round(math.log2(min(max(balanced, shortest), longest)))


def _reader(data: Catalogue | Recording, show: str) -> Callable[[slice], np.ndarray]:
    """A function that gives a part of the samples "before", "after" or "removed"."""
    before = data.recording.samples if isinstance(data, Catalogue) else data.samples
    if show == "before":
        return lambda part: before[part]
    if not isinstance(data, Result):
        raise LinehuntError(Parameter("show", f'"{show}"'), " needs the result of lh.clean")
    after = data.cleaned.samples
    if show == "after":
        return lambda part: after[part]
    return lambda part: before[part] - after[part]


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


def pooled(found: Catalogue | Survey, band: Range, points: int, log: bool) -> np.ndarray:
    """`found.spectrum`, with about as many `points` in each part of a logarithmic axis."""
    if not log:
        return np.array(found.spectrum(band, points))
    edges = np.geomspace(*logged(band), PIECES + 1)
    pieces = np.hstack([found.spectrum(piece, points // PIECES) for piece in pairwise(edges)])
    _, once = np.unique(pieces[0], return_index=True)  # neighbouring pieces share a bin
    return pieces[:, once]


def both_spectra(
    result: Result, method: str = "periodogram", fftlength: float | None = None
) -> Spectra:
    """The spectra before and after."""
    hz, before = spectrum(result, "before", method, fftlength)
    _, after = spectrum(result, "after", method, fftlength)
    return Spectra(hz, before, after)


def spectrum(
    found: Catalogue, show: str, method: str, fftlength: float | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies and the PSD "before" or "after", gaps left out. Welch's method streams."""
    choice("method", method, METHODS)
    samples, rate = found.recording.samples, found.recording.sample_rate
    spans = _valid_spans(found)
    if method == "periodogram":
        size = fft.next_fast_len(len(samples), real=True)
        if show == "after":
            samples = checked_result(found).cleaned.samples
        return fft.rfftfreq(size, 1 / rate), _periodogram(samples, rate, spans, size)

    longest = max((end - start for start, end in spans), default=len(samples))
    if fftlength is None:
        size = round(min(WELCH_FFT * rate, longest / WELCH_WINDOWS))
        size = fft.next_fast_len(max(size, 2), real=True)
    else:
        size = max(round(number("fftlength", fftlength, above=0, unit="s") * rate), 2)
    size = min(size, longest)
    chunks: Iterable[np.ndarray]
    if show == "after":
        chunks = checked_result(found).chunks()
    else:
        chunks = (samples[start : start + BATCH] for start in range(0, len(samples), BATCH))
    return fft.rfftfreq(size, 1 / rate), _welch(chunks, rate, spans, size)


def _valid_spans(found: Catalogue) -> list[Run]:
    """The runs of samples between the gaps."""
    rate = found.recording.sample_rate
    spans = []
    start = 0
    for gap in sorted(found.gaps, key=lambda gap: gap.start):
        spans.append((start, round(gap.start * rate)))
        start = max(start, round(gap.end * rate))
    spans.append((start, len(found.recording.samples)))
    return [(start, end) for start, end in spans if end - start > 1]


def _periodogram(samples: np.ndarray, rate: float, spans: list[Run], size: int) -> np.ndarray:
    """The one-sided PSD of all the `spans` in one transform, each under its own taper."""
    tapered = np.zeros(size)
    weight = 0.0
    for start, end in spans:
        window = signal.windows.tukey(end - start, TAPER)
        tapered[start:end] = _about_mean(samples[start:end]) * window
        weight += np.sum(window**2)
    return np.abs(fft.rfft(tapered)) ** 2 * (2 / rate / (weight or np.nan))


def _about_mean(samples: np.ndarray) -> np.ndarray:
    """The samples about their mean, with zero for any that is not finite."""
    good = np.isfinite(samples)
    mean = samples.sum(where=good, dtype=float) / max(good.sum(), 1)
    return np.where(good, samples - mean, 0)


def _welch(chunks: Iterable[np.ndarray], rate: float, spans: list[Run], size: int) -> np.ndarray:
    """The mean PSD of windows of `size` samples that overlap by half, within the `spans`."""
    starts: list[int] = []
    for first, last in spans:
        starts += range(first, last - size + 1, max(size // 2, 1))
    total = np.zeros(size // 2 + 1)
    count = 0
    for segment in _segments(chunks, starts, size):
        if np.isfinite(segment).all():
            total += _psd(segment[None].astype(float), rate, size, slice(None))[0]
            count += 1
    return total / (count or np.nan)


def _segments(chunks: Iterable[np.ndarray], starts: list[int], size: int) -> Iterator[np.ndarray]:
    """The `size` samples from each of the sorted `starts`, out of consecutive chunks."""
    held = np.empty(0)
    offset = 0  # of the first sample that is held
    waiting = starts[::-1]
    for chunk in chunks:
        held = np.concatenate([held, chunk])
        while waiting and waiting[-1] + size <= offset + len(held):
            start = waiting.pop() - offset
            yield held[start : start + size]
        offset += max(len(held) - size, 0)
        held = held[-size:]
