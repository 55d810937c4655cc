"""What the command prints: a message's Python keywords are spelt as flags, as the last step."""

import sys
from functools import cache

from tqdm import tqdm

from ..wording import Message, Parameter

# A flag that is given once for each item has the singular for its name.
SINGULAR = {"segments": "segment"}


@cache
def _flags() -> set[str]:
    from .arguments import all_flags  # which imports the subcommands, and so this module

    return all_flags()


def as_flag(parameter: Parameter) -> str:
    """A keyword argument as it is typed in a shell. One that has no flag stays as Python's."""
    flag = "--" + SINGULAR.get(parameter.name, parameter.name).replace("_", "-")
    if flag not in _flags():
        return str(parameter)
    if parameter.value in ("", "True"):
        return flag
    if parameter.value == "False":
        return flag.replace("--", "--no-")
    if parameter.value.startswith("["):  # a list, such as [59.3, 60.7]
        return f"{flag} {parameter.value.strip('[]').replace(' ', '')}"
    return f"{flag} {parameter.value}"


def for_shell(text: object) -> str:
    """A message, an error or a table, with its keywords spelt as flags."""
    if isinstance(text, Exception) and len(text.args) == 1 and isinstance(text.args[0], Message):
        text = text.args[0]
    if not isinstance(text, str):
        text = text.__str__()  # a table gives a Message
    return Message(text).worded(as_flag)


def complain(*parts: object) -> None:
    """Print one line on standard error, clear of any progress bar."""
    spelt = [as_flag(part) if isinstance(part, Parameter) else for_shell(part) for part in parts]
    line = " ".join("".join(spelt).split())
    tqdm.write(f"linehunt: {line}", file=sys.stderr)
