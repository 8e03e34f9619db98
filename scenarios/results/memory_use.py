"""How much of each memory a run used, and how hard the processors worked. All of it is measured."""

from dataclasses import dataclass

import numpy as np

from scenarios.mission.flight import FlightRecorder
from spacecraft.ccs import sequence
from spacecraft.fds.hardware import INSTRUCTIONS_PER_INTERRUPT
from spacecraft.memory import EXECUTED, WORD_BITS, WORDS, WRITTEN, Region, with_gaps
from spacecraft.variables import Routine
from telemetry.clock import INTERRUPT_TICKS
from telemetry.commands import UNITS


@dataclass(frozen=True)
class RegionUse:
    region: Region
    used_words: int
    """Loaded or written."""
    instructions: int = 0


@dataclass(frozen=True)
class MemoryUse:
    unit: str
    regions: list[RegionUse]
    """They cover the whole memory."""
    load: float | None
    """The share of the simulated time in which the processor was busy, if there is one."""

    @property
    def used_bits(self) -> int:
        return sum(use.used_words for use in self.regions) * WORD_BITS[self.unit]


def measure_memory(recorder: FlightRecorder) -> list[MemoryUse]:
    return [
        _fds(recorder, unit) if unit.startswith("fds") else _plated_wire(recorder, unit)
        for unit in UNITS
    ]


def _fds(recorder: FlightRecorder, unit: str) -> MemoryUse:
    usage = recorder.craft.fds.usage[UNITS.index(unit)]
    program = recorder.plan.memory.at(recorder.craft.tick).programs[unit]
    used = program.loaded | (usage[WRITTEN] > 0)
    regions = [
        RegionUse(
            r,
            int(np.count_nonzero(used[r.address : r.end])),
            int(usage[EXECUTED, r.address : r.end].sum()),
        )
        for r in with_gaps(program.regions, WORDS[unit])
    ]
    interrupts = (
        sum(stretch.end_tick - stretch.start_tick for stretch in recorder.stretches)
        / INTERRUPT_TICKS
    )
    load = (
        int(usage[EXECUTED].sum()) / (interrupts * INSTRUCTIONS_PER_INTERRUPT)
        if interrupts
        else 0.0
    )
    return MemoryUse(unit, regions, min(load, 1.0))


def _plated_wire(recorder: FlightRecorder, unit: str) -> MemoryUse:
    variables = sum(region.words for region in Routine.maps[unit].regions)
    routines_end = sequence.REGION.address if unit.startswith("ccs") else WORDS[unit]
    regions = [
        RegionUse(Region("variables and timers", 0, variables), variables),
        RegionUse(
            Region("fixed routines (emulated by behaviour)", variables, routines_end - variables), 0
        ),
    ]
    if unit.startswith("ccs"):
        words = recorder.peak_sequence_words - (sequence.WORDS_IN_EACH if unit == "ccs-b" else 0)
        regions.append(RegionUse(sequence.REGION, min(max(words, 0), sequence.WORDS_IN_EACH)))
    return MemoryUse(unit, [use for use in regions if use.region.words], None)
