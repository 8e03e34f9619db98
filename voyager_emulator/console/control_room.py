"""One run, its speed, and all that the page can do to them. Only one thread may use it."""

import itertools
import time
from dataclasses import dataclass, field
from typing import Any

from ground.assembly import ReceivedPicture
from scenarios.results.chapters import Chapter
from scenarios.schema import actions
from telemetry.arrays import Bytes
from telemetry.clock import TICKS_PER_SECOND, to_seconds
from voyager_emulator.console import requests, views
from voyager_emulator.console.aboard import Inspector, memory_maps, next_instruction_tick
from voyager_emulator.console.challenges import Referee
from voyager_emulator.console.earth.gallery import StoredPicture
from voyager_emulator.console.live import LiveRun
from voyager_emulator.console.logbook import Json
from voyager_emulator.console.mission import Mission
from voyager_emulator.console.speed import Speed, times_real_time
from voyager_emulator.web.sky import ENCOUNTER_S, flyby_of

_FRAMES_IN_A_STEP = 96
_FRAMES_IN_A_FINE_STEP = 8
_MAX_TRIES_FOR_AN_INSTRUCTION = 500
_MAX_PICTURES_FLOWN_PAST = 40
_SKY_AFTER_S = 10 * 86_400
_run_numbers = itertools.count(1)


@dataclass(frozen=True)
class Snapshot:
    """All that a page shows at one moment. It never changes, so any thread may read it."""

    sections: Json = field(default_factory=dict)
    picture: ReceivedPicture | None = None
    memory: Bytes | None = None
    stored: tuple[StoredPicture, ...] = ()
    sound_files: dict[str, bytes] = field(default_factory=dict)


