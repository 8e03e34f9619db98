"""The whole spacecraft: simpy processes for the CCS's and the AACS's routines, around the compiled FDS."""

import copy
from collections.abc import Callable, Generator
from dataclasses import dataclass, field, replace
from typing import Any

import simpy

from spacecraft.camera import Optics, Readout
from spacecraft.ccs.executive import Executive
from spacecraft.condition import Condition
from spacecraft.fds.hardware import Mailbox
from spacecraft.fds.subsystem import FlightDataSubsystem
from spacecraft.gimbal import GUIDE_STARS
from spacecraft.memory import Memories
from spacecraft.radio import Transmission
from spacecraft.setup import Setup
from spacecraft.tape import blank_tape
from spacecraft.variables import NEVER
from telemetry.arrays import Bits, Words
from telemetry.clock import clock_ticks
from telemetry.commands import BadCommandError, Command, Opcode

_RANKS = 16
"""simpy's time is the tick times this, plus a rank, so that routines due at one tick always run in one order."""
_MAX_ACTS_IN_A_TICK = 1000
_UNSEEN_BY_FDS = (Opcode.POINT, Opcode.TAKE_PICTURE, Opcode.LOAD_SEQUENCE)


@dataclass(frozen=True)
class Event:
    tick: int
    where: str
    name: str
    detail: str


@dataclass
class Log:
    """What the craft did during one advance. Only the symbols of `sent` are for the ground."""

    sent: list[Transmission] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    readouts: list[Readout] = field(default_factory=list)

    def extend(self, later: "Log") -> None:
        self.sent += later.sent
        self.events += later.events
        self.readouts += later.readouts


@dataclass(frozen=True)
class Snapshot:
    """All there is to a craft, besides its tape: the six memories, the registers and its condition."""

    tick: int
    arrays: tuple[Any, ...]
    condition: Condition


@dataclass
class _Activity:
    where: str
    name: str
    due: Callable[[], int]
    act: Callable[[int], str]
    wakes_fds: bool = True
    awaited_tick: int = NEVER
    acts: tuple[int, int] = (0, 0)
    """A tick, and how often it has acted in it."""


