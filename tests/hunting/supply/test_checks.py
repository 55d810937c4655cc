"""The reference is checked harmonic by harmonic and moment by moment, and is stable."""

import linehunt as lh
import numpy as np
import pytest
from linehunt.core.smoothing import CUTOFFS_HZ, SLOW_RATE, smooth_phase
from linehunt.hunting.supply.finding import complete_reference, find_supply
from linehunt.hunting.supply.grids import frequencies_differ
from linehunt.hunting.supply.jumps import with_jumps
from linehunt.hunting.supply.notes import notes_on_checks
from linehunt.hunting.supply.slips import find_slips
from linehunt.hunting.usable.preparing import prepare_record
from scipy import signal


def record_of(samples, rate, segments=None):
    return prepare_record(lh.Recording(samples, rate), segments, 128)


def supply_of(samples, rate, segments=None):
    record = record_of(samples, rate, segments)
    first = find_supply(record, None)
    return first and complete_reference([record], first, ())[0]


def largest_error(reference, t, phase):
    """In radians, apart from a constant and from the tapers at both ends."""
    inside = (t > 0.25) & (t < t[-1] - 0.25)
    error = reference.phase(t[inside]) - phase[inside]
    return np.abs(error - np.median(error)).max()


@pytest.mark.parametrize("k", [7, 11, 29, 47])
def test_a_loud_line_with_its_own_wander_does_not_lead_the_reference(hum, k):
    data = hum(12, rate=6000, lines=(1, 2, 6), level=0.5, wander=0.003)
    overtone = 2 * np.cos(k * data.phase + 0.6 * np.sin(0.9 * data.t))
    reference = supply_of(data.x + overtone, 6000)
    assert [each.k for each in reference.all_harmonics if each.used] == [1, 2, 6]
    assert largest_error(reference, data.t, data.phase) < 0.02


def test_overtones_of_one_machine_do_not_confirm_one_another(hum):
    data = hum(12, rate=4000, lines=(1, 2, 6), level=0.5, wander=0.003)
    turn = 5 * data.phase + 0.1 * np.sin(0.9 * data.t)
    reference = supply_of(data.x + sum(2 * np.cos(n * turn) for n in (4, 5, 6, 7)), 4000)
    assert [each.k for each in reference.all_harmonics if each.used] == [1, 2, 6]
    notes = notes_on_checks(reference)
    assert len(notes) == 4
    assert "harmonic 20," in notes[0]


def test_a_high_harmonic_leads_only_if_the_others_can_confirm_it(hum):
    def reference_with(level):
        data = hum(12, rate=4000, lines=(1, 2, 6), level=level, wander=0.003)
        return supply_of(data.x + 10 * level * np.cos(29 * data.phase), 4000)

    assert reference_with(0.3).all_harmonics[28].reason.startswith("unconfirmed")
    assert reference_with(5).weights[29] > 0.9


@pytest.mark.parametrize("seed", range(5))
def test_a_true_harmonic_with_most_of_the_weight_keeps_it(hum, seed):
    data = hum(30, lines=(1, 2), level=0.5, seed=seed)
    reference = supply_of(data.x + 3 * np.cos(7 * data.phase), 1000)
    assert reference.weights[7] > 0.99
    assert notes_on_checks(reference) == []


@pytest.mark.parametrize("change", [1.45 * np.exp(0.4j), np.exp(0.4j), 1.05 * np.exp(0.15j)])
def test_a_load_that_turns_the_fundamental_does_not_turn_the_reference(hum, change):
    data = hum(6, lines=(5,), level=10, wander=0.005)
    load = np.where((data.t > 1.8) & (data.t < 4.4), change, 1)
    reference = supply_of(data.x + 70 * (load * np.exp(1j * data.phase)).real, 1000)
    assert largest_error(reference, data.t, data.phase) < 0.02


@pytest.mark.parametrize("when", [1.5, 20, 38.5])
def test_a_slip_by_a_cycle_of_the_heaviest_harmonic_is_mended(hum, when):
    data = hum(40, rate=2000, lines=(1, 2, 3, 5, 11))
    record = record_of(data.x, 2000)
    right = supply_of(data.x, 2000)
    slow = record.span.slow(SLOW_RATE)
    slip = 2 * np.pi / 11 * np.clip(slow.times - when, -0.5, 0.5)
    slipped = smooth_phase(record, right.on_grid(slow) + slip, 1e6 * slow.coverage.clip(0) ** 2)

    assert find_slips(record, right).seconds == 0
    (mended,) = complete_reference([record], slipped, ())
    assert largest_error(mended, data.t, data.phase) < 0.01
    assert mended.astray == ()


