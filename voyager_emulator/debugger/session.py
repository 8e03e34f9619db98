"""The debugger's commands."""

import inspect
import re
from collections import deque
from collections.abc import Callable

from ground.files.arguments import checks_arguments
from ground.files.text import StrPath
from ground.files.values import choose, format_utc, parse_duration_s, parse_utc
from scenarios.planning.plan import Plan
from scenarios.schema.files import load_scenario
from scenarios.sky.times import utc_of
from spacecraft.assembler.expressions import evaluate
from spacecraft.assembler.library import STANDARD_PROGRAMS
from spacecraft.core.registers import State
from spacecraft.memory import FDS_WORDS
from telemetry.clock import to_seconds, to_ticks
from telemetry.errors import VoyagerError
from voyager_emulator.debugger.instant import Instant
from voyager_emulator.debugger.search import MAX_INSTRUCTIONS, Goal, Place, Position, search
from voyager_emulator.debugger.views import View

_COMMANDS = "step continue run break watch delete where registers dump list set map unit help quit"
_SHORT_FORMS = {
    **{
        name[0]: name
        for name in ("step", "continue", "break", "watch", "registers", "list", "help", "quit")
    },
    "x": "dump",
    "regs": "registers",
    "disassemble": "list",
    "until": "run",
    "exit": "quit",
    "?": "help",
}
_EVENTS_SHOWN = 12
_NOTES = """An ADDRESS is a label, a number or a sum: measure, 0x117, block+2.
Numbers without 0x are decimal, except for addresses of four digits as they are printed here: 0117, 1FA0."""


