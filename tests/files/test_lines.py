import csv
import gzip
import warnings

import linehunt as lh
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from linehunt import LinehuntError, read_lines
from scipy import signal

HEADER = (
    "Frequency or frequency spacing [Hz],Type (0:line; 1:comb; 2:comb with scaling width),"
    "Frequency offset [Hz],First visible harmonic, Last visible harmonic, "
    "Left width [Hz], Right width [Hz], Comments\n"
)
ROWS = "17.5,0,0,1,1,0.25,0.5,Calibration\n10,1,0.5,2,3,1,1,Comb\n60,2,0,1,2,0.5,0.5,Mains\n"
KNOWN = [
    (17.25, 18, "Calibration"),
    (19.5, 21.5, "Comb"),
    (29.5, 31.5, "Comb"),
    (59.5, 60.5, "Mains"),
    (119, 121, "Mains"),
]
NOTCHES = "".join(f"{low} , {high} , {label}   \n" for low, high, label in KNOWN)
LISTS = {
    "known lines": "# a comment\n" + HEADER + ROWS,
    "unit row": HEADER + "Hz,-,Hz,-,-,Hz,Hz,\n" + ROWS,
    "short names": "Frequency,Type,Offset,First,Last,Left,Right,Comments\n" + ROWS,
    "other names": "Frequency,Type,f0,n1,n2,df1,df2,Comments\n" + ROWS,
    "no header": ROWS,
    "older": "% a comment\n" + ROWS.replace(",", "  "),
    "from a spreadsheet": (HEADER + ROWS).replace(",", "\t").replace(".", ","),
    "notches": NOTCHES,
    "notches with semicolons": "A title\n" + NOTCHES.replace(",", ";").replace(".", ","),
    "brackets": "Band\tDescription\n" + "".join(f"[{a}, {b}] Hz \t{c}\n" for a, b, c in KNOWN),
    "quoted brackets": "".join(f'"[{a}, {b}] Hz ","{c}"\n' for a, b, c in KNOWN),
    "segments": HEADER.replace("\n", ",Segments\n")
    + ROWS.replace("\n", ",1368975618 1369000000\n"),
    "always": ROWS.replace("\n", ",*\n"),
    "named columns": "label,f_max,f_min\n" + "".join(f"{c},{b},{a}\n" for a, b, c in KNOWN),
}


@pytest.fixture
def load(tmp_path):
    def load(content, encoding="utf-8", run=None):
        (tmp_path / "list.txt").write_text(content, encoding)
        return [(x.low, x.high, x.label) for x in read_lines(tmp_path / "list.txt", run)]

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("content", LISTS.values(), ids=LISTS)
def test_every_kind_of_list(load, content, encoding):
    assert load(content, encoding) == KNOWN


def test_labels_keep_their_punctuation(load):
    assert load("59,61,60 Hz, mains; loud\n") == [(59, 61, "60 Hz, mains; loud")]
    assert load("59,61,low noise,high Q\n") == [(59, 61, "low noise, high Q")]
    assert load('59,61,"two\nlines"\n1,2,5" fan\n') == [(59, 61, "two lines"), (1, 2, '5" fan')]
    assert load("59,61,\x1b[31mcafé\n", "cp1252") == [(59, 61, "café")]
    assert load("Frequency [Hz], Comments\n10.5,Fan, or pump\n") == [(10.5, 10.5, "Fan, or pump")]


def test_an_unclosed_quote_ends_with_its_row(load):
    rows = "".join(f"{hz},{hz + 1},Mode\n" for hz in range(5000))
    known = load(f'59,61,"pump\n{rows}1,2,fan 5"\n')
    assert (len(known), known[0], known[-1]) == (5002, (59, 61, "pump"), (1, 2, 'fan 5"'))
    assert load('label,f_min,f_max\n"pump,1,2\n"a, b",3,4\n') == [(1, 2, "pump"), (3, 4, "a, b")]


def test_the_run_decides_the_widths_of_a_scaling_comb(load):
    comb = "10,2,0,2,4,0.5,1,Comb\n"
    o3, o4 = load(comb, run="O3a"), load(comb, run="O4")
    assert [row[:2] for row in o3] == [(19, 22), (28.5, 33), (38, 44)]
    assert [row[:2] for row in o4] == [(19.5, 21), (29.25, 31.5), (39, 42)]
    assert load(comb + "505,3,0,1,1,10,10,Violins\n") == [*o4, (495, 515, "Violins")]
    with pytest.warns(UserWarning, match="run=O4"):
        assert load(comb) == o3
    with pytest.raises(LinehuntError, match="not an observing run"):
        load(comb, run=4)


def test_a_type_0_row_has_a_band_for_each_harmonic(load):
    assert [row[:2] for row in load("20,0,0,1,3,1,1,Pump\n")] == [(19, 21), (39, 41), (59, 61)]
    assert load("20,0,0,0,0,1,1,Pump\n") == [(19, 21, "Pump")]


