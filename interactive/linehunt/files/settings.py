"""Settings as JSON, shared by the workbench, `clean` and the command.

The same text is stored in a file of its own, and as a note in a cleaned HDF5 file.
"""

import json
import math
from dataclasses import fields
from os import PathLike

from ..cleaning.result import Result
from ..errors import LinehuntError
from ..settings import Settings, StepTable
from . import stored_hdf5
from .output import as_path, atomic_write
from .source import refusals
from .text import blocks

FORMAT = 2  # 1 lacks `chance` and `remove`; the other settings are spelt alike


def save_settings(
    path: str | PathLike[str], settings: Settings | Result, *, overwrite: bool = False
) -> None:
    """Write settings as JSON, for `load_settings` or for the command's ``--settings``.

    Parameters
    ----------
    path : str or path
        The file appears whole or not at all.
    settings : Settings or Result
        Of a result, the settings that it used are written.
    overwrite : bool
        Replace a file that exists.

    Examples
    --------
    >>> import tempfile
    >>> import linehunt as lh
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     lh.save_settings(f"{folder}/settings.json", lh.Settings(n_b=7))
    ...     lh.load_settings(f"{folder}/settings.json").n_b
    7
    """
    made_from = []
    if isinstance(settings, Result):
        made_from = recordings_behind(settings)
        settings = used_by(settings)
    if not isinstance(settings, Settings):
        raise LinehuntError(f"cannot save a {type(settings).__name__}; pass result.settings")
    text = as_json(settings)
    with atomic_write(path, overwrite, made_from) as draft:
        draft.write_text(text + "\n", encoding="utf-8")


def load_settings(path: str | PathLike[str]) -> Settings:
    """Read the settings that `save_settings` wrote, or that a cleaned HDF5 file records.

    Parameters
    ----------
    path : str or path
        JSON typed by hand needs only "format_version" and what differs from the defaults.

    Returns
    -------
    Settings
        For ``lh.clean(data, settings=...)`` or `hunt`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import linehunt as lh
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "settings.json")
    ...     _ = path.write_text('{"format_version": 2, "protect": [59.3]}')
    ...     lh.load_settings(path).protect
    (59.3,)
    """
    path = as_path(path)
    with refusals(path):
        if not stored_hdf5.is_hdf5(path):
            return _from_json("\n".join(line for lines in blocks(path) for line in lines))
        text = stored_hdf5.recorded(path, "settings")
        if text is None:
            raise LinehuntError("the file records no settings: it was not written from a result")
        return _from_json(text)


def used_by(result: Result) -> Settings:
    """A result's settings, with a function for n_b replaced by the n_b that each line got."""
    if not _is_function(result.settings.n_b):
        return result.settings
    used = {}
    for line in result.lines:
        if line.removed:
            # With no supply there is no q, and a line goes by its frequency.
            used[line.frequency if math.isnan(line.q) else line.q] = line.n_b
    return result.settings.updated(n_b="auto", line_n_b=used)


def recordings_behind(result: Result) -> list[object]:
    """The data that a result was made from, whose files no output may replace."""
    modulators = result.modulators or {}
    templates = result.templates or {}
    return [result.recording, result.witness, *modulators.values(), *templates.values()]


def as_json(settings: Settings) -> str:
    """Every setting is stored, so that a later change of a default does not alter the file's."""
    if _is_function(settings.n_b):
        raise LinehuntError(
            "n_b is a function, which JSON cannot hold; give it as a table, such as {0: 7, 2: 5}"
        )
    values: dict[str, object] = {"format_version": FORMAT}
    for field in fields(settings):
        values[field.name] = getattr(settings, field.name)
    if isinstance(settings.n_b, StepTable):
        values["n_b"] = list(settings.n_b.as_dict().items())
    rows = [f'  "{name}": {json.dumps(value)}' for name, value in values.items()]
    return "{\n" + ",\n".join(rows) + "\n}"


def _is_function(n_b: object) -> bool:
    return callable(n_b) and not isinstance(n_b, StepTable)


def _from_json(text: str) -> Settings:
    try:
        values = json.loads(text)
    except json.JSONDecodeError as error:
        raise LinehuntError(f"the settings are not valid JSON: {error}") from None
    if not isinstance(values, dict) or "format_version" not in values:
        raise LinehuntError(
            f'these are not linehunt settings: "format_version": {FORMAT} is missing'
        )
    format_version = values.pop("format_version")
    if _as_number(format_version) not in range(1, FORMAT + 1):
        raise LinehuntError(
            f"the settings have format version {format_version!r:.20}, and this linehunt reads "
            f"up to {FORMAT}; upgrade linehunt"
        )
    for name in ("n_b", "line_n_b"):
        if isinstance(values.get(name), dict):  # written by hand; JSON's keys are strings
            values[name] = [(_as_number(q), n_b) for q, n_b in values[name].items()]
    if isinstance(values.get("n_b"), list):
        values["n_b"] = StepTable(values["n_b"])
    return Settings().updated(**values)


def _as_number(value: object) -> object:
    """The number that a text spells, if any; anything else as it is."""
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value
