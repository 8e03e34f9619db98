"""What the debugger shows of one computer. Addresses and words are in hexadecimal."""

from pathlib import PurePath

from ground.files.values import format_utc
from scenarios.sky.times import utc_of
from spacecraft.assembler.computers import computer_of
from spacecraft.assembler.disassembly import address_names
from spacecraft.core.registers import MINUS, NONZERO, ODD, OVERFLOW, State
from telemetry.clock import to_seconds
from voyager_emulator.debugger.search import Position

_WORDS_PER_ROW = 8
_FLAGS = {"overflow": OVERFLOW, "minus": MINUS, "odd": ODD, "nonzero": NONZERO}
_STATES = {
    State.OFF: "switched off",
    State.WAITING: "waiting for an interrupt",
    State.HALTED: "halted",
    State.RAN_AWAY: "halted",
}


class View:
    def __init__(self, position: Position, unit: str) -> None:
        self._instant = instant = position.instant
        self._unit = unit
        self._memory = instant.craft.memories[unit]
        self._cpu = instant.craft.registers(unit)
        self.computer = computer_of(unit)
        self.program = instant.plan.memory.at(instant.tick).programs[unit]
        """The program that Earth believes is on board. Its labels allow for any patches."""
        self._names = address_names(self.program)
        is_fds = self.computer.name == "fds"
        self.state = State(
            int(self._cpu["waiting"]) + State.RUNNING if is_fds else self._cpu["state"]
        )
        self.is_at_instruction = unit in position.upcoming or self.state is State.RUNNING
        resumes_at = 0 if is_fds and not self.is_at_instruction else int(self._cpu["pc"])
        self.next_address = position.upcoming.get(unit, resumes_at)
        """An FDS program that waits will go on from address 0, at its next interrupt."""

    def where(self) -> str:
        tick = self._instant.tick
        state = "running" if self.is_at_instruction else _STATES[self.state]
        if self.computer.name == "fds" and not self._instant.craft.fds.awake:
            state = "in quiet time"
        when = f"{format_utc(utc_of(self._instant.plan.world.utc_s(tick)))} ({to_seconds(tick):+,.6f} s)"
        return f"{self._unit} at {when}, {state}\n{self.instructions(self.next_address, 1)}"

    def registers(self) -> str:
        return self._fds_registers() if self.computer.name == "fds" else self._core_registers()

    def _core_registers(self) -> str:
        cpu = self._cpu
        flags = " ".join(name for name, bit in _FLAGS.items() if cpu["flags"] & bit) or "none"
        index = f"  X {cpu['index']:04X}" if cpu["has_index"] else ""
        return (
            f"PC {self.next_address:04X}  ACC {cpu['acc']:05X}  link {cpu['link']:04X}{index}  flags {flags}\n"
            f"interrupts {'on' if cpu['enabled'] else 'off'}  mask {cpu['mask']:08X}  "
            f"requests {cpu['requests']:08X}  protected {cpu['protected']:03b}  executed {cpu['executed']:,}"
        )

    def _fds_registers(self) -> str:
        cpu = self._cpu
        jump_bank, data_bank = (
            "upper" if cpu[name] else "lower" for name in ("jump_bank", "data_bank")
        )
        return (
            f"PC {self.next_address:04X}  RA {cpu['ra']:04X}  RB {cpu['rb']:04X}  carry {cpu['carry']}  "
            f"jump bank {jump_bank}  data bank {data_bank}\n"
            f"interrupt divider {cpu['divider']:,}  executed {cpu['executed']:,}  overruns {cpu['overruns']:,}"
        )

    def dump(self, address: int, words: int) -> str:
        """Show words of memory in rows. Each label starts a new row."""
        rows: list[tuple[int, list[str]]] = []
        for place, word in enumerate(self._memory.read(address, words), start=address):
            if not rows or place in self._names or len(rows[-1][1]) == _WORDS_PER_ROW:
                rows.append((place, []))
            rows[-1][1].append(self._digits(word))
        return "\n".join(
            f"   {place:04X}  {self._label(place):20} {' '.join(row)}" for place, row in rows
        )

    def instructions(self, address: int, count: int) -> str:
        """The words that are really in memory, each beside the source that should have made it."""
        places = range(address, min(address + count, self.computer.words))
        sources = self._sources()
        rows: list[str] = []
        for place, word in zip(places, self._memory.read(address, count), strict=True):
            is_new = not rows or sources.get(place) != sources.get(place - 1)
            remark, expected = (
                sources.get(place, "") if is_new else "",
                int(self.program.words[place]),
            )
            if self.program.loaded[place] and word != expected:
                remark = f"SHOULD BE {self._digits(expected)}  {remark}"
            marker = "=>" if place == self.next_address else "  "
            instruction = self.computer.with_names(word, self._names)
            start = f"{marker} {place:04X}  {self._digits(word)}  {self._label(place):18}"
            rows.append(f"{start} {instruction:24} {remark}".rstrip())
        return "\n".join(rows)

    def name(self, address: int) -> str:
        return (
            f"{address:04X} ({self._names[address]})"
            if address in self._names
            else f"{address:04X}"
        )

    def _sources(self) -> dict[int, str]:
        """Return the source line of each word. For a macro's words, that is its call."""
        sources: dict[int, str] = {}
        written = ""
        for line in self.program.lines:
            if not line.from_macro:
                written = f"{PurePath(line.place).name}  {' '.join(line.text.split())}"
            sources |= dict.fromkeys(range(line.address, line.address + len(line.words)), written)
        return sources

    def _digits(self, word: int) -> str:
        return f"{word:0{self.computer.digits}X}"

    def _label(self, address: int) -> str:
        return f"{self._names[address]}:" if address in self._names else ""
