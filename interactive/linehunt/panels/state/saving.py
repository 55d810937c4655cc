"""Writing what is on screen, for `bench.save` and the Save tab. No input is ever replaced."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ... import files
from ...cleaning.result import Result
from ...errors import LinehuntError
from ...files.output import as_path, check_target, identity
from ...files.settings import used_by
from ...progress import Progress
from .advancing import cleaned_afresh
from .frame import Frame
from .inputs import on_channel
from .source import is_path
from .store import State

OF_A_CHANNEL = ("cleaned", "lines")  # what can be written for one channel, or for all


def checked_paths(state: State, paths: Mapping[str, Any], overwrite: bool) -> dict[str, Path]:
    """The `paths`, if all of them may be written, so that a refused save writes nothing.

    The files of every step that Undo or Redo can reach count as inputs.
    """
    targets = {what: as_path(path) for what, path in paths.items()}
    if len({identity(path) for path in targets.values()}) < len(targets):
        raise LinehuntError("two outputs have the same path; give each a name of its own")
    inputs = [identity(path) for path in _files_read(state)]
    for path in targets.values():
        check_target(path, overwrite, inputs)
    return targets


def _files_read(state: State) -> Iterable[Path]:
    for inputs in state.history:
        yield from inputs.files
    waveform = state.frame.view.waveform
    file = waveform if is_path(waveform) else getattr(waveform, "source", None)
    if is_path(file):
        yield as_path(file)


def save(
    state: State[Frame],
    paths: Mapping[str, Any],
    *,
    format: str,
    overwrite: bool,
    all_channels: bool,
    progress: Progress | None = None,
) -> None:
    """Write any of "cleaned", "settings", "changes" and "lines" to their `paths`."""
    frame = state.frame
    targets = checked_paths(state, paths, overwrite)
    if "changes" in targets and frame.changes is None:
        raise LinehuntError("there is no comparison to save; choose an earlier record to compare")
    results: Any = frame.result
    if all_channels and frame.inputs.source.channels and targets.keys() & OF_A_CHANNEL:
        results = _every_channel(frame, progress)

    if "lines" in targets:
        files.write_lines(targets["lines"], results, format, overwrite=overwrite)
    if "changes" in targets and frame.changes:
        files.write_lines(targets["changes"], frame.changes, overwrite=overwrite)
    if "cleaned" in targets:
        files.write(targets["cleaned"], results, overwrite=overwrite, progress=progress)
    if "settings" in targets:
        files.save_settings(targets["settings"], used_by(frame.result), overwrite=overwrite)


def which_channels(frame: Frame, all_channels: bool) -> str:
    """The channels that a save writes, in words; nothing if the data have only one."""
    source = frame.inputs.source
    if not source.channels:
        return ""
    if all_channels:
        return f"all {len(source.channels)} channels"
    return f"only channel {source.channel}, of {len(source.channels)}"


def _every_channel(frame: Frame, progress: Progress | None) -> dict[str, Result]:
    """The result that each channel would have on screen, with its own hand-picked lines."""
    inputs = replace(frame.inputs, comparison=None)
    names = inputs.source.channels
    results = {}
    for done, name in enumerate(names):

        def report(share: float, done: int = done) -> None:
            if progress:
                progress((done + share) / len(names))

        if name == inputs.source.channel:
            results[name] = frame.result
        else:
            results[name] = cleaned_afresh(on_channel(inputs, name, False), report)
    return results
