"""The result of one stretch, as plain values that a worker can send and the journal can keep."""

import base64
import zlib
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ground.assembly import Quality
from ground.housekeeping import MemoryRun
from scenarios.sky.scenes.geometry import Geometry
from telemetry.arrays import Bytes, Flags
from telemetry.formats import PICTURE_SIZE


class PictureScore(NamedTuple):
    """A received picture, compared with the one sent. Times are POSIX seconds on Earth."""

    id: str
    code: str
    first_received_s: float
    last_received_s: float
    wrong_pixels: int
    lost_lines: int
    corrected_pixels: int
    """Pixels in words that the outer code corrected."""
    damaged_pixels: int
    """Pixels from parts of frames that could not be decoded."""
    from_tape: bool
    file: str
    flaws: str = ""
    """Where the lost and damaged pixels are, for `unpack_flaws`."""
    errors_file: str = ""
    """A map of the errors, if the picture has a file and any errors."""
    white_dn: int = 255
    """The value that a page should show as white."""


class LinkSpan(NamedTuple):
    """A few minutes of frames with one rate, format and station."""

    start_s: float
    """When the first left the craft."""
    end_s: float
    light_time_s: float
    rate_bps: float
    format: str
    """The format that the ground found. Empty if it verified no frame."""
    station: str
    ebn0_db: float | None
    """None if nobody could hear."""
    frames: int
    decoded: int
    corrected: int
    first_decoded_s: float | None
    """When the first verified frame had reached Earth."""
    is_tuned: bool = True
    """False while the stations searched for the rate or the band."""


class Reading(NamedTuple):
    received_s: float
    channel: str
    value: float


class MemoryReport(NamedTuple):
    """A whole readout or text: when its last frame arrived, and when its first was sent."""

    received_s: float
    sent_tick: int
    is_text: bool
    unit: str
    address: int
    words: list[int]

    @property
    def run(self) -> MemoryRun:
        return MemoryRun(self.is_text, self.unit, self.address, self.words)


@dataclass
class Outcome:
    number: int
    pictures: list[PictureScore] = field(default_factory=list)
    spans: list[LinkSpan] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    memory: list[MemoryReport] = field(default_factory=list)
    second_fds_usage: list[tuple[int, int, int]] = field(default_factory=list)
    """For each word that a worker's compressor used: its address, how many more times it was
    executed than with black pictures, and whether it was written."""
    geometries: dict[str, Geometry] = field(default_factory=dict)
    """By id. They are measured where the pictures were rendered, which has done most of the work."""
    stand_ins: list[int] = field(default_factory=list)
    """The shots that were rendered because their real frames could not be read."""
    sounds: list[PictureScore] = field(default_factory=list)
    """Plasma-wave frames. Their counts are of samples, not pixels."""
    science: list[tuple[float, list[int]]] = field(default_factory=list)
    """When each set of fields and particles was measured, and its words."""
    files: dict[str, bytes] = field(default_factory=dict)


def pack_flaws(quality: Bytes) -> str:
    masks = np.array([quality == Quality.LOST.value, quality == Quality.DAMAGED.value])
    return (
        base64.b64encode(zlib.compress(np.packbits(masks).tobytes())).decode()
        if masks.any()
        else ""
    )


def unpack_flaws(text: str) -> tuple[Flags, Flags]:
    """The pixels that were lost, and those in doubt."""
    packed = zlib.decompress(base64.b64decode(text)) if text else bytes(2 * PICTURE_SIZE**2 // 8)
    lost, in_doubt = (
        np.unpackbits(np.frombuffer(packed, np.uint8)).view(np.bool_).reshape(2, PICTURE_SIZE, -1)
    )
    return lost, in_doubt
