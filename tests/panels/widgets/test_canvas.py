import numpy as np


def test_a_redraw_over_the_stored_backdrop_equals_a_fresh_one(bench):
    bench.update(panel="tune")
    plot = bench.tune.plot
    plot.draw()
    bench.update(line_n_b={bench.line.q: 1})
    quick = plot.draw()
    plot._backdrop_basis = None
    np.testing.assert_array_equal(quick, plot.draw())
