import numpy as np
import pytest


def reproduced(bench, **names):
    exec(bench.code, names)
    return names["result"].cleaned.samples


def test_the_code_holds_no_numpy_scalar(explore, recording, tmp_path):
    np.save(tmp_path / "a.npy", recording.samples[:40_000].reshape(2, -1))
    bench = explore(tmp_path / "a.npy", np.float64(2000), channel=np.int64(1))
    bench.update(span=np.array([1.0, 9.0]), remove=np.array([77.0]), keep=np.float64(0.5))
    exec(bench.code, names := {})
    np.testing.assert_array_equal(names["result"].cleaned.samples, bench.result.cleaned.samples)


@pytest.mark.parametrize("n_b", ["auto", {0: 6, 3: 2}, lambda q: 3 if q < 5 else 2])
def test_the_code_reproduces_the_screen(bench, recording, n_b):
    q = bench.line.q
    bench.update(span=(2, 45), exclude=[q], include=[12.3456], n_b=n_b, line_n_b={12.3456: 4})
    assert bench.result.line(12.3456).n_b == 4
    np.testing.assert_array_equal(
        reproduced(bench, recording=recording), bench.result.cleaned.samples
    )
