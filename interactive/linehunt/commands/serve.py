"""`linehunt lab` and `linehunt app`: Jupyter servers on the loopback address."""

import os
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..errors import LinehuntError
from ..files.output import atomic_write
from ..files.reading import opened
from .origin import Source

LOOPBACK = "127.0.0.1"
# Voilà's page links to a public CDN for icons that it also bundles. The second rule is its own.
POLICY = "style-src 'self' 'unsafe-inline'; frame-ancestors 'self'"


def tutorials() -> list[Path]:
    """The notebooks that came with the wheel, or those of the checkout."""
    package = Path(__file__).resolve().parents[1]
    shipped = package / "tutorials"
    folder = shipped if shipped.is_dir() else package.parents[1] / "notebooks"
    return sorted(folder.glob("*.ipynb"))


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
    """Open JupyterLab on a copy of the tutorials. `options` are further arguments for Jupyter."""
    from jupyterlab.labapp import LabApp

    for copy in copy_tutorials(folder):
        print(f"Keeping your {copy}; delete it to get a fresh copy.", flush=True)
    arguments = [f"--ServerApp.ip={LOOPBACK}", f"--ServerApp.root_dir={folder.resolve()}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in most containers
        arguments.append("--allow-root")
    if tutorials():
        arguments.append(f"--LabApp.default_url=/lab/tree/{tutorials()[0].name}")
    arguments += _put_command_on_path()
    LabApp.launch_instance([*arguments, *options])


def _put_command_on_path() -> list[str]:
    """Let terminals and kernels find `linehunt`, also if its environment was never activated.

    Returns the arguments for Jupyter that keep it so.
    """
    scripts = sysconfig.get_path("scripts")
    os.environ["PATH"] = os.pathsep.join([scripts, os.environ.get("PATH", os.defpath)])
    if os.name == "nt" or sys.stdout.isatty():
        return []
    # Away from a terminal, Jupyter would start login shells, whose profile may set PATH anew.
    shell = {"shell_command": [os.environ.get("SHELL") or "sh"]}
    return [f"--ServerApp.terminado_settings={shell!r}"]


def app(source: Source, options: Sequence[str]) -> None:
    """Serve the workbench alone, on a simulation if `source` has no path."""
    try:
        from voila.app import Voila
    except ImportError:
        raise LinehuntError("linehunt app needs Voilà; run: pip install voila") from None
    import nbformat

    from ..surveys import is_survey

    if source.path and not is_survey(source.path):
        with opened(source.path, **source.options()):
            pass  # a bad file is refused here, and not in the browser
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(_app_code(source))])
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


def _app_code(source: Source) -> str:
    """The one cell that the app runs."""
    arguments = []
    if source.path:
        arguments.append(repr(str(source.path)))
        arguments += [f"{name}={value!r}" for name, value in source.options().items()]
    # Given the path, `explore` offers the file's other channels too. But it cuts no span.
    if source.path and (source.start is not None or source.end is not None):
        arguments = [f"lh.read({', '.join(arguments)})"]
    arguments.append("progress=False")
    lines = [
        "import os",
        "import linehunt as lh",
        f"os.chdir({str(Path.cwd())!r})",
        f"lh.explore({', '.join(arguments)})",
    ]
    return "\n".join(lines)
