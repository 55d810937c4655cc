"""Half-open runs of samples."""

import numpy as np

Run = tuple[int, int]


def runs(flags: np.ndarray) -> list[Run]:
    """The half-open spans where `flags` is true."""
    padded = np.concatenate([[False], flags, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def merged(spans: list[Run], across: int = 0) -> list[Run]:
    """The union of spans, joined `across` holes up to so long."""
    union: list[Run] = []
    for first, last in sorted(spans):
        if union and first <= union[-1][1] + across:
            union[-1] = (union[-1][0], max(last, union[-1][1]))
        elif last > first:
            union.append((first, last))
    return union


def outside(spans: list[Run], size: int) -> list[Run]:
    """What `spans` leave of 0 to `size`."""
    edges = [0, *(edge for span in merged(spans) for edge in span), size]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b > a]
