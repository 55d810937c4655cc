"""What a survey finds, by injection: each line once, of the right kind, and nothing in noise."""

import linehunt as lh
import numpy as np
import pytest
from linehunt.surveys.curves import gamma_surprise
from scipy import signal, special

from .runs import RATE, SECONDS, TIMES, amplitude, hum, places, run_of, tone

TEETH = 0.9968 * np.arange(60, 80)


def resonance(rng, hz, width, snr):
    pole = np.exp((2j * np.pi * hz - np.pi * width) / RATE)
    rung = signal.lfilter([1], [1, -pole], rng.normal(size=2 * len(TIMES)))[len(TIMES) :]
    return amplitude(snr) * np.sqrt(1 - abs(pole) ** 2) * rung.real


@pytest.fixture(scope="module")
def week():
    def lines(rng, day):
        comb = sum(tone(rng, hz, 4 * (day >= 2)) for hz in TEETH)
        return comb + tone(rng, 23.4567, 2.4) + tone(rng, 37.3, 3000) + hum(rng, [(2.3, 2.4)])

    return lh.survey(run_of(lines))


def test_lines_too_faint_for_any_file_show_in_their_own_frames(week):
    alone = [line for line in week.lines if not line.comb]
    assert [line.kind for line in alone] == ["steady", "steady", "harmonic", "harmonic", "locked"]
    assert alone[0].frequency == pytest.approx(23.4567, abs=0.3 / SECONDS)
    assert alone[-1].q == pytest.approx(2.3, abs=0.3 / SECONDS / 50)
    true = amplitude(np.array([2.4, 3000, 500, 200, 2.4]))
    errors = np.array([line.amplitude for line in alone]) / true - 1
    assert (np.abs(errors) < [0.2, 0.01, 0.01, 0.02, 0.2]).all()


def test_a_comb_is_found_and_dated(week):
    (comb,) = week.combs
    assert comb.spacing == pytest.approx(0.9968, abs=2e-5)
    assert comb.teeth == tuple(range(60, 80))
    assert week.history(comb).summary == "began 2024-01-03"
    assert "began 2024-01-03" in str(week)


def test_the_floor_is_that_of_the_noise(week):
    assert week.floor([15, 90, 120]) == pytest.approx(2 / RATE, rel=0.03)
    hz, mean, _ = week.spectrum((36.5, 38), points=10**4)
    assert np.trapezoid(mean, hz) == pytest.approx(amplitude(3000) ** 2 / 2, rel=0.03)


def test_it_is_labelled_selected_and_written_like_a_catalogue(week, tmp_path):
    part = week.labelled([lh.KnownLine(37.2, 37.4, "calibration")]).select(band=(30, 55))
    assert [line.label for line in part.lines] == ["calibration", ""]
    assert part.history(part.lines[0]).on.all()
    lh.write_lines(tmp_path / "notches.txt", part, "notch")
    bands = np.loadtxt(tmp_path / "notches.txt", delimiter=",", usecols=(0, 1))
    assert (bands[:, 0] < [37.29, 49.95]).all() and (bands[:, 1] > [37.31, 50.05]).all()
    assert (np.ptp(bands, axis=1) < 2).all()
    assert list(part.to_pandas().history) == ["", ""]


def test_two_surveys_are_compared():
    before = lh.survey(run_of(lambda rng, _: tone(rng, 20.1, 6) + tone(rng, 31.7, 6), days=2))
    after = lh.survey(run_of(lambda rng, _: tone(rng, 20.1, 6) + tone(rng, 44.4, 6), 2, seed=1))
    changes = after.compare(before)
    assert [round(line.frequency, 1) for line in (*changes.new, *changes.gone)] == [44.4, 31.7]
    assert not changes.changed


@pytest.mark.parametrize(
    ("line", "hz"),
    [
        (lambda rng, day: tone(rng, 41.2345, 1e5), 41.2345),
        (lambda rng, day: resonance(rng, 41, 0.3, 30), 41),
        (lambda rng, day: resonance(rng, 41, 0.05, 200), 41),
        (lambda rng, day: tone(rng, 41 + 0.1 * day, 30), 41.3),
        (lambda rng, day: tone(rng, 41 + 0.08 * (day >= 3), 20), 41.04),
        (lambda rng, day: tone(rng, 41 + 0.05 * np.sin(5 * day), 300), 41),
    ],
    ids=["very loud", "broad", "loud resonance", "drifting", "stepping", "wandering"],
)
def test_one_line_is_one_row(line, hz):
    assert places(lh.survey(run_of(line, per_day=4))) == pytest.approx([hz], abs=0.03)


