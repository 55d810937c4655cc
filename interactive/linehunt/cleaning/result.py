"""What `clean` returns."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..core.filtering import Scan
from ..core.record import Gap
from ..core.reference import Reference
from ..core.subtraction import cleaned_chunks
from ..hunting import table
from ..hunting.catalogue import Catalogue, frequencies
from ..hunting.line import KnownLine, Line
from ..hunting.listing import named, order
from ..hunting.stages import SEARCHED, as_witness, check_frequencies, search_recording
from ..progress import Progress, reporting
from ..recording import Recording
from ..settings import Settings
from ..threads import one_thread
from ..tuning import recommending, sweeps
from ..tuning.injection import snr_lost
from ..tuning.sweeps import Sweep
from . import summary
from .removal import Removal, plan_removal

HUNT_SHARE = 0.8  # of the time that a cleaning takes, for the progress bar
LISTED = ("threshold", "q", "include", "remove", "track")  # the settings that change the list


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The lines found in a recording, and the recording without them.

    Times are seconds from the first sample. Where a `line` is wanted, its q will do; or its
    frequency, if there is no supply.
    """

    settings: Settings
    witness: Recording | None
    _found: Catalogue
    _removal: Removal

    @staticmethod
    def of(
        recording: Recording,
        settings: Settings,
        witness: Any,
        progress: bool | Progress | None,
        earlier: "Result | None" = None,
    ) -> "Result":
        """Clean a recording, with whatever work an `earlier` result has already done."""

        def same(names: tuple[str, ...]) -> bool:
            assert earlier
            return all(getattr(settings, n) == getattr(earlier.settings, n) for n in names)

        witness = as_witness(witness)
        check_frequencies(settings, recording)
        if earlier and not (same(SEARCHED) and witness is earlier.witness):
            earlier = None
        with one_thread(), reporting(progress) as report:
            done = 0 if earlier else HUNT_SHARE
            if not earlier:
                detections = search_recording(
                    recording, settings, witness, lambda share: report(done * share)
                )
                found = Catalogue.of(detections, settings)
            elif same(LISTED):
                found = replace(earlier._found, settings=settings, remarks=())
            else:
                found = Catalogue.of(earlier._found.detections, settings)
            before = earlier._removal if earlier else None
            fits = plan_removal(
                found, settings, before, lambda share: report(done + (1 - done) * share)
            )
            report(1)
        return Result(settings, witness, found, fits)

    def refit(self, progress: bool | Progress | None = None, **changes: Any) -> "Result":
        """What `clean` gives with some settings changed, but sooner.

        Only `mains`, `witness`, `method`, `protect`, `stretch`, `segments` and `chance` make it
        search again.
        """
        witness = changes.pop("witness", self.witness)
        return Result.of(self.recording, self.settings.updated(**changes), witness, progress, self)

    @cached_property
    def catalogue(self) -> Catalogue:
        """Every line, with what was done to it."""
        return self._found.remarked(self._removal.remarks)

    @cached_property
    def cleaned(self) -> Recording:
        """The recording with the lines subtracted; gaps are as they came."""
        samples, done = np.empty(0), 0
        for chunk in self.chunks():
            if not done:
                samples = np.empty(len(self.recording.samples), chunk.dtype)
            samples[done : done + len(chunk)] = chunk
            done += len(chunk)
        return self.recording.with_samples(samples)

    def chunks(self) -> Iterator[np.ndarray]:
        """The cleaned samples piece by piece, for records too long to hold."""
        return cleaned_chunks(self._found.record, self._removal.fits.values())

    @property
    def lines(self) -> tuple[Line, ...]:
        return self.catalogue.lines

    @property
    def recording(self) -> Recording:
        return self._found.recording

    @property
    def reference(self) -> Reference | None:
        return self._found.reference

    @property
    def threshold(self) -> float:
        return self._found.threshold

    @property
    def gaps(self) -> tuple[Gap, ...]:
        return self._found.gaps

    @property
    def stretches(self) -> tuple[tuple[float, float], ...]:
        return self._found.stretches

    def line(self, q: float | None = None, *, hz: float | None = None) -> Line:
        """The line nearest to a `q`, or to a frequency."""
        return self.catalogue.line(q, hz=hz)

    def labelled(self, known: Iterable[KnownLine]) -> "Result":
        """This result with each line's `label` taken from the known lines that it touches."""
        return replace(self, _found=self._found.labelled(known))

    def floor(self, hz: Any) -> np.ndarray:
        """The one-sided power spectral density of the noise without its lines."""
        return self._found.floor(hz)

    def scan(self, stretch: int = 0) -> Scan:
        """The matched filter's SNR against q in one stretch of the data as they came."""
        return self._found.scan(stretch)

    def false_alarms(self, threshold: float) -> float:
        """How many peaks of noise alone are expected to pass `threshold` in a stretch's scan."""
        return self._found.false_alarms(threshold)

    def retention(self, hz: Any) -> np.ndarray:
        """The share of a faint steady tone's amplitude that survives, at each frequency."""
        return self._removal.retention(frequencies(hz))

    def amplitude(self, line: Line, n_b: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Times, and a line's complex α(t) in the data's unit; NaN in the gaps."""
        return sweeps.amplitude(self._removal, self._own(line), n_b)

    def sweep(self, line: Line, n_b: Iterable[int] | None = None) -> Sweep:
        """The paper's three requirements against n_b."""
        return sweeps.sweep(self._removal, self._own(line), n_b)

    def trial(
        self, line: Line, hz: float, amplitude: float, n_b: int | None = None
    ) -> sweeps.Trial:
        """Remove a line with a tone injected under it, at baseband and with all choices fixed."""
        return sweeps.trial(self._removal, self._own(line), hz, amplitude, n_b)

    def by_hand(self, line: Line, n_b: int | None) -> dict[float, int]:
        """The setting `line_n_b` with one line's n_b changed, or with None left to the rule."""
        line, listed = self._own(line), self._found.listed
        chosen = self.settings.line_n_b
        others = {q: x for q, x in chosen if named(listed, q, self.reference) is not line}
        return others if n_b is None else {**others, round(order(line), 5): n_b}

    def recommend(
        self, signals: Any = None, snr: float | None = None
    ) -> recommending.Recommendation:
        """A short table n_b(q) for this record, from the three requirements.

        Under a line that matters to any of the `signals`, their SNR decides instead. They and
        `snr` are as for `campaign`.
        """
        auto = self.refit(False, n_b="auto", line_n_b=None)
        lines = [auto._own(line) for line in auto.lines if line.removed]
        swept = [auto.sweep(line) for line in lines]
        if signals is None or not lines:
            return recommending.recommend(lines, swept)
        lost = snr_lost(auto, lines, swept[0].n_b.tolist(), signals, snr)
        return recommending.recommend(lines, swept, lost)

    @property
    def best_stretch(self) -> int | None:
        """The blocks in which the fastest q drifts by one Δq: the paper's best stretch length.

        None if there is one stretch, or no line drifts measurably.
        """
        return sweeps.best_stretch(self.lines, self.reference.mains) if self.reference else None

    def _own(self, line: Line | float) -> Line:
        """The line as the removal knows it, given any copy of it or its q."""
        if not isinstance(line, Line):
            line = self.line(line) if self.reference else self.line(hz=line)
        elif all(line.phase_model is not each.phase_model for each in self.lines):
            line = self.line(hz=line.frequency) if np.isnan(line.q) else self.line(line.q)
        return next(
            (each for each in self._found.listed if each.phase_model is line.phase_model), line
        )

    @property
    def summary(self) -> str:
        """One line on what was done, what was left, and what it cost."""
        return summary.of_removal(self.catalogue)

    @property
    def notes(self) -> tuple[str, ...]:
        """What else the user should know: gaps, lines left in, tones at risk."""
        return summary.notes_on_removal(self.catalogue, self._removal)

    def __repr__(self) -> str:
        return f"<Result: {self.summary}>"

    def __str__(self) -> str:
        return table.text(self.summary, self.notes, table.of_result(self.lines))

    def _repr_html_(self) -> str:
        return table.html(self.summary, self.notes, table.of_result(self.lines))
