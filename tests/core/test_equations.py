"""The fast code against slow, literal forms of the paper's equations."""

import linehunt as lh
import numpy as np
import pytest
from linehunt.core.phase import PhaseModel
from linehunt.simulate import noise_psd
from scipy import signal, special


def test_the_reference_is_the_papers_weighted_mean_of_roots(hum):
    data = hum(lines=(1, 3, 5), level=10)
    hz, spectrum = np.fft.fftfreq(len(data.x), 1e-3), np.fft.fft(data.x)
    roots, weights = [], []
    for k in (1, 3, 5):
        z = np.fft.ifft(np.where(np.abs(hz - 50 * k) < 1, spectrum, 0))
        root = np.unwrap(np.angle(z)) / k
        roots.append(root - root.mean())
        weights.append(k**2 * np.mean(np.abs(z) ** 2))  # the noise is the same in each band
    weights = np.array(weights) / sum(weights)
    reference, middle = lh.clean(data.x, 1000).reference, slice(10000, -10000)

    assert np.std((reference.phase(data.t) - weights @ roots)[middle]) < 0.005
    assert np.std(reference.phase(data.t) - data.phase) < 0.002
    used = [harmonic for harmonic in reference.harmonics() if harmonic.used]
    assert [harmonic.k for harmonic in used] == [1, 3, 5]
    assert [harmonic.weight for harmonic in used] == pytest.approx(weights, abs=0.06)


