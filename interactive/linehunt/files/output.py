"""Output that appears whole or not at all, and replaces nothing unasked. Every writer uses it."""

import glob
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import LinehuntError
from ..wording import Parameter

DRAFT_DIGITS = 8  # random hexadecimal ones in a draft's name, so that two writers do not clash


def as_path(path: Any) -> Path:
    """`path` as a `Path` with ~ expanded, or a refusal."""
    if not isinstance(path, str | os.PathLike):
        raise LinehuntError(f"expected the path of a file, not a {type(path).__name__}")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own raises on "~draft.csv")


def identity(path: Path) -> object:
    """A value that is equal for two paths to one file, through links of either kind."""
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return os.path.realpath(path)


def sources_of(recordings: Iterable[object]) -> list[object]:
    """The `identity` of each file that one of `recordings` was read from."""
    paths = [getattr(recording, "source", None) for recording in recordings]
    return [identity(path) for path in paths if path]


def check_target(path: Path, overwrite: bool, inputs: Iterable[object] = ()) -> None:
    """Refuse a path that must not, or cannot, be written. `inputs` holds `identity` values."""
    if identity(path) in inputs:
        raise LinehuntError(f"{path} is an input, which is never replaced; choose another name")
    if path.exists() and not path.is_file():
        raise LinehuntError(f"{path} is not an ordinary file; choose another name")
    if os.path.lexists(path) and not overwrite:
        raise LinehuntError(
            f"{path} exists; choose another name, or pass ", Parameter("overwrite", "True")
        )
    if not path.parent.is_dir():
        raise LinehuntError(f"cannot write {path}: there is no folder {path.parent}")


@contextmanager
def atomic_write(path: Any, overwrite: bool, made_from: Iterable[object] = ()) -> Iterator[Path]:
    """Give a draft to write, which takes the name `path` once the block has ended well.

    `made_from` holds the recordings behind the output; their files are never replaced.
    """
    path = as_path(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name}.{secrets.token_hex(DRAFT_DIGITS // 2)}.part")
    try:
        check_target(path, overwrite, sources_of(made_from))
        if target.exists():  # private data stay private, also while they are being written
            draft.touch(target.stat().st_mode & 0o777 | 0o600)
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        # Another program may have taken the name meanwhile.
        check_target(path, overwrite)
        with suppress(OSError):  # there is no old file, or the disk has no modes
            shutil.copymode(target, draft)
        draft.replace(target)
        discard_drafts(target)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise LinehuntError(f"cannot write {path}: {cause}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def discard_drafts(path: Path) -> None:
    """Remove what a killed writer of `path` left behind."""
    target = Path(os.path.realpath(path))
    any_token = "[0-9a-f]" * DRAFT_DIGITS
    for draft in target.parent.glob(f".{glob.escape(target.name)}.{any_token}.part"):
        with suppress(OSError):
            draft.unlink()


def escape_formula(text: str) -> str:
    """`text` on one line, marked so that a spreadsheet will not run it as a formula."""
    # A spreadsheet that splits at semicolons starts a cell after each, whatever the quotes.
    return re.sub(r"(^|;[ \"]*)(?=[=+@-])", r"\1'", " ".join(text.split()))


def as_typed(text: str) -> str:
    """The text that `escape_formula` was given."""
    return re.sub(r"(^|;[ \"]*)'(?=[=+@-])", r"\1", text)
