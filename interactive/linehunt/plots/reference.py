"""The supply, and what each harmonic adds to the reference M(t) (the paper's section IV)."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..core.reference import Harmonic
from ..errors import LinehuntError, listed, number
from ..hunting.catalogue import Catalogue
from ..wording import Parameter
from . import style

SUPPLY_POINTS = 2000  # about three to a pixel
SHOWN_ESTIMATES = 4  # the heaviest harmonics; more curves cannot be told apart


def supply(ax: Axes, result: Catalogue) -> None:
    """Draw the supply's frequency against time, with the gaps shaded.

    Parameters
    ----------
    ax : Axes
    result : Result or Catalogue
        One in which a supply was found.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> found = lh.hunt(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> lh.plots.supply(Figure().subplots(), found)
    """
    style.check_axes(ax)
    reference = style.reference_of(result)
    times = np.linspace(0, result.recording.duration, SUPPLY_POINTS)
    hz = np.array(reference.frequency(times))
    for gap in result.gaps:
        hz[(times >= gap.start) & (times < gap.end)] = np.nan
    ax.plot(times, hz, color=style.COLOURS["harmonic"], linewidth=1.4)
    low = np.nanmin(hz, initial=reference.mains)
    high = np.nanmax(hz, initial=reference.mains)
    margin = 0.1 * (high - low) + 1e-4
    ax.set_ylim(low - margin, high + margin)
    style.time_axis(ax, result)
    style.plain_ticks(ax.yaxis)
    style.label(ax, y="Supply (Hz)")


def weights(ax: Axes, result: Catalogue, stretch: int = 0) -> None:
    """Draw each harmonic's weight in the reference as a bar, and its agreement as a point.

    The agreement is the share of a harmonic's power that follows the reference. A cross marks a
    harmonic that was left out.

    Parameters
    ----------
    ax : Axes
    result : Result or Catalogue
        One in which a supply was found.
    stretch : int
        Which stretch, counted from 0. The weights hold for the whole record, so all are alike.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> found = lh.hunt(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> lh.plots.weights(Figure().subplots(), found)
    """
    style.check_axes(ax)
    harmonics = style.reference_of(result).harmonics(stretch)
    k = np.array([harmonic.k for harmonic in harmonics])
    used = np.array([harmonic.used for harmonic in harmonics], bool)
    weight = 100 * np.array([harmonic.weight for harmonic in harmonics])
    agreement = 100 * np.array([harmonic.agreement for harmonic in harmonics])
    ax.vlines(k[used], 0, weight[used], color=style.COLOURS["harmonic"], lw=4, label="weight")
    ax.plot(k[used], agreement[used], "o", color=style.INK, markersize=4, label="agreement")
    ax.plot(k[~used], agreement[~used], "x", color=style.BEFORE, markersize=5, label="left out")
    ax.set_xlim(0, k.max(initial=1) + 1)
    ax.set_ylim(0, 105)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    style.label(ax, "Harmonic k", "Per cent")
    style.legend(ax)


def estimates(
    ax: Axes, result: Catalogue, k: Iterable[int] | int | None = None, stretch: int = 0
) -> None:
    """Draw some harmonics' own estimates of the supply's phase, less the reference.

    These are the phases of the paper's b_k(t), in milliradians.

    Parameters
    ----------
    ax : Axes
    result : Result or Catalogue
        One in which a supply was found.
    k : int or sequence of int, optional
        The harmonics. Default: the four with most weight.
    stretch : int
        Which stretch of a long record, counted from 0.

    Examples
    --------
    >>> import linehunt as lh
    >>> from matplotlib.figure import Figure
    >>> found = lh.hunt(lh.simulate(blocks=16, sample_rate=500).recording)
    >>> lh.plots.estimates(Figure().subplots(), found, k=[1, 3])
    """
    style.check_axes(ax)
    chosen = _chosen(style.reference_of(result).harmonics(stretch), k)
    reach = 1e-6
    for rank, harmonic in enumerate(chosen):
        ax.plot(
            harmonic.times,
            1e3 * harmonic.phase,
            color=style.PALETTE[rank % len(style.PALETTE)],
            linewidth=1,
            zorder=3 - rank / len(chosen),  # the heaviest is the smoothest, and lies on top
            label=f"k = {harmonic.k}",
        )
        reach = np.nanmax(np.abs(harmonic.phase), initial=reach)
    ax.set_ylim(-1.1e3 * reach, 1.1e3 * reach)
    style.time_axis(ax, result, result.stretches[stretch])
    style.label(ax, y="Phase error (mrad)")
    style.legend(ax)


def _chosen(harmonics: tuple[Harmonic, ...], k: Iterable[int] | int | None) -> list[Harmonic]:
    """The harmonics that `k` names, or else the heaviest."""
    if k is None:
        used = [harmonic for harmonic in harmonics if harmonic.used]
        return sorted(used, key=lambda harmonic: -harmonic.weight)[:SHOWN_ESTIMATES]
    wanted = [number("k", each) for each in (k if isinstance(k, Iterable) else [k])]
    chosen = [harmonic for harmonic in harmonics if harmonic.k in wanted]
    if wanted and not chosen:
        raise LinehuntError(
            Parameter("k", listed([f"{each:g}" for each in wanted])),
            f" names none of this record's harmonics, which run from 1 to {len(harmonics)}",
        )
    return chosen
