"""Lines that belong together without being a comb: sidebands, and families of multiples.

The paper notes families in section II, and asks in section III whether lines come in pairs, as
beats would. Among many lines, some lie evenly about another, or at its multiples, by luck.
So a relation is reported only if it is so exact that a list of unrelated lines, as many, as wide
and as crowded, would show any such relation less often than `CHANCE`.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import LinehuntError
from .line import Line

CHANCE = 0.05  # of any false family in a list, and likewise of any false pair of sidebands
SIGMAS = 4.0  # standard errors within which a line must lie of its predicted place
BLUR = 0.1  # of its width: the error in the frequency of a real line, however loud
FARTHEST_HZ = 10.0  # of a sideband from its carrier; modulations by motion or load are slower
HALF_THE_MAINS_HZ = 25.0  # likewise about a harmonic; at 50 Hz, the next one is nearer beyond it
UNEVEN = 3.0  # the greatest ratio of two sidebands' amplitudes
LARGEST_MULTIPLE = 8  # the paper's longest family
NEIGHBOURS = 3  # lines from whose distance the crowding about a place is measured


class Carrier(NamedTuple):
    """What sidebands lie about: a `line`, or a harmonic of the supply, which need not show."""

    frequency: float
    error: float
    line: Line | None
    is_harmonic: bool


class Sidebands(NamedTuple):
    """Two lines about a carrier, and the `chance` that two unrelated ones lie so evenly."""

    lower: Line
    upper: Line
    carrier: Carrier
    chance: float


class _Search(NamedTuple):
    """How many pairs were tried about one carrier, and those that lie evenly."""

    trials: int
    even_pairs: list[Sidebands]


class _Measured(NamedTuple):
    """Some lines, with their measurements as arrays."""

    lines: Sequence[Line]
    frequency: np.ndarray
    error: np.ndarray
    amplitude: np.ndarray
    is_steady: np.ndarray
    is_locked: np.ndarray

    @staticmethod
    def of(lines: Sequence[Line]) -> "_Measured":
        return _Measured(
            lines,
            frequency=np.array([_frequency(line) for line in lines]),
            error=np.array([_error(line) for line in lines]),
            amplitude=np.array([line.amplitude for line in lines]),
            is_steady=np.array([line.kind == "steady" for line in lines], bool),
            is_locked=np.array([line.kind == "locked" for line in lines], bool),
        )


def families(lines: Iterable[Line]) -> tuple[tuple[Line, ...], ...]:
    """Find groups of lines at whole multiples of one frequency (paper, section II).

    The supply's harmonics and the teeth of combs are left aside. Unrelated lines give a false
    family in fewer than 5 % of lists.

    Parameters
    ----------
    lines : sequence of Line, Catalogue or Result

    Returns
    -------
    tuple of tuples of Line
        Each family begins with its fundamental, and goes up to 8 times that.

    Examples
    --------
    >>> import linehunt as lh
    >>> lines = {1.3: 40, 2.6: 40, 3.9: 40}
    >>> found = lh.hunt(lh.simulate(blocks=32, lines=lines, sample_rate=500).recording)
    >>> [[round(line.q, 2) for line in family] for family in lh.families(found)]
    [[1.3, 2.6, 3.9]]
    """
    free = _unexplained(_as_lines(lines))
    # A family has one source, so either all of it follows the supply, or none does.
    found = _families_among([line for line in free if line.kind != "steady"], set())
    taken = {line for family in found for line in family}
    found += _families_among([line for line in free if line.kind != "locked"], taken)
    return tuple(sorted(found, key=lambda family: family[0].frequency))


def _families_among(lines: Sequence[Line], taken: set[Line]) -> list[tuple[Line, ...]]:
    """The families among lines of one frame, at half the chance. Some lines are already `taken`."""
    frequencies = np.array([_frequency(line) for line in lines])
    taken = set(taken)
    found = []
    for base in lines:
        if base in taken:
            continue
        multiples = _multiples(base, lines, frequencies)
        multiples = {line: chance for line, chance in multiples.items() if line not in taken}
        # Any line might have been the base, and any of its multiples might have shown. Families
        # of two get half of the chance, those of three a quarter, and so on: hence the 2**size.
        size = len(multiples)
        trials = len(lines) * math.comb(LARGEST_MULTIPLE - 1, size) * 2**size
        if multiples and trials * math.prod(multiples.values()) < CHANCE / 2:
            found.append((base, *multiples))
            taken.update(multiples)
    return found


def _multiples(base: Line, lines: Sequence[Line], frequencies: np.ndarray) -> dict[Line, float]:
    """The lines at multiples of `base`, each with the chance that an unrelated one lies so near."""
    multiples = {}
    for n in range(2, LARGEST_MULTIPLE + 1):
        predicted = n * _frequency(base)
        distances = np.abs(frequencies - predicted)
        nearest, *neighbours = np.argsort(distances)[: NEIGHBOURS + 1]
        line = lines[nearest]
        error = math.hypot(_error(line), n * _error(base))
        if line is not base and distances[nearest] < SIGMAS * error:
            # Lines in a hertz about the place, on the scale that shows them most crowded.
            reaches = np.maximum(distances[neighbours], error)
            crowding = np.max(np.arange(1, len(neighbours) + 1) / (2 * reaches))
            multiples[line] = min(2 * max(distances[nearest], error) * crowding, 1.0)
    return multiples


def sidebands(lines: Iterable[Line]) -> tuple[tuple[Line, Line], ...]:
    """Find pairs of lines that lie equally far below and above a harmonic of the supply.

    The harmonic itself need not show. `Catalogue.sidebands` gives, by the same test, the pairs
    about any line that does. Unrelated lines give a false pair in fewer than 5 % of lists.

    Parameters
    ----------
    lines : sequence of Line, Catalogue or Result

    Returns
    -------
    tuple of (lower, upper)
        In order of frequency.

    Examples
    --------
    >>> import linehunt as lh
    >>> lines = {2.9: 40, 3.1: 40}
    >>> found = lh.hunt(lh.simulate(blocks=32, lines=lines, sample_rate=500).recording)
    >>> [(round(lower.q, 2), round(upper.q, 2)) for lower, upper in lh.sidebands(found)]
    [(2.9, 3.1)]
    """
    pairs = all_sidebands(_as_lines(lines))
    return tuple((pair.lower, pair.upper) for pair in pairs if pair.carrier.is_harmonic)


def all_sidebands(lines: Sequence[Line]) -> list[Sidebands]:
    """The pairs about any carrier, in order of frequency. A line is in one pair at most."""
    free = _Measured.of(_unexplained(lines))
    searches: dict[str, list[_Search]] = {}
    for carrier in _carriers(lines):
        for category, pairs in _pairs_to_try(carrier, free).items():
            if len(pairs):
                search = _Search(len(pairs), _even_pairs(carrier, free, pairs))
                searches.setdefault(category, []).append(search)

    # The chance is shared among the categories of pair, then among the carriers, then among each
    # one's pairs. So a forest of violin modes must pass a strict test, and a lone carrier need not.
    passing = []
    for of_one_category in searches.values():
        for search in of_one_category:
            allowed = CHANCE / (len(searches) * len(of_one_category) * search.trials)
            passing += [pair for pair in search.even_pairs if pair.chance < allowed]

    found = []
    taken: set[Line] = set()
    for pair in sorted(passing, key=lambda pair: pair.chance):
        if pair.lower not in taken and pair.upper not in taken:
            found.append(pair)
            taken.update((pair.lower, pair.upper))
    return sorted(found, key=lambda pair: pair.lower.frequency)


def _carriers(lines: Sequence[Line]) -> list[Carrier]:
    """Every line, and each harmonic that does not show but has a line that may follow it."""
    carriers = [
        Carrier(_frequency(line), _error(line), line, line.kind == "harmonic") for line in lines
    ]
    shown = {round(line.q) for line in lines if line.kind == "harmonic"}
    for line in lines:
        if line.kind in ("locked", "unsure") and math.isfinite(line.q):
            k = round(line.q)
            if k > 0 and k not in shown:
                carriers.append(Carrier(k * _frequency(line) / line.q, 0.0, None, True))
                shown.add(k)
    return carriers


def _pairs_to_try(carrier: Carrier, free: _Measured) -> dict[str, np.ndarray]:
    """The indices of every two like lines on the two sides of a carrier, by category."""
    offset = free.frequency - carrier.frequency
    if carrier.is_harmonic:  # it passes its wander on to its sidebands
        possible = (np.abs(offset) < HALF_THE_MAINS_HZ) & ~free.is_steady
    else:
        assert carrier.line
        possible = (np.abs(offset) < FARTHEST_HZ) & (free.amplitude < carrier.line.amplitude)
    below = np.flatnonzero(possible & (offset < 0))
    above = np.flatnonzero(possible & (offset > 0))
    lower, upper = (indices.ravel() for indices in np.meshgrid(below, above))
    fainter, louder = np.sort([free.amplitude[lower], free.amplitude[upper]], axis=0)
    pairs = np.column_stack([lower, upper])[louder < UNEVEN * fainter]
    if not carrier.is_harmonic:
        return {"about another line": pairs}
    # Lines that surely follow the supply are few, so luck seldom puts two about a harmonic.
    both_locked = free.is_locked[pairs].all(axis=1)
    return {"locked": pairs[both_locked], "unsure": pairs[~both_locked]}


def _even_pairs(carrier: Carrier, free: _Measured, pairs: np.ndarray) -> list[Sidebands]:
    """Those of some pairs that lie evenly about a carrier, within their errors."""
    lower, upper = pairs.T
    miss = np.abs(free.frequency[lower] + free.frequency[upper] - 2 * carrier.frequency)
    error = np.sqrt(free.error[lower] ** 2 + free.error[upper] ** 2 + (2 * carrier.error) ** 2)
    # An unrelated carrier would lie anywhere between the two.
    chance = np.maximum(miss, error) / (free.frequency[upper] - free.frequency[lower])
    return [
        Sidebands(free.lines[lower[i]], free.lines[upper[i]], carrier, float(chance[i]))
        for i in np.flatnonzero(miss < SIGMAS * error)
    ]


def related(lines: Sequence[Line]) -> dict[Line, str]:
    """What each sideband and each multiple is, in a few words."""
    words = {}
    for base, *others in families(lines):
        for line in others:
            words[line] = f"{line.frequency / base.frequency:.0f} × {base.frequency:.2f}"
    for pair in all_sidebands(lines):
        middle = (pair.upper.frequency + pair.lower.frequency) / 2
        offset = (pair.upper.frequency - pair.lower.frequency) / 2
        words[pair.lower] = f"{middle:.2f} − {offset:.3g}"
        words[pair.upper] = f"{middle:.2f} + {offset:.3g}"
    return words


def _as_lines(given: Any) -> list[Line]:
    lines = getattr(given, "lines", given)
    if isinstance(lines, Iterable):
        lines = list(lines)
        if all(isinstance(line, Line) for line in lines):
            return lines
    raise LinehuntError(f"expected lines, or what lh.hunt or lh.clean gives; not {given!r:.60}")


def _unexplained(lines: Iterable[Line]) -> list[Line]:
    """The lines that are no harmonic, tooth or known waveform, in order of frequency."""
    free = [x for x in lines if x.kind != "harmonic" and not x.comb and not x.template]
    return sorted(free, key=_frequency)


def _frequency(line: Line) -> float:
    """A line's frequency; with the supply at its mean, if it follows that.

    So two lines that are on at different times can still be compared.
    """
    reference = line.phase_model.reference
    if reference and not line.phase_model.is_folded:
        return line.q * reference.mains
    return line.frequency


def _error(line: Line) -> float:
    """The standard error of a line's frequency in hertz: from the noise, and from its own blur."""
    own = line.phase_model.own
    sweep = float(np.ptp(own)) if len(own) else 0.0
    from_noise = line.width / max(line.total_snr, 1.0)
    return math.hypot(from_noise, BLUR * (line.width + sweep))
