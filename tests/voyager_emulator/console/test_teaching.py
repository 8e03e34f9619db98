"""Today's sky, the listing and the card of instructions."""

import re
import time

import pytest

from scenarios.sky.times import posix_s
from spacecraft.assembler.computers import COMPUTERS
from telemetry.errors import VoyagerError
from voyager_emulator.console import requests
from voyager_emulator.console.catalogue import Catalogue
from voyager_emulator.console.control_room import ControlRoom
from voyager_emulator.console.listing import instruction_cards, listing
from voyager_emulator.console.speed import times_real_time
from voyager_emulator.console.whereabouts import whereabouts


@pytest.fixture(scope="module")
def today():
    return ControlRoom(Catalogue(None).mission("scenario", "today")).run


def test_today_starts_now_and_plans_nothing():
    before_s = time.time()
    mission = Catalogue(None).mission("scenario", "today")
    assert before_s - 1 <= mission.plan.world.start_s <= time.time()
    assert not mission.scenario.at and not mission.plan.uplinks


def test_today_keeps_the_true_clock_until_something_is_asked_of_the_craft():
    run = ControlRoom(Catalogue(None).mission("scenario", "today")).run
    run.add(requests.read_action(run, {"do": "set-noise", "ebn0": 2}))
    assert times_real_time("auto", run) == 1
    run.add(requests.read_action(run, {"do": "take-picture", "target": "saturn"}))
    assert times_real_time("auto", run) > 10_000


def test_voyager_1_is_a_light_day_away_when_nasa_says_and_only_canberra_sees_voyager_2():
    now_s = posix_s("2026-11-18T10:16")
    first, second = whereabouts(now_s)["craft"]
    assert first["range_km"] == pytest.approx(299_792.458 * 86_400, rel=1e-5)
    assert first["arrival_s"] - now_s == pytest.approx(86_400, abs=15)
    assert first["answer_s"] - now_s == pytest.approx(2 * 86_400, abs=60)
    ever_up = [dish["name"] for dish in second["dishes"] if dish["is_up"] or dish["changes_in_s"]]
    assert ever_up == ["Canberra"]


def test_a_dish_rises_or_sets_when_it_is_said_to():
    now_s = posix_s("2027-03-01")
    for place, dish in enumerate(whereabouts(now_s)["craft"][0]["dishes"]):
        before, after = (
            whereabouts(now_s + dish["changes_in_s"] + offset_s)["craft"][0]["dishes"][place][
                "is_up"
            ]
            for offset_s in (-90, 30)
        )
        assert before == dish["is_up"] != after


def test_a_craft_that_is_not_yet_launched_is_left_out():
    assert [craft["number"] for craft in whereabouts(posix_s("1977-08-25"))["craft"]] == [2]


def test_the_listing_shows_labels_words_and_free_memory(today):
    shown = listing(today, "fds-b", "widest")
    (row,) = [row for row in shown["rows"] if row["address"] == shown["address"]]
    assert (row["label"], row["word"], row["text"]) == ("widest", "9310", "LOR 0xF90")
    assert shown == listing(today, "fds-b", hex(shown["address"]))
    assert any(start <= 0x200 < start + length for start, length in shown["gaps"])
    assert listing(today, "ccs-a", "0xFFF")["rows"][-1]["address"] == 0xFFF


@pytest.mark.parametrize(
    ("place", "said"), [("widst", "widest"), ("0x2000", "ends at 0x1FFF"), ("1.5", "address")]
)
def test_a_place_that_is_not_there_is_refused(today, place, said):
    with pytest.raises(VoyagerError, match=said):
        listing(today, "fds-b", place)


@pytest.mark.parametrize(("card", "computer"), [("fds", "fds"), ("core", "aacs")])
def test_the_card_has_every_instruction(card, computer):
    forms = " ".join(forms for forms, _ in instruction_cards()[card]["rows"])
    assert sorted(re.findall(r"[A-Z]{3}", forms)) == sorted(COMPUTERS[computer].mnemonics)
