"""Progress bars for terminal and notebook."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .errors import LinehuntError

QUIET_SECONDS = 2.0  # shorter work needs no bar

Progress = Callable[[float], None]


@contextmanager
def reporting(progress: bool | Progress | None, doing: str = "Cleaning") -> Iterator[Progress]:
    """A function that takes the share done: the user's own, a bar, or silence."""
    if callable(progress):
        yield progress
    elif progress is False:
        yield lambda share: None
    elif progress is None or progress is True:
        from tqdm.auto import tqdm

        style = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
        # Unless it was asked for, a bar stays out of short runs and of log files.
        shy = {} if progress else {"delay": QUIET_SECONDS, "disable": None}
        with tqdm(total=100, desc=doing, bar_format=style, leave=False, **shy) as bar:
            yield lambda share: bar.update(int(100 * share) - bar.n)
    else:
        raise LinehuntError(f"progress must be True, False or a function, not {progress!r}")
