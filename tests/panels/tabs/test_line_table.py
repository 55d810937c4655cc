import numpy as np
import pytest
from linehunt.plots import style

TEETH = 31.3 + 7 * np.arange(12)


def test_a_comb_folds_into_one_row(explore, user, tones):
    bench = explore(tones(*TEETH, 201.9), hz=TEETH[3])
    assert user.column(bench, "Verdict") == ["≡ comb", "□ steady"]
    assert "12 teeth" in bench.hunt.card.why.value
    rings = [line for line in bench.hunt.ax.lines if line.get_color() == style.INK]
    assert any(line.get_xdata() == pytest.approx(TEETH, abs=0.02) for line in rings)
    bench.update(fold=False)
    assert len(bench.hunt.table.rows) == 13


def test_a_second_record_shows_what_is_new_and_gone(explore, user, tones):
    bench = explore(tones(77.7, 133.1), compare=tones(77.7, 201.9, seed=1))
    assert user.column(bench, "Verdict") == ["□ steady", "□ steady", "× gone"]
    assert user.column(bench, "Notes")[:2] == ["", "new"]
    assert [round(line.frequency, 1) for line in bench.changes.gone] == [201.9]
    bench._state.status.chips.press("1 new, 1 gone, 0 changed")
    assert user.column(bench, "Verdict") == ["□ steady", "× gone"]
    bench.update(compare=None)
    assert bench.changes is None


def test_a_folded_comb_hides_no_tooth_that_is_removed_or_new(explore, user, tones):
    bench = explore(tones(*TEETH), compare=tones(*TEETH[:-1], seed=1), remove=[TEETH[2]])
    comb, removed, new = user.column(bench, "Notes")
    assert comb.endswith("10 of 12 teeth")
    assert removed.startswith("removed; comb") and new.startswith("new; comb")
    assert [float(hz) for hz in user.column(bench, "Hz")] == pytest.approx(
        TEETH[[0, 2, 11]], abs=0.01
    )
    bench.update(compare=None, remove=list(TEETH))
    (notes,) = user.column(bench, "Notes")
    assert notes.startswith("removed; ") and notes.endswith("12 teeth")


def test_a_marker_is_filled_if_its_line_is_removed_as_on_the_plot(explore, user, tones):
    bench = explore(tones(77.7, 133.1), remove=[133.1])
    assert user.column(bench, "Verdict") == ["□ steady", "■ steady"]
