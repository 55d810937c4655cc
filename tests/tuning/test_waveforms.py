"""The chirp and the burst have the shapes that they are named for."""

import linehunt as lh
import numpy as np
import pytest
from scipy import signal

EMPTY = lh.Recording(np.zeros(40 * 2048), 2048, start=1e9)


def test_a_chirp_rises_as_an_inspiral_does():
    chirp = lh.chirp(EMPTY, 35, chirp_mass=1.21, amplitude=2)
    hz = np.diff(np.unwrap(np.angle(signal.hilbert(chirp)))) * 2048 / (2 * np.pi)
    for left in (20, 1):  # 134 Hz one second before the end, and as the power −3/8 of the time
        assert hz[(35 - left) * 2048] == pytest.approx(134 * left ** (-3 / 8), rel=0.005)
    assert np.abs(chirp).max() == 2
    assert not chirp[35 * 2048 :].any()


def test_a_burst_has_its_cycles_above_half_its_height():
    burst = lh.burst(EMPTY, 1e9 + 10, 100, cycles=20)
    assert burst.argmax() == 10 * 2048
    assert np.sum(np.abs(signal.hilbert(burst)) > 0.5) / 2048 == pytest.approx(0.2, abs=0.001)


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (lh.chirp, (41, 30), "outside the recording"),
        (lh.chirp, (20, 3000), "before it starts"),
        (lh.chirp, (20, 0), "chirp_mass"),
        (lh.burst, (20, 1024, 5), "Nyquist"),
        (lh.burst, (20, 100, 0), "cycles"),
    ],
)
def test_impossible_signals_are_refused(make, arguments, message):
    with pytest.raises(lh.LinehuntError, match=message):
        make(EMPTY, *arguments)
