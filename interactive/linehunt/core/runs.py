"""Runs of samples, in which gaps and usable segments are counted.

A run (first, last) is half-open: it includes the first sample and not the last.
"""

import numpy as np

Run = tuple[int, int]


def runs(flags: np.ndarray) -> list[Run]:
    """The runs in which `flags` is true."""
    padded = np.concatenate([[False], flags, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def merged(spans: list[Run], across: int = 0) -> list[Run]:
    """The union of some runs, in order. Holes of up to `across` samples are closed."""
    union: list[Run] = []
    for first, last in sorted(spans):
        if union and first <= union[-1][1] + across:
            union[-1] = (union[-1][0], max(last, union[-1][1]))
        elif last > first:
            union.append((first, last))
    return union


def outside(spans: list[Run], size: int) -> list[Run]:
    """The runs between 0 and `size` that lie in none of the `spans`."""
    edges = [0, *(edge for span in merged(spans) for edge in span), size]
    pairs = zip(edges[::2], edges[1::2], strict=True)
    return [(first, last) for first, last in pairs if last > first]
