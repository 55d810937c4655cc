"""Files made from what `clean` returns."""

import linehunt as lh
import numpy as np
import pytest


@pytest.fixture(scope="module")
def result():
    return lh.clean(lh.simulate(blocks=32).recording, threshold=7, protect=[238.9])


@pytest.mark.parametrize("name", ["a.hdf5", "a.npy", "a.csv", "a.wav"])
@pytest.mark.filterwarnings("ignore:the samples reach")
def test_a_result_writes_its_cleaned_samples(tmp_path, result, name):
    lh.write(tmp_path / name, result)
    back = lh.read(tmp_path / name, sample_rate=4000)
    np.testing.assert_array_equal(back.samples, result.cleaned.samples)
    assert not np.array_equal(back.samples, result.recording.samples)


@pytest.mark.parametrize("n_b", ["auto", {0: 6, 4: 3}, lambda q: 6 if q < 4 else 3])
def test_the_recorded_settings_give_the_same_output(tmp_path, result, n_b):
    result = result.refit(n_b=n_b)
    lh.write(tmp_path / "a.hdf5", result)
    again = lh.clean(result.recording, settings=lh.load_settings(tmp_path / "a.hdf5"))
    assert [line.n_b for line in again.lines] == [line.n_b for line in result.lines]
    np.testing.assert_array_equal(again.cleaned.samples, result.cleaned.samples)


def test_nothing_made_from_a_file_replaces_it(tmp_path, result):
    lh.write(path := tmp_path / "a.hdf5", result.recording)
    result = lh.clean(lh.read(path), q=[])
    for save, data in ((lh.write, result), (lh.write, result.cleaned), (lh.write_lines, result)):
        with pytest.raises(lh.LinehuntError, match="is an input"):
            save(path, data, overwrite=True)


def test_a_result_with_no_supply_is_written_with_its_settings(tmp_path):
    noise = np.random.default_rng(0).standard_normal(10000)
    recording = lh.Recording(noise + np.cos(2 * np.pi * 137 * np.arange(10000) / 500), 500)
    result = lh.clean(recording, remove=[137], n_b=lambda q: 3)
    assert result.reference is None
    lh.write(path := tmp_path / "a.hdf5", result)
    again = lh.clean(recording, settings=lh.load_settings(path))
    assert again.line(hz=137).n_b == 3
    np.testing.assert_array_equal(again.cleaned.samples, lh.read(path).samples)
