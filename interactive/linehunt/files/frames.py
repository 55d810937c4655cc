"""GWF frame files, through GWpy."""

from contextlib import ExitStack

from ..errors import LinehuntError
from ..inputs import as_channels
from ..inputs.clock import Clock
from .source import Channels, Request, Samples, check_size, stored


def read(request: Request, stack: ExitStack) -> Channels:
    check_size(size=request.path.stat().st_size)
    path = str(request.path)
    try:
        from gwpy.io import gwf
        from gwpy.timeseries import TimeSeries

        names = gwf.get_channel_names(path)
    except ImportError as error:
        raise LinehuntError(
            f"reading GWF needs GWpy and its frame library ({error}); "
            'run: pip install --upgrade "gwpy[gwf]"'
        ) from error
    for key, name in request.chosen(zip(names, names, strict=True)).items():
        first, last = map(float, gwf.data_segments([path], name).extent())
        # Whole seconds from the file's start fall on samples; the caller trims the rest.
        start = first if request.start is None else first + max((request.start - first) // 1, 0)
        end = last if request.end is None else min(first + (request.end - first) // 1 + 1, last)
        if end <= start:
            raise request.empty_span(first, last)
        (data,) = as_channels(
            TimeSeries.read(path, name, start=start, end=end, format="gwf")
        ).values()
        clock = Clock(request.rate(data.sample_rate), data.start)
        yield key, stored(Samples.of(data.samples), clock, name=name, unit=data.unit, channel=name)
