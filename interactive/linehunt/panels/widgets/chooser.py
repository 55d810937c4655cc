"""A list of a folder's files to choose from, and the box that holds the choice."""

from collections.abc import Callable
from html import escape
from itertools import islice
from pathlib import Path

import ipywidgets as widgets

from ...errors import LinehuntError
from ...files.output import as_path
from . import controls
from .browser_buttons import LIMIT_MB, UploadButton
from .ties import TiedControls

MOST_ENTRIES = 2000  # of a folder that are listed; any other can be typed


class FileChooser:
    """Browse, type a path, or upload.

    The box of `text` holds the choice, and the list highlights that file and no other.
    `file_changed` is called when one file gives way to another.
    """

    def __init__(self, owner: TiedControls, file_changed: Callable[[], None]) -> None:
        self._owner = owner
        self._file_changed = file_changed
        self._last_file: Path | None = None
        self._folder = Path.cwd()
        self.text = controls.entry("", 0, "Choose a file below, or type its path")
        owner.on(self.text.add_class("lh-path"), self._typed)
        self.list = owner.on(widgets.Select(rows=13).add_class("lh-files"), self._choose)
        self.upload = UploadButton(owner.state, self._choose)
        self._where = controls.note()
        self._where.layout.flex = "1 1 0"
        self.box = widgets.VBox(
            [
                controls.row(self.text, self.upload, controls.note(f"up to {LIMIT_MB} MB")),
                self.list,
                controls.row(self._where, owner.button("Refresh", self.refresh)),
            ]
        )

    @property
    def path(self) -> Path:
        """The file that was chosen."""
        if not self.text.value.strip():
            raise LinehuntError("choose a file first, or type its path")
        return as_path(self.text.value.strip())

    def refresh(self) -> None:
        """List the folder as it is now, or the nearest one above it that still exists."""
        self._browse(next(x for x in (self._folder, *self._folder.parents) if x.is_dir()))

    def _choose(self, path: Path | None) -> None:
        if path is None:
            return
        if path.is_dir():
            self._browse(path)
        else:
            self.text.value = str(path)

    def _typed(self, text: str) -> None:
        if text.strip() and self.path.is_dir():
            self._browse(self.path.absolute())
            return
        if text.strip() and self.path.is_file():
            if self._last_file not in (None, self.path):
                self._file_changed()
            self._last_file = self.path
        self.refresh()

    def _browse(self, folder: Path) -> None:
        try:
            visible = (path for path in folder.iterdir() if not path.name.startswith("."))
            paths = sorted(islice(visible, MOST_ENTRIES), key=lambda path: path.name.casefold())
            folders = [(f"{path.name}/", path) for path in paths if path.is_dir()]
            files = [(path.name, path) for path in paths if not path.is_dir()]
        except OSError as error:
            raise LinehuntError(f"cannot list {folder}: {error.strerror}") from None
        self._folder = folder
        chosen = self.path.absolute() if self.text.value.strip() else None
        if chosen not in dict(files).values():
            chosen = None  # a highlighted folder could not be clicked
        with self._owner.quietly():
            controls.set_menu(self.list, [("../", folder.parent), *folders, *files], chosen)
        where = escape(str(folder))
        if len(paths) == MOST_ENTRIES:
            where += f", its first {MOST_ENTRIES} entries"
        self._where.value = where
