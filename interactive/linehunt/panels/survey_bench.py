"""The workbench of a survey, in which its lines are vetted, and the Python twin of its controls."""

from os import PathLike
from typing import Any

from ..hunting.line import Line
from ..surveys import Survey
from .base import Bench
from .keywords import check_names, shows_names
from .state.store import State
from .state.survey import SURVEY_NAMES, SurveyFrame, advance_survey, save_lines, survey_script
from .tabs.survey import SurveyHunt, SurveySave
from .widgets.status import Status


class SurveyWorkbench(Bench[SurveyFrame]):
    """A survey's spectrum, its lines and their histories. `lh.explore` makes one from a survey.

    Mark lines as vetted, note their causes, and save just those. The survey's file is not changed.

    Attributes
    ----------
    hunt
        The panel, which can also be shown alone in a cell.

    Examples
    --------
    >>> import linehunt as lh
    >>> run = lh.survey(lh.simulate(blocks=32, sample_rate=250).recording, fftlength=16)
    >>> bench = lh.explore(run)
    >>> bench.update(vetted=[run.line(1)], causes={run.line(1): "the mains"})
    >>> [line.label for line in bench.vetted.lines]
    ['the mains']
    >>> bench.close()
    """

    def __init__(self, frame: SurveyFrame) -> None:
        state = State(frame, advance_survey)
        state.status = Status(state)
        self.hunt = SurveyHunt(state)
        self._save = SurveySave(state)
        super().__init__(state, [self.hunt, self._save])

    @property
    def survey(self) -> Survey:
        """The survey, in which each line with a cause has that as its label."""
        return self._state.frame.survey

    @property
    def vetted(self) -> Survey:
        """The same, with only the vetted lines."""
        return self.survey.select(self._state.frame.vetted)

    @property
    def line(self) -> Line | None:
        """The line on the card, or None if there are no lines."""
        return self._state.frame.line

    @property
    def selected(self) -> tuple[Line, ...]:
        """All the lines that are selected in the table."""
        return self._state.frame.selected

    @property
    def code(self) -> str:
        """The Python that reproduces `vetted`."""
        return survey_script(self._state.frame)

    @shows_names(SURVEY_NAMES)
    def update(self, **changes: Any) -> None:
        """Change anything that a control can. If the change is refused, nothing has changed.

        Parameters
        ----------
        vetted : sequence of Line or Comb
            All the lines that are vetted.
        causes : dict
            The text for each Line or Comb that has a cause. It replaces all earlier causes.
        known_lines, run, line, hz, selected, only
            As for `Workbench.update`.
        hunt_band, log, kinds, fold, order
            The options of the Hunt panel.
        panel : "hunt" or "save"
            The tab to show.

        Examples
        --------
        >>> import linehunt as lh
        >>> run = lh.survey(lh.simulate(blocks=32, sample_rate=250).recording, fftlength=16)
        >>> bench = lh.explore(run)
        >>> bench.update(vetted=run.select(kind="harmonic").lines, hunt_band=(40, 110))
        >>> {line.kind for line in bench.vetted.lines}
        {'harmonic'}
        >>> bench.close()
        """
        check_names(changes, SURVEY_NAMES)
        self._apply(changes)

    def save(
        self,
        lines: str | PathLike,
        *,
        format: str = "csv",
        all_lines: bool = False,
        overwrite: bool = False,
    ) -> None:
        """Write the vetted lines, each with its cause as its label.

        Parameters
        ----------
        lines : path
            Where to write them.
        format : "csv", "known-lines" or "notch"
            As for `lh.write_lines`.
        all_lines : bool
            Write the other lines too.
        overwrite : bool
            Replace a file that exists. The survey and the known lines are never replaced.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import linehunt as lh
        >>> run = lh.survey(lh.simulate(blocks=32, sample_rate=250).recording, fftlength=16)
        >>> bench = lh.explore(run, vetted=[run.line(1)])
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     bench.save(pathlib.Path(folder, "vetted.txt"), format="known-lines")
        >>> bench.close()
        """
        save_lines(self._state, lines, format, all_lines, overwrite)

    def __repr__(self) -> str:
        return f"<linehunt workbench: a survey of {len(self.survey.lines)} lines>"
