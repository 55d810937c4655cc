import linehunt as lh
import numpy as np
import pytest


def test_a_result_brings_its_labels_and_a_refit_keeps_them(explore, cleaned):
    labelled = cleaned.labelled([lh.KnownLine(140, 160, "third")])
    expected = [line.label for line in labelled.lines]
    assert "third" in expected
    for given in (labelled, labelled.catalogue):
        bench = explore(given, n_b=3)
        assert [line.label for line in bench.result.lines] == expected


def test_a_result_given_to_update_brings_its_settings(bench, recording):
    result = lh.clean(recording.crop(0, 20), threshold=9, include=[12.3])
    bench.update(data=result)
    assert (bench.result.recording, bench.result.settings) == (result.recording, result.settings)


def test_lines_are_traced_to_the_other_channels_of_a_file(explore, tmp_path, user, tones):
    channels = {"a": tones(77.7, 133.1), "b": tones(133.1, seed=1), "c": tones(seed=2)}
    np.savez(path := tmp_path / "three.npz", **{k: x.samples for k, x in channels.items()})
    bench = explore(path, 512)
    bench._channels.trace.value = True
    assert user.column(bench, "Notes") == ["", "in b"]
    exec(bench.code, names := {})
    assert names["traced"].lines[1].channels == bench.catalogue.lines[1].channels
    bench._channels.channel.value = "b"
    assert user.column(bench, "Notes") == ["in a"]
    bench._channels.trace.value = False
    assert user.column(bench, "Notes") == [""]
    bench.update(data=channels["a"], trace={"far": channels["b"], "quiet": channels["c"]})
    assert user.column(bench, "Notes") == ["", "in far"]
    with pytest.raises(lh.LinehuntError, match="no other channels"):
        bench.update(trace=True)


@pytest.fixture
def two_days(tmp_path, tones):
    """Two files with the channels a and b. Only b has changed: it has gained a line."""
    for name, seed, added in [("today", 0, [201.9]), ("earlier", 2, [])]:
        a = tones(77.7, seed=seed)
        b = tones(133.1, *added, seed=seed + 1)
        lh.write(tmp_path / f"{name}.hdf5", {"a": a, "b": b})
    return tmp_path / "today.hdf5", tmp_path / "earlier.hdf5"


def changes(bench):
    lines = bench.changes.new, bench.changes.gone
    return [[round(line.frequency, 1) for line in each] for each in lines]


def test_a_channel_is_compared_with_its_namesake(explore, user, two_days):
    today, earlier = two_days
    bench = explore(today, channel="b")
    user.use(bench, earlier, "Compare")
    assert changes(bench) == [[201.9], []]
    assert user.chips(bench, "choice") == ["Compared with earlier.hdf5, b"]
    exec(bench.code, names := {})
    assert names["changes"].summary == bench.changes.summary
    bench.update(channel="a")
    assert changes(bench) == [[], []]


def test_a_comparison_with_a_named_channel_stays_with_its_own(explore, user, two_days):
    bench = explore(two_days[0], panel="open")
    bench._open.channel.value = "b"
    user.use(bench, two_days[1], "Compare")
    assert changes(bench) == [[77.7], [133.1]]
    bench.update(channel="b")
    assert bench.changes is None
    bench.update(channel="a")
    assert changes(bench) == [[77.7], [133.1]]


def test_a_comparison_without_a_namesake_asks_for_the_channel(explore, user, two_days, tones):
    bench = explore(tones(77.7))
    user.use(bench, two_days[1], "Compare")
    assert "“Channel”" in user.status(bench)
    assert bench.changes is None


def test_each_channel_keeps_its_hand_picked_lines(explore, user, two_days):
    bench = explore(two_days[0], remove=[77.7], line_n_b={77.7: 3})
    bench._channels.channel.value = "b"
    assert bench.result.settings == lh.Settings()
    assert "Staying with channel a: 1 removed by hand" in user.status(bench)
    bench.update(remove=[133.1])
    bench._channels.channel.value = "a"
    assert (bench.line.removed, bench.line.n_b) == (True, 3)
    bench.update(channel="b")
    assert bench.result.settings == lh.Settings(remove=[133.1])


def test_what_describes_a_file_stays_behind_and_says_so(explore, user, tones):
    known = [lh.KnownLine(77, 78, "Unknown comb")]
    bench = explore(tones(77.7), known_lines=known, threshold=9, kinds="locked", keep=0.5)
    assert user.chips(bench, "choice") == [
        "Known lines: 1 given",
        "Threshold 9",
        "Keep 50%",
        "Listing locked lines only",
    ]
    bench.update(data=tones(77.7, seed=1))
    assert (bench.line.label, len(bench.hunt.table.rows)) == ("", 1)
    assert bench.result.settings == lh.Settings(keep=0.5)
    assert user.chips(bench, "choice") == ["Keep 50%"]
    assert "Known lines: 1 given; Threshold 9; Listing locked" in user.status(bench)
    bench.undo()
    assert (bench.line.label, bench.result.threshold) == ("Unknown comb", 9)
