import linehunt as lh
import numpy as np
import pytest
from linehunt.simulate import noise_psd
from scipy import signal


def test_a_seed_gives_one_record_made_of_its_parts():
    one, same, other = (lh.simulate(seed, 8) for seed in (1, 1, 2))
    assert np.array_equal(one.recording.samples, same.recording.samples)
    assert not np.array_equal(one.recording.samples, other.recording.samples)
    assert np.array_equal(one.recording.samples, one.background + one.interference)
    assert len(one.lines) == 21


def test_the_noise_has_its_spectrum():
    sim = lh.simulate(tones=(), lines={}, sample_rate=1000)
    hz, psd = signal.welch(sim.background, 1000, "blackmanharris", 4000)
    assert np.mean((psd / noise_psd(hz))[20:-1]) == pytest.approx(1, abs=0.03)


def test_a_line_follows_the_supply_at_about_its_snr():
    sim = lh.simulate(lines={4.4: 50, 30.5: 50}, sample_rate=1000)
    amplitude = 2 * abs(np.mean(sim.interference * np.exp(-4.4j * sim.phase)))
    assert amplitude * np.sqrt(131.072 / noise_psd(221)) == pytest.approx(50, rel=0.35)
    assert sim.lines == {4.4: 50}


@pytest.mark.parametrize(
    "wrong",
    [{"lines": [1.45]}, {"lines": {1.45: "loud"}}, {"seed": -1}, {"seed": 0.5}, {"tones": "hum"}],
)
def test_wrong_arguments_are_refused(wrong):
    with pytest.raises(lh.LinehuntError, match="must"):
        lh.simulate(blocks=4, **wrong)
