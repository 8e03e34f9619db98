"""Earth's own commands: when each leaves, when it should arrive, and when it could be answered."""

import bisect
from dataclasses import dataclass

from ground.commanding import UPLINK_BIT_TICKS
from scenarios.planning.plan import Plan
from scenarios.planning.stimuli import Uplink
from telemetry.clock import TICKS_PER_SECOND
from telemetry.commands import UNITS, Command, Opcode
from telemetry.formats import FORMATS, IMAGING_MODES

_JOINED_WITHIN_TICKS = 2 * UPLINK_BIT_TICKS
_CHECKING_TICKS = TICKS_PER_SECOND
"""Time for the CCS to check a command and carry it out."""


@dataclass
class UplinkGroup:
    """A command, or several of one kind that go up back to back."""

    name: str
    detail: str
    sent_tick: int
    arrival_tick: int
    answer_tick: int
    bits: int
    commands: int = 1

    @property
    def label(self) -> str:
        return (
            f"{self.name} × {self.commands}"
            if self.commands > 1
            else f"{self.name} {self.detail}".strip()
        )


class UplinkList:
    """The plan's commands, in groups. Call `refresh` when the plan has gained an action."""

    def __init__(self, plan: Plan) -> None:
        self.all: list[UplinkGroup] = []
        self._plan = plan
        self._seen: set[int] = set()
        self._moments: list[tuple[int, Uplink | UplinkGroup]] = []
        self.refresh()

    def refresh(self) -> None:
        first = len(self.all)
        for uplink in self._plan.uplinks:
            if id(uplink) not in self._seen:
                self._seen.add(id(uplink))
                self._add_moment(uplink.sent_tick, uplink)
                self._group(uplink, self.all[-1] if len(self.all) > first else None)
        for group in self.all[first:]:
            self._add_moment(group.sent_tick, group)
            self._add_moment(group.arrival_tick + _CHECKING_TICKS, group)

    def between(self, after_tick: int, until_tick: int) -> list[tuple[int, Uplink | UplinkGroup]]:
        """Each command that leaves in a span of time, and each group that leaves or arrives."""
        return self._moments[self._place_after(after_tick) : self._place_after(until_tick)]

    def next_tick(self, after_tick: int) -> int | None:
        place = self._place_after(after_tick)
        return self._moments[place][0] if place < len(self._moments) else None

    def _group(self, uplink: Uplink, last: UplinkGroup | None) -> None:
        world, bits = self._plan.world, len(uplink.bits)
        name, detail = describe(Command.from_uplink(uplink.bits, world.craft))
        answer_tick = world.tick_at(world.arrival_s(uplink.tick))
        end_tick = last.sent_tick + last.bits * UPLINK_BIT_TICKS if last else 0
        if last and last.name == name and abs(uplink.sent_tick - end_tick) <= _JOINED_WITHIN_TICKS:
            last.arrival_tick, last.answer_tick = uplink.tick, answer_tick
            last.bits, last.commands = last.bits + bits, last.commands + 1
        else:
            self.all.append(
                UplinkGroup(name, detail, uplink.sent_tick, uplink.tick, answer_tick, bits)
            )

    def _add_moment(self, tick: int, subject: Uplink | UplinkGroup) -> None:
        bisect.insort(self._moments, (max(tick, 0), subject), key=lambda moment: moment[0])

    def _place_after(self, tick: int) -> int:
        return bisect.bisect_right(self._moments, tick, key=lambda moment: moment[0])


def describe(command: Command) -> tuple[str, str]:
    """A command's name as a scenario would give it, and its chief argument.

    >>> describe(Command(Opcode.SET_CODE, {"format": 2}))
    ('set-code', 'rs')
    """
    given = command.arguments
    match command.opcode:
        case Opcode.SET_CODE:
            return "set-code", FORMATS[given["format"]].name
        case Opcode.SET_RATE:
            return command.name, f"{TICKS_PER_SECOND / given['ticks_per_bit']:,.0f} bit/s"
        case Opcode.SET_MODE:
            return command.name, list(IMAGING_MODES)[given["mode"]]
        case Opcode.WRITE_MEMORY | Opcode.READ_MEMORY:
            return command.name, f"{UNITS[given['unit']]} 0x{given['address']:04X}"
        case Opcode.TURN_ANTENNA:
            return command.name, f"{given['millidegrees'] / 1000:g}°"
    return command.name, ""
