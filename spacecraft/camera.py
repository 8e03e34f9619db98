"""The cameras: exposures wait their turn, and are then read out to the FDS a line at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from construct import Flag, Int8ub, Int16sb, Int16ub, Int32ub, Int64ub, Struct

from spacecraft.fds.hardware import COMPRESSED_FLAG, TAPE_FLAG
from spacecraft.fds.subsystem import NO_PLATE, FlightDataSubsystem
from spacecraft.gimbal import GUIDE_STARS, USUAL_STAR, star_name
from spacecraft.variables import NEVER, Routine, Variable
from telemetry.arrays import Pixels
from telemetry.clock import INTERRUPT_TICKS, LINE_TICKS, TICKS_PER_SECOND, clock_counts, picture_id
from telemetry.commands import STEPS_PER_DEGREE, Command
from telemetry.formats import IMAGING_MODES, PICTURE_SIZE, ImagingMode

READOUT_DELAY_TICKS = 2 * TICKS_PER_SECOND
"""The time from the shutter to the start of the scan, inferred from the archive's times."""
MAX_WAITING_EXPOSURES = 32
"""How many exposures can wait for readout.

Each real camera holds only one, but real picture lists contradict themselves often enough to need a
queue.
"""

_WAITING = Struct(
    "shutter_tick" / Int64ub,
    "shot" / Int32ub,
    "right" / Int16sb,
    "up" / Int16sb,
    "count" / Int16ub,
    "mod60" / Int8ub,
    "has_identity" / Flag,
    "mode" / Int8ub,
    "scan" / Int8ub,
    "to_tape" / Int8ub,
    "star" / Int8ub,
)
_ENTRY_WORDS: int = _WAITING.sizeof() // 2
_CCS = Routine.maps["ccs-a"]
# The queue has one extra entry, for the exposure that is being read out.
_QUEUE = _CCS.allocate("exposures waiting for readout", (MAX_WAITING_EXPOSURES + 1) * _ENTRY_WORDS)


@dataclass(frozen=True)
class Exposure:
    """What the optics need to know to make the picture that fell on the vidicon."""

    shot: int
    shutter_tick: int
    pointing_error_deg: tuple[float, float]
    star: str = USUAL_STAR
    """The star that the craft held, which decides the picture's twist."""


Optics = Callable[[Exposure], Pixels | None]
"""Makes the picture of an exposure, or returns None for black if the run needs no pixels."""


@dataclass(frozen=True)
class Readout:
    exposure: Exposure
    id: str
    mode: ImagingMode
    start_tick: int
    end_tick: int


class Camera(Routine):
    first_waiting = Variable(_CCS, "first exposure waiting")
    waiting = Variable(_CCS, "number of exposures waiting")

    def __init__(self, fds: FlightDataSubsystem, optics: Optics) -> None:
        super().__init__(fds.memories)
        self._fds = fds
        self._optics = optics

    def expose(
        self, tick: int, command: Command, platform_error: tuple[int, int], star: int
    ) -> bool:
        """Take an exposure and queue it for readout. Returns False if the queue is full."""
        if self.waiting >= MAX_WAITING_EXPOSURES:
            return False
        entry = command.arguments | {
            "shutter_tick": tick,
            "right": platform_error[0],
            "up": platform_error[1],
            "star": star % len(GUIDE_STARS),
        }
        words = np.frombuffer(_WAITING.build(entry), ">u2").tolist()
        self.memories["ccs-a"].write(_QUEUE.address + self._offset(self.waiting), words)
        self.waiting += 1
        return True

    def readout_due(self) -> int:
        if not self.waiting:
            return NEVER
        entry, board = self._entry(0), self._fds.board
        due = entry.shutter_tick + READOUT_DELAY_TICKS
        line_ticks = int(board["line_ticks"])
        if board["line_due"] != NEVER:
            due = max(
                due, int(board["line_due"]) + (PICTURE_SIZE - 1 - int(board["line"])) * line_ticks
            )
        # The compressor is one line behind the camera. A faster picture must not overtake it.
        elif board["link_due"] != NEVER and not (
            _mode(entry).compressed and _line_ticks(entry) == line_ticks
        ):
            due = max(due, int(board["link_due"]))
        return min(int(-(-due // INTERRUPT_TICKS) * INTERRUPT_TICKS), NEVER)

    def start_readout(
        self, tick: int, link_keeps_up: Callable[[ImagingMode, int], bool]
    ) -> Readout:
        entry, board = self._entry(0), self._fds.board
        self.first_waiting = (self.first_waiting + 1) % (MAX_WAITING_EXPOSURES + 1)
        self.waiting = min(self.waiting, MAX_WAITING_EXPOSURES) - 1
        mode, line_ticks = _mode(entry), _line_ticks(entry)
        count, mod60 = clock_counts(int(board["clock_offset"]) + tick)
        if entry.has_identity:
            count, mod60 = entry.count, entry.mod60 % 60
        to_tape = bool(entry.to_tape) or not link_keeps_up(mode, line_ticks // LINE_TICKS)
        board["stamp_flags"] = mode.compressed * COMPRESSED_FLAG | to_tape * TAPE_FLAG | mod60
        board["stamp_count"] = count
        board["stamp_window"] = mode.first_pixel // 4 << 8 | mode.pixels_per_line // 4
        board["line"], board["line_ticks"], board["line_due"] = 0, line_ticks, tick + line_ticks
        self.load_plate()
        end_tick = tick + (PICTURE_SIZE + mode.compressed) * line_ticks
        return Readout(_exposure(entry), picture_id(count, mod60), mode, tick, end_tick)

    def load_plate(self) -> None:
        """Give the FDS the picture that is being read out, if there is one.

        The picture is the charge on the vidicon, and is in none of the memories. It can be made
        again from the exposure, which is how a copy of the craft gets it.
        """
        reading = self._fds.board["line_due"] != NEVER
        pixels = self._optics(_exposure(self._entry(-1))) if reading else None
        self._fds.plate = (
            NO_PLATE
            if pixels is None
            else np.ascontiguousarray(pixels).view(">u2").astype(np.uint16)
        )

    def _offset(self, place: int) -> int:
        return (self.first_waiting + place) % (MAX_WAITING_EXPOSURES + 1) * _ENTRY_WORDS

    def _entry(self, place: int) -> Any:
        return _parse_entry(tuple(self.read("ccs-a", _QUEUE, self._offset(place), _ENTRY_WORDS)))


@lru_cache(maxsize=4)
def _parse_entry(words: tuple[int, ...]) -> Any:
    return _WAITING.parse(np.array(words, ">u2").tobytes())


def _mode(entry: Any) -> ImagingMode:
    return list(IMAGING_MODES.values())[int(entry.mode) % len(IMAGING_MODES)]


def _line_ticks(entry: Any) -> int:
    return min(max(int(entry.scan), 1), 15) * LINE_TICKS


def _exposure(entry: Any) -> Exposure:
    return Exposure(
        entry.shot,
        entry.shutter_tick,
        (entry.right / STEPS_PER_DEGREE, entry.up / STEPS_PER_DEGREE),
        star_name(entry.star),
    )