def test_a_broad_line_and_a_ripple_on_its_top_are_one_row():
    def lines(rng, _):
        hump = sum(resonance(rng, hz, 0.5, 12.5) for hz in np.arange(40, 43, 0.4))
        return hump + resonance(rng, 41.1, 0.05, 12)

    (line,) = lh.survey(run_of(lines, days=1)).lines
    assert line.width > 1


def test_a_broad_line_of_one_day_is_not_taken_for_its_narrower_neighbour():
    def lines(rng, day):
        loud_day = resonance(rng, 43.5, 0.5, 150) + 4 * rng.normal(size=SECONDS * RATE)
        return resonance(rng, 41, 0.2, 30) + loud_day * (day < 1)

    assert places(lh.survey(run_of(lines, per_day=4))) == pytest.approx([41, 43.5], abs=0.1)


def test_close_tones_stay_two():
    run = lh.survey(run_of(lambda rng, _: tone(rng, 41, 10) + tone(rng, 41.06, 10), days=2))
    assert places(run) == pytest.approx([41, 41.06], abs=0.002)


def test_a_line_of_one_noisy_day_is_listed():
    def lines(rng, day):
        return (2 <= day < 3) * (5 * rng.normal(size=len(TIMES)) + tone(rng, 41.3, 35))

    run = lh.survey(run_of(lines, per_day=4))
    assert places(run) == pytest.approx([41.3], abs=0.005)
    assert run.history(run.lines[0]).summary == "began 2024-01-03; ended 2024-01-04"


def test_noisy_files_and_glitches_spoil_nothing():
    def lines(rng, day):
        noise = 30 * (round(8 * day) % 4 == 1) * rng.normal(size=len(TIMES))
        glitch = 1e4 * (np.abs(TIMES - rng.uniform(10, 90)) < 0.01)
        return noise + glitch + tone(rng, 23.4567, 2.7)

    assert places(lh.survey(run_of(lines))) == pytest.approx([23.4567], abs=0.005)


def test_a_supply_that_holds_still_cannot_tell_a_lines_kind():
    run = lh.survey(run_of(lambda rng, _: hum(rng, [(1.37, 10)], wander=0), days=1))
    assert [line.kind for line in run.lines] == ["harmonic", "unsure", "harmonic"]


def test_a_locked_line_that_sweeps_over_a_tone_is_still_locked():
    def lines(rng, _):
        return hum(rng, [(2.3, 3.5)], wander=0.1) + tone(rng, 115.02, 4)

    near = lh.survey(run_of(lines, days=3)).select(band=(114, 116))
    assert sorted(line.kind for line in near.lines) == ["locked", "steady"]


def test_one_excursion_of_the_supply_does_not_tell_a_lines_kind():
    def lines(rng, day):
        tones = sum(tone(rng, hz, 2.6) for hz in (61.7, 67.3, 73.1, 79.9))
        return tones + hum(rng, wander=0.02 if day == 0 else 0.001)

    run = lh.survey(run_of(lines, days=3)).select(band=(60, 80))
    assert [line.kind for line in run.lines] == ["unsure"] * 4


@pytest.mark.parametrize("loudness", [[1], [1, 2], [1, 1, 1, 1, 1.5, 3]])
def test_noise_gives_false_lines_at_the_stated_chance(loudness):
    def has_line(seed):
        rng = np.random.default_rng([seed, len(loudness)])
        noise = [size * rng.normal(size=64 * 64) for size in loudness]
        files = [lh.Recording(x, 64, 100 * n + 1) for n, x in enumerate(noise)]
        return bool(lh.survey(files, chance=0.5).lines)

    assert 8 <= sum(map(has_line, range(60))) <= 36


@pytest.mark.parametrize("shape", [1, 2.5, 40, 10**4])
def test_the_gamma_tail_is_right(shape):
    deviation = np.array([-0.5, 0, 1, 5, 12])
    exact = -np.log(special.gammaincc(shape, shape + deviation * np.sqrt(shape)))
    assert gamma_surprise(deviation, np.array(shape)) == pytest.approx(exact, abs=0.05)


def test_transforms_that_are_far_from_full_give_the_same_lines():
    files = run_of(lambda rng, _: tone(rng, 23.4567, 3) + tone(rng, 37.3, 1000), days=3)
    run = lh.survey(files, fftlength=3 * SECONDS)
    assert places(run) == pytest.approx([23.4567, 37.3], abs=0.003)
    assert run.lines[1].amplitude == pytest.approx(amplitude(1000), rel=0.02)
    assert any("far from full" in note for note in run.notes)
