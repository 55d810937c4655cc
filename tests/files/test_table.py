import gzip
import warnings
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from linehunt import LinehuntError
from linehunt.files import read, source, text

VALUES = np.round(1500 * np.sin(np.arange(60)), 2)
ROWS = [(f"{n / 4000:.5f}", f"{value:.2f}") for n, value in enumerate(VALUES)]


def table(header="time,voltage", row="{},{}", rows=ROWS):
    return "\n".join([header, *(row.format(*cells) for cells in rows)]) + "\n"


def stamped(form, start=datetime(2024, 2, 1, 23, 59, 59, 995000)):
    times = (start + timedelta(seconds=n / 4000) for n in range(len(VALUES)))
    return [(time.strftime(form), value) for time, value in zip(times, VALUES, strict=True)]


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "table.CSV"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, **options)

    return load


MILLISECONDS = [(n / 4, value) for n, value in enumerate(VALUES)]
SAME = {
    "plain": table(),
    "no header": table(""),
    "byte-order mark": table().encode("utf-8-sig"),
    "utf-16": table().encode("utf-16"),
    "utf-16 unmarked": table().encode("utf-16-be"),
    "code page": table("Zeit,Spannung (µV)").encode("cp1252"),
    "gzip": gzip.compress(table().encode()),
    "windows line ends": table().replace("\n", "\r\n"),
    "mac line ends": table().replace("\n", "\r"),
    "empty rows": table().replace("\n", "\n\n,\n"),
    "titles": "Run 12, bench 3\nGain,2.5\n\n" + table(),
    "unit row": table("t,U\ns,V"),
    "commented header": table("# time voltage", "{} {}"),
    "tabs": table("time\tvoltage", "{}\t{}"),
    "quotes": table('"time","voltage"', '"{}", "{}"'),
    "trailing commas": table("time,voltage,", "{},{},"),
    "semicolons": table("time;voltage", "{};{}").replace(".", ","),
    "spaces and decimal commas": table("time voltage", "{} {}").replace(".", ","),
    "thousands": table(rows=[(t, f'"{float(x):,.2f}"') for t, x in ROWS]),
    "typographic minus": table().replace("-", "−"),
    "full-width digits": table().replace("0.00000", "０．０"),
    "stray and trailing nulls": "Title\0\n" + table() + "\0" * 99,
    "time last": table("voltage,time", "{1},{0}"),
    "row numbers": table(",time,voltage", "{},{},{}", [(n, *row) for n, row in enumerate(ROWS)]),
    "ms in brackets": table("Time [ms],U [V]", rows=MILLISECONDS),
    "spaces in names": table("Time (ms) Channel A (V)", "{} {}", MILLISECONDS),
    "thousands points": table("t;U", "{};{}", [(t, f"{float(x):_}") for t, x in ROWS])
    .replace(".", ",")
    .replace("_", "."),
    "ms in full-width brackets": table("time（ms）,U", rows=MILLISECONDS),
    "hours in a unit row": table("time,U\nh,V", rows=[(t / 3.6e6, x) for t, x in MILLISECONDS]),
    "no-break spaces in a title": table("Sample\xa0rate:\xa04\xa0kHz\nvoltage", "{1}"),
    "ms as suffix": table("time_ms,voltage", rows=MILLISECONDS),
    "ms in a unit row": table("time,voltage\n(ms),(V)", rows=MILLISECONDS),
    "iso stamps": table(rows=stamped("%Y-%m-%dT%H:%M:%S.%fZ")),
    "local stamps": table(rows=stamped("%d/%m/%Y %I:%M:%S.%f %p")),
    "named months": table(rows=stamped("%a %b %d %Y %H:%M:%S.%f")),
    "colon before the fraction": table(rows=stamped("%H:%M:%S:%f")),
    "single quotes": table("'time','U'\n'hh:mm:ss.mmm','mV'", "'{}',{}", stamped("%M:%S.%f")),
    "date and time apart": table("date time voltage", "{} {}", stamped("%Y-%m-%d %H:%M:%S.%f")),
    "no rate in a title": "Sample rate: 0\n"
    + table("n,voltage,time", "{0},{2},{1}", [(n, *row) for n, row in enumerate(ROWS)]),
    "rate in a title": table("Sample rate: 4 kHz\nvoltage", "{1}"),
    "start and increment": table(
        "X,CH1,Start,Increment,\nSequence,Volt,0.0e+00,2.5e-04", "{},{},", enumerate(VALUES)
    ),
    "increment alone": table("CH1,Start,Increment,\nVolt,0.0e+00,2.5e-04", "{1},"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
@pytest.mark.filterwarnings("ignore:.*is passed over")
def test_every_spelling_gives_the_same_recording(load, content):
    recording = load(content)
    np.testing.assert_array_equal(recording.samples, VALUES)
    assert recording.sample_rate == 4000


DOUBTS = {
    "no rate": ("1.5\n2.5\n", "sample_rate=", {"sample_rate": 4000}, [1.5, 2.5]),
    "no time unit": ("t,x\n0,7\n0.25,8\n0.5,6\n", "sample_rate=", {"sample_rate": 4000}, [7, 8, 6]),
    "channels": ("t,a,b\n0,1,2\n.001,3,4\n", r"\(a, b\); pass channel=", {"channel": "B"}, [2, 4]),
    "one number or two": (
        "1,5\n1,7\n0,2\n",
        "decimal=",
        {"decimal": ",", "sample_rate": 1},
        [1.5, 1.7, 0.2],
    ),
    "decimals or thousands": (
        "ms;x\n0;1,234\n1;5,678\n",
        "decimal=",
        {"decimal": "."},
        [1234, 5678],
    ),
    "thousands points": ("ms;x\n1.000;5\n1.002;-2.678\n", "point", {"decimal": ","}, [5, -2678]),
}


@pytest.mark.parametrize(("content", "message", "answer", "samples"), DOUBTS.values(), ids=DOUBTS)
def test_a_doubt_names_the_argument_that_settles_it(load, content, message, answer, samples):
    with pytest.raises(LinehuntError, match=message):
        load(content)
    assert load(content, **answer).samples.tolist() == samples


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("time,voltage\n", "no rows of numbers"),
        (table("time", "{0}"), "no column of samples"),
        (table().replace(ROWS[5][1], "oops"), "line 7: 'oops' is not a number"),
        (table().replace("0.00000,", "ca. 0.00000,"), "line 2: 'ca. 0.00000'"),
        ("ms,x\nabout 10,0\n12,5\n14,3\n", "line 2: 'about 10'"),
        (table().replace(ROWS[1][1], "1,262.21"), "line 3 has 3 values"),
        (table(rows=ROWS[:30] + ROWS[20:]), "backwards"),
        (bytes(range(256)), "not text"),
        (gzip.compress(table().encode())[:-20], "damaged"),
    ],
)
def test_a_fault_is_named(load, content, message):
    with pytest.raises(LinehuntError, match=f"table.CSV: .*{message}"):
        load(content)


