"""The six memories to scale, and how hard the processors worked."""

from typing import NamedTuple

from scenarios.results.memory_use import MemoryUse
from spacecraft.memory import CAPACITY_BYTES, WORD_BITS, WORDS
from telemetry.formats import PICTURE_SIZE
from voyager_emulator.report.mission.sections import ReportedRun, Section

_COMPUTERS = {"fds": "Flight data", "ccs": "Command", "aacs": "Attitude control"}


class Bank(NamedTuple):
    use: MemoryUse
    computer: str
    words: int
    word_bits: int
    used_words: int
    instructions: int


def section(run: ReportedRun) -> Section:
    banks = [
        Bank(
            use,
            _COMPUTERS[use.unit.partition("-")[0]],
            WORDS[use.unit],
            WORD_BITS[use.unit],
            sum(each.used_words for each in use.regions),
            sum(each.instructions for each in use.regions),
        )
        for use in run.results.memory
    ]
    return Section.render(
        "memory",
        "Memory",
        banks=banks,
        largest_bits=max(bank.words * bank.word_bits for bank in banks),
        capacity_bytes=CAPACITY_BYTES,
        used_bytes=-(-sum(use.used_bits for use in run.results.memory) // 8),
        picture_bytes=PICTURE_SIZE**2,
    )
