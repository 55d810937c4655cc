"""What a cleaning costs a signal, and which n_b makes that signal easiest to detect.

These are the public ways into `injection`: `recovered` for one signal, and `campaign` for several
signals against several n_b.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..cleaning.pipeline import Cleaning
from ..cleaning.requirements import window_ladder
from ..cleaning.result import Result
from ..errors import LinehuntError, listed
from ..hunting import table
from ..hunting.line import Line
from ..hunting.naming import named, place
from ..progress import Progress, reporting
from ..settings import Settings
from ..threads import one_thread
from ..wording import Parameter
from .arguments import checked_result
from .injection import InjectedSignal, inject_each
from .recommending import SNR_SCATTER


def recovered(result: Result, signal: Any) -> float:
    """Measure the share of an injected signal's amplitude that survives a cleaning.

    The recording is hunted and cleaned again with the signal added, under the same settings. So a
    loud signal may change a verdict or an n_b, as it would in earnest. The share is what that
    cleaning lets through. The part that enters the reference counts as lost.

    Parameters
    ----------
    result : Result
        Its recording takes the signal, and its settings stay in force.
    signal : array_like, Recording, or a GWpy or PyCBC series
        In the data's unit and at their sample rate. An array must be as long as the recording.
        A series of another length is placed by its start time.

    Returns
    -------
    float
        From 0 for a signal that is lost to 1 for one that survives whole.

    See Also
    --------
    campaign : The same for several signals and several n_b, with the SNR.
    Result.retention : A prediction for faint steady tones, at every frequency at once.

    Examples
    --------
    >>> import linehunt as lh
    >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> round(lh.recovered(result, lh.tone(result.recording, 20, amplitude=0.01)), 2)
    1.0
    """
    result = checked_result(result)
    with one_thread():
        return InjectedSignal(result._cleaning, signal).kept(result.settings)


@dataclass(frozen=True, eq=False, repr=False)
class Campaign:
    """What true injections gave, as `campaign` returns it. Print it for a table.

    Attributes
    ----------
    names : tuple of str
        The signals.
    n_b : tuple
        The rules for n_b that were tried.
    notes : tuple of str
        What else bears on the figures, such as a line that a signal made stay in.
    kept : ndarray
        The share of the amplitude that survives, from 0 to 1. It has a row for each signal, and a
        column for each rule.
    snr : ndarray
        Likewise the matched filter's SNR, against the noise and what remains of the lines.
    injected_snr, uncleaned_snr : ndarray
        Each signal's SNR against the noise floor alone, and in the data as they came.
    notch_kept, notch_snr : ndarray
        Each signal's figures if ideal notches took the removed lines, and 0.3 Hz on either side.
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
        return {
            name: self.n_b[snr.argmax()] for name, snr in zip(self.names, self.snr, strict=True)
        }

    @property
    def labels(self) -> list[str]:
        """The rules as text."""
        return [getattr(rule, "__name__", str(rule)) for rule in self.n_b]

    @property
    def summary(self) -> str:
        """A sentence on each signal."""
        sentences = []
        for name, snr, injected in zip(self.names, self.snr, self.injected_snr, strict=True):
            if snr.max() < SNR_SCATTER * injected:
                verdict = "it is lost at every n_b"
            elif len(snr) > 1 and np.ptp(snr) < SNR_SCATTER * snr.max():
                verdict = "n_b hardly matters"
            else:
                verdict = f"n_b = {self.labels[snr.argmax()]} is best"
            figures = f"SNR {snr.max():.1f} of the {injected:.1f} injected"
            sentences.append(f"{name}: {verdict}, with {figures}.")
        return "\n".join(sentences)

    def to_pandas(self) -> Any:
        """Give a row for each signal and rule. The notch and the uncleaned data count as rules.

        Returns
        -------
        pandas.DataFrame
            With the columns signal, n_b, kept, snr, injected_snr and best.
        """
        try:
            import pandas as pd
        except ImportError:
            raise LinehuntError("pandas is not installed; run: pip install pandas") from None
        rows = []
        for i, name in enumerate(self.names):
            for j, rule in enumerate([*self.n_b, "notch", "uncleaned"]):
                is_best = j == self.snr[i].argmax()
                kept = self._every_kept[i, j]
                rows.append(
                    (name, rule, kept, self._every_snr[i, j], self.injected_snr[i], is_best)
                )
        return pd.DataFrame(rows, columns=["signal", "n_b", "kept", "snr", "injected_snr", "best"])

    @property
    def _every_kept(self) -> np.ndarray:
        """`kept`, with a column for the notch and one for the uncleaned data."""
        return np.column_stack([self.kept, self.notch_kept, np.ones(len(self.names))])

    @property
    def _every_snr(self) -> np.ndarray:
        """`snr`, with a column for the notch and one for the uncleaned data."""
        return np.column_stack([self.snr, self.notch_snr, self.uncleaned_snr])

    def _rows(self) -> table.Rows:
        columns = [["n_b", *self.labels, "notch", "uncleaned"]]
        for i, name in enumerate(self.names):
            kept = [f"{share:z.0%}" for share in self._every_kept[i]]
            snr = [f"{value:.1f}" for value in self._every_snr[i]]
            best = self.snr[i].argmax()
            snr[best] = f"★ {snr[best]}"
            columns += [[f"{name}: kept", *kept], ["SNR", *snr]]
        # A table's last column is set as text, so the numbers are followed by an empty one.
        return [(*row, "") for row in zip(*columns, strict=True)]

    def __repr__(self) -> str:
        return table.text(self.summary, self.notes, self._rows())

    def _repr_html_(self) -> str:
        return table.html(self.summary, self.notes, self._rows())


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

    Each signal costs one hunt, and each rule one refit. Every cell is a true injection, as in
    `recovered`.

    Parameters
    ----------
    result : Result
        Its recording takes the signals, and its other settings stay in force.
    signals : dict of name: signal
        Each as for `recovered`. A list of signals, or a single one, will also do.
    n_b : list, optional
        Anything that `clean` takes as `n_b`. Default: from 0 to a constant amplitude, and "auto".
    snr : float, optional
        Scale each signal to this matched-filter SNR against the noise floor.
    line : Line or float, optional
        Change the n_b of this line alone; its q will do. The rules are then whole numbers.
    progress : bool or function, optional
        As for `clean`.

    Returns
    -------
    Campaign
        The share kept and the SNR, for each signal and rule.

    Examples
    --------
    >>> import linehunt as lh
    >>> result = lh.clean(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> tone = lh.tone(result.recording, result.line(3).frequency + 0.15, amplitude=1)
    >>> table = lh.campaign(result, {"pulsar": tone}, n_b=[0, 4], snr=5)
    >>> table.best
    {'pulsar': 4}
    """
    result = checked_result(result)
    if line is not None:
        line = result._named(line)
    rules = _rules(result, n_b, line)
    every_settings = [_with_rule(result, rule, line) for rule in rules]
    injected = inject_each(result._cleaning, signals, snr)
    names = tuple(injected)
    removed = [each for each in result.lines if each.removed]

    kept, snrs = np.zeros((2, len(names), len(rules)))
    injected_snr, uncleaned_snr, notch_kept, notch_snr = np.zeros((4, len(names)))
    notes = []
    with one_thread(), reporting(progress, "Injecting") as report:

        def report_cell(cells_done: int, share: float) -> None:
            report((cells_done + share) / kept.size)

        for i, name in enumerate(names):
            signal = injected.pop(name)  # each comes to hold a whole hunt, so it is let go
            for j, settings in enumerate(every_settings):
                outcome = signal.outcome(settings, partial(report_cell, i * len(rules) + j))
                kept[i, j] = outcome.kept
                snrs[i, j] = outcome.snr
            injected_snr[i] = signal.filter.ideal_snr
            _, uncleaned_snr[i] = signal.filter.notched(())
            notch_kept[i], notch_snr[i] = signal.filter.notched(removed)
            if staying := _no_longer_removed(removed, outcome.cleaning):
                notes.append(f"With {name} added, what lies at {staying} Hz is no longer removed.")

    if line is None and result.settings.line_n_b:
        held = listed([f"{q:g}" for q, _ in result.settings.line_n_b])
        notes.append(f"In every row, line_n_b holds the n_b of the lines at {held}.")
    if line is not None and not line.removed:
        notes.append(f"The line at {line.frequency:.2f} Hz is left in, so its n_b does nothing.")
    return Campaign(
        names, rules, tuple(notes), kept, snrs, injected_snr, uncleaned_snr, notch_kept, notch_snr
    )


def _rules(result: Result, n_b: Any, line: Line | None) -> tuple[Any, ...]:
    """The rules for n_b that a campaign tries, given none, one or several."""
    if n_b is None:
        ladder = window_ladder(result._record.span)
        return (*ladder, "auto") if line is None else ladder
    if isinstance(n_b, str | Mapping) or not np.iterable(n_b):
        n_b = [n_b]
    rules = tuple(rule.item() if isinstance(rule, np.generic) else rule for rule in n_b)
    if not rules:
        raise LinehuntError("a campaign needs at least one n_b; pass ", Parameter("n_b", "[1, 4]"))
    return rules


def _with_rule(result: Result, rule: Any, line: Line | None) -> Settings:
    """The result's settings with another rule for n_b, or another n_b for one line alone."""
    if line is None:
        return result.settings.updated(n_b=rule)
    return result.settings.updated(line_n_b=result._by_hand(line, rule))


def _no_longer_removed(removed: list[Line], with_signal: Cleaning) -> str:
    """The frequencies of those `removed` lines that stay in once a signal is added, as text."""
    still_removed = list(with_signal.removal.asked_n_b)
    reference = with_signal.listing.reference
    staying = [line for line in removed if not named(still_removed, place(line), reference)]
    return listed([f"{line.frequency:.2f}" for line in staying])
