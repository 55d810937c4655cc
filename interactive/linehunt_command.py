"""Where the `linehunt` command starts.

Importing linehunt and SciPy takes a second or two. This module stands outside the package so that
it runs before them, and Ctrl-C in that time gives one line in place of a traceback.
"""

import os
import signal
import sys

INTERRUPTED = 130  # the status that shells give after Ctrl-C


def script() -> int:
    """Load the command, run it, and return its exit status."""
    # A shell starts background jobs with Ctrl-C ignored, and they must stay so.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _stop_at_once)
    from linehunt import cli

    return cli.script()


def _stop_at_once(*_: object) -> None:
    """Nothing is open yet. An exception raised here could become an extension's ImportError."""
    print("linehunt: interrupted", file=sys.stderr, flush=True)
    os._exit(INTERRUPTED)
