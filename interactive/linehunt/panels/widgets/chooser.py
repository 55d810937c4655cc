"""A list of a folder's files to choose from, and the box that holds the choice."""

from collections.abc import Callable
from html import escape
from itertools import islice
from pathlib import Path

import ipywidgets as widgets

from ...errors import LinehuntError
from ...files.output import as_path
from ..tabs.panel import Panel
from . import controls
from .browser_buttons import LIMIT_MB, Upload

MOST = 2000  # entries of a folder that are listed; any other can be typed


class Chooser:
    """Browse, type a path, or upload. `other` is called when one file gives way to another."""

    def __init__(self, panel: Panel, other: Callable[[], None]) -> None:
        self._panel, self._other, self._file = panel, other, ""
        self.text = controls.entry("", 0, "Choose a file below, or type its path")
        self.text.add_class("lh-path")
        self.list = widgets.Select(rows=12).add_class("lh-files")
        self._where = controls.note()
        self.upload = Upload(panel.state.status, self._choose)
        panel.on(self.text, self._typed)
        panel.on(self.list, self._choose)
        limit = controls.note(f"up to {LIMIT_MB} MB")
        self.box = widgets.VBox(
            [controls.row(self.text, self.upload, limit), self._where, self.list]
        )
        self._browse(Path.cwd())

    @property
    def path(self) -> Path:
        """The file that was chosen."""
        if not self.text.value.strip():
            raise LinehuntError("choose a file first, or type its path")
        return as_path(self.text.value.strip())

    def _choose(self, path: Path | None) -> None:
        if path and path.is_dir():
            self._browse(path)
        elif path:
            self.text.value = str(path)

    def _typed(self, text: str) -> None:
        if text.strip() and self.path.is_dir():
            self._browse(self.path.absolute())
        elif text.strip() and self.path.is_file():
            if self._file:
                self._other()
            self._file = text

    def _browse(self, folder: Path) -> None:
        try:
            paths = list(islice((p for p in folder.iterdir() if p.name[0] != "."), MOST))
            folders = {p for p in paths if p.is_dir()}
        except OSError as error:
            raise LinehuntError(f"cannot list {folder}: {error.strerror}") from None
        paths.sort(key=lambda p: (p not in folders, p.name.casefold()))
        entries = [("../", folder.parent), *((p.name + "/" * (p in folders), p) for p in paths)]
        with self._panel.quietly():
            controls.offer(self.list, entries, None)
        self._where.value = escape(str(folder)) + f", its first {MOST} entries" * (
            len(paths) == MOST
        )
