import linehunt as lh
import numpy as np


def test_browsing_to_another_file_drops_the_last_ones_rate(bench, recording, user, tmp_path):
    (tmp_path / "data").mkdir()
    np.save(tmp_path / "data" / "a.npy", recording.samples[:10_000])
    lh.write(tmp_path / "data" / "b.hdf5", recording.crop(0, 5))
    bench.update(panel="open")
    panel, chooser = bench._open, bench._open.chooser
    chooser.text.value = str(tmp_path)
    chooser.list.label = "data/"
    chooser.list.label = "a.npy"
    panel.rate.value = "1000"
    user.press(panel.box, "Open")
    assert bench.result.recording.duration == 10
    chooser.list.label = "b.hdf5"
    user.press(panel.box, "Open")
    assert bench.result.recording.duration == 5


def test_an_upload_arrives_in_pieces_and_has_a_limit(bench, user):
    bench.update(panel="open")
    chooser = bench._open.chooser
    chooser.upload.received({"name": "big.wav", "size": 3e8, "at": 0}, b"abc")
    assert "200 MB limit" in user.status(bench)
    for at, data in [(0, b"abc"), (3, b"de")]:
        chooser.upload.received({"name": "a.txt", "size": 5, "at": at}, data)
    path = chooser.path
    assert (path.name, path.read_bytes()) == ("a.txt", b"abcde")
    bench.close()
    assert not path.exists()


def test_after_an_upload_the_file_that_was_highlighted_can_be_chosen_again(bench, tmp_path):
    (tmp_path / "a.txt").write_text("1")
    bench.update(panel="open")
    chooser = bench._open.chooser
    chooser.text.value = str(tmp_path)
    chooser.list.label = "a.txt"
    chooser.upload.received({"name": "b.txt", "size": 1, "at": 0}, b"2")
    assert (chooser.path.name, chooser.list.label) == ("b.txt", None)
    chooser.list.label = "a.txt"
    assert chooser.path == tmp_path / "a.txt"


def test_the_list_of_files_is_fresh_when_it_is_shown_or_refreshed(bench, user, tmp_path):
    bench.update(panel="open")
    chooser = bench._open.chooser
    chooser.text.value = str(tmp_path)
    bench.update(panel="save")
    bench.save(settings=tmp_path / "s.json")
    bench.update(panel="open")
    assert [name for name, _ in chooser.list.options] == ["../", "s.json"]
    (tmp_path / "s.json").rename(tmp_path / "t.json")
    user.press(chooser.box, "Refresh")
    assert [name for name, _ in chooser.list.options] == ["../", "t.json"]
