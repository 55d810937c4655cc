"""Readers, writers and example data.

`reading` tells a file's format, and hands it to that format's reader: `hdf5`, `frames`, `sound`,
`arrays`, `matlab`, `biosignals` or `table`. `writing` and `settings` store what was made, through
`output`, which sees that a file appears whole or not at all.
"""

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
