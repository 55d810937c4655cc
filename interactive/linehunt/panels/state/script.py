"""The Python that reproduces what is on screen."""

from typing import Any

from ...files.settings import used_by
from ...settings import StepTable
from .frame import Frame
from .source import plain


def script(frame: Frame) -> str:
    """Statements with the ``lh.clean`` call whose result is the frame's, and what follows it."""
    inputs = frame.inputs
    lines = ["import linehunt as lh", "", inputs.source.code("recording")]
    arguments = ["recording" if inputs.limits is None else f"recording.crop{inputs.limits!r}"]
    if inputs.witness:
        lines.append(inputs.witness.code("witness"))
        arguments.append("witness=witness")
    for name, value in used_by(frame.result).changed().items():
        arguments.append(f"{name}={_literal(name, value)!r}")
    listed = ", ".join(arguments)
    if len(listed) > 60:
        listed = "".join(f"\n    {argument}," for argument in arguments) + "\n"
    lines.append(f"result = lh.clean({listed})")
    if inputs.known.path:
        run = f", run={plain(inputs.run)!r}" if inputs.run else ""
        lines.append(f"result = result.labelled(lh.read_lines({str(inputs.known.path)!r}{run}))")
    elif inputs.known.lines:
        lines.append("# the labels are those that the workbench was given")
    if inputs.compare:
        lines.append(inputs.compare.code("earlier"))
        lines.append("changes = result.catalogue.compare(lh.hunt(earlier))")
    if inputs.trace:
        lines.append(inputs.trace.code("channels", every=True))
        others = "channels"
        if inputs.source.beside(inputs.trace):
            own = inputs.source.origin.channel
            others = f"{{name: x for name, x in channels.items() if name != {own!r}}}"
        lines.append(f"traced = result.catalogue.traced({others})")
    return "\n".join(lines)


def _literal(name: str, value: Any) -> Any:
    if isinstance(value, StepTable):
        return value.as_dict()
    if name == "line_n_b":
        return dict(value)
    return list(value) if isinstance(value, tuple) else value
