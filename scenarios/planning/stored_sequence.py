"""The stored sequence: slews before pictures, and loads that go up as the CCS makes room."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ground.commanding import UPLINK_BIT_TICKS, split_into_loads
from ground.files.values import format_utc
from scenarios.planning.stimuli import Uplink
from scenarios.planning.world import World
from scenarios.sky.bodies import from_craft_km
from scenarios.sky.occultation import occultations
from scenarios.sky.scenes.pointing import planned_sights
from scenarios.sky.scenes.view import View
from scenarios.sky.times import utc_of
from scenarios.sky.vectors import direction, unit
from spacecraft.camera import MAX_WAITING_EXPOSURES, READOUT_DELAY_TICKS
from spacecraft.ccs.hardware import SEQUENCE, SEQUENCE_WORDS
from spacecraft.gimbal import GUIDE_STARS, USUAL_STAR, platform_angles_deg
from spacecraft.memory import CCS_WORDS, MemoryFullError, Region
from telemetry.clock import INTERRUPT_TICKS, MOD60_TICKS, TICKS_PER_SECOND, to_seconds, to_ticks
from telemetry.commands import SLEW_RATES_DEG_S, STEPS_PER_DEGREE, Command, Opcode
from telemetry.errors import VoyagerError

SLEW_LEAD_TICKS = to_ticks(40 * 60)
"""Enough for half a turn at the slowest rate."""
_NEAR_ENOUGH_STEPS = 4
_AACS_TICKS = to_ticks(0.05)
"""Ample time for the AACS to start a slew."""
_CLEAR_OF_PLANET_TICKS = to_ticks(600)


@dataclass(frozen=True, slots=True)
class Entry:
    tick: int
    command: Command
    view: View | None = None
    """For a picture that needs the scan platform."""
    slew_rate: int = 0


def point_commands(views: Sequence[View], slew_rates: Sequence[int]) -> list[Command]:
    """The command that turns the scan platform to each view, while the craft holds its star."""
    if not views:
        return []
    to_earth = from_craft_km(views[0].craft, "earth", np.array([view.utc_s for view in views]))
    to_stars = {name: direction(*place) for name, place in GUIDE_STARS.items()}
    to_star = np.array([to_stars[view.star or USUAL_STAR] for view in views])
    angles_deg = platform_angles_deg(unit(to_earth), to_star, planned_sights(views))
    steps = np.round(angles_deg.T * STEPS_PER_DEGREE).astype(np.int64).tolist()
    return [
        Command(
            Opcode.POINT,
            {"azimuth": azimuth & 0xFFFF, "elevation": elevation, "slew_rate": slew_rate},
        )
        for (azimuth, elevation), slew_rate in zip(steps, slew_rates, strict=True)
    ]


def with_slews(entries: list[Entry]) -> tuple[tuple[int, int], list[Entry]]:
    """Add a slew before each picture, and say where the platform should start."""
    aimed = [entry for entry in entries if entry.view]
    points = point_commands(
        [entry.view for entry in aimed if entry.view], [entry.slew_rate for entry in aimed]
    )
    directions = [(point.arguments["azimuth"], point.arguments["elevation"]) for point in points]
    slews, pointing, free_tick = [], directions[0] if aimed else (0, 0), 0
    parked = pointing
    for entry, point, aim in zip(aimed, points, directions, strict=True):
        moves = max(abs(aim[0] - pointing[0]), abs(aim[1] - pointing[1])) > _NEAR_ENOUGH_STEPS
        if (
            moves and entry.tick > free_tick
        ):  # Two cameras that share a shutter share the platform too.
            start_tick = max(free_tick, entry.tick - SLEW_LEAD_TICKS)
            if entry.view and entry.view.pointing:
                point = _within_reach(point, pointing, entry.tick - start_tick)
            slews.append(Entry(start_tick, point))
            pointing = point.arguments["azimuth"], point.arguments["elevation"]
        free_tick = entry.tick + INTERRUPT_TICKS
    return parked, sorted([*entries, *slews], key=lambda entry: entry.tick)


def _within_reach(point: Command, start: tuple[int, int], ticks: int) -> Command:
    """Shorten a slew so that it ends in time.

    A kernel's pointing was really reached, at times with the help of a turn of the whole craft.
    So only a fault may keep a picture from it.
    """
    given = point.arguments
    reach = int(
        to_seconds(max(ticks - _AACS_TICKS, 0))
        * SLEW_RATES_DEG_S[given["slew_rate"]]
        * STEPS_PER_DEGREE
    )
    turns = (given["azimuth"] - start[0] + 0x8000) % 0x10000 - 0x8000, given["elevation"] - start[1]
    azimuth, elevation = (
        at + min(max(turn, -reach), reach) for at, turn in zip(start, turns, strict=True)
    )
    return Command(Opcode.POINT, given | {"azimuth": azimuth & 0xFFFF, "elevation": elevation})


def check_camera_keeps_up(entries: list[Entry], world: World) -> None:
    readout_starts: deque[int] = deque()
    free_tick = 0
    for entry in entries:
        if entry.command.opcode is Opcode.TAKE_PICTURE:
            while readout_starts and readout_starts[0] < entry.tick:
                readout_starts.popleft()
            if len(readout_starts) >= MAX_WAITING_EXPOSURES:
                raise VoyagerError(
                    f"At {format_utc(utc_of(world.utc_s(entry.tick)))}, {MAX_WAITING_EXPOSURES} pictures "
                    "are waiting for the camera, and its memory of them is full. "
                    "Reading one out takes 48 s or more: space them out."
                )
            readout_starts.append(max(free_tick, entry.tick + READOUT_DELAY_TICKS))
            free_tick = readout_starts[-1] + entry.command.arguments["scan"] * MOD60_TICKS


def load_sequence(entries: list[Entry], world: World) -> tuple[list[int], list[Uplink]]:
    """The words that are on board from the start, and the uplinks that bring the rest in time."""
    ticks = [entry.tick for entry in entries]
    on_board, loads = split_into_loads(
        ticks, [e.command.sequence_words(e.tick) for e in entries], SEQUENCE_WORDS
    )
    hidden = []
    if loads and world.network.stations:
        spans = occultations(world.craft, world.start_s, world.utc_s(ticks[-1]) + 1)
        hidden = [(world.tick_at(span.start_s), world.tick_at(span.end_s)) for span in spans]
    frames, arrival_ticks, arrival_tick = [], [], -(1 << 62)
    for load in loads:
        bits = Command(Opcode.LOAD_SEQUENCE, {"words": load.words}).uplink_bits(world.craft)
        length_ticks = len(bits) * UPLINK_BIT_TICKS
        arrival_tick = max(load.room_tick + TICKS_PER_SECOND, arrival_tick + length_ticks)
        for from_tick, until_tick in hidden:
            if (
                from_tick - _CLEAR_OF_PLANET_TICKS
                <= arrival_tick
                <= until_tick + _CLEAR_OF_PLANET_TICKS
            ):
                arrival_tick = until_tick + _CLEAR_OF_PLANET_TICKS
        if arrival_tick >= ticks[load.first_entry]:
            raise MemoryFullError(
                f"By {format_utc(utc_of(world.utc_s(ticks[load.first_entry])))} the sequence has outgrown its "
                f"{SEQUENCE_WORDS:,} words, faster than 16 bit/s can refill them. Spread the actions over more time. "
                "Each CCS memory is:",
                [Region("fixed routines and their variables", 0, SEQUENCE.address), SEQUENCE],
                CCS_WORDS,
            )
        frames.append(bits)
        arrival_ticks.append(arrival_tick)
    arrivals = np.array(arrival_ticks, np.int64)
    last_bits_sent = arrivals - world.each_uplink_ticks(
        arrivals - world.each_uplink_ticks(arrivals)
    )
    return on_board, [
        Uplink(tick, sent_tick - len(bits) * UPLINK_BIT_TICKS, "load-sequence", bits)
        for tick, sent_tick, bits in zip(
            arrival_ticks, last_bits_sent.tolist(), frames, strict=True
        )
    ]
