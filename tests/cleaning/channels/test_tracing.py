"""Tracing lines to channels, tested by injection."""

import tracemalloc
import weakref

import linehunt as lh
import numpy as np
import pytest
from matplotlib.figure import Figure


def names(traced, hz):
    return [name for name, _ in traced.line(hz=hz).channels]


def test_each_kind_of_line_is_traced_to_its_own_channels_best_first(scene):
    phase, mode, tone = scene.supply(), scene.resonance(91.2, 0.3), scene.tone(77.7, 40)
    found = lh.hunt(scene.noise() + scene.hum(phase) + mode + tone, scene.rate)
    carried = {
        "faint": tone / 3,
        "loud": np.roll(tone, 3),
        "mode": np.roll(mode, 2),
        "own mode": scene.resonance(91.2, 0.3),
        "mode at the tone": scene.resonance(77.7, 0.3),
        "tone in the mode": scene.tone(91.2, 100),
        "near tone": scene.tone(77.72, 300),
        "volts": scene.line(phase, 100),
        "other grid": scene.hum(scene.supply()),
    }
    traced = found.traced({name: x + scene.noise() for name, x in carried.items()}, scene.rate)
    assert names(traced, 77.7) == ["loud", "faint"]
    assert names(traced, 91.2) == ["mode"] and names(traced, 50) == ["volts"]
    assert names(traced, 150) == [] and names(found, 77.7) == []
    assert 0.9 < traced.line(hz=91.2).channels[0][1] <= 1
    assert "9 channels" in traced.notes[-1] and "0.01" in traced.notes[-1]


def test_a_channel_may_have_another_rate_and_overlap_in_part(scene):
    mode, start = scene.resonance(41.2, 0.3), 1126259446.0
    found = lh.hunt(lh.Recording(scene.noise() + mode, scene.rate, start))
    late = np.concatenate([mode + scene.noise(), scene.noise()])[50 * scene.rate :: 4]
    channels = {
        "late": lh.Recording(late, scene.rate / 4, start + 50),
        "wrong clock": lh.Recording(late, scene.rate / 4, start + 20),
        "slow": lh.Recording(late[::2], scene.rate / 8, start + 50),
        "next day": lh.Recording(late, scene.rate / 4, start + 86400),
        "flat": lh.Recording(0 * mode, scene.rate, start),
    }
    traced = found.traced(channels)
    assert names(traced, 41.2) == ["late"]
    assert "next day" in traced.notes[-2] and "flat" in traced.notes[-1]
    with pytest.raises(lh.LinehuntError, match=r"no channel.*next day"):
        found.traced({"next day": channels["next day"]})
    with pytest.raises(lh.LinehuntError, match="chance"):
        found.traced(channels, chance=2)


def test_faint_lines_close_together_are_traced_to_a_loud_channel(scene):
    teeth = 80 + 0.15 * np.arange(12)
    comb = sum(scene.tone(hz, 8) for hz in teeth)
    found = lh.hunt(scene.noise() + comb, scene.rate)
    traced = found.traced({"loud": scene.noise() + 30 * comb}, scene.rate)
    assert len(traced.lines) >= 10 and all(line.channels for line in traced.lines)


def test_false_matches_are_no_likelier_than_stated(scene):
    def modes():
        return sum(scene.resonance(33 + 19.7 * i, 0.1 * (i + 1)) for i in range(5))

    tones = sum(scene.tone(hz, 30) for hz in (150.3, 170.3, 190.3, 210.3))
    found = lh.hunt(scene.noise() + modes() + tones, scene.rate)
    trials = [found.traced(scene.noise() + modes(), scene.rate, chance=0.1) for _ in range(40)]
    assert len(found.lines) >= 9
    assert sum(any(line.channels for line in each.lines) for each in trials) <= 8


def test_channels_are_taken_one_at_a_time(scene):
    tone, held = scene.tone(77.7, 40), []

    def channels():
        for i in range(6):
            assert sum(each() is not None for each in held) <= 1
            samples = tone + scene.noise()
            held.append(weakref.ref(samples))
            yield f"s{i}", lh.Recording(samples, scene.rate)

    assert len(names(lh.hunt(scene.noise() + tone, scene.rate).traced(channels()), 77.7)) == 6


def test_memory_does_not_grow_with_channels_of_different_starts(scene):
    hum = scene.hum(scene.supply())
    found = lh.hunt(hum + scene.noise(), scene.rate)

    def peak(count):
        channels = (
            (str(i), lh.Recording((hum + scene.noise())[i:], scene.rate, i / scene.rate))
            for i in range(count)
        )
        tracemalloc.start()
        assert len(names(found.traced(channels), 50)) == count
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(1) * 1.3 > peak(40)


def test_the_plot_folds_the_teeth_that_match_alike(scene):
    teeth = [scene.tone(40.5 + 7 * n, 30) for n in range(12)]
    found = lh.hunt(scene.noise() + sum(teeth), scene.rate)
    channels = {"all": sum(teeth) + scene.noise(), "last": teeth[-1] + scene.noise()}
    ax = Figure().subplots()
    lh.plots.coherence(ax, found.traced(channels, scene.rate))
    assert [x.get_text() for x in ax.get_xticklabels()] == ["40.5 to 110.5\n(11 teeth)", "117.50"]


def test_the_plot_has_a_cell_for_each_match(scene):
    one, two = scene.tone(77.7, 40), scene.tone(120.1, 40)
    found = lh.hunt(scene.noise() + one + two + scene.tone(33, 40), scene.rate)
    channels = {"$both_": one + two + scene.noise(), "b": two + scene.noise(), "c": scene.noise()}
    ax = Figure().subplots()
    lh.plots.coherence(ax, found.traced(channels, scene.rate))
    ax.figure.draw_without_rendering()
    assert [text.get_text() for text in ax.get_yticklabels()] == ["$both_", "b"]
    assert (ax.images[0].get_array().filled(0) > 0.9).tolist() == [[True, True], [False, True]]
    with pytest.raises(lh.LinehuntError, match="traced"):
        lh.plots.coherence(ax, found)


def test_a_channel_dated_from_1970_is_traced_against_gps_time():
    rng, t = np.random.default_rng(0), np.arange(256 * 32) / 256
    strain, floor = (np.cos(2 * np.pi * 37.3 * t) + rng.normal(size=len(t)) for _ in range(2))
    found = lh.hunt(lh.Recording(strain, 256, 1388102418, time_scale="gps"))
    traced = found.traced({"floor": lh.Recording(floor, 256, 1704067200, time_scale="unix")})
    assert traced.lines[0].channels[0][0] == "floor"
