"""Whole scenarios, from tables to results."""

import numpy as np
import pytest

from ground.files.pictures import png_bytes
from scenarios.mission.flight import FlightRecorder
from scenarios.planning.shots import embed_picture
from scenarios.results.expectations import judge
from scenarios.sky import trajectory
from spacecraft.assembler.library import built_in_program
from spacecraft.ccs.hardware import SEQUENCE_WORDS
from spacecraft.memory import MemoryFullError, with_gaps
from telemetry.errors import VoyagerError
from telemetry.formats import IMAGING_MODES
from tests.scenarios.mission.flying import (
    FAST,
    JUPITER,
    PICTURE,
    PIXELS,
    blind,
    events,
    plan_of,
    readings,
    run,
)


@pytest.mark.parametrize("mode", IMAGING_MODES)
def test_each_mode_sends_pictures_live_and_from_tape(mode):
    readout_s = IMAGING_MODES[mode].readout_s
    shots = [
        PICTURE,
        PICTURE | {"time": readout_s},
        PICTURE | {"time": 2 * readout_s, "tape": True},
    ]
    results = run(*shots[: 3 if readout_s < 480 else 1], link={"mode": mode, "ebn0": 10})
    assert all(picture.is_exact for picture in results.pictures)
    assert [picture.score.from_tape for picture in results.pictures] == [False, False, True][
        : len(results.pictures)
    ]
    first = results.pictures[0]
    assert first.score.last_received_s - first.score.first_received_s == pytest.approx(
        readout_s, abs=0.7
    )
    assert 2 <= first.score.first_received_s - first.shutter_s - results.world.light_time_s(0) < 5
    if IMAGING_MODES[mode].compressed:
        whole_lines = (first.sent_pixels() == PIXELS).all(axis=1)
        assert whole_lines[:100].all() and not whole_lines[-100:].any()


def test_the_compressor_keeps_up_with_the_worst_picture():
    worst = np.random.default_rng(0).integers(0, 4, (800, 800)).astype(np.uint8)
    worst[400:] = np.random.default_rng(0).integers(0, 256, (400, 800))
    results = run(
        PICTURE | {"image": embed_picture(png_bytes(worst))}, link={"mode": "IM-O", "ebn0": 10}
    )
    assert results.pictures[0].is_exact
    assert not results.recorder.craft.fds.processor_registers["overruns"].any()
    assert 0.3 < results.memory[1].load < 0.8


def test_a_code_on_the_pictures_makes_the_link_slower_than_the_camera():
    (picture,) = run(PICTURE, link=FAST | {"code": "rs"}).pictures
    assert (picture.code, picture.score.from_tape, picture.is_exact) == ("rs", True, True)


def test_the_code_and_the_rate_can_change_in_mid_picture():
    changes = [
        {"do": "set-code", "code": "golay", "time": "1h"},
        {"do": "set-rate", "rate": "7.2k", "time": "2h"},
    ]
    (picture,) = run(PICTURE, *changes, link={"code": "rs", "ebn0": 10}).pictures
    assert (picture.code, picture.is_exact) == ("rs+golay", True)


def test_the_tape_fills_and_then_throws_pictures_away():
    recorder = blind(
        PICTURE | {"repeat": 106, "every": 48, "tape": True},
        link=FAST,
        tape={"playback": "commanded"},
    )
    assert [event.name for event in recorder.events] == ["tape full"] * 2
    assert recorder.craft.fds.board["recorded_words"] == 104 * 320_000


def test_the_tape_plays_only_as_many_as_it_is_told():
    play = {"do": "play-tape", "pictures": 2, "time": "1h"}
    results = run(
        PICTURE | {"repeat": 3, "every": 60, "tape": True},
        play,
        link=FAST,
        tape={"playback": "commanded"},
    )
    assert [picture.is_exact for picture in results.pictures] == [True, True, False]
    assert (results.pictures[2].score, results.pictures[2].lost_lines) == (None, 800)
    assert readings(results, "tape_used")[-1] == 0.9


def test_what_has_not_reached_earth_by_the_end_is_not_received():
    (whole,) = run(PICTURE, duration="28h", link={"ebn0": 10}).pictures
    (half,) = run(PICTURE, duration="21h15m", link={"ebn0": 10}).pictures
    (none,) = run(PICTURE, duration="15h", link={"ebn0": 10}).pictures
    assert whole.is_exact and 390 < half.lost_lines < 410 and none.score is None


def test_a_live_picture_is_lost_behind_the_planet_and_a_taped_one_is_not():
    hidden = PICTURE | {"time": "1979-03-05T16:30:00"}
    actions = [
        hidden,
        PICTURE | {"time": "1979-03-05T16:40:00", "tape": True},
        {"do": "play-tape", "time": "18h"},
    ]
    link = {"mode": "IM-3", "stations": ["goldstone", "canberra", "madrid"], "transmitter_w": 21.3}
    results = run(*actions, **JUPITER, link=link, tape={"playback": "commanded"})
    assert [picture.score is not None for picture in results.pictures] == [False, True]
    assert results.frame_counts()["unheard"] > 800


