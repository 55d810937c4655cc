"""The `linehunt` command: hand each subcommand to its part in `commands`, and give the status."""

import signal
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

from .commands import jobs, serve, survey, workers
from .commands.arguments import parser
from .commands.batch import run_batch
from .commands.printing import complain, for_shell
from .commands.requests import plan_from, source_from
from .errors import LinehuntError

DONE = 0
FAILED = 1
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0, or 1 for a refusal, 2 for bad usage, 130 if stopped."""
    try:
        return _run(parser().parse_args(argv))
    except (LinehuntError, OSError) as error:
        complain(error)
        return FAILED
    except MemoryError:
        complain("out of memory; take a span with --start and --end, or write HDF5 with no report")
        return FAILED
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED


def script() -> int:
    """`main` in a process of its own, whose signals, warnings and streams it may set."""
    # From here on there may be drafts to tidy up, after a batch system's SIGTERM as after Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    warnings.showwarning = lambda warning, *_, **__: complain("warning: ", warning)
    if hasattr(sys.stdout, "reconfigure"):  # a console may lack the table's characters
        sys.stdout.reconfigure(errors="replace")
    return main()


def _run(args: Namespace) -> int:
    if args.command == "lab":
        serve.lab(args.folder, _server_options(args))
    elif args.command == "app":
        serve.app(replace(source_from(args), path=args.file), _server_options(args))
    elif args.command == "survey":
        return _survey(args)
    else:
        return _hunt_or_clean(args)
    return DONE


def _server_options(args: Namespace) -> list[str]:
    options = []
    if args.no_browser:
        options.append("--no-browser")
    if args.port is not None:
        options.append(f"--port={args.port}")
    return options


def _survey(args: Namespace) -> int:
    run = survey.run_survey(args)
    print(for_shell(run))
    return FAILED if run.passed_over else DONE


def _hunt_or_clean(args: Namespace) -> int:
    plan = plan_from(args)
    if args.scheduler:
        outcomes = workers.on_cluster(plan.jobs, args.scheduler)
    elif plan.is_batch:
        outcomes = workers.locally(plan.jobs, args.jobs or workers.cores())
    else:
        outcome = jobs.run(plan.jobs[0], progress=False if args.no_progress else None)
        print(outcome.text)
        return DONE
    none_failed = run_batch(plan, outcomes, shows_progress=not args.no_progress)
    return DONE if none_failed else FAILED
