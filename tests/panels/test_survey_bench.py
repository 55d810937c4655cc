import csv

import linehunt as lh
import numpy as np
import pytest
from linehunt.panels.app import resume
from linehunt.plots import style

TEETH = 11.3 + 7 * np.arange(9)
LATE = 90.55  # hertz, of a line that is on in the second half


@pytest.fixture(scope="module")
def path(tmp_path_factory, scene):
    s = scene(seconds=512)
    signals = s.tones(TEETH, 20) + s.tones(101.7, 40) + (s.t > 256) * s.tones(LATE, 60)
    run = lh.survey(lh.Recording(s.noise + signals, s.rate), fftlength=32, epoch=64, band=(5, 120))
    lh.write(path := tmp_path_factory.mktemp("survey") / "run.hdf5", run)
    return path


@pytest.fixture
def bench(explore, path):
    return explore(path)


def choose(bench, row):
    bench.hunt.table.received({"type": "chosen", "keys": bench.hunt.table.rows[row]["keys"]})


def test_a_click_shows_a_lines_history_and_a_combs_row_the_combs(bench, user):
    assert user.column(bench, "Verdict") == ["≡ comb", "□ steady", "□ steady"]
    run, card = bench.survey, bench.hunt.card
    user.click(bench.hunt.ax, style.marked(bench.hunt.ax)[run.line(hz=LATE)])
    history = run.history(bench.line)
    assert card.ax.lines[0].get_ydata()[-4:] == pytest.approx(history.amplitude[-4:])
    assert "began" in card.why.value
    choose(bench, 0)
    assert card.ax.lines[0].get_ydata() == pytest.approx(run.history(run.combs[0]).amplitude)


def test_just_the_vetted_lines_are_exported_with_their_causes(bench, user, tmp_path):
    card = bench.hunt.card
    for row, cause in [(0, "a <b>clock</b>"), (1, "the fan")]:
        choose(bench, row)
        card.vetted.value = True
        card.cause.value = cause
    assert [x.startswith("✓ vetted") for x in user.column(bench, "Notes")] == [True, True, False]
    assert "<b>clock" not in card.why.value
    choose(bench, 2)
    assert (card.vetted.value, card.cause.value) == (False, "")

    bench.update(panel="save")
    bench._save.paths["lines"].value = str(tmp_path / "vetted.csv")
    user.press(bench._save.box, "Save lines")
    assert "with 10 lines" in user.status(bench)
    with (tmp_path / "vetted.csv").open() as file:
        saved = list(csv.DictReader(file))
    assert [float(x["frequency_hz"]) for x in saved] == pytest.approx([*TEETH, LATE], abs=0.02)
    assert [x["label"] for x in saved] == ["a <b>clock</b>"] * 9 + ["the fan"]
    exec(bench.code, names := {})
    assert str(names["vetted"]) == str(bench.vetted)
    later = lh.explore(names["run"], vetted=names["vetted"].lines, causes=names["causes"])
    assert later.code == bench.code
    later.close()


def test_marks_are_undone_and_outlive_a_reload_of_the_app(path, tmp_path):
    bench = resume(str(tmp_path), str(path))
    line = bench.survey.line(hz=LATE)
    bench.update(vetted=[line], causes={line: "fan"})
    bench.update(vetted=bench.survey.combs)
    assert len(bench.vetted.lines) == 9
    bench.undo()
    bench.close()
    bench = resume(str(tmp_path), str(path))
    assert [(x.frequency, x.label) for x in bench.vetted.lines] == [(line.frequency, "fan")]
    bench.close()


def test_marks_find_their_lines_in_a_survey_that_was_made_again(scene, tmp_path):
    path = tmp_path / "run.hdf5"

    def survey(seconds, hz):
        s = scene(seconds=seconds)
        run = lh.survey(lh.Recording(s.noise + s.tones(hz, 40), s.rate), fftlength=32)
        lh.write(path, run, overwrite=True)
        return resume(str(tmp_path), str(path))

    bench = survey(128, [33.3, 77.7, 101.1])
    fan, pump, _ = bench.survey.lines
    bench.update(vetted=[fan, pump], causes={fan: "fan", pump: "pump"})
    bench.close()
    bench = survey(256, [33.3, 101.1])
    assert [(round(x.frequency, 1), x.label) for x in bench.vetted.lines] == [(33.3, "fan")]
    assert f"{pump.frequency:.4f} Hz (pump)" in bench._state.status.notes.value
    bench.close()


def test_saving_needs_a_vetted_line_and_never_replaces_the_survey(bench, path, tmp_path):
    with pytest.raises(lh.LinehuntError, match="no line is marked"):
        bench.save(tmp_path / "none.csv")
    with pytest.raises(lh.LinehuntError, match="is an input"):
        bench.save(path, all_lines=True, overwrite=True)


def test_a_zoom_stays_in_the_surveys_band(bench, user):
    ax = bench.hunt.ax
    level = np.sqrt(np.prod(ax.get_ylim()))
    user.drag(ax, (10, level), (30, level))
    assert ax.get_xlim() == pytest.approx((10, 30), abs=0.3)
    user.drag(ax, (11, level), (29, level), button=3)
    assert ax.get_xlim() == pytest.approx((5, 25), abs=0.3)


def test_a_recordings_workbench_and_settings_are_told_apart(explore, bench, tones, path):
    with pytest.raises(lh.LinehuntError, match="no setting 'threshold'"):
        bench.update(threshold=8)
    with pytest.raises(lh.LinehuntError, match="is a survey"):
        explore(tones()).update(data=path)
