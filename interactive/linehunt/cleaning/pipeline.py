"""A cleaning from end to end: search, list, and fit the lines that go.

Each stage is reused from an earlier cleaning if its inputs are the same, which makes a refit quick.
`Result` shows a cleaning to the user, and the tuning tools run others beside it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..core.subtraction import cleaned_chunks, cleaned_recording
from ..hunting.aids.given import Aids
from ..hunting.listing import LISTED, Listing
from ..hunting.stages import SEARCHED, check_frequencies, search_recording
from ..progress import Progress, reporting
from ..recording import Recording
from ..settings import Settings
from ..threads import one_thread
from .removal import Removal, plan_removal
from .selection import check_names

HUNT_SHARE = 0.8  # of the time that a cleaning takes, for the progress bar


@dataclass(frozen=True, eq=False, repr=False)
class Cleaning:
    """The `listing` of a recording's lines, and the `removal` of those that go."""

    settings: Settings
    aids: Aids
    listing: Listing
    removal: Removal

    @property
    def recording(self) -> Recording:
        return self.listing.record.recording

    def with_settings(
        self, settings: Settings, progress: bool | Progress | None = False
    ) -> "Cleaning":
        """The cleaning of this recording under other settings."""
        return run_cleaning(self.recording, settings, self.aids, progress, earlier=self)

    def chunks(self) -> Iterator[np.ndarray]:
        """The cleaned samples, piece by piece."""
        return cleaned_chunks(self.listing.record, self.removal.fits.values())

    def cleaned(self) -> Recording:
        """The cleaned recording. It is not kept."""
        return cleaned_recording(self.listing.record, self.removal.fits.values())


def run_cleaning(
    recording: Recording,
    settings: Settings,
    aids: Aids,
    progress: bool | Progress | None,
    earlier: Cleaning | None = None,
) -> Cleaning:
    """Clean a recording, with whatever work an `earlier` cleaning of it has already done."""
    check_frequencies(settings, recording)
    if earlier and not _searched_alike(earlier, settings, aids):
        earlier = None
    with one_thread(), reporting(progress) as report:
        hunt_share = 0 if earlier else HUNT_SHARE
        if earlier is None:
            detections = search_recording(
                recording, settings, aids, lambda share: report(hunt_share * share)
            )
            listing = Listing.of(detections, settings)
        elif _agree(earlier.settings, settings, LISTED):
            listing = replace(earlier.listing, settings=settings)
        else:
            listing = Listing.of(earlier.listing.detections, settings)
        check_names([listing])
        removal = plan_removal(
            listing,
            settings,
            earlier.removal if earlier else None,
            lambda share: report(hunt_share + (1 - hunt_share) * share),
        )
        report(1)
    return Cleaning(settings, aids, listing, removal)


def _searched_alike(earlier: Cleaning, settings: Settings, aids: Aids) -> bool:
    return aids is earlier.aids and _agree(earlier.settings, settings, SEARCHED)


def _agree(one: Settings, other: Settings, names: tuple[str, ...]) -> bool:
    return all(getattr(one, name) == getattr(other, name) for name in names)
