"""Timing commands: when each leaves Earth, and when it reaches the craft."""

from collections.abc import Iterable

from ground.commanding import UPLINK_BIT_TICKS
from scenarios.planning.stimuli import Uplink
from scenarios.planning.world import World
from scenarios.schema import actions
from telemetry.commands import Command


class UplinkScheduler:
    """Earth has one transmitter, so commands go up one after another, at 16 bit/s.

    The `reserved` uplinks are scheduled already, and new commands are fitted between them.
    """

    def __init__(self, world: World, reserved: Iterable[Uplink] = ()) -> None:
        self.free_tick = 0
        """When the last command that was scheduled here has left."""
        self._world = world
        self._reserved_ticks = sorted(
            (each.sent_tick, each.sent_tick + len(each.bits) * UPLINK_BIT_TICKS)
            for each in reserved
        )

    def send(self, tick: int, command: Command, action: actions.Commanded) -> Uplink:
        """Schedule a command for the first time from `tick` on when the transmitter is free."""
        bits = command.uplink_bits(self._world.craft)
        length_ticks = len(bits) * UPLINK_BIT_TICKS
        sent_tick = max(tick, self.free_tick)
        for from_tick, until_tick in self._reserved_ticks:
            if from_tick - length_ticks < sent_tick < until_tick:
                sent_tick = until_tick
        self.free_tick = sent_tick + length_ticks
        arrival_tick = self.free_tick + self._world.uplink_ticks(self.free_tick)
        return Uplink(
            arrival_tick, sent_tick, command.name, bits, action.power_kw, action.offset_hz
        )

    def first_arrival_tick(self, tick: int) -> int:
        """When the first bit of a command given at `tick` could have reached the craft."""
        sent_tick = max(tick, self.free_tick)
        return sent_tick + self._world.uplink_ticks(sent_tick) + UPLINK_BIT_TICKS
