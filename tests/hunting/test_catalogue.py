"""Selecting, labelling and naming lines, and the help that users see."""

import inspect
import pickle
from dataclasses import fields

import linehunt as lh
import numpy as np
import pytest
from linehunt.hunting.columns import COLUMNS
from pytest import approx

TEETH = 11.3 + 4.7 * np.arange(14)


@pytest.fixture(scope="module")
def data(scene):
    """Hum, a locked line, a steady one, a bump, and a comb whose upper teeth are faint."""
    s = scene(120, seed=3)
    lines = s.hum() + s.wave(1.8 * s.supply, 40) + s.tones(111.1, 50) + s.resonance(120, 0.7, 12)
    return lh.Recording(s.noise + lines + s.tones(TEETH[:7], 15) + s.tones(TEETH[7:], 4.8), s.rate)


@pytest.fixture(scope="module")
def cleaned(data):
    return lh.clean(data)


@pytest.fixture(scope="module")
def found(data):
    return lh.hunt(data)


def hz(lines):
    return [round(line.frequency, 1) for line in lines]


def test_every_condition_of_a_selection_holds(found):
    assert hz(found.select(band=(80, 115)).lines) == [90, 100, 111.1]
    assert hz(found.select(band=(80, None), kind=["locked", "harmonic"]).lines) == [90, 100]
    loud = found.select(lambda line: line.total_snr > 100)
    assert hz(loud.lines) == [50, 100] and not loud.combs
    assert hz(loud.select(band=(0, 60)).lines) == [50]
    assert f"selected from {len(found.lines)}" in loud.summary
    assert "0 lines" in str(found.select([]))


def test_lines_are_selected_by_hand_even_from_another_result(found, cleaned):
    part = cleaned.select([found.line(hz=111.1), found.combs[0]])
    assert type(part) is lh.Catalogue
    assert hz(part.lines) == [*hz(found.combs[0].lines), 111.1]
    assert cleaned.select(kind="locked").lines[0].removed


def test_a_selected_comb_has_just_its_selected_teeth(found):
    part = found.select(band=(10, 22))
    (comb,) = part.combs
    assert comb.lines == part.lines and len(comb.lines) == 3
    assert comb.snr == approx(np.linalg.norm([line.total_snr for line in part.lines]))


def test_a_selection_does_not_make_lines_gone_or_undecided(found):
    changes = found.select(band=(80, 115)).compare(found)
    assert changes.summary == "0 new, 0 gone, 0 changed, 3 unchanged; 0 undecided."


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda x: x.select((20, 100)), "band="),
        (lambda x: x.select("steady"), "kind="),
        (lambda x: x.select(band=20), r"\(low, high\)"),
        (lambda x: x.select(band=(100, 20)), "ends below"),
        (lambda x: x.select(kind="stedy"), "choose from"),
        (lambda x: x.labelled("lines.csv"), "read_lines"),
        (lambda x: x.labelled([60.0]), "KnownLine"),
        (lambda x: x.labelled([(61, 59, "backwards")]), "in that order"),
        (lambda x: x.line("one"), "finite number"),
        (lambda x: x.lines[0].frequency_at("noon"), "seconds"),
        (lambda x: lh.families(x.recording), "expected lines"),
        (lambda x: lh.scan(x.recording, x), "needs a reference"),
        (lambda x: x.refit(n_b=10**400), "whole number"),
        (lambda x: x.refit(stretch=10**400), "whole number"),
        (lambda x: x.apply(np.zeros(10)), "make them the same"),
    ],
)
def test_ordinary_mistakes_are_refused_clearly(cleaned, mistake, message):
    with pytest.raises(lh.LinehuntError, match=message):
        mistake(cleaned)


def test_a_label_needs_a_like_width(found):
    bump, tone = found.line(hz=120), found.line(hz=111.1)
    teeth = [(x.frequency - 0.001, x.frequency + 0.001, "tooth") for x in (bump, tone)]
    labelled = found.labelled([*teeth, (119.5, 120.5, "mode"), (110, 112, "region")])
    assert labelled.line(bump).label == "mode"
    assert labelled.line(tone).label == "tooth; region"


@pytest.mark.parametrize("changes", [{"n_b": 3}, {"threshold": 12}, {"chance": 0.001}])
def test_labels_and_channels_outlive_a_refit(cleaned, data, changes):
    t = data.times
    sensor = np.cos(2 * np.pi * 111.1 * t) + np.random.default_rng(0).normal(size=len(t))
    known = cleaned.labelled([(111, 111.2, "pump")]).traced({"floor": sensor}, data.sample_rate)
    known = known.annotated({cleaned.line(1.8): "motor"})
    assert known.cleaned is cleaned.cleaned
    again = known.refit(**changes)
    line = again.line(cleaned.line(hz=111.1))
    assert (line.label, line.channels[0][0]) == ("pump", "floor")
    assert [x.label for x in again.select(band=(80, 105)).lines] == ["motor", ""]
    assert any(note.lines == (line,) for note in again.notes if "traced among" in note)


