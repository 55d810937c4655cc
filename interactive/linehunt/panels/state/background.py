"""Work that a panel shows when it is ready, and that no slider has to wait for."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from IPython.core.getipython import get_ipython

Check = Callable[..., None]

SETTLE = 0.35  # seconds; a control that moves again sooner has started no work
FIRST = 1.5  # seconds before the first jobs, which would slow the panel's first drawing


class _Outdated(Exception):
    """Stops work that nobody wants any more."""


class BackgroundJobs:
    """Jobs by name, done in turn on a thread of their own. A new key outdates a name's last job.

    `arrived` is called on the kernel's loop after each. With no kernel, `get` waits instead.
    """

    def __init__(self, arrived: Callable[[], None]) -> None:
        self._arrived = arrived
        self._worker = ThreadPoolExecutor(1, "linehunt-later")
        self._keys: dict[str, Any] = {}
        self._jobs: dict[str, Future] = {}
        self._first = 0.0

    def get(self, name: str, key: Any, job: Callable[[Check], Any]) -> Any:
        """What `job` returned or raised; None until then. It gets a function to call often."""
        if name not in self._keys or self._keys[name] != key:
            self._keys[name] = key
            self._first = self._first or time.monotonic() + FIRST
            loop = _kernel_loop()
            start = max(time.monotonic() + SETTLE, self._first) if loop else 0
            self._jobs[name] = future = self._worker.submit(self._run, name, key, job, start)
            if loop:
                future.add_done_callback(lambda _: self._done(name, future, loop))
            else:
                wait([future])
        return self._jobs[name].result() if self._jobs[name].done() else None

    def wait(self, seconds: float | None = None) -> None:
        """Wait for the jobs in hand."""
        wait(list(self._jobs.values()), seconds)

    def close(self) -> None:
        self._keys.clear()
        self._jobs.clear()
        self._worker.shutdown(wait=False, cancel_futures=True)

    def _run(self, name: str, key: Any, job: Callable[[Check], Any], start: float) -> Any:
        def check(*_: Any) -> None:
            if self._keys.get(name) is not key:
                raise _Outdated

        try:
            while check() or time.monotonic() < start:  # type: ignore[func-returns-value]
                time.sleep(0.02)
            return job(check)
        except Exception as error:
            return error

    def _done(self, name: str, future: Future, loop: asyncio.AbstractEventLoop) -> None:
        if self._jobs.get(name) is future and not loop.is_closed():
            loop.call_soon_threadsafe(self._arrived)


def _kernel_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop() if hasattr(get_ipython(), "kernel") else None
    except RuntimeError:
        return None