@pytest.mark.parametrize("date", ["%d/%m/%Y ", "%Y/%m/%d ", "%d %b %Y ", "%d.%m.%Y,"])
def test_a_date_that_is_not_read_brings_a_warning(load, date):
    header = "date,time,U" if "," in date else "time,U"
    with pytest.warns(UserWarning, match="the date .*2024.* is passed over"):
        recording = load(table(header, rows=stamped(f"{date}%H:%M:%S.%f")))
    assert (recording.start, recording.date) == (pytest.approx(86399.995), None)


def test_a_first_row_like_a_header_of_pandas_and_a_dash_for_a_unit(load):
    recording = load("time,U\n(ms),-\n,0\n2,5\n4,3\n")
    assert (recording.samples.tolist(), recording.start, recording.unit) == ([5, 3], 0.002, "")


def test_labels_and_start(load):
    recording = load(table("time,U (mV)", rows=stamped("%Y-%m-%d %H:%M:%S.%f+01:00")))
    assert (recording.name, recording.unit) == ("U", "mV")
    start = datetime(2024, 2, 1, 22, 59, 59, 995000, UTC).timestamp()
    assert recording.start == pytest.approx(start, abs=1e-6)


@pytest.mark.parametrize("missing", ["", "NaN", "n/a", "#DIV/0!"])
def test_a_missing_value_is_a_gap(load, missing):
    samples = load(table().replace(ROWS[5][1], missing)).samples
    assert np.flatnonzero(samples != VALUES).tolist() == [5]
    assert np.isnan(samples[5])


