"""The Tune panel's figures, in words."""

from html import escape
from typing import Any

from ...cleaning.requirements import FLOOR_DB, LEFT_DB
from ...tuning.campaigns import Campaign
from ...tuning.sweeps import Sweep


def tests(now: Sweep, worst: float, keep: float) -> str:
    """The three requirements for the one n_b of a sweep, at which a tone keeps `worst`."""
    left, floor = now.left_db[0], now.floor_db[0]
    rows = [
        (
            left <= LEFT_DB,
            "Line goes",
            f"top bin <b>{left:+.1f} dB</b> over its surroundings",
            f"≤ {LEFT_DB:g} dB",
        ),
        (floor >= FLOOR_DB, "Floor stays", f"<b>{floor:+.1f} dB</b>", f"≥ {FLOOR_DB:g} dB"),
        (
            worst >= keep,
            "Tone kept",
            f"<b>{worst:.0%}</b> predicted at worst",
            f"≥ {keep:.0%}",
        ),
    ]
    return "".join(
        f'<span class="{"lh-pass" if met else "lh-fail"}" title="needs {limit}">'
        f"{'✓' if met else '✗'} {name}: {value}</span>"
        for met, name, value, limit in rows
    )


def outcome(kind: str | None, injected: Any, predicted: float, n_b: int | None) -> str:
    """What the signal keeps; until the injection is done, what a faint tone would."""
    if kind is None:
        text = "Nothing is injected"
    elif isinstance(injected, Exception):
        text = f'<b class="lh-error">{escape(str(injected))}</b>'
    elif injected:
        snr = f"SNR {injected.snr:.1f} of {injected.ideal:.1f}"
        text = f"Injected {kind} keeps <b>{injected.kept:z.0%}</b>, {snr}"
        if injected.n_b != n_b:
            then = (
                "the line stays in, and blurs that share"
                if injected.n_b is None
                else f"n_b becomes {injected.n_b}"
            )
            text += f"; with it {then}"
    else:
        text = "Injecting…" + f" a faint tone: {predicted:z.0%} predicted" * (kind == "tone")
    return f'<span class="lh-injected tex2jax_ignore mathjax_ignore">{text}</span>'


def choice(sweep: Sweep, table: Any) -> str:
    """Why "auto" chose as it did, and what would serve the signal best."""
    served = f" For the {table.summary}" if isinstance(table, Campaign) else ""
    return escape(sweep.why + served)
