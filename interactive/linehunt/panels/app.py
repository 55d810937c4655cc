"""The page that `linehunt app` serves: a workbench that outlives a reload.

Each load of the page starts a new kernel. So after every change the workbench's inputs and view
are stored in the server's private folder, and the next kernel goes on from them. Data are stored
as their paths, and are read and hunted again.
"""

import pickle
from dataclasses import fields
from pathlib import Path
from typing import Any

from IPython.display import display

from ..errors import LinehuntError
from ..files.output import atomic_write
from ..surveys import is_survey
from .bench import Workbench
from .exploring import explore
from .state.advancing import advance
from .state.source import Origin
from .state.store import State
from .state.survey import SurveyFrame, SurveyInputs
from .survey_bench import SurveyWorkbench

SESSION = "session.pickle"


def show(folder: str, path: str | None = None, **reading: Any) -> None:
    """Put the workbench that `resume` gives on the page. No notebook is saved, so no picture is."""
    display(resume(folder, path, **reading)._live_box())


def resume(folder: str, path: str | None = None, **reading: Any) -> Any:
    """The workbench as the last page left it; the first time, on the file at `path`.

    It shows no progress bar: a widget that is closed before the page has loaded would read as
    "model not found".

    Parameters
    ----------
    folder : str
        The server's temporary folder, which only this user can write to.
    path : str, optional
        Default: the simulated example.
    **reading
        The other arguments of `lh.read`.
    """
    session = Path(folder, SESSION)
    if session.exists():
        try:
            bench = _stored(session)
        except LinehuntError as error:  # a file of the session has gone since, or has changed
            bench = _first(path, reading)
            _report(bench, "your work could not be restored", error)
    else:
        bench = _first(path, reading)
    bench._state.upload_folder = Path(folder)
    _store_each_change(bench._state, session)
    return bench


def _first(path: str | None, reading: dict[str, Any]) -> Any:
    """The workbench on the command's file; if that is refused, the Open tab with the reason."""
    try:
        if path is None or is_survey(path):
            return explore(path, progress=False)
        return explore(Origin(path, **reading), progress=False)
    except LinehuntError as error:  # Voilà would say only that a cell has failed
        bench = explore(panel="open", progress=False)
        _report(bench, "this is the simulated example, since your file was refused", error)
        return bench


def _report(bench: Any, failure: str, error: LinehuntError) -> None:
    bench._state.status.fail(LinehuntError(f"{failure}: ", error.message))


def _stored(session: Path) -> Any:
    inputs, view = pickle.loads(session.read_bytes())
    if isinstance(inputs, SurveyInputs):
        return SurveyWorkbench(SurveyFrame(inputs, view))
    changes = {each.name: getattr(view, each.name) for each in fields(view)} | {"restore": inputs}
    return Workbench(advance(None, changes, False))


def _store_each_change(state: State, session: Path) -> None:
    stored = state.frame

    def store_if_changed() -> None:
        nonlocal stored
        if state.frame is not stored:
            stored = state.frame
            _store(state, session)

    state.listeners.append(store_if_changed)


def _store(state: State, session: Path) -> None:
    with atomic_write(session, overwrite=True) as draft:
        draft.write_bytes(pickle.dumps((state.frame.inputs, state.frame.view)))
