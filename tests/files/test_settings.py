import json
from dataclasses import fields

import pytest
from hypothesis import example, given, settings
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
    chance=st.floats(1e-9, 0.5),
    remove=st.lists(Q),
    track=st.booleans(),
    segments=st.none() | st.lists(Q.map(lambda start: (start, start + 1e9))),
)


@given(chosen=SETTINGS)
def test_round_trip(tmp_path, chosen):
    save_settings(tmp_path / "s.json", chosen, overwrite=True)
    assert load_settings(tmp_path / "s.json") == chosen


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


@pytest.mark.parametrize("version", ["1", "1.0", '"1"', "2"])
def test_every_version_opens_and_chance_rules_where_no_threshold_was_set(tmp_path, version):
    (tmp_path / "s.json").write_text(f'{{"format_version": {version}, "threshold": null}}')
    assert load_settings(tmp_path / "s.json") == Settings(threshold=None, chance=0.01, remove=())


JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.just(10**400)
    | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("02x"), inner),
    max_leaves=5,
)
NAMES = st.sampled_from([field.name for field in fields(Settings)])
TYPED = st.dictionaries(NAMES, JSON, max_size=2).map(
    lambda x: json.dumps({"format_version": 2} | x)
)


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=300)
@example(content=b"\x1f\x8b")
@example(content=b"\x89HDF\r\n\x1a\n")
@example(content=b'{"format_version": 2, "n_b": %d}' % 10**400)
@given(content=st.binary(max_size=40) | TYPED.map(str.encode))
def test_any_bytes_give_settings_that_can_be_saved_or_a_refusal_with_a_reason(tmp_path, content):
    (path := tmp_path / "s.json").write_bytes(content)
    try:
        loaded = load_settings(path)
    except LinehuntError as error:
        assert error.__cause__ is None
    else:
        save_settings(path, loaded, overwrite=True)
        assert load_settings(path) == loaded
