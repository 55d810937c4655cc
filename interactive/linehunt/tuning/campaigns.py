"""Which n_b makes a signal easiest to detect."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..cleaning.requirements import window_ladder
from ..cleaning.result import Result
from ..errors import LinehuntError, listed
from ..hunting import table
from ..hunting.line import Line
from ..progress import Progress, reporting
from ..threads import one_thread
from .injection import injections, windowed
from .recommending import SPARE


@dataclass(frozen=True, eq=False, repr=False)
class Campaign:
    """What true injections gave: a row for each of `names`, and a column for each rule in `n_b`.

    Attributes
    ----------
    kept, snr : array
        The share of the amplitude that survives, and the matched filter's SNR against the noise
        and the lines that remain.
    injected_snr, uncleaned_snr : array
        Each signal's SNR against the floor alone, and in the data as they came.
    notch_kept, notch_snr : array
        The same figures if ideal notches took the removed lines' bands, and 0.3 Hz either side.
    """

    names: tuple[str, ...]
    n_b: tuple[Any, ...]
    notes: tuple[str, ...]
    kept: np.ndarray
    snr: np.ndarray
    injected_snr: np.ndarray
    uncleaned_snr: np.ndarray
    notch_kept: np.ndarray
    notch_snr: np.ndarray

    @property
    def best(self) -> dict[str, Any]:
        """The n_b of highest SNR, by the signal's name."""
        return {name: self.n_b[i] for name, i in zip(self.names, self.snr.argmax(1), strict=True)}

    @property
    def labels(self) -> list[str]:
        """The rules as text."""
        return [getattr(rule, "__name__", str(rule)) for rule in self.n_b]

    def to_pandas(self) -> Any:
        """A row for each signal and rule; the notch and the uncleaned data count as rules."""
        try:
            import pandas as pd
        except ImportError:
            raise LinehuntError("pandas is not installed; run: pip install pandas") from None
        rows = [
            (name, *row, self.injected_snr[i], j == self.snr[i].argmax())
            for i, name in enumerate(self.names)
            for j, row in enumerate(
                zip([*self.n_b, "notch", "uncleaned"], *self._row(i), strict=True)
            )
        ]
        return pd.DataFrame(rows, columns=["signal", "n_b", "kept", "snr", "injected_snr", "best"])

    def _row(self, i: int) -> tuple[list[float], list[float]]:
        kept = [*self.kept[i], self.notch_kept[i], 1.0]
        return kept, [*self.snr[i], self.notch_snr[i], self.uncleaned_snr[i]]

    @property
    def summary(self) -> str:
        """A sentence on each signal."""
        said = []
        for name, snr, ideal in zip(self.names, self.snr, self.injected_snr, strict=True):
            verdict = f"n_b = {self.labels[snr.argmax()]} is best"
            if len(snr) > 1 and np.ptp(snr) < SPARE * snr.max():
                verdict = "n_b hardly matters"
            if snr.max() < SPARE * ideal:
                verdict = "it is lost at every n_b"
            said.append(f"{name}: {verdict}, with SNR {snr.max():.1f} of the {ideal:.1f} injected.")
        return "\n".join(said)

    def _shown(self) -> tuple[str, tuple[str, ...], table.Rows]:
        columns = [["n_b", *self.labels, "notch", "uncleaned"]]
        for i, name in enumerate(self.names):
            (kept, snr), best = self._row(i), int(self.snr[i].argmax())
            columns.append([f"{name}: kept", *(f"{share:z.0%}" for share in kept)])
            columns.append(["SNR", *(f"{'★ ' * (j == best)}{x:.1f}" for j, x in enumerate(snr))])
        return self.summary, self.notes, [(*row, "") for row in zip(*columns, strict=True)]

    def __repr__(self) -> str:
        return table.text(*self._shown())

    def _repr_html_(self) -> str:
        return table.html(*self._shown())


def campaign(
    result: Result,
    signals: Any,
    n_b: Iterable[Any] | None = None,
    snr: float | None = None,
    *,
    line: Line | float | None = None,
    progress: bool | Progress | None = None,
) -> Campaign:
    """Inject each signal in turn, and clean with each rule for n_b.

    Parameters
    ----------
    result : Result
        Its recording takes the signals, and its other settings stay in force.
    signals : dict of name: signal
        Arrays as long as the recording; or Recordings, GWpy or PyCBC series at its rate. A series
        of another length is placed by its start time.
    n_b : list, optional
        Anything that `clean` takes as `n_b`. Default: from 0 to a constant amplitude, and "auto".
    snr : float, optional
        Scale each signal to this matched-filter SNR against the noise floor.
    line : Line or q, optional
        Change the n_b of this line alone. The rules are then whole numbers.
    progress : bool or function, optional
        As for `clean`.
    """
    if not isinstance(result, Result):
        raise LinehuntError(f"a campaign starts from what lh.clean returns, not {result!r}")
    line = None if line is None else result._own(line)
    if n_b is None:
        n_b = [*window_ladder(result.catalogue.record.span), *["auto"] * (line is None)]
    one = isinstance(n_b, str | Mapping) or not np.iterable(n_b)
    rules = tuple(x.item() if isinstance(x, np.generic) else x for x in ([n_b] if one else n_b))
    if not rules:
        raise LinehuntError("a campaign needs at least one n_b")
    injected = injections(result, signals, snr)
    plain = [windowed(result, rule, line) for rule in rules]
    going = [x for x in result.lines if x.removed]
    names, rows, notes = tuple(injected), [], []
    with one_thread(), reporting(progress, "Injecting") as report:

        def done(cells: int, share: float) -> None:
            report((cells + share) / (len(names) * len(plain)))

        for i, name in enumerate(names):
            injection, cells = injected.pop(name), []  # each holds a whole hunt, so let it go
            for j, each in enumerate(plain):
                cells.append(injection.outcome(each, partial(done, i * len(plain) + j)))
            match = injection.filter
            kept, snrs = [cell.kept for cell in cells], [cell.snr[0] for cell in cells]
            rows.append((kept, snrs, match.ideal, match.notched(())[1], *match.notched(going)))
            if stayed := listed([f"{hz:.2f}" for hz in cells[0].stayed]):
                notes.append(f"With {name} added, what lies at {stayed} Hz is no longer removed.")
    if not line and (held := listed([f"{q:g}" for q, _ in result.settings.line_n_b])):
        notes.append(f"In every row, line_n_b holds the n_b of the lines at {held}.")
    return Campaign(names, rules, tuple(notes), *map(np.array, zip(*rows, strict=True)))
