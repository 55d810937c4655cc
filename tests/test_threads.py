from concurrent.futures import ThreadPoolExecutor
from threading import Event

import linehunt as lh
import numpy as np
import pytest
from threadpoolctl import ThreadpoolController

NOISE = np.random.default_rng(0).standard_normal((2, 4000))


@pytest.fixture
def threads():
    """The user has asked for two threads."""
    blas = ThreadpoolController().select(user_api="blas")
    if not blas.info():
        pytest.skip("this BLAS has no threads to limit")
    limits = blas.limit(limits=2)
    yield lambda: {library["num_threads"] for library in blas.info()}
    limits.restore_original_limits()


@pytest.mark.parametrize("way", [lh.hunt, lh.clean, lh.clean_channels])
def test_work_takes_one_thread_and_gives_the_rest_back(threads, way):
    seen = set()
    way(
        NOISE if way is lh.clean_channels else NOISE[0],
        200,
        progress=lambda _: seen.update(threads()),
    )
    assert (seen, threads()) == ({1}, {2})


def test_a_cancelled_hunt_gives_them_back(threads):
    with pytest.raises(ZeroDivisionError):
        lh.hunt(NOISE[0], 200, progress=lambda _: 1 / 0)
    assert threads() == {2}


def test_hunts_that_overlap_give_them_back(threads):
    started, go = Event(), Event()
    with ThreadPoolExecutor(1) as pool:
        later = []

        def start_another(_):
            if not later:
                held = {"progress": lambda _: (started.set(), go.wait(60))}
                later.append(pool.submit(lh.hunt, NOISE[1], 200, **held))
                started.wait(60)

        lh.hunt(NOISE[0], 200, progress=start_another)
        go.set()
        later[0].result()
    assert threads() == {2}
