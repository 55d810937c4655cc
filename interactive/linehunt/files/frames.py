"""GWF frame files, through GWpy."""

from contextlib import ExitStack

from ..core.record.recording import StoredRecording
from ..errors import LinehuntError
from ..inputs import as_recording
from .source import Request, check_size, choose, stored


def read(request: Request, stack: ExitStack) -> StoredRecording:
    check_size(size=request.path.stat().st_size)
    path = str(request.path)
    try:
        from gwpy.io import gwf
        from gwpy.timeseries import TimeSeries

        names = gwf.get_channel_names(path)
    except ImportError:
        raise LinehuntError(
            'reading GWF needs GWpy and its frame library; run: pip install "gwpy[gwf]"'
        ) from None
    name = names[choose(names, request.channel)]
    first, last = map(float, gwf.data_segments([path], name).extent())
    # Whole seconds from the file's start fall on samples; the caller trims the rest.
    start = first if request.start is None else first + max((request.start - first) // 1, 0)
    end = last if request.end is None else min(first + (request.end - first) // 1 + 1, last)
    if end <= start:
        raise request.empty_span(first, last)
    data = as_recording(TimeSeries.read(path, name, start=start, end=end, format="gwf"))
    rate = request.rate(data.sample_rate)
    return stored(data.samples, rate, start=data.start, name=data.name, unit=data.unit)