def test_a_span_in_which_no_phase_suits_the_harmonics_is_reported(hum):
    data = hum(60, lines=(7,), level=30)
    turned = 1.8 * (np.abs(data.t - 30) < 2)
    lines = sum(5 * np.cos(k * data.phase + turned) for k in (1, 2, 3))
    reference = supply_of(data.x + lines, 1000)
    assert reference.astray[0][0] == pytest.approx(28, abs=1)
    assert reference.astray[-1][1] == pytest.approx(32, abs=1)
    assert "do not follow" in notes_on_checks(reference)[0]


def test_parts_of_the_glasgow_data_give_the_phase_of_the_whole(data_dir):
    samples = lh.read(data_dir / "CLRindata.asc", sample_rate=4000).samples
    whole = supply_of(samples, 4000)
    for start, end in ((0, 31), (0, 32.768), (2, 32), (2.876, 60.625), (33.688, 63.04), (30, 41)):
        part = supply_of(samples[round(4000 * start) : round(4000 * end)], 4000)
        t = np.arange(0, end - start, 0.05)
        assert largest_error(part, t, whole.phase(t + start)) < 0.02


@pytest.mark.parametrize("kind", ["steady", "switched", "epochs"])
def test_a_change_at_the_level_of_rounding_hardly_moves_the_reference(hum, kind):
    data = hum(80, rate=500, lines=(1, 3), level=30)
    samples, segments = data.x, None
    if kind == "switched":
        samples = data.noise + data.lines * (np.abs(data.t - 50) > 12)
    if kind == "epochs":
        samples = data.x.reshape(-1, 2500)[:, :1500].ravel()
        segments = tuple((3.0 * i, 3.0 * (i + 1)) for i in range(16))
    nudged = samples + 1e-6 * np.random.default_rng(1).standard_normal(len(samples))
    one, other = (supply_of(each, 500, segments) for each in (samples, nudged))
    times, _ = one.frequency_samples
    assert np.ptp(one.phase(times) - other.phase(times)) < 2e-5
    assert one.cutoff == pytest.approx(other.cutoff, rel=1e-3)


def test_the_cutoff_passes_smoothly_from_one_choice_to_the_next(hum):
    record = record_of(hum(30, rate=200).noise, 200)
    slow = record.span.slow(SLOW_RATE)
    precision = np.ones(slow.size)
    sizes = np.linspace(0, 1.5, 150)
    cutoffs = [smooth_phase(record, size * np.sin(slow.times), precision).cutoff for size in sizes]
    one_choice = np.log(CUTOFFS_HZ[1] / CUTOFFS_HZ[0])
    assert np.log(cutoffs[-1] / cutoffs[0]) > 3 * one_choice
    assert np.abs(np.diff(np.log(cutoffs))).max() < one_choice / 2


@pytest.mark.parametrize("band", [(58, 62), (59, 61)])
def test_a_band_of_noise_about_nominal_is_no_supply(hum, band):
    filter_ = signal.butter(8, band, "band", fs=500, output="sos")
    for seed in range(5):
        noise = signal.sosfiltfilt(filter_, hum(80, rate=500, seed=seed).noise)[5000:-5000]
        assert supply_of(noise, 500) is None


def test_a_jump_must_show_in_more_than_the_loudest_harmonic(hum):
    data = hum(60, lines=(2, 3))

    def jumps(samples):
        return with_jumps(supply_of(samples, 1000), record_of(samples, 1000)).jumps

    fundamental = 10 * np.cos(data.phase)
    assert jumps(np.delete(data.x + fundamental, range(30000, 30003))) == pytest.approx(
        [30], abs=0.2
    )
    assert jumps(data.x + 10 * np.cos(data.phase + 0.9 * (data.t > 30))) == ()


def test_a_wandering_motor_off_nominal_loses_to_a_grid_that_holds_still(hum):
    grid = hum(25, hz=60, lines=(2, 4, 8), level=1, wander=0)
    motor = hum(25, hz=51.1, lines=(1, 3, 4, 8), level=0.3, wander=0.03, seed=1)
    assert supply_of(motor.x, 1000).mains == pytest.approx(51.1, abs=0.05)
    assert supply_of(grid.x + motor.lines, 1000).mains == pytest.approx(60, abs=0.01)


@pytest.mark.parametrize("apart", [0, 0.02, 0.05, 1])
def test_supplies_differ_even_by_whole_cycles_in_the_time_that_is_counted(hum, apart):
    one, other = (
        supply_of(hum(rate=500, hz=hz, lines=(1, 2, 3)).x, 500) for hz in (50, 50 + apart)
    )
    assert frequencies_differ(one, other) == (apart > 0)


def test_reversing_or_shortening_a_record_leaves_the_harmonics_as_they_are(hum):
    data = hum(40, rate=2000, lines=(2, 3, 5, 11), level=0.5)
    samples = data.x + 0.05 * np.cos(data.phase)
    weights = supply_of(samples, 2000).weights
    for changed in (samples[1:], samples[100:], samples[::-1], 1e-21 * samples):
        assert supply_of(changed, 2000).weights == pytest.approx(weights, abs=0.01)
