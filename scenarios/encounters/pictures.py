"""A picture that is to be taken, and when the camera will read it out."""

from collections.abc import Iterable
from dataclasses import dataclass

from scenarios.schema.actions import RecordWaves, TakePicture
from spacecraft.camera import READOUT_DELAY_TICKS
from telemetry.clock import MOD60_TICKS, to_seconds
from telemetry.formats import ImagingMode

COUNT_S = to_seconds(MOD60_TICKS)
"""One count of the clock. A readout lasts this long, multiplied by the scan rate."""
SLOWEST_SCAN = 15


@dataclass(slots=True)
class PlannedPicture:
    shutter_s: float
    mode: ImagingMode
    scan: int
    action: TakePicture | RecordWaves
    details: dict[str, object]
    """The fields in which this picture differs from `action`, which many pictures may share."""
    may_slow: bool = False
    """Whether the scan rate is the planner's to choose."""
    to_tape: bool = False
    place: int | None = None
    """Its index among the file's own actions, if it is one of them."""
    view: int | None = None
    """An observation's frames through each filter at one aim share this: the first one's second."""


@dataclass(frozen=True, slots=True)
class Scan:
    mode: ImagingMode
    start_s: float
    end_s: float


def scans_of(pictures: Iterable[PlannedPicture]) -> list[Scan]:
    """Work out when each picture is read out. If the camera is busy, the picture waits."""
    scans: list[Scan] = []
    for picture in pictures:
        start_s = max(
            picture.shutter_s + to_seconds(READOUT_DELAY_TICKS), scans[-1].end_s if scans else 0
        )
        scans.append(Scan(picture.mode, start_s, start_s + picture.scan * COUNT_S))
    return scans
