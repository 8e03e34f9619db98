"""A look inside the craft as it is now, which nobody on Earth could have."""

from functools import lru_cache

import numpy as np

from spacecraft.assembler.disassembly import instruction_text
from spacecraft.assembler.program import Program
from spacecraft.body.attitude import STEP_KG
from spacecraft.computers import PLATED_UNITS
from spacecraft.core.registers import State
from spacecraft.craft import Spacecraft
from spacecraft.fds.hardware import INSTRUCTIONS_PER_INTERRUPT
from spacecraft.memory import (
    EXECUTED,
    FDS_WORDS,
    STUCK,
    VALUES,
    WORD_BITS,
    WORDS,
    WORKING,
    with_gaps,
)
from spacecraft.tape import TAPE_WORDS
from telemetry.arrays import Bytes, Integers
from telemetry.clock import INTERRUPT_TICKS, NEVER, TICKS_PER_SECOND
from telemetry.commands import UNITS
from telemetry.formats import PICTURE_SIZE
from voyager_emulator.console.live import LiveRun
from voyager_emulator.console.logbook import Json

PROCESSORS = UNITS[:2]
RAN, DAMAGED = 1 << 24, 1 << 25
"""Flags above a word's value: executed since the last look, and has a dead or stuck bit."""
_LINES_AROUND = 2
_INSTRUCTION_TICKS = INTERRUPT_TICKS // INSTRUCTIONS_PER_INTERRUPT


class Inspector:
    def __init__(self, run: LiveRun) -> None:
        self._run, self._craft = run, run.recorder.craft
        self._executed = self._count_executed()
        self._ran = np.zeros_like(self._executed)
        self._tick = -1

    def _count_executed(self) -> Integers:
        """How often each word of the six memories has been executed."""
        return np.concatenate([self._craft.usage(unit)[EXECUTED] for unit in UNITS])

    def look(self) -> tuple[Json, Bytes]:
        """The registers and the tape, and all six memories as 32-bit little-endian words."""
        craft, board = self._craft, self._craft.fds.board
        if craft.tick != self._tick:
            executed = self._count_executed()
            self._tick, self._ran, self._executed = craft.tick, executed - self._executed, executed
        words = []
        for unit in UNITS:
            cells = craft.memories[unit].cells
            is_damaged = (cells[WORKING] != (1 << WORD_BITS[unit]) - 1) | (cells[STUCK] != 0)
            words.append(cells[VALUES].astype(np.uint32) | is_damaged * DAMAGED)
        flagged = (np.concatenate(words) | (self._ran > 0) * RAN).astype("<u4")
        return {
            "is_awake": craft.fds.awake,
            "processors": [self._processor(place) for place in range(len(PROCESSORS))],
            "controllers": list(map(self._controller, PLATED_UNITS)),
            "tape": {
                "capacity_words": TAPE_WORDS,
                "recorded_words": int(board["recorded_words"]),
                "played_words": int(board["played_words"]),
            },
            "camera_line": int(board["line"]) % PICTURE_SIZE
            if board["line_due"] != NEVER
            else None,
            "format": craft.fds.link[0].name,
            "rate_bps": TICKS_PER_SECOND / max(int(board["bit_ticks"]), 1),
            "antenna_error_deg": round(craft.antenna_error_deg, 3),
            "sequence_words": craft.sequence_words,
            "band": craft.radio.band if craft.radio.is_on else None,
            "hydrazine_kg": round(int(craft.body["burn_left"]) * STEP_KG, 3),
            "power_margin_w": round(
                craft.power.supply_w(craft.tick) - craft.power.demand_w(craft.radio), 1
            ),
        }, flagged.view(np.uint8)

    def _controller(self, unit: str) -> Json:
        cpu, program = (
            self._craft.registers(unit),
            self._run.plan.memory.at(self._tick).programs[unit],
        )
        state = State(cpu["state"])
        current = max(int(cpu["pc"]) - (state is not State.RUNNING), 0)
        return {
            "unit": unit,
            "state": state.name.lower(),
            "current": current,
            "routine": program.region_at(current) or "free",
        } | {name: int(cpu[name]) for name in ("acc", "link", "executed")}

    def _processor(self, place: int) -> Json:
        unit, cpu = PROCESSORS[place], self._craft.fds.processor_registers[place]
        program = self._run.plan.memory.at(self._tick).programs[unit]
        pc = int(cpu["pc"]) % FDS_WORDS
        # A processor that waits has stepped past its WAT.
        current = max(pc - 1, 0) if cpu["waiting"] else pc
        first = min(max(current - _LINES_AROUND, 0), FDS_WORDS - 2 * _LINES_AROUND - 1)
        words = self._craft.memories[unit].read(first, 2 * _LINES_AROUND + 1)
        return {
            "unit": unit,
            "current": current,
            "routine": program.region_at(current) or "free",
            "is_waiting": bool(cpu["waiting"]),
            "listing": [
                word_view(program, address, word) for address, word in enumerate(words, first)
            ],
        } | {name: int(cpu[name]) for name in ("ra", "rb", "carry", "executed")}


def word_view(program: Program, address: int, word: int) -> Json:
    return {
        "address": address,
        "word": word,
        "text": instruction_text(program.computer, word),
        "label": _labels(program).get(address, ""),
    }


@lru_cache(maxsize=8)
def _labels(program: Program) -> dict[int, str]:
    return {address: name for name, address in program.labels.items() if name.isidentifier()}


def memory_maps(run: LiveRun) -> list[Json]:
    """The size and the regions of each memory, as Earth's own records have them."""
    maps = []
    for unit in UNITS:
        regions = run.plan.memory.at(run.tick).programs[unit].regions
        rows = [
            [region.name, region.address, region.words]
            for region in with_gaps(regions, WORDS[unit])
        ]
        maps.append({"unit": unit, "words": WORDS[unit], "bits": WORD_BITS[unit], "regions": rows})
    return maps


def next_instruction_tick(craft: Spacecraft) -> int:
    """A tick by which the primary FDS cannot have executed more than one more instruction."""
    cpu, board = craft.fds.processor_registers[0], craft.fds.board
    soonest = craft.tick + _INSTRUCTION_TICKS
    if not cpu["waiting"]:
        return soonest
    interrupt_tick = int(cpu["next_interrupt"]) * INTERRUPT_TICKS // INSTRUCTIONS_PER_INTERRUPT
    if cpu["attention"]:
        return max(-(-craft.tick // INTERRUPT_TICKS) * INTERRUPT_TICKS, soonest)
    transfers = (int(board[name]) for name in ("frame_end", "tape_due", "line_due", "link_due"))
    return max(min(interrupt_tick, craft.next_tick, *transfers), soonest)
