"""Checks of what a user hands to the five functions of `paper`."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import LinehuntError, number
from ..recording import Recording
from .filtering import LOWEST_HZ
from .record import Record, make_record, stated_quality
from .reference import Reference

NO_REFERENCE_NEEDED: Any = object()


def checked_record(recording: Recording, reference: Reference = NO_REFERENCE_NEEDED) -> Record:
    """Transform a recording, after checking that the reference, if there is one, covers it."""
    if not isinstance(recording, Recording):
        raise LinehuntError(
            f"the data must be a Recording, not a {type(recording).__name__}; "
            "make one with lh.Recording(samples, sample_rate) or lh.read(path)"
        )
    if reference is not NO_REFERENCE_NEEDED:
        _check_reference(reference, recording)
    quality = stated_quality(recording)
    if not quality.segments or len(recording.samples) < 64:
        raise LinehuntError(
            "the data are too short: they need 64 samples, and an unbroken second with none missing"
        )
    return make_record(recording, quality)


def _check_reference(reference: Reference, recording: Recording) -> None:
    if not isinstance(reference, Reference):
        raise LinehuntError(
            f"the reference must be a Reference, not {reference!r:.60}; "
            "make one with core.estimate_reference"
        )
    # Samples with no clock of their own are taken to start with the reference. A crop has one.
    late = 0.0 if reference.start is None else recording.start - reference.start
    if 0.5 / recording.sample_rate < late < reference.known_spans[-1][1]:
        raise LinehuntError(
            f"the data start {late:g} s after the reference; estimate it from the same span, "
            "or crop afterwards"
        )
    if recording.duration > reference.splines[-1].x[-1]:
        raise LinehuntError(
            f"the data last {recording.duration:g} s, but the reference ends at "
            f"{reference.known_spans[-1][1]:g} s; estimate it from the same span"
        )


def check_varies(recording: Recording) -> None:
    """Refuse samples that are all the same, since they have no phase to measure."""
    samples = recording.samples[:]
    finite = samples[np.isfinite(samples)]
    if finite.min() == finite.max():
        raise LinehuntError(f"every sample is {finite[0]:g}, so there are no harmonics to measure")


def checked_harmonics(harmonics: Iterable[int], mains: float, recording: Recording) -> np.ndarray:
    """The numbers of some harmonics, sorted, if each lies below Nyquist."""
    if not isinstance(harmonics, Iterable):
        harmonics = [harmonics]
    ks = sorted({_whole_number("a harmonic", k, least=1) for k in harmonics})
    if not ks:
        raise LinehuntError("name at least one harmonic, as in harmonics=[1, 3, 5]")
    nyquist = recording.sample_rate / 2
    if ks[-1] * mains >= nyquist:
        raise LinehuntError(
            f"harmonic {ks[-1]} of {mains:g} Hz lies beyond Nyquist, {nyquist:g} Hz; leave it out"
        )
    return np.array(ks)


def checked_windows(
    lines: Mapping[float, int], reference: Reference, record: Record
) -> dict[float, int]:
    """The n_b of each q, if each q lies where a line can be fitted."""
    if not isinstance(lines, Mapping):
        raise LinehuntError(f"lines must map q to n_b, like {{3: 7, 4.7555: 4}}, not {lines!r:.60}")
    lowest = LOWEST_HZ / reference.mains
    highest = record.span.rate / 2 / reference.mains
    windows = {}
    for given, n_b in lines.items():
        q = number("q", given)
        if not lowest <= q <= highest:
            raise LinehuntError(
                f"q={q:g} lies outside {lowest:.3g} to {highest:.5g}, which is {LOWEST_HZ:g} Hz "
                f"to Nyquist; q is a frequency divided by {reference.mains:.3f} Hz"
            )
        windows[q] = min(_whole_number("n_b", n_b, least=0), record.span.blocks)  # a constant
    return windows


def _whole_number(name: str, value: object, least: int) -> int:
    checked = number(name, value)
    if checked % 1 != 0 or checked < least:
        raise LinehuntError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(checked)
