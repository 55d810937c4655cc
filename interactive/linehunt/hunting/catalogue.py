"""What `hunt` returns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..core.baseband import power
from ..core.filtering import Scan
from ..core.record import Gap
from ..core.spectrum import SLAB, slabs
from ..errors import LinehuntError, intervals, number
from ..progress import Progress
from ..recording import Recording
from . import comparing, relations, summary, table
from . import listing as catalogue
from .chance import false_peaks
from .line import KnownLine, Line
from .scanning import scan_stretch
from .tracing import trace


class Changes(comparing.Changes):
    """What `Catalogue.compare` returns."""

    @property
    def summary(self) -> str:
        same = len(self.earlier) - len(self.changed)
        return (
            f"{len(self.new)} new, {len(self.gone)} gone, {len(self.changed)} changed, "
            f"{same} unchanged; {len(self.undecided)} undecided."
        )

    def _rows(self) -> table.Rows:
        named = {"new": self.new, "gone": self.gone, "changed": self.changed}
        return table.of_changes(named, self.earlier)

    def __repr__(self) -> str:
        return f"<Changes: {self.summary}>"

    def __str__(self) -> str:
        return table.text(self.summary, (), self._rows())

    def _repr_html_(self) -> str:
        return table.html(self.summary, (), self._rows())


@dataclass(frozen=True, eq=False, repr=False)
class Catalogue(catalogue.Catalogue):
    """Every line of a recording, measured and judged.

    Times are seconds from the first sample, except where a line says otherwise.
    """

    tracing: tuple[str, ...] = ()  # the notes of `traced`

    @property
    def recording(self) -> Recording:
        return self.record.recording

    @property
    def gaps(self) -> tuple[Gap, ...]:
        """The spans that were kept out of every fit, and why."""
        return self.record.quality.gaps

    @property
    def stretches(self) -> tuple[tuple[float, float], ...]:
        """The start and end of each stretch."""
        return self.record.stretches

    @property
    def threshold(self) -> float:
        """The SNR that a line needed: as set, in a stretch; or by `chance`, over the record."""
        return self.settings.threshold or self.detections.threshold.snr

    def line(self, q: float | None = None, *, hz: float | None = None) -> Line:
        """The line nearest to a `q`, or to a frequency."""
        if (q is None) == (hz is None):
            raise LinehuntError("name a line by its q, or by its frequency as hz=")
        if not self.lines:
            raise LinehuntError(f"there are no lines. {self.summary}")
        if q is None:
            return catalogue.nearest(self.lines, number("hz", hz))
        if self.reference is None:
            raise LinehuntError("with no supply a line has no q; name its frequency as hz=")
        q = number("q", q)
        return min(self.lines, key=lambda line: abs(line.q - q))

    def labelled(self, known: Iterable[KnownLine]) -> Self:
        """This catalogue with each line's `label` taken from the known lines that it touches."""
        known, labels = list(known), {}
        lows, highs = np.reshape([(each.low, each.high) for each in known], (-1, 2)).T
        for line in self.lines:
            touched = (lows <= line.band[1] + line.width) & (highs >= line.band[0] - line.width)
            names = dict.fromkeys(known[i].label for i in np.flatnonzero(touched))
            labels[line.phase_model] = {"label": "; ".join(names)}
        return self.remarked(labels)

    def traced(
        self,
        channels: Any,
        sample_rate: float | None = None,
        *,
        chance: float = 0.01,
        progress: bool | Progress | None = None,
    ) -> Self:
        """This catalogue with each line's `channels`: those coherent with it, best first.

        `channels` is what `clean_channels` takes, or (name, recording) pairs, which are taken one
        at a time. They may have any rates, and overlap the data in part. `chance` is that of any
        false match, among all lines and channels.
        """
        matches, notes = trace(self, channels, sample_rate, chance, progress)
        return replace(self.remarked(matches), tracing=notes)

    @property
    def sidebands(self) -> tuple[tuple[Line, Line, Line], ...]:
        """(lower, carrier, upper): two like lines, equally far from a louder one."""
        return relations.sidebands(self.lines)

    @property
    def families(self) -> tuple[tuple[Line, ...], ...]:
        """Groups of lines at whole multiples of the first one's frequency, combs apart."""
        return relations.families(self.lines)

    def compare(self, earlier: Any) -> Changes:
        """The lines that are new, gone or changed since an `earlier` catalogue or result.

        A line is new or gone only if the other record was long and quiet enough to rule it out.
        """
        earlier = getattr(earlier, "catalogue", earlier)
        if not isinstance(earlier, Catalogue):
            raise LinehuntError(
                f"compare needs what lh.hunt or lh.clean gives, not a {type(earlier).__name__}"
            )
        return Changes.between(self, earlier)

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each line. Its column `comb` is an index into `combs`."""
        try:
            import pandas
        except ImportError:
            raise LinehuntError("to_pandas needs pandas: pip install pandas") from None
        columns = table.columns(self.lines, self.combs, relations.related(self.lines))
        return pandas.DataFrame(columns).astype({name: "Int64" for name in table.COUNTS})

    def floor(self, hz: Any) -> np.ndarray:
        """The one-sided power spectral density of the noise without its lines."""
        level = self.record.density(self.detections.floor(frequencies(hz)))
        return level if self.stretches else level * np.nan

    def spectrum(
        self, band: tuple[float, float] | None = None, points: int = 2000
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The whole record's one-sided periodogram in a `band`, pooled into at most `points`.

        Gives each point's frequency, and the mean and the highest density among its bins.
        """
        bins, bin_hz = self.record.spectrum, self.record.span.bin_hz
        ((low, high),) = intervals("band", [(0, len(bins) * bin_hz) if band is None else band])
        first = int(np.clip(low / bin_hz, 0, len(bins) - 2))
        count = int(min(max(high / bin_hz - first, 0) + 2, len(bins) - first))
        pool = math.ceil(count / number("points", points, above=0.5))
        means, tops = [], []
        for part in slabs(count, pool * max(SLAB // pool, 1)):
            powers = power(bins[first + part.start : first + part.stop])
            starts = np.arange(0, len(powers), pool)
            means.append(np.add.reduceat(powers, starts) / np.diff(starts, append=len(powers)))
            tops.append(np.maximum.reduceat(powers, starts))
        mean, top = (self.record.density(np.concatenate(each)) for each in (means, tops))
        return (first + (pool - 1) / 2 + pool * np.arange(len(top))) * bin_hz, mean, top

    def scan(self, stretch: int = 0) -> Scan:
        """The matched filter's SNR against q in one stretch of the data as they came."""
        if stretch not in self._scans:
            self._scans.clear()
            self._scans[stretch] = scan_stretch(
                self.recording, self.reference, self.settings.method, stretch
            )
        return self._scans[stretch]

    @cached_property
    def _scans(self) -> dict[int, Scan]:
        return {}

    def false_alarms(self, threshold: float) -> float:
        """How many peaks of noise alone are expected to pass `threshold` in a stretch's scan."""
        seconds = max((end - start for start, end in self.stretches), default=0)
        templates = max(seconds * self.recording.sample_rate / 2, 1)
        return false_peaks(number("threshold", threshold, above=1), templates)

    @property
    def summary(self) -> str:
        """One line on what was found."""
        return summary.of_hunt(self)

    @property
    def notes(self) -> tuple[str, ...]:
        """What else the user should know."""
        return (*summary.notes_on_hunt(self), *self.tracing)

    def __repr__(self) -> str:
        return f"<Catalogue: {self.summary}>"

    def _rows(self) -> table.Rows:
        return table.of_catalogue(self.lines, relations.related(self.lines))

    def __str__(self) -> str:
        return table.text(self.summary, self.notes, self._rows())

    def _repr_html_(self) -> str:
        return table.html(self.summary, self.notes, self._rows())


def frequencies(hz: Any) -> np.ndarray:
    try:
        return np.asarray(hz, float)
    except (TypeError, ValueError):
        raise LinehuntError(f"frequencies must be numbers in hertz, not {hz!r}") from None
