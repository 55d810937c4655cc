"""The self-contained web page about a survey."""

from matplotlib.figure import Figure

from ..hunting.line import Comb, Line
from ..hunting.table import folded, html_rows
from ..surveys import Survey
from . import page, style, surveys
from .catalogue import catalogue

MOST_HISTORIES = 12  # that are drawn; the table tells the changes of all
ACROSS = 2  # histories in a row
LOWEST_SHARE = 0.1  # of a wide band, which gets a picture of its own
WIDE_HZ = 400.0  # a band in which teeth 1 Hz apart no longer get a column each


def survey_html(run: Survey) -> str:
    """A page with a survey's spectrum, its epochs, the chief histories, and its lines."""
    parts = page.paragraphs([run.summary])
    has_epochs = len(run._listing.curves[0].sums) > 1
    low, high = run.band
    bands = {"The whole run": (low, high)}
    if high - low > WIDE_HZ:
        bands["Its lowest tenth"] = (low, low + LOWEST_SHARE * (high - low))
    for title, band in bands.items():
        parts.append(page.section(title, _overview(run, band, has_epochs)))
    if has_epochs and run.lines:
        parts.append(page.section("Histories", _histories(run)))
        key = "Combs and lines that changed come first. Triangles are upper limits."
        parts += page.paragraphs([key])
    parts += ["<h2>Lines</h2>", run._repr_html_()]
    if run.lines:
        why = [(f"{line.frequency:.4f}", line.kind, line.reason) for line in run.lines]
        parts.append(
            page.folded("The reason for each verdict", [html_rows([("Hz", "kind", "why"), *why])])
        )
    if run.passed_over:
        rows = [("file", "why"), *run.passed_over.items()]
        parts.append(page.folded("Every file that was passed over", [html_rows(rows)]))
    return page.whole_page(f"Survey of {run.name}" if run.name else "Survey", parts)


def _overview(run: Survey, band: style.Range, has_epochs: bool) -> Figure:
    """The spectrum, and under it the epochs on the same frequencies."""
    figure = page.figure(7 if has_epochs else 4)
    axes = figure.subplots(2 if has_epochs else 1, squeeze=False)[:, 0]
    catalogue(axes[0], run, band)
    if has_epochs:
        image = surveys.epochs(axes[1], run, band)
        bar = figure.colorbar(image, ax=axes[1], label="Highest SNR in the epoch", pad=0.01)
        bar.set_ticks([3, 10, 30, 100], labels=["3", "10", "30", "100"])
        style.label(axes[0], x="")
    return figure


def _histories(run: Survey) -> Figure:
    def interest(entry: Line | Comb) -> tuple[bool, bool, float]:
        has_changed = bool(run.history(entry).changes)
        if isinstance(entry, Comb):
            return has_changed, True, entry.snr
        return has_changed, False, entry.total_snr

    entries = sorted(folded(run.lines), key=interest, reverse=True)[:MOST_HISTORIES]
    rows = -(-len(entries) // ACROSS)
    figure = page.figure(2.0 * rows)
    for index, entry in enumerate(entries):
        ax = figure.add_subplot(rows, ACROSS, index + 1)
        surveys.history(ax, run, entry)
        if index < len(entries) - ACROSS:
            style.label(ax, x="")
    return figure
