"""A scenario in flight, with the engine of `voyager run` and a real wait for the light time."""

import bisect
from collections.abc import Sequence

from ground.files.values import format_duration
from scenarios.mission.flight import FlightRecorder
from scenarios.planning.plan import Plan
from scenarios.planning.shots import optics_for
from scenarios.planning.stimuli import Uplink
from scenarios.schema import actions
from scenarios.schema.scenario import Scenario
from scenarios.sky.trajectory import END_S
from spacecraft.camera import Exposure
from telemetry.clock import INTERRUPT_TICKS, NEVER, TICKS_PER_SECOND, to_seconds, to_ticks
from telemetry.errors import VoyagerError
from voyager_emulator.console.earth.station import Earth
from voyager_emulator.console.earth.uplinks import UplinkList
from voyager_emulator.console.logbook import Kind, Logbook
from voyager_emulator.console.story import Story
from voyager_emulator.console.transit import Transit

MAX_ADDED_ACTIONS = 5_000
_HELD_BACK_S = 0.05
"""The light time is worked out once in 48 s, so a frame's arrival is not exact. Frames are held
back this long, so that an action taken after one is shown can never have affected it.
"""
_LAST_DAYS_S = 10 * 86_400
"""The sky ends with 2049, and the last command needs time to arrive."""


