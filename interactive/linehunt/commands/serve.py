"""`linehunt lab` and `linehunt app`: Jupyter servers on the loopback address."""

import os
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import LinehuntError
from ..files.output import atomic_write
from ..files.reading import opened, opened_channels
from .origin import Source

LOOPBACK = "127.0.0.1"
# Voilà's page links to a public CDN for icons that it also bundles. The second rule is its own.
POLICY = "style-src 'self' 'unsafe-inline'; frame-ancestors 'self'"
KERNEL = {"name": "python3", "display_name": "Python", "language": "python"}
# A page ends its kernel as it closes, but not if it is reloaded while it loads, or if the browser
# crashes. The server ends a kernel that has had no page and no work for so many seconds.
ABANDONED_SECONDS = 180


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
    from traitlets.config import Config

    from ..surveys import is_survey

    if source.path and not is_survey(source.path):
        _check_readable(source.path, source.options())
    with tempfile.TemporaryDirectory() as folder:
        cell = nbformat.v4.new_code_cell(_app_code(source, folder))
        notebook = nbformat.v4.new_notebook(cells=[cell], metadata={"kernelspec": KERNEL})
        path = Path(folder) / "linehunt.ipynb"
        nbformat.write(notebook, path)
        # The workbench opens and saves files, so other users of this machine need the token.
        Voila.launch_instance(
            [str(path), f"--Voila.ip={LOOPBACK}", "--token", *options],
            config=Config(
                VoilaConfiguration={"prelaunch_hook": _set_xsrf_cookie},
                MappingKernelManager={
                    "cull_idle_timeout": ABANDONED_SECONDS,
                    "cull_interval": ABANDONED_SECONDS // 3,
                },
            ),
            tornado_settings={"headers": {"Content-Security-Policy": POLICY}},
        )


def _check_readable(path: Path, options: dict[str, Any]) -> None:
    """Refuse a bad file here, and not in the browser. Of several channels, none need be named."""
    if "channel" not in options:
        with suppress(LinehuntError), opened_channels(path, **options):
            return
    with opened(path, **options):
        pass


def _app_code(source: Source, folder: str) -> str:
    """The one cell that the app runs. The workbench keeps its state in `folder`, for a reload."""
    reading = {}
    if source.path:
        reading = {"path": str(source.path.absolute()), **source.options()}
    lines = [
        "import os",
        "from linehunt.panels.app import show",
        f"os.chdir({str(Path.cwd())!r})",
        f"show({folder!r}, **{reading!r})",
    ]
    return "\n".join(lines)


def _set_xsrf_cookie(handler: Any, notebook: Any, cwd: str) -> Any:
    """Voilà's page asks to shut its kernel down as it closes, which needs this cookie."""
    _ = handler.xsrf_token  # reading it sets the cookie
    return notebook
