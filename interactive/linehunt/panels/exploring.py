"""`explore`: the way into the workbench."""

from typing import Any

from ..surveys import Survey, is_survey, read_survey
from .bench import Workbench
from .keywords import check_names, shows_names
from .state.advancing import NAMES, advance
from .state.source import is_path
from .state.survey import SURVEY_NAMES, SurveyFrame, SurveyInputs, advance_survey
from .state.view import View
from .survey_bench import SurveyWorkbench


@shows_names(["progress", *NAMES])
def explore(data: Any = None, sample_rate: float | None = None, **settings: Any) -> Any:
    """Open the workbench: linked panels in which to hunt lines and tune their removal.

    Parameters
    ----------
    data : path, Result, Catalogue, Survey, or what `clean` or `clean_channels` takes, optional
        A result brings its settings and labels along. Default: the simulated example.
    sample_rate : float, optional
        In hertz, for data that do not state it.
    example : str, optional
        The name of an example to open, in place of `data`.
    channel : str or int, optional
        Which of several channels to show first.
    decimal : "." or ",", optional
        The decimal mark of a text file that leaves it in doubt.
    progress : bool or function, optional
        As for `clean`, for the first cleaning.
    **settings
        Any keyword of `Workbench.update`, such as `threshold`, `known_lines` or `panel`; for a
        survey, any of `SurveyWorkbench.update`.

    Returns
    -------
    Workbench, or for a survey a SurveyWorkbench
        Put it last in a notebook's cell to show it.

    Examples
    --------
    >>> import linehunt as lh
    >>> recording = lh.simulate(blocks=16, sample_rate=500).recording
    >>> bench = lh.explore(recording, hz=151, panel="spectra")
    >>> bench.line.kind
    'harmonic'
    >>> bench.close()
    """
    progress = settings.pop("progress", None)
    if is_path(data) and is_survey(data):
        data = read_survey(data)
    if isinstance(data, Survey):
        check_names(settings, SURVEY_NAMES)
        return SurveyWorkbench(advance_survey(SurveyFrame(SurveyInputs(data), View()), settings))
    check_names(settings, NAMES)
    return Workbench(
        advance(None, {"data": data, "sample_rate": sample_rate, **settings}, progress)
    )