class LiveRun:
    """Earth and the craft at one moment, `tick`. `scenario` lacks the actions in `added`."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.plan, self.world = scenario, plan, plan.world
        self.added: list[actions.Timed] = []
        self.recorder = FlightRecorder(plan, optics_for(plan.shots))
        self.transit = Transit()
        self.earth = Earth(plan, self.recorder.readouts)
        self.uplinks = UplinkList(plan)
        self.craft_log = Logbook()
        self.story = Story(plan)
        self.tick = -1
        self.last_tick = self.world.tick_at(END_S - _LAST_DAYS_S)
        self._heard_tick = -NEVER
        self.advance(0)

    @property
    def utc_s(self) -> float:
        return self.world.utc_s(self.tick)

    @property
    def action_tick(self) -> int:
        """The first moment that an action can still have."""
        return (self.tick // INTERRUPT_TICKS + 1) * INTERRUPT_TICKS

    def advance(self, tick: int) -> None:
        before, self.tick = self.tick, max(min(tick, self.last_tick), self.tick, 0)
        for _, sent in self.recorder.advance(self.tick):
            self.transit.put(sent)
        for event in self.recorder.events:
            kind: Kind = (
                "alarm"
                if event.where == "fault"
                else "command"
                if "command" in event.name
                else "info"
            )
            self.craft_log.note(self.world.utc_s(event.tick), kind, event.name, event.detail)
        self.recorder.events.clear()
        self.recorder.stretches.clear()
        self._log_commands(before)

        self._heard_tick = self.world.departure_tick(self.utc_s - _HELD_BACK_S)
        for sent in self.transit.take(self._heard_tick):
            if sent:
                self.earth.hear(sent)
            else:
                self.earth.end_stretch(self.utc_s)
        if not self.is_arriving and self.earth.downlink.state not in ("waiting", "quiet"):
            self.earth.downlink.fall_silent("quiet")

    @property
    def is_arriving(self) -> bool:
        """Whether simulated symbols are reaching Earth now."""
        coming = self.transit.next_frame
        return coming[0] <= self._heard_tick if coming else self.earth.is_receiving

    def has_more(self) -> bool:
        """Whether anything that was asked for is still to happen or to arrive."""
        is_busy = bool(self.transit) or self.earth.is_receiving or not self.recorder.is_over()
        return self.tick < self.last_tick and (
            is_busy or self.tick < to_ticks(self.scenario.duration or 0)
        )

    def next_moment(self) -> int:
        """When something next begins, on board or on Earth."""
        later = [self.recorder.flight.next_tick, self.uplinks.next_tick(self.tick) or NEVER]
        later += [self.plan.last_action_tick, to_ticks(self.scenario.duration or 0)]
        later += [note.tick for note in self.plan.notes]
        if (coming := self.transit.next_frame) and not self.is_arriving:
            later.append(self._arrival_tick(coming[0]))
        return min([self.last_tick, *(tick for tick in later if tick > self.tick)])

    def next_stop(self, frames: int) -> int:
        """Where to stop next: at the next event, or after `frames` frames are sent or received."""
        stop, fds = self.next_moment(), self.recorder.craft.fds
        coming = self.transit.next_frame
        if fds.awake or (self.earth.is_receiving and not coming):
            stop = min(stop, self.tick + frames * fds.frame_ticks)
        if coming and self.is_arriving:
            stop = min(
                stop, self.tick + frames * coming[1], self._arrival_tick(self.transit.bands[0][1])
            )
        return max(stop, self.tick + INTERRUPT_TICKS)

    def timed_now(self, action: actions.Timed) -> actions.Timed:
        return action.model_copy(update={"time": self.action_tick / TICKS_PER_SECOND})

    def add(self, new: Sequence[actions.Timed]) -> None:
        """Make actions happen now."""
        if len(self.added) + len(new) > MAX_ADDED_ACTIONS:
            raise VoyagerError(
                f"A run can take {MAX_ADDED_ACTIONS:,} actions. Save this one, and start it again."
            )
        for action in new:
            self.plan.add(self.timed_now(action))
            self.added.append(self.plan.scenario.at[-1])
            self._log_setting(action)
        self.uplinks.refresh()
        if any(action.note for action in new):
            self.story = Story(self.plan)
        self.advance(self.action_tick)

    def noise_setting_db(self) -> float | None:
        """The Eb/N0 that has been set in place of the link budget's."""
        settings = self.world.noise_settings
        place = bisect.bisect(settings, self.utc_s + 0.001, key=lambda setting: setting[0])
        return settings[place - 1][1] if place else None

    def warm_up(self) -> None:
        """Draw the first scene now, as painting its maps later would make the page stutter."""
        if first := self.plan.shots.get(0):
            first.pixels(Exposure(0, 0, (0.0, 0.0)))

    def close(self) -> None:
        self.transit.close()

    def _arrival_tick(self, sent_tick: int) -> int:
        return self.world.tick_at(self.world.arrival_s(max(sent_tick, 0)) + 2 * _HELD_BACK_S) + min(
            sent_tick, 0
        )

    def _log_commands(self, after_tick: int) -> None:
        for tick, subject in self.uplinks.between(after_tick, self.tick):
            if isinstance(subject, Uplink):
                self.earth.log_command(subject)
                continue
            if tick < subject.arrival_tick:
                wait = format_duration(to_seconds(subject.arrival_tick - tick))
                news = "on its way", f"{subject.label} will be there in {wait}"
            else:
                wait = format_duration(to_seconds(subject.answer_tick - tick))
                news = (
                    "command due",
                    f"{subject.label} should be there now. Earth can know in {wait}",
                )
            self.earth.log.note(self.world.utc_s(tick), "command", *news)

    def _log_setting(self, action: actions.Timed) -> None:
        match action:
            case actions.SetNoise(ebn0=level):
                news = (
                    "noise set",
                    "as the link budget has it"
                    if level is None
                    else f"Eb/N0 is held at {level:g} dB",
                )
            case actions.Rain():
                news = "rain", f"{action.mm_h:g} mm/h for {format_duration(action.duration)}"
            case actions.Listen():
                wait = format_duration(self.world.light_time_s(self.tick))
                news = "listening", f"the frames that leave the craft now will be here in {wait}"
            case _:
                return
        lines = self.earth.log.lines
        if (
            lines and lines[-1]["event"] == news[0] == "noise set"
        ):  # A slider that is dragged makes one line.
            lines.pop()
        self.earth.log.note(self.utc_s, "info", *news)
