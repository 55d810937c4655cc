import pytest
from hypothesis import given
from hypothesis import strategies as st
from linehunt import LinehuntError, Settings, StepTable
from linehunt.files import load_settings, save_settings

Q = st.floats(0.1, 100)
TABLES = st.dictionaries(Q, st.integers(0, 99), min_size=1)
SETTINGS = st.builds(
    Settings,
    mains=st.none() | st.floats(16, 400),
    threshold=st.none() | st.floats(3, 50),
    q=st.none() | st.lists(Q),
    include=st.lists(Q),
    n_b=st.sampled_from(["auto", "paper"]) | st.integers(0, 99) | TABLES,
    line_n_b=TABLES,
    keep=st.floats(0, 1),
    track=st.booleans(),
    segments=st.none() | st.lists(Q.map(lambda start: (start, start + 1e9))),
)


@given(SETTINGS)
def test_round_trip(tmp_path, settings):
    save_settings(tmp_path / "s.json", settings, overwrite=True)
    assert load_settings(tmp_path / "s.json") == settings


def test_settings_typed_in_notepad(tmp_path):
    (tmp_path / "s.json").write_text('{"format_version": 1, "n_b": {"0": 7, "2": 5}}', "utf-16")
    assert load_settings(tmp_path / "s.json") == Settings(n_b=StepTable({0: 7, 2: 5}))


def test_a_function_is_refused(tmp_path):
    with pytest.raises(LinehuntError, match=r"function.*table"):
        save_settings(tmp_path / "s.json", Settings(n_b=lambda q: 3))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "not valid JSON"),
        ("[]", "format_version"),
        ('{"format_version": 3}', "upgrade"),
        ('{"format_version": 1, "treshold": 5}', "did you mean threshold"),
        ('{"format_version": 1, "n_b": -1}', "negative"),
    ],
)
def test_refusals(tmp_path, content, message):
    (tmp_path / "s.json").write_text(content)
    with pytest.raises(LinehuntError, match=f"s.json: .*{message}"):
        load_settings(tmp_path / "s.json")
