"""A scenario, checked and worked out: the craft at its start, and all that will reach it."""

import bisect
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime

from ground.files.values import format_utc
from scenarios.planning import stored_sequence
from scenarios.planning.command_builder import CommandBuilder, whole_minutes
from scenarios.planning.cosmic_rays import upsets
from scenarios.planning.expected_memory import ExpectedMemory, MemoryHistory
from scenarios.planning.lone_antenna import warn_if_hidden
from scenarios.planning.network import Network
from scenarios.planning.programs import load_program
from scenarios.planning.real_data import RealData
from scenarios.planning.science import Surroundings, history_of, sound_shots, warn_if_never_sampled
from scenarios.planning.shot_maker import ShotMaker
from scenarios.planning.shots import Shot
from scenarios.planning.stimuli import Failure, Listening, Stimulus, Uplink, Upset
from scenarios.planning.uplink_scheduler import UplinkScheduler
from scenarios.planning.world import Shower, World
from scenarios.schema import actions
from scenarios.schema.scenario import Link, Scenario
from scenarios.sky import trajectory
from scenarios.sky.scenes.view import View
from scenarios.sky.times import utc_of
from spacecraft.assembler.program import Program
from spacecraft.gimbal import USUAL_STAR
from spacecraft.memory import WORD_BITS
from spacecraft.setup import Setup
from telemetry.clock import INTERRUPT_TICKS, MOD60_TICKS, NEVER, ticks_per_bit, to_ticks
from telemetry.commands import PLAY_EVERYTHING, SLEW_RATES_DEG_S, Command
from telemetry.errors import VoyagerError
from telemetry.formats import CRUISE_FORMATS, FORMATS, IMAGING_MODES

DEFAULT_RATE_BPS = 160
_NEEDS_EVERY_PIXEL = (actions.MemoryFault, actions.WriteMemory, actions.Patch, actions.ReadMemory)


@dataclass(frozen=True)
class Note:
    tick: int
    text: str


