import numpy as np
import pytest
from linehunt import LinehuntError
from linehunt.inputs.clock import clock_of


def grid(stamps):
    clock = clock_of(np.asarray(stamps, float), 1.0, None)
    return clock.spread(np.ones(len(stamps))), clock.rate, clock.start


@pytest.mark.parametrize("rate", [400, 800, 1000, 1024, 4096, 4410.5, 16384, 44100, 1 / 0.0003])
@pytest.mark.parametrize("form", ["{:.3f}", "{:.4f}", "{:.6f}", "{:g}", "{!r}"])
def test_rounded_stamps_give_the_true_rate(rate, form):
    samples, found, _ = grid([float(form.format(n / rate)) for n in range(20000)])
    assert found == pytest.approx(rate, rel=1e-12)
    assert len(samples) == 20000


def test_stamps_in_gps_or_single_precision():
    assert grid(1126259446.4 + np.arange(9000) / 4000)[1:] == (4000, 1126259446.4)
    assert grid((np.arange(10**6) / 4000).astype(np.float32))[1] == 4000


@pytest.mark.parametrize(("rate", "decimals"), [(1000, 3), (4096, 6), (4096, 4), (500, 3)])
@pytest.mark.parametrize("lost", [[2500], [1000, 2000, 3000, 4000], [7, *range(900, 1900)]])
def test_missing_rows_become_a_gap(rate, decimals, lost):
    samples, found, _ = grid(np.delete(np.round(np.arange(5000) / rate, decimals), lost))
    assert found == rate
    assert np.flatnonzero(np.isnan(samples)).tolist() == lost


RANDOM = np.random.default_rng(0)
EVEN = np.arange(2000) / 1000
UNEVEN = {
    "random steps": np.cumsum(RANDOM.uniform(0.5e-3, 1.5e-3, 2000)),
    "random whole steps": np.cumsum(RANDOM.integers(1, 4, 2000)) / 1000,
    "jitter": EVEN + RANDOM.uniform(-2e-4, 2e-4, 2000),
    "two rates": np.concatenate([EVEN, 2 + 2 * EVEN]),
    "slowing": EVEN * (1 + EVEN / 100),
    "a doubled row": np.insert(EVEN, 1000, 1.0),
}


@pytest.mark.parametrize("stamps", UNEVEN.values(), ids=UNEVEN)
def test_uneven_sampling_is_refused(stamps):
    with pytest.raises(LinehuntError, match="uneven"):
        grid(stamps)


def test_a_wild_stamp_does_not_fill_the_memory():
    with pytest.raises(LinehuntError, match=r"jumps from 1\.999 to 99999"):
        grid([*EVEN, 99999])