def literal_snr(sim, result, template):
    """The paper's G/d over positive frequencies, maximised over phase."""
    x = sim.recording.samples * signal.windows.tukey(len(sim.phase), 0.008)
    record = result._record
    psd = record.density(record.floor(np.fft.rfftfreq(len(template), 1e-3)))
    x, h = np.fft.rfft(x, len(template)), template[: len(template) // 2 + 1]
    scale = 2 / np.sqrt(1000 * len(template))
    return scale * abs(np.sum(x * h.conj() / psd)) / np.sqrt(np.sum(abs(h) ** 2 / psd))


@pytest.mark.parametrize("near", [1.4519, 3.0, 4.7555, 6.5, 8.8526])
def test_the_exact_filter_is_the_detection_statistic(sim, result, near):
    scan = lh.scan(sim.recording, result.reference)
    i = np.abs(scan.q - near).argmin()
    template = np.fft.fft(np.exp(1j * scan.q[i] * result.reference.phase(sim.recording.times)))
    assert scan.snr[i] == pytest.approx(literal_snr(sim, result, template), rel=0.02, abs=0.2)


@pytest.mark.parametrize("near", [4.7555, 5.0, 8.8526])
def test_the_approximate_filter_rescales_the_nearest_harmonic(sim, result, near):
    scan = lh.scan(sim.recording, result.reference, method="approximate")
    i = np.where(np.abs(scan.q - near) < 0.001, scan.snr, 0).argmax()
    q, n, t = scan.q[i], round(near), sim.recording.times
    harmonic = np.exp(1j * n * result.reference.phase(t))
    hz = np.fft.fftfreq(2 * len(t), 1e-3)  # padded: the rescaled template outlasts the data
    band = np.flatnonzero(np.abs(hz - q * scan.mains) < 4)
    template = np.zeros(len(hz), complex)
    ends = hz[band[[0, -1]]] * n / q
    template[band] = signal.zoom_fft(harmonic, ends, len(band), fs=1000, endpoint=True)
    assert scan.snr[i] == pytest.approx(literal_snr(sim, result, template), rel=0.03)


def test_the_grid_has_the_papers_size_and_step():
    sim = lh.simulate(lines={}, tones=())
    scan = lh.clean(sim.recording).scan()
    assert scan.size == 262144
    assert scan.step == pytest.approx(1 / (131.072 * scan.mains))
    assert scan.q[-1] == pytest.approx(2000 / scan.mains, abs=scan.step)
    quiet = scan.snr[(np.abs(scan.q - np.round(scan.q)) > 0.2) & (scan.q > 1)]
    assert np.mean(quiet**2) == pytest.approx(2, rel=0.03)
    assert np.mean(quiet > 3) == pytest.approx(lh.false_alarm(3), rel=0.15)


def test_false_alarm_chances():
    assert lh.false_alarm(4.5, known_phase=True) == pytest.approx(special.erfc(4.5 / 2**0.5) / 2)
    assert lh.false_alarm(4.5, 1000) == pytest.approx(1 - (1 - np.exp(-(4.5**2) / 2)) ** 1000)
    for known in (True, False):
        threshold = lh.threshold_for(0.01, 262144, known)
        assert lh.false_alarm(threshold, 262144, known) == pytest.approx(0.01)
    with pytest.raises(lh.LinehuntError, match="between 0 and 1"):
        lh.threshold_for(5)


def test_the_expected_false_alarms_happen(hum):
    result = lh.clean(hum(seconds=130, rate=4000).x, 4000, threshold=4)
    found = sum(line.kind != "harmonic" for line in result.lines)
    assert found == pytest.approx(result.false_alarms(4), rel=0.25)
    # The chance of 1 % is shared among two frames, and between sharp lines and broad ones.
    assert 0.0025 < result.false_alarms(result.refit(threshold=None).threshold) < 0.005


@pytest.mark.parametrize("n_b", [2, 7])
def test_the_amplitude_is_a_least_squares_constant_over_blocks(sim, result, n_b):
    line, t = result.line(4.7555), sim.recording.times
    band = signal.butter(4, [230, 250], "bandpass", fs=1000, output="sos")
    x, phase = signal.sosfiltfilt(band, sim.recording.samples), result.reference.phase(t)
    design = np.transpose([np.cos(line.q * phase), -np.sin(line.q * phase)])
    times, alpha = result.amplitude(line, n_b)
    for block in range(10, 120, 12):
        part = slice((block - n_b) * 1024, (block + n_b + 1) * 1024)
        beta = complex(*np.linalg.lstsq(design[part], x[part])[0])
        # Ours has soft ends, and so sees slightly other noise.
        assert abs(np.interp((block + 0.5) * 1.024, times, alpha) - beta) < 0.08 * abs(alpha).mean()


def test_a_constant_amplitude_is_one_least_squares_fit_and_leaves_more(sim, result):
    constant = result.refit(n_b="constant")
    line = constant.line(4.7555)
    carrier = np.exp(1j * line.q * result.reference.phase(sim.recording.times))
    beta = 2 * np.mean(sim.interference * carrier.conj())
    alpha = constant.amplitude(line)[1]
    assert alpha == pytest.approx(np.full(len(alpha), beta), rel=0.08)
    assert np.ptp(np.abs(alpha)) < 1e-4 * abs(beta)
    errors = [np.var(each.cleaned.samples - sim.background) for each in (result, constant)]
    assert errors[1] > 1.5 * errors[0]


def test_the_beat_model_is_a_least_squares_fit_of_a_shifted_harmonic(sim, result):
    line, t = result.line(1.4519), sim.recording.times
    both = lh.compare_models(result, line)
    phase = result.reference.phase(t)
    hz, spectrum = np.fft.fftfreq(len(t), 1e-3), np.fft.fft(sim.interference)
    z = np.fft.ifft(np.where(np.abs(hz - line.frequency) < 1, spectrum, 0))

    def left(model):
        return 1 - abs(np.mean(z * np.exp(-1j * model))) ** 2 / np.mean(abs(z) ** 2)

    beat = both.harmonic * phase + 2 * np.pi * both.beat_hz * t
    assert both.left_beat == pytest.approx(left(beat), abs=0.08)
    assert both.left_power == pytest.approx(left(line.q * phase), abs=0.08)
    assert both.left_beat > both.left_power + 0.2


def test_a_true_beat_prefers_the_beat_model(hum):
    data = hum(seconds=120)
    x = data.x + 0.5 * np.cos(4 * data.phase + 2 * np.pi * 12.3 * data.t)
    result = lh.clean(x, 1000)
    both = lh.compare_models(result, result.line(4.246))
    assert (both.harmonic, both.beat_hz) == (4, pytest.approx(12.3, abs=0.001))
    assert both.left_beat < 0.02 < both.left_power


def test_the_floor_ignores_lines_and_follows_the_wall(result):
    hz = np.array([15, 25, 50.2, 100.4, 150.6, 238.7, 320.3, 480])
    assert result.floor(hz) == pytest.approx(noise_psd(hz), rel=0.3)


def test_the_q_of_a_mirror_image_moves_against_its_frequency(result):
    reference = result.reference
    image = PhaseModel(500, -7, reference, times=np.array([0, 9.0]), own=np.array([0.5, 0.5]))
    true_hz = 500 - image.frequency(4.0)
    assert image.q_at(4.0) == pytest.approx(true_hz / reference.frequency(4.0), abs=1e-4)
