"""The body, and what the ground makes of its signal."""

import numpy as np
import pytest
from scipy.special import j1

from scenarios.planning.stimuli import Upset
from scenarios.sky.bodies import from_craft_km
from scenarios.sky.scenes.pointing import turned, twisted_axes
from scenarios.sky.vectors import direction, unit
from spacecraft.gimbal import GUIDE_STARS, platform_angles_deg, pointing_error_deg
from spacecraft.memory import WORD_BITS, WORDS
from telemetry.clock import to_ticks
from telemetry.errors import VoyagerError, VoyagerWarning
from tests.scenarios.mission.flying import (
    FAST,
    JUPITER,
    PICTURE,
    blind,
    events,
    kill,
    plan_of,
    readings,
    run,
)

STATIONS = {"rate": 7200, "stations": ["goldstone", "canberra", "madrid"]}
BEHIND_JUPITER = {"craft": 1, "start": "1979-03-05T15:30:00"}
HELLO = {"do": "send-text", "text": "Hello", "via": "uplink", "time": "30m"}


def switch(load, on=False, time=1):
    return {"do": "switch-load", "load": load, "on": on, "time": time}


def errors_deg(recorder):
    return [readout.exposure.pointing_error_deg for readout in recorder.readouts.values()]


@pytest.mark.parametrize("load", ["cameras", "tape"])
def test_a_picture_needs_its_loads_to_be_on(load):
    results = run(switch(load), PICTURE | {"time": 60, "tape": True}, link=FAST)
    assert results.pictures == [] and load in events(results, "no picture")[0].detail


def test_a_tape_with_no_power_plays_nothing_until_it_has_some():
    actions = [PICTURE | {"tape": True}, switch("tape", time=100), {"do": "play-tape", "time": 200}]
    tables = {"link": FAST, "tape": {"playback": "commanded"}}
    assert run(*actions, **tables).picture_counts()["received"] == 0
    assert run(*actions, switch("tape", True, "1h"), **tables).picture_counts()["exact"] == 1


def test_the_transmitter_is_the_last_load_to_go():
    tables = {"craft": 1, "protection": {"power_shedding": True}}
    recorder = blind(start="2036-01-01", duration="13y", **tables)
    assert [event.detail.split(" switched")[0] for event in recorder.events] == [
        "X band",
        "transmitter",
    ]
    results = run({"do": "listen", "duration": "10m"}, start="2049-06-01", **tables)
    assert results.frame_counts()["unheard"] == results.frame_counts()["sent"] > 0


def test_with_no_ccs_to_shed_loads_an_overload_silences_the_craft():
    tables = {"protection": {"power_shedding": True}, "link": {"ebn0": 10}}
    results = run(*kill("ccs-a", "ccs-b"), {"do": "listen", "time": "9y"}, **tables)
    assert results.ground.spans[0].decoded and results.ground.spans[-1].ebn0_db is None


def test_a_command_that_the_planet_hides_is_unheard_and_not_rejected():
    results = run(HELLO, **BEHIND_JUPITER, link=STATIONS)
    assert len(events(results, "command unheard")) == 2 and not events(results, "command rejected")


def test_a_lone_antenna_hears_through_the_planet_with_a_warning():
    with pytest.warns(VoyagerWarning, match="behind Jupiter.*stations"):
        results = run(HELLO, **BEHIND_JUPITER, link={"rate": 7200, "antenna": "64m"})
    assert results.ground.texts == ["Hello"]


def test_a_rate_that_earth_did_not_order_is_found_by_search():
    listen, link = {"do": "listen", "duration": "30m"}, {"antenna": "70m"}
    flip = {"do": "flip-bit", "unit": "fds-a", "address": 0xFFA, "bit": 12, "time": "10m"}
    results = run(flip, listen, link=link)
    (lost,), (_, found) = events(results, "no telemetry"), events(results, "telemetry")
    assert "searching" in lost.detail and "185 bit/s" in found.detail
    assert 300 <= found.utc_s - lost.utc_s < 400
    ordered = run({"do": "set-rate", "rate": 185, "time": "10m"}, listen, link=link)
    assert ordered.frame_counts()["failed"] == 0


def test_s_band_is_weaker_and_wider_and_the_low_gain_antenna_more_so():
    def level_db(*actions, degrees=0):
        turn = {"do": "turn-antenna", "degrees": degrees}
        results = run(*actions, turn, {"do": "listen", "time": "1h"}, link={"ebn0": 60})
        return results.ground.spans[-1].ebn0_db - 60

    s_band, low = (
        {"do": "select-band", "band": "s"},
        {"do": "select-antenna", "antenna": "low-gain"},
    )
    assert level_db(s_band) == pytest.approx(36 - 48.2 + 10 * np.log10(9 / 12.3), abs=0.01)
    u = np.pi * 3.66 * 2295e6 / 299_792_458 * np.sin(np.radians(1))
    dish_db = 20 * np.log10(2 * j1(u) / u)
    assert level_db(s_band, degrees=1) - level_db(s_band) == pytest.approx(dish_db, abs=0.02)
    assert level_db(s_band, low) == level_db(s_band, low, degrees=40) == level_db(s_band) - 29
    assert level_db(low) == 0


