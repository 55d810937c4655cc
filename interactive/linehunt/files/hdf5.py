"""Read HDF5: our own, GWOSC's, GWpy's, PyCBC's, netCDF 4, MATLAB 7.3, and plain datasets.

`stored_hdf5` has our own format. h5py is imported on use, to keep start-up short.
"""

from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..errors import LinehuntError
from ..inputs.clock import Timing
from ..inputs.labels import ALL_SECONDS, RATE
from ..inputs.packing import packing_of
from ..inputs.statements import Number, numbers_in, stated_rates, stated_start, states_step
from ..recording import StoredRecording
from ..timescales import GPS, UNKNOWN
from . import matlab, stored_hdf5
from .named import ArraySet, Strand, strands_of
from .source import Channels, Request, check_size, stored
from .stored_hdf5 import as_text, open_hdf5

GWOSC_STRAIN = "strain/Strain"
SURVEY_MARK = "linehunt_survey_format"
DEEPEST = 100  # groups within groups; a walk takes time as the square of the depth
# The attributes in which GWpy, GWOSC and PyCBC write a GPS start and a step.
GPS_ATTRIBUTES = ({"x0", "dx"}, {"xstart", "xspacing"}, {"start_time", "delta_t"})
NETCDF_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable"


def read(request: Request, stack: ExitStack) -> Channels:
    """The samples stay on disk."""
    file = stack.enter_context(open_hdf5(request.path))
    stored_hdf5.check_format(file)
    if SURVEY_MARK in file.attrs:
        raise LinehuntError(
            "this is a survey, which holds no samples; open it with lh.read_survey, "
            "or with linehunt survey"
        )
    if GWOSC_STRAIN in file:
        yield _read_gwosc(file, request)
    elif "linehunt_channels" in file.attrs:
        for key, entry in request.choose(stored_hdf5.listed_channels(file)).items():
            dataset = file[entry.pop("dataset")]
            yield key, _series(dataset, request, **entry)
    else:
        yield from _read_datasets(file, request)


def _read_datasets(file: Any, request: Request) -> Channels:
    """A file whose layout is not known beforehand."""
    if request.named:
        asked = [
            each.lstrip("/") if isinstance(each, str) else each for each in request.channels or ()
        ]
        request = replace(request, channels=asked)
    datasets = _find_datasets(file, request.named)
    with_step = {
        path: each for path, each in datasets.items() if states_step(numbers_in(each.attrs))
    }
    if not request.named:
        # Beside series that state their own step, other datasets are settings or results.
        datasets = with_step or {path: each for path, each in datasets.items() if each.size != 1}

    strands: dict[str, Strand] = {}
    for path, dataset in datasets.items():
        strands.update(_strands(path, dataset))
    array_set = ArraySet(strands, {path: _unit(each.array) for path, each in strands.items()})
    chosen = array_set.channels(request, passed_over=_coordinates(strands))
    numbers_in_group = cache(lambda group: _numbers_in_group(file.get(group or "/")))
    is_ours = "linehunt_format" in file.attrs
    segments = stored_hdf5.segments(file)

    for key, path in chosen.items():
        dataset = strands[path].array
        samples = strands[path].samples()
        if states_step(numbers_in(dataset.attrs)):
            timing = _own_timing(dataset)
        else:
            timing = array_set.timing(path, numbers_in(dataset.attrs), numbers_in_group)
        labels = _labels(dataset, default_name="" if is_ours else path)
        yield key, stored(samples, request.clock(timing), **labels, segments=segments)


def _find_datasets(file: Any, named: list[str]) -> dict[str, Any]:
    """Every array of numbers or times once, and again under any link to it that is `named`."""
    import h5py

    found = {}

    def note(path: str, item: Any) -> None:
        if path.count("/") > DEEPEST:
            raise LinehuntError(f"the groups are nested over {DEEPEST} deep; save a flatter file")
        if isinstance(item, h5py.Dataset) and item.shape and item.dtype.kind in "fiucVSO":
            found[path] = item

    file.visititems(note)
    for name in named:
        # The name may be that of one row or field of a dataset.
        for path in (name, name.rpartition("/")[0]):
            if path:
                note(path, file.get(path))
    return {
        path: dataset
        for path, dataset in matlab.without_parts_of_objects(file, found).items()
        if matlab.holds_numbers(dataset)
        and not as_text(dataset.attrs.get("NAME", "")).startswith(NETCDF_BARE_DIMENSION)
    }


