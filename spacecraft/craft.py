"""The whole spacecraft: simpy processes for its devices, around the six compiled computers."""

import copy
from collections.abc import Callable, Generator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import simpy

from spacecraft import reports
from spacecraft.aacs.hardware import BEAT_TICKS, Order
from spacecraft.body import attitude
from spacecraft.body.state import News
from spacecraft.camera import Optics, Readout
from spacecraft.ccs.hardware import Device, Report
from spacecraft.ccs.output_unit import Message
from spacecraft.computers import PLATED_UNITS
from spacecraft.memory import Usage
from spacecraft.radio import Transmission
from spacecraft.setup import Setup
from spacecraft.tape import blank_tape
from spacecraft.wiring import Latches, Parts
from telemetry.arrays import Bits, Words
from telemetry.clock import NEVER
from telemetry.commands import UNITS, Command, Opcode

RUNAWAY = "runaway"
QUIET_TIME_SKIPPED = "quiet time skipped"
"""The names of the events by which the emulator says that it has stopped following a program."""

_RANKS = 16
"""simpy's time is the tick times this, plus a rank, so that what is due at one tick has one order."""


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
    """All there is to a craft, besides its tape: the six memories, the registers and the body."""

    tick: int
    arrays: tuple[Any, ...]
    latches: Latches
    readout_window: Words


@dataclass
class _Activity:
    due: Callable[[], int]
    act: Callable[[], None]
    awaited_tick: int = NEVER


