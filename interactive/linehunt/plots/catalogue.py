"""The spectrum of a whole record, with its lines and combs."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from ..api.catalogue import Catalogue
from ..api.result import Result
from . import style
from .style import Range

BELOW_FLOOR = 8.0  # in amplitude: room under the floor for the combs
MOST_COMBS = 6  # drawn, the loudest first
ROW = 0.05  # of the height, for each comb


def catalogue(ax: Axes, found: Catalogue | Result, band: Range | None = None) -> None:
    """Draw the amplitude spectral density of the whole record, its floor, lines and combs.

    Each line is marked on its peak, with a bar across the frequencies that it covers. Each comb
    is a row of ticks along the bottom. `band` is in hertz; default: up to Nyquist.
    """
    found = found.catalogue if isinstance(found, Result) else found
    band = style.within("band", band, found.recording.sample_rate / 2)
    hz, mean, highest = found.spectrum(band, max(int(ax.bbox.width), 100))
    floor, mean, highest = np.sqrt(found.floor(hz)), np.sqrt(mean), np.sqrt(highest)
    ax.set_xlim(band)
    style.plain_ticks(ax.xaxis)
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
    for row, (comb, colour) in enumerate(zip(shown[:MOST_COMBS], cycle(style.PALETTE))):
        hz, y = [line.frequency for line in comb.lines], ROW * (row + 0.7)
        ax.plot(hz, [y] * len(hz), "|", color=colour, ms=7, transform=ax.get_xaxis_transform())
        step = f"Δq = {comb.spacing:.5g}" if comb.frame == "supply" else f"{comb.spacing:.6g} Hz"
        # The name goes to the side on which the teeth leave more room.
        right = band[1] - hz[-1] > hz[0] - band[0]
        name = ax.text(0.995 if right else 0.005, y, f"comb, {step}", transform=ax.transAxes)
        name.set(ha="right" if right else "left", va="center", color=colour, size=style.SMALL - 1)
        name.set_bbox({"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5})
