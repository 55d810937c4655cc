"""The figures that a result shows, against plain measurements with SciPy on two real recordings."""

from types import SimpleNamespace

import linehunt as lh
import numpy as np
import pytest
from scipy import signal

REACH = 0.3  # hertz beyond a line's band in which its power is counted


def periodogram(recording):
    window = ("tukey", 2 / recording.duration)
    return signal.periodogram(recording.samples, recording.sample_rate, window)


@pytest.fixture(scope="module", params=["glasgow", "gw150914-hanford"])
def real(request, data_dir):
    result = lh.clean(lh.example(request.param))
    hz, before = periodogram(result.recording)
    _, after = periodogram(result.cleaned)
    # Hann's window keeps the loud lines from leaking into the floor.
    _, tapered = signal.periodogram(result.cleaned.samples, result.recording.sample_rate, "hann")

    def floor(at):
        return np.median(tapered[np.abs(hz - at) < 8]) / np.log(2)

    def is_alone(line):
        others = [other for other in result.lines if other is not line]
        return all(abs(other.frequency - line.frequency) > 1.5 for other in others)

    loud = [x for x in result.lines if x.total_snr > 25 and is_alone(x)]
    loud = [line for line in loud if line.frequency > 58]  # lower, the floor slopes too steeply
    assert len(loud) >= 4
    return SimpleNamespace(result=result, hz=hz, before=before, after=after, floor=floor, loud=loud)


def excess(real, line):
    """The frequencies about a line, and the power above the floor in the bin at each."""
    reach = REACH + line.width
    near = (real.hz > line.band[0] - reach) & (real.hz < line.band[1] + reach)
    return real.hz[near], (real.before[near] - real.floor(line.frequency)) * real.hz[1]


def test_the_floor(real):
    ratios = [real.result.floor(x.frequency) / real.floor(x.frequency) for x in real.loud]
    assert 10 * np.log10(ratios) == pytest.approx(0, abs=1.5)


def test_frequency_amplitude_and_snr(real):
    seconds = real.result.recording.duration
    for line in real.loud:
        hz, power = excess(real, line)
        mean_square = line.amplitude**2 / 2 * line.persistence
        snr = np.sqrt(2 * power.sum() * seconds / real.floor(line.frequency))
        error = 0.02 + (line.width + np.ptp(line.band)) / 4
        assert line.frequency == pytest.approx(hz @ power / power.sum(), abs=error)
        assert np.sqrt(mean_square / power.sum()) == pytest.approx(1, abs=0.15)
        assert line.total_snr == pytest.approx(snr, rel=0.2)
        assert line.q * real.result.reference.mains == pytest.approx(line.frequency, rel=1e-3)


def test_a_band_and_a_width_hold_about_half_of_the_power(real):
    for line in real.loud:
        hz, power = excess(real, line)
        reach = line.width / 2 + real.hz[1]
        inside = (hz > line.band[0] - reach) & (hz < line.band[1] + reach)
        assert power[inside].sum() > 0.35 * power.sum()


def test_the_supplys_frequency(real):
    recording, reference = real.result.recording, real.result.reference
    k = max(reference.weights, key=reference.weights.get)
    band = k * reference.mains + np.array([-1, 1])
    sections = signal.butter(4, band, "bandpass", output="sos", fs=recording.sample_rate)
    phase = np.unwrap(np.angle(signal.hilbert(signal.sosfiltfilt(sections, recording.samples))))
    inner = (recording.times > 4) & (recording.times < recording.duration - 4)
    # The noise in a band of 2 Hz shakes this harmonic's phase by up to 0.04 radians.
    assert np.std((phase / k - reference.phase(recording.times))[inner]) < 0.05


def test_what_is_left(real):
    for line in real.loud:
        if line.removed and np.ptp(line.band) < 2 * REACH:
            near = np.abs(real.hz - line.frequency) < REACH
            seen = real.after[near].mean() / real.result.floor(line.frequency)
            assert line.left_db == pytest.approx(10 * np.log10(seen), abs=1)


def test_what_a_tone_keeps(real):
    result = real.result
    line = max((x for x in real.loud if x.removed and x.q > 1.5), key=lambda x: x.n_b)
    hz = line.frequency + np.linspace(-0.5, 0.5, 201)
    predicted = result.retention(hz)
    assert line.worst_retention == pytest.approx(predicted.min(), abs=0.03)
    for each in (hz[predicted.argmin()], line.frequency + 0.1):
        tone = np.cos(2 * np.pi * each * result.recording.times)
        kept = result.apply(tone).samples @ tone / (tone @ tone)
        # The filter alone takes no part of the tone into the reference, so it may keep more.
        weight = result.reference.weights.get(line.q, 0)
        assert -0.05 < kept - result.retention(each) < 0.05 + weight / 2


def test_an_exported_list_has_the_same_figures(real, tmp_path):
    lh.write_lines(tmp_path / "lines.csv", real.result)
    pandas = pytest.importorskip("pandas")
    table = pandas.read_csv(tmp_path / "lines.csv")
    lines = real.result.lines
    assert table.frequency_hz.tolist() == pytest.approx([x.frequency for x in lines], abs=1e-6)
    assert table.amplitude.tolist() == pytest.approx([x.amplitude for x in lines], 1e-5, abs=0)
    assert table.removed.tolist() == [x.removed for x in lines]
    harmonics = sum(x.removed and x.kind == "harmonic" for x in lines)
    others = table.removed.sum() - harmonics
    assert f"removed {harmonics} harmonics and {others} other" in real.result.summary
