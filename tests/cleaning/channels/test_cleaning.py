"""Many channels with one supply, tested by injection."""

import linehunt as lh
import numpy as np
import pytest


def removed_db(result, lines, rest):
    return 10 * np.log10(np.var(lines) / np.nanvar(result.cleaned.samples - rest))


def test_each_channel_loses_its_own_hum_to_one_reference(scene):
    phase = scene.supply()
    hums, noise = np.array([(scene.hum(phase), scene.noise()) for _ in range(3)]).swapaxes(0, 1)
    data, shares = hums + noise, []
    results = lh.clean_channels(data, scene.rate, progress=shares.append)
    assert list(results) == ["0", "1", "2"] and not results.notes
    with pytest.raises(KeyError, match="no channel 0; there are '0', '1', '2'"):
        results[0]
    assert np.array_equal(data, hums + noise)
    assert min(map(removed_db, results.values(), hums, noise)) > 35
    assert len({result.reference.mains for result in results.values()}) == 1
    weights = [sum(h.weight for h in each.reference.harmonics()) for each in results.values()]
    assert weights == pytest.approx([1 / 3] * 3, abs=0.1)
    assert shares == sorted(shares) and shares[-1] == 1


@pytest.mark.parametrize(("step", "first"), [(1, 0), (2, 10)])
def test_a_channel_with_no_hum_borrows_the_supply_at_any_rate(scene, step, first):
    phase, part = scene.supply(), slice(first * scene.rate, None, step)
    line, noise = scene.line(1.43 * phase, 60)[part], scene.noise()[part]
    weak = lh.Recording(line + noise, scene.rate / step, start=first)
    strong = lh.Recording(scene.hum(phase) + scene.noise(), scene.rate)
    results = lh.clean_channels({"weak": weak, "strong": strong})
    assert removed_db(results["weak"], line, noise) > 20 and not results.notes
    assert "assumed" in results["weak"].notes[0] and "assumed" not in str(results["strong"])
    assert results.summary.endswith("no harmonic confirms the supply in weak.")
    assert lh.clean(weak).reference is None


def test_a_tone_on_a_harmonic_fares_better_among_other_channels(scene):
    phase = scene.supply()
    data = np.array([scene.line(phase, 400) + scene.noise() for _ in range(4)])
    tone = scene.tone(50.03, 60)
    louder = data + np.outer([1, 0, 0, 0], tone)
    plain, results = (lh.clean_channels(each, scene.rate, n_b=64) for each in (data, louder))
    together = results.cleaned[0] - plain.cleaned[0]
    alone = np.subtract(
        *(lh.clean(x[0], scene.rate, n_b=64).cleaned.samples for x in (louder, data))
    )
    assert together @ tone > max(0.8 * tone @ tone, alone @ tone) and not results.notes


def test_a_line_that_is_sure_in_one_channel_is_found_in_another(scene):
    phase = scene.supply()
    loud, faint = (scene.line(4.3 * phase, snr) for snr in (60, 4.4))
    quiet = [scene.hum(phase) + scene.noise() for _ in range(2)]
    noise = np.fft.rfft(scene.noise())
    noise[abs(np.fft.rfftfreq(len(phase), 1 / scene.rate) - 215) < 0.25] *= 0.1  # SNR stays 4.4
    weak = scene.hum(phase) + np.fft.irfft(noise) + faint
    data = {"loud": quiet[0] + loud, "faint": weak, "none": quiet[1]}
    results = lh.clean_channels(data, scene.rate)
    line = results["faint"].line(4.3)
    assert line.q == pytest.approx(4.3, abs=1e-4) and line.removed and "loud" in line.reason
    assert abs(lh.clean(weak, scene.rate).line(4.3).q - 4.3) > 0.1
    assert abs(results["none"].line(4.3).q - 4.3) > 0.1


@pytest.mark.parametrize("other_hz", [50, 60])
def test_two_grids_are_told_apart(scene, other_hz):
    here, there = scene.supply(), scene.supply(other_hz)
    hums = {"a": scene.hum(here), "x": scene.hum(there), "b": scene.hum(here)}
    hums["y"], noise = scene.line(2.43 * there, 60) + scene.line(there, 5), scene.noise()
    results = lh.clean_channels(
        {n: hum + np.roll(noise, 999 * ord(n)) for n, hum in hums.items()}, scene.rate
    )
    (note,) = results.notes
    assert "do not share a grid" in note and "a, b at" in note and "x, y at" in note
    assert note in results["x"].notes and note in str(results)
    labelled = results.labelled(iter([lh.KnownLine(45, 65, "mains")]))
    assert labelled["b"].line(1).label == "mains" and labelled.notes == results.notes
    for name, hum in hums.items():
        assert removed_db(results[name], hum, np.roll(noise, 999 * ord(name))) > 20


