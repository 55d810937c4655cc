import linehunt as lh
import numpy as np
import pytest
from linehunt.simulate import simulate


def test_the_spectrogram_recomputes_what_is_zoomed(bench, user):
    bench.update(panel="spectrogram")
    panel = bench.spectrogram
    (ax,) = panel.axes
    wide = panel.prepare(bench._state.frame)[0]
    user.drag(ax, (10, 400), (40, 500))
    assert ax.axis() == pytest.approx((10, 40, 400, 500), rel=0.02)
    bench.update(band=(440, 455))
    assert ax.images[0].get_extent()[2:] == [440, 455]
    assert panel.prepare(bench._state.frame)[0].fftlength > wide.fftlength

    user.mouse(ax, "scroll_event", (20, 447.5), step=1)
    assert ax.get_ylim() == pytest.approx((442.25, 452.75), abs=0.05)
    user.drag(ax, (20, 444), (20, 446), button=3)
    assert ax.get_ylim() == pytest.approx((440.25, 450.75), abs=0.1)
    zoom = ax.axis()
    user.press(panel.box, "Whole view")
    assert ax.get_ylim() == (0, 2000)
    user.press(panel.box, "Back")
    assert ax.axis() == zoom
    bench.zoom_back()
    assert ax.get_ylim() == pytest.approx((442.25, 452.75), abs=0.05)


def test_the_spectrograms_controls_follow_python(bench, user):
    panel = bench.spectrogram
    bench.update(
        panel="spectrogram",
        show="both",
        against="q",
        whiten=False,
        fftlength=3,
        colour_range=(-70, -20),
    )
    assert [ax.get_title("left") for ax in panel.axes] == ["Before", "After"]
    assert panel.axes[1].get_ylim()[1] == pytest.approx(2000 / bench.result.reference.mains)
    assert panel.axes[1].images[0].get_clim() == panel.colours.value == (-70, -20)
    assert (panel.length.value, user.control(panel, "whiten").value) == (3, False)
    user.control(panel, "show").value = "removed"
    assert [ax.get_title("left") for ax in panel.axes] == ["Removed"]


def test_clicking_a_track_selects_its_line_everywhere(bench, user):
    line = bench.result.line(9)
    bench.update(panel="spectrogram", band=(445, 460))
    user.click(bench.spectrogram.axes[0], (20, float(line.frequency_at(20.0))))
    assert bench.line.q == line.q
    bench.update(panel="hunt")
    assert bench.hunt.table.selected == [line.q]
    bench.update(panel="tune")
    assert user.control(bench.tune, "line").value == line.q


def test_a_redraw_over_the_stored_backdrop_equals_a_fresh_one(bench):
    bench.update(panel="tune")
    plot = bench.tune.plot
    plot.draw()
    bench.update(line_n_b={bench.line.q: 1})
    quick = plot.draw()
    plot._backdrop = (None, None)
    np.testing.assert_array_equal(quick, plot.draw())


def test_the_spectra_step_from_line_to_line_with_one_zoom(bench, user):
    bench.update(panel="spectra", line=4)
    panel, following = bench.spectra, next(n for n in bench.result.lines if n.q > 4.001)
    user.press(panel.box, "Next line")
    assert bench.line is following
    low, high = panel.axes[0].get_xlim()
    assert low < following.frequency < high < low + 5
    user.drag(panel.axes[2], (low + 0.2, 0), (high - 0.2, 0))
    for ax in panel.axes:
        assert ax.get_xlim() == pytest.approx((low + 0.2, high - 0.2), abs=0.02)
    bench.update(inject=True, tone_hz=round(following.frequency, 1))
    assert f"tone at {following.frequency:.1f}".removesuffix(".0") in panel.axes[0].get_title(
        "left"
    )


def test_the_supply_lists_its_harmonics(bench):
    bench.update(panel="supply")
    panel, harmonics = bench.supply, bench.result.reference.harmonics()
    assert [k for _, k in panel.table.options] == [harmonic.k for harmonic in harmonics]
    panel.table.value = 5
    assert [line.get_label() for line in panel.axes[2].lines] == ["k = 5"]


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
