"""Two things that Python sets for a whole process, made safe for work on several threads.

Hunts overlap on a Dask worker with threads, and in the workbench. Each wants linear algebra on its
own thread only, and each wants to hear its own warnings.
"""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache
from threading import Lock
from typing import Any

from threadpoolctl import ThreadpoolController

from .wording import Message

_limiting = Lock()
_libraries = cache(ThreadpoolController)


@contextmanager
def one_thread() -> Iterator[None]:
    """Keep linear algebra on the calling thread.

    Our products are small and many. BLAS would hand each to threads that spin between calls, which
    gains little on an idle machine, and makes two hunts at once several times slower than one.
    Of calls that overlap, the first sets the limit and lifts it, on its own thread.
    """
    with ExitStack() as stack:
        if _limiting.acquire(blocking=False):
            stack.callback(_limiting.release)
            stack.enter_context(_libraries().limit(limits=1, user_api="blas"))
        yield


_listener: ContextVar[list[Message] | None] = ContextVar("listener", default=None)


@contextmanager
def _route_warnings() -> Iterator[None]:
    """Send each warning to the list of the thread that gave it, if that thread keeps one."""
    with warnings.catch_warnings():
        show_as_before = warnings.showwarning

        def show(warning: Any, *details: Any, **more: Any) -> None:
            captured = _listener.get()
            if captured is None:
                show_as_before(warning, *details, **more)
                return
            is_worded = warning.args and isinstance(warning.args[0], Message)
            message = warning.args[0] if is_worded else Message(str(warning))
            if message not in captured:
                captured.append(message)

        # By default Python gives a warning once only, though two files may both deserve it.
        warnings.simplefilter("always", append=True)
        warnings.showwarning = show  # type: ignore[assignment]
        yield


class _Routing:
    """Keeps `_route_warnings` in force for as long as any thread listens."""

    def __init__(self) -> None:
        self.lock = Lock()
        self.listeners = 0
        self.stack = ExitStack()

    def __enter__(self) -> None:
        with self.lock:
            if self.listeners == 0:
                self.stack.enter_context(_route_warnings())
            self.listeners += 1

    def __exit__(self, *_: object) -> None:
        with self.lock:
            self.listeners -= 1
            if self.listeners == 0:
                self.stack.close()


_routing = _Routing()


@contextmanager
def capture_warnings() -> Iterator[list[Message]]:
    """Gather this thread's warnings, each once. `warnings.catch_warnings` would mix threads."""
    captured: list[Message] = []
    token = _listener.set(captured)
    try:
        with _routing:
            yield captured
    finally:
        _listener.reset(token)
