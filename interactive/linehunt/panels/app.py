"""The page that `linehunt app` serves: a workbench that outlives a reload.

Each load of the page starts a new kernel. So after every change the workbench's inputs and view
are stored in the server's private folder, and the next kernel goes on from them. Data are stored
as their paths, and are read and hunted again.
"""

import pickle
from dataclasses import fields
from pathlib import Path
from typing import Any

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


def resume(folder: str, path: str | None = None, **reading: Any) -> Any:
    """The workbench as the last page left it; the first time, on the file at `path`.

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
    try:
        bench = _stored(session) if session.exists() else _first(path, reading)
    except LinehuntError as error:  # a file of the session has gone since, or has changed
        bench = _first(path, reading)
        bench._state.status.fail(LinehuntError("your work could not be restored: ", error.message))
    bench._state.upload_folder = Path(folder)
    _store_each_change(bench._state, session)
    return bench


def _first(path: str | None, reading: dict[str, Any]) -> Any:
    if path is None or is_survey(path):
        return explore(path, progress=False)
    return explore(Origin(path, **reading), progress=False)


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
