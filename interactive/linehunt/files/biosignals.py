"""EDF, BDF and FIF, through MNE. `inputs.objects` tells the clock and the labels of its `Raw`."""

import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..inputs.objects import edf_unit, mne_labels, mne_timing
from ..recording import StoredRecording
from .source import Channels, Request, Samples, stored

# An EDF header has a fixed part. Then come all the labels, all the transducers, and all the units.
FIXED_BYTES = 256
CONTINUITY = slice(192, 197)
SIGNAL_COUNT = slice(252, 256)
LABEL_BYTES = 16
TRANSDUCER_BYTES = 80
UNIT_BYTES = 8
ANNOTATIONS = ("EDF Annotations", "BDF Annotations")

EDF_OPTIONS = {
    "exclude_after_unique": True,
    "encoding": "latin1",  # decodes any annotation; those that matter here are ASCII
    "verbose": "error",
}


def read_edf(request: Request, stack: ExitStack) -> Channels:
    """EDF or BDF. Each signal has a rate and a unit of its own."""
    with request.path.open("rb") as file:
        head = file.read(FIXED_BYTES)
        if head[CONTINUITY] in (b"EDF+D", b"BDF+D"):
            raise LinehuntError(
                "the file says that it has pauses, which MNE would close up; "
                "if it has none, open it with mne.io.read_raw and pass that"
            )
        units = _signal_units(file, int(head[SIGNAL_COUNT].strip(b" \0")))
    kind = "edf" if head.startswith(b"0") else "bdf"
    read_raw = getattr(_mne_io(), f"read_raw_{kind}")
    path = _with_suffix(request.path, f".{kind}", stack)
    names = read_raw(path, **EDF_OPTIONS).ch_names
    unit_of = dict(zip(names, units, strict=True))
    for key, name in request.choose((name, name) for name in names).items():
        # Opened with the others, a slow channel would be resampled to the fastest rate.
        raw = read_raw(path, include=[name], **EDF_OPTIONS)
        (labels,) = mne_labels(raw)
        if labels["is_signal"]:
            labels["unit"] = edf_unit(unit_of[name])
        yield key, _channel(request, raw, 0, labels)


def _signal_units(file: Any, count: int) -> list[str]:
    """The unit of each signal but the annotations. MNE keeps only those that it knows."""
    labels = [file.read(LABEL_BYTES).strip().decode("latin-1") for _ in range(count)]
    file.read(TRANSDUCER_BYTES * count)
    units = [file.read(UNIT_BYTES).strip().decode("latin-1") for _ in range(count)]
    return [unit for label, unit in zip(labels, units, strict=True) if label not in ANNOTATIONS]


def _with_suffix(path: Path, suffix: str, stack: ExitStack) -> Path:
    """The file under a name that ends in `suffix`, as MNE demands. Old EDF files end in .rec."""
    if path.suffix.lower() == suffix:
        return path
    alias = Path(stack.enter_context(tempfile.TemporaryDirectory()), f"recording{suffix}")
    try:
        alias.symlink_to(path.resolve())
    except OSError:  # Windows allows few users to make links
        shutil.copyfile(path, alias)
    return alias


def read_fif(request: Request, stack: ExitStack) -> Channels:
    """The raw data of MEG and EEG, as they were recorded, also under active shielding."""
    raw = _mne_io().read_raw_fif(request.path, allow_maxshield="yes", verbose="error")
    labels = mne_labels(raw)
    for key, at in request.choose((name, at) for at, name in enumerate(raw.ch_names)).items():
        yield key, _channel(request, raw, at, labels[at])


def _mne_io() -> Any:
    try:
        import mne.io
    except ImportError as error:
        raise LinehuntError(
            f"reading EDF, BDF or FIF needs MNE ({error}); run: pip install mne"
        ) from error
    return mne.io


def _channel(request: Request, raw: Any, position: int, labels: dict[str, Any]) -> StoredRecording:
    def fetch(first: int, last: int) -> np.ndarray:
        return raw.get_data([position], first, last, verbose="error")[0]

    samples = Samples(fetch, int(raw.n_times), np.dtype(float))
    return stored(samples, request.clock(mne_timing(raw)), **labels)