class Plan:
    """Making a plan checks all that can be checked before a run, and reads every file it names."""

    def __init__(self, scenario: Scenario, real_data: RealData | None = None) -> None:
        self.scenario = scenario
        self.world = _world(scenario)
        self.stimuli: list[Stimulus] = []
        """In the order of their ticks."""
        self.shots: dict[int, Shot] = {}
        self.notes: list[Note] = []
        self.stretches_are_independent = not scenario.programs.model_fields_set
        """True if the craft's state never depends on pixels, so stretches can run in any order."""
        self.end_tick = NEVER if scenario.duration is None else to_ticks(scenario.duration)
        """The end of the scenario's duration, if it has one."""
        self.final_tick = min(self.end_tick, self.world.tick_at(trajectory.END_S))
        """No run goes past this: its duration, or the end of the ephemeris."""
        self.last_action_tick = 0

        programs = _programs(scenario)
        self.memory = MemoryHistory(programs)
        self.scheduler = UplinkScheduler(self.world)
        self.world.schedule.bit_ticks = ((-NEVER, _first_bit_ticks(scenario.link)),)
        self._star = scenario.star
        self._builder = CommandBuilder(
            scenario.link, self.memory.at(0).copy(), scenario.origin.folder
        )
        self.real_data = real_data or RealData()
        self._entries: list[stored_sequence.Entry] = []
        self._identities: set[str] = set()
        timeline = list(self._timeline())
        pictures = [
            (tick, each) for tick, _, each in timeline if isinstance(each, actions.TakePicture)
        ]
        self._shot_maker = ShotMaker(self.world, scenario.origin.folder, self.real_data, pictures)
        origin = scenario.origin
        for tick, place, action in sorted(timeline, key=lambda item: item[:2]):
            if not action.unplanned:
                with origin.errors_at("at", place):
                    self._place(tick, action)
        self._last_planned_tick = self.last_action_tick
        for off_s, switch in history_of(scenario):
            self._place_commands(self._tick_of(off_s), switch)
        self.scheduler = UplinkScheduler(self.world, reserved=self.uplinks)
        with origin.errors_at():
            self.setup = self._setup(programs)
        for tick, place, action in timeline:
            if action.unplanned:
                with origin.errors_at("at", place):
                    self._place_unplanned(tick, action)
        self._place_upsets()
        warn_if_never_sampled(scenario)
        signals = [tick for tick, _, action in timeline if _needs_link(action)]
        warn_if_hidden(self.world, [*signals, *(uplink.tick for uplink in self.uplinks)])

    @property
    def uplinks(self) -> list[Uplink]:
        return [stimulus for stimulus in self.stimuli if isinstance(stimulus, Uplink)]

    def add(self, action: actions.Timed) -> None:
        """Add an action to a run that is under way.

        `scenario` gains it too, marked as unplanned, so that it would make this same plan again.
        """
        if action.repeat > 1:
            raise VoyagerError("In a run that is under way, send each repeat by itself.")
        action = action.model_copy(update={"unplanned": True})
        self._place_unplanned(self._tick_of(action.time), action)
        self.scenario = self.scenario.model_copy(update={"at": (*self.scenario.at, action)})

    def forecast(self, new: Iterable[actions.Timed]) -> list[Uplink]:
        """Check actions as `add` would, and return the uplinks that they need. Nothing changes."""
        trial = copy(self)
        vars(trial).update({name: copy(value) for name, value in vars(self).items()})
        trial.world.showers, trial.world.noise_settings = [], []
        trial.world.schedule = copy(self.world.schedule)
        trial.memory.changes, trial.stimuli = [*self.memory.changes], []
        for action in new:
            trial.add(action)
        return trial.uplinks

    def with_seed(self, seed: int) -> "Plan":
        """The same plan, with other noise and other cosmic rays."""
        seeded = copy(self)
        seeded.world = replace(self.world, seed=seed)
        seeded.stimuli = [each for each in self.stimuli if not isinstance(each, Upset)]
        seeded._place_upsets()
        return seeded

    def expected_on_arrival(self, tick: int) -> ExpectedMemory:
        """What the memories should hold when a command that is given at `tick` arrives."""
        return self.memory.at(self.scheduler.first_arrival_tick(tick))

    def _tick_of(self, moment: float | datetime) -> int:
        """The stored sequence counts interrupts, so every action is moved to the nearest one."""
        return (
            round(to_ticks(self.scenario.seconds_from_start(moment)) / INTERRUPT_TICKS)
            * INTERRUPT_TICKS
        )

    def _timeline(self) -> Iterator[tuple[int, int, actions.Timed]]:
        scenario = self.scenario
        if sum(action.repeat for action in scenario.at) > actions.MAX_ACTIONS:
            limit = f"{actions.MAX_ACTIONS:,}"
            raise VoyagerError(
                f"{scenario.origin.name} has over {limit} actions, counting repeats. Use fewer."
            )
        for place, action in enumerate(scenario.at):
            first_s = scenario.seconds_from_start(action.time)
            last_s = first_s + (action.repeat - 1) * action.every
            with scenario.origin.errors_at("at", place, "time"):
                if first_s < 0:
                    raise VoyagerError(
                        f"This is before the start, {format_utc(scenario.start)}. Move one of them."
                    )
                if scenario.duration is not None and last_s > scenario.duration:
                    end = format_utc(utc_of(self.world.utc_s(self.end_tick)))
                    raise VoyagerError(
                        f"This is after the end, {end}. Make it earlier, or the duration longer."
                    )
                trajectory.check_date(scenario.craft, self.world.start_s + last_s)
            for turn in range(action.repeat):
                yield self._tick_of(first_s + turn * action.every), place, action

    def _place_unplanned(self, tick: int, action: actions.Timed) -> None:
        if isinstance(action, actions.Commanded) and action.via != "uplink":
            raise VoyagerError(
                'The stored sequence is on board already. Send the command with via = "uplink".'
            )
        self._builder.expected = self.expected_on_arrival(tick).copy()
        self._place(tick, action)

    def _place(self, tick: int, action: actions.Timed) -> None:
        utc_s = self.world.utc_s(tick)
        match action:
            case actions.TakePicture():
                self._place_picture(tick, action)
            case actions.RecordWaves():
                self.last_action_tick = max(self.last_action_tick, self._place_sound(tick, action))
            case actions.Commanded():
                self._place_commands(tick, action)
            case actions.Fault():
                self._add_stimulus(Failure(tick, action, self._fault_address(action)))
            case actions.Listen():
                self._add_stimulus(Listening(tick, tick + to_ticks(action.duration)))
            case actions.Rain():
                self.world.showers.append(
                    Shower(utc_s, utc_s + action.duration, action.mm_h, action.complex)
                )
            case actions.SetNoise():
                bisect.insort(
                    self.world.noise_settings, (utc_s, action.ebn0), key=lambda setting: setting[0]
                )
        if action.note and not (action.repeat > 1 and tick > self._tick_of(action.time)):
            self.notes.append(Note(tick, action.note))
        self.stretches_are_independent &= not isinstance(action, _NEEDS_EVERY_PIXEL)
        self.last_action_tick = max(self.last_action_tick, tick)

    def _place_upsets(self) -> None:
        hazards = self.scenario.hazards
        until_tick = self._last_planned_tick if self.end_tick == NEVER else self.end_tick
        if hazards.until is not None:
            until_tick = min(self._tick_of(hazards.until), self.final_tick)
        window = max(self._tick_of(hazards.since), 0), until_tick
        with self.scenario.origin.errors_at("hazards", "cosmic_rays"):
            if hazards.cosmic_rays and window[0] >= window[1]:
                raise VoyagerError(
                    "The cosmic rays have no time to fall in. Give a duration, or until."
                )
            units = list(dict.fromkeys(hazards.memories))
            for upset in upsets(hazards.cosmic_rays, units, *window, self.world.seed):
                self._add_stimulus(upset)
        self.stretches_are_independent &= not hazards.cosmic_rays

    def _add_stimulus(self, stimulus: Stimulus) -> None:
        bisect.insort(self.stimuli, stimulus, key=lambda each: each.tick)

    def _fault_address(self, fault: actions.Fault) -> int:
        if not isinstance(fault, actions.MemoryFault):
            return 0
        if (
            isinstance(fault, actions.FlipBit | actions.StickBit)
            and fault.bit >= WORD_BITS[fault.unit]
        ):
            raise VoyagerError(
                f"{fault.unit} has no bit {fault.bit}. Give one from 0 to {WORD_BITS[fault.unit] - 1}."
            )
        words = fault.words if isinstance(fault, actions.FailMemory) else 1
        return self._builder.address(fault.unit, fault.address, words)

    def _place_commands(self, tick: int, action: actions.Commanded) -> None:
        commands = self._builder.commands(action)
        if action.via == "sequence":
            self._entries += [stored_sequence.Entry(tick, command) for command in commands]
        else:
            tick = [self._uplink(tick, command, action) for command in commands][-1]
        for command in commands:
            self.world.schedule.note(tick, command)
        if isinstance(action, actions.SetStar):
            self._star = action.star
        if isinstance(action, actions.WriteMemory | actions.Patch):
            record = self.memory.insert if action.unplanned else self.memory.append
            record(tick, self._builder.expected)

    def _uplink(self, tick: int, command: Command, action: actions.Commanded) -> int:
        """Send a command by radio, and return the tick at which its last bit arrives."""
        self._add_stimulus(uplink := self.scheduler.send(tick, command, action))
        return uplink.tick

    def _place_picture(self, tick: int, action: actions.TakePicture) -> None:
        if action.id in self._identities:
            raise VoyagerError(
                f"Two pictures have the id {action.id}. Change one, or leave it to the clock."
            )
        is_uplinked = action.via == "uplink"
        shot = self._shot_maker.shot(
            action, tick + (self.world.uplink_ticks(tick) if is_uplinked else 0)
        )
        view = shot.source if isinstance(shot.source, View) and not shot.source.portrait else None
        view = view and (
            view if self._star == (view.star or USUAL_STAR) else replace(view, star=self._star)
        )
        command = self._builder.picture(action, len(self.shots))
        slew_rate = actions.SLEWS.index(action.slew)
        self.shots[len(self.shots)] = shot
        self._identities |= {action.id} if action.id else set()
        if not is_uplinked:
            self._entries.append(stored_sequence.Entry(tick, command, view, slew_rate))
            return
        if view:  # Earth cannot know where the platform will be, so it allows for half a turn.
            self._uplink(tick, stored_sequence.point_commands([view], [slew_rate])[0], action)
            tick = self.scheduler.free_tick + to_ticks(180 / SLEW_RATES_DEG_S[slew_rate])
        self._uplink(tick, command, action)

    def _place_sound(self, tick: int, action: actions.RecordWaves) -> int:
        """Return the tick of the last frame."""
        for turn, shot in enumerate(sound_shots(action, self.scenario, tick)):
            tick += MOD60_TICKS * (turn > 0)
            command = self._builder.sound(action, len(self.shots))
            self.shots[len(self.shots)] = shot
            if action.via == "uplink":
                self._uplink(tick, command, action)
            else:
                self._entries.append(stored_sequence.Entry(tick, command))
        return tick

    def _setup(self, programs: dict[str, Program]) -> Setup:
        scenario, link, protection = self.scenario, self.scenario.link, self.scenario.protection
        self._entries.sort(key=lambda entry: entry.tick)
        stored_sequence.check_camera_keeps_up(self._entries, self.world)
        platform, entries = stored_sequence.with_slews(self._entries)
        on_board, loads = stored_sequence.load_sequence(entries, self.world)
        for load in loads:
            self._add_stimulus(load)
        self._entries = []
        mode = IMAGING_MODES[link.mode] if link.mode else None
        reset = protection.antenna_reset
        return Setup(
            craft=scenario.craft,
            start=scenario.start,
            age_ticks=-self.world.tick_at(trajectory.LAUNCH_S[scenario.craft]),
            format_place=FORMATS.index(
                mode.format if mode and not link.code else CRUISE_FORMATS[link.code or "rs"]
            ),
            bit_ticks=_first_bit_ticks(link),
            convolutional=link.convolutional,
            programs=programs,
            sequence_words=tuple(on_board),
            platform=platform,
            star=scenario.star,
            play_count=PLAY_EVERYTHING if scenario.tape.playback == "always" else 0,
            command_loss_minutes=whole_minutes(protection.command_loss),
            antenna_reset_tick=NEVER if reset is None else max(self._tick_of(reset), 0),
            power_shedding=protection.power_shedding,
            platform_wear=scenario.hazards.platform_wear,
            has_own_primary=self.memory.has_own_code("fds-a"),
        )