def test_the_low_gain_antenna_hears_commands_that_the_dish_misses():
    actions = [
        {"do": "turn-antenna", "degrees": 50},
        {"do": "no-op", "via": "uplink", "time": "1h"},
    ]
    near = {"craft": 1, "start": "1978-09-01"}
    assert events(run(*actions, **near), "command unheard")
    low = {"do": "select-antenna", "antenna": "low-gain"}
    assert events(run(*actions, low, **near), "command received")


def test_pointing_beyond_the_dead_band_moves_the_picture_and_within_it_does_not():
    def error_deg(degrees):
        shot = {"do": "take-picture", "target": "sun", "time": "5h"}
        recorder = blind({"do": "turn-antenna", "degrees": degrees}, shot, link=FAST)
        return abs(complex(*errors_deg(recorder)[0]))

    assert error_deg(0) == error_deg(0.04) == 0
    assert error_deg(1) == pytest.approx(1, abs=0.01)


def test_an_error_of_the_platform_moves_the_scene_to_where_the_platform_points():
    utc_s, star = 289_440_000.0, direction(*GUIDE_STARS["canopus"])
    earth = unit(from_craft_km(1, "earth", utc_s))
    wanted, actual = unit(np.array([0.3, 0.9, 0.1])), unit(np.array([0.5, 0.7, -0.2]))
    angles = [platform_angles_deg(earth, star, sight).tolist() for sight in (wanted, actual)]
    axes = turned(twisted_axes(1, utc_s, "canopus", wanted), pointing_error_deg(*angles, [0, 0, 0]))
    assert axes[2] == pytest.approx(actual, abs=1e-9)


@pytest.mark.parametrize(
    ("wear", "slew", "seizes"),
    [(True, "fast", True), (True, "medium", False), (False, "fast", False)],
)
def test_with_wear_fast_slews_seize_the_platform(wear, slew, seizes):
    shots = [
        {
            "do": "take-picture",
            "target": target,
            "slew": slew,
            "time": first_s,
            "repeat": 40,
            "every": 1200,
        }
        for target, first_s in [("jupiter", 0), ("sun", 600)]
    ]
    tables = {
        "link": {"rate": 10},
        "tape": {"playback": "commanded"},
        "hazards": {"platform_wear": wear},
    }
    recorder = blind(*shots, **JUPITER, **tables)
    assert any(event.name == "wear" for event in recorder.events) == seizes
    assert any(map(any, errors_deg(recorder))) == seizes and not any(errors_deg(recorder)[3])


def test_the_new_channels_reach_earth():
    actions = [
        {"do": "turn-antenna", "degrees": 30, "time": "10m"},
        {"do": "turn-antenna", "time": "1h"},
    ]
    actions += [{"do": "select-aacs", "side": "spare", "time": "2h"}, switch("plasma", time="2h")]
    results = run(*actions, **JUPITER)
    fuel_kg = readings(results, "hydrazine")
    assert (
        fuel_kg[0] == pytest.approx(100 - 1.3 * 1.5, abs=0.02)
        and 0.04 < fuel_kg[0] - fuel_kg[-1] < 0.1
    )
    assert readings(results, "thruster_pulses")[-1] == pytest.approx(
        results.recorder.craft.body["pulses"], rel=0.01
    )
    ends = {
        name: readings(results, name)[-1]
        for name in ("aacs", "loads_on", "receiver", "backup_load")
    }
    assert ends == {"aacs": 1, "loads_on": 13, "receiver": 0, "backup_load": 0}


def upsets_of(seed=1, **hazards):
    plan = plan_of(duration="10d", seed=seed, hazards=hazards)
    return [each for each in plan.stimuli if isinstance(each, Upset)]


def test_cosmic_rays_fall_at_their_rate_on_every_bit_alike():
    upsets = upsets_of(cosmic_rays=1000)
    assert len(upsets) == pytest.approx(10_000, abs=300)
    for name, words in WORDS.items():
        hits = [each for each in upsets if each.unit == name]
        assert len(hits) / len(upsets) == pytest.approx(
            words * WORD_BITS[name] / 557_056, abs=0.015
        )
        assert {each.bit for each in hits} == set(range(WORD_BITS[name]))
        assert 0.99 * words < max(each.address for each in hits) < words


def test_cosmic_rays_follow_the_seed_and_keep_to_their_window():
    hazards = {"cosmic_rays": "Jupiter", "memories": "ccs-a, aacs-b", "from": "1d", "until": "2d"}
    upsets = upsets_of(**hazards)
    assert upsets == upsets_of(**hazards) != upsets_of(2, **hazards)
    assert {each.unit for each in upsets} == {"ccs-a", "aacs-b"}
    assert to_ticks(86_400) < upsets[0].tick and upsets[-1].tick < to_ticks(2 * 86_400)
    reseeded = plan_of(duration="10d", hazards=hazards).with_seed(2)
    assert reseeded.stimuli == upsets_of(2, **hazards)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"hazards": {"cosmic_rays": "saturn"}}, "cruise"),
        ({"hazards": {"cosmic_rays": -1}}, "out of range"),
        ({"hazards": {"cosmic_rays": 5}}, "Give a duration"),
        ({"hazards": {"cosmic_rays": 5000}, "duration": "1y"}, "limit is 20,000"),
    ],
)
def test_bad_hazards_are_refused(tables, message):
    with pytest.raises(VoyagerError, match=message):
        plan_of(**tables)