def test_rain_and_noise_settings_act_when_the_signal_reaches_earth():
    rain = {"do": "rain", "mm_h": 50, "time": "17h", "duration": "1h"}
    results = run(
        PICTURE,
        rain,
        {"do": "set-noise", "ebn0": 8, "time": "20h"},
        {"do": "set-noise", "time": "22h"},
    )

    def level_db(hours):
        at_s = results.world.start_s + hours * 3600
        return next(
            span.ebn0_db for span in results.ground.spans if span.end_s + span.light_time_s > at_s
        )

    assert level_db(16.5) == level_db(19) == pytest.approx(2.43, abs=0.02) == level_db(23)
    assert level_db(17.5) < 0 and level_db(21) == 8
    assert 0 < results.pictures[0].lost_lines < 90


def test_with_both_fds_memories_failed_no_picture_arrives():
    failures = [
        {"do": "fail-memory", "unit": unit, "address": 0, "words": 8192}
        for unit in ("fds-a", "fds-b")
    ]
    results = run(*failures, PICTURE | {"time": 60})
    assert results.picture_counts() == {"taken": 1, "received": 0, "exact": 0}


@pytest.mark.parametrize("unit", ["fds-a", "fds-b"])
def test_a_bit_flipped_in_an_unused_word_changes_nothing(unit):
    regions = built_in_program({"fds-a": "flight.asm", "fds-b": "compressor.asm"}[unit]).regions
    free = next(region for region in with_gaps(regions, 8192) if region.name == "free")
    flip = {"do": "flip-bit", "unit": unit, "address": free.address, "bit": 7, "time": 100}

    def frames(*actions):
        plan = plan_of(PICTURE, *actions, link={"mode": "IM-O"})
        recorder = FlightRecorder(plan, plan.shots[0].pixels)
        return b"".join(
            sent.frames.tobytes() for pieces in recorder.steps() for _, sent in pieces if sent
        )

    assert frames(flip) == frames()


def test_a_patch_takes_a_light_time_and_its_length_and_earth_sees_it_a_light_time_later():
    program = built_in_program("flight.asm")
    # With this word changed the frames have no sync word, so Earth sees the patch as the end of its telemetry.
    patch = {
        "do": "write-memory",
        "address": "sync_high",
        "words": [0xFC6E, 0xA12C],
        "via": "uplink",
        "time": 100,
    }
    plan = plan_of(patch, {"do": "listen", "time": 2330, "duration": 50}, **JUPITER, link=FAST)
    start_s, (uplink,) = (
        plan.world.start_s,
        [each for each in plan.stimuli if hasattr(each, "bits")],
    )
    length_s = len(uplink.bits) / 16
    expected_s = (
        start_s
        + 100
        + length_s
        + float(trajectory.uplink_light_time_s(1, start_s + 100 + length_s))
    )

    recorder = FlightRecorder(plan, lambda exposure: None)
    recorder.advance(plan.world.tick_at(expected_s - 0.001))
    assert recorder.craft.memories["fds-a"].read(program.labels["sync_high"]) == [0x0391]
    # The CCS takes about 0.1 s to check the command and pass it on.
    recorder.advance(plan.world.tick_at(expected_s + 0.1))
    assert recorder.craft.memories["fds-a"].read(program.labels["sync_high"]) == [0xFC6E]

    watching = [patch | {"words": [0, 0]}, {"do": "listen", "time": 2330, "duration": 50}]
    results = run(*watching, **JUPITER, link={"code": "rs", "rate": "115.2k", "ebn0": 10})
    (outage,) = events(results, "no telemetry")
    # Two frames of 67 ms are already built when the patch lands, and the third must arrive before it is missed.
    assert (
        0 < outage.utc_s - expected_s - float(trajectory.light_time_s(1, expected_s)) - 0.07 < 0.25
    )


def test_a_readout_shows_the_flipped_bit():
    flip = {"do": "flip-bit", "unit": "fds-b", "address": "pack_block + 1", "bit": 3}
    results = run(
        flip,
        *(
            {"do": "read-memory", "unit": u, "time": t}
            for u, t in [("fds-a", "1h"), ("fds-b", "2h")]
        ),
    )
    (difference,) = results.ground.differences
    assert difference.address == built_in_program("compressor.asm").labels["pack_block"] + 1
    assert (difference.unit, difference.expected ^ difference.found) == ("fds-b", 8)
    assert (
        "8,192 words of fds-a from 0x0000, all as expected"
        in events(results, "memory readout")[0].detail
    )


def test_a_weak_uplink_is_damaged_by_noise_and_rejected():
    results = run(
        {
            "do": "write-memory",
            "address": 0xD00,
            "words": [0] * 64,
            "via": "uplink",
            "power_kw": 2.7,
        },
        {"do": "no-op", "via": "uplink", "time": "1h"},
    )
    assert (len(events(results, "command rejected")), len(events(results, "command received"))) == (
        1,
        1,
    )
    assert (
        readings(results, "commands_rejected")[-1]
        == readings(results, "commands_accepted")[-1]
        == 1
    )