def _needs_link(action: actions.Timed) -> bool:
    """Whether something should leave for Earth at the action's time."""
    if isinstance(action, actions.TakePicture | actions.RecordWaves):
        return action.via == "sequence" and not action.tape
    if isinstance(action, actions.SendText | actions.ReadMemory | actions.PlayTape):
        return action.via == "sequence"
    return isinstance(action, actions.Listen)


def _first_bit_ticks(link: Link) -> int:
    mode_bps = IMAGING_MODES[link.mode].rate_bps if link.mode else DEFAULT_RATE_BPS
    return ticks_per_bit(link.rate or mode_bps)


def _world(scenario: Scenario) -> World:
    link, start_s = scenario.link, scenario.start.timestamp()
    with scenario.origin.errors_at("start"):
        trajectory.check_date(scenario.craft, start_s)
    with scenario.origin.errors_at("duration"):
        trajectory.check_date(scenario.craft, start_s + (scenario.duration or 0))
    with scenario.origin.errors_at("link", "stations" if link.stations else "antenna"):
        network = Network.of(scenario)
    with scenario.origin.errors_at("science", "table"):
        surroundings = Surroundings(scenario)
    noise = [] if link.ebn0 is None else [(0.0, link.ebn0)]
    return World(network, start_s, scenario.seed, [*noise], surroundings=surroundings)


def _programs(scenario: Scenario) -> dict[str, Program]:
    programs = {}
    for unit, name in scenario.programs.model_dump(by_alias=True, warnings=False).items():
        # A file with a standard program's name is used only if the scenario asks for it.
        asked_for = unit.replace("-", "_") in scenario.programs.model_fields_set
        with scenario.origin.errors_at("programs", unit):
            programs[unit] = load_program(name, scenario.origin.folder if asked_for else None, unit)
    return programs