@pytest.mark.parametrize(
    "slip",
    [
        lambda x: x.line(90),
        lambda x: x.sweep(90),
        lambda x: x.refit(exclude=[90]),
        lambda x: x.refit(line_n_b={90: 3}),
    ],
)
def test_hertz_given_as_a_q_are_refused_with_the_way_out(cleaned, slip):
    with pytest.raises(lh.LinehuntError, match=r"has q = 1\.(800|799).*hz=90"):
        slip(cleaned)


def test_hertz_are_recognised_even_where_such_a_q_could_exist(hum):
    result = lh.clean(hum(8, rate=8000, lines=(1, 3)).x, 8000)
    with pytest.raises(lh.LinehuntError, match="no line lies there"):
        result.refit(exclude=[50])


def test_a_q_that_names_no_line_is_noted(cleaned):
    assert "exclude=1.3 names no line" in cleaned.refit(exclude=[1.3]).notes[0]


def test_the_settings_take_lines(cleaned):
    locked, steady = cleaned.line(1.8), cleaned.line(hz=111.1)
    again = cleaned.refit(exclude=locked, remove=[steady], line_n_b={steady: 9})
    assert not again.line(locked).removed
    assert (again.line(steady).removed, again.line(steady).n_b) == (True, 9)


def test_a_comb_goes_whole_and_adds_no_rows(cleaned, data):
    (comb,) = cleaned.combs
    assert min(line.total_snr for line in comb.lines) < cleaned.threshold
    without = cleaned.refit(remove=comb)
    assert len(without.lines) == len(cleaned.lines)
    assert all(line.removed for line in without.combs[0].lines)
    for line in comb.lines:
        wave = np.exp(-2j * np.pi * line.frequency * data.times)
        assert abs(without.cleaned.samples @ wave) < 0.5 * abs(data.samples @ wave)


def test_a_line_under_the_threshold_is_named_and_not_made_anew(cleaned):
    line = cleaned.refit(threshold=100, remove=[111.13]).line(hz=111.1)
    assert line.phase_model is cleaned.line(hz=111.1).phase_model and line.removed


def test_a_higher_threshold_only_takes_rows_away(cleaned):
    def rows(threshold):
        return {line.phase_model for line in cleaned.refit(threshold=threshold, n_b=7).lines}

    assert rows(4) > rows(5) >= rows(8) > rows(30)
    assert rows(None) >= rows(cleaned.threshold) >= rows(8)


def test_a_result_shows_no_machinery(cleaned, found):
    shown = {name for name in dir(cleaned) if not name.startswith("_")}
    assert {name for name in dir(found) if not name.startswith("_")} < shown
    assert all(getattr(lh.Result, name).__doc__ for name in shown)
    assert cleaned.catalogue.lines == cleaned.lines


@pytest.mark.parametrize("function", [lh.hunt, lh.clean, lh.clean_channels, lh.Result.refit])
def test_the_settings_show_in_the_help(function):
    names = [field.name for field in fields(lh.Settings)]
    assert list(inspect.signature(function).parameters)[-len(names) :] == names
    assert "\nkeep : float\n" in function.__doc__


def test_a_note_carries_its_parameters_and_its_lines(cleaned):
    (note,) = [note for note in cleaned.notes if "protect" in note]
    assert note.lines and all(line.lossy_band for line in note.lines)
    assert "--protect" in cleaned.__str__().worded(lambda parameter: f"--{parameter.name}")
    sent = pickle.loads(pickle.dumps(note))
    assert (sent, sent.parts, sent.heading, sent.lines) == (note, note.parts, note.heading, ())


def test_every_column_has_a_cell_for_every_line_and_comb(cleaned):
    for column in COLUMNS.values():
        cells = [column.text(row) for row in (*cleaned.lines, *cleaned.combs)]
        assert not {"nan", "None"} & set(cells)


def test_a_scan_leaves_out_what_the_hunt_left_out(hum):
    data = hum(lines=(1, 3))
    brief = 2 * np.cos(4.3 * data.phase) * (abs(data.t - 30) < 0.9)
    scan = lh.hunt(data.x + brief, 1000, segments=[(0, 29.05), (30.95, 60)]).scan()
    assert scan.snr[abs(scan.q - 4.3) < 0.02].max() < 5


def test_a_line_of_a_selection_or_a_refit_is_in_the_whole(result):
    part = result.select(kind="locked")
    assert part.lines[0] in result.lines and result.line(3) not in part.lines
    assert result.refit(n_b=3).line(3) in result.lines
