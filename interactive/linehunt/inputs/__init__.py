"""The one way in for the objects that users hold."""

import math
from typing import Any

from ..core.record.recording import Recording
from ..errors import LinehuntError, number


def as_recording(data: Any, sample_rate: float | None = None) -> Recording:
    """A `Recording` from a `Recording`, a GWpy ``TimeSeries``, or samples and their rate."""
    if hasattr(data, "t0") and hasattr(data, "sample_rate"):
        rate, start = data.sample_rate.to("Hz").value, data.t0.to("s").value
        data = Recording(data.value, rate, start, str(data.name or ""), str(data.unit or ""))
    if not isinstance(data, Recording):
        if isinstance(data, str) or hasattr(data, "__fspath__"):
            raise LinehuntError(f"{str(data)!r} is a path, not data; open it with lh.read first")
        return Recording(data, sample_rate)  # type: ignore[arg-type]
    if sample_rate is not None and not math.isclose(
        number("sample_rate", sample_rate), data.sample_rate
    ):
        raise LinehuntError(
            f"sample_rate={sample_rate:g} contradicts the data's own {data.sample_rate:g} Hz"
        )
    return data
