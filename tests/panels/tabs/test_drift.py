import linehunt as lh
import numpy as np
import pytest
from linehunt.simulate import simulate


def test_drift_shows_tracks_and_gaps(explore, user):
    samples = simulate(blocks=160, lines={4.4: 40}, sample_rate=1000.0, tones=()).recording.samples
    samples = np.where(abs(np.arange(len(samples)) - 80_000) < 5_000, np.nan, samples)
    bench = explore(samples, 1000, stretch=32, panel="drift")
    panel = bench.drift
    np.testing.assert_array_equal(panel.axes[1].lines[0].get_ydata(), bench.line.track.snr)
    shade = panel.axes[1].collections[0].get_paths()[0].get_extents()
    assert (shade.x0, shade.x1) == pytest.approx((75, 85), abs=0.5)
    user.control(panel, "track").value = False
    user.control(panel, "stretch").value = "64"
    assert bench.result.settings == lh.Settings(track=False, stretch=64)
    bench.update(panel="hunt", stretch_shown=1)
    bench.update(stretch=256)
    assert bench._state.frame.stretch < len(bench.result.stretches)
