"""Buttons for what only the browser can do: copy a text, upload a file, download one."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ...errors import LinehuntError
from ..state.store import LOCK, State
from .canvas import asset

LIMIT_MB = 200  # of a file that passes through the browser, which holds it in memory


class BrowserButton(anywidget.AnyWidget):
    """A button whose `action` is one of those in browser_buttons.js. "copy" copies its `text`."""

    _esm = asset("browser_buttons.js")
    action = traitlets.Unicode().tag(sync=True)
    label = traitlets.Unicode().tag(sync=True)
    text = traitlets.Unicode().tag(sync=True)


def check_size(name: str, size: int, way_out: str) -> None:
    """Refuse a file of so many bytes that the browser should not hold it."""
    if size > LIMIT_MB * 1e6:
        raise LinehuntError(
            f"{name} has {size / 1e6:.0f} MB, over the {LIMIT_MB} MB limit; {way_out}"
        )


class UploadButton(BrowserButton):
    """Takes a file in pieces, and then calls `arrived` with its path.

    The file goes into the state's `upload_folder`, or else into a temporary folder that is
    deleted when the button is closed.
    """

    def __init__(self, state: State, arrived: Callable[[Path], None]) -> None:
        super().__init__(action="upload", label="Upload")
        self._state = state
        self._arrived = arrived
        self._temporary: tempfile.TemporaryDirectory | None = None
        self._folder = Path()
        self.on_msg(lambda _, piece, buffers: self.received(piece, buffers[0]))

    def received(self, piece: dict[str, Any], data: bytes) -> None:
        """Store the `data` that begin `at` some byte of a file with a `name` and a `size`."""
        with LOCK:
            try:
                wants_more = self._store(piece["name"], piece["size"], piece["at"], data)
            except (LinehuntError, OSError) as error:
                wants_more = False
                self._state.status.fail(error)
            self.send({"wanted": wants_more})

    def _store(self, name: str, size: int, at: int, data: bytes) -> bool:
        check_size(name, size, "copy it to this machine, and choose it in the list")
        if at == 0:  # a folder each, so that a file in use is never replaced
            self._folder = Path(tempfile.mkdtemp(dir=self._parent_folder()))
        path = self._folder / Path(name).name
        with path.open("ab") as file:
            file.write(data)
        if at + len(data) < size:
            self._state.status.say(f"Uploading {name}: {at / size:.0%}")
            return True
        self._state.status.say(f"Uploaded {name}. Open it, or choose another use for it.")
        self._arrived(path)
        return False

    def _parent_folder(self) -> Path:
        if self._state.upload_folder:
            return self._state.upload_folder
        if self._temporary is None:
            self._temporary = tempfile.TemporaryDirectory(prefix="linehunt-")
        return Path(self._temporary.name)

    def close(self) -> None:
        if self._temporary:
            self._temporary.cleanup()
        super().close()
