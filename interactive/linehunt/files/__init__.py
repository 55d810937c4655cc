"""Readers, writers and example data."""

from .examples import EXAMPLES, example
from .lines import read_lines, write_lines
from .reading import each_channel, read, read_channels
from .settings import load_settings, save_settings
from .writing import write

__all__ = [
    "EXAMPLES",
    "each_channel",
    "example",
    "load_settings",
    "read",
    "read_channels",
    "read_lines",
    "save_settings",
    "write",
    "write_lines",
]
