"""Which lines go, and the n_b that the settings ask for each."""

import math

import numpy as np

from ..errors import LinehuntError
from ..hunting.line import Line
from ..hunting.listing import Catalogue, named
from ..recording import BLOCK
from ..settings import PAPER_TABLE, Settings, StepTable, checked_n_b

TIED = ("harmonic", "locked")  # the kinds of line that go unless the user says otherwise


def lines_to_remove(catalogue: Catalogue, settings: Settings) -> dict[Line, int | None]:
    """The lines that go, each with the n_b asked for it. None leaves n_b to "auto"."""
    lines, reference = catalogue.listed, catalogue.reference
    going = [x for x in lines if x.kind in TIED or x in catalogue.asked.values()]
    left = [named(lines, q, reference) for q in settings.exclude]
    own = {named(lines, q, reference): n_b for q, n_b in settings.line_n_b}
    return {x: own.get(x, _n_b(catalogue, settings, x)) for x in going if x not in left}


def _n_b(catalogue: Catalogue, settings: Settings, line: Line) -> int | None:
    rule, record = settings.n_b, catalogue.record
    q = 0.0 if math.isnan(line.q) else line.q
    if isinstance(rule, StepTable) and rule.harmonics is not None and line.kind == "harmonic":
        rule = rule.harmonics
    if rule == "paper" and line.kind != "harmonic":
        return PAPER_TABLE(q)
    if rule in ("paper", "constant"):
        if len(record.stretches) > len(record.quality.segments):
            return (settings.stretch - 1) // 2
        return math.ceil(np.ptp(record.stretches, axis=1).max() / BLOCK - 1e-9)
    if not callable(rule):
        return None if isinstance(rule, str) else rule
    try:
        value = rule(q)
    except Exception as error:
        raise LinehuntError(f"the n_b function failed at q={q:g}: {error!r}") from error
    return checked_n_b(value.item() if isinstance(value, np.ndarray) else value, f"n_b({q:g})")
