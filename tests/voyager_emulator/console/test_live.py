"""The console's run, without its web server."""

import io
import math
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import voyager_emulator
from ground.files.pictures import png_bytes
from scenarios.planning.plan import Plan
from scenarios.planning.stimuli import Uplink
from scenarios.schema.actions import ACTIONS
from scenarios.schema.files import load_scenario, parse_scenario
from scenarios.schema.origin import Origin
from scenarios.sky.times import utc_of
from spacecraft.radio import Transmission
from telemetry.clock import to_seconds, to_ticks
from telemetry.errors import VoyagerError
from voyager_emulator.console import requests
from voyager_emulator.console.catalogue import Catalogue, uploaded_mission
from voyager_emulator.console.challenges import challenges
from voyager_emulator.console.control_room import ControlRoom
from voyager_emulator.console.earth.gallery import MAX_PICTURES, Gallery
from voyager_emulator.console.mission import Mission
from voyager_emulator.console.pacer import Pacer
from voyager_emulator.console.saving import saved_text
from voyager_emulator.console.server.feed import Feed
from voyager_emulator.console.transit import Transit

RAMP = np.add.outer(np.arange(800), np.arange(800)).astype(np.uint8)
HOUR_S = 3600


@pytest.fixture
def room(tmp_path):
    """A user's scenario, with a file beside it and a command that is planned for later."""
    folder = tmp_path / "mine"
    folder.mkdir()
    (folder / "ramp.png").write_bytes(png_bytes(RAMP))
    (folder / "mine.toml").write_text(
        'duration = "2d"\nlink = {code = "none"}\nexpect = {pictures_received = 1}\nat = ['
        '{do = "take-picture", image = "ramp.png"}, {time = "30h", do = "no-op", via = "uplink"},'
        '{time = "47h", do = "take-picture", image = "ramp.png"}]'
    )
    return ControlRoom(Mission.of(load_scenario(folder / "mine.toml")))


def do(room, **action):
    return room.act(requests.read_action(room.run, action))


def fly(room, until_s=None):
    run = room.run
    while run.has_more() if until_s is None else run.tick < to_ticks(until_s):
        run.advance(min(run.next_stop(96), to_ticks(until_s or 1e9)))


def events(room):
    return [line["event"] for line in room.run.earth.log.lines]


def received(room):
    stored = room.run.earth.gallery.stored
    return {
        each.facts["id"]: np.array(Image.open(io.BytesIO(each.files["pixels"]))) for each in stored
    }


def test_a_saved_run_gives_the_same_pixels_from_another_folder(room, tmp_path):
    fly(room, HOUR_S)
    do(room, do="set-code", code="golay")
    room.act(requests.read_upload(room.run, png_bytes(RAMP.T[::-1].copy()), "mine.png")[0])
    for step, level in enumerate([1.0, 0.3, 3.0, 1.6]):
        fly(room, 17 * HOUR_S + step * 4321.123)
        do(room, do="set-noise", ebn0=level)
    do(room, do="rain", mm_h=2, duration="1h")
    fly(room, 46 * HOUR_S)
    do(room, do="stick-bit", unit="fds-a", address=0x1800, bit=15)
    fly(room)
    assert to_seconds(room.run.tick) > 2 * 86_400

    (tmp_path / "saved.toml").write_text(saved_text(room.run))
    replay = {
        picture.id: picture.pixels()
        for picture in voyager_emulator.run(tmp_path / "saved.toml").pictures
    }
    live = received(room)
    assert len(live) == 3
    assert replay.keys() == live.keys()
    assert all(np.array_equal(replay[name], live[name]) for name in live)
    assert all(np.count_nonzero(pixels != RAMP) > 100 for pixels in live.values())


EVENTFUL = """
start = 1979-03-01T00:00:00Z
craft = 1
link = {rate = %s, code = "none", antenna = "64m", ebn0 = 2.4}
at = [
    {do = "take-picture", target = "io"},
    {time = "12h", do = "set-code", code = "rs", via = "uplink"},
    {time = "13h", do = "flip-bit", unit = "fds-a", address = "picture_content", bit = 0},
    {time = "14h", do = "read-memory", via = "uplink"},
    {time = "16h", do = "select-receiver", side = "spare"},
    {time = "17h", do = "send-text", text = "Still here"},
    {time = "18h", do = "listen", duration = "1h"},
    {time = "18h 50m", do = "set-noise", ebn0 = -8},
    {time = "19h 5m", do = "set-noise", ebn0 = 4},
    {time = "19h 10m", do = "select-receiver", side = "primary"},
]
"""
ONLY_WHEN_LIVE = ("picture begins", "on its way", "command due")


