from html import unescape

import linehunt as lh
import pytest


def test_the_header_leads_with_what_was_found(bench):
    lines = bench.result.lines
    headline = bench._state.status.headline.value
    assert headline.startswith(f"{len(lines)} lines")
    assert headline.endswith(f"Removed {sum(line.removed for line in lines)} lines.")


def test_each_warning_leads_to_its_lines(bench, user):
    bench.update(n_b=1, fold=False, panel="supply")
    status = bench._state.status
    notes = [note for note in bench.result.notes if note.lines]
    assert user.chips(bench, "warning") == [note.heading for note in notes] != []
    for note in notes:
        status.chips.press(note.heading)
        assert {row["keys"][0] for row in bench.hunt.table.rows} == {x.q for x in note.lines}
        assert bench.line is note.lines[0]
        assert note.parts[0] in unescape(status.notes.value)
        status.chips.press(note.heading)
        assert len(bench.hunt.table.rows) == len(bench.result.lines)


def test_a_warning_about_no_line_opens_and_closes_and_names_controls(explore, tones):
    status = explore(tones(77.7))._state.status
    assert not status.notes.value
    status.chips.press("No supply found")
    notes = status.notes.value
    assert "“Supply”" in notes and "“Witness”" in notes and "=" not in notes
    status.chips.press("No supply found")
    assert not status.notes.value


def test_each_choice_in_force_is_shown_and_can_be_dropped(explore, three_locked, user):
    choices = {
        "span": (0, 40),
        "threshold": 9,
        "chance": 0.1,
        "mains": 50,
        "segments": [(0, 35)],
        "n_b": "paper",
        "keep": 0.5,
        "protect": [77],
        "method": "approximate",
        "track": False,
        "stretch": 64,
        "remove": [88],
        "exclude": [3],
        "line_n_b": {1: 2},
        "q": [4.7555],
    }
    assert {*choices, "include"} >= vars(lh.Settings()).keys()
    bench = explore(three_locked.recording, panel="save", **choices)
    shown = user.chips(bench, "choice")
    assert len(shown) == len(choices)
    for text in shown:
        bench._state.status.chips.press(text)
    assert bench.result.settings == lh.Settings()
    assert bench.result.recording is three_locked.recording


@pytest.mark.parametrize(
    ("name", "text", "label"),
    [("chirp_mass", "0", "Chirp mass"), ("signal_snr", "0", "SNR"), ("keep", "200", "Keep")],
)
def test_an_error_names_the_control(explore, three_locked, user, name, text, label):
    bench = explore(three_locked, panel="tune", tone_amplitude=0)
    user.control(bench.tune, name).value = text
    assert f"“{label}”" in user.status(bench)
    assert name not in user.status(bench)
