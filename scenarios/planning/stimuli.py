"""What acts on the craft from outside: noisy command bits, faults, and Earth's listening."""

import math
from dataclasses import dataclass
from typing import TypeVar

from scenarios.planning.bands import low_gain_uplink_loss_db
from scenarios.planning.world import World
from scenarios.schema import actions
from spacecraft.body import platform
from spacecraft.body.radio import SIDES
from spacecraft.craft import Spacecraft
from telemetry.arrays import Bits
from telemetry.link.budget import power_ratio
from telemetry.link.channel import flip_bits

Value = TypeVar("Value")


@dataclass(frozen=True)
class Uplink:
    tick: int
    """When its last bit reaches the craft."""
    sent_tick: int
    """When its first bit leaves Earth."""
    name: str
    bits: Bits
    power_kw: float = 18.0
    offset_hz: float = 0.0

    def apply(self, craft: Spacecraft, world: World) -> None:
        error_deg, power_kw = craft.antenna_error_deg, self.power_kw
        if craft.radio.on_low_gain:
            error_deg, power_kw = (
                0,
                power_kw / float(power_ratio(low_gain_uplink_loss_db(error_deg))),
            )
        ebn0_db = float(
            world.network.uplink_ebn0_db(world.utc_s(self.sent_tick), error_deg, power_kw)
        )
        if math.isinf(ebn0_db):
            craft.note(
                "radio", "command unheard", "no signal that it can lock to reaches the craft"
            )
        else:
            bits = flip_bits(self.bits, ebn0_db, world.seed, first_bit=self.tick)
            craft.hear(bits, self.offset_hz)


@dataclass(frozen=True)
class Listening:
    tick: int
    until_tick: int

    def apply(self, craft: Spacecraft, _world: World) -> None:
        craft.listen(self.until_tick)


@dataclass(frozen=True)
class Failure:
    tick: int
    fault: actions.Fault
    address: int = 0

    def apply(self, craft: Spacecraft, _world: World) -> None:
        craft.listen()
        craft.note("fault", self.fault.do, self._break(craft))
        craft.computers.disturb()
        craft.update_lines(self.tick)

    def _break(self, craft: Spacecraft) -> str:
        radio, word = craft.radio, f"word 0x{self.address:04X}"
        match self.fault:
            case actions.FlipBit(unit=unit, bit=bit):
                craft.memories[unit].flip_bit(self.address, bit)
                return f"bit {bit} of {word} in {unit} flips"
            case actions.StickBit(unit=unit, bit=bit, value=value):
                craft.memories[unit].stick_bit(self.address, bit, value)
                return f"bit {bit} of {word} in {unit} sticks at {value}"
            case actions.FailMemory(unit=unit, words=words):
                craft.memories[unit].fail(self.address, words)
                return f"{words:,} words of {unit} die, from {word}"
            case actions.FailReceiver(side=side):
                radio.receiver_dead = _with(radio.receiver_dead, side, True)
                return f"the {side} receiver dies"
            case actions.DetuneReceiver(side=side, offset_hz=offset_hz):
                radio.receiver_stuck_at_hz = _with(radio.receiver_stuck_at_hz, side, offset_hz)
                return f"the {side} receiver can no longer follow the uplink's frequency"
            case actions.FailTransmitter(side=side):
                radio.transmitter_dead = _with(radio.transmitter_dead, side, True)
                return f"the {side} transmitter dies"
            case actions.JamPlatform(warmings=warmings):
                platform.jam(craft.body, self.tick, warmings)
                return "the scan platform's azimuth drive seizes"
            case actions.Jolt(pitch_deg_s=pitch, yaw_deg_s=yaw, roll_deg_s=roll):
                craft.computers.jolt((pitch, yaw, roll))
                return f"the craft is set turning at {math.hypot(pitch, yaw, roll):.3g}° a second"
        raise NotImplementedError(self.fault.do)


@dataclass(frozen=True)
class Upset:
    """A bit that a cosmic ray flips."""

    tick: int
    unit: str
    address: int
    bit: int

    def apply(self, craft: Spacecraft, _world: World) -> None:
        if self.unit.startswith("fds"):
            craft.listen()
        craft.memories[self.unit].flip_bit(self.address, self.bit)
        craft.computers.disturb()
        detail = f"bit {self.bit} of word 0x{self.address:04X} in {self.unit} flips"
        craft.note("fault", "cosmic ray", detail)


def _with(pair: tuple[Value, Value], side: str, value: Value) -> tuple[Value, Value]:
    return (value, pair[1]) if side == SIDES[0] else (pair[0], value)


Stimulus = Uplink | Listening | Failure | Upset