def lalsuite_bands(path, run):
    parser = pytest.importorskip(
        "lalpulsar.lineFileParser", reason="needs gwpy[gwf]"
    ).LineFileParser()
    parser.parse_identified_lines_csv(path, run, include_type_3=True)
    return np.c_[parser.lines_left_side, parser.lines_right_side]


@pytest.mark.parametrize("run", ["O3", "O4"])
def test_we_read_what_lalsuite_reads(load, tmp_path, run):
    rows = ROWS + "9.5,2,0.25,3,7,0.01,0.02,Comb\n505,3,0,1,1,10,10,Violins\n"
    rows += "21.5,0,0,1,3,0.1,0.2,A line and its harmonics\n"
    ours = [row[:2] for row in load("#\n#\n#\n" + HEADER + rows, run=run)]
    np.testing.assert_allclose(ours, lalsuite_bands(tmp_path / "list.txt", run))


def test_the_official_notch_list(data_dir):
    path = data_dir / "formats/Official_O3_HL_notchlist.txt"
    lines = read_lines(path)
    bands = np.loadtxt(path, delimiter=",", usecols=(0, 1))
    np.testing.assert_array_equal([(line.low, line.high) for line in lines], bands)
    assert lines[0].label == "Pulsar injection"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ROWS + "60,2,0,1\n", "line 4 .*expected 7 numbers"),
        (ROWS + "60,4,0,1,1,0,0,x\n", "type must be"),
        ("1,1,0,1,1e12,0,0,x\n", "under 1,000,000"),
        ("61,59,x\n", "lower frequency first"),
        ("[1, 2] Hz a\n[3, 4] kHz b\n", "line 2 .*expected 2 numbers"),
        ("f_min (kHz),f_max (kHz),label\n1,2,a\n", "must be in hertz"),
        ("1,1,0,1.5,3,0,0,x\n", "must be whole"),
        ("frequency,label\nn/a,x\n60,y\n", "line 2 "),
        ("just words\n", "not a known-lines or notch list"),
    ],
)
def test_refusals(load, content, message):
    with pytest.raises(LinehuntError, match=message):
        load(content)


PIECES = [
    *'012.,;\t\n\r "[]#%*-e\0',
    "1e308",
    "nan",
    "Hz",
    "60,2,0,1,2,",
    "1,3,0,1,1,",
    HEADER,
    ROWS,
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=30).map(lambda parts: "".join(parts).encode())