def _strands(path: str, dataset: Any) -> dict[str, Strand]:
    # netCDF fills what was never written with a value far from all data. Bytes have none to spare.
    is_netcdf = "DIMENSION_LIST" in dataset.attrs or "_Netcdf4Coordinates" in dataset.attrs
    is_filled = is_netcdf and dataset.dtype.kind in "fiu" and dataset.dtype.itemsize > 1
    unwritten = dataset.fillvalue.item() if is_filled and dataset.fillvalue else None
    return strands_of(path, dataset, packing_of(dataset.attrs, dataset.dtype, unwritten))


def _coordinates(strands: dict[str, Strand]) -> set[str]:
    """The strands that label an axis of others, as netCDF's sensor numbers do."""
    return {path for path, strand in strands.items() if "REFERENCE_LIST" in strand.array.attrs}


def _series(dataset: Any, request: Request, **labels: Any) -> StoredRecording:
    """A dataset that is one channel, and states its own step."""
    (strand,) = strands_of("", dataset).values()
    clock = request.clock(_own_timing(dataset))
    return stored(strand.samples(), clock, **(_labels(dataset, default_name="") | labels))


def _own_timing(dataset: Any) -> Timing:
    """The timing that a dataset's own attributes state."""
    unit = as_text(dataset.attrs.get("xunit", "")) or "s"
    if unit not in ALL_SECONDS:
        raise LinehuntError(f"{dataset.name} is not a time series: its axis is in {unit}")
    numbers = [
        number if RATE.fullmatch(number.name) else number._replace(unit=unit)
        for number in numbers_in(dataset.attrs)
    ]
    rates = stated_rates(numbers)
    ours = stored_hdf5.start_of(dataset)
    if ours:
        return Timing(rates, ours.seconds, ours.scale, is_dated=True)
    names = {number.name.lower() for number in numbers}
    is_gps = any(pair <= names for pair in GPS_ATTRIBUTES)
    # Before it recorded a time scale, linehunt wrote any start in GWpy's attributes.
    if "linehunt_format" in dataset.file.attrs:
        is_gps = False
    return Timing(rates, stated_start(numbers), GPS if is_gps else UNKNOWN)


def _read_gwosc(file: Any, request: Request) -> tuple[str, StoredRecording]:
    detector = as_text(file["meta/Detector"][()]) if "meta/Detector" in file else ""
    name = f"{detector}:Strain" if detector else "Strain"
    asked = {each.lstrip("/") for each in request.named}
    if not asked <= {detector, "Strain", GWOSC_STRAIN}:
        request.choose([(name, None)])  # which refuses any but its full name or its position
    strain = _series(file[GWOSC_STRAIN], request, name=name, unit="strain")
    return name, replace(strain, segments=_gwosc_segments(file, strain.start))


def _gwosc_segments(file: Any, start: float) -> Any:
    """The spans in which GWOSC's DATA bit is set; None if that is all of the file."""
    mask = file.get("quality/simple/DQmask")
    names = file.get("quality/simple/DQShortnames")
    if mask is None or names is None:
        return None
    check_size(mask.size, names.nbytes)
    bits = [as_text(name).strip() for name in names[()]]
    if "DATA" not in bits:
        return None
    has_data = (mask[()].astype(np.int64) >> bits.index("DATA")) & 1
    if has_data.all():
        return None
    edges = np.flatnonzero(np.diff(has_data, prepend=0, append=0)).reshape(-1, 2)
    times = float(mask.attrs.get("Xstart", start)) + edges * float(mask.attrs.get("Xspacing", 1))
    return times.tolist()


def _numbers_in_group(group: Any) -> list[Number]:
    """A group's attributes and datasets that are one number each."""
    if not hasattr(group, "items"):  # there is none by that name, or it is a dataset
        return []
    beside = [
        Number(name, float(item[()].item()), _unit(item))
        for name, item in group.items()
        if getattr(item, "size", 0) == 1 and item.dtype.kind in "fiu" and matlab.holds_numbers(item)
    ]
    return [*numbers_in(group.attrs), *beside]


def _unit(dataset: Any) -> str:
    return as_text(dataset.attrs.get("unit", dataset.attrs.get("units", "")))


def _labels(dataset: Any, default_name: str) -> dict[str, Any]:
    channel = as_text(dataset.attrs.get("channel", ""))
    return {
        "name": as_text(dataset.attrs.get("name", default_name)),
        "unit": _unit(dataset),
        "channel": channel if channel.isprintable() else "",  # early GWpy pickled it
    }
