"""From a verdict to a `Line`: how loud it is, how wide, and where.

This is the last step for each line that the hunt lists.
"""

import math
import statistics
from dataclasses import replace

import numpy as np
from scipy import fft

from ..core.baseband import TAPER, fast_length, power
from ..core.floor import Floor
from ..core.record import Record
from .line import Line, Track
from .models import reasons
from .models.profile import LineProfile
from .models.trial import ModelFit
from .models.verdict import Verdict
from .peaks import interpolate_peak
from .presence import presence
from .steps import SIDE, find_steps

RARE = 25.0  # times the usual change, in power: noise reaches it at one moment in 30 million
SIDE_POINTS = 9  # at least, on each side of a step
FLOOR_KNOWN_TO = 0.02  # of an SNR; a smaller correction is within the floor's own error


def measure_line(verdict: Verdict, floor: Floor) -> Line:
    """The line that a verdict describes. `floor` is what the spectrum was whitened by."""
    fit = verdict.fit
    profile, phase_model = fit.profile, fit.phase_model
    record, reference = fit.data.record, fit.data.reference

    on = presence(profile, record.stretches, tuple(fit.jumps))
    hz = record.span.folded(phase_model.frequency(on.times))
    frequency = float(hz.mean())
    if phase_model.reference:
        q = phase_model.q_at(on.middles)
    elif reference:
        q = record.span.folded(phase_model.frequency(on.middles)) / reference.mains
    else:
        q = np.full(len(on.middles), np.nan)
    snr = _snr_in_stretches(record, profile)
    reason = str(verdict.reason)
    if fit.jumps:
        reason += reasons.JUMPS
    return Line(
        q=float(q[on.shown.argmax()]),
        frequency=frequency,
        snr=statistics.median(snr[on.shown].tolist()),
        kind=verdict.kind,
        reason=reason,
        band=(float(hz.min()), float(hz.max())),
        track=Track(on.middles.copy(), q, snr, np.zeros(len(q), bool)),
        total_snr=math.sqrt(2 * profile.total),
        amplitude=math.sqrt(profile.total * floor(frequency) / on.exposure) * record.quality.unit,
        width=profile.width,
        drift=float((hz - hz[0]) @ on.slope),
        persistence=on.share,
        first_seen=record.recording.start + on.spans[0][0],
        last_seen=record.recording.start + on.spans[-1][1],
        varies=profile.varies,
        on=on.spans,
        steps=_steps(fit),
        phase_model=phase_model,
        under=verdict.under,
        template=fit.template,
    )


def rescaled(line: Line, gain: float) -> Line:
    """A line with its SNRs multiplied by a gain, because the floor has been measured again."""
    if abs(gain - 1) < FLOOR_KNOWN_TO:
        return line
    track = replace(line.track, snr=gain * line.track.snr)
    return replace(line, snr=gain * line.snr, total_snr=gain * line.total_snr, track=track)


def _steps(fit: ModelFit) -> tuple[float, ...]:
    """The times of a line's jumps, and of the slighter steps that hardly change its profile."""
    if not fit.profile.skirted:
        return tuple(fit.jumps)
    band, breaks = fit.data.band, fit.phase_model.breaks(fit.data.record)
    steps = find_steps(band, fit.profile.series, breaks, max(SIDE, SIDE_POINTS * band.step))
    # The taper at the end of a piece mimics a step.
    ends = np.array([0, *breaks, *fit.jumps, band.span.duration])
    clear = np.abs(steps.times[:, np.newaxis] - ends).min(axis=1) > 2 * TAPER
    slighter = steps.times[clear & (steps.rare > RARE)].tolist()
    return tuple(sorted([*fit.jumps, *slighter]))


def _snr_in_stretches(record: Record, profile: LineProfile) -> np.ndarray:
    """The matched filter's SNR in each stretch, at the best frequency within the line's width."""
    if len(record.stretches) == 1 and not profile.diffuse:
        return np.array([math.sqrt(2 * profile.peak)])
    band = profile.band
    first, last = np.searchsorted(band.times, np.transpose(record.stretches))
    points = first[:, np.newaxis] + np.arange(max((last - first).max(), 1))  # a row a stretch
    inside = points < last[:, np.newaxis]
    points = np.minimum(points, band.size - 1)

    size = fast_length(2 * points.shape[1] + 2)  # two points a bin
    reach = int(profile.width * band.step * size)
    near = np.arange(-reach - 1, reach + 2) % size
    powers = power(fft.fft(profile.series[points] * inside, size)[:, near])
    rows, at = np.arange(len(first)), powers[:, 1:-1].argmax(axis=1)
    _, top = interpolate_peak(powers[rows, at], powers[rows, at + 1], powers[rows, at + 2])
    covered = np.maximum((band.coverage[points] * inside).sum(axis=1), 1)
    return np.sqrt(2 * top * band.span.duty / (covered * band.size))
