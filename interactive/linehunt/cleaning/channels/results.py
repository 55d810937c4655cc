"""What `clean_channels` returns: a result for each channel."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

from ...hunting import table
from ...hunting.catalogue import Catalogue
from ...hunting.labels import as_known_lines
from ...hunting.line import KnownLine
from ...inputs import like
from ...wording import some
from ..result import Result
from . import summary


class Results(Mapping[str, Result]):
    """A `Result` for each channel, by name, as `clean_channels` gives them.

    It prints as a table with a row for each channel.

    Attributes
    ----------
    notes : tuple of str
        Which channels were passed through, and which do not share a grid.
    """

    def __init__(self, data: Any, results: Mapping[str, Result], notes: tuple[str, ...]) -> None:
        self._data = data
        self._results = dict(results)
        self.notes = notes

    def __getitem__(self, name: str) -> Result:
        if name not in self._results:
            raise KeyError(f"no channel {name!r}; there are {some([repr(x) for x in self])}")
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @cached_property
    def cleaned(self) -> Any:
        """The cleaned data, in the kind of object that came in."""
        return like(self._data, self)

    def labelled(self, known: Iterable[KnownLine]) -> "Results":
        """Label every channel's lines, as `Catalogue.labelled` does.

        Parameters
        ----------
        known : sequence of KnownLine
            As `read_lines` gives them.

        Returns
        -------
        Results
        """
        known = as_known_lines(known)
        labelled = {name: result.labelled(known) for name, result in self.items()}
        return Results(self._data, labelled, self.notes)

    def select(
        self,
        lines: Any = None,
        *,
        band: tuple[float, float] | None = None,
        kind: str | Iterable[str] | None = None,
    ) -> dict[str, Catalogue]:
        """Keep only some of each channel's lines, as `Catalogue.select` does.

        Parameters
        ----------
        lines : function of a Line, optional
            Keep the lines for which it is true.
        band : (float, float), optional
            Keep the lines in this band, in hertz.
        kind : str or sequence of str, optional
            Keep these kinds.

        Returns
        -------
        dict of str to Catalogue
            `write_lines` takes it.
        """
        return {name: result.select(lines, band=band, kind=kind) for name, result in self.items()}

    @property
    def summary(self) -> str:
        """One line on what was done."""
        return summary.summary(self)

    def __repr__(self) -> str:
        return f"<Results: {self.summary}>"

    def __str__(self) -> str:
        return table.text(self.summary, self.notes, summary.rows(self))

    def _repr_html_(self) -> str:
        return table.html(self.summary, self.notes, summary.rows(self))
