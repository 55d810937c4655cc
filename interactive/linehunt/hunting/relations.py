"""Lines that belong together without being a comb: sidebands, and families of multiples."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from .line import Line

FARTHEST_HZ = 10.0  # of a sideband from its carrier
UNEVEN = 3.0  # the greatest ratio of two sidebands' amplitudes
LARGEST_MULTIPLE = 8  # the paper's longest family
CHANCE = 0.05  # that unrelated lines, as many and as wide, would fit one line's relation so well


def sidebands(lines: Sequence[Line]) -> tuple[tuple[Line, Line, Line], ...]:
    """(lower, carrier, upper): two like lines, equally far from a louder one."""
    found, free = [], {line for line in lines if line.kind != "harmonic" and not line.comb}
    for carrier in sorted(lines, key=lambda line: -line.amplitude):
        hz = carrier.frequency
        near = [x for x in lines if x in free and abs(x.frequency - hz) < FARTHEST_HZ]
        near = [x for x in near if x.amplitude < carrier.amplitude]
        for lower, upper in combinations(near, 2):
            error = np.hypot(np.hypot(_error(lower), _error(upper)), 2 * _error(carrier))
            miss = abs(lower.frequency + upper.frequency - 2 * hz)
            apart = upper.frequency - lower.frequency
            crowd = sum(abs(x.frequency - hz) <= apart for x in near) - 1
            like = 1 / UNEVEN < lower.amplitude / upper.amplitude < UNEVEN
            if like and {lower, upper} <= free and miss < error < CHANCE * apart / max(crowd, 1):
                found.append((lower, carrier, upper))
                free -= {lower, upper}
    return tuple(sorted(found, key=lambda each: each[1].frequency))


def families(lines: Sequence[Line]) -> tuple[tuple[Line, ...], ...]:
    """Lines at whole multiples of the first one's frequency."""
    free, found = [x for x in lines if x.kind != "harmonic" and not x.comb], []
    every = np.array([line.frequency for line in lines])
    while free:
        base, *free = free
        family = {1: base}
        for line in free:
            n = round(line.frequency / base.frequency)
            if 2 <= n <= LARGEST_MULTIPLE:
                error = np.hypot(_error(line), n * _error(base))
                density = np.sum(np.abs(every - line.frequency) < FARTHEST_HZ) / FARTHEST_HZ
                if abs(line.frequency - n * base.frequency) < error < CHANCE / (n * density):
                    family.setdefault(n, line)
        if len(family) > 1:
            found.append(tuple(family.values()))
            free = [line for line in free if line not in family.values()]
    return tuple(found)


def _error(line: Line) -> float:
    """Hertz within which a line's mean frequency is known."""
    return line.width * min(0.25 + 2 / line.total_snr, 0.5)


def related(lines: Sequence[Line]) -> dict[Line, str]:
    """What each sideband and each multiple is, in a few words."""
    words = {}
    for base, *others in families(lines):
        for line in others:
            words[line] = f"{line.frequency / base.frequency:.0f} × {base.frequency:.2f}"
    for lower, carrier, upper in sidebands(lines):
        half = (upper.frequency - lower.frequency) / 2
        words[lower] = f"{carrier.frequency:.2f} − {half:.3g}"
        words[upper] = f"{carrier.frequency:.2f} + {half:.3g}"
    return words
