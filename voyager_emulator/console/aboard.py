"""A look inside the craft as it is now, which nobody on Earth could have."""

from functools import lru_cache

import numpy as np

from spacecraft.assembler.program import Program
from spacecraft.ccs import sequence
from spacecraft.craft import Spacecraft
from spacecraft.fds.hardware import INSTRUCTIONS_PER_INTERRUPT
from spacecraft.fds.instructions import disassemble
from spacecraft.memory import (
    EXECUTED,
    FDS_WORDS,
    STUCK,
    VALUES,
    WORD_BITS,
    WORDS,
    WORKING,
    Region,
    with_gaps,
)
from spacecraft.tape import TAPE_WORDS
from spacecraft.variables import NEVER, Routine
from telemetry.arrays import Bytes
from telemetry.clock import INTERRUPT_TICKS, TICKS_PER_SECOND
from telemetry.commands import UNITS
from telemetry.formats import FORMATS, PICTURE_SIZE
from voyager_emulator.console.live import LiveRun
from voyager_emulator.console.logbook import Json

PROCESSORS = UNITS[:2]
RAN, DAMAGED = 1 << 24, 1 << 25
"""Flags above a word's value: executed since the last look, and has a dead or stuck bit."""
_LINES_AROUND = 3
_INSTRUCTION_TICKS = INTERRUPT_TICKS // INSTRUCTIONS_PER_INTERRUPT


class Inspector:
    def __init__(self, run: LiveRun) -> None:
        self._run, self._craft = run, run.recorder.craft
        self._executed = self._craft.fds.usage[:, EXECUTED].copy()
        self._ran = np.zeros_like(self._executed)
        self._tick = -1

    def look(self) -> tuple[Json, Bytes]:
        """The registers and the tape, and all six memories as 32-bit little-endian words."""
        craft, board = self._craft, self._craft.fds.board
        if craft.tick != self._tick:
            executed = craft.fds.usage[:, EXECUTED].copy()
            self._tick, self._ran, self._executed = craft.tick, executed - self._executed, executed
        words = []
        for place, unit in enumerate(UNITS):
            cells = craft.memories[unit].cells
            is_damaged = (cells[WORKING] != (1 << WORD_BITS[unit]) - 1) | (cells[STUCK] != 0)
            ran = self._ran[place] > 0 if unit in PROCESSORS else False
            words.append(
                (cells[VALUES].astype(np.uint32) | is_damaged * DAMAGED | ran * RAN).astype("<u4")
            )
        link = craft.ccs.link
        return {
            "is_awake": craft.fds.awake,
            "processors": [self._processor(place) for place in range(len(PROCESSORS))],
            "tape": {
                "capacity_words": TAPE_WORDS,
                "recorded_words": int(board["recorded_words"]),
                "played_words": int(board["played_words"]),
            },
            "camera_line": int(board["line"]) % PICTURE_SIZE
            if board["line_due"] != NEVER
            else None,
            "format": FORMATS[link.format_place % len(FORMATS)].name,
            "rate_bps": TICKS_PER_SECOND / max(int(board["bit_ticks"]), 1),
            "antenna_error_deg": craft.ccs.attitude.antenna_error_mdeg / 1000,
            "sequence_words": craft.ccs.sequence.words,
        }, np.concatenate(words).view(np.uint8)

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
        "text": disassemble(word),
        "label": _labels(program).get(address, ""),
    }


@lru_cache(maxsize=8)
def _labels(program: Program) -> dict[int, str]:
    return {address: name for name, address in program.labels.items() if name.isidentifier()}


def memory_maps(run: LiveRun) -> list[Json]:
    """The size and the regions of each memory, as Earth's own records have them."""
    maps = []
    for unit in UNITS:
        if unit in PROCESSORS:
            regions: list[Region] = list(run.plan.memory.at(run.tick).programs[unit].regions)
        else:
            regions = list(Routine.maps[unit].regions)
            start = regions[-1].end if regions else 0
            end = sequence.REGION.address if unit.startswith("ccs") else WORDS[unit]
            regions.append(Region("fixed routines (emulated by behaviour)", start, end - start))
            regions += [sequence.REGION] if unit.startswith("ccs") else []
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
