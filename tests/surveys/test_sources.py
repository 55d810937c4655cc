"""However the data are given, they make one sum."""

import gc
import tracemalloc

import linehunt as lh
import numpy as np
import pytest
from scipy import fft, signal

from .runs import MONDAY, RATE, SECONDS, amplitude, hum, places, run_of, same_sums, tone, written


@pytest.fixture(scope="module")
def files():
    return run_of(lambda rng, _: tone(rng, 23.4567, 8), days=2, per_day=3)


@pytest.fixture(scope="module")
def whole(files):
    return lh.survey(files)


def test_paths_wildcards_folders_and_lists_are_alike(files, whole, tmp_path):
    (folder := tmp_path / "data").mkdir()
    paths = written(files, folder)
    (tmp_path / "files.txt").write_text("".join(f"data/{path.name}\n" for path in paths))
    rows = [
        f"X TEST {x.start:.0f} 100 file://localhost{p}\n" for x, p in zip(files, paths, strict=True)
    ]
    (tmp_path / "x.lcf").write_text("".join(rows))
    given = [paths[::-1], f"{folder}/*.hdf5", folder, tmp_path / "files.txt", tmp_path / "x.lcf"]
    for each in [*given, iter(paths), reversed(files)]:
        assert same_sums(lh.survey(each), whole)


def test_what_is_given_twice_counts_once(files, whole, tmp_path):
    paths = written(files, tmp_path)
    overlapping = files[0].crop(MONDAY + 20, MONDAY + 70)
    assert same_sums(lh.survey([*paths, paths[0], files[1], overlapping]), whole)
    assert same_sums(whole.add(paths), whole)


def test_memory_does_not_grow_with_the_files_even_if_no_garbage_is_collected():
    def peak(files):
        tracemalloc.start()
        lh.survey(iter(files))
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    files = run_of(lambda rng, _: hum(rng), days=1, per_day=16)
    peak(files[:2])  # fills the caches
    gc.disable()
    try:
        assert peak(files) < 1.2 * peak(files[:4])
    finally:
        gc.enable()


def test_a_bad_file_is_named_and_passed_over(files, whole, tmp_path):
    paths = written(files, tmp_path)
    (cut := tmp_path / "cut.hdf5").write_bytes(paths[0].read_bytes()[:5000])
    run = lh.survey([cut, tmp_path / "none.hdf5", *paths])
    assert same_sums(run, whole) and len(run.passed_over) == 2
    assert any(note.startswith(f"{cut} was passed over") for note in run.notes)
    with pytest.raises(lh.LinehuntError, match=r"nothing to survey.*cut\.hdf5"):
        lh.survey(cut)


@pytest.mark.parametrize("other", [{"name": "X1:OTHER"}, {"unit": "m"}, {"sample_rate": 128}])
def test_another_channel_is_refused(files, whole, other):
    stranger = lh.Recording(**files[0].facts() | other | {"start": MONDAY + 1000})
    with pytest.raises(lh.LinehuntError, match=r"recording 7.*survey of its own"):
        lh.survey([*files, stranger])
    with pytest.raises(lh.LinehuntError, match="survey of its own"):
        whole.add(stranger)


def test_abutting_files_share_their_transforms(files, tmp_path):
    short = [x.crop(x.start + t, x.start + t + 12.5) for x in files for t in np.arange(8) * 12.5]
    expected = lh.survey(files, fftlength=40)
    assert same_sums(lh.survey(written(short, tmp_path)[::-1], fftlength=40), expected)
    assert same_sums(lh.survey(iter(short), fftlength=40), expected)
    assert lh.survey(short).fftlength == lh.survey(iter(short)).fftlength == SECONDS


def test_files_with_no_clock_are_laid_end_to_end(files):
    bare = [x.samples for x in files]
    run = lh.survey([*bare[:4], bare[0]], sample_rate=RATE).add(bare)
    assert run.fftlength == SECONDS and run.segments == ((0, 6 * SECONDS),)
    assert places(run) == pytest.approx([23.4567], abs=0.002)


