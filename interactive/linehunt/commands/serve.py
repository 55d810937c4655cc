"""`linehunt lab` and `linehunt app`: Jupyter servers on the loopback address."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import LinehuntError
from ..files.output import atomic_write
from ..files.reading import opened

LOOPBACK = "127.0.0.1"
# Voilà's page links to a public CDN for icons that it also bundles. The second rule is its own.
POLICY = "style-src 'self' 'unsafe-inline'; frame-ancestors 'self'"


def tutorials() -> list[Path]:
    """The notebooks that came with the wheel, or those of the checkout."""
    package = Path(__file__).resolve().parents[1]
    shipped = package / "tutorials"
    return sorted(
        (shipped if shipped.is_dir() else package.parents[1] / "notebooks").glob("*.ipynb")
    )


def copy_tutorials(folder: Path) -> list[Path]:
    """Copy the tutorials that `folder` lacks. Return the copies that differ, and were kept."""
    folder.mkdir(parents=True, exist_ok=True)
    kept = []
    for original in tutorials():
        copy = folder / original.name
        if not os.path.lexists(copy):
            with atomic_write(copy, overwrite=False) as draft:
                draft.write_bytes(original.read_bytes())
        elif not copy.is_file() or copy.read_bytes() != original.read_bytes():
            kept.append(copy)
    return kept


def lab(folder: Path, options: Sequence[str]) -> None:
    """Open JupyterLab on a copy of the tutorials."""
    from jupyterlab.labapp import LabApp

    for copy in copy_tutorials(folder):
        print(f"Keeping your {copy}; delete it to get a fresh copy.", flush=True)
    arguments = [f"--ServerApp.ip={LOOPBACK}", f"--ServerApp.root_dir={folder.resolve()}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in most containers
        arguments.append("--allow-root")
    arguments += [f"--LabApp.default_url=/lab/tree/{first.name}" for first in tutorials()[:1]]
    LabApp.launch_instance([*arguments, *options])


def _arguments(source: dict[str, Any]) -> str:
    """What to pass to `explore`. Given the path, it offers the other channels; it cuts no span."""
    options = "".join(f", {k}={v!r}" for k, v in source.items() if k != "path" and v is not None)
    reading = repr(str(source["path"])) + options
    return reading if source["start"] is source["end"] is None else f"lh.read({reading})"


def app(source: dict[str, Any] | None, options: Sequence[str]) -> None:
    """Serve the workbench alone. `source` holds the arguments of `read`."""
    try:
        from voila.app import Voila
    except ImportError:
        raise LinehuntError("linehunt app needs Voilà; run: pip install voila") from None
    import nbformat

    recording = ""
    if source:
        with opened(**source):  # refuse a bad file here, not in the browser
            recording = _arguments(source)
    code = (
        f"import os\nimport linehunt as lh\nos.chdir({str(Path.cwd())!r})\nlh.explore({recording})"
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    notebook.metadata.kernelspec = {
        "name": "python3",
        "display_name": "Python",
        "language": "python",
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "linehunt.ipynb"
        nbformat.write(notebook, path)
        # The workbench opens and saves files, so other users of this machine need the token.
        Voila.launch_instance(
            [str(path), f"--Voila.ip={LOOPBACK}", "--token", *options],
            tornado_settings={"headers": {"Content-Security-Policy": POLICY}},
        )
