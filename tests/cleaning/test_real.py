"""Real recordings, with no settings."""

import linehunt as lh
import numpy as np
import pytest
from scipy import ndimage, signal

HANFORD = "H-H1_LOSC_4_V2-1126259446-32.hdf5"
VIRGO = "GW190521_V1_data_32s.hdf5"


@pytest.fixture(scope="module")
def glasgow(data_dir):
    return lh.clean(lh.read(data_dir / "CLRindata.asc", sample_rate=4000))


def over_floor(result, qs):
    """Decibels left about each line, and the deepest hole anywhere."""
    rate = result.recording.sample_rate
    hz, (before, after) = signal.welch(
        np.array([result.recording.samples, result.cleaned.samples]),
        rate,
        "blackmanharris",
        round(4 * rate),
    )
    floor = ndimage.median_filter(before, 65)
    left = [np.mean((after / floor)[np.abs(hz - q * result.reference.mains) < 0.5]) for q in qs]
    return 10 * np.log10(left), 10 * np.log10(np.min(after / np.minimum(before, floor)))


def test_glasgow_shows_the_papers_lines(glasgow):
    def hits(lines):
        return sum(any(abs(line.q - q) < 0.0015 for line in lines) for q in lh.TABLE_I)

    listed = [line for line in glasgow.lines if line.kind in ("locked", "unsure")]
    assert hits(listed) >= 15
    assert hits([line for line in listed if line.removed]) >= 12
    assert len(listed) < 50
    family = [[round(line.frequency) for line in group] for group in lh.families(glasgow.lines)]
    assert [222, 445, 890] in [group[:3] for group in family]


def test_glasgow_goes_to_the_floor_and_keeps_its_steady_lines(glasgow):
    left, hole = over_floor(glasgow, [*range(2, 40), 1.4514, 4.7559])
    assert np.abs(left).max() < 3.5
    assert hole > -8
    steady = [line.frequency for line in glasgow.lines if line.kind == "steady" and line.snr > 20]
    assert len(steady) > 20
    assert glasgow.retention(steady).min() > 0.98


@pytest.mark.parametrize("amplitude", [0.015, 0.022])
def test_the_papers_injection_is_recovered(glasgow, amplitude):
    assert lh.recovered(glasgow, lh.tone(glasgow.recording, 238.9, amplitude)) > 0.75


def test_a_line_still_goes_beside_a_tone_as_loud_as_itself(glasgow):
    data = glasgow.recording
    tone = lh.tone(data, 239.12, glasgow.line(4.7559).amplitude)
    both = lh.hunt(data.with_samples(data.samples + tone))
    assert [x.kind for x in both.lines if abs(x.frequency - 239) < 0.5] == ["locked", "steady"]


@pytest.mark.parametrize(
    ("name", "seconds", "qs", "most"),
    [
        (HANFORD, 32, [1, 2, 3], 3.5),
        ("L-L1_LOSC_4_V2-1126259446-32.hdf5", 32, [1, 3], 3.5),
        (VIRGO, 32, [2, 3, 6, 10], 8),
        ("Train_Grid_C_A1.wav", 1800, [2, 4, 6, 8], 3),
    ],
)
def test_mains_lines_go_to_the_floor(data_dir, name, seconds, qs, most):
    recording = lh.read(data_dir / name)
    assert recording.duration == pytest.approx(seconds)
    left, hole = over_floor(lh.clean(recording), qs)
    assert np.abs(left).max() < most
    assert hole > -8


@pytest.mark.parametrize("name", [HANFORD, VIRGO])
@pytest.mark.parametrize(("start", "end"), [(0, 8), (8, 24), (0, 32)])
def test_seconds_of_strain_lose_harmonics_only(data_dir, name, start, end):
    recording = lh.read(data_dir / name)
    result = lh.clean(recording.crop(recording.start + start, recording.start + end))
    assert {line.kind for line in result.lines if line.removed} == {"harmonic"}


def test_strain_that_is_already_clean_is_untouched(data_dir):
    samples = np.load(data_dir / "GW170823_H1_1024Hz_96s.npy")
    assert np.array_equal(lh.clean(samples, 1024).cleaned.samples, samples)


def test_a_harmonic_that_went_is_not_blamed_for_the_violin_mode_beside_it(data_dir):
    result = lh.clean(lh.read(data_dir / VIRGO))
    harmonic = result.line(9)
    assert harmonic.removed and harmonic.left_db > 20
    assert f"{harmonic.frequency:.2f} Hz stays" not in result.summary
    assert "450.18 Hz stays" in result.summary