@pytest.mark.parametrize(("rate_bps", "frames_in_a_step"), [(160, 1), (160, 96), (7200, 7)])
def test_the_console_keeps_the_same_ground_log_as_a_run(tmp_path, rate_bps, frames_in_a_step):
    (path := tmp_path / "eventful.toml").write_text(EVENTFUL % rate_bps)
    batch = [
        (round(each.utc.timestamp(), 2), each.event, each.detail)
        for each in voyager_emulator.run(path).events
        if each.where == "ground"
    ]
    run = ControlRoom(Mission.of(load_scenario(path))).run
    while run.has_more():
        run.advance(run.next_stop(frames_in_a_step))
    live = [
        (round(line["utc_s"], 2), line["event"], line["detail"])
        for line in run.earth.log.lines
        if line["event"] not in ONLY_WHEN_LIVE
    ]
    assert sorted(live) == sorted(batch)
    details = {event: detail for _, event, detail in batch}
    assert {"telemetry", "no telemetry", "out of limits", "within limits"} < details.keys()
    assert "1 not as in the program" in details["memory readout"]
    assert details["picture received"].endswith("pixels unchecked")
    assert run.earth.gallery.view()["pictures"][0]["doubt"] == "pixels unchecked"


def test_the_forecast_for_a_command_is_when_it_arrives(room):
    fly(room, 30 * HOUR_S - 1)  # A planned command is about to take the transmitter.
    expected = do(room, do="take-picture", target="saturn", view="true")
    uplinks = [each for each in room.run.plan.uplinks if each.name != "no-op"]
    assert expected["commands"] == len(uplinks) == 2
    arrives_in_s = to_seconds(uplinks[-1].tick - room.run.tick)
    assert expected["arrives_in_s"] == pytest.approx(arrives_in_s, abs=0.01)


def test_a_saved_encounter_makes_the_same_plan():
    room = ControlRoom(Catalogue(None).mission("scenario", "pale-blue-dot"))
    do(room, do="take-picture", target="sun")
    again, live = Plan(parse_scenario(Origin(text=saved_text(room.run)))), room.run.plan
    assert again.setup.sequence_words == live.setup.sequence_words
    assert again.shots == live.shots
    assert [each.tick for each in again.stimuli] == [each.tick for each in live.stimuli]


def test_a_command_leaves_at_once_and_goes_round_a_planned_one(room):
    fly(room, HOUR_S)
    do(room, do="set-code", code="rs")
    fly(room, 30 * HOUR_S - 1)
    do(room, do="set-code", code="golay")
    sent_s = [
        to_seconds(each.sent_tick) for each in room.run.plan.stimuli if isinstance(each, Uplink)
    ]
    assert sent_s == pytest.approx([HOUR_S, 30 * HOUR_S, 30 * HOUR_S + 4], abs=0.01)


def test_earth_learns_nothing_before_the_light_time_and_never_of_a_fault(room):
    do(room, do="flip-bit", unit="fds-b", address=0x1FFF, bit=0)
    fly(room, room.run.world.light_time_s(0) - 60)
    shown = Feed().update(room.snapshot(), sees_craft=False)
    assert events(room) == []
    assert not any(room.run.earth.downlink.counts)
    assert b"flip" not in shown
    assert b"flip" in Feed().update(room.snapshot(), sees_craft=True)
    fly(room, 16 * HOUR_S)
    assert events(room)[:1] == ["telemetry"]


def test_the_margin_is_measured_from_the_symbols_and_lock_is_lost_in_noise(room):
    link = room.run.earth.downlink
    for hour, level, state in [
        (17, 5.0, "locked"),
        (18, 1.5, "locked"),
        (19, -20, "searching"),
        (20, 4, "locked"),
    ]:
        do(room, do="set-noise", ebn0=level)
        fly(room, hour * HOUR_S)
        assert link.view()["ebn0_db"] == (pytest.approx(level, abs=0.2) if level > 0 else None)
        assert link.state == state
    assert link.view()["frames"]["missed"] == pytest.approx(HOUR_S / 48, abs=4)
    assert room.snapshot().sections["picture"]["lost_lines"] > 70


