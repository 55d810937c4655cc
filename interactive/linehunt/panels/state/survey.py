"""The state of a survey's workbench: the survey, the user's marks on its lines, and the view.

Nothing here is computed again. A change only labels the lines, marks them, or moves the view.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ... import files
from ...errors import LinehuntError
from ...hunting.line import Line
from ...hunting.naming import place
from ...plots.style import choice, within
from ...progress import Progress
from ...surveys import Survey, read_survey
from ...wording import count
from .in_force import Choice, of_filters, of_known_lines
from .known_lines import KnownLines
from .saving import checked_paths
from .script import labelling
from .selection import SELECTING_NAMES, line_at, lines_at, own_places, with_selection
from .store import State
from .view import VIEW_NAMES, View

OPTION_NAMES = ("panel", "hunt_band", "log", "kinds", "fold", "order")
SURVEY_NAMES = ("vetted", "causes", "known_lines", "run", *SELECTING_NAMES, *OPTION_NAMES)


@dataclass(frozen=True, eq=False)
class SurveyInputs:
    """What Undo brings back. The `vetted` lines and the `causes` go by each line's `place`.

    `lost_marks` tells of the marks of a stored session whose lines the survey no longer lists.
    """

    survey: Survey
    known: KnownLines = field(default_factory=KnownLines)
    vetted: tuple[float, ...] = ()
    causes: Mapping[float, str] = field(default_factory=dict)
    lost_marks: tuple[str, ...] = ()

    @cached_property
    def labelled(self) -> Survey:
        """The survey in which a line's label is its cause, or else that of the known lines."""
        survey = self.survey.labelled(self.known.lines) if self.known.lines else self.survey
        if not self.causes:
            return survey
        with_cause = lines_at(survey.lines, self.causes)
        return survey.annotated({line: self.causes[place(line)] for line in with_cause})

    @property
    def known_lines(self) -> Path | None:
        """The file of the known lines, if they came from one."""
        return self.known.path

    @property
    def files(self) -> list[Path]:
        """Every file that was read for these inputs."""
        return [path for path in (self.survey.source, self.known.path) if path]

    def __reduce__(self) -> tuple:
        """A stored session names the survey's file, and reads it again."""
        marked = lines_at(self.survey.lines, [*self.vetted, *self.causes])
        marks = [
            _Mark(line.frequency, place(line) in self.vetted, self.causes.get(place(line), ""))
            for line in marked
        ]
        return _read_again, (self.survey.source, self.known, marks)


class _Mark(NamedTuple):
    """What the user has noted of the line at a frequency."""

    hz: float
    is_vetted: bool
    cause: str


def _read_again(path: Path, known: KnownLines, marks: Sequence[_Mark]) -> SurveyInputs:
    """Give each mark to its line, which has moved a little if files have been added since."""
    survey = read_survey(path)
    vetted = []
    causes = {}
    lost = []
    for mark in marks:
        line = survey.line(hz=mark.hz) if survey.lines else None
        if line is None or not _covers(line, mark.hz, survey):
            lost.append(f"{mark.hz:.4f} Hz ({mark.cause or 'vetted'})")
            continue
        if mark.is_vetted:
            vetted.append(place(line))
        if mark.cause:
            causes[place(line)] = mark.cause
    return SurveyInputs(survey, known, tuple(vetted), causes, tuple(lost))


def _covers(line: Line, hz: float, survey: Survey) -> bool:
    margin = line.width + 1 / survey.fftlength
    return line.band[0] - margin <= hz <= line.band[1] + margin


