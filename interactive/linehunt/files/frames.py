"""GWF frame files, through GWpy. A frame that is missing from a file becomes a gap."""

import math
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..inputs import as_channels
from ..inputs.clock import Timing, places_of_pieces
from ..recording import Recording, StoredRecording
from ..timescales import GPS
from .source import Channels, Request, Samples, check_size, stored


def read(request: Request, stack: ExitStack) -> Channels:
    """The span that is asked for of each channel, which is loaded whole."""
    check_size(size=request.path.stat().st_size)
    try:
        from gwpy.io import gwf

        names = gwf.get_channel_names(str(request.path))
    except ImportError as error:
        raise LinehuntError(
            f"reading GWF needs GWpy and its frame library ({error}); "
            'run: pip install --upgrade "gwpy[gwf]"'
        ) from error
    for key, name in request.choose((name, name) for name in names).items():
        segments = gwf.data_segments([str(request.path)], name)
        yield key, _channel(request, name, segments)


def _channel(request: Request, name: str, segments: Any) -> StoredRecording:
    """A channel whose frames cover `segments`. Each unbroken run of them is read by itself."""
    span = request.span(GPS)
    pieces = []
    for segment in segments:
        first = float(segment[0])
        last = float(segment[1])
        # Whole seconds from a frame's start fall on samples; the caller trims the rest.
        start = first if span.start is None else first + max(math.floor(span.start - first), 0)
        end = last if span.end is None else min(first + math.floor(span.end - first) + 1, last)
        if start < end:
            pieces.append(_read_piece(request, name, start, end))
    if not pieces:
        # The span may lie in a gap, so name the nearest run of frames.
        asked = span.start or span.end or 0.0
        nearest = min(segments, key=lambda each: min(abs(float(edge) - asked) for edge in each))
        raise span.misses(float(nearest[0]), float(nearest[1]))

    rate = pieces[0].sample_rate
    starts = [piece.start for piece in pieces]
    lengths = [len(piece.samples) for piece in pieces]
    timing = Timing.steady(rate, "the frame", starts[0], GPS)
    timing = replace(timing, places=places_of_pieces(rate, starts, lengths))
    rows = Samples.of(np.concatenate([piece.samples for piece in pieces]))
    return stored(rows, request.clock(timing), name=name, unit=pieces[0].unit, channel=name)


def _read_piece(request: Request, name: str, start: float, end: float) -> Recording:
    from gwpy.timeseries import TimeSeries

    series = TimeSeries.read(str(request.path), name, start=start, end=end, format="gwf")
    (recording,) = as_channels(series).values()
    return recording