class ControlRoom:
    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self.run = run = LiveRun(mission.scenario, mission.plan)
        self.referee = Referee(mission.challenge, run) if mission.challenge else None
        self.speed: Speed = "auto"
        self.is_paused = False
        self.trouble = ""
        """Why the run cannot go on."""
        self._awaited: tuple[bool, int] | None = None
        """While stepping to an event: whether events on board count, and the count so far."""
        self._goal_tick: int | None = None
        """While jumping to a chapter: when Earth is told of it."""
        self._measured_speed = 0.0
        self._inspector = Inspector(run)
        self._first_rate_bps = TICKS_PER_SECOND / mission.plan.setup.bit_ticks
        scenario = mission.scenario
        self._about = {
            "number": next(_run_numbers),
            "title": scenario.title or "Untitled scenario",
            "description": scenario.description,
            "craft": scenario.craft,
            "rate_bps": self._first_rate_bps,
            "chapters": [chapter.name for chapter in mission.chapters],
            "has_plan": bool(scenario.at),
            "sky_span_s": _sky_span_s(run),
        }

    @property
    def is_moving(self) -> bool:
        return not self.trouble and (not self.is_paused or self._is_hurrying)

    @property
    def _is_hurrying(self) -> bool:
        return self._awaited is not None or self._goal_tick is not None

    def pass_time(self, wall_s: float, deadline: float) -> None:
        """Simulate `wall_s` of wall-clock time, but stop at the monotonic `deadline`.

        Time that could not be simulated by then is dropped, and not made up later.
        """
        run, first_tick, left_s = self.run, self.run.tick, wall_s
        while self.is_moving and left_s > 0:
            stop = run.next_stop(self._frames_in_a_step())
            if self._goal_tick is not None:
                stop = min(stop, self._goal_tick)
            elif not self._awaited:
                ticks_a_second = times_real_time(self.speed, run) * TICKS_PER_SECOND
                needed_s = (stop - run.tick) / ticks_a_second
                stop = stop if needed_s <= left_s else run.tick + round(left_s * ticks_a_second)
                left_s -= needed_s
            run.advance(stop)
            if self._goal_tick is not None and run.tick >= min(self._goal_tick, run.last_tick):
                self._goal_tick = None
            if self._awaited and (
                self._events(self._awaited[0]) > self._awaited[1] or not run.has_more()
            ):
                self._awaited = None
            self.is_paused |= run.tick >= run.last_tick
            if time.monotonic() > deadline:
                break
        if wall_s > 0:
            self._measured_speed += (
                to_seconds(run.tick - first_tick) / wall_s - self._measured_speed
            ) * min(4 * wall_s, 1)
            if self.speed in ("auto", "max") and not run.has_more():
                self._measured_speed = 1.0

    def pause(self, is_paused: bool) -> None:
        self.is_paused, self._awaited, self._goal_tick = is_paused, None, None

    def can_fly_to(self, chapter: Chapter) -> bool:
        """Whether to reach a chapter by flying on, and not by starting again nearer to it."""
        run = self.run
        if (tick := run.story.tick_told(chapter.utc_s)) is None or tick < run.tick:
            return False
        views = (shot.view for shot in run.plan.shots.values())
        between = sum(bool(view and run.utc_s < view.utc_s < chapter.utc_s) for view in views)
        return bool(run.added) or between <= _MAX_PICTURES_FLOWN_PAST

    def fly_to(self, chapter: Chapter) -> None:
        """Go as fast as possible until Earth is told the chapter, and then as before."""
        self._awaited, self._goal_tick = None, self.run.story.tick_told(chapter.utc_s)

    def step_to_event(self, on_board_too: bool) -> None:
        self.pause(True)
        self._awaited = (on_board_too, self._events(on_board_too)) if self.run.has_more() else None

    def step_instruction(self) -> None:
        self.pause(True)
        craft = self.run.recorder.craft
        before = int(craft.fds.processor_registers["executed"][0])
        for _ in range(_MAX_TRIES_FOR_AN_INSTRUCTION):
            if not craft.fds.awake or craft.fds.processor_registers["executed"][0] != before:
                break
            self.run.advance(next_instruction_tick(craft))

    def act(self, new: list[actions.Timed], only_check: bool = False) -> Json:
        """Carry out all of these or none, and say what to expect."""
        if self.referee:
            for action in new:
                self.referee.allow(action)
        expected = requests.forecast(self.run, new)
        if not only_check:
            self.run.add(new)
        return expected

    def snapshot(self) -> Snapshot:
        run, earth = self.run, self.run.earth
        picture, facts = earth.picture() or (None, None)
        aboard, memory = self._inspector.look()
        sections: dict[str, Any] = {
            "run": self._about,
            "pace": {
                "speed": self.speed,
                "is_paused": self.is_paused,
                "is_stepping": self._awaited is not None,
                "is_jumping": self._goal_tick is not None,
                "measured": float(f"{self._measured_speed:.2g}") if self.is_moving else 0,
                "trouble": self.trouble,
            },
            "clock": views.clock_view(run),
            "space": views.space_view(run),
            "budget": views.budget_view(run, earth.downlink.rate_bps or self._first_rate_bps),
            "downlink": earth.downlink.view(),
            "picture": facts,
            "gallery": earth.gallery.view(),
            "sounds": earth.sounds.view(),
            "channels": earth.channels_view(),
            "readouts": earth.readouts.view(),
            "log": list(earth.log.lines),
            "maps": memory_maps(run),
            "challenge": self.referee.view() if self.referee else None,
            "aboard": aboard,
            "aboard_log": list(run.craft_log.lines),
        }
        return Snapshot(
            sections, picture, memory, tuple(earth.gallery.stored), earth.sounds.files()
        )

    def _frames_in_a_step(self) -> int:
        """Take fewer frames while stepping, so as to stop close to the event."""
        if not self._awaited:
            return _FRAMES_IN_A_STEP
        is_beginning = self.run.is_arriving and self.run.earth.downlink.state in (
            "waiting",
            "quiet",
            "acquiring",
        )
        return 1 if is_beginning else _FRAMES_IN_A_FINE_STEP

    def _events(self, on_board_too: bool) -> int:
        return self.run.earth.news_count + (self.run.craft_log.count if on_board_too else 0)


def _sky_span_s(run: LiveRun) -> tuple[float, float] | None:
    """The times at the craft for which the page can draw the sky. None if there is no planet."""
    world = run.world
    from_s = world.start_s - 1.01 * world.light_time_s(0)
    until_s = world.utc_s(run.plan.last_action_tick)
    if (flyby := flyby_of(world.craft, from_s, from_s)) is None:
        return None
    return from_s, min(until_s + _SKY_AFTER_S, flyby.closest_utc_s + ENCOUNTER_S)
