"""Earth's own commands: when each leaves, and when by Earth's reckoning it arrives and could first be answered."""

import bisect
from dataclasses import dataclass

from ground.commanding import UPLINK_BIT_TICKS
from scenarios.planning.plan import Plan
from scenarios.planning.stimuli import Uplink
from telemetry.clock import TICKS_PER_SECOND
from telemetry.commands import UNITS, Command, Opcode
from telemetry.formats import FORMATS, IMAGING_MODES

_JOINED_WITHIN_TICKS = 2 * UPLINK_BIT_TICKS


@dataclass
class Dispatch:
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


class Dispatches:
    """Call `refresh` when the plan has gained an action."""

    def __init__(self, plan: Plan) -> None:
        self.all: list[Dispatch] = []
        self._plan = plan
        self._seen: set[int] = set()
        self._moments: list[tuple[int, bool, int]] = []
        self.refresh()

    def refresh(self) -> None:
        world, first = self._plan.world, len(self.all)
        for uplink in self._plan.stimuli:
            if not isinstance(uplink, Uplink) or id(uplink) in self._seen:
                continue
            self._seen.add(id(uplink))
            name, detail = describe(Command.from_uplink(uplink.bits, world.craft))
            answer_tick = world.tick_at(world.arrival_s(uplink.tick))
            last = self.all[-1] if len(self.all) > first else None
            end_tick = last.sent_tick + last.bits * UPLINK_BIT_TICKS if last else 0
            if (
                last
                and last.name == name
                and abs(uplink.sent_tick - end_tick) <= _JOINED_WITHIN_TICKS
            ):
                last.arrival_tick, last.answer_tick = uplink.tick, answer_tick
                last.bits, last.commands = last.bits + len(uplink.bits), last.commands + 1
            else:
                self.all.append(
                    Dispatch(
                        name, detail, uplink.sent_tick, uplink.tick, answer_tick, len(uplink.bits)
                    )
                )
        for place, dispatch in enumerate(self.all[first:], first):
            bisect.insort(self._moments, (max(dispatch.sent_tick, 0), False, place))
            bisect.insort(self._moments, (dispatch.arrival_tick, True, place))

    def between(self, after_tick: int, until_tick: int) -> list[tuple[int, bool, Dispatch]]:
        """The departures (False) and arrivals (True) in a span of time."""
        moments = self._moments[self._place_after(after_tick) : self._place_after(until_tick)]
        return [(tick, has_arrived, self.all[place]) for tick, has_arrived, place in moments]

    def next_tick(self, after_tick: int) -> int | None:
        place = self._place_after(after_tick)
        return self._moments[place][0] if place < len(self._moments) else None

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
