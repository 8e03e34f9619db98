"""The CCS and the AACS do what their programs say, and nothing else does it for them."""

import numpy as np
import pytest

from scenarios.mission.flight import Flight
from spacecraft.assembler.library import built_in_program
from spacecraft.body import attitude
from spacecraft.craft import Spacecraft
from telemetry.clock import to_seconds, to_ticks
from telemetry.commands import Command, Opcode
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

pytestmark = pytest.mark.filterwarnings("ignore:.*never rests")
MONTH_LATER = {"craft": 1, "start": "1979-01-05", "link": FAST}


@pytest.mark.parametrize("via", ["sequence", "uplink"])
@pytest.mark.parametrize(
    ("dead", "exact"),
    [
        (["aacs-a"], 1),
        (["ccs-a"], 1),
        (["ccs-b", "aacs-a"], 1),
        (["aacs-a", "aacs-b"], 0),
        (["ccs-a", "ccs-b"], 0),
    ],
)
def test_one_of_each_pair_is_enough_for_a_picture_a_month_later(dead, exact, via):
    results = run(*kill(*dead), PICTURE | {"time": "30d", "via": via}, **MONTH_LATER)
    counts = results.picture_counts()
    assert counts["received"] == counts["exact"] == exact


def test_with_all_four_dead_earth_has_lost_the_craft():
    late = [{"do": "send-text", "text": "Hello", "via": "uplink"}, {"do": "listen"}]
    results = run(
        *kill("ccs-a", "ccs-b", "aacs-a", "aacs-b"),
        *(action | {"time": "3650d"} for action in late),
        link={"antenna": "70m"},
    )
    assert len(events(results, "command unheard")) == 2 and not results.ground.spans[-1].decoded


def happened(name, detail=""):
    return lambda recorder: any(
        event.name == name and detail in event.detail for event in recorder.events
    )


def uplinked(action):
    return [action | {"via": "uplink"}]


def holds_earth(recorder):
    return recorder.craft.antenna_error_deg == 0


TURN = {"do": "turn-antenna", "degrees": 2, "time": 10}
TWO_TARGETS = [{"do": "take-picture", "target": "jupiter", "time": 5}]
TWO_TARGETS += [{"do": "take-picture", "target": "sun", "time": 400}]
OVERLOAD = [{"do": "switch-load", "load": "thruster-heaters", "on": True, "time": 10}]
# For each routine: the scenario's actions and tables, and what shows that the routine has worked.
BEHAVIOURS = {
    ("ccs", "command decoder"): (uplinked({"do": "no-op"}), {}, happened("command received")),
    ("ccs", "sequencer"): ([{"do": "no-op", "time": 10}], {}, happened("sequence", "no-op")),
    ("ccs", "timers"): ([{"do": "no-op", "time": 10}], {}, happened("sequence", "no-op")),
    ("ccs", "command dispatch"): (uplinked({"do": "no-op"}), {}, happened("command received")),
    ("ccs", "link commands"): (
        [{"do": "set-rate", "rate": 40, "time": 10}],
        {},
        lambda recorder: recorder.craft.fds.link[1] == 120_960,
    ),
    ("ccs", "memory loads"): (
        [{"do": "write-memory", "unit": "aacs-b", "address": 4000, "words": [0x2ABCD], "time": 10}],
        {},
        lambda recorder: recorder.craft.memories["aacs-b"].read(4000) == [0x2ABCD],
    ),
    ("ccs", "camera and AACS commands"): (
        [PICTURE | {"time": 10}],
        {},
        lambda recorder: bool(recorder.readouts),
    ),
    ("ccs", "radio and power commands"): (
        [{"do": "select-band", "band": "s", "time": 10}],
        {},
        lambda recorder: recorder.craft.radio.band == "s",
    ),
    ("ccs", "command loss"): (
        [],
        {"protection": {"command_loss": "1h"}, "duration": "90m"},
        lambda recorder: recorder.craft.radio.switches & 1,
    ),
    ("ccs", "backup mission load"): (
        [],
        {"protection": {"command_loss": "1h"}, "duration": "15d"},
        lambda recorder: recorder.craft.fds.link[1] == 30_240,
    ),
    ("ccs", "antenna reset"): (
        [TURN],
        {"protection": {"antenna_reset": "1h"}, "duration": "2h"},
        holds_earth,
    ),
    ("ccs", "RF loss"): (
        [{"do": "fail-transmitter", "time": 10}],
        {"duration": 100},
        lambda recorder: not recorder.craft.radio.rf_missing,
    ),
    ("ccs", "heartbeat"): (
        kill("aacs-a", time=10),
        {},
        lambda recorder: recorder.craft.computers.aacs_in_use == 1,
    ),
    ("ccs", "power check"): (
        OVERLOAD,
        {"protection": {"power_shedding": True}},
        lambda recorder: not recorder.craft.power.is_low,
    ),
    ("aacs", "attitude control"): ([], {"duration": "1d"}, holds_earth),
    ("aacs", "heartbeat"): (
        [],
        {"duration": 60},
        lambda recorder: not happened("heartbeat lost")(recorder),
    ),
    ("aacs", "turns"): ([TURN], {}, lambda recorder: recorder.craft.antenna_error_deg == 2),
    ("aacs", "scan platform"): (
        TWO_TARGETS,
        {},
        lambda recorder: [*recorder.readouts.values()][-1].exposure.pointing_error_deg == (0, 0),
    ),
    ("aacs", "platform heater"): (
        [{"do": "jam-platform"}, {"do": "warm-platform", "duration": "5m", "time": 10}],
        {"duration": "10m"},
        lambda recorder: not recorder.craft.body["warmings_to_free"],
    ),
}