def test_one_column_with_decimal_commas(load):
    assert load("1,084\n-1,279\n-0,908\n", sample_rate=1).samples.tolist() == [
        1.084,
        -1.279,
        -0.908,
    ]


def test_samples_that_look_like_a_clock_can_be_read(load):
    assert load("time,x\n0,1\n0.001,2\n0.002,3\n").samples.tolist() == [1, 2, 3]
    assert load("T,U\n5.5,1\n4.5,0\n", channel="T", sample_rate=1).samples.tolist() == [5.5, 4.5]


def test_a_contradicting_rate_is_refused(load):
    with pytest.raises(LinehuntError, match="4000 Hz, not 4096"):
        load(table("time (s),x"), sample_rate=4096)


@pytest.mark.parametrize("row", ["{0},{1}", "{1}"])
def test_a_span_leaves_later_lines_unread(load, monkeypatch, row):
    monkeypatch.setattr(text, "BLOCK", 256)
    rows = [(n / 1000, np.sin(n)) for n in range(2000)]
    content = table("", row, rows) + "not a number\n"
    recording = load(content, sample_rate=1000, start=0.5, end=0.75)
    assert recording.start == pytest.approx(0.5)
    np.testing.assert_array_equal(recording.samples, np.sin(np.arange(500, 750)))


def test_what_unpacks_or_claims_too_much_is_refused(load, monkeypatch):
    with pytest.raises(LinehuntError, match="size limit"):
        load("# This file has 16384 samples per second\n# starting GPS 1 duration 999999\n1\n2\n")
    monkeypatch.setattr(source, "MOST_SAMPLES", 10**6)
    with pytest.raises(LinehuntError, match="size limit"):
        load(gzip.compress(b"0\n" * 10**7), sample_rate=1)


PIECES = [*(bytes([byte]) for byte in b',;\t\n\r "#.-e09:\0\xff'), b"nan", b"inf", b"1e999", b""]


@settings(max_examples=400)
@given(
    st.sampled_from(list(SAME.values())),
    st.lists(st.tuples(st.integers(0, 1500), st.integers(0, 30), st.sampled_from(PIECES))),
    st.sampled_from([None, 4000]),
)
@pytest.mark.filterwarnings("error", "ignore::UserWarning")
def test_mangled_text_gives_a_recording_or_a_refusal(load, content, edits, rate):
    mangled = bytearray(content if isinstance(content, bytes) else content.encode())
    for at, length, piece in edits:
        mangled[at : at + length] = piece
    with suppress(LinehuntError):
        recording = load(bytes(mangled), sample_rate=rate)
        assert len(recording.samples) > 0
        assert 0 < recording.sample_rate < np.inf


def test_names_that_differ_only_in_brackets(tmp_path):
    (path := tmp_path / "a.csv").write_text("time,U (left),U (right)\n0,1,5\n0.001,2,4\n")
    assert read(path, "U (right)").samples.tolist() == [5, 4]
    with pytest.raises(LinehuntError, match=r"U \(left\), U \(right\)"):
        read(path)


def test_a_lone_column_named_like_a_time_and_a_rate_in_a_sentence(tmp_path):
    (path := tmp_path / "a.txt").write_text(
        "Sample Rate: 800 Hz. Linear scale.\nT\n3.5\n1.5\n2.5\n"
    )
    recording = read(path)
    assert (recording.samples.tolist(), recording.sample_rate) == ([3.5, 1.5, 2.5], 800)


def test_a_unit_may_hold_brackets(tmp_path):
    (path := tmp_path / "a.csv").write_text("time (s),h (1 / Hz(1/2))\n0,1\n0.001,2\n")
    assert (read(path).name, read(path).unit) == ("h", "1 / Hz(1/2)")


def test_samples_in_one_row_are_not_taken_for_channels(tmp_path):
    np.savetxt(path := tmp_path / "a.csv", [np.sin(np.arange(500))], delimiter=",")
    with pytest.raises(LinehuntError, match="one row of 500 values"):
        read(path, sample_rate=100)


