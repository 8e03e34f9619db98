"""The cameras: exposures wait their turn, and are then read out to the FDS a line at a time.

The plasma-wave receiver's frames share that channel, and its queue.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from spacecraft.fds.hardware import COMPRESSED_FLAG, TAPE_FLAG
from spacecraft.fds.subsystem import NO_PLATE, FlightDataSubsystem
from spacecraft.gimbal import USUAL_STAR
from telemetry.arrays import Pixels
from telemetry.clock import (
    INTERRUPT_TICKS,
    LINE_TICKS,
    NEVER,
    TICKS_PER_SECOND,
    clock_counts,
    picture_id,
)
from telemetry.formats import IMAGING_MODES, PICTURE_SIZE, ImagingMode, keeps_up
from telemetry.frames import SOUND_FLAG

READOUT_DELAY_TICKS = 2 * TICKS_PER_SECOND
"""The time from the shutter to the start of the scan, inferred from the archive's times."""
MAX_WAITING_EXPOSURES = 32
"""How many exposures can wait for readout.

Each real camera holds only one, but real picture lists contradict themselves often enough to need a
queue.
"""

Order = Mapping[str, int]
"""The arguments of take-picture."""
_MODES = list(IMAGING_MODES.values())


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
    is_sound: bool = False


@dataclass
class Exposures:
    """What is on the vidicons."""

    waiting: tuple[tuple[Exposure, Order], ...] = ()
    latest: Exposure | None = None
    """The one whose readout began last."""


class Camera:
    def __init__(self, fds: FlightDataSubsystem, optics: Optics, exposures: Exposures) -> None:
        self._fds = fds
        self._optics = optics
        self._exposures = exposures

    def needs_tape(self, order: Order) -> bool:
        return bool(order["to_tape"]) or not keeps_up(*self._fds.link, _mode(order), _scan(order))

    def expose(self, exposure: Exposure, order: Order) -> bool:
        """Queue an exposure for readout. Returns False if the queue is full."""
        if len(self._exposures.waiting) >= MAX_WAITING_EXPOSURES:
            return False
        self._exposures.waiting += ((exposure, order),)
        return True

    def readout_due(self) -> int:
        if not self._exposures.waiting:
            return NEVER
        (exposure, order), board = self._exposures.waiting[0], self._fds.board
        due = exposure.shutter_tick + READOUT_DELAY_TICKS
        line_ticks = int(board["line_ticks"])
        if board["line_due"] != NEVER:
            due = max(
                due, int(board["line_due"]) + (PICTURE_SIZE - 1 - int(board["line"])) * line_ticks
            )
        # The compressor is one line behind the camera. A faster picture must not overtake it.
        elif board["link_due"] != NEVER and not (
            _mode(order).compressed and _scan(order) * LINE_TICKS == line_ticks
        ):
            due = max(due, int(board["link_due"]))
        return -(-due // INTERRUPT_TICKS) * INTERRUPT_TICKS

    def start_readout(self, tick: int) -> Readout:
        exposures, board = self._exposures, self._fds.board
        exposure, order = exposures.waiting[0]
        exposures.latest, exposures.waiting = exposure, exposures.waiting[1:]
        mode, line_ticks = _mode(order), _scan(order) * LINE_TICKS
        count, mod60 = clock_counts(int(board["clock_offset"]) + tick)
        if order["has_identity"]:
            count, mod60 = order["count"], order["mod60"] % 60
        is_sound = bool(order["is_sound"])
        kind = is_sound * SOUND_FLAG
        route = mode.compressed * COMPRESSED_FLAG | self.needs_tape(order) * TAPE_FLAG
        board["stamp_flags"], board["stamp_count"] = route | kind | mod60, count
        board["stamp_window"] = mode.first_pixel // 4 << 8 | mode.pixels_per_line // 4
        board["line"], board["line_ticks"], board["line_due"] = 0, line_ticks, tick + line_ticks
        self.load_plate()
        end_tick = tick + (PICTURE_SIZE + mode.compressed) * line_ticks
        return Readout(exposure, picture_id(count, mod60), mode, tick, end_tick, is_sound)

    def load_plate(self) -> None:
        """Give the FDS the picture that is being read out, if there is one.

        The picture is the charge on the vidicon, and is in none of the memories. It can be made
        again from the exposure, which is how a copy of the craft gets it.
        """
        latest, is_reading = self._exposures.latest, self._fds.board["line_due"] != NEVER
        pixels = self._optics(latest) if latest and is_reading else None
        self._fds.plate = (
            NO_PLATE
            if pixels is None
            else np.ascontiguousarray(pixels).view(">u2").astype(np.uint16)
        )


def _mode(order: Order) -> ImagingMode:
    return _MODES[order["mode"] % len(_MODES)]


def _scan(order: Order) -> int:
    return max(order["scan"], 1)
