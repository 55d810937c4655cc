"""The workbench of a recording: its panels, and the Python twin of their controls."""

import warnings
from os import PathLike
from typing import Any

from ..cleaning.result import Result
from ..errors import LinehuntError
from ..hunting.catalogue import Catalogue
from ..hunting.comparing import Changes
from ..hunting.line import Line
from .base import Bench
from .keywords import check_names, shows_names
from .state import saving
from .state.advancing import NAMES, advance
from .state.frame import Frame
from .state.script import script
from .state.store import State
from .tabs.drift import Drift
from .tabs.hunt import Hunt
from .tabs.open_tab import OpenTab
from .tabs.save_tab import SaveTab
from .tabs.spectra import BeforeAndAfter
from .tabs.spectrogram import Spectrogram
from .tabs.supply import Supply
from .tabs.tab_bar import ChannelControls
from .tabs.tune import Tune
from .widgets.status import Status


class Workbench(Bench[Frame]):
    """Linked panels on one recording. `lh.explore` makes one.

    Put it last in a notebook's cell to show all its panels in tabs. Every control has a twin in
    `update`, and what is on screen can be read from `result`.

    Attributes
    ----------
    hunt, spectrogram, tune, spectra, supply, drift
        The panels. Each can be shown alone in a cell, and stays linked to the others.

    Examples
    --------
    >>> import linehunt as lh
    >>> bench = lh.explore(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> bench.update(exclude=[3])
    >>> bench.result.line(3).removed
    False
    >>> bench.undo()
    >>> bench.result.line(3).removed
    True
    >>> bench.close()
    """

    def __init__(self, frame: Frame) -> None:
        state = State(frame, advance)
        state.status = Status(state)
        self.hunt = Hunt(state)
        self.spectrogram = Spectrogram(state)
        self.tune = Tune(state)
        self.spectra = BeforeAndAfter(state)
        self.supply = Supply(state)
        self.drift = Drift(state)
        self._open = OpenTab(state)
        self._save = SaveTab(state)
        self._channels = ChannelControls(state)
        plots = [self.hunt, self.spectrogram, self.tune, self.spectra, self.supply, self.drift]
        super().__init__(state, [*plots, self._open, self._save], self._channels.box)

    @property
    def result(self) -> Result:
        """The result on screen. No injected signal is ever in it."""
        return self._state.frame.result

    @property
    def line(self) -> Line | None:
        """The line on the card, or None if there are no lines."""
        return self._state.frame.line

    @property
    def selected(self) -> tuple[Line, ...]:
        """All the lines that are selected in the table."""
        return self._state.frame.selected

    @property
    def catalogue(self) -> Catalogue:
        """The lines on screen, with their labels and the channels that they were traced to."""
        return self.result.catalogue

    @property
    def changes(self) -> Changes | None:
        """What is new, gone or changed since the record given as ``compare``, if one was."""
        return self._state.frame.changes

    @property
    def code(self) -> str:
        """The Python that reproduces `result`. Data that came from memory get a comment."""
        return script(self._state.frame)

    @shows_names(NAMES)
    def update(self, **changes: Any) -> None:
        """Change anything that a control can. The controls follow.

        The change is made at once. If it is refused, nothing has changed. Ranges are
        ``(low, high)``, and None restores an automatic value or drops a file.

        Parameters
        ----------
        data, sample_rate, channel, decimal, example
            Open other data, as for `explore`. `channel` alone switches to another channel.
        span : (float, float)
            Work on this part of the data, in seconds from the first sample.
        settings : Settings or path
            Replace all settings. Any one of them can also be given by name, such as `threshold`,
            `remove` or `n_b`; and ``n_b="recommend"`` makes a table for this record.
        witness, modulators, templates
            As for `lh.clean`, or the path of a file that holds them.
        known_lines : path or sequence of KnownLine
            Label the lines. `run` is as for `lh.read_lines`.
        compare : path, data, Catalogue or Result
            An earlier record. Of several channels, the namesake of the one on screen is taken.
        trace : path, data or True
            Other channels that may share the lines; with True, the data's own.
        line : float or Line
            Select the line nearest to this q; with no supply, to this frequency in hertz.
        hz : float
            Select the line nearest to this frequency.
        selected, only : sequence of float or Line
            Select several lines; list no others in the table.
        panel : str
            Show a tab: the name of a panel, "open" or "save".
        **changes
            Also the options of each panel's view, which docs/panels.md lists.

        Examples
        --------
        >>> import linehunt as lh
        >>> bench = lh.explore(lh.simulate(blocks=16, sample_rate=500).recording)
        >>> bench.update(hz=151, n_b=4, panel="tune")
        >>> round(bench.line.q), bench.line.n_b
        (3, 4)
        >>> bench.close()
        """
        check_names(changes, NAMES)
        self._apply(changes)

    def save(
        self,
        cleaned: str | PathLike | None = None,
        *,
        settings: str | PathLike | None = None,
        lines: str | PathLike | None = None,
        changes: str | PathLike | None = None,
        format: str = "csv",
        all_channels: bool | None = None,
        overwrite: bool = False,
    ) -> None:
        """Write what is on screen. If any path is refused, nothing is written.

        Parameters
        ----------
        cleaned, settings, lines, changes : path, optional
            Where to write the cleaned data, the settings, the lines, and the comparison.
        format : "csv", "known-lines" or "notch"
            Of the lines, as for `lh.write_lines`.
        all_channels : bool, optional
            Write the cleaned data and the lines of every channel, each cleaned by itself.
            Default: the channel on screen, with a warning if there are others.
        overwrite : bool
            Replace files that exist. A file that the workbench has read is never replaced.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import linehunt as lh
        >>> bench = lh.explore(lh.simulate(blocks=16, sample_rate=500).recording)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     bench.save(lines=pathlib.Path(folder, "notches.txt"), format="notch")
        >>> bench.close()
        """
        given = {"cleaned": cleaned, "settings": settings, "lines": lines, "changes": changes}
        paths = {what: path for what, path in given.items() if path}
        if not paths:
            raise LinehuntError('there is nothing to save; pass a path, such as "cleaned.hdf5"')
        saving.save(
            self._state, paths, format=format, overwrite=overwrite, all_channels=bool(all_channels)
        )
        which = saving.which_channels(self._state.frame, all_channels=False)
        if which and all_channels is None and paths.keys() & saving.OF_A_CHANNEL:
            warnings.warn(f"saved {which}; pass all_channels=True for all of them", stacklevel=2)

    def __repr__(self) -> str:
        recording = self.result.recording
        return f"<linehunt workbench: {recording.duration:g} s at {recording.sample_rate:g} Hz>"
