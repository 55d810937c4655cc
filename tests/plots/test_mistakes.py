"""Whatever a plot is given in place of an argument, it draws it or refuses it clearly."""

import inspect

import linehunt as lh
import numpy as np
import pytest
from linehunt import plots
from matplotlib.figure import Figure

SURVEY_PLOTS = ("epochs", "history")
USUAL = {"line": 3, "lines": 3, "hz": 150.7, "amplitude": 0.01}


@pytest.fixture(scope="module")
def small():
    return lh.clean(lh.simulate(blocks=12, lines={}, tones=(), sample_rate=400).recording)


def arguments(plot, result):
    given = {"ax": Figure().subplots(), "axes": Figure().subplots(1, 3), **USUAL}
    given |= {"result": result, "found": result, "data": result}
    names = inspect.signature(plot).parameters
    if "table" in names:
        given["table"] = lh.campaign(result, lh.tone(result, 80, 0.01), [1])
    return {name: value for name, value in given.items() if name in names}


@pytest.mark.parametrize("name", [name for name in plots.__all__ if name not in SURVEY_PLOTS])
def test_a_wrong_argument_is_refused_clearly(small, name):
    plot = getattr(plots, name)
    usual = arguments(plot, small)
    wrong = [None, "text", -1, (1, 2, 3), small.catalogue, small.recording, np.zeros(5)]
    refusals = 0
    for parameter in inspect.signature(plot).parameters.values():
        if isinstance(parameter.default, bool):
            continue
        for value in wrong:
            if value is parameter.default:
                continue
            try:
                plot(**{**usual, parameter.name: value})
            except lh.LinehuntError:
                refusals += 1
    assert refusals >= len(wrong)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda ax, result: plots.spectra(result, ax), "first argument is the Axes"),
        (lambda ax, result: plots.spectra(ax, result.catalogue, show="after"), "has none"),
        (lambda ax, result: plots.ratio(ax, result.recording), "what lh.clean returns"),
        (lambda ax, result: plots.spectra(ax, result, 60), r"band must be \(low, high\)"),
        (lambda ax, result: plots.amplitude(ax, result, 150.6), r"line\(hz="),
        (lambda ax, result: plots.estimates(ax, result, 150), "run from 1 to"),
        (lambda ax, result: plots.steps(ax, result, {0: 3}), "pass own="),
    ],
)
def test_the_refusal_names_the_way_out(ax, small, call, message):
    with pytest.raises(lh.LinehuntError, match=message):
        call(ax, small)
