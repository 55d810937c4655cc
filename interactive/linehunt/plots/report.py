"""Self-contained web pages about a hunt or a cleaning, which the command writes with --report."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..cleaning.channels.results import Results
from ..cleaning.result import Result
from ..errors import LinehuntError, ParameterName
from ..hunting import columns, table
from ..hunting.catalogue import Catalogue
from ..hunting.comparing import Changes
from ..tuning.arguments import kind_of
from . import frequency, page, reference, style
from .catalogue import catalogue
from .channels import coherence
from .transforms import both_spectra

CLOSE_UPS = 6  # the loudest removed lines; the table has the rest
CLOSE_UPS_ACROSS = 3
CLOSE_UP_HZ = 2.0  # on either side of a line
ROW_INCHES = 2.4  # the height of a row of plots
LINES_ACROSS = 70  # whose frequencies can be read along one strip of an overview
MOST_STRIPS = 8


def report_html(
    found: Catalogue | Result | Results, changes: Changes | None = None, name: str = ""
) -> str:
    """Make a web page with the spectra, the supply and the lines.

    The page loads nothing and runs no script. The data are streamed, so a recording on disk is
    never held whole.

    Parameters
    ----------
    found : Catalogue, Result or Results
        As `hunt`, `clean` or `clean_channels` gives it.
    changes : Changes, optional
        From `found.compare`. It adds what has changed since an earlier record.
    name : str
        For the title, such as the name of the data's file.

    Returns
    -------
    str
        HTML, to be saved as UTF-8.

    Examples
    --------
    >>> import linehunt as lh
    >>> found = lh.hunt(lh.simulate(blocks=8, sample_rate=250).recording)
    >>> report_html(found).splitlines()[0]
    '<!DOCTYPE html>'
    """
    if changes is not None and not isinstance(changes, Changes):
        raise LinehuntError(
            ParameterName("changes"),
            f" must be what found.compare(earlier) returns, not {kind_of(changes)}",
        )
    if isinstance(found, Results):
        parts = [found._repr_html_()]
        for channel, result in found.items():
            parts.append(page.folded(channel, _sections(result, None)))
        return page.whole_page(str(name), parts)
    found = style.checked_catalogue(found)
    names = dict.fromkeys(each for each in (str(name), found.recording.name) if each)
    return page.whole_page(": ".join(names), _sections(found, changes))


def overview_html(
    said: Sequence[str], rows: Sequence[Sequence[str]], places: Sequence[str], snr: np.ndarray
) -> str:
    """A page on many files. `snr` has a row for each file, and a column for each of `places`."""
    parts = page.paragraphs(said[:1])
    if places:
        parts.append(page.section("Where each shows", _files_against_lines(places, snr)))
    parts += page.paragraphs(said[1:])
    parts.append(table.html_rows(rows))
    return page.whole_page("Lines in many files", parts)


def _sections(found: Catalogue, changes: Changes | None) -> list[str]:
    """The parts of the page on one channel."""
    parts = page.paragraphs([found.summary, _facts(found)])
    if isinstance(found, Result):
        parts += _before_and_after(found)
    else:
        figure = page.figure(7)
        upper, lower = figure.subplots(2)
        catalogue(upper, found)
        catalogue(lower, found, (0, found.recording.sample_rate / 20))
        parts.append(page.section("The spectrum, and its lowest tenth", figure))

    channels = {name for line in found.lines for name, _ in line.channels}
    if channels:
        figure = page.figure(min(1.6 + 0.2 * len(channels), 8))
        coherence(figure.subplots(), found)
        parts.append(page.section("Channels that carry the lines", figure))
    if found.reference is not None:
        figure = page.figure(ROW_INCHES)
        reference.supply(figure.subplots(), found)
        parts.append(page.section("Supply", figure))
    if changes is not None:
        parts += ["<h2>What changed</h2>", changes._repr_html_()]

    parts += ["<h2>Lines</h2>", found._repr_html_()]
    if found.lines:
        reasons = table.rows_of(found.lines, columns.chosen("frequency", "kind", "reason"))
        parts.append(page.folded("The reason for each verdict", [table.html_rows(reasons)]))
    if found.gaps:
        gaps = [(f"{gap.start:.3f}", f"{gap.end:.3f}", gap.reason) for gap in found.gaps]
        parts += ["<h2>Gaps</h2>", table.html_rows([("from (s)", "to (s)", "why"), *gaps])]
    return parts


def _facts(found: Catalogue) -> str:
    recording = found.recording
    chosen = ", ".join(f"{name}={value!r}" for name, value in found.settings.changed().items())
    return (
        f"{recording.duration:g} s at {recording.sample_rate:g} Hz from {recording.start:.15g}. "
        f"Settings: {chosen or 'the defaults'}."
    )


def _before_and_after(result: Result) -> list[str]:
    spectra = both_spectra(result, "welch")
    figure = page.figure(4.6)
    upper, lower = figure.subplots(2, height_ratios=(3, 1))
    frequency.draw_spectra(upper, result, spectra, None, "both")
    frequency.draw_ratio(lower, result, spectra, None, 1)
    style.label(upper, x="")
    style.label(lower, y="Ratio (dB)")
    sections = [page.section("Before and after", figure)]

    removed = [line for line in result.lines if line.removed]
    if not removed:
        return sections
    loudest = sorted(removed, key=lambda line: -line.snr)[:CLOSE_UPS]
    rows = math.ceil(len(loudest) / CLOSE_UPS_ACROSS)
    figure = page.figure(ROW_INCHES * rows)
    for position, line in enumerate(sorted(loudest, key=lambda line: line.frequency), 1):
        ax = figure.add_subplot(rows, CLOSE_UPS_ACROSS, position)
        frequency.draw_spectra(ax, result, spectra, style.around(result, line, CLOSE_UP_HZ), "both")
    sections.append(page.section("The loudest lines removed", figure))

    figure = page.figure(ROW_INCHES)
    frequency.retention(figure.subplots(), result)
    sections.append(page.section("Retention of a faint steady tone, as predicted", figure))
    return sections


def _files_against_lines(places: Sequence[str], snr: np.ndarray) -> Figure:
    """Each line's SNR in each file, in as many strips as the lines' names need."""
    count = min(math.ceil(len(places) / LINES_ACROSS), MOST_STRIPS)
    figure = page.figure(count * min(1.3 + 0.2 * len(snr), 6))
    axes = figure.subplots(count, squeeze=False)[:, 0]
    norm = LogNorm(max(np.nanmin(snr), 1), max(np.nanmax(snr), 10))
    file_edges = np.arange(len(snr) + 1) + 0.5
    for ax, strip in zip(axes, np.array_split(np.arange(len(places)), count), strict=True):
        line_edges = np.arange(len(strip) + 1) - 0.5
        cells = ax.pcolormesh(line_edges, file_edges, snr[:, strip], norm=norm, cmap="viridis")
        named = range(0, len(strip), math.ceil(len(strip) / LINES_ACROSS))
        ax.set_xticks(named, [places[strip[i]] for i in named], rotation=90, fontsize=8)
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.invert_yaxis()
        style.label(ax, "Frequency (Hz)" if ax is axes[-1] else None, "File")
    figure.colorbar(cells, ax=axes, label="Total SNR", pad=0.01, aspect=15 * count)
    return figure


# Old names, until their users have moved.
_figure, _section, _page = page.figure, page.section, page.whole_page
_paragraphs, _folded, _table = page.paragraphs, page.folded, table.html_rows
