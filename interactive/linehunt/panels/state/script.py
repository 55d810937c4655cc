"""The Python that reproduces what is on screen. It is `bench.code`, and the Save tab shows it."""

from typing import Any

from ...files.settings import used_by
from ...settings import StepTable
from .frame import Frame
from .inputs import Inputs
from .known_lines import KnownLines
from .source import plain

LONGEST_CALL = 60  # characters of arguments on one line


def script(frame: Frame) -> str:
    """Statements with the ``lh.clean`` call whose result is the frame's, and what follows it."""
    inputs = frame.inputs
    statements = ["import linehunt as lh", "", inputs.source.code("recording")]
    arguments = ["recording" if inputs.limits is None else f"recording.crop{inputs.limits!r}"]
    if inputs.witness:
        statements.append(inputs.witness.code("witness"))
        arguments.append("witness=witness")
    for name, companions in [("modulators", inputs.modulators), ("templates", inputs.templates)]:
        if companions:
            statements += companions.code(name, inputs.source)
            arguments.append(f"{name}={name}")
    for name, value in used_by(frame.result).changed().items():
        arguments.append(f"{name}={_literal(name, value)!r}")
    statements.append(f"result = lh.clean({_listed(arguments)})")
    statements += labelling("result", inputs.known)
    if inputs.comparison:
        statements.append(inputs.comparison.source.code("earlier"))
        statements.append("changes = result.compare(lh.hunt(earlier))")
    return "\n".join(statements + _tracing(inputs))


def labelling(variable: str, known: KnownLines) -> list[str]:
    """The statement that labels a list of lines, if any is needed."""
    if known.path:
        run = f", run={plain(known.run)!r}" if known.run else ""
        return [f"{variable} = {variable}.labelled(lh.read_lines({str(known.path)!r}{run}))"]
    return ["# the labels are those that the workbench was given"] if known.lines else []


def _tracing(inputs: Inputs) -> list[str]:
    if inputs.trace is None:
        return []
    others = "channels"
    if inputs.source.shares_origin(inputs.trace):
        others = f"{{name: x for name, x in channels.items() if name != {inputs.source.channel!r}}}"
    return [inputs.trace.code("channels", every_channel=True), f"traced = result.traced({others})"]


def _listed(arguments: list[str]) -> str:
    on_one_line = ", ".join(arguments)
    if len(on_one_line) <= LONGEST_CALL:
        return on_one_line
    return "".join(f"\n    {argument}," for argument in arguments) + "\n"


def _literal(name: str, value: Any) -> Any:
    """A setting as a user would write it."""
    if isinstance(value, StepTable):
        return value.as_dict()
    if name == "line_n_b":
        return dict(value)
    return list(value) if isinstance(value, tuple) else value
