"""EDF, BDF and FIF, through MNE."""

from contextlib import ExitStack
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..inputs.objects import mne_facts
from ..recording import StoredRecording
from .source import Channels, Request, Samples, stored


def read_edf(request: Request, stack: ExitStack) -> Channels:
    with request.path.open("rb") as file:
        head = file.read(256)
    if head[192:197] in (b"EDF+D", b"BDF+D"):
        raise LinehuntError(
            "the file says that it has pauses, which MNE would close up; "
            "if it has none, open it with mne.io.read_raw and pass that"
        )
    reader = _mne_io().read_raw_edf if head.startswith(b"0") else _mne_io().read_raw_bdf
    options = {"exclude_after_unique": True, "verbose": "error"}
    names = reader(request.path, **options).ch_names
    for key, name in request.chosen(zip(names, names, strict=True)).items():
        # Opened with the others, a slow channel would be resampled to the fastest rate.
        yield key, _channel(request, reader(request.path, include=[name], **options), 0)


def read_fif(request: Request, stack: ExitStack) -> Channels:
    raw = _mne_io().read_raw_fif(request.path, verbose="error")
    for key, at in request.chosen((name, at) for at, name in enumerate(raw.ch_names)).items():
        yield key, _channel(request, raw, at)


def _mne_io() -> Any:
    try:
        import mne.io
    except ImportError as error:
        raise LinehuntError(
            f"reading EDF, BDF or FIF needs MNE ({error}); run: pip install mne"
        ) from error
    return mne.io


def _channel(request: Request, raw: Any, at: int) -> StoredRecording:
    def fetch(first: int, last: int) -> np.ndarray:
        return raw.get_data([at], first, last, verbose="error")[0]

    clock, labels = mne_facts(raw)
    request.rate(clock.rate)
    return stored(Samples(fetch, int(raw.n_times), np.dtype(float)), clock, **labels[at])
