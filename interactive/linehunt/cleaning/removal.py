"""A whole cleaning with every choice made: the fits of all the lines that go.

The hunt says what is there, `selection` says what goes, and `groups` fits it. A `Removal` holds
the outcome. It is a linear filter, which can be applied to the data or to any other samples.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from ..core.baseband import LINE_HZ
from ..core.fitting import fit_lines, fit_together
from ..core.loss import total_loss
from ..core.phase import PhaseModel
from ..core.record import Record, offset_and_unit, spectrum_of
from ..core.spectrum import Spectrum
from ..core.subtraction import cleaned_recording, cleaned_spectrum
from ..errors import LinehuntError
from ..hunting.line import Line
from ..hunting.listing import Listing
from ..progress import Progress
from ..recording import Recording
from ..settings import Settings
from .fit import Fit
from .groups import Group, fit_groups, group_lines
from .selection import goes_by_default, lines_to_remove


@dataclass(frozen=True, eq=False, repr=False)
class Removal:
    """The fits of the lines of a `listing` that go, in their `groups` of neighbours."""

    listing: Listing
    settings: Settings
    groups: Mapping[Group, tuple[Fit, ...]]

    @cached_property
    def fits(self) -> dict[PhaseModel, Fit]:
        """The fit of each line that goes, by its phase model."""
        return {fit.phase_model: fit for fits in self.groups.values() for fit in fits}

    @property
    def record(self) -> Record:
        """The data that were fitted."""
        return self.listing.record

    @cached_property
    def asked_n_b(self) -> dict[Line, int | None]:
        """The lines that go, each with the n_b that was asked for it, or None for "auto"."""
        return {
            line: n_b
            for group in self.groups
            for line, n_b in zip(group.lines, group.n_b, strict=True)
        }

    def apply(self, other: Recording) -> Recording:
        """Put other samples through this cleaning. Only the amplitudes are fitted anew."""
        data = self.record.recording
        if len(other.samples) != len(data.samples) or not math.isclose(
            other.sample_rate, data.sample_rate
        ):
            raise LinehuntError(
                f"this cleaning is for {len(data.samples)} samples at {data.sample_rate:g} Hz, "
                f"not {len(other.samples)} at {other.sample_rate:g} Hz; make them the same"
            )
        samples = np.asarray(other.samples[:])
        offset, _ = offset_and_unit(samples[:: len(samples) // 1001 + 1])
        # A waveform may be 0 nearly everywhere, so its scale is taken from its peak.
        unit = float(np.max(np.abs(samples - offset), where=np.isfinite(samples), initial=0)) or 1.0
        record = replace(
            self.record,
            recording=other,
            quality=replace(self.record.quality, offset=offset, unit=unit),
            spectrum=spectrum_of(
                samples, self.record.span, offset, unit, self.record.quality.ramps
            ),
        )
        fits = [fit for group in self.groups.values() for fit in fit_lines(record, group)]
        return cleaned_recording(record, fits)

    def retention(self, hz: np.ndarray) -> np.ndarray:
        """The predicted share of a faint steady tone's amplitude that survives at each `hz`."""
        lost = total_loss(self.fits.values(), hz)
        # A protected tone is kept out of the windows and out of the reference, and loses nothing.
        # A tone beside it shares in that as far as the two are alike, which is sinc²(Δν·T).
        spared = np.zeros(hz.shape)
        for protected in self.settings.protect:
            lost_there = total_loss(self.fits.values(), np.array([protected]))[0]
            likeness = np.sinc((hz - protected) * self.record.span.duration) ** 2
            share = lost_there * likeness
            spared = np.where(np.abs(share) > np.abs(spared), share, spared)
        return np.maximum(1 - lost + spared, 0)[()]

    def isolated(self, line: Line) -> tuple[Fit, np.ndarray]:
        """A line's fit, and its series less its neighbours. It need not be a line that goes."""
        if line.phase_model not in self.fits:
            going = {**self.asked_n_b, line: None}
            return _fit_all(self.listing, self.settings, going, self).isolated(line)
        fit = self.fits[line.phase_model]
        group = next(fits for fits in self.groups.values() if fit in fits)
        series = np.array([each.demodulate(self.record.spectrum) for each in group])
        _, isolated = fit_together(group, series)
        return fit, isolated[group.index(fit)]

    @cached_property
    def remarks(self) -> dict[PhaseModel, dict[str, object]]:
        """What was done with each line, and at what cost, as the fields of a `Line`."""
        output = cleaned_spectrum(self.record, self.fits.values())
        return {line.phase_model: self._remarks_on(line, output) for line in self.listing.listed}

    def _remarks_on(self, line: Line, output: Spectrum) -> dict[str, object]:
        fit = self.fits.get(line.phase_model)
        usually_goes = goes_by_default(line)
        remarks: dict[str, object] = {}
        if fit and (not usually_goes or (self.settings.q and line.kind != "harmonic")):
            remarks["reason"] = f"{line.reason}; removed at your request"
        elif not fit and usually_goes:
            remarks["reason"] = f"{line.reason}; left in at your request"

        reference = self.listing.reference
        on_a_harmonic = reference and abs(line.q - np.rint(line.q)) * reference.mains < LINE_HZ
        if fit or usually_goes or on_a_harmonic:
            remarks["left_db"] = self._left_db(line, output)
        if fit:
            removed_when = np.interp(line.track.time, fit.band.times, fit.on) > 0
            remarks["removed"] = True
            remarks["n_b"] = fit.n_b
            remarks["worst_retention"] = fit.worst_retention
            remarks["lossy_band"] = fit.lossy_band(self.settings.keep)
            remarks["track"] = replace(line.track, removed=removed_when)
        return remarks

    def _left_db(self, line: Line, output: Spectrum) -> float:
        """The output's mean power within `LINE_HZ` of a line, in decibels over the floor."""
        model = line.phase_model
        band = self.record.span.wide(model.sweep)
        series = band.demodulate(output, model.centre, model.phase(band))
        reach = int(LINE_HZ / band.span.bin_hz)
        bins = fft.fft(series, norm="forward")[np.arange(-reach, reach + 1)]
        floor = self.listing.detections.floor(line.frequency)
        return 10 * math.log10(np.vdot(bins, bins).real / (len(bins) * floor) + 1e-12)


def plan_removal(
    listing: Listing, settings: Settings, earlier: Removal | None, report: Progress
) -> Removal:
    """Fit the lines that the settings remove, reusing what an `earlier` removal did alike."""
    return _fit_all(listing, settings, lines_to_remove(listing, settings), earlier, report)


def _fit_all(
    listing: Listing,
    settings: Settings,
    going: Mapping[Line, int | None],
    earlier: Removal | None,
    report: Progress | None = None,
) -> Removal:
    fitted = {}
    if earlier and earlier.settings.keep == settings.keep:
        fitted = dict(earlier.groups)
    groups = group_lines(listing.detections, listing.listed, going)
    new = [group for group in groups if group not in fitted]
    for i, fits in enumerate(fit_groups(listing.detections, new, settings.keep)):
        fitted[new[i]] = fits
        if report:
            report((i + 1) / len(new))
    return Removal(listing, settings, {group: fitted[group] for group in groups})
