"""The Tune tab's figures, in words."""

from html import escape

from ...cleaning.requirements import FLOOR_DB, LEFT_DB
from ...tuning.campaigns import Campaign
from ...tuning.sweeps import Sweep
from ...wording import count
from ..state.background import Job
from ..state.signals import Measured, Signal
from ..widgets.status import in_controls

STAYS_IN = (
    "With this signal the line is left in, so n_b has no effect: weaken it, or Remove under Hunt."
)


def window(n_b: int, longest: int) -> str:
    """What an n_b means."""
    return "a constant amplitude" if n_b >= longest else f"fits {count(2 * n_b + 1, 'block')}"


def requirements(now: Sweep, worst: float, keep: float) -> str:
    """The three requirements for the one n_b of a sweep, at which a tone keeps `worst`."""
    left = f"Line goes: top bin <b>{now.left_db[0]:+.1f} dB</b> (up to {LEFT_DB:+g} is noise)"
    floor = f"Floor stays: <b>{now.floor_db[0]:+z.1f} dB</b>"
    kept = f"Tone kept: <b>{worst:.0%}</b> predicted at worst, if faint"
    return (
        _requirement(now.line_goes[0], left, f"≤ {LEFT_DB:g} dB over its surroundings")
        + _requirement(now.floor_stays[0], floor, f"≥ {FLOOR_DB:g} dB")
        + _requirement(worst >= keep, kept, f"≥ {keep:.0%}")
    )


def _requirement(is_met: bool, text: str, limit: str) -> str:
    if is_met:
        return f'<span class="lh-pass" title="needs {limit}">✓ {text}</span>'
    return f'<span class="lh-fail" title="needs {limit}">✗ {text}</span>'


def outcome(signal: Signal | None, job: Job | None, predicted: float, n_b: int | None) -> str:
    """What the signal keeps; until its injection is done, what a faint tone would."""
    if signal is None or job is None:
        text = "Nothing is injected"
    elif job.error:
        text = f'<b class="lh-error">{escape(in_controls(job.error))}</b>'
    elif job.value:
        text = _measured(signal.kind, job.value, n_b)
    elif signal.kind == "tone" and predicted:
        text = f"Injecting… a faint tone: {predicted:z.0%} predicted"
    else:
        text = "Injecting…"
    return f'<span class="lh-injected tex2jax_ignore mathjax_ignore">{text}</span>'


def _measured(kind: str, injected: Measured, n_b: int | None) -> str:
    snr = f"SNR {injected.snr:.1f} of {injected.ideal_snr:.1f}"
    text = f"Injected {kind} keeps <b>{injected.kept:z.0%}</b>, {snr}"
    if injected.n_b == n_b:
        return text
    if injected.n_b is None:
        return f"{text}; with it there, the line is left in"
    return f"{text}; with it there, n_b becomes {injected.n_b}"


def choice(sweep: Sweep, injected: Measured | None, table: Campaign | None) -> str:
    """Why "auto" chose as it did, and what would serve the signal best."""
    if injected and injected.n_b is None:
        return escape(f"{sweep.why} {STAYS_IN}")
    return escape(f"{sweep.why} For the {table.summary}" if table else sweep.why)
