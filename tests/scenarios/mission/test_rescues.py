"""Each rescue is flown as written, without its fault, and without its remedy."""

from datetime import UTC, datetime
from functools import cache

import numpy as np
import pytest

from ground.files.pictures import read_picture
from scenarios.batch.runner import fly
from scenarios.mission.flight import FlightRecorder
from scenarios.planning.plan import Plan
from scenarios.planning.shots import optics_for
from scenarios.results.expectations import judge
from scenarios.results.retention import Retention
from scenarios.schema import actions
from scenarios.schema.files import load_scenario
from spacecraft.assembler.library import built_in_program
from spacecraft.memory import FDS_WORDS, with_gaps
from voyager_emulator.api.run import run_plan


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


# Whatever Earth sends from this time on is the remedy.
REMEDY_BEGINS = {
    "receiver-1978": utc("1978-04-13"),
    "scan-platform-1981": utc("1981-08-26"),
    "stuck-bit-1986": utc("1986-01-20"),
    "bit-flip-2010": utc("2010-05-19"),
    "mispointing-2023": utc("2023-08-02"),
    "chip-failure-2023": utc("2024-03-01"),
}
CHIP = range(0x100, 0x200)


def is_fault(action):
    return isinstance(action, actions.Fault) or (
        isinstance(action, actions.TurnAntenna) and action.degrees > 0
    )


def is_remedy(action, since):
    is_uplinked = isinstance(action, actions.Commanded) and action.via == "uplink"
    return is_uplinked and not isinstance(action, actions.TakePicture) and action.time >= since


def plan_without(name, unwanted):
    scenario = load_scenario(name)
    return Plan(
        scenario.model_copy(
            update={"at": tuple(each for each in scenario.at if not unwanted(each))}
        )
    )


def flown_without(name, unwanted):
    return fly(plan_without(name, unwanted), Retention.none())


def without_remedy(name, since=None):
    return flown_without(name, lambda action: is_remedy(action, since or REMEDY_BEGINS[name]))


@cache
def as_written(name):
    return flown_without(name, lambda _: False)


def good_pictures(results):
    """One that has no outer code may have a few pixels of noise."""
    return [
        each.wrong_pixels <= (20 if each.code == "none" else 0)
        and each.shot.is_on_target(each.readout.exposure)
        for each in results.pictures
    ]


@pytest.mark.parametrize("name", REMEDY_BEGINS)
def test_as_written_it_meets_its_expectations(name):
    verdicts = judge(as_written(name))
    assert len(verdicts) >= 4
    assert [verdict.describe() for verdict in verdicts if not verdict.met] == []


@pytest.mark.parametrize("name", REMEDY_BEGINS)
def test_without_the_fault_the_data_are_clean(name):
    results = flown_without(
        name, lambda action: is_fault(action) or is_remedy(action, REMEDY_BEGINS[name])
    )
    assert good_pictures(results) == [True] * len(results.plan.shots)
    assert results.frame_counts()["failed"] == 0
    assert results.ground.differences == []
    assert not all(verdict.met for verdict in judge(results))


@pytest.mark.parametrize(
    ("name", "good"),
    [
        ("scan-platform-1981", [True, False, False, False]),
        ("stuck-bit-1986", [True, False, True, False, False]),  # The third is not compressed.
        ("bit-flip-2010", [True, False, False]),
        (
            "mispointing-2023",
            [True, False, False, True],
        ),  # The craft turns back by itself on 15 October.
        ("chip-failure-2023", [True, False, False]),
    ],
)
def test_without_the_remedy_the_damage_stays(name, good):
    results = without_remedy(name)
    assert good_pictures(results) == good
    assert not all(verdict.met for verdict in judge(results))


def test_without_the_search_for_its_frequency_the_craft_stays_deaf():
    results = without_remedy("receiver-1978")
    # Unheard, it has gone back to the dead receiver, so even the right frequency is now of no use.
    assert results.pictures == []
    assert results.ground.engineering["commands_accepted"].values[-1] == 1


def test_the_stuck_bit_survives_the_right_word_being_written():
    scenario = load_scenario("stuck-bit-1986")
    results = as_written("stuck-bit-1986")
    rewrite = next(action for action in scenario.at if isinstance(action, actions.WriteMemory))
    first, second = results.ground.differences
    assert (first.address, first.found) == (second.address, second.found)
    assert (first.expected,) == rewrite.words
    assert first.found == first.expected | 1 << 5


def test_the_streaks_are_both_light_and_dark(tmp_path):
    plan = plan_without("stuck-bit-1986", lambda action: action.time > utc("1986-01-18"))
    run_plan(plan, tmp_path)
    picture = as_written("stuck-bit-1986").pictures[1]
    errors = (
        read_picture(tmp_path / "pictures" / f"{picture.id}.png").astype(int)
        - picture.sent_pixels()
    )
    across_the_disc = errors[200:600, 300:500].mean(axis=1)
    assert (across_the_disc > 3).sum() > 20 and (across_the_disc < -3).sum() > 20


