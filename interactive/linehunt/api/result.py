"""What `clean` returns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..core.hunt.lines import KnownLine, Line
from ..core.hunt.search import Scan, false_peaks, matched_filter
from ..core.hunt.survey import Survey
from ..core.record.gaps import Gap
from ..core.record.recording import BLOCK, Recording
from ..core.removal.plan import planned
from ..core.removal.removal import Removal
from ..core.removal.requirements import Sweep
from ..core.removal.subtraction import cleaned_chunks
from ..core.settings import Settings
from ..core.supply.reference import Reference
from ..errors import LinehuntError, index, number
from ..inputs import as_recording
from ..progress import Progress, reporting
from ..study import tuning
from ..views import table

SURVEY_SHARE = 0.7  # of the time that a cleaning takes, for the progress bar


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The lines found in a recording, and the recording without them.

    Times are seconds from the first sample. `threshold` is the SNR that a candidate needed.
    """

    recording: Recording
    settings: Settings
    witness: Recording | None
    reference: Reference | None
    lines: tuple[Line, ...]
    threshold: float
    _survey: Survey
    _removals: Sequence[Removal | None]
    _scans: dict[int, Scan] = field(default_factory=dict)

    @staticmethod
    def of(
        recording: Recording,
        settings: Settings,
        witness: Any,
        progress: bool | Progress | None,
        earlier: "Result | None" = None,
    ) -> "Result":
        """Clean a recording, with whatever work an `earlier` result has already done."""
        if witness is not None and not hasattr(witness, "sample_rate"):
            raise LinehuntError("witness must be lh.Recording(volts, sample_rate) or a TimeSeries")
        witness = None if witness is None else as_recording(witness)
        _check_frequencies(settings, recording.sample_rate / 2)
        if earlier and not earlier._survey.serves(settings, witness):
            earlier = None
        with reporting(progress) as report:
            done = 0 if earlier else SURVEY_SHARE
            survey = (
                earlier._survey
                if earlier
                else Survey(recording, settings, witness, lambda share: report(done * share))
            )
            threshold = settings.threshold or survey.threshold
            before = earlier._removals if earlier else ()
            lines, removals = planned(
                survey, settings, threshold, before, lambda share: report(done + (1 - done) * share)
            )
        scans = earlier._scans if earlier else {}
        parts = (survey.reference, lines, threshold, survey, removals, scans)
        return Result(recording, settings, witness, *parts)

    def refit(self, progress: bool | Progress | None = None, **changes: Any) -> "Result":
        """What `clean` gives with some settings changed, but sooner.

        Only `mains`, `witness`, `method`, `protect`, `stretch` and `segments` make it find the
        reference and run the filter again.
        """
        witness = changes.pop("witness", self.witness)
        return Result.of(self.recording, self.settings.updated(**changes), witness, progress, self)

    @cached_property
    def cleaned(self) -> Recording:
        """The recording with the lines subtracted; gaps are as they came."""
        samples: np.ndarray = np.empty(len(self.recording.samples), self._dtype)
        done = 0
        for chunk in self.chunks():
            samples[done : done + len(chunk)] = chunk
            done += len(chunk)
        return self.recording.with_samples(samples)

    def chunks(self) -> Iterator[np.ndarray]:
        """The cleaned samples piece by piece, for records too long to hold."""
        return cleaned_chunks(self._survey, self._removals, self._dtype)

    @property
    def _dtype(self) -> type:
        kind = self.recording.samples.dtype
        return np.float32 if kind.kind == "f" and kind.itemsize == 4 else np.float64

    @property
    def gaps(self) -> tuple[Gap, ...]:
        """The spans that were kept out of every fit, and why."""
        return self._survey.quality.gaps

    @property
    def stretches(self) -> tuple[tuple[float, float], ...]:
        """The start and end of each stretch."""
        return tuple((stretch.start, stretch.end) for stretch in self._survey.stretches)

    def line(self, q: float) -> Line:
        """The line nearest to `q`."""
        q = number("q", q)
        if not self.lines:
            raise LinehuntError(f"there are no lines. {self.summary}")
        return min(self.lines, key=lambda line: abs(line.q - q))

    def labelled(self, known: Iterable[KnownLine]) -> "Result":
        """This result with each line's `label` taken from the known lines that it touches."""
        known, lines = list(known), []
        for line in self.lines:
            low, high = line.band[0] - 1 / self._seconds, line.band[1] + 1 / self._seconds
            labels = [each.label for each in known if each.low <= high and each.high >= low]
            lines.append(replace(line, label="; ".join(dict.fromkeys(labels))))
        return replace(self, lines=tuple(lines))

    def retention(self, hz: Any) -> np.ndarray:
        """The share of a faint steady tone's amplitude that survives, at each frequency."""
        hz = _frequencies(hz)

        def lost(at: np.ndarray) -> np.ndarray:
            return sum((line._loss(at) for line in self.lines), np.zeros(at.shape))

        kept = 1 - lost(hz)
        for signal in self.settings.protect:  # the reference, too, is fitted around these
            kept += lost(np.array([signal]))[0] * np.sinc((hz - signal) * self._seconds) ** 2
        return np.maximum(kept, 0)[()]

    @property
    def _seconds(self) -> float:
        """The length of a stretch."""
        return min(self.recording.duration, self.settings.stretch * BLOCK)

    def floor(self, hz: Any) -> np.ndarray:
        """The one-sided power spectral density of the noise without its lines."""
        hz, stretches = _frequencies(hz), self._survey.stretches
        levels = [
            stretch.floor(hz) * stretch.unit**2 for stretch in stretches[:: len(stretches) // 9 + 1]
        ]
        return np.median(levels, axis=0) if levels else np.full(hz.shape, np.nan)[()]

    def scan(self, stretch: int = 0) -> Scan:
        """The matched filter's SNR against q in one stretch of the data as they came."""
        hunts = self._survey.hunts
        hunt = hunts[index("stretch", stretch, len(hunts))] if self.reference else None
        if hunt is None:
            raise LinehuntError("there is no reference to scan against: no supply was found here")
        if stretch not in self._scans:
            self._scans.clear()
            parts = (hunt.band, hunt.stretch.spectrum, hunt.floor, hunt.supply)
            self._scans[stretch] = matched_filter(*parts, self.settings.method)
        return self._scans[stretch]

    def false_alarms(self, threshold: float) -> float:
        """How many peaks of noise alone are expected to pass `threshold` in a stretch."""
        return false_peaks(number("threshold", threshold, above=1), self._survey.templates)

    def amplitude(self, line: Line, n_b: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Times, and a line's complex α(t) in the data's unit; NaN where it was not fitted."""
        return tuning.amplitude(self._removals, self._own(line), n_b)

    def sweep(self, line: Line, n_b: Iterable[int] | None = None) -> Sweep:
        """The paper's three requirements against n_b, in the line's loudest stretch."""
        return tuning.sweep(self._removals, self._own(line), n_b, self.settings.keep)

    def trial(
        self, line: Line, hz: float, amplitude: float, n_b: int | None = None
    ) -> tuning.Trial:
        """Remove a line with a tone injected under it, at baseband and with all choices fixed."""
        return tuning.trial(self._removals, self._own(line), hz, amplitude, n_b)

    def recommend(self) -> tuning.Recommendation:
        """A step table n_b(q) for this record, from the three requirements."""
        return tuning.recommend(self._removals, self.lines, self.settings.keep)

    @property
    def best_stretch(self) -> int | None:
        """The blocks in which the fastest q drifts by one Δq: the paper's best stretch length.

        None if there is one stretch, or no line drifts measurably.
        """
        return tuning.best_stretch(self.lines, self.reference.mains) if self.reference else None

    def _own(self, line: Line | float) -> Line:
        return self.line(line.q if isinstance(line, Line) else line)

    @property
    def summary(self) -> str:
        """One line on what was done."""
        return table.summary(self._survey, self.lines)

    @property
    def notes(self) -> tuple[str, ...]:
        """What else the user should know: gaps, lines left in, tones at risk."""
        return table.notes(self._survey, self.lines, self.settings.keep)

    def __repr__(self) -> str:
        return f"<Result: {self.summary}>"

    def __str__(self) -> str:
        return table.text(self.summary, self.notes, self.lines)

    def _repr_html_(self) -> str:
        return table.html(self.summary, self.notes, self.lines)


def _frequencies(hz: Any) -> np.ndarray:
    try:
        return np.asarray(hz, float)
    except (TypeError, ValueError):
        raise LinehuntError(f"frequencies must be numbers in hertz, not {hz!r}") from None


def _check_frequencies(settings: Settings, nyquist: float) -> None:
    for hz in settings.protect:
        if hz >= nyquist:
            raise LinehuntError(f"protect={hz:g} Hz lies beyond Nyquist, {nyquist:g} Hz")