def test_stepping_stops_at_each_event_and_after_one_instruction(room):
    for expected in ("telemetry", "picture begins", "picture received"):
        room.step_to_event(on_board_too=False)
        room.pass_time(1, math.inf)
        assert events(room)[-1] == expected
        assert not room.is_moving
    do(room, do="listen", duration="1h")
    executed = room.run.recorder.craft.fds.processor_registers["executed"]
    before = int(executed[0])
    for _ in range(40):
        room.step_instruction()
    assert executed[0] == before + 40


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ({"do": "take-picture", "image": "ramp.png"}, "does not take image"),
        ({"Do": "take-picture", "IMAGE": "ramp.png"}, "does not take image"),
        ({"do": "patch", "program": "../mine/mine.toml"}, "built-in program"),
        ({"do": "no-op", "via": "sequence"}, "does not take via"),
        ({"do": "no-op", "time": "1h"}, "does not take time"),
        ({"do": "set-rate", "rate": float("nan")}, "rate: "),
        ({"do": "write-memory", "address": 8191, "words": [1, 2]}, "past the end"),
        ({"do": "flip-bit", "unit": "fds-a", "address": 0, "bit": 17}, "no bit 17"),
        ({"do": "patch", "program": "flight.asm"}, "already"),
    ],
)
def test_a_refused_action_changes_nothing(room, action, message):
    before = saved_text(room.run), len(room.run.plan.stimuli), len(room.run.plan.shots)
    with pytest.raises(VoyagerError, match=message):
        do(room, **action)
    assert (saved_text(room.run), len(room.run.plan.stimuli), len(room.run.plan.shots)) == before


def test_neither_a_patch_nor_an_uploaded_scenario_can_name_a_file(room, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path / "mine")
    (tmp_path / "mine" / "extra.asm").write_text("WAT 0")
    with pytest.raises(VoyagerError, match="no file extra"):
        requests.read_patch(room.run, "fds-a", '.include "extra.asm"')
    for text in (
        'at = [{do = "take-picture", image = "ramp.png"}]',
        'programs = {fds-a = "extra.asm"}',
    ):
        with pytest.raises(VoyagerError, match=r"cannot name|no file extra"):
            uploaded_mission(text.encode(), "upload.toml")


def test_a_typed_patch_reaches_memory_after_the_light_time(room):
    source = '.include "labels.asm"\r\n.org message\r\n.word 0x1234, 0x5678\r\n'
    expected = room.act(requests.read_patch(room.run, "fds-a", source))
    memory = room.run.recorder.craft.memories["fds-a"]
    address = room.run.plan.setup.programs["fds-a"].labels["message"]
    fly(room, expected["arrives_in_s"] - 1)
    assert memory.read(address, 2) == [0, 0]
    fly(room, expected["arrives_in_s"] + 1)
    assert memory.read(address, 2) == [0x1234, 0x5678]


def test_the_story_reaches_earth_with_the_signal():
    story = ControlRoom(Catalogue(None).mission("scenario", "first-light")).run.story
    assert story.told(0)["earth"].startswith("Earth orders")
    told = story.told(to_ticks(17 * HOUR_S))
    assert told["earth"].startswith("The first picture")
    assert told["craft"].startswith("The same picture again")


def test_there_is_a_form_for_every_action():
    assert [form["do"] for form in requests.forms()] == list(ACTIONS)


@pytest.mark.parametrize("name", [name for name, each in challenges().items() if each.picture])
def test_a_challenge_is_won_by_following_its_hints_and_not_before(name):
    room = ControlRoom(Catalogue(None).mission("challenge", name))
    assert not room.run.plan.notes
    with pytest.raises(VoyagerError, match="shift"):
        do(room, do="no-op")
    fly(room)
    with pytest.raises(VoyagerError, match="only what the engineers had"):
        do(room, do="flip-bit", unit="fds-a", address=0, bit=0)
    do(room, **room.referee.view()["picture"])
    fly(room)
    assert [met for _, met in room.referee.view()["goals"]] == [True, False, False]
    assert room.referee.view()["debrief"] is None
    for hint in challenges()[name].hint:
        if "action" in hint:
            do(room, **hint["action"])
        elif "source" in hint:
            room.act(requests.read_patch(room.run, hint["unit"], hint["source"]))
        fly(room)
    do(room, **room.referee.view()["picture"])
    fly(room)
    assert [met for _, met in room.referee.view()["goals"]] == [True, True, True]
    first, *_, last = room.referee.view()["debrief"]["yours"]
    assert (first[1], last[1]) == ("take-picture", "craft rescued")
    is_explained = any(
        "did not go through the compressor" in line["detail"] for line in room.run.earth.log.lines
    )
    assert is_explained == (name == "streaks")


def test_the_lost_voice_comes_back_only_when_the_heater_is_off():
    room = ControlRoom(Catalogue(None).mission("challenge", "lost-voice"))
    heater_off, x_band, *instruments = (
        hint["action"] for hint in challenges()["lost-voice"].hint[1:]
    )
    for actions, goals in [
        ([], [False, False, False]),
        ([x_band], [False, False, False]),
        ([heater_off, x_band], [True, False, True]),
        (instruments, [True, True, True]),
    ]:
        assert room.referee.won_s is None
        for action in actions:
            do(room, **action)
        fly(room)
        assert [met for _, met in room.referee.view()["goals"]] == goals
    assert room.referee.won_s


