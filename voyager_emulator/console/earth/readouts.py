"""The map of the memories as Earth has read them out, compared with what it expects."""

import base64
from dataclasses import replace

import numpy as np

from ground.housekeeping import MemoryRun
from scenarios.planning.plan import Plan
from spacecraft.assembler.disassembly import instruction_text
from spacecraft.memory import WORDS
from telemetry.arrays import Bytes
from voyager_emulator.console.logbook import Json

UNREAD, AS_EXPECTED, CHANGES_IN_FLIGHT, DIFFERENT = range(4)
_MAX_LISTED = 300


class Readouts:
    def __init__(self, plan: Plan) -> None:
        self.has_shown_a_difference = False
        self._plan = plan
        self._marks: dict[str, Bytes] = {}
        self._differences: dict[tuple[str, int], Json] = {}
        self._view: Json | None = None
        self._last: MemoryRun | None = None

    def view(self) -> Json:
        if self._view is None:
            self._view = {
                "marks": {
                    unit: base64.b64encode(marks.tobytes()).decode()
                    for unit, marks in self._marks.items()
                },
                "count": len(self._differences),
                "differences": [
                    self._differences[key] for key in sorted(self._differences)[:_MAX_LISTED]
                ],
            }
        return self._view

    def add(self, run: MemoryRun, sent_tick: int) -> None:
        """Mark the words of one frame."""
        if run.is_text:
            return
        # The two halves of an 18-bit word may come in different frames.
        last, self._last = self._last, run
        if last and last.is_followed_by(run) and run.address % 2 and not run.unit.startswith("fds"):
            run = replace(run, address=run.address - 1, words=last.words[-1:] + run.words)
        run = run.in_whole_words()
        images, programs = self._plan.memory.at(sent_tick)
        image, program = images[run.unit], programs[run.unit]
        span, self._view = slice(run.address, run.address + len(run.words)), None
        marks = self._marks.setdefault(run.unit, np.full(WORDS[run.unit], UNREAD, np.uint8))
        for offset in np.flatnonzero(marks[span] == DIFFERENT).tolist():
            del self._differences[run.unit, run.address + offset]
        marks[span] = np.where(image.known[span], AS_EXPECTED, CHANGES_IN_FLIGHT)
        for address, expected, found in run.differences(image):
            marks[address], self.has_shown_a_difference = DIFFERENT, True
            self._differences[run.unit, address] = {
                "unit": run.unit,
                "address": address,
                "region": program.region_at(address) or "free",
                "expected": expected,
                "found": found,
                "expected_text": instruction_text(run.unit, expected),
                "found_text": instruction_text(run.unit, found),
            }