def test_files_that_all_start_just_before_their_trigger_are_no_duplicates(files):
    triggered = [lh.Recording(x.samples, RATE, start=-1) for x in files]
    assert lh.survey(triggered).add(triggered).segments == ((-1, 6 * SECONDS - 1),)


def test_data_outside_the_segments_count_for_nothing(files):
    def spoilt(x):
        samples = x.samples + (x.times > 60) * np.cos(2 * np.pi * 31 * x.times)
        return lh.Recording(
            **x.facts() | {"samples": samples, "segments": [(x.start, x.start + 60)]}
        )

    (line,) = lh.survey(map(spoilt, files)).lines
    assert line.amplitude == pytest.approx(amplitude(8), rel=0.15)


@pytest.mark.parametrize(
    ("choices", "named"),
    [
        ({"band": (200, 300)}, "widen band="),
        ({"epoch": 10}, "shorter than a transform"),
        ({"fftlength": 10**4}, "too few for transforms"),
        ({"fftlength": -1}, "fftlength must be"),
        ({"chance": 2}, "chance"),
        ({"jobs": 0}, "jobs must be"),
    ],
)
def test_a_choice_that_cannot_work_is_refused(files, choices, named):
    with pytest.raises(lh.LinehuntError, match=named):
        lh.survey(files, **choices)


def test_frame_files_are_planned_by_their_names(files, whole, tmp_path):
    pytest.importorskip("lalframe", reason="needs the gwpy extra")
    for x in files:
        x.to_gwpy().write(tmp_path / f"X-TEST-{x.start:.0f}-{SECONDS}.gwf")
    (tmp_path / f"X-TEST-{MONDAY + SECONDS}-{SECONDS}.gwf").write_bytes(b"IGWD\0 cut short")
    run = lh.survey(tmp_path / "*.gwf", channel="X1:TEST", fftlength=SECONDS)
    assert same_sums(run, whole) and len(run.passed_over) == 1


@pytest.mark.parametrize(("window", "share"), [("tukey", 0.001), ("hann", 0)])
def test_sfts_give_both_kinds_of_line_and_their_amplitudes(window, share, tmp_path):
    lalpulsar = pytest.importorskip("lalpulsar", reason="needs the sft extra")
    import lal

    def lines(rng, _):
        return tone(rng, 23.4567, 4) + tone(rng, 37.3333, 3000) + hum(rng, [(2.3, 5)])

    taper = signal.windows.tukey(RATE * SECONDS, share or 1)
    taper /= np.sqrt(np.mean(taper**2))
    wall = np.maximum(18 / np.arange(10, 120, 1 / SECONDS), 1) ** 6  # on which the SFTs begin
    for x in run_of(lines, days=3):
        sft = lalpulsar.CreateSFT(110 * SECONDS)
        sft.name, sft.epoch, sft.f0, sft.deltaF = "H1", lal.LIGOTimeGPS(x.start), 10, 1 / SECONDS
        bins = fft.rfft(x.samples * taper)[10 * SECONDS : 120 * SECONDS]
        sft.data.data = 1e-22 * wall * bins / RATE
        lalpulsar.WriteSFT2NamedFile(sft, f"{tmp_path}/{x.start:.0f}.sft", window, share, "")
    run = lh.survey(tmp_path)
    assert [x.kind for x in run.lines] == ["steady", "steady", "harmonic", "harmonic", "locked"]
    sizes = np.array([line.amplitude for line in run.lines]) / amplitude(1e-22)
    assert sizes == pytest.approx([4, 3000, 500, 200, 5], rel=0.15)
    assert sizes[1] == pytest.approx(3000, rel=0.03)
    assert run.floor(80) * 1e44 == pytest.approx(2 / RATE, rel=0.05)
    with pytest.raises(lh.LinehuntError, match="cannot be mixed"):
        run.add(x)
