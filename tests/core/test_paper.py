"""The five public functions of the core, used by hand."""

import linehunt as lh
import numpy as np
import pytest
from linehunt import core

Q = 4.7555


@pytest.fixture(scope="module")
def reference(sim):
    return core.estimate_reference(sim.recording, mains=50, harmonics=[1, 3, 5, 7, 9])


def share(change, signal):
    return change @ signal / (signal @ signal)


def test_the_reference_follows_the_true_supply(sim, reference):
    assert np.std(reference.phase(sim.recording.times) - sim.phase) < 0.01
    assert [harmonic.k for harmonic in reference.harmonics()] == [1, 3, 5, 7, 9]
    assert sum(reference.weights.values()) == pytest.approx(1)


def test_a_named_harmonic_that_is_absent_gets_no_weight(hum):
    data = hum(lines=(1, 3), hz=50.6)
    reference = core.estimate_reference(lh.Recording(data.x, 1000), 50, [1, 2, 3, 8])
    assert reference.weights[2] + reference.weights[8] < 0.01
    assert np.std(reference.phase(data.t) - data.phase) < 0.01


@pytest.mark.parametrize("method", ["exact", "approximate"])
def test_a_line_of_known_amplitude_has_its_snr(hum, method):
    data = hum(lines=(1, 3))
    reference = core.estimate_reference(lh.Recording(data.x, 1000), 50, [1, 3])
    q = 14700 / (60 * reference.mains)  # one of the templates
    recording = lh.Recording(data.x + 0.2 * np.cos(q * data.phase), 1000)
    scan = core.matched_filter(recording, reference, method)
    best = np.argmax(scan.snr * (scan.q > 4))
    assert scan.q[best] == pytest.approx(q, abs=scan.step / 4)
    assert scan.snr[best] == pytest.approx(0.2 * np.sqrt(60 / (2 / 1000)), rel=0.12)


def test_the_amplitude_follows_a_modulation(hum):
    data = hum(lines=(1, 3))
    size = 2 + np.sin(data.t / 10)
    recording = lh.Recording(data.x + size * np.cos(2.5 * data.phase), 1000)
    reference = core.estimate_reference(recording, 50, [1, 3])
    times, alpha = core.fit_amplitude(recording, reference, 2.5, n_b=1)
    assert np.abs(alpha) == pytest.approx(2 + np.sin(times / 10), abs=0.15)


def test_clean_runs_the_same_code(sim, result):
    lines = {line.q: line.n_b for line in result.lines if line.removed}
    by_hand = core.subtract(sim.recording, result.reference, lines)
    assert np.std(by_hand.samples - result.cleaned.samples) < 0.01 * np.std(sim.interference)


@pytest.mark.parametrize("amplitude", [1e-3, 10])
@pytest.mark.parametrize("n_b", [1, 7, 500])
def test_any_tone_keeps_what_retention_says(sim, reference, n_b, amplitude):
    hz = Q * reference.mains
    tone = lh.tone(sim.recording, hz, amplitude)
    louder = sim.recording.with_samples(sim.recording.samples + tone)
    plain, both = (core.subtract(x, reference, {Q: n_b}).samples for x in (sim.recording, louder))
    kept = core.retention(sim.recording, reference, {Q: n_b}, hz)
    assert share(both - plain, tone) == pytest.approx(kept, abs=0.01)


def test_close_neighbours_are_not_subtracted_twice(hum):
    data = hum(lines=(1, 3, 3.002))
    recording = lh.Recording(data.x, 1000)
    reference = core.estimate_reference(recording, 50, [1])
    cleaned = core.subtract(recording, reference, {1: 60, 3: 7, 3.002: 7})
    assert np.std(cleaned.samples - data.noise) < 0.1


def test_gaps_are_left_out_and_come_back_as_they_were(hum):
    data = hum(lines=(1, 3, 4.3))
    data.x[20000:25000] = data.x[40000] = np.nan
    data.x[55000:] = 1e6
    recording = lh.Recording(data.x, 1000, segments=[(0, 55)])
    reference = core.estimate_reference(recording, 50, [1, 3])
    cleaned = core.subtract(recording, reference, {1: 7, 3: 7, 4.3: 7}).samples
    assert np.array_equal(np.isnan(cleaned), np.isnan(data.x))
    assert (cleaned[55000:] == 1e6).all()
    assert np.nanstd((cleaned - data.noise)[:55000]) < 0.15
    times, alpha = core.fit_amplitude(recording, reference, 4.3, 7)
    assert np.isnan(alpha[(times > 21) & (times < 24)]).all()


def test_no_lines_change_nothing(sim, reference):
    assert np.array_equal(
        core.subtract(sim.recording, reference, {}).samples, sim.recording.samples
    )
    assert core.retention(sim.recording, reference, {}, [50, 100]).tolist() == [1, 1]


def test_a_line_that_sweeps_tens_of_hertz_goes_whole(hum):
    data = hum(rate=8000, lines=(1, 3), level=30, wander=0.3)
    reference = core.estimate_reference(lh.Recording(data.x, 8000), 50, [1, 3], wander=0.5)
    line = np.cos(70 * reference.phase(data.t))  # it sweeps 42 Hz
    left = core.subtract(lh.Recording(line, 8000), reference, {70: 60}).samples
    assert np.std(left) < 0.01 * np.std(line)


MISTAKES = {
    "must be a Recording": lambda x, m: core.subtract(x.samples, m, {3: 7}),
    "must be a Reference": lambda x, m: core.matched_filter(x, None),
    "must map q to n_b": lambda x, m: core.subtract(x, m, [3, 5]),
    "q is a frequency divided by": lambda x, m: core.fit_amplitude(x, m, 239, 4),
    "n_b must be a whole number": lambda x, m: core.fit_amplitude(x, m, Q, 2.5),
    "beyond Nyquist": lambda x, m: core.estimate_reference(x, 50, [3, 11]),
    "at least one harmonic": lambda x, m: core.estimate_reference(x, 50, []),
    "every sample is 1": lambda x, m: core.estimate_reference(x.with_samples(x.times**0), 50, [3]),
    "start 10 s after": lambda x, m: core.subtract(x.crop(10, 40), m, {3: 7}),
    "too short": lambda x, m: core.estimate_reference(x.crop(0, 0.5), 50, [3]),
    "the reference ends": lambda x, m: core.matched_filter(lh.Recording(np.ones(10**5), 500), m),
}


@pytest.mark.parametrize("cause", MISTAKES)
def test_a_mistake_is_named(sim, reference, cause):
    with pytest.raises(lh.LinehuntError, match=cause):
        MISTAKES[cause](sim.recording, reference)
