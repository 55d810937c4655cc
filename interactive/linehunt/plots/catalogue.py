"""The spectrum of a whole record, with its lines and combs."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from ..cleaning.result import Result
from ..hunting.catalogue import Catalogue
from . import style
from .style import Range
from .transforms import pooled

BELOW_FLOOR = 4.0  # in amplitude: room under the floor
COMBS = 0.4  # of the height at most, for the loudest combs
ROW = 11 / 72  # inches for each
NAME = 0.15  # of the width, for its name


def catalogue(
    ax: Axes, found: Catalogue | Result, band: Range | None = None, *, log: bool = False
) -> None:
    """Draw the amplitude spectral density of the whole record, its floor, lines and combs.

    Each line is marked on its peak, with a bar across the frequencies that it covers. Each comb
    is a row of ticks along the bottom. `band` is in hertz; default: up to Nyquist. `log` makes
    the frequency axis logarithmic.
    """
    found = found.catalogue if isinstance(found, Result) else found
    band = style.within("band", band, found.recording.sample_rate / 2)
    band = style.frequency_scale(ax.xaxis, band, log)
    hz, mean, highest = pooled(found, band, max(int(ax.bbox.width), 100), log)
    floor, mean, highest = np.sqrt(found.floor(hz)), np.sqrt(mean), np.sqrt(highest)
    style.label(ax, "Frequency (Hz)", f"ASD ({found.recording.unit or '1'}/√Hz)")
    if not found.stretches:
        style.label(ax, title="No usable data")
        return
    # The percentile crops the plunge of an anti-alias filter.
    style.log_y(ax, np.percentile(floor, 25) / BELOW_FLOOR, 3 * max(highest.max(), floor.max()))
    ax.fill_between(hz, mean, highest, color=style.BEFORE, linewidth=0.8, label="spectrum")
    ax.plot(hz, floor, color=style.INK, gapcolor="w", linewidth=1, ls="--", label="floor")

    spots = []
    for line in found.lines:
        if band[0] <= line.frequency <= band[1]:
            low, high = line.band[0] - line.width / 2, line.band[1] + line.width / 2
            peak = 1.25 * highest[style.visible(hz, (low, high))].max()
            spots.append((line, line.frequency, peak))
            if high - low > 0.01 * (band[1] - band[0]):
                ax.hlines(peak, low, high, style.COLOURS[line.kind], linewidth=1)
    style.markers(ax, spots, None, ax.transData, named=True)
    _combs(ax, found, band)
    style.legend(ax)


def _combs(ax: Axes, found: Catalogue, band: Range) -> None:
    shown = [c for c in found.combs if any(band[0] <= x.frequency <= band[1] for x in c.lines)]
    height, floor = ROW * ax.figure.dpi / ax.bbox.height, found.floor(band)
    drawn, (bottom, top) = shown[: max(int(COMBS / height), 1)], ax.get_ylim()
    share = min(len(drawn) * height, COMBS)
    style.log_y(ax, bottom * (bottom / top) ** (share / (1 - share)), top)
    for row, (comb, colour) in enumerate(zip(drawn, cycle(style.PALETTE))):
        hz, y = [line.frequency for line in comb.lines], height * (row + 0.7)
        ax.plot(hz, [y] * len(hz), "|", color=colour, ms=7, transform=ax.get_xaxis_transform())
        step = f"Δq = {comb.spacing:.5g}" if comb.frame == "supply" else f"{comb.spacing:.6g} Hz"
        if comb is drawn[-1] and len(shown) > len(drawn):
            step += f", and {len(shown) - len(drawn)} more"
        # The name goes to the side that the teeth leave free, or else under the higher floor.
        first, last = ax.transLimits.transform(ax.transScale.transform([(hz[0], 1), (hz[-1], 1)]))[
            :, 0
        ]
        right = (min(1 - last, NAME), floor[1]) > (min(first, NAME), floor[0])
        name = ax.text(0.995 if right else 0.005, y, f"comb, {step}", transform=ax.transAxes)
        name.set(ha="right" if right else "left", va="center", color=colour, size=style.SMALL - 1)
        name.set_bbox({"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5})
