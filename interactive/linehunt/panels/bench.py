"""The workbench: the panels, and the Python twin of their controls."""

from os import PathLike
from typing import Any

from ..cleaning.result import Result
from ..errors import LinehuntError
from ..hunting.catalogue import Catalogue, Changes
from ..hunting.line import Line
from .state.advancing import advance, check_names
from .state.frame import Frame
from .state.script import script
from .state.store import State
from .tabs import saving
from .tabs.drift import Drift
from .tabs.hunt import Hunt
from .tabs.opening import Open
from .tabs.panel import Panel
from .tabs.spectra import BeforeAndAfter
from .tabs.spectrogram import Spectrogram
from .tabs.supply import Supply
from .tabs.tab_bar import Tabs
from .tabs.tune import Tune
from .widgets import stored
from .widgets.canvas import LOCK
from .widgets.controls import close_all


def explore(data: Any = None, sample_rate: float | None = None, **settings: Any) -> "Workbench":
    """Open the workbench on a recording.

    Parameters
    ----------
    data : path, Result, Catalogue, or what `clean` or `clean_channels` takes, optional
        A result brings its settings and labels along. Default: the simulated example.
    sample_rate : float, optional
        In hertz, for data that do not state it.
    **settings
        Any keyword of `clean` or of `Workbench.update`.

    Returns
    -------
    Workbench
        It shows itself in a notebook, and so does each of its panels.
    """
    progress = settings.pop("progress", None)
    check_names(settings)
    return Workbench(advance(None, dict(data=data, sample_rate=sample_rate, **settings), progress))


class Workbench(stored.Shown):
    """Linked panels on one recording. `explore` makes one.

    Attributes
    ----------
    spectrogram, hunt, tune, spectra, supply, drift
        The panels. Each can be shown alone in a cell, and stays linked to the others.
    """

    def __init__(self, frame: Frame) -> None:
        state = self._state = State(frame)
        self.spectrogram, self.hunt, self.tune = Spectrogram(state), Hunt(state), Tune(state)
        self.spectra, self.supply, self.drift = BeforeAndAfter(state), Supply(state), Drift(state)
        self._open, self._save = Open(state), saving.Save(state)
        self._panels: list[Panel] = [self.hunt, self.spectrogram, self.tune, self.spectra]
        self._panels += [self.supply, self.drift, self._open, self._save]
        self._tabs = Tabs(state, self._panels)
        self._box, state.on_change = self._tabs.box, self._tabs.refresh
        state.status.show(frame)
        state.refresh()

    @property
    def result(self) -> Result:
        """The result on screen. No injected tone is ever in it."""
        return self._state.frame.result

    @property
    def line(self) -> Line | None:
        """The selected line, or None if there are no lines."""
        return self._state.frame.line

    @property
    def selected(self) -> tuple[Line, ...]:
        """All the lines that are selected in the table."""
        return self._state.frame.selected

    @property
    def catalogue(self) -> Catalogue:
        """The lines on screen, with their labels and the channels that they were traced to."""
        return self._state.frame.catalogue

    @property
    def changes(self) -> Changes | None:
        """What is new, gone or changed since the record given as ``compare``."""
        return self._state.frame.findings.changes

    @property
    def code(self) -> str:
        """The Python that reproduces `result`, hand-picked lines included."""
        return script(self._state.frame)

    def update(self, **changes: Any) -> None:
        """Change anything that a control can; the controls follow.

        Takes the keywords of `clean`; ``data``, ``example``, ``channel``, ``span``,
        ``known_lines``, ``run``, ``compare`` and ``trace``; the selected ``line`` by its q, or as
        ``hz``; and the view options that docs/panels.md lists. On an error nothing changes.
        """
        check_names(changes)
        self._apply(changes)

    def undo(self) -> None:
        """Take back the last change to the data or the settings."""
        self._apply({"restore": self._state.history.step(-1)})

    def redo(self) -> None:
        """Make again the change that `undo` took back."""
        self._apply({"restore": self._state.history.step(1)})

    def zoom_back(self) -> None:
        """Go back to the zoom before this one, in the panel on show."""
        zooms = self._shown.zooms
        if zooms is None:
            raise LinehuntError("the panel on show has not been zoomed")
        self._apply(zooms.back())

    @property
    def _shown(self) -> Panel:
        return next(panel for panel in self._panels if panel.name == self._state.frame.view.panel)

    def save(
        self,
        cleaned: str | PathLike | None = None,
        *,
        settings: str | PathLike | None = None,
        lines: str | PathLike | None = None,
        format: str = "csv",
        overwrite: bool = False,
    ) -> None:
        """Write the cleaned data, the settings, or the lines in a `format` of `write_lines`."""
        paths = {"cleaned": cleaned, "settings": settings, "lines": lines}
        if not any(paths.values()):
            raise LinehuntError('there is nothing to save; pass a path, such as "cleaned.hdf5"')
        saving.save(self._state.frame, {k: p for k, p in paths.items() if p}, overwrite, format)

    def close(self) -> None:
        """Stop any work and free the widgets and figures. `result` stays."""
        with LOCK:
            self._state.close()
            close_all(self._box)
            for panel in self._panels:
                panel.close()

    def _apply(self, changes: dict[str, Any]) -> None:
        if not self._state.panels:
            raise LinehuntError("this workbench is closed; open another with lh.explore")
        self._state.apply(changes)

    def __repr__(self) -> str:
        recording = self.result.recording
        return f"<linehunt workbench: {recording.duration:g} s at {recording.sample_rate:g} Hz>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if not self._state.panels:
            return {"text/plain": "<linehunt workbench: closed>"}
        for panel in self._panels:
            panel.in_tabs = True
        self._state.refresh()
        pictured = self.hunt if self._shown in (self._open, self._save) else self._shown
        return stored.bundle(self._box, repr(self), pictured.png(*self._state.frame.news))
