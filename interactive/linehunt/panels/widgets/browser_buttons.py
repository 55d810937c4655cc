"""Buttons for what only the browser can do: copy a text, upload a file, download one."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ...errors import LinehuntError
from .canvas import LOCK, asset
from .status import Status

LIMIT_MB = 200  # of a file that passes through the browser, which holds it in memory


class BrowserButton(anywidget.AnyWidget):
    """A button whose `errand` is one of those in browser_buttons.js."""

    _esm = asset("browser_buttons.js")
    errand = traitlets.Unicode().tag(sync=True)
    label = traitlets.Unicode().tag(sync=True)
    text = traitlets.Unicode().tag(sync=True)


def check_size(name: str, size: int, way_out: str) -> None:
    if size > LIMIT_MB * 1e6:
        raise LinehuntError(
            f"{name} has {size / 1e6:.0f} MB, over the {LIMIT_MB} MB limit; {way_out}"
        )


class Upload(BrowserButton):
    """Takes a file in pieces into a temporary folder, which goes when the widget is closed."""

    def __init__(self, status: Status, arrived: Callable[[Path], None]) -> None:
        super().__init__(errand="upload", label="Upload")
        self._status, self._arrived = status, arrived
        self._folders: list[tempfile.TemporaryDirectory] = []
        self.on_msg(lambda _, piece, buffers: self.received(piece, buffers[0]))

    def received(self, piece: dict[str, Any], data: bytes) -> None:
        """Store the `data` that begin `at` some byte of a file with a `name` and a `size`."""
        with LOCK:
            try:
                wanted = self._store(piece["name"], piece["size"], piece["at"], data)
            except (LinehuntError, OSError) as error:
                wanted = False
                self._status.fail(error)
            self.send({"wanted": wanted})

    def _store(self, name: str, size: int, at: int, data: bytes) -> bool:
        check_size(name, size, "copy it to this machine, and choose it in the list")
        if not at:  # a folder each, so that a file in use is never replaced
            self._folders.append(tempfile.TemporaryDirectory(prefix="linehunt-"))
        path = Path(self._folders[-1].name, Path(name).name)
        with path.open("ab") as file:
            file.write(data)
        if at + len(data) < size:
            self._status.say(f"Uploading {name}: {at / size:.0%}")
            return True
        self._status.say(f"Uploaded {name}. Open it, or choose another use for it.")
        self._arrived(path)
        return False

    def close(self) -> None:
        for folder in self._folders:
            folder.cleanup()
        super().close()
