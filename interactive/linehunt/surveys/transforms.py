"""One transform's share in a survey: its whitened power in hertz and, if a supply shows, in q.

The gating, the floor, the supply and both filters are the hunt's. Two things differ. A hunt takes
each loud line out with its sidelobes, and a survey cannot afford to, so it tapers the ends of the
data more gently. And it does not pad them, so that the bins of all transforms line up.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..core.baseband import RATE, TAPER, Dip, Span, fast_length
from ..core.filtering import LOWEST_HZ, FilterOutput, locked_powers, steady_powers
from ..core.floor import SPAN_CELLS, Floor
from ..core.record import Record, spectrum_of
from ..core.reference import Reference
from ..core.spectrum import Spectrum, zeros
from ..files.sft import Sft
from ..hunting.floor import noise_floor
from ..hunting.supply.finding import complete_reference, find_supply
from ..hunting.supply.scoring import NOMINAL, SEED_HARMONICS
from ..hunting.usable.preparing import prepare_record
from ..recording import Recording
from ..settings import Settings
from .layout import CLOCK, Layout
from .sums import TRANSFORM, Sum

# Each end fades over this share of a transform. That costs 4 % of a tone's power, and its sidelobes
# die out within SIDELOBE_BINS. With no taper, those of a calibration line would cover hertz.
END_TAPER = 1 / 20
SIDELOBE_BINS = 64
ACCURACY = 1e-4  # of the filter in q, which runs with the loudest lines still in the data
LEAST_SUPPLY = 0.5  # of a transform's usable time must show the supply, for it to count in q
FAINTEST_WINDOW = 0.1  # where an SFT's window is lower, its samples cannot be restored

Weigh = Callable[[np.ndarray, float, float, bool], None]


class Transformed(NamedTuple):
    """The sums of one transform by frame, and its row in the table of transforms."""

    sums: dict[float, Sum]
    row: np.ndarray


class _UnpaddedSpan(Span):
    """A span whose bins are exactly 1/duration apart, with the weights of several `windows`."""

    def __init__(self, size: int, rate: float, ramp: float, windows: Iterable[Weigh]) -> None:
        super().__init__(size, rate, (), ramp)
        self.windows = tuple(windows)
        self.lead = 0
        self.length = size
        self.bin_hz = rate / size
        self.cells = fast_length(min(RATE * self.duration, size / 2))

    def weigh(self, values: np.ndarray, first: float, step: float, gaps_only: bool = False) -> None:
        for window in self.windows:
            window(values, first, step, gaps_only)


class _Whitened(NamedTuple):
    """A whitened spectrum that holds data within `band`.

    `floor` gives the noise's power in a bin before whitening, in the data's unit squared.
    """

    span: Span
    white: Spectrum
    floor: Callable[[np.ndarray], np.ndarray]
    band: tuple[float, float]


def transform_samples(recording: Recording, layout: Layout) -> Transformed | None:
    """The share of a recording that is one transform long. None if nothing of it is usable."""
    record = prepare_record(recording, None, Settings().stretch)
    if not record.stretches:
        return None
    rate, quality = recording.sample_rate, record.quality
    taper = _end_taper(layout.size, rate, quality.segments)
    span = _UnpaddedSpan(layout.size, rate, record.span.ramp, [record.span.weigh, taper.weigh])
    spectrum = spectrum_of(recording.samples, span, quality.offset, quality.unit, quality.ramps)
    floor = noise_floor(spectrum, span)
    floor.whiten(spectrum, span, spectrum)
    whitened = _Whitened(span, spectrum, lambda hz: floor(hz) * quality.unit**2, (0, rate / 2))
    transformed = _filtered(whitened, _supply(record, layout), recording.start, layout)
    _release(record.span, span)
    return transformed


def transform_sft(sft: Sft, layout: Layout) -> Transformed | None:
    """The share of one SFT. None if it is empty."""
    unit = float(np.median(np.abs(sft.amplitudes)))
    if not unit > 0 or not np.isfinite(sft.amplitudes).all():
        return None
    rate, bins = layout.channel.sample_rate, (sft.amplitudes / unit).astype(np.complex64)
    reference = _supply_in_sft(sft, layout)

    def window(values: np.ndarray, first: float, step: float, gaps_only: bool) -> None:
        values *= sft.window_at(first + step * np.arange(len(values)))

    windows: list[Weigh] = [window]
    if sft.window_at(END_TAPER * layout.fftlength / 2) > 0.5:  # its own taper is the shorter
        taper = _end_taper(layout.size, rate, [(0, layout.size)])
        # The zeros keep a loud end of the band from leaking round into the other end.
        series = fft.ifft(bins, fast_length(1.25 * len(bins)))
        taper.weigh(series, 0, layout.fftlength / len(series))
        bins = fft.fft(series)[: len(bins)]
        windows.append(taper.weigh)
    span = _UnpaddedSpan(layout.size, rate, TAPER, windows)
    floor = _whiten_from_the_edge(bins, span)
    white = zeros(layout.size // 2 + 1)
    kept = bins[: len(white) - sft.first]
    white[sft.first : sft.first + len(kept)] = kept
    whitened = _Whitened(span, white, lambda hz: floor(hz - sft.band[0]) * unit**2, sft.band)
    transformed = _filtered(whitened, reference, sft.start, layout)
    _release(span)
    return transformed


def _release(*spans: Span) -> None:
    """Free some spans' basebands now.

    They and their span refer to one another, so they would wait for Python's garbage collector,
    and those of dozens of transforms would pile up.
    """
    for span in spans:
        span._bands.clear()


def _whiten_from_the_edge(bins: np.ndarray, span: Span) -> Floor:
    """Whiten an SFT's bins in place, and return their floor.

    An SFT often begins on the seismic wall. The usual floor is flat at its end, and what it left
    of the wall would pass for a line. So the running median shrinks towards the first cell, and
    the slope goes on beyond that cell's middle.
    """
    floor = noise_floor(bins, span)
    level = floor.level.copy()
    for cell in range(min(SPAN_CELLS // 2, len(level))):
        level[cell] = np.median(floor.cells[: 2 * cell + 1])
    floor = replace(floor, level=level)
    floor.whiten(bins, span, bins)
    cells_below = (floor.hz[0] - np.arange(0, floor.hz[0], span.bin_hz)) / floor.cell_hz
    slope = floor(floor.hz[0]) / floor(floor.hz[0] + floor.cell_hz)
    bins[: len(cells_below)] /= slope ** (cells_below / 2)
    return floor


def _end_taper(size: int, rate: float, segments: Iterable[tuple[int, int]]) -> Span:
    """A span that fades slowly at both ends of each segment."""
    starts, ends = np.transpose(list(segments)) / rate
    between = zip([0.0, *ends], [*starts, size / rate], strict=True)
    ramp = min(END_TAPER * size / rate, float(np.median(ends - starts)) / 4)
    return Span(size, rate, [Dip(start, end, 0.0) for start, end in between], ramp)


def _supply(record: Record, layout: Layout) -> Reference | None:
    """The supply, if it shows for most of a record."""
    reference = find_supply(record, layout.mains)
    if reference is None:
        return None
    if layout.band[1] > SEED_HARMONICS * reference.mains:  # the lowest are in it already
        (reference,) = complete_reference([record], reference, ())
    usable = sum(end - start for start, end in record.quality.segments) / record.span.rate
    with_supply = sum(end - start for start, end in reference.known_spans)
    return reference if with_supply > LEAST_SUPPLY * usable else None


def _supply_in_sft(sft: Sft, layout: Layout) -> Reference | None:
    """The supply in the samples that an SFT was made from, if its band can hold a low harmonic."""
    low, high = sft.band
    if high - low < min(NOMINAL) or low > SEED_HARMONICS * min(NOMINAL):
        return None
    rate = layout.channel.sample_rate
    samples = fft.irfft(np.pad(sft.amplitudes, (sft.first, 0)), layout.size)
    window = sft.window_at(np.arange(layout.size) / rate)
    samples /= np.where(window > FAINTEST_WINDOW, window, np.nan)
    record = prepare_record(Recording(samples, rate), None, Settings().stretch)
    reference = _supply(record, layout)
    _release(record.span)
    return reference


def _filtered(
    whitened: _Whitened, reference: Reference | None, start: float, layout: Layout
) -> Transformed:
    span, white, floor, band = whitened
    weight = span.band(span.cells).weight.astype(float)
    seconds = span.duration * weight.mean() ** 2 / span.duty
    bins = np.mean(weight**2) / weight.mean() ** 2

    def summed(powers: Iterable[FilterOutput], first: int, gains: np.ndarray) -> Sum:
        weights = np.array([gains, gains**2, gains**3, gains**2 * bins])
        return Sum(_on_grid(powers, first, layout), weights, seconds)

    gains = weight.mean() ** 2 / floor(layout.cell_hz)
    in_band = white[layout.first // 2 : layout.last // 2 + 1]
    sums = {CLOCK: summed(steady_powers(in_band, span), layout.first, gains)}
    row = np.zeros(1, TRANSFORM)
    row[["start", "seconds", "weight"]] = (start, seconds, np.median(gains))
    if reference is None:
        return Transformed(sums, row)

    frame = layout.mains or min(NOMINAL, key=lambda hz: abs(hz - reference.mains))
    q = layout.cell_hz / frame
    half_cell = layout.cell * layout.step / 2
    gains = weight.mean() ** 2 / floor(q * reference.mains)
    gains[q * reference.range[0] - half_cell < max(band[0], LOWEST_HZ)] = 0
    gains[q * reference.range[1] + half_cell > band[1]] = 0
    if gains.any():
        powers = locked_powers(
            white,
            span,
            reference,
            "exact",
            step=layout.step / frame,
            band=(layout.band[0] / frame, layout.band[1] / frame),
            accuracy=ACCURACY,
        )
        sums[frame] = summed(powers, 0, gains)
        row[["frame", "mains", "low", "high"]] = (frame, reference.mains, *reference.range)
    return Transformed(sums, row)


def _on_grid(powers: Iterable[FilterOutput], zero: int, layout: Layout) -> np.ndarray:
    """A filter's bands as one curve. The filter's place 0 is the layout's point `zero`."""
    curve = np.ones(len(layout.cell_hz) * layout.cell, np.float32)
    for band in powers:
        first = round(band.first / band.step) + zero - layout.first
        values = band.values[max(-first, 0) : max(len(curve) - first, 0)]
        curve[max(first, 0) :][: len(values)] = values
    return curve