@pytest.mark.parametrize("fault", ["reverses", "jumps"])
@pytest.mark.parametrize("harmonics", [False, True])
def test_a_loud_loose_electrode_does_not_mislead_the_others(scene, fault, harmonics):
    phase, t = scene.supply(), scene.t
    hums = [scene.hum(phase) / 3 if harmonics else scene.line(phase, 120) for _ in range(3)]
    loose = scene.line(phase, 4000) * np.sin(t / 9)
    hums.append(loose if fault == "reverses" else scene.line(phase + 1.5 * (t > 50), 4000))
    noise = np.array([scene.noise() for _ in hums])
    *sound, odd = map(removed_db, lh.clean_channels(hums + noise, scene.rate).values(), hums, noise)
    assert min(sound) > 25 and odd > 8


def test_channels_with_different_gaps_are_each_cleaned_throughout(scene):
    phase = scene.supply()
    hums, noise = np.array([(scene.hum(phase), scene.noise()) for _ in range(3)]).swapaxes(0, 1)
    data = hums + noise
    data[0, 20 * scene.rate : 35 * scene.rate] = data[1, 70 * scene.rate : 90 * scene.rate] = np.nan
    for count in (2, 3):
        results = lh.clean_channels(data[:count], scene.rate)
        assert min(map(removed_db, results.values(), hums, noise)) > 30 and not results.notes
        assert np.array_equal(np.isnan(results.cleaned), np.isnan(data[:count]))


def test_a_broken_channel_is_passed_through_and_reported(scene):
    good = scene.hum(scene.supply()) + scene.noise()
    broken = {"flat": 0 * good + 3, "dead": good * np.nan, "<short>": good[:100]}
    results = lh.clean_channels({**broken, "good": good}, scene.rate, remove=[77], include=[2.5])
    for name, samples in broken.items():
        assert np.array_equal(results.cleaned[name], samples, equal_nan=True)
        assert name in results[name].notes[0] and results[name].notes[0] in results.notes
        assert not results[name].lines and "unchanged" in results[name].summary
    assert results["good"].line(1).removed and "1 of 4" in results.summary
    assert "<short>" not in results._repr_html_()
    with pytest.raises(lh.LinehuntError, match=r"no channel can be cleaned.*too short"):
        lh.clean_channels(np.ones((2, 100)), scene.rate)


def test_channels_with_no_supply_are_unchanged(scene):
    data = np.array([scene.noise() + scene.tone(77, 50) for _ in range(2)])
    results = lh.clean_channels(data, scene.rate)
    assert np.array_equal(results.cleaned, data) and "no supply shows in 0, 1" in results.summary


def test_a_witness_serves_every_channel(scene):
    phase = scene.supply()
    line, noise = scene.line(1.43 * phase, 60), np.array([scene.noise(), scene.noise()])
    volts = lh.Recording(scene.hum(phase) + 0.1 * scene.noise(), scene.rate)
    results = lh.clean_channels(line + noise, scene.rate, witness=volts)
    assert min(map(removed_db, results.values(), [line, line], noise)) > 20


def test_the_cleaned_data_are_of_the_kind_that_came_in(scene):
    pandas, phase = pytest.importorskip("pandas"), scene.supply()
    columns = np.transpose([scene.hum(phase) + scene.noise() for _ in range(2)])
    cleaned = lh.clean_channels(columns, scene.rate).cleaned
    assert cleaned.shape == columns.shape and np.std(cleaned) == pytest.approx(1, abs=0.02)
    frame = lh.clean_channels(pandas.DataFrame(columns, columns=["p", "q"]), scene.rate).cleaned
    assert list(frame) == ["p", "q"] and np.array_equal(frame.to_numpy(), cleaned)


@pytest.mark.parametrize(
    ("name", "grids"),
    [("ecg_8_channels", 1), ("eeg_16_channels", 1), ("GW170104_H1_L1_96s", 2)],
)
def test_real_arrays_have_their_number_of_grids(data_dir, name, grids):
    results = lh.clean_channels(lh.read_channels(data_dir / f"{name}.npz"))
    assert len({result.reference.mains for result in results.values()}) == grids
    assert len(results.notes) == grids - 1
    assert all(result.line(1).removed for result in results.values())
