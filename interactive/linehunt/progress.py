"""Progress bars for terminal and notebook. Long work reports its share done to `reporting`."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .errors import LinehuntError

QUIET_SECONDS = 2.0  # shorter work needs no bar
STYLE = {
    "total": 100,
    "bar_format": "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}",
    "leave": False,
}

Progress = Callable[[float], None]


@contextmanager
def reporting(progress: bool | Progress | None, doing: str = "Cleaning") -> Iterator[Progress]:
    """A function that takes the share done: the user's own, a bar, or silence.

    True shows a bar at once. None shows one if the work takes long, but never in a log file.
    """
    if callable(progress):
        yield progress
    elif progress is False:
        yield lambda share: None
    elif progress is None or progress is True:
        from tqdm.auto import tqdm

        in_notebook = any(base.__module__ == "tqdm.notebook" for base in tqdm.__mro__)
        show_bar = _notebook_bar if in_notebook else _terminal_bar
        with show_bar(doing, is_asked_for=progress is True) as report:
            yield report
    else:
        raise LinehuntError(f"progress must be True, False or a function, not {progress!r}")


@contextmanager
def _terminal_bar(doing: str, is_asked_for: bool) -> Iterator[Progress]:
    from tqdm import tqdm

    # With disable=None, tqdm draws on a terminal only.
    options = {} if is_asked_for else {"delay": QUIET_SECONDS, "disable": None}
    with tqdm(desc=doing, **STYLE, **options) as bar:
        yield lambda share: bar.update(int(100 * share) - bar.n)


@contextmanager
def _notebook_bar(doing: str, is_asked_for: bool) -> Iterator[Progress]:
    """A widget whose output is emptied at the end, or it would reopen as "model not found"."""
    from IPython.display import display
    from tqdm.notebook import tqdm

    due = time.monotonic() + (0 if is_asked_for else QUIET_SECONDS)
    output = None

    def report(share: float) -> None:
        nonlocal output
        if output is None and time.monotonic() >= due:
            output = display(bar.container, display_id=True)
        bar.update(int(100 * share) - bar.n)

    with tqdm(desc=doing, display=False, **STYLE) as bar:
        try:
            report(0)
            yield report
        finally:
            if output is not None:
                output.update({}, raw=True)
