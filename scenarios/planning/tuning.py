"""What rate and band the stations are tuned to: the one in their schedule, or one that they find."""

import bisect
from dataclasses import dataclass, field

from spacecraft.radio import Transmission
from telemetry.clock import NEVER, ticks_per_bit, to_ticks
from telemetry.commands import Command, Opcode
from telemetry.formats import IMAGING_MODES

RATE_SEARCH_TICKS = to_ticks(5 * 60)
BAND_SEARCH_TICKS = to_ticks(6 * 3600)
"""How long the stations take to find a rate, or a band, that they did not expect. Both are ours."""
_PIPELINE_TICKS = to_ticks(3600)
"""A change shows in the signal a few frames after its command, and a frame may last 13 min."""

Changes = tuple[tuple[int, int], ...]
"""Each setting in turn, after the tick from which it should hold."""


@dataclass
class Schedule:
    """What Earth has commanded, whether or not the craft heard."""

    bit_ticks: Changes = ()
    bands: Changes = field(default=((-NEVER, 0),))

    def note(self, tick: int, command: Command) -> None:
        """Enter a command that should be carried out at `tick`."""
        given = command.arguments
        if command.opcode is Opcode.SET_RATE:
            self.bit_ticks = _with(self.bit_ticks, tick, given["ticks_per_bit"])
        elif command.opcode is Opcode.SET_MODE:
            rate_bps = list(IMAGING_MODES.values())[given["mode"]].rate_bps
            self.bit_ticks = _with(self.bit_ticks, tick, ticks_per_bit(rate_bps))
        elif command.opcode is Opcode.SELECT_BAND:
            self.bands = _with(self.bands, tick, given["band"])

    def found_tick(self, sent: Transmission) -> int:
        """From when on the stations are tuned to a signal like this one."""
        return max(
            _found_tick(self.bit_ticks, sent.bit_ticks, sent.rate_since_tick, RATE_SEARCH_TICKS),
            _found_tick(self.bands, int(sent.band == "s"), sent.band_since_tick, BAND_SEARCH_TICKS),
        )


def _with(changes: Changes, tick: int, setting: int) -> Changes:
    place = bisect.bisect(changes, tick, key=lambda change: change[0])
    return (*changes[:place], (tick, setting), *changes[place:])


def _found_tick(changes: Changes, setting: int, since_tick: int, search_ticks: int) -> int:
    first, end = (
        bisect.bisect(changes, tick, key=lambda change: change[0])
        for tick in (since_tick - _PIPELINE_TICKS, since_tick)
    )
    expected = [each for _, each in changes[max(first - 1, 0) : end]]
    return -NEVER if since_tick == -NEVER or setting in expected else since_tick + search_ticks
