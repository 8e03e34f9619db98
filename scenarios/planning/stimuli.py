"""What acts on the craft from outside: noisy command bits, faults, and Earth's listening."""

from dataclasses import dataclass

from scenarios.planning.world import World
from scenarios.schema import actions
from spacecraft.ccs.protection import SIDES
from spacecraft.craft import Spacecraft
from telemetry.arrays import Bits
from telemetry.link.channel import flip_bits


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
        error_deg = craft.ccs.attitude.antenna_error_mdeg / 1000
        ebn0_db = float(
            world.network.uplink_ebn0_db(world.utc_s(self.sent_tick), error_deg, self.power_kw)
        )
        craft.hear(flip_bits(self.bits, ebn0_db, world.seed, first_bit=self.tick), self.offset_hz)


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

    def _break(self, craft: Spacecraft) -> str:
        word = f"word 0x{self.address:04X}"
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
                craft.condition.receiver_dead[SIDES.index(side)] = True
                return f"the {side} receiver dies"
            case actions.DetuneReceiver(side=side, offset_hz=offset_hz):
                craft.condition.receiver_stuck_at_hz[SIDES.index(side)] = offset_hz
                return f"the {side} receiver can no longer follow the uplink's frequency"
            case actions.FailTransmitter(side=side):
                craft.condition.transmitter_dead[SIDES.index(side)] = True
                craft.ccs.protection.watch_transmitter(self.tick)
                return f"the {side} transmitter dies"
            case actions.JamPlatform(warmings=warmings):
                craft.ccs.attitude.jam(self.tick, warmings)
                return "the scan platform's azimuth drive seizes"
        raise NotImplementedError(self.fault.do)


Stimulus = Uplink | Listening | Failure