def test_one_bit_went_from_0_to_1_in_2010():
    (difference,) = as_written("bit-flip-2010").ground.differences
    assert difference.found - difference.expected == 1 << 8
    assert difference.region == "line packing"


def test_the_dead_chip_leaves_only_the_idle_pattern():
    plan = plan_without(
        "chip-failure-2023", lambda action: is_remedy(action, REMEDY_BEGINS["chip-failure-2023"])
    )
    after_tick = plan.world.tick_at(utc("2023-11-13T12:30").timestamp())
    sent = [
        part
        for pieces in FlightRecorder(plan, optics_for({})).steps()
        for _, part in pieces
        if part
    ]
    words = np.concatenate([part.frames.ravel() for part in sent if part.start_tick > after_tick])
    assert set(words.tolist()) == {0x5555}


def test_the_poke_brings_a_readout_of_just_the_dead_chip_and_no_engineering():
    ground, flight = as_written("chip-failure-2023").ground, built_in_program("flight.asm")
    assert [each.address for each in ground.differences] == [
        address for address in CHIP if flight.words[address]
    ]
    blackout = (utc("2023-11-15").timestamp(), utc("2024-04-20").timestamp())
    assert not any(
        blackout[0] < at_s < blackout[1] for at_s in ground.engineering["rtg_power"].received_s
    )


def test_the_first_stage_restores_engineering_but_not_science():
    results = without_remedy("chip-failure-2023", since=utc("2024-05-01"))
    assert results.ground.engineering["rtg_power"].received_s[-1] > utc("2024-05-19").timestamp()
    assert [picture.score is not None for picture in results.pictures] == [True, False, False]


def test_no_gap_could_hold_the_lost_code():
    flight, repaired = built_in_program("flight.asm"), built_in_program("flight-2024-may.asm")
    lost = {region.name: region.words for region in flight.regions if region.address in CHIP}
    gaps = [
        gap
        for gap in with_gaps(flight.regions, FDS_WORDS)
        if gap.name == "free" and gap.address not in CHIP
    ]
    assert 190 <= sum(lost.values()) <= 220
    assert max(gap.words for gap in gaps) < sum(lost.values()) / 2

    moved = [region for region in repaired.regions if region.name in lost]
    homes = {
        gap
        for gap in gaps
        for region in moved
        if gap.address <= region.address and region.end <= gap.end
    }
    assert len(homes) == len(moved) == len(lost) == 4


def unmet(results):
    return [verdict.check.says for verdict in judge(results) if not verdict.met]


def is_switched_on(load):
    return lambda action: (
        isinstance(action, actions.SwitchLoad) and action.on and action.load == load
    )


@pytest.mark.parametrize("name", ["heartbeat-1977", "power-2020", "s-band-2024", "cosmic-rays"])
def test_a_story_of_the_whole_craft_meets_its_expectations(name):
    assert len(judge(as_written(name))) >= 3 and unmet(as_written(name)) == []


def test_without_the_jolt_the_heartbeat_never_stops():
    results = flown_without("heartbeat-1977", is_fault)
    assert good_pictures(results) == [True, True]
    assert set(results.ground.engineering["aacs"].values) == {0}


def test_without_a_spare_the_craft_tumbles_on():
    scenario = load_scenario("heartbeat-1977")
    no_spare = actions.FailMemory(unit="aacs-b", address=0, words=4096)
    primary_stays_off = actions.FailMemory(time="10m12s", unit="aacs-a", address=0, words=4096)
    changed = scenario.model_copy(update={"at": (*scenario.at, no_spare, primary_stays_off)})
    results = fly(Plan(changed), Retention.none())
    assert good_pictures(results) == [False, False]
    assert unmet(results)[-2:] == [
        "It brings the antenna back",
        "And the next picture is on target",
    ]


@pytest.mark.parametrize("name", ["power-2020", "s-band-2024"])
def test_without_the_second_heater_nothing_is_shed(name):
    results = flown_without(name, is_switched_on("fuel-line-heaters"))
    assert [line for line in results.events if line.event == "power check"] == []
    assert results.frame_counts()["failed"] == 0


def test_without_the_remedy_the_instruments_stay_off():
    results = without_remedy("power-2020", since=utc("2020-01-26"))
    assert results.ground.engineering["loads_on"].values[-1] == 2


def test_instruments_that_are_switched_on_beside_both_heaters_are_shed_again():
    results = flown_without(
        "power-2020", lambda action: action.time == utc("2020-01-27") and not action.on
    )
    assert sum(line.event == "power check" for line in results.events) == 10


def test_without_the_remedy_the_craft_stays_in_s_band():
    results = without_remedy("s-band-2024", since=utc("2024-11-01"))
    assert results.ground.texts == [] and results.recorder.craft.radio.band == "s"
    assert as_written("s-band-2024").ground.texts == ["Back in X band."]


def test_x_band_is_shed_again_while_the_heater_is_on():
    results = flown_without("s-band-2024", lambda action: action.time == utc("2024-11-05"))
    assert sum("S band on" in line.detail for line in results.events) == 2
