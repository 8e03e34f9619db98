"""The map of the FDS memories as Earth has read them out, compared with what it expects."""

import base64

import numpy as np

from ground.housekeeping import MemoryRun
from scenarios.planning.plan import Plan
from spacecraft.fds.instructions import disassemble
from spacecraft.memory import FDS_WORDS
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
        images, programs = self._plan.memory.at(sent_tick)
        image, program = images[run.unit], programs[run.unit]
        span, self._view = slice(run.address, run.address + len(run.words)), None
        marks = self._marks.setdefault(run.unit, np.full(FDS_WORDS, UNREAD, np.uint8))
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
                "expected_text": disassemble(expected),
                "found_text": disassemble(found),
            }
