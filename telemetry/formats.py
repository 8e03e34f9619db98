"""The frame formats and imaging modes, which the flight program and the receiver both follow.

A frame carries one *record*, which is a 13-word label and then a payload. The label says what the
payload is, and holds engineering readings and a CRC. A format says where in the frame each part of
the record goes, and under which code. Words are 16 bits, high bit first.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from telemetry.clock import LINE_TICKS

OuterCode = Literal["none", "golay", "rs"]

SYNC_WORD = 0x03915ED3
LABEL_WORDS = 13
PARITY_WORDS = 64
"""Four interleaved Reed-Solomon words, 32 check bytes each."""
PICTURE_SIZE = 800
COMPRESSED_LINE_WORDS = 155
"""Room for the first pixel's 8 bits, and 2,472 bits of differences."""


class Coding(IntEnum):
    PLAIN = 0
    GOLAY = 1
    """Padded with zeros to n words of 12 bits. Bit j of Golay word i is sent at place j * n + i."""


@dataclass(frozen=True)
class Field:
    """A run of the record's words, and its place in the frame."""

    coding: Coding
    record_word: int
    words: int
    frame_word: int

    @property
    def golay_words(self) -> int:
        return -(-self.words * 16 // 12) if self.coding is Coding.GOLAY else 0

    @property
    def frame_words(self) -> int:
        return -(-self.golay_words * 24 // 16) if self.coding is Coding.GOLAY else self.words


@dataclass(frozen=True)
class FrameFormat:
    """One layout of a frame. Words that the layout does not use are sent as zeros.

    >>> CRUISE_FORMATS["rs"].name, CRUISE_FORMATS["rs"].frame_bits
    ('rs', 7680)
    """

    name: str
    number: int
    """The top 7 bits of the format ID: 2 of type and 5 of format. The last bit names the craft."""
    picture_code: OuterCode
    frame_words: int
    header_words: int
    """4, or 8 if the header of an embedded engineering frame follows, with its own sync word."""
    fields: tuple[Field, ...]
    parity_word: int | None = None
    """Where Reed-Solomon parity starts. It covers every word before it, the header too."""

    @property
    def frame_bits(self) -> int:
        return self.frame_words * 16

    @property
    def record_words(self) -> int:
        return sum(field.words for field in self.fields)

    @property
    def payload_words(self) -> int:
        return self.record_words - LABEL_WORDS

    def format_id(self, craft: int) -> int:
        """Byte 4 of the frame.

        >>> hex(CRUISE_FORMATS["rs"].format_id(craft=1))
        '0xaf'
        """
        return self.number << 1 | (craft == 1)


@dataclass(frozen=True)
class ImagingMode:
    """How the camera is read out, and the format and rate that keep up with it."""

    name: str
    scan: int
    """A line takes `scan` times 60 ms."""
    first_pixel: int
    """Counted from 0."""
    pixels_per_line: int
    compressed: bool
    rate_bps: float
    format: FrameFormat

    @property
    def readout_s(self) -> int:
        return 48 * self.scan

    @property
    def line_words(self) -> int:
        return COMPRESSED_LINE_WORDS if self.compressed else self.pixels_per_line // 2


def keeps_up(layout: FrameFormat, bit_ticks: int, mode: ImagingMode, scan: int) -> bool:
    """Whether a link can send a picture as fast as it is scanned. If not, it must go to tape.

    >>> full_rate = IMAGING_MODES["IM-3"]
    >>> keeps_up(full_rate.format, 42, full_rate, scan=1)
    True
    >>> keeps_up(CRUISE_FORMATS["rs"], 42, full_rate, scan=1)
    False
    """
    # The FDS has buffers for only two lines to pile up from one frame to the next.
    words_per_frame = min(layout.payload_words, 2 * mode.line_words)
    return mode.line_words * layout.frame_bits * bit_ticks <= words_per_frame * scan * LINE_TICKS


def _label_then_plain(header_words: int, payload_words: int) -> tuple[Field, Field]:
    label = Field(Coding.GOLAY, 0, LABEL_WORDS, header_words)
    return label, Field(Coding.PLAIN, LABEL_WORDS, payload_words, header_words + label.frame_words)


def _number(frame_type: int, format_code: int) -> int:
    return frame_type << 5 | format_code


CRUISE_FORMATS: dict[OuterCode, FrameFormat] = {
    "none": FrameFormat("none", _number(1, 19), "none", 480, 8, _label_then_plain(8, 443)),
    "golay": FrameFormat(
        "golay", _number(1, 12), "golay", 480, 8, (Field(Coding.GOLAY, 0, 234, 8),)
    ),
    "rs": FrameFormat(
        "rs", _number(2, 23), "rs", 480, 8, (Field(Coding.PLAIN, 0, 406, 8),), parity_word=414
    ),
}
"""The 960-byte frame, at any rate. "rs" is what Voyager 1 sends today."""


def _raw_mode(
    name: str, format_code: int, scan: int, frame_pixels: int, first_pixel: int, pixels: int
) -> ImagingMode:
    frame_words = frame_pixels // 2 + 32
    layout = FrameFormat(
        name,
        _number(3, format_code),
        "none",
        frame_words,
        4,
        _label_then_plain(4, frame_pixels // 2),
    )
    return ImagingMode(name, scan, first_pixel, pixels, False, frame_words * 16 / 0.06, layout)


def _compressed_mode(name: str, format_code: int, scan: int, rate_bps: int) -> ImagingMode:
    frame_words = rate_bps * 60 * scan // 16_000
    record = Field(Coding.PLAIN, 0, LABEL_WORDS + COMPRESSED_LINE_WORDS, 4)
    parity_word = (frame_words - PARITY_WORDS - 2) // 2 * 2
    layout = FrameFormat(
        name, _number(3, format_code), "rs", frame_words, 4, (record,), parity_word
    )
    return ImagingMode(name, scan, 0, PICTURE_SIZE, True, rate_bps, layout)


IMAGING_MODES: dict[str, ImagingMode] = {
    mode.name: mode
    for mode in (
        _raw_mode("IM-2", 30, scan=1, frame_pixels=800, first_pixel=0, pixels=800),
        _raw_mode("IM-3", 29, scan=1, frame_pixels=800, first_pixel=0, pixels=800),
        _raw_mode("IM-4", 28, scan=1, frame_pixels=608, first_pixel=96, pixels=608),
        _raw_mode("IM-5", 27, scan=2, frame_pixels=440, first_pixel=0, pixels=800),
        _raw_mode("IM-6", 26, scan=1, frame_pixels=440, first_pixel=180, pixels=440),
        _raw_mode("IM-7", 9, scan=3, frame_pixels=272, first_pixel=0, pixels=800),
        _raw_mode("IM-9", 11, scan=3, frame_pixels=160, first_pixel=160, pixels=480),
        _raw_mode("IM-11", 21, scan=5, frame_pixels=160, first_pixel=0, pixels=800),
        _raw_mode("IM-12", 20, scan=5, frame_pixels=80, first_pixel=200, pixels=400),
        _raw_mode("IM-13", 31, scan=10, frame_pixels=80, first_pixel=0, pixels=800),
        _raw_mode("IM-15", 24, scan=1, frame_pixels=272, first_pixel=264, pixels=272),
        _compressed_mode("IM-O", 4, scan=5, rate_bps=14_400),
        _compressed_mode("IM-K", 8, scan=10, rate_bps=8_400),
    )
}

FORMATS: tuple[FrameFormat, ...] = (
    *CRUISE_FORMATS.values(),
    *(mode.format for mode in IMAGING_MODES.values()),
)
"""Every format. Commands name one by its index here, so new ones go at the end."""