@dataclass(frozen=True, eq=False)
class SurveyFrame:
    """What is on screen. It offers the header and the table what a recording's `Frame` does."""

    inputs: SurveyInputs
    view: View
    remark: str = ""

    @property
    def data(self) -> Survey:
        """The survey as it was given."""
        return self.inputs.survey

    @property
    def survey(self) -> Survey:
        """The survey with its labels."""
        return self.inputs.labelled

    @property
    def lines(self) -> tuple[Line, ...]:
        return self.survey.lines

    @cached_property
    def line(self) -> Line | None:
        """The line on the card."""
        return line_at(self.lines, self.view.line)

    @cached_property
    def selected(self) -> tuple[Line, ...]:
        """That line, and any others that are selected with it."""
        return lines_at(self.lines, [self.view.line, *self.view.selected])

    @cached_property
    def vetted(self) -> tuple[Line, ...]:
        return lines_at(self.lines, self.inputs.vetted)

    @property
    def title(self) -> tuple[str, str]:
        """The survey's name; its band, and how far the vetting has come."""
        survey = self.data
        name = survey.source.name if survey.source else survey.name or "survey"
        low, high = survey.band
        return name, f"{low:.5g} to {high:.5g} Hz; {count(len(self.vetted), 'line')} vetted"

    @property
    def headline(self) -> str:
        return self.data.summary

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [*self.inputs.known.notes, *self.data.notes]
        if self.inputs.lost_marks:
            lost = ", ".join(self.inputs.lost_marks)
            notes.append(f"The survey's file has changed, and no longer has your lines at {lost}.")
        return tuple(notes)

    @property
    def in_force(self) -> list[Choice]:
        return [*of_known_lines(self.inputs.known), *of_filters(self.view)]

    def value(self, name: str) -> Any:
        """The present value of a view option or an input."""
        return getattr(self.view if name in VIEW_NAMES else self.inputs, name)


def advance_survey(
    old: SurveyFrame, changes: dict[str, Any], progress: Progress | None = None
) -> SurveyFrame:
    """The frame that `changes` lead to. Among them, "restore" gives the inputs to start from."""
    inputs = changes.get("restore", old.inputs)
    survey = inputs.survey
    made: dict[str, Any] = {}
    if "vetted" in changes:
        made["vetted"] = own_places(survey, "vetted", changes["vetted"])
    if "causes" in changes:
        made["causes"] = _own_causes(survey, changes["causes"] or {})
    known = inputs.known.changed(changes)
    if known is not inputs.known:
        made["known"] = known
    if made:
        inputs = replace(inputs, **made)

    options = {name: changes[name] for name in OPTION_NAMES if name in changes}
    view = replace(with_selection(old.view, inputs.labelled, changes), **options)
    choice("panel", view.panel, ("hunt", "save"))
    if within("hunt_band", view.hunt_band, survey.band[1])[1] <= survey.band[0]:
        raise LinehuntError(f"the band ends below the survey's {survey.band[0]:g} Hz")
    return SurveyFrame(inputs, view)


def _own_causes(survey: Survey, causes: Any) -> dict[float, str]:
    if not isinstance(causes, Mapping):
        raise LinehuntError(f'causes must map lines to text, like {{line: "fan"}}; not {causes!r}')
    own: dict[float, str] = {}
    for line, cause in causes.items():
        if cause and str(cause).strip():
            own |= dict.fromkeys(own_places(survey, "causes", line), str(cause).strip())
    return own


def save_lines(
    state: State[SurveyFrame], path: Any, format: str, all_lines: bool, overwrite: bool
) -> int:
    """Write the vetted lines, or all of them, and return how many that is."""
    frame = state.frame
    if not all_lines and not frame.vetted:
        raise LinehuntError("no line is marked as vetted; mark some, or save all lines")
    target = checked_paths(state, {"lines": path}, overwrite)["lines"]
    chosen = frame.survey if all_lines else frame.survey.select(frame.vetted)
    files.write_lines(target, chosen, format, overwrite=overwrite)
    return len(chosen.lines)


def survey_script(frame: SurveyFrame) -> str:
    """The Python that gives the survey these labels, and selects the vetted lines."""

    def named(line: Line) -> str:
        return f"run.line(hz={float(line.frequency)!r})"

    inputs = frame.inputs
    statements = ["import linehunt as lh", ""]
    if inputs.survey.source:
        statements.append(f"run = lh.read_survey({str(inputs.survey.source)!r})")
    else:
        statements.append("# run is the survey that the workbench was given")
    statements += labelling("run", inputs.known)
    statements.append("causes = {")
    for line in lines_at(frame.lines, inputs.causes):
        statements.append(f"    {named(line)}: {inputs.causes[place(line)]!r},")
    statements += ["}", "run = run.annotated(causes)"]
    statements += ["vetted = run.select([", *(f"    {named(x)}," for x in frame.vetted), "])"]
    return "\n".join(statements)
