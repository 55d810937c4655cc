"""Settings as JSON, shared by the workbench, `clean` and the command."""

import json
from dataclasses import fields
from os import PathLike

from ..api.result import Result
from ..core.settings import Settings, StepTable
from ..errors import LinehuntError
from . import hdf5
from .output import as_path, whole
from .source import refusals
from .text import blocks

FORMAT = 1


def save_settings(
    path: str | PathLike[str], settings: Settings, *, overwrite: bool = False
) -> None:
    """Write `settings`, such as ``result.settings``, as JSON."""
    if not isinstance(settings, Settings):
        raise LinehuntError(f"cannot save a {type(settings).__name__}; pass result.settings")
    text = as_json(settings)
    with whole(path, overwrite) as draft:
        draft.write_text(text + "\n", encoding="utf-8")


def load_settings(path: str | PathLike[str]) -> Settings:
    """Read the settings that `save_settings` wrote, or that a cleaned HDF5 file records."""
    path = as_path(path)
    with refusals(path):
        if not hdf5.is_hdf5(path):
            return _from_json("\n".join(line for lines in blocks(path) for line in lines))
        if (text := hdf5.recorded(path, "settings")) is None:
            raise LinehuntError("the file records no settings: it was not written from a result")
        return _from_json(text)


def used_by(result: Result) -> Settings:
    """A result's settings, with a function for n_b replaced by the n_b that each line got."""
    if not _is_function(result.settings.n_b):
        return result.settings
    used = {line.q: line.n_b for line in result.lines if line.removed}
    return result.settings.updated(n_b="auto", line_n_b=used)


def as_json(settings: Settings) -> str:
    """Every setting is stored, so that a later change of a default does not alter the file's."""
    if _is_function(settings.n_b):
        raise LinehuntError(
            "n_b is a function, which JSON cannot hold; give it as a table, such as {0: 7, 2: 5}"
        )
    values = {"format_version": FORMAT}
    values.update({field.name: getattr(settings, field.name) for field in fields(settings)})
    rows = (
        f'  "{name}": {json.dumps(value.steps if isinstance(value, StepTable) else value)}'
        for name, value in values.items()
    )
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
    if (found := str(values.pop("format_version"))) != str(FORMAT):
        raise LinehuntError(
            f"the settings have format version {found}, and this linehunt reads {FORMAT}; "
            "upgrade linehunt"
        )
    for name in ("n_b", "line_n_b"):
        if isinstance(values.get(name), dict):  # written by hand; JSON's keys are strings
            values[name] = [(float(q), n_b) for q, n_b in values[name].items()]
    if isinstance(values.get("n_b"), list):
        values["n_b"] = StepTable(values["n_b"])
    return Settings().updated(**values)
