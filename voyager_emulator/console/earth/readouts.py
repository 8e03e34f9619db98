"""The FDS memories as Earth has read them out, held against what it believes that it put there."""

import base64

import numpy as np

from ground.housekeeping import MemoryRun
from scenarios.planning.plan import Plan
from spacecraft.fds.instructions import disassemble
from spacecraft.fds.program import Program
from spacecraft.memory import FDS_WORDS
from telemetry.arrays import Bytes
from voyager_emulator.console.logbook import Json, Logbook

UNREAD, AS_EXPECTED, CHANGES_IN_FLIGHT, DIFFERENT = range(4)
_MOST_LISTED = 300


class Readouts:
    def __init__(self, plan: Plan, log: Logbook) -> None:
        self.has_shown_a_difference = False
        self._plan, self._log = plan, log
        self._marks: dict[str, Bytes] = {}
        self._differences: dict[tuple[str, int], Json] = {}
        self._open: MemoryRun | None = None
        """The readout or text that is coming in."""
        self._view: Json | None = None

    def add(self, run: MemoryRun, sent_tick: int, utc_s: float) -> None:
        before = self._open
        if before and (before.is_text, before.unit, before.address + len(before.words)) == (
            run.is_text,
            run.unit,
            run.address,
        ):
            before.words.extend(run.words)
        else:
            self.close(utc_s)
            self._open = MemoryRun(run.is_text, run.unit, run.address, list(run.words))
        if not run.is_text:
            self._compare(run, sent_tick)

    def close(self, utc_s: float) -> None:
        """Frames that carry no more of it have arrived."""
        run, self._open = self._open, None
        if run is None:
            return
        if run.is_text:
            self._log.note(utc_s, "good", "text received", run.text())
            return
        wrong = int(
            np.count_nonzero(
                self._marks[run.unit][run.address : run.address + len(run.words)] == DIFFERENT
            )
        )
        verdict = f"{wrong:,} not as expected" if wrong else "all as expected"
        detail = f"{len(run.words):,} words of {run.unit} from 0x{run.address:04X}, {verdict}"
        self._log.note(utc_s, "alarm" if wrong else "good", "memory readout", detail)

    def view(self) -> Json:
        if self._view is None:
            self._view = {
                "marks": {
                    unit: base64.b64encode(marks.tobytes()).decode()
                    for unit, marks in self._marks.items()
                },
                "count": len(self._differences),
                "differences": [
                    self._differences[key] for key in sorted(self._differences)[:_MOST_LISTED]
                ],
            }
        return self._view

    def _compare(self, run: MemoryRun, sent_tick: int) -> None:
        image, program = (
            self._plan.expected_image(run.unit, sent_tick),
            self._plan.expected_program(run.unit, sent_tick),
        )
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
                "region": region_at(program, address),
                "expected": expected,
                "found": found,
                "expected_text": disassemble(expected),
                "found_text": disassemble(found),
            }


def region_at(program: Program, address: int) -> str:
    return next(
        (region.name for region in program.regions if region.address <= address < region.end),
        "free",
    )