class Spacecraft(Parts):
    """Make one with `launch` or `restore`. It sends the same symbols however its time is cut up."""

    def __init__(self, latches: Latches, optics: Optics, tape: Words | None, tick: int) -> None:
        super().__init__(latches, optics, blank_tape() if tape is None else tape)
        self._log = Log()
        self._env = simpy.Environment(initial_time=tick * _RANKS + _RANKS - 1)
        self._activities = [
            _Activity(lambda: self.computers.tick if self.body["news"] else NEVER, self._take_news),
            _Activity(lambda: latches.output.due_tick, self._release_output),
            _Activity(self.camera.readout_due, self._start_readout),
            _Activity(lambda: self.power.change_due(self.radio), self._notice_power),
            _Activity(self._sample_due, self._follow_pointing),
        ]
        self._lives = [self._live(rank, activity) for rank, activity in enumerate(self._activities)]
        self._processes = [self._env.process(life) for life in self._lives]

    @classmethod
    def launch(cls, setup: Setup, optics: Optics, warmed_up: bool = True) -> "Spacecraft":
        """A healthy craft at tick 0. Nothing due at that tick has happened yet.

        Unless it is `warmed_up`, its programs have yet to start: `start_up` to tick 0.
        """
        craft = cls(setup.latches(), optics, None, 0)
        setup.prepare(craft)
        craft.sample_sensors(0)
        craft.fds.begin_warm_up(0)
        if warmed_up:
            craft.start_up(0)
        return craft

    @classmethod
    def restore(cls, snapshot: Snapshot, optics: Optics, tape: Words | None = None) -> "Spacecraft":
        craft = cls(_copy_of(snapshot.latches), optics, tape, snapshot.tick)
        for array, saved in zip(craft._arrays(), snapshot.arrays, strict=True):
            array[...] = saved
        craft.fds.window = snapshot.readout_window
        craft.camera.load_plate()
        return craft

    def start_up(self, tick: int) -> None:
        """Run the programs through the time before the start, up to a tick of 0 or less."""
        while self.computers.tick < tick:
            self._run_computers(tick)
        self.fds.advance(tick)
        if tick == 0:
            self.listen()

    def close(self) -> None:
        """End the processes, which refer back to the craft, so that its memory is freed at once."""
        for life in self._lives:
            life.close()
        self._activities.clear()

    def snapshot(self) -> Snapshot:
        arrays = tuple(array.copy() for array in self._arrays())
        return Snapshot(self.tick, arrays, _copy_of(self.latches), self.fds.window)

    @property
    def tick(self) -> int:
        return int(self._env.now) // _RANKS

    @property
    def next_tick(self) -> int:
        """When anything but the FDS is next expected to act. A sick craft may act sooner."""
        return min(self.computers.next_tick(), *(each.due() for each in self._activities))

    @property
    def is_settled(self) -> bool:
        return not self.latches.output.held and self.computers.are_settled()

    @property
    def antenna_error_deg(self) -> float:
        return attitude.antenna_error_deg(self.body, self.tick)

    def usage(self, unit: str) -> Usage:
        """How often a unit has executed each word, and which it has written."""
        is_plated = unit in PLATED_UNITS
        usages = self.computers.usage if is_plated else self.fds.usage
        usage: Usage = usages[(PLATED_UNITS if is_plated else UNITS).index(unit)]
        return usage

    def registers(self, unit: str) -> Any:
        if unit in PLATED_UNITS:
            return self.computers.processor_registers[PLATED_UNITS.index(unit)]
        return self.fds.processor_registers[UNITS.index(unit)]

    def advance(self, tick: int) -> Log:
        """Go on to `tick`, doing all that is due up to and at it."""
        tick = max(tick, self.tick)
        while True:
            # The CCS and the AACS go first, as far as the next thing that could change their course.
            self._run_computers(min(tick, *(each.due() for each in self._activities)))
            self._reschedule()
            last_moment = self.computers.tick * _RANKS + _RANKS - 1
            self._env.timeout(last_moment - self._env.now)
            while self._env.peek() <= last_moment:
                self._env.step()
            if self.tick >= tick:
                break
        self._run_fds()
        log, self._log = self._log, Log()
        return log

    def listen(self, until_tick: int = 0) -> None:
        """End quiet time, for a few frames or until `until_tick`."""
        self._follow_pointing()
        could_follow = self.fds.follows_quiet_time
        self.fds.wake(self.tick, until_tick)
        if could_follow and not self.fds.follows_quiet_time:
            self.note("fds", QUIET_TIME_SKIPPED, "from here on, its programs rest in quiet time")

    def hear(self, bits: Bits, offset_hz: float = 0.0) -> None:
        """Take the noisy bits of a command whose last bit arrives now."""
        if reason := self.radio.why_deaf(offset_hz):
            self.note("radio", "command unheard", reason)
        else:
            self.computers.detect(np.packbits(bits[: len(bits) // 16 * 16]).view(">u2").tolist())

    def note(self, where: str, name: str, detail: str) -> None:
        self._log.events.append(Event(self.tick, where, name, detail))

    def _arrays(self) -> tuple[Any, ...]:
        fds = self.fds
        memories = (self.memories.fds, self.memories.plated_wire)
        return *memories, fds.board_registers, fds.processor_registers, *self.computers.arrays

    def _live(self, rank: int, activity: _Activity) -> Generator[simpy.Event, None, None]:
        """One device's life. It remembers nothing: each turn starts from the craft's state."""
        while True:
            due = activity.awaited_tick = activity.due()
            try:
                yield self._env.timeout(max(due * _RANKS + rank - self._env.now, 0))
            except simpy.Interrupt:
                continue
            self._run_fds()
            if activity.due() <= self.tick:
                activity.act()
                self._reschedule()

    def _reschedule(self) -> None:
        for activity, process in zip(self._activities, self._processes, strict=True):
            is_idle = process is not self._env.active_process
            if is_idle and (due := activity.due()) != activity.awaited_tick:
                activity.awaited_tick = due
                process.interrupt()

    def _run_computers(self, until_tick: int) -> None:
        if until_tick <= self.computers.tick:
            return
        for message in self.computers.run(until_tick):
            self.latches.output.accept(message)
        for tick, unit in self.computers.take_runaways():
            detail = f"the program of {unit} never rests: not followed"
            self._log.events.append(Event(tick, unit[:-2], RUNAWAY, detail))

    def _run_fds(self) -> None:
        if not self.fds.awake:
            return
        board, radio, signal = self.fds.board, self.radio, self.latches.signal
        refused = int(board["pictures_refused"])
        for sent in self.fds.advance(self.tick):
            if sent.bit_ticks != signal.bit_ticks:
                signal.bit_ticks, signal.rate_since_tick = sent.bit_ticks, sent.start_tick
            leaving = replace(
                sent,
                antenna_error_deg=signal.antenna_error_deg,
                radiating=radio.is_on and not radio.rf_missing and not self.power.is_overloaded,
                band=radio.band,
                low_gain=radio.on_low_gain and radio.band == "s",
                rate_since_tick=signal.rate_since_tick,
                band_since_tick=signal.band_since_tick,
            )
            self._log.sent.append(leaving)
        if board["pictures_refused"] != refused:
            self._log.events.append(
                Event(int(board["refused_tick"]), "fds", "tape full", "a picture is thrown away")
            )
        if not self.fds.awake and self.fds.ran_away:
            self._log.events.append(
                Event(int(board["tick"]), "fds", RUNAWAY, "the program never rests: not followed")
            )

    def _release_output(self) -> None:
        messages = self.latches.output.release(self.tick)
        if any(map(_wakes_fds, messages)):
            self.listen()
        for message in messages:
            if message.device == Device.TO_LOG:
                self._enter_in_log(message)
            elif refusal := self.deliver(message, self.tick):
                command = Command.from_words(
                    Opcode.TAKE_PICTURE, [w & 0xFFFF for w in message.words]
                )
                event = "no sound" if command.arguments["is_sound"] else "no picture"
                self.note("camera", event, f"{command.name}: refused: {refusal}")
        if self.fds.awake:
            self.sample_sensors(self.tick)

    def _enter_in_log(self, message: Message) -> None:
        if not reports.is_routine(message.words) or message.words[0] == Report.FROM_EARTH:
            supply_w = self.power.supply_w(self.tick)
            now = reports.Circumstances(PLATED_UNITS[message.unit], self.fds.link_text, supply_w)
            self.note(*reports.describe(message.words, now))

    def _start_readout(self) -> None:
        self.listen()
        self._log.readouts.append(self.camera.start_readout(self.tick))

    def _notice_power(self) -> None:
        self.listen()
        self.update_lines(self.tick)

    def _take_news(self) -> None:
        news, self.body["news"] = int(self.body["news"]), 0
        if news & News.SEIZED:
            self.listen()
            self.note("fault", "wear", "worn by fast slews, the platform's azimuth drive seizes")
        if news & News.WARMED:
            self.listen()
            outcome = (
                "the drive is free" if news & News.FREED else "the azimuth drive was free already"
            )
            if self.body["warmings_to_free"]:
                cold = "" if self.body["heater_works"] else ", as its heaters have no power"
                outcome = f"the azimuth drive is still stuck{cold}"
            self.note("aacs", "platform warmed", outcome)
        if news & News.STRAYED and self.fds.awake:
            self._follow_pointing()

    def _sample_due(self) -> int:
        return self.latches.signal.sample_tick if self.body["adrift"] and self.fds.awake else NEVER

    def _follow_pointing(self) -> None:
        """Outside the dead band the signal changes all the time, so it is looked at every so often."""
        self.sample_sensors(self.tick)
        self.latches.signal.sample_tick = self.tick + max(BEAT_TICKS, self.fds.frame_ticks // 4)


def _copy_of(latches: Latches) -> Latches:
    """Its parts hold only numbers and tuples, so to copy each is enough."""
    return Latches(**{name: copy.copy(part) for name, part in vars(latches).items()})


def _wakes_fds(message: Message) -> bool:
    """Whether Earth could see a difference. A picture wakes the FDS when it is read out."""
    if message.device == Device.TO_LOG:
        return not reports.is_routine(message.words)
    if message.device == Device.TO_AACS:
        return message.words[:1] != (Order.POINT_ORDER,)
    return message.device not in (Device.TO_CAMERA, Device.TO_TELEMETRY)