@given(TEXTS | TEXTS.map(gzip.compress) | st.binary(), st.sampled_from([None, "O4"]))
def test_any_bytes_give_bands_or_a_refusal(tmp_path, content, run):
    (tmp_path / "list").write_bytes(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            known = read_lines(tmp_path / "list", run)
    except LinehuntError as error:
        assert not isinstance(error.__cause__, LookupError | TypeError | ArithmeticError)
    else:
        assert all(line.low <= line.high for line in known)


TEETH = 100.25 + 7.5 * np.array([0, 1, 2, 4, 5, 6, 7, 8])
LONE = [33.3, 211.7, 240.1]


@pytest.fixture(scope="module")
def found():
    """A comb with a tooth missing and three lone tones, with no supply."""
    rng, t = np.random.default_rng(0), np.arange(512 * 64) / 512
    tones = sum(0.3 * np.cos(2 * np.pi * (hz * t + rng.random())) for hz in [*TEETH, *LONE])
    return lh.hunt(lh.Recording(tones + rng.normal(size=len(t)), 512, start=1e9))


@pytest.fixture(scope="module")
def result():
    return lh.clean(lh.simulate(blocks=16).recording)


@pytest.fixture
def written(tmp_path):
    def written(found, format="csv"):
        lh.write_lines(tmp_path / "list", found, format, overwrite=True)
        return tmp_path / "list"

    return written


def table(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_the_table_holds_the_measurements_after_the_released_columns(written, found):
    first, tooth, *_ = rows = table(written(found))
    released = "q,frequency_hz,low_hz,high_hz,snr,kind,removed,n_b,worst_retention,label,reason,"
    assert ",".join(first).startswith(released)
    assert [float(x["frequency_hz"]) for x in rows] == pytest.approx(
        sorted([*TEETH, *LONE]), abs=0.01
    )
    assert np.isnan(float(first["q"]))
    assert float(first["amplitude"]) == pytest.approx(0.3, rel=0.1)
    assert float(first["first_seen"]) == pytest.approx(1e9, abs=1)
    assert not first["comb_spacing"]
    assert float(tooth["comb_spacing"]) == pytest.approx(7.5, abs=1e-3)


def test_a_comb_is_one_row_that_lalsuite_spells_out(written, found):
    path = written(found, "known-lines")
    assert list(np.loadtxt(path, delimiter=",", skiprows=4, usecols=1)) == [0, 1, 0, 0]
    assert "nan" not in path.read_text()
    bands = lalsuite_bands(path, "O4")
    wanted = sorted([*LONE, *(100.25 + 7.5 * np.arange(9))])
    np.testing.assert_allclose(bands, np.c_[wanted, wanted], atol=8 / 64)  # a few bins
    assert all((bands[:, 0] < wanted) & (wanted < bands[:, 1]))


def test_a_comb_that_follows_the_supply_is_written_in_hertz(written):
    teeth = {2.1 + n / 8: 40 for n in range(7)}
    found = lh.hunt(lh.simulate(blocks=64, lines=teeth, sample_rate=1000).recording)
    path = written(found, "known-lines")
    rows = np.loadtxt(path, delimiter=",", skiprows=4, usecols=(0, 1))
    assert rows[rows[:, 1] == 1, 0] == pytest.approx([found.reference.mains / 8], abs=1e-3)
    known = read_lines(path)
    assert all(any(k.low <= x.band[0] <= x.band[1] <= k.high for k in known) for x in found.lines)


@pytest.mark.parametrize("format", ["csv", "known-lines", "notch"])
def test_each_list_reads_back_over_its_lines(written, result, format):
    labelled = result.labelled([lh.KnownLine(0, 2000, 'Fan, "big"; #3')])
    known = read_lines(written(labelled, format))
    for line in result.lines:
        low, high = line.band
        assert any(k.low - 1e-6 <= low <= high <= k.high + 1e-6 < k.low + 3 for k in known)
    assert all("Fan" in line.label for line in known)


@pytest.mark.parametrize(("format", "width", "skip"), [("known-lines", 8, 4), ("notch", 3, 0)])
def test_other_programs_can_split_the_lists_at_commas(written, found, format, width, skip):
    path = written(found.labelled([lh.KnownLine(0, 2000, "a, #b")]), format)
    assert np.loadtxt(path, dtype=str, delimiter=",", skiprows=skip).shape[1] == width


@pytest.mark.parametrize("format", ["csv", "known-lines", "notch"])
@pytest.mark.parametrize("separator", [",", ";"])
def test_no_cell_is_a_formula(written, found, format, separator):
    path = written({"=A2": found.labelled([lh.KnownLine(0, 2000, "=1+1;@A1")])}, format)
    rows = list(csv.reader(path.read_text("utf-8").splitlines(), delimiter=separator))
    assert "=1+1" in "".join(rows[-1])
    assert not any(cell.strip().startswith(("=", "@")) for row in rows for cell in row)


def test_many_channels_share_a_table(written, found, result):
    names = [row["channel"] for row in table(written({"a": found, "b": result}))]
    assert names == ["a"] * len(found.lines) + ["b"] * len(result.lines)
    with pytest.raises(LinehuntError, match="cannot list a Recording"):
        written({"a": found.recording})


def covered(known, hz):
    low, high = np.transpose([(x.low, x.high) for x in known])
    return ((hz[:, None] >= low) & (hz[:, None] <= high)).any(axis=1)


@pytest.mark.parametrize("format", ["known-lines", "notch"])
def test_a_band_covers_a_lines_skirts_and_little_more(written, scene, format):
    s = scene(200)
    x = s.noise + s.tones(77.7, 500) + s.resonance(77.7, 0.05, 30) + s.tones(31.1, 30)
    known = read_lines(written(lh.hunt(x, s.rate), format))
    hz, psd = signal.welch(x, s.rate, nperseg=16 * s.rate)
    high = (psd > 6 * 2 / s.rate) & (np.abs(hz - 77.7) < 5)
    assert np.ptp(hz[high]) > 0.5
    assert covered(known, hz[high]).all()
    assert sum(band.high - band.low for band in known) < 3 * np.ptp(hz[high])


def test_a_tooth_that_was_left_out_is_not_in_the_list(written, found):
    vetted = found.select(lambda line: abs(line.frequency - TEETH[4]) > 1)
    known = read_lines(written(vetted, "known-lines"))
    assert covered(known, TEETH).tolist() == [n != 4 for n in range(len(TEETH))]


def test_a_loud_tooth_does_not_widen_its_whole_comb(written, scene):
    s = scene(200)
    teeth = 20.3 + 7.1 * np.arange(10)
    found = s.hunt(s.tones(teeth, 20) + s.tones(teeth[3], 500) + s.resonance(teeth[3], 0.05, 30))
    known = read_lines(written(found, "known-lines"))
    assert covered(known, teeth + 0.2).tolist() == [n == 3 for n in range(10)]


def test_a_comparison_is_written_as_a_table(written, found):
    before = lh.hunt(np.random.default_rng(1).normal(size=512 * 64), 512)
    rows = table(written(found.compare(before)))
    assert [row["change"] for row in rows] == ["new"] * len(found.lines)
    assert float(rows[0]["frequency_hz"]) == pytest.approx(LONE[0], abs=0.01)
    with pytest.raises(LinehuntError, match="select"):
        written(found.compare(before), "notch")