class Spacecraft:
    """Make one with `launch` or `restore`. It sends the same symbols however its time is cut up."""

    def __init__(self, condition: Condition, optics: Optics, tape: Words | None, tick: int) -> None:
        self.condition = condition
        self.memories = Memories()
        self.fds = FlightDataSubsystem(self.memories, blank_tape() if tape is None else tape)
        self.ccs = ccs = Executive(self.fds, condition, optics)
        self._log = Log()
        self._env = simpy.Environment(initial_time=tick * _RANKS + _RANKS - 1)
        protection, attitude = ccs.protection, ccs.attitude
        self._activities = [
            _Activity("ccs", "sequence", ccs.sequence.due, self._step_sequence, wakes_fds=False),
            _Activity("camera", "readout", ccs.camera.readout_due, self._start_readout),
            _Activity(
                "ccs", "command loss", lambda: protection.command_loss, protection.lose_commands
            ),
            _Activity(
                "ccs", "backup mission load", lambda: protection.backup_load, ccs.start_backup_load
            ),
            _Activity("ccs", "RF loss", lambda: protection.rf_loss, protection.lose_rf),
            _Activity("ccs", "power check", ccs.power.shedding_due, ccs.power.shed),
            _Activity(
                "aacs", "antenna reset", lambda: attitude.antenna_reset, attitude.reset_antenna
            ),
            _Activity("aacs", "platform warmed", lambda: attitude.warmed, attitude.finish_warming),
        ]
        self._lives = [self._live(rank, activity) for rank, activity in enumerate(self._activities)]
        self._processes = [self._env.process(life) for life in self._lives]

    @classmethod
    def launch(cls, setup: Setup, optics: Optics, warmed_up: bool = True) -> "Spacecraft":
        """A healthy craft at tick 0. Nothing due at that tick has happened yet.

        Unless it is `warmed_up`, its programs have yet to start: advance the FDS to tick 0, and then `listen`.
        """
        craft = cls(Condition(setup.craft, setup.age_ticks), optics, None, 0)
        ccs = craft.ccs
        for unit, program in setup.programs.items():
            craft.memories[unit].write(0, program.words.tolist())
        craft.fds.switch_on(setup.craft, clock_ticks(setup.craft, setup.start), setup.bit_ticks)
        ccs.link.bypass_convolution = not setup.convolutional
        ccs.link.change(setup.format_place, setup.bit_ticks)
        craft.fds.order(Mailbox.PLAY_COUNT, [setup.play_count])
        ccs.sequence.append(setup.sequence_words)
        ccs.attitude.park(*setup.platform)
        ccs.attitude.star = list(GUIDE_STARS).index(setup.star)
        ccs.attitude.antenna_reset = setup.antenna_reset_tick
        ccs.protection.command_loss_minutes = setup.command_loss_minutes
        ccs.protection.heard_from_earth(0)
        ccs.power.shedding = setup.power_shedding
        ccs.power.start_within_supply()
        if warmed_up:
            craft.listen()
        else:
            ccs.sample_sensors(0)
            craft.fds.begin_warm_up(0)
        return craft

    @classmethod
    def restore(cls, snapshot: Snapshot, optics: Optics, tape: Words | None = None) -> "Spacecraft":
        craft = cls(copy.deepcopy(snapshot.condition), optics, tape, snapshot.tick)
        for array, saved in zip(craft._arrays(), snapshot.arrays, strict=True):
            array[...] = saved
        craft.ccs.camera.load_plate()
        return craft

    def close(self) -> None:
        """End the processes, which refer back to the craft, so that its megabytes need not wait for the collector."""
        for life in self._lives:
            life.close()
        self._activities.clear()

    def snapshot(self) -> Snapshot:
        return Snapshot(
            self.tick,
            tuple(array.copy() for array in self._arrays()),
            copy.deepcopy(self.condition),
        )

    @property
    def tick(self) -> int:
        return int(self._env.now) // _RANKS

    @property
    def next_tick(self) -> int:
        """When the CCS or the AACS next acts of its own accord."""
        return min(self._due(activity) for activity in self._activities)

    def advance(self, tick: int) -> Log:
        """Go on to `tick`, doing all that is due up to and at it."""
        self._reschedule()
        last_moment = max(tick, self.tick) * _RANKS + _RANKS - 1
        self._env.timeout(last_moment - self._env.now)
        while self._env.peek() <= last_moment:
            self._env.step()
        self._run_fds()
        log, self._log = self._log, Log()
        return log

    def listen(self, until_tick: int = 0) -> None:
        """End quiet time, for a few frames or until `until_tick`."""
        self.ccs.sample_sensors(self.tick)
        self.fds.wake(self.tick, until_tick)

    def hear(self, bits: Bits, offset_hz: float = 0.0) -> None:
        """Take the noisy bits of a command whose last bit arrives now."""
        if reason := self.ccs.protection.why_deaf(offset_hz):
            self.note("radio", "command unheard", reason)
            return
        try:
            command = Command.from_uplink(bits, self.condition.craft)
        except BadCommandError as error:
            self.listen()
            self.ccs.commands_rejected += 1
            self.note("ccs", "command rejected", str(error))
        else:
            self.ccs.commands_accepted += 1
            self.ccs.protection.heard_from_earth(self.tick)
            self._execute(command, "command received")
        self.ccs.sample_sensors(self.tick)

    def note(self, where: str, name: str, detail: str) -> None:
        self._log.events.append(Event(self.tick, where, name, detail))

    def _arrays(self) -> tuple[Any, ...]:
        return (
            self.memories.fds,
            self.memories.plated_wire,
            self.fds.board_registers,
            self.fds.processor_registers,
        )

    def _due(self, activity: _Activity) -> int:
        # With its variables in a damaged memory, a routine might otherwise act for ever within one tick.
        return NEVER if activity.acts[1] >= _MAX_ACTS_IN_A_TICK else activity.due()

    def _live(self, rank: int, activity: _Activity) -> Generator[simpy.Event, None, None]:
        """One routine's life. It remembers nothing: each turn starts from what the memories say."""
        while True:
            due = activity.awaited_tick = self._due(activity)
            try:
                yield self._env.timeout(max(due * _RANKS + rank - self._env.now, 0))
            except simpy.Interrupt:
                continue
            self._run_fds()
            if self._due(activity) <= self.tick:
                self._act(activity)

    def _act(self, activity: _Activity) -> None:
        tick = self.tick
        activity.acts = (tick, activity.acts[1] + 1 if activity.acts[0] == tick else 1)
        if activity.wakes_fds:
            self.listen()
        if detail := activity.act(tick):
            self.note(activity.where, activity.name, detail)
        self.ccs.sample_sensors(tick)
        self._reschedule()

    def _reschedule(self) -> None:
        for activity, process in zip(self._activities, self._processes, strict=True):
            if (
                process is not self._env.active_process
                and (due := self._due(activity)) != activity.awaited_tick
            ):
                activity.awaited_tick = due
                process.interrupt()

    def _run_fds(self) -> None:
        if not self.fds.awake:
            return
        refused = int(self.fds.board["pictures_refused"])
        error_deg, radiating = (
            self.ccs.attitude.antenna_error_mdeg / 1000,
            self.ccs.protection.radiating,
        )
        for sent in self.fds.advance(self.tick):
            self._log.sent.append(replace(sent, antenna_error_deg=error_deg, radiating=radiating))
        board = self.fds.board
        if board["pictures_refused"] != refused:
            self._log.events.append(
                Event(int(board["refused_tick"]), "fds", "tape full", "a picture is thrown away")
            )
        if not self.fds.awake and self.fds.ran_away:
            self._log.events.append(
                Event(int(board["tick"]), "fds", "runaway", "the program never rests: not followed")
            )

    def _step_sequence(self, _tick: int) -> str:
        try:
            self._execute(self.ccs.sequence.take(), "sequence")
        except BadCommandError as error:
            return f"stopped by an error: {error}"
        return ""

    def _execute(self, command: Command, source: str) -> None:
        if command.opcode not in _UNSEEN_BY_FDS:
            self.listen()
        outcome = self.ccs.execute(self.tick, command)
        if outcome or source != "sequence":
            self.note("ccs", source, f"{command.name}: {outcome or 'done'}")

    def _start_readout(self, tick: int) -> str:
        self._log.readouts.append(self.ccs.camera.start_readout(tick, self.ccs.link.keeps_up))
        return ""
