import linehunt as lh
import numpy as np
import pytest
from scipy import signal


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


def drawn_after(bench, hz):
    """The After curve near a frequency, as the highest amplitude spectral density."""
    x, y = bench.spectra.axes[1].lines[0].get_data()
    return y[np.abs(x - hz) < 0.1].max()


@pytest.mark.parametrize("method", ["periodogram", "welch"])
@pytest.mark.parametrize("case", ["under the line", "left in", "far away"])
def test_the_tone_is_truly_injected(explore, three_locked, method, case):
    line = three_locked.line(4.7555)
    hz = 320.0 if case == "far away" else round(line.frequency, 2)
    settings = {"exclude": [line.q]} if case == "left in" else {"n_b": 2}
    bench = explore(three_locked, panel="spectra", line=line, spectrum=method, **settings)
    bench.update(inject=True, tone_hz=hz, tone_amplitude=2, spectra_band=(hz - 1, hz + 1))
    assert not bench.spectra.method.disabled

    data = three_locked.recording
    louder = data.with_samples(data.samples + lh.tone(data, hz, 2 * line.amplitude))
    after = lh.clean(louder, **settings).cleaned.samples
    x = bench.spectra.axes[1].lines[0].get_xdata()
    size = round(data.sample_rate / np.median(np.diff(x)))
    if method == "welch":
        bins, psd = signal.welch(after, data.sample_rate, nperseg=size)
    else:
        bins, psd = signal.periodogram(after, data.sample_rate, ("tukey", 0.05), size)
    expected = np.sqrt(psd[np.abs(bins - hz) < 0.1].max())
    assert drawn_after(bench, hz) == pytest.approx(expected, rel=0.06)
    assert bench.result.recording is data
