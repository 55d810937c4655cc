"""Catalogues of real recordings."""

import linehunt as lh
import numpy as np
import pytest


@pytest.mark.parametrize("name", ["H-H1", "L-L1"])
def test_violin_modes_are_listed_once(data_dir, name):
    found = lh.hunt(lh.read(data_dir / f"{name}_LOSC_4_V2-1126259446-32.hdf5"))
    hz = np.sort([line.frequency for line in found.lines])
    assert len(hz) > 70
    assert np.diff(hz).min() > 0.5 / 32


def test_hanfords_lines_are_on_ligos_list(data_dir):
    known = lh.read_lines(data_dir / "formats" / "O1LinesToBeCleaned_H1_v1.txt")
    found = lh.hunt(lh.read(data_dir / "H-H1_LOSC_4_V2-1126259446-32.hdf5")).labelled(known)
    labels = [line.label for line in found.lines if 13 < line.frequency < 1700]
    assert np.mean([bool(label) for label in labels]) > 0.9
    assert {found.line(hz=hz).kind for hz in (35.9, 36.7, 331.9, 1083.7)} == {"steady"}


def test_an_ecg_shows_its_digitisers_comb_and_one_line_at_nyquist(data_dir):
    found = lh.hunt(np.load(data_dir / "ecg_8_channels.npz")["samples"][:, 0], 500)
    assert [comb.spacing for comb in found.combs] == pytest.approx([500 / 32], abs=1e-4)
    assert sum(line.frequency > 249 for line in found.lines) == 1


def test_a_broad_wandering_machine_is_one_row(data_dir):
    found = lh.hunt(lh.read(data_dir / "Train_Grid_C_A1.wav"))
    for hz in (249.5, 377.7):
        assert sum(abs(line.frequency - hz) < 3 for line in found.lines) == 1


def test_a_line_at_nyquist_is_not_listed_again_as_its_image(data_dir):
    found = lh.hunt(np.load(data_dir / "ecg_8_channels.npz")["samples"][:, 3], 500)
    assert [line.kind for line in found.lines if line.frequency > 249] == ["harmonic"]


def test_a_grid_that_wanders_by_over_half_a_hertz_is_followed_throughout(data_dir):
    found = lh.hunt(lh.read(data_dir / "Train_Grid_B_P6.wav"))
    assert found.reference.range == pytest.approx((50.09, 50.75), abs=0.03)


def test_a_faint_peak_in_the_skirts_of_a_loud_steady_line_is_left_in(data_dir):
    line = lh.hunt(np.loadtxt(data_dir / "CLRindata.asc"), 4000).line(hz=1112.09)
    assert line.kind == "unsure" and "skirts of a louder line" in line.reason


def test_each_harmonic_of_a_heartbeat_has_one_loud_row_and_the_first_ones_are_followed(data_dir):
    for channel in [*lh.read_channels(data_dir / "ecg_8_channels.npz").values()][2:]:
        lines = [x for x in lh.hunt(channel).lines if x.frequency < 9.5 and x.total_snr > 13]
        assert [round(line.frequency / 1.456) for line in lines] == [1, 2, 3, 4, 5, 6]
        assert np.ptp(lines[1].band) > 0.3
