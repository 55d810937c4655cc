"""Settings as JSON, shared by the workbench, `clean` and the command."""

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

FORMAT = 2
READABLE = (1, 2)  # 1 lacks `chance` and `remove`; the other settings are spelt alike


def save_settings(
    path: str | PathLike[str], settings: Settings, *, overwrite: bool = False
) -> None:
    """Write `settings`, such as ``result.settings``, as JSON."""
    if not isinstance(settings, Settings):
        raise LinehuntError(f"cannot save a {type(settings).__name__}; pass result.settings")
    text = as_json(settings)
    with atomic_write(path, overwrite) as draft:
        draft.write_text(text + "\n", encoding="utf-8")


def load_settings(path: str | PathLike[str]) -> Settings:
    """Read the settings that `save_settings` wrote, or that a cleaned HDF5 file records."""
    path = as_path(path)
    with refusals(path):
        if not stored_hdf5.is_hdf5(path):
            return _from_json("\n".join(line for lines in blocks(path) for line in lines))
        if (text := stored_hdf5.recorded(path, "settings")) is None:
            raise LinehuntError("the file records no settings: it was not written from a result")
        return _from_json(text)


def used_by(result: Result) -> Settings:
    """A result's settings, with a function for n_b replaced by the n_b that each line got."""
    if not _is_function(result.settings.n_b):
        return result.settings
    # With no supply there is no q, and a line goes by its frequency.
    used = {x.frequency if math.isnan(x.q) else x.q: x.n_b for x in result.lines if x.removed}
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
        f'  "{name}": {json.dumps(value, default=lambda table: [*table.as_dict().items()])}'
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
    if _number(found := values.pop("format_version")) not in READABLE:
        raise LinehuntError(
            f"the settings have format version {found!r:.20}, and this linehunt reads up to "
            f"{FORMAT}; upgrade linehunt"
        )
    for name in ("n_b", "line_n_b"):
        if isinstance(values.get(name), dict):  # written by hand; JSON's keys are strings
            values[name] = [(_number(q), n_b) for q, n_b in values[name].items()]
    if isinstance(values.get("n_b"), list):
        values["n_b"] = StepTable(values["n_b"])
    return Settings().updated(**values)


def _number(value: object) -> object:
    """The number that a text spells, if any; anything else as it is."""
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value
