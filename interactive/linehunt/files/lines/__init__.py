"""Lists of lines: our own table, LIGO's known-lines list and the stochastic searches' notches."""

from .reading import read_lines
from .writing import FORMATS, write_lines

__all__ = ["FORMATS", "read_lines", "write_lines"]