@pytest.mark.parametrize(("computer", "routine"), BEHAVIOURS)
def test_emptying_a_routine_stops_what_it_does(computer, routine):
    actions, tables, has_worked = BEHAVIOURS[computer, routine]
    region = next(r for r in built_in_program(f"{computer}.asm").regions if r.name == routine)
    empty = {"do": "fail-memory", "address": region.address, "words": region.words}
    emptied = [empty | {"unit": f"{computer}-{side}"} for side in "ab"]
    assert has_worked(blind(*actions, **JUPITER, link=FAST, **tables))
    assert not has_worked(blind(*emptied, *actions, **JUPITER, link=FAST, **tables))


def test_the_sequence_keeps_time_to_the_tick_and_two_computers_log_one_event():
    ticks = [0, 0, 0, to_ticks(0.0025), to_ticks(400 * 86_400)]
    recorder = blind(*({"do": "no-op", "time": to_seconds(tick)} for tick in ticks))
    assert [event.tick for event in recorder.events] == ticks


@pytest.mark.parametrize("minutes", [1, 10_080, 65_537, 1_000_003])
def test_the_ccs_turns_minutes_into_counts_exactly(minutes):
    recorder = blind(protection={"command_loss": 60 * minutes}, duration=60 * minutes + 1)
    assert recorder.events[0].tick == to_ticks(60 * minutes)


def test_the_decoder_agrees_with_zlib_on_what_is_damaged():
    random, craft = np.random.default_rng(0), blind().craft
    for trial in range(60):
        words = random.integers(0, 1 << 16, random.integers(1, 65)).tolist()
        command = Command(Opcode.WRITE_MEMORY, {"unit": 1, "address": 0x1800, "words": words})
        bits = command.uplink_bits(craft=1 if trial % 3 == 2 else 2)
        if trial % 3 == 1:
            bits[random.choice(len(bits), random.integers(1, 4), replace=False)] ^= 1
        craft.hear(bits)
        (event,) = craft.advance(craft.tick + to_ticks(4)).events
        assert ["write-memory", "damaged", "other craft"][trial % 3] in event.detail
        assert (craft.memories["fds-b"].read(0x1800, len(words)) == words) == (trial % 3 == 0)


def test_killing_the_aacs_does_not_mend_a_mispointing_but_the_spare_does():
    plan = plan_of(TURN, *kill("aacs-a", time="2h"))
    craft = Spacecraft.launch(plan.setup, lambda exposure: None)
    flight, errors_deg, fuel = Flight(craft, plan.world, plan.stimuli), [], []
    for after_s in (0, 8, 60, 300):
        flight.advance(to_ticks(7200 + after_s))
        errors_deg.append(craft.antenna_error_deg)
        fuel.append(int(craft.body["burn_left"]) * attitude.STEP_KG)
    assert errors_deg[:2] == [2, 2] and 0.2 < errors_deg[2] < 1 and errors_deg[3] == 0
    assert 0.005 < fuel[0] - fuel[-1] < 0.05


@pytest.mark.parametrize("gyros", [True, False])
def test_a_settled_craft_stays_in_its_dead_band_on_about_forty_pulses_a_day(gyros):
    plan = plan_of({"do": "switch-load", "load": "gyros", "on": gyros})
    craft = Spacecraft.launch(plan.setup, lambda exposure: None)
    craft.advance(to_ticks(1000))
    for tick in range(to_ticks(1000), to_ticks(10 * 86_400), to_ticks(997)):
        assert craft.advance(tick).sent == []  # No pulse or heartbeat wakes the FDS.
        assert max(abs(attitude.off_zero_deg(craft.body, axis, tick)) for axis in range(3)) < 0.05
    assert 35 < craft.body["pulses"] / 10 < 50


