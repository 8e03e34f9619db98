"""How much of each memory a run used, and how hard the processors worked. All of it is measured."""

from dataclasses import dataclass

import numpy as np

from scenarios.mission.flight import FlightRecorder
from spacecraft.ccs.hardware import SEQUENCE
from spacecraft.computers import PLATED_UNITS, POWER_ON_TICK
from spacecraft.fds.hardware import INSTRUCTIONS_PER_INTERRUPT
from spacecraft.memory import EXECUTED, WORD_BITS, WORDS, WRITTEN, Region, with_gaps
from telemetry.clock import INTERRUPT_TICKS
from telemetry.commands import UNITS


@dataclass(frozen=True)
class RegionUse:
    region: Region
    used_words: int
    """Loaded or written."""
    instructions: int = 0
    """Those of heartbeats that were skipped are left out."""


@dataclass(frozen=True)
class MemoryUse:
    unit: str
    regions: list[RegionUse]
    """They cover the whole memory."""
    load: float
    """The share of the time in which the processor was busy. For the FDS, quiet time is left out."""

    @property
    def used_bits(self) -> int:
        return sum(use.used_words for use in self.regions) * WORD_BITS[self.unit]


def measure_memory(recorder: FlightRecorder) -> list[MemoryUse]:
    return [MemoryUse(unit, _regions(recorder, unit), _load(recorder, unit)) for unit in UNITS]


def _regions(recorder: FlightRecorder, unit: str) -> list[RegionUse]:
    usage = recorder.craft.usage(unit)
    program = recorder.plan.memory.at(recorder.craft.tick).programs[unit]
    used = program.loaded | (usage[WRITTEN] > 0)
    if program.computer == "ccs" and SEQUENCE in program.regions:
        # The sequence goes round and round, so what counts is the most that it held at once.
        used[SEQUENCE.address :] = np.arange(SEQUENCE.words) < recorder.peak_sequence_words
    return [
        RegionUse(
            region,
            int(np.count_nonzero(used[region.address : region.end])),
            int(usage[EXECUTED, region.address : region.end].sum()),
        )
        for region in with_gaps(program.regions, WORDS[unit])
    ]


def _load(recorder: FlightRecorder, unit: str) -> float:
    craft = recorder.craft
    if unit in PLATED_UNITS:
        cpu = craft.registers(unit)
        return int(cpu["executed"]) * int(cpu["instruction_ticks"]) / (craft.tick - POWER_ON_TICK)
    ticks = sum(stretch.end_tick - stretch.start_tick for stretch in recorder.stretches)
    instructions = ticks / INTERRUPT_TICKS * INSTRUCTIONS_PER_INTERRUPT
    return min(int(craft.usage(unit)[EXECUTED].sum()) / instructions, 1.0) if ticks else 0.0
