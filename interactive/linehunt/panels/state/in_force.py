"""The choices that are in force, in a few words each, for the header to show."""

from typing import Any, NamedTuple

from ...settings import Settings, StepTable
from ...wording import count
from .inputs import Inputs
from .known_lines import KnownLines
from .view import View


class Choice(NamedTuple):
    """A choice in words, and the changes that drop it."""

    text: str
    dropping: dict[str, Any]


def choices_in_force(inputs: Inputs, view: View) -> list[Choice]:
    """Every input, setting and filter that is not the default."""
    return [
        *_of_files(inputs),
        *of_known_lines(inputs.known),
        *_of_settings(inputs),
        *_by_hand(inputs.settings),
        *of_filters(view),
    ]


def of_known_lines(known: KnownLines) -> list[Choice]:
    """The list that labels the lines, if there is one."""
    if not known.lines:
        return []
    return [Choice(f"Known lines: {known.name}", {"known_lines": None})]


def of_filters(view: View) -> list[Choice]:
    """What keeps some lines out of the table."""
    choices = []
    if view.kinds != "all":
        choices.append(Choice(f"Listing {view.kinds} lines only", {"kinds": "all"}))
    if view.only:
        choices.append(Choice(f"Listing {count(len(view.only), 'line')} only", {"only": None}))
    return choices


def _of_files(inputs: Inputs) -> list[Choice]:
    texts = {}
    if inputs.span:
        texts["span"] = "Span {:g} to {:g} s".format(*inputs.span)
    if inputs.witness:
        texts["witness"] = f"Witness: {inputs.witness.full_name}"
    if inputs.modulators:
        texts["modulators"] = f"Modulators: {inputs.modulators.name}"
    if inputs.templates:
        texts["templates"] = f"Templates: {inputs.templates.name}"
    if inputs.comparison:
        texts["compare"] = f"Compared with {inputs.comparison.source.full_name}"
    if inputs.trace:
        texts["trace"] = f"Traced to {inputs.trace.name}"
    return [Choice(text, {name: None}) for name, text in texts.items()]


def _of_settings(inputs: Inputs) -> list[Choice]:
    wordings = {
        "threshold": lambda snr: f"Threshold {snr:g}",
        "chance": lambda chance: f"Chance of a false line {chance:g}",
        "mains": lambda hz: f"Supply near {hz:g} Hz",
        "segments": lambda segments: count(len(segments), "segment"),
        "q": lambda q: f"No hunt: {count(len(q), 'line')} named by q",
        "n_b": lambda _: f"n_b: {rule_in_force(inputs)}",
        "keep": lambda share: f"Keep {100 * share:g}%",
        "protect": lambda hz: f"Protecting {', '.join(f'{each:g}' for each in hz)} Hz",
        "method": lambda method: f"The {method} filter",
        "track": lambda _: "q is not tracked",
        "stretch": lambda blocks: f"Stretches of {blocks} blocks",
    }
    changed = inputs.settings.changed()
    return [
        Choice(wording(changed[name]), {name: getattr(Settings, name)})
        for name, wording in wordings.items()
        if name in changed
    ]


def _by_hand(settings: Settings) -> list[Choice]:
    choices = []
    removed = len(settings.include) + len(settings.remove)
    if removed:
        choices.append(Choice(f"{removed} removed by hand", {"include": None, "remove": None}))
    if settings.exclude:
        choices.append(Choice(f"{len(settings.exclude)} left in by hand", {"exclude": None}))
    if settings.line_n_b:
        choices.append(Choice(f"{len(settings.line_n_b)} n_b set by hand", {"line_n_b": None}))
    return choices


def rule_in_force(inputs: Inputs) -> str:
    """The rule for n_b: "auto", "paper", "constant", "recommended", "yours" or "a function"."""
    rule = inputs.settings.n_b
    if isinstance(rule, str):
        return rule
    if rule == inputs.recommended and rule != inputs.own_steps:
        return "recommended"
    return "yours" if isinstance(rule, int | StepTable) else "a function"