def test_skipping_heartbeats_changes_nothing():
    def state(step_s):
        craft = Spacecraft.launch(plan_of(TURN | {"time": 900}).setup, lambda exposure: None)
        for tick in range(0, to_ticks(3000) + 1, to_ticks(step_s)):
            craft.advance(tick)
        beats_run = craft.usage("aacs-a")[0, built_in_program("aacs.asm").labels["on_beat"]]
        return [array.tobytes() for array in craft.snapshot().arrays], beats_run

    (skipping, few), (plodding, every) = state(3000), state(2)
    assert skipping == plodding and every == 3002 // 1.92 + 1 and few < every / 10


def test_a_snapshot_of_memories_registers_and_body_goes_on_with_the_same_symbols():
    actions = [
        {"do": "listen", "duration": 900},
        {"do": "jolt", "time": 20, "pitch_deg_s": 0.25},
        {"do": "read-memory", "unit": "ccs-b", "time": 25},
        {
            "do": "write-memory",
            "unit": "ccs-a",
            "address": 1100,
            "words": [7] * 32,
            "via": "uplink",
        },
        {"do": "fail-transmitter", "time": 200},
        {"do": "flip-bit", "unit": "ccs-b", "address": "lose_rf", "bit": 7, "time": 210},
        {"do": "select-band", "band": "s", "time": 500},
        *TWO_TARGETS,
    ]
    plan = plan_of(*actions, craft=1, start="1977-09-20", link={"rate": 1200})

    def flown(stops):
        craft, done, frames, log = Spacecraft.launch(plan.setup, lambda exposure: None), -1, [], []
        for stop in stops:
            part = Flight(craft, plan.world, plan.stimuli, done).advance(stop)
            craft, done = Spacecraft.restore(craft.snapshot(), lambda _: None, craft.fds.tape), stop
            log += part.events
            frames += [
                (frame.start_tick, frame.settings, frame.symbols().tobytes())
                for sent in part.sent
                for frame in (sent.part(row, row + 1) for row in range(len(sent.frames)))
            ]
        return frames, log

    random, end = np.random.default_rng(3), to_ticks(900)
    stops = [*random.integers(1, end, 60), *random.integers(to_ticks(19), to_ticks(40), 40)]
    stops += [uplink.tick + to_ticks(0.2) for uplink in plan.uplinks]
    frames, log = flown([end])
    assert {"omen", "heartbeat lost", "RF loss", "command received"} <= {
        event.name for event in log
    }
    assert flown([*sorted(map(int, stops)), end]) == (frames, log)


@pytest.mark.parametrize("batch", range(4))
def test_a_thousand_flips_neither_crash_nor_hang_the_emulator(batch):
    """Each goes into a word that the programs use, and the craft is then given work of every kind."""
    actions = [TURN | {"time": 20}, *TWO_TARGETS, {"do": "fail-transmitter", "time": 30}]
    actions += [{"do": "read-memory", "unit": "aacs-a", "words": 9, "via": "uplink"}]
    actions += [{"do": "select-aacs", "side": "spare", "time": 300}, *OVERLOAD]
    protection = {"command_loss": "10m", "power_shedding": True}
    plan = plan_of(*actions, craft=1, start="1977-09-20", link={"rate": 10}, protection=protection)
    random, harmed = np.random.default_rng(batch), 0
    unit = ["ccs-a", "ccs-b", "aacs-a", "aacs-b"][batch]
    regions = [r for r in plan.setup.programs[unit].regions if r.words < 1000]
    used = [word for region in regions for word in range(region.address, region.end)]
    start = Spacecraft.launch(plan.setup, lambda exposure: None).snapshot()

    def log_after(flips):
        craft = Spacecraft.restore(start, lambda exposure: None)
        for address, bit in flips:
            craft.memories[unit].flip_bit(address, bit)
        log = Flight(craft, plan.world, plan.stimuli).advance(to_ticks(1000))
        assert craft.tick == to_ticks(1000)
        craft.close()
        return [(event.name, event.detail) for event in log.events]

    healthy = log_after([])
    for _ in range(250):
        harmed += log_after([(int(random.choice(used)), int(random.integers(18)))]) != healthy
    assert 25 < harmed < 225


def test_a_program_error_stops_only_the_computer_that_has_it():
    flip = {"do": "write-memory", "unit": "ccs-a", "address": "watch_heartbeat", "words": [0]}
    results = run(flip, {"do": "no-op", "time": 60})
    assert [line.detail.split(", and ")[1] for line in events(results, "program error")] == [
        "drops its sequence",
        "drops its sequence",
        "stops",
    ]
    assert "no-op" in events(results, "sequence")[-1].detail
    assert readings(results, "ccs_running")[-1] == 1


def test_a_full_sequence_that_is_all_due_at_once_still_runs_and_the_heartbeat_is_heard():
    recorder = blind({"do": "no-op", "repeat": 645, "time": 5})
    assert [event.name for event in recorder.events] == ["sequence"] * 645
