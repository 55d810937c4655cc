import linehunt as lh
import numpy as np
import pytest
from linehunt import plots
from linehunt.plots import style
from matplotlib.figure import Figure
from scipy import signal


def drawn(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_data()


def test_a_thinned_curve_keeps_its_peaks(ax):
    y = np.zeros(300_000)
    y[123_457] = 5
    style.curve(ax, np.arange(len(y)), y)
    outline = ax.collections[0].get_paths()[0].vertices
    assert len(outline) < 2000
    assert outline[outline[:, 1].argmax()] == pytest.approx((123_457, 5), rel=0.005)


def test_the_spectrogram_loses_its_line_on_the_same_scale(ax, result):
    band = style.around(result, result.line(3))
    before, after = (plots.spectrogram(ax, result, show, band=band) for show in ("before", "after"))
    assert before.get_clim() == after.get_clim()
    assert after.get_array().mean() < before.get_array().mean() / 2


def test_the_spectrogram_takes_a_bare_recording(ax, result):
    image = plots.spectrogram(ax, result.recording, times=(5, 20))
    assert image.get_extent() == [5, 20, 0, 2000]
    with pytest.raises(lh.LinehuntError, match=r"result of lh\.clean"):
        plots.spectrogram(ax, result.recording, "after")


def test_spectra_show_the_line_going_to_the_floor(ax, result, line):
    plots.spectra(ax, result, line.band, method="welch")
    before, after, floor = (drawn(ax, name)[1].max() for name in ("before", "after", "floor"))
    assert after < 2 * floor < before


def test_a_hole_stays_on_its_axis(ax, result, line):
    plots.spectra(ax, result.refit(n_b=0), line.band)
    after, floor = (drawn(ax, name)[1].min() for name in ("after", "floor"))
    assert ax.get_ylim()[0] < after < floor / 20


def test_the_ratio_is_zero_away_from_lines(ax, result):
    plots.ratio(ax, result, (620, 622))
    assert np.abs(ax.lines[0].get_ydata()).max() < 0.1


def test_the_scan_marks_each_line_by_kind(ax, result):
    plots.scan(ax, result, against="hz")
    locked = [n.frequency for n in result.lines if n.kind == "locked" and n.removed]
    np.testing.assert_allclose(drawn(ax, "locked")[0], locked, atol=0.02)
    assert drawn(ax, "threshold")[1][0] == result.threshold


def test_known_lines_are_named_once_where_they_crowd(ax, result):
    known = [lh.KnownLine(30, 130, "crowd"), lh.KnownLine(1500, 1560, "$lone")]
    plots.scan(ax, result.labelled(known))
    assert sorted(text.get_text() for text in ax.texts) == ["$lone", "crowd"]


def test_a_label_at_the_edge_stays_inside(ax, result):
    line = result.line(3)
    known = [lh.KnownLine(*line.band, "a name that is longer than the plot has room for")]
    plots.scan(ax, result.labelled(known), (0, 1.01 * line.frequency))
    assert ax.texts[0].get_window_extent().x1 < ax.bbox.x1


def test_retention_does_not_step_over_the_dips(ax, result):
    plots.retention(ax, result)
    worst = min(line.worst_retention for line in result.lines)
    assert ax.lines[0].get_ydata().min() == pytest.approx(100 * worst, abs=2)


def test_a_faint_injection_is_eaten_by_a_short_window(ax, result, line):
    size = 0.01 * line.amplitude
    short, long = (plots.injection(ax, result, line.q, line.frequency, size, n) for n in (0, 30))
    assert short < 0.3 < 0.6 < long


def test_an_injection_draws_the_spectrum_of_a_true_cleaning(ax, result, line):
    data, hz = result.recording, line.frequency + 0.1
    kept = plots.injection(ax, result, line, hz, line.amplitude, method="welch", fftlength=8)
    cleaned = lh.clean(data.samples + lh.tone(data, hz, line.amplitude), 4000).cleaned.samples
    every_hz, psd = signal.welch(cleaned, 4000, nperseg=8 * 4000)
    drawn_hz, asd = drawn(ax, "after")
    np.testing.assert_allclose(asd**2, np.interp(drawn_hz, every_hz, psd), rtol=1e-3)
    assert kept > 0.95


def test_a_catalogue_has_a_spectrum_and_a_spectrogram(ax, result, line):
    plots.spectra(ax, result.catalogue, line)
    assert ax.get_legend_handles_labels()[1] == ["before", "floor"]
    assert ax.get_xlim() == style.around(result, line)
    pictures = [plots.spectrogram(ax, each, band=line) for each in (result, result.catalogue)]
    np.testing.assert_array_equal(*(image.get_array() for image in pictures))


def test_a_step_of_auto_is_a_gap(ax, result):
    plots.steps(ax, result, own={0: "auto", 3: 10, 7: "constant"})
    np.testing.assert_array_equal(drawn(ax, "yours")[1], [np.nan, 10, np.nan, np.nan])


def test_the_measured_q_are_points_and_the_fit_is_a_curve(ax):
    sim = lh.simulate(0, 160, lines={1.5: 100}, drift=0.003, sample_rate=200)
    found = lh.hunt(sim.recording, stretch=32)
    plots.track_q(ax, found, 1.5)
    line, artists = found.line(1.5), {each.get_gid(): each for each in ax.lines}
    assert artists["measured"].get_linestyle() == "None"
    assert artists["measured"].get_ydata() == pytest.approx(1e3 * (line.track.q - line.q))
    times, fit = artists["fit"].get_data()
    truth = 1.5 + 0.003 * times / sim.recording.duration
    assert np.nanmax(np.abs(line.q + fit / 1e3 - truth)) < 2e-4

    ax.clear()
    plots.track_q(ax, lh.hunt(sim.recording, stretch=32, track=False), 1.5)
    held = {each.get_gid(): each.get_ydata() for each in ax.lines}
    assert held["measured"] == pytest.approx(artists["measured"].get_ydata())
    assert np.nanmax(np.abs(held["fit"])) < 1e-6


def test_models_draws_what_each_leaves(ax, result, line):
    found = plots.models(ax, result, line)
    assert f"M^q leaves {found.left_power:.0%}" in ax.get_legend_handles_labels()[1]


def test_amplitude_is_smoother_than_single_blocks(ax, result, line):
    plots.amplitude(ax, result, line, 8)
    rough, fitted = (np.nanstd(np.diff(drawn(ax, name)[1])) for name in ("n_b = 0", "fit"))
    assert fitted < rough / 2


def test_the_sweep_needs_three_axes(ax, result, line):
    axes = Figure().subplots(1, 3)
    found = plots.sweep(axes, result, line)
    np.testing.assert_allclose(axes[2].lines[0].get_ydata(), 100 * found.retention)
    with pytest.raises(lh.LinehuntError, match="three Axes"):
        plots.sweep(ax, result, line)


def test_the_reference_plots_show_its_numbers(result):
    axes = Figure().subplots(3)
    plots.supply(axes[0], result)
    plots.weights(axes[1], result)
    plots.estimates(axes[2], result, [3, 5])
    assert axes[0].lines[0].get_ydata().mean() == pytest.approx(result.reference.mains, abs=1e-3)
    assert sum(bar[1, 1] for bar in axes[1].collections[0].get_segments()) == pytest.approx(100)
    assert axes[2].get_legend_handles_labels()[1] == ["k = 3", "k = 5"]


def test_tracks_take_several_lines(ax, result, line):
    plots.track_snr(ax, result, [line, 3])
    assert ax.lines[0].get_ydata() == pytest.approx(line.track.snr)
    assert ax.get_legend_handles_labels()[1] == [f"q = {line.q:.4f}", "q = 3.0000", "threshold"]


@pytest.mark.parametrize("plot", [plots.scan, plots.supply, plots.weights, plots.estimates])
def test_plots_of_the_supply_refuse_data_without_one(ax, plot):
    with pytest.raises(lh.LinehuntError, match="needs a supply reference"):
        plot(ax, lh.clean(np.random.default_rng(0).normal(size=20_000), 1000))
