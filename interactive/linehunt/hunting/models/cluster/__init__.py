"""The model of a cluster: a line with other signals beside it or under it, all fitted together.

`resolved` and `hidden` propose the members, `joint` fits them, and `model` lets the result compete.
"""

from .joint import open_trial
from .model import fit

__all__ = ["fit", "open_trial"]
