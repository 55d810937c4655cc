"""The Python that reproduces what is on screen."""

from typing import Any

from ..api import StepTable
from ..files.settings import used_by
from .frame import Frame


def script(frame: Frame) -> str:
    """Statements that end in the ``lh.clean`` call whose result is the frame's."""
    inputs = frame.inputs
    arguments = ["recording" if inputs.limits is None else f"recording.crop{inputs.limits!r}"]
    if inputs.witness is not None:
        arguments.append("witness=witness")
    for name, value in used_by(frame.result).changed().items():
        arguments.append(f"{name}={_literal(name, value)!r}")
    listed = ", ".join(arguments)
    if len(listed) > 60:
        listed = "".join(f"\n    {argument}," for argument in arguments) + "\n"
    return f"import linehunt as lh\n\n{inputs.source.code}\nresult = lh.clean({listed})"


def _literal(name: str, value: Any) -> Any:
    if isinstance(value, StepTable):
        return dict(value.steps)
    if name == "line_n_b":
        return dict(value)
    return list(value) if isinstance(value, tuple) else value
