"""What the workbench of a recording and that of a survey share: tabs on one state, and Undo."""

from collections.abc import Sequence
from typing import Any, Generic

import ipywidgets as widgets

from ..errors import LinehuntError
from .state.history import BACK, FORWARD
from .state.store import LOCK, FrameType, State
from .tabs.panel import Panel
from .tabs.tab_bar import TabBar
from .widgets.controls import close_all
from .widgets.status import in_controls
from .widgets.stored import Displayed


class Bench(Displayed, Generic[FrameType]):
    """Some `panels` in tabs. Any `extras` stand beside the title."""

    def __init__(
        self, state: State[FrameType], panels: Sequence[Panel], *extras: widgets.Widget
    ) -> None:
        super().__init__(state)
        self._state = state
        self._panels = panels
        self._box = TabBar(state, self._page(), panels, *extras).box
        state.status.say(state.frame.remark)
        state.refresh()

    def undo(self) -> None:
        """Take back the last change to the data or the settings. One drag is one change.

        Raises
        ------
        LinehuntError
            If there is nothing to undo. The last 50 changes are kept.

        Examples
        --------
        >>> import linehunt as lh
        >>> bench = lh.explore(lh.simulate(blocks=16, sample_rate=500).recording)
        >>> bench.update(n_b=2)
        >>> bench.undo()
        >>> bench.result.settings.n_b
        'auto'
        >>> bench.redo()
        >>> bench.result.settings.n_b
        2
        >>> bench.close()
        """
        self._apply({"restore": self._state.history.step(BACK)})

    def redo(self) -> None:
        """Make again the change that `undo` took back, as in the example there.

        Raises
        ------
        LinehuntError
            If nothing was taken back since the last change.
        """
        self._apply({"restore": self._state.history.step(FORWARD)})

    def zoom_back(self) -> None:
        """Go back to the zoom before this one, in the tab on show.

        Raises
        ------
        LinehuntError
            If that tab has shown no other zoom.
        """
        zooms = self._panel_on_show.zooms
        if zooms is None:
            raise LinehuntError("the panel on show has not been zoomed")
        self._apply(zooms.back())

    def close(self) -> None:
        """Stop any work, and free the widgets, the figures and the uploads. The results stay."""
        with LOCK:
            self._state.close()
            close_all(self._box)
            for panel in self._panels:
                panel.close()

    @property
    def _panel_on_show(self) -> Panel:
        return next(panel for panel in self._panels if panel.name == self._state.frame.view.panel)

    def _apply(self, changes: dict[str, Any]) -> None:
        if self._state.closed:
            raise LinehuntError("this workbench is closed; open another with lh.explore")
        self._state.apply(changes)

    def _live_box(self) -> widgets.Widget:
        for panel in self._panels:
            panel.in_tabs = True
        self._state.refresh()
        return self._box

    def _picture(self, wait: bool) -> bytes:
        frame: Any = self._state.frame
        panel = self._panel_on_show
        if not hasattr(panel, "plot"):  # a form makes no picture
            panel = self._panels[0]
        heading = [frame.headline, *map(in_controls, frame.notes)]
        if frame.in_force:
            heading.append(f"In force: {'; '.join(choice.text for choice in frame.in_force)}.")
        return panel.png("\n".join(heading), wait)
