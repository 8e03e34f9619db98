"""What came of one stretch: plain values that travel from a worker, and into the journal that --resume reads."""

import base64
import zlib
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ground.assembly import Quality
from ground.housekeeping import MemoryRun
from telemetry.arrays import Bytes, Flags
from telemetry.formats import PICTURE_SIZE


class PictureScore(NamedTuple):
    """A picture that reached Earth, against the one that was sent. Times are POSIX seconds on Earth."""

    id: str
    code: str
    first_received_s: float
    last_received_s: float
    wrong_pixels: int
    lost_lines: int
    corrected_pixels: int
    """Those in which the outer code changed a bit, or shares a word with one that it did."""
    damaged_pixels: int
    """Those that the ground knows it could not check."""
    from_tape: bool
    file: str
    flaws: str = ""
    """Where the lost and damaged pixels are, for `unpack_flaws`."""


class LinkSpan(NamedTuple):
    """A few minutes of frames with one rate, format and station."""

    start_s: float
    """When the first left the craft."""
    end_s: float
    light_time_s: float
    rate_bps: float
    format: str
    """As the ground read it. Empty if it verified no frame."""
    station: str
    ebn0_db: float | None
    """None if nobody could hear."""
    frames: int
    decoded: int
    corrected: int
    first_decoded_s: float | None
    """When the first verified frame had reached Earth."""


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
    """From a worker, for each word that the compressor used: its address, how often it ran, and if it was written."""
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