def test_frames_beyond_the_memory_limit_wait_on_disk_and_come_back_whole():
    frames = np.random.default_rng(1).integers(0, 1 << 16, (6000, 480), dtype=np.uint16)
    whole, transit = Transmission(0, 42, frames, True, 0), Transit(memory_limit_bytes=500_000)
    for first in range(0, len(frames), 30):
        transit.put(whole.part(first, first + 30))
        assert transit.bytes_in_memory < 1_100_000
    transit.put(None)
    *parts, end = [
        part for tick in range(0, 2 * whole.end_tick, 10**8) for part in transit.take(tick)
    ]
    transit.close()
    assert end is None
    assert np.array_equal(np.concatenate([part.symbols() for part in parts]), whole.symbols())
    assert (bool(transit), transit.bytes_in_memory, len(transit.bands)) == (False, 0, 0)


def test_the_gallery_keeps_the_latest_and_a_feed_sends_only_new_lines(room):
    feed = Feed()
    fly(room, 17 * HOUR_S)
    assert len(feed.update(room.snapshot(), False)) > 2 * 800 * 800
    assert feed.update(room.snapshot(), False) is None
    fly(room, 17 * HOUR_S + 480)
    assert 2 * 800 * 10 < len(feed.update(room.snapshot(), False)) < 2 * 800 * 20

    gallery, blank = Gallery(), np.zeros((800, 800), np.uint8)
    for place in range(MAX_PICTURES + 2):
        picture, facts = room.run.earth.picture()
        gallery.add(replace(picture, pixels=blank, quality=blank), facts | {"id": place})
    assert [each.facts["id"] for each in gallery.stored] == list(range(2, MAX_PICTURES + 2))


def watch(room, is_over, step_s=0.04):
    """Let time pass as the pacer would on an endlessly fast machine, and return how much did."""
    wall_s = 0.0
    while not is_over():
        room.pass_time(step_s, math.inf)
        wall_s += step_s
        assert wall_s < 100
    return wall_s


def test_auto_speed_is_on_course_for_a_default_day_in_ten_minutes():
    room = ControlRoom(Mission.of(load_scenario("jupiter-1")))
    gallery = room.run.earth.gallery
    crossing_s = watch(room, lambda: gallery.received >= 1)
    each_s = watch(room, lambda: gallery.received >= 13) / 12
    assert each_s > 0.3
    assert crossing_s + each_s * len(room.run.plan.shots) < 600


@contextmanager
def paused(scenario):
    pacer = Pacer(Mission.of(scenario))
    pacer.start()
    try:
        pacer.ask(lambda room: room.pause(True)).result()
        yield pacer
    finally:
        pacer.stop()


def jump(pacer, name, may_discard=False):
    """Jump as the page does, and return the answer once the chapter has been reached."""
    number = pacer.snapshot.sections["run"]["chapters"].index(name)
    answer = pacer.jump(number, may_discard).result()
    pacer.ask(lambda room: watch(room, lambda: not room.is_moving)).result()
    return answer


def test_a_flyby_jumps_to_its_chapters_outside_the_window_too():
    with paused(load_scenario("saturn-1")) as pacer:
        for name, words, time in [
            ("Rhea", "Rhea, from", "13 06:21"),
            ("Titan", "haze", "12 05:41"),
        ]:
            assert jump(pacer, name) == {}
            clock = pacer.snapshot.sections["clock"]
            assert words in clock["story"]["earth"]
            assert f"{utc_of(clock['sent_s'] + 1):%d %H:%M}" == time
            assert pacer.snapshot.sections["pace"]["is_paused"]
        with pytest.raises(VoyagerError, match="no such chapter"):
            pacer.jump(99, False).result()


def test_going_back_asks_before_it_loses_what_the_user_did():
    story = 'at = [{do = "note", note = "One"}, {time = "2d", do = "note", note = "Two"}]'
    with paused(parse_scenario(Origin("mine.toml", text=story))) as pacer:
        pacer.ask(lambda room: do(room, do="no-op")).result()
        for name, may_discard, answer, added, told in [
            ("Two", False, {}, 1, "Two"),
            ("One", False, {"would_lose": 1}, 1, "Two"),
            ("One", True, {}, 0, "One"),
        ]:
            assert jump(pacer, name, may_discard) == answer
            assert pacer.ask(lambda room: len(room.run.added)).result() == added
            assert pacer.snapshot.sections["clock"]["story"]["earth"] == told
