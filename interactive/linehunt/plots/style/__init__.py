"""What all plots share."""

from .arguments import Range, around, called, choice, describe, line_of, place, reference_of, within
from .axes import (
    PLAIN,
    SMALL,
    frequency_scale,
    label,
    legend,
    log_y,
    logged,
    plain_ticks,
    time_axis,
)
from .colours import ACCENT, AFTER, BEFORE, COLOURS, FAINT, INK, MARKERS, PALETTE
from .curves import curve, visible
from .marks import marked, markers, ring

__all__ = [
    "ACCENT",
    "AFTER",
    "BEFORE",
    "COLOURS",
    "FAINT",
    "INK",
    "MARKERS",
    "PALETTE",
    "PLAIN",
    "SMALL",
    "Range",
    "around",
    "called",
    "choice",
    "curve",
    "describe",
    "frequency_scale",
    "label",
    "legend",
    "line_of",
    "log_y",
    "logged",
    "marked",
    "markers",
    "place",
    "plain_ticks",
    "reference_of",
    "ring",
    "time_axis",
    "visible",
    "within",
]
