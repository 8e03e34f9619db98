"""Memory that the craft read out to Earth, against the program that ought to be there."""

from collections import defaultdict
from typing import NamedTuple

from scenarios.results.ground_log import Difference
from spacecraft.memory import WORD_BITS, WORDS
from voyager_emulator.report.mission.picture_selection import spread
from voyager_emulator.report.mission.sections import ReportedRun, Section
from voyager_emulator.report.mission.time_axis import merged

_MAX_READOUTS = 8
_MAX_WORDS = 8


class Readout(NamedTuple):
    received_s: float
    extent: str
    differences: list[Difference]
    places: list[tuple[float, float]]
    """Where the differences lie, as shares of the memory."""


def section(run: ReportedRun) -> Section | None:
    lines = [line for line in run.ground.lines if line.event == "memory readout"]
    if not lines:
        return None
    found: dict[float, list[Difference]] = defaultdict(list)
    for difference in run.ground.differences:
        found[difference.received_s].append(difference)
    telling = spread([line for line in lines if found[line.utc_s]], _MAX_READOUTS - 2)
    clean = spread([line for line in lines if not found[line.utc_s]], _MAX_READOUTS - len(telling))
    readouts = []
    for line in sorted([*telling, *clean]):
        words = (
            (each.address / WORDS[each.unit], (each.address + 1) / WORDS[each.unit])
            for each in found[line.utc_s]
        )
        readouts.append(
            Readout(
                line.utc_s, line.detail.partition(", ")[0], found[line.utc_s], merged(words, 0.002)
            )
        )
    return Section.render(
        "readouts",
        "Memory readouts",
        readouts=readouts,
        more=len(lines) - len(readouts),
        most_words=_MAX_WORDS,
        word_bits=WORD_BITS,
    )