def test_minutes_and_seconds_run_on_past_the_hour(load):
    recording = load(table(rows=stamped("%M:%S.%f")))
    np.testing.assert_array_equal(recording.samples, VALUES)
    assert (recording.sample_rate, recording.start) == (4000, pytest.approx(3599.995))


def test_a_time_column_that_cannot_be_read_is_not_passed_over_in_silence(load):
    with pytest.warns(UserWarning, match="'59:59' in the column time cannot be read"):
        recording = load(table(rows=stamped("%M:%S")), sample_rate=4000)
    np.testing.assert_array_equal(recording.samples, VALUES)


def test_an_empty_row_with_no_clock_is_not_skipped_in_silence(load):
    content = table("voltage", "{1}")
    with pytest.warns(UserWarning, match="the first in line 3"):
        load(content.replace("0.00\n", "0.00\n\n", 1), sample_rate=4000)
    with warnings.catch_warnings(action="error"):
        for harmless in (content + "\n\n", content.replace("\n", "\n\n")):
            np.testing.assert_array_equal(load(harmless, sample_rate=4000).samples, VALUES)


def test_a_code_page_that_is_not_western_brings_a_warning(load):
    with pytest.warns(UserWarning, match="save it as UTF-8"):
        load(table("time,Напряжение").encode("cp1251"))
    with warnings.catch_warnings(action="error"):
        assert load(table("time,Größe (µV)").encode("cp1252")).name == "Größe"


@pytest.mark.parametrize(("title", "rate"), [("%Sample Rate = 250 Hz\n", None), ("", 250)])
@pytest.mark.parametrize("lost", [range(0), range(3000, 3200)])
def test_times_of_arrival(load, title, rate, lost):
    rows = np.delete(np.arange(6000), lost)
    late = np.random.default_rng(0).integers(0, 12, 1500)
    stamps = 1700000000000 + 16 * (rows // 4) + late[rows // 4]
    content = title + table("x,Timestamp", rows=zip(np.sin(rows), stamps, strict=True))
    recording = load(content, sample_rate=rate)
    assert (recording.sample_rate, recording.start) == (250, pytest.approx(1.7e9, abs=0.02))
    assert np.flatnonzero(recording.samples != np.sin(np.arange(6000))).tolist() == list(lost)


LABVIEW = (
    "LabVIEW Measurement\t\nDate\t2024/01/02\nTime\t10:11:12.5\n***End_of_Header***\t\n\t\n"
    "Channels\t2\t\t\nSamples\t60\t60\t\nX0\t2.0E+0\t2.0E+0\t\nDelta_X\t0.000039\t0.000039\t\n"
    "***End_of_Header***\t\t\t\nX_Value\tleft\tright\tComment"
)


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("row", ["\t1.5\t{1}", "{0:.6f}\t1.5\t{1}"])
def test_labview(load, mark, row):
    content = table(LABVIEW, row, [(2 + n / 25600, x) for n, x in enumerate(VALUES)])
    recording = load(content.replace(".", mark), channel="right", sample_rate=25600)
    np.testing.assert_array_equal(recording.samples, VALUES)
    assert (recording.sample_rate, recording.start) == (25600, 2)


def test_a_packed_file_is_measured_although_it_starts_with_ordinary_rows(load, monkeypatch):
    monkeypatch.setattr(source, "MOST_SAMPLES", 10**7)
    noise = "\n".join(map(str, np.random.default_rng(0).random(60000))) + "\n"
    # If it were parsed up to the limit, the word would be met first.
    content = noise.encode() + b"0\n" * 10**6 + b"word\n" + b"0\n" * 2 * 10**7
    monkeypatch.setattr(text, "BLOCK", 2**18)
    with pytest.raises(LinehuntError, match="size limit"):
        load(gzip.compress(content, 1), sample_rate=1)


@settings(max_examples=200)
@example(content=b"\x89HDF\r\n\x1a\n")
@given(
    content=st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=40).map(b"".join)
)
@pytest.mark.filterwarnings("error", "ignore::UserWarning")
def test_any_bytes_give_a_recording_or_a_refusal_with_a_reason(load, content):
    try:
        assert len(load(content, channel=0, sample_rate=4000).samples) > 0
    except LinehuntError as error:
        assert error.__cause__ is None
