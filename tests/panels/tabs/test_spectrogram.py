import pytest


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
