"""The comb search on lists of lines, with no hunt."""

from types import SimpleNamespace

import numpy as np
import pytest
from linehunt.core.baseband import Span
from linehunt.hunting.candidates import Threshold
from linehunt.hunting.combs import finding

SECONDS = 500


def tone(hz):
    return SimpleNamespace(
        frequency=hz,
        width=1 / SECONDS,
        total_snr=30,
        kind="steady",
        phase_model=SimpleNamespace(own=()),
    )


def test_many_combs_are_found_in_two_searches_with_their_progress(monkeypatch):
    rng = np.random.default_rng(0)
    spacings = rng.uniform(0.5, 9, 12)
    teeth = rng.uniform(20, 700, (12, 1)) + np.outer(spacings, range(20))
    places = np.append(teeth + rng.normal(0, 5e-5, teeth.shape), rng.uniform(20, 1000, 100))
    searches, shares = [], []
    all_pairs = finding.all_pairs
    monkeypatch.setattr(finding, "all_pairs", lambda *args: searches.append(1) or all_pairs(*args))

    combs = finding.found_combs(
        [tone(hz) for hz in places],
        {"clock": (np.empty(0), np.empty(0))},
        None,
        Threshold.at(Span(2048 * SECONDS, 2048), 0.01, 1),
        lambda frame, place: None,
        shares.append,
    )
    assert sorted(comb.spacing for comb in combs) == pytest.approx(sorted(spacings), abs=1e-4)
    assert [len(comb.lines) for comb in combs] == [20] * 12
    assert len(searches) == 2
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
