"""The table widget: it sorts, searches, and selects several rows. table.js draws it."""

from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import anywidget
import traitlets

from .canvas import asset


class Heading(NamedTuple):
    """A column's title, the tooltip that explains it, and whether it sorts as numbers."""

    title: str
    meaning: str
    numeric: bool


class Table(anywidget.AnyWidget):
    """DataTables, as itables ships it. `chosen` gets the keys of the rows that the user picks.

    Attributes
    ----------
    rows : list of dict
        Each has its `cells` of text, the `keys` of its lines, and its `kind` for the style sheet.
    selected : list
        The keys of the selected lines. The first leads.
    order : [column, "asc" or "desc"]
    priorities : list of [column, pixels]
        The room that each column needs. A narrow table leaves out the last ones. A column may be
        named again, to widen it.
    """

    _esm = asset("table.js")
    columns: Any = traitlets.List().tag(sync=True)
    rows: Any = traitlets.List().tag(sync=True)
    selected: Any = traitlets.List().tag(sync=True)
    order: Any = traitlets.List([0, "asc"]).tag(sync=True)
    priorities: Any = traitlets.List().tag(sync=True)

    def __init__(self, headings: Sequence[Heading], chosen: Callable[[list], None]) -> None:
        super().__init__(columns=[heading._asdict() for heading in headings])
        self.add_class("lh-grid")
        self._chosen = chosen
        self.on_msg(lambda _, message, __: self.received(message))

    def received(self, message: dict[str, Any]) -> None:
        """Act on what table.js reports."""
        if message["type"] == "library":
            self.send({}, [library_path().read_bytes()])
        elif message["keys"]:
            self._chosen(message["keys"])


def library_path() -> Path:
    """The file in which itables bundles DataTables.

    It is the default of `itables.options.dt_bundle`, but importing that would import pandas. The
    package's version is bounded in pyproject.toml, and a test holds the two paths together.
    """
    spec = find_spec("itables")
    assert spec and spec.origin
    return Path(spec.origin).parent / "html" / "dt_bundle.js"
