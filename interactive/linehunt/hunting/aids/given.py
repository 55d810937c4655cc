"""The `witness=`, `modulators=` and `templates=` that a user hands in, checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...errors import LinehuntError, about
from ...inputs import as_recording
from ...inputs.placing import placed
from ...recording import Recording
from ...wording import Parameter
from ..tracing import each_channel


@dataclass(frozen=True, eq=False)
class Aids:
    """The other data that help a hunt, all on the time scale of the recording.

    Attributes
    ----------
    witness : Recording or None
        The supply's voltage.
    modulators : mapping of str to Recording
        Slow channels that may modulate the lines.
    templates : mapping of str to Recording
        Waveforms of signals, each as long as the recording.
    """

    witness: Recording | None = None
    modulators: Mapping[str, Recording] = field(default_factory=dict)
    templates: Mapping[str, Recording] = field(default_factory=dict)

    def updated(self, recording: Recording, **given: Any) -> "Aids":
        """These aids with some replaced by what a user gave for a `recording`.

        If nothing changes, this same object is returned, so a refit knows not to search again.
        """
        checks = {"witness": _witness, "modulators": _modulators, "templates": _templates}
        changes: dict[str, Any] = {}
        for name, value in given.items():
            present = getattr(self, name)
            if value is present or (value is None and not present):
                continue
            changes[name] = checks[name](value, recording)
        return replace(self, **changes) if changes else self


def _witness(witness: Any, recording: Recording) -> Recording | None:
    if witness is None:
        return None
    _refuse_bare_array(witness, "witness", "lh.Recording(volts, sample_rate, start)")
    with about("the witness"):
        return as_recording(witness).on_time_scale(recording.time_scale)


def _modulators(modulators: Any, recording: Recording) -> dict[str, Recording]:
    if modulators is None:
        return {}
    example = '{"pitch": lh.Recording(samples, sample_rate, start)}'
    for each in modulators.values() if isinstance(modulators, dict) else [modulators]:
        _refuse_bare_array(each, "modulators", example)
    with about("the modulators"):
        channels = each_channel(modulators, None, lambda share: None)
        return {name: channel.on_time_scale(recording.time_scale) for name, channel in channels}


def _templates(templates: Any, recording: Recording) -> dict[str, Recording]:
    if templates is None:
        return {}
    if not isinstance(templates, Mapping):
        several = isinstance(templates, list | tuple) and not any(map(np.isscalar, templates[:1]))
        waveforms = templates if several else [templates]
        templates = {f"template {i}": each for i, each in enumerate(waveforms, start=1)}
    checked = {}
    for name, waveform in templates.items():
        with about(f"the template {name}"):
            template = recording.with_samples(placed(waveform, recording))
        if hasattr(waveform, "source"):
            # The placed samples go on remembering their file, so that no output replaces it.
            template = replace(waveform, **template.facts())
        checked[str(name)] = template
    return checked


def _refuse_bare_array(value: Any, name: str, example: str) -> None:
    """A channel at another rate cannot be aligned with the data unless it has a clock."""
    if type(value) is np.ndarray or (isinstance(value, list) and all(map(np.isscalar, value[:1]))):
        raise LinehuntError(
            f"a plain array has no sample rate, so it cannot be the {name}; pass ",
            Parameter(name, example),
        )
