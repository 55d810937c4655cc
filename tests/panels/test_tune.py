import linehunt as lh
import numpy as np


def test_tuning_moves_the_readouts_and_injections_stay_out_of_the_data(bench, recording):
    bench.update(panel="tune", tone_amplitude=3, line=17.7)
    tune, q = bench.tune, bench.line.q
    tune.n_b.value = tune.n_b.max
    assert "✓ Tone kept" in tune.readouts.value
    tune.n_b.value = 0
    assert (bench.line.n_b, tune.window.value) == (0, "fits 1 block")
    assert "✗ Tone kept" in tune.readouts.value
    eaten = tune.prepare(bench._state.frame).trial.kept
    tune.hz.slider.value = tune.hz.slider.max
    assert tune.prepare(bench._state.frame).trial.kept > eaten + 0.3
    expected = lh.clean(recording, line_n_b={round(q, 5): 0})
    np.testing.assert_array_equal(bench.result.cleaned.samples, expected.cleaned.samples)


def test_the_step_table_is_edited_in_place(bench, user):
    bench.update(panel="tune")
    steps = bench.tune.steps
    user.press(steps.buttons, "Paper")
    assert bench.result.settings.n_b == "paper"
    assert [column.children[1].value for column in steps.table.children[1:]] == [7, 5, 4, 3, 2, 1]
    steps.table.children[1].children[1].value = 9
    user.press(steps.table.children[-1], "Remove this step")
    assert bench.result.settings.n_b == lh.StepTable({0: 9, 2: 5, 4: 4, 6: 3, 8: 2})
    steps.table.children[1].children[1].value = -1
    assert "negative" in user.status(bench)
    assert steps.table.children[1].children[1].value == 9
    advice = bench.result.recommend()
    user.press(steps.buttons, "Recommend")
    assert bench.result.settings.n_b == advice.table
    assert "all three requirements" in user.status(bench)


def test_the_tune_panels_axis_holds_still_while_n_b_moves(data_dir):
    bench = lh.explore(lh.example("glasgow"), panel="tune", line=0.9904)
    bench._repr_mimebundle_()
    limits = set()
    for n_b in (17, 2, 19, 4):
        bench.update(line_n_b={bench.line.q: n_b})
        limits.add(bench.tune.upper[0].get_ylim())
    bench.close()
    assert len(limits) == 1
