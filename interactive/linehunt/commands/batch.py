"""Hunt or clean many files: print each outcome as it comes, and then the overview and the tally."""

import sys
from collections import Counter
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from ..wording import count
from .jobs import Job, Outcome
from .overview import Overview, Seen
from .planning import Plan
from .printing import complain
from .workers import Outcomes


def run_batch(plan: Plan, outcomes: Outcomes, shows_progress: bool) -> bool:
    """Draw the `outcomes` of a plan's jobs, which does the work. Return whether none failed."""
    is_hunt = plan.jobs[0].is_hunt
    overwrite = plan.jobs[0].overwrite
    all_outputs = [*(job.outputs for job in plan.jobs), plan.overview]
    kept = [path for each in all_outputs for path in each.values() if path.exists()]
    if overwrite:
        kept = []

    tally: Counter[str] = Counter()
    seen: dict[Path, tuple[Seen, ...]] = {}
    # With disable=None, tqdm draws on a terminal only.
    disable = None if shows_progress else True
    bar = tqdm(total=len(plan.jobs), unit="file", leave=False, disable=disable)
    with bar, closing(outcomes):
        for job, outcome in outcomes:
            _print_outcome(job, outcome)
            tally[outcome.state] += 1
            if outcome.state == "hunted":
                seen[job.path] = outcome.seen
            bar.update()

    if seen and len(plan.jobs) > 1:
        overview = Overview({job.path: seen[job.path] for job in plan.jobs if job.path in seen})
        print(f"Which lines show in which file:\n{overview}")
        for role, path in plan.overview.items():
            if path not in kept:
                overview.write(role, path, overwrite)
    if is_hunt and kept:
        complain(f"kept {count(len(kept), 'output')} of an earlier run; --overwrite redoes them")
    if not is_hunt and not any(all_outputs):
        print("Nothing was written; name an output with -o.")
    states = ("hunted", "failed") if is_hunt else ("cleaned", "skipped", "failed")
    print(", ".join(f"{tally[state]} {state}" for state in states))
    return tally["failed"] == 0


def _print_outcome(job: Job, outcome: Outcome) -> None:
    for warning in outcome.warnings:
        complain(f"warning: {job.path}: {warning}")
    if outcome.state == "hunted":
        tqdm.write(f"{job.path}:\n{outcome.text}\n")
    elif outcome.state == "failed":
        complain(f"{job.path}: failed: {outcome.message}")
    else:
        tqdm.write(f"{job.path}: {outcome.state}: {outcome.message}")
    sys.stdout.flush()
