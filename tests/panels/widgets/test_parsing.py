import linehunt as lh
import pytest
from linehunt.panels.widgets.parsing import read_numbers


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("725.39", [725.39]),
        ("725, 39", [725, 39]),
        ("59.3,238.9", [59.3, 238.9]),
        ("60,238.9", [60, 238.9]),
        ("50,100,150", [50, 100, 150]),
        ("440-455", [440, 455]),
        ("1e-3 to 2", [0.001, 2]),
        ("", []),
    ],
)
def test_numbers_are_read_as_people_type_them(text, numbers):
    assert read_numbers(text) == numbers


@pytest.mark.parametrize("text", ["725,39", "725,39; 830,2", "60, 725,39", "725,39 to 800"])
def test_a_comma_that_may_be_a_decimal_mark_is_refused(text):
    with pytest.raises(lh.LinehuntError, match=r'type "725\.39" for one, or "725, 39" for two'):
        read_numbers(text)