class Debugger:
    """A debugger for the flight programs of a scenario's craft.

    It starts stopped, before the programs' first instruction.

    Args:
        scenario: A scenario file, or the name of a built-in scenario.
        unit: The computer that commands apply to at first: "fds-a", "fds-b", "ccs-a", "ccs-b",
            "aacs-a" or "aacs-b".

    Examples:
        >>> debugger = Debugger("first-light")
        >>> debugger.execute("break start_up")
        'Breakpoint at 000E (start_up) in fds-a.'
        >>> debugger.execute("continue").splitlines()[0]
        'Breakpoint.'
    """

    @checks_arguments
    def __init__(self, scenario: StrPath, unit: str = "fds-a") -> None:
        self.unit = choose(unit, STANDARD_PROGRAMS, "unit")
        """The computer that commands apply to."""
        self.finished = False
        """Whether quit has been given."""
        self._breaks: set[Place] = set()
        self._watches: set[Place] = set()
        self._position = Position(Instant.at_power_on(Plan(load_scenario(scenario))))
        if self._view.state is not State.OFF:
            self._go(instructions=0)

    def execute(self, line: str) -> str:
        """Carry out one debugger command.

        Args:
            line: What a user would type, such as "step 5". The command "help" lists them all.
                Anything after ; or # is a comment.

        Returns:
            The answer as text. It is empty for a blank line and for "quit".

        Raises:
            VoyagerError: The command has a mistake. Nothing has changed.

        Examples:
            >>> debugger = Debugger("first-light")
            >>> debugger.execute("break start_up")
            'Breakpoint at 000E (start_up) in fds-a.'
            >>> debugger.execute("delete")
            'There are no breakpoints or watchpoints.'
        """
        code = re.split("[;#]", line, maxsplit=1)[0].lower()
        if not code.strip():
            return ""
        word, rest = [*code.split(maxsplit=1), ""][:2]
        name = _SHORT_FORMS.get(word) or choose(word, _COMMANDS.split(), "command")
        method = self._method(name)
        # Sums may have spaces in them, and so may dates.
        arguments = (
            [rest.strip()]
            if name == "run" and rest
            else re.sub(r" ?([-+*]) ?", r"\1", _spaced(rest)).split()
        )
        try:
            inspect.signature(method).bind(*arguments)
        except TypeError:
            raise VoyagerError(
                f"Write it like this: {(method.__doc__ or name).partition('  ')[0]}"
            ) from None
        return method(*arguments)

    def _do_step(self, count: str = "1") -> str:
        """step [N]             execute N instructions"""
        steps = self._number(count, 1, MAX_INSTRUCTIONS, "number of steps")
        if self._view.state not in (State.RUNNING, State.WAITING):
            raise VoyagerError(
                f"{self.unit} is not running. Set a breakpoint in it and continue, or change the unit."
            )
        # If the program is waiting, the first step only takes it to its next interrupt.
        return self._go(instructions=steps if self._view.is_at_instruction else steps - 1)

    def _do_continue(self) -> str:
        """continue             go on to a breakpoint or a watchpoint"""
        return self._go()

    def _do_run(self, time: str = "") -> str:
        """run TIME             continue until a time: 90s from the start, +10s from now, or UTC"""
        if not time:
            return self._go()
        instant = self._position.instant
        if re.search(r"\d{4}-\d\d?-\d", time):
            seconds = parse_utc(time.upper()).timestamp() - instant.plan.world.start_s
        else:
            seconds = parse_duration_s(time.removeprefix("+"), "time")
            seconds += to_seconds(instant.tick) if time.startswith("+") else 0
        tick = to_ticks(min(seconds, to_seconds(instant.end_tick)))
        if tick < instant.tick:
            raise VoyagerError(
                f"That is past: it is {to_seconds(instant.tick):,.3f} s from the start. Try run +10s."
            )
        return self._go(tick=tick)

    def _do_break(self, address: str = "") -> str:
        """break [ADDRESS]      stop before this instruction; alone, list all the stops"""
        return self._add(self._breaks, "Breakpoint", address)

    def _do_watch(self, address: str = "") -> str:
        """watch [ADDRESS]      stop after a program, device, command or fault writes this word"""
        return self._add(self._watches, "Watchpoint", address)

    def _do_delete(self, address: str = "") -> str:
        """delete [ADDRESS]     remove the stops at this address, or all of them"""
        places = {(self.unit, self._address(address))} if address else self._breaks | self._watches
        if address and not places & (self._breaks | self._watches):
            raise VoyagerError(
                f"There is no stop at {address} in {self.unit}. Type break to list them."
            )
        self._breaks -= places
        self._watches -= places
        return self._stops()

    def _do_where(self) -> str:
        """where                the time, and the next instruction"""
        return self._view.where()

    def _do_registers(self) -> str:
        """registers            the processor's registers and counts"""
        return self._view.registers()

    def _do_dump(self, address: str, count: str = "8") -> str:
        """dump ADDRESS [N]     N words of memory"""
        return self._view.dump(
            self._address(address), self._number(count, 1, FDS_WORDS, "number of words")
        )

    def _do_list(self, address: str = "", count: str = "10") -> str:
        """list [ADDRESS] [N]   disassemble N words of memory, beside their source"""
        first = self._address(address) if address else max(self._view.next_address - 3, 0)
        return self._view.instructions(first, self._number(count, 1, FDS_WORDS, "number of words"))

    def _do_set(self, address: str, word: str) -> str:
        """set ADDRESS WORD     write a word at once, with no command or light time"""
        place = self._address(address)
        self._position.instant.write(
            self.unit,
            place,
            [self._number(word, 0, (1 << self._view.computer.word_bits) - 1, "word")],
        )
        return self._view.dump(place, 1)

    def _do_map(self) -> str:
        """map                  the program's memory map"""
        return self._view.program.memory_map()

    def _do_unit(self, unit: str) -> str:
        """unit UNIT            switch to fds-a, fds-b, ccs-a, ccs-b, aacs-a or aacs-b"""
        self.unit = choose(unit, STANDARD_PROGRAMS, "unit")
        return self._view.where()

    def _do_help(self, _topic: str = "") -> str:
        """help                 this list"""
        return "\n".join(
            [*(self._method(name).__doc__ or name for name in _COMMANDS.split()), _NOTES]
        )

    def _do_quit(self) -> str:
        """quit                 leave"""
        self.finished = True
        return ""

    @property
    def _view(self) -> View:
        return View(self._position, self.unit)

    def _method(self, name: str) -> Callable[..., str]:
        method: Callable[..., str] = getattr(self, f"_do_{name}")
        return method

    def _go(self, instructions: int | None = None, tick: int | None = None) -> str:
        goal = Goal(
            frozenset(self._breaks), frozenset(self._watches), self.unit, instructions, tick
        )
        world, events = self._position.instant.plan.world, deque[str](maxlen=_EVENTS_SHOWN)
        for position in search(self._position, goal):
            self._position = position
            for event in position.events:
                events.append(
                    f"{format_utc(utc_of(world.utc_s(event.tick)))}  {event.name}: {event.detail}"
                )
        self.unit = self._position.unit or self.unit
        return "\n".join(filter(None, [*events, self._position.reason, self._view.where()]))

    def _add(self, stops: set[Place], kind: str, address: str) -> str:
        if not address:
            return self._stops()
        stops.add(place := (self.unit, self._address(address)))
        return self._describe(kind, place)

    def _stops(self) -> str:
        kinds = {"Breakpoint": self._breaks, "Watchpoint": self._watches}
        lines = [
            self._describe(kind, place)
            for kind, places in kinds.items()
            for place in sorted(places)
        ]
        return "\n".join(lines) or "There are no breakpoints or watchpoints."

    def _describe(self, kind: str, place: Place) -> str:
        return f"{kind} at {View(self._position, place[0]).name(place[1])} in {place[0]}."

    def _address(self, text: str) -> int:
        if re.fullmatch(r"[01][0-9a-f]{3}", text):
            text = f"0x{text}"  # As the debugger itself prints addresses.
        return self._number(text, 0, self._view.computer.words - 1, "address")

    def _number(self, text: str, lowest: int, highest: int, what: str) -> int:
        value = evaluate(text, self._view.computer.symbols | self._view.program.labels)
        if not lowest <= value <= highest:
            raise VoyagerError(f"The {what} is {value:,}. Give one from {lowest} to {highest:,}.")
        return value


def _spaced(text: str) -> str:
    return " ".join(text.replace(",", " ").split())
