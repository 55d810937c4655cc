"""From pieces of data to jobs, each of which is a few whole transforms of data that are new.

Pieces that abut share transforms, which count from the start of their unbroken stretch. Time that a
survey has covered is never taken again, so a file counts once however often it is given.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from ..errors import LinehuntError, ParameterName, intervals, number
from ..hunting.usable.gaps import SHORTEST
from ..timescales import convert
from ..wording import Parameter
from .layout import DAY, Layout, OtherChannelError
from .sources import Piece
from .sums import Interval

FFTLENGTH = 1800.0  # seconds; LIGO's usual transform
LEAST_FILL = 0.1  # of a transform; a shorter remainder costs as much as a whole, and adds little
LOWEST_BINS = 64  # from 0 Hz; below it a tone has no surroundings to stand out from
FEWEST_BINS = 64  # in a band, from which its floor can be measured
JOB_SAMPLES = 2**20  # short transforms are worked on together, up to so many samples
ABUTS = 0.25  # of a sample, within which one piece must begin where another ends


@dataclass(frozen=True)
class Choices:
    """The arguments that fix a layout. None leaves one to the data, or to a stored survey."""

    fftlength: float | None = None
    band: tuple[float, float] | None = None
    epoch: float | None = None
    mains: float | None = None

    def __post_init__(self) -> None:
        for name, least, unit in (
            ("fftlength", SHORTEST, "s"),
            ("epoch", 0, "s"),
            ("mains", 0, "Hz"),
        ):
            if getattr(self, name) is not None:
                checked = number(name, getattr(self, name), above=least, unit=unit)
                object.__setattr__(self, name, checked)
        if self.band is not None:
            object.__setattr__(self, "band", intervals("band", [self.band])[0])

    def layout_for(self, pieces: Sequence[Piece]) -> Layout:
        """The layout for data that begin with some pieces, which are in order."""
        first = pieces[0]
        fftlength = self.fftlength or min(FFTLENGTH, _longest_stretch(pieces) // 1)
        if first.band:
            fftlength = self.fftlength or first.duration
        if fftlength < SHORTEST:
            raise LinehuntError(f"the data are too short: none run for {SHORTEST:g} s unbroken")
        fftlength = _in_whole_samples(fftlength, first.channel.sample_rate)
        held = first.band or (LOWEST_BINS / fftlength, first.channel.sample_rate / 2)
        low, high = self.band or held
        band = max(low, held[0]), min(high, held[1])
        if (band[1] - band[0]) * fftlength < FEWEST_BINS:
            raise LinehuntError(
                f"the band from {low:g} to {high:g} Hz has under {FEWEST_BINS} bins within the "
                f"data's {held[0]:.3g} to {held[1]:g} Hz; widen ",
                Parameter("band"),
                " or lengthen ",
                Parameter("fftlength"),
            )
        epoch = self.epoch or max(DAY, fftlength)
        if epoch < 0.999 * fftlength:
            raise LinehuntError(
                Parameter("epoch", f"{epoch:g}"),
                f" is shorter than a transform, {fftlength:g} s; lengthen it, or shorten ",
                Parameter("fftlength"),
            )
        return Layout(first.channel, fftlength, band, epoch, first.start, self.mains)

    def check_same(self, layout: Layout) -> None:
        """Refuse choices that differ from those with which a survey was begun."""
        wanted = {"epoch": self.epoch, "mains": self.mains}
        if self.fftlength:
            wanted["fftlength"] = _in_whole_samples(self.fftlength, layout.channel.sample_rate)
        for name, value in wanted.items():
            if value is not None and value != getattr(layout, name):
                raise _differs(name, str(getattr(layout, name)))
        # The band asked for may have been cut to what the data hold.
        if self.band and not _is_cut_from(layout, self.band):
            raise _differs("band", "{:g} to {:g} Hz".format(*layout.band))


def _differs(name: str, stored: str) -> LinehuntError:
    return LinehuntError(
        "the stored survey has another ",
        ParameterName(name),
        f" ({stored}); leave it out to continue that survey, or store this one elsewhere",
    )


def _is_cut_from(layout: Layout, band: tuple[float, float]) -> bool:
    low, high = layout.band
    if layout.channel.is_sft:
        return band[0] <= low and high <= band[1]
    nyquist = layout.channel.sample_rate / 2
    return (max(band[0], LOWEST_BINS / layout.fftlength), min(band[1], nyquist)) == (low, high)


def _in_whole_samples(seconds: float, rate: float) -> float:
    """The nearest length that holds an even number of samples."""
    return 2 * round(seconds * rate / 2) / rate


def abuts(earlier: Piece, later: Piece) -> bool:
    """Whether a piece goes on where another ends."""
    miss = abs(earlier.start + earlier.duration - later.start) * later.channel.sample_rate
    return miss < ABUTS


def _longest_stretch(pieces: Sequence[Piece]) -> float:
    longest = stretch = pieces[0].duration
    for earlier, later in pairwise(pieces):
        stretch = later.duration + (stretch if abuts(earlier, later) else 0)
        longest = max(longest, stretch)
    return longest


class Part(NamedTuple):
    """The samples of a piece from one index up to another."""

    piece: Piece
    first: int
    last: int

    @property
    def size(self) -> int:
        return self.last - self.first

    @property
    def span(self) -> Interval:
        rate = self.piece.channel.sample_rate
        return self.piece.start + self.first / rate, self.piece.start + self.last / rate


Job = tuple[Part, ...]
"""Parts that follow on one another without a break."""


class Planner:
    """Cuts pieces into jobs. It adds to `placed` and to `passed_over`, as `Tally` has them."""

    def __init__(
        self,
        layout: Layout,
        covered: Iterable[Interval],
        placed: dict[str, float],
        passed_over: dict[str, str],
    ) -> None:
        self.layout = layout
        self.placed = placed
        self.passed_over = passed_over
        self._own_starts = {float(fingerprint.split()[0]) for fingerprint in placed}
        # The starts and ends of the time that is taken, in turn and in order.
        self._edges = [edge for span in covered for edge in span]

    def check(self, piece: Piece) -> None:
        """Refuse a piece that does not belong in the survey."""
        layout = self.layout
        layout.check_channel(piece.channel, piece.name)
        if not piece.band:
            return
        if abs(piece.duration - layout.fftlength) > 1e-6:
            raise OtherChannelError(
                f"{piece.name}: its SFTs are {piece.duration:g} s long, and the survey's ",
                ParameterName("fftlength"),
                f" is {layout.fftlength:g} s",
            )
        if piece.band[0] > layout.band[0] + 1e-9 or piece.band[1] < layout.band[1] - 1e-9:
            raise OtherChannelError(
                "{}: its SFTs hold only {:g} to {:g} Hz; ".format(piece.name, *piece.band),
                "choose a part that all files hold with ",
                Parameter("band"),
            )

    def jobs(self, pieces: Iterable[Piece]) -> Iterator[Job]:
        """The jobs, each as soon as its pieces have come."""
        size = self.layout.size
        job_size = size * max(JOB_SAMPLES // size, 1)
        waiting: list[Part] = []
        for piece in pieces:
            self.check(piece)
            piece = self._on_survey_clock(piece)
            new_parts = self._take(piece)
            if piece.band:  # an SFT is whole as it is, and may overlap the last by half
                if new_parts:
                    yield (Part(piece, 0, size),)
                continue
            for part in new_parts:
                if waiting and not _goes_on(waiting[-1], part):
                    yield from self._last_job(waiting)
                    waiting = []
                waiting.append(part)
                while sum(each.size for each in waiting) >= job_size:
                    job, waiting = _split(waiting, job_size)
                    yield job
        yield from self._last_job(waiting)

    def _last_job(self, parts: list[Part]) -> Iterator[Job]:
        """The end of a stretch, less any remainder that is too short to be worth a transform."""
        layout = self.layout
        total = sum(part.size for part in parts)
        least = max(LEAST_FILL * layout.size, SHORTEST * layout.channel.sample_rate)
        remainder = total % layout.size
        job, unused = _split(parts, total if remainder >= least else total - remainder)
        if job:
            yield job
        elif unused and unused[0].first == 0 and not self._follows_data(unused[0]):
            seconds = total / layout.channel.sample_rate
            for part in unused:
                self.passed_over[part.piece.name] = (
                    f"{seconds:.3g} s of unbroken data are too few for transforms of "
                    f"{layout.fftlength:g} s"
                )

    def _follows_data(self, part: Part) -> bool:
        before = part.span[0] - 1 / self.layout.channel.sample_rate
        return not part.piece.was_moved and bisect_right(self._edges, before) % 2 == 1

    def _on_survey_clock(self, piece: Piece) -> Piece:
        """A piece with its start in the survey. Undated ones that start alike go end to end."""
        if not piece.fingerprint:
            scales = piece.channel.time_scale, self.layout.channel.time_scale
            return replace(piece, start=convert(piece.own_start, *scales))
        if piece.fingerprint not in self.placed:
            is_repeated = piece.own_start in self._own_starts and bool(self._edges)
            self.placed[piece.fingerprint] = self._edges[-1] if is_repeated else piece.own_start
            self._own_starts.add(piece.own_start)
        return replace(piece, start=self.placed[piece.fingerprint])

    def _take(self, piece: Piece) -> list[Part]:
        """The parts of a piece whose time was not yet taken. Now it is."""
        start, end = piece.start, piece.start + piece.duration
        first, last = bisect_left(self._edges, start), bisect_right(self._edges, end)
        opening = [] if first % 2 else [start]
        closing = [] if last % 2 else [end]
        free = [*opening, *self._edges[first:last], *closing]
        self._edges[first:last] = [*opening, *closing]
        indices = [round((time - start) * piece.channel.sample_rate) for time in free]
        parts = [Part(piece, *ends) for ends in zip(indices[::2], indices[1::2], strict=True)]
        return [part for part in parts if part.size > 0]


def _goes_on(earlier: Part, later: Part) -> bool:
    miss = abs(earlier.span[1] - later.span[0]) * later.piece.channel.sample_rate
    return miss < ABUTS and not later.piece.was_moved


def _split(parts: Sequence[Part], size: int) -> tuple[Job, list[Part]]:
    """The first `size` samples of some parts, and the rest."""
    before, after = [], []
    for part in parts:
        cut = part.first + min(size, part.size)
        size -= cut - part.first
        if cut > part.first:
            before.append(part._replace(last=cut))
        if cut < part.last:
            after.append(part._replace(first=cut))
    return tuple(before), after