def test_a_long_sequence_is_refilled_from_earth():
    recorder = blind(
        {"do": "switch-load", "load": "gyros", "on": True, "repeat": 1500, "every": 60}
    )
    assert sum(event.name == "sequence" for event in recorder.events) == 1500
    assert sum(event.detail.startswith("load-sequence") for event in recorder.events) >= 20
    assert SEQUENCE_WORDS - 5 <= recorder.peak_sequence_words <= SEQUENCE_WORDS


def test_a_sequence_that_outgrows_the_memory_shows_the_map():
    with pytest.raises(
        VoyagerError, match=r"(?s)outgrown its 2,580 words.*05EC-0FFF  2,580 words  stored sequence"
    ):
        plan_of({"do": "no-op", "repeat": 1000, "every": 0.01})
    assert issubclass(MemoryFullError, VoyagerError)


@pytest.mark.parametrize(("units", "pictures"), [(["ccs-a"], 1), (["ccs-a", "ccs-b"], 0)])
def test_a_damaged_sequence_stops_in_the_computer_that_holds_it(units, pictures):
    flip = {"do": "flip-bit", "address": 4096 - SEQUENCE_WORDS + 3, "bit": 15, "time": 1}
    results = run(*(flip | {"unit": unit} for unit in units), PICTURE | {"time": 60}, link=FAST)
    assert len(results.pictures) == pictures
    assert "stopped by an error" in events(results, "sequence")[0].detail


def test_command_loss_tries_each_receiver_and_then_starts_the_backup_load():
    recorder = blind(protection={"command_loss": "7d"}, duration="60d", link={"mode": "IM-3"})
    days = [(event.name, round(event.tick / 4_838_400 / 86_400, 1)) for event in recorder.events]
    assert days[:5] == [
        *(("command loss", day) for day in (7, 7.5, 14.5, 15)),
        ("backup mission load", 21),
    ]
    assert len(days) == 9 and "for good" in recorder.events[-1].detail
    assert recorder.craft.fds.link[1] == 30_240


def test_a_command_restarts_the_command_loss_timer():
    keep_alive = {"do": "no-op", "via": "uplink", "repeat": 5, "every": "5d"}
    recorder = blind(keep_alive, protection={"command_loss": "7d"}, duration="27d")
    assert [event.name for event in recorder.events] == ["command received"] * 5


def test_rf_loss_selects_the_spare_transmitter():
    results = run(
        {"do": "fail-transmitter", "time": 600},
        {"do": "listen", "duration": 900},
        link={"rate": 7200, "ebn0": 9},
    )
    assert events(results, "RF loss")[0].utc_s - results.world.start_s == 660
    assert results.frame_counts()["unheard"] == pytest.approx(60 * 7200 / 7680, abs=1)
    assert readings(results, "transmitter") == [0, 1]


def test_loads_are_shed_as_the_generators_fade_but_only_if_asked():
    late = PICTURE | {"time": "20y"}
    recorder = blind(late, **JUPITER, link=FAST, protection={"power_shedding": True})
    assert [event.detail.split()[0] for event in recorder.events[:3]] == [
        "photopolarimeter",
        "bay-heaters",
        "platform-heaters",
    ]
    old = {"craft": 1, "start": "2024-03-05", "link": FAST}
    later = blind(PICTURE, **old, protection={"power_shedding": True})
    assert "the cameras have no power" in later.events[-1].detail and not later.readouts
    assert blind(PICTURE, **old).readouts


def test_the_antenna_error_feeds_the_link_budget():
    results = run({"do": "turn-antenna", "degrees": 0.3, "time": "1h"}, link={"rate": 40})
    first, last = results.ground.spans[0], results.ground.spans[-1]
    assert first.ebn0_db - last.ebn0_db == pytest.approx(
        3.31, abs=0.05
    )  # (2 J1(u) / u)², for 3.66 m at 8415 MHz


def test_the_platform_takes_time_to_slew():
    def errors_deg(gap_s):
        shots = [
            {"do": "take-picture", "target": name, "time": t}
            for name, t in [("jupiter", 10), ("sun", 10 + gap_s)]
        ]
        return [
            abs(complex(*r.exposure.pointing_error_deg))
            for r in blind(*shots, **JUPITER, link=FAST).readouts.values()
        ]

    assert errors_deg(200) == [0, 0]
    # In 10 s each drive turns by 10°, but one degree of azimuth is less on the sky.
    assert errors_deg(50)[1] - errors_deg(60)[1] == pytest.approx(11.06, abs=0.1)


def test_expectations_can_fail():
    checks = [
        {"measure": "highest", "channel": "rtg_power", "at_least": 240, "at_most": 250},
        {"measure": "lowest", "channel": "rtg_power", "until": "1h", "at_least": 0},
        {"measure": "events", "containing": "picture RECEIVED", "equals": 1},
        {"measure": "frames_failed", "at_least": 1},
    ]
    results = run(
        PICTURE, link=FAST, expect={"pictures_exact": 1, "pictures_taken": 2, "check": checks}
    )
    assert [verdict.met for verdict in judge(results)] == [False, True, True, False, True, False]
