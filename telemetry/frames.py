"""The frame header and the record label: defined with construct, and read in bulk with numpy."""

import zlib
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from construct import (
    Array,
    BitsInteger,
    BitStruct,
    Checksum,
    Const,
    Flag,
    Int8ub,
    Int16ub,
    Int32ub,
    Padding,
    RawCopy,
    Struct,
)

from telemetry.arrays import Bytes, Flags, Integers, Words
from telemetry.formats import LABEL_WORDS, SYNC_WORD

ENGINEERING_WORDS = 4
CRC_WORDS = 2
SOUND_FLAG = 0x0800
"""In a label's first word: the picture is a plasma-wave frame."""
SCIENCE_FLAG = 0x0400
"""In a label's first word, with no other content: the payload is fields and particles."""


class Content(IntEnum):
    """What a record's payload holds."""

    NOTHING = 0
    PICTURE = 1
    MEMORY = 2
    TEXT = 3


HEADER = Struct(
    "sync" / Const(SYNC_WORD, Int32ub),
    "format_id" / BitStruct("number" / BitsInteger(7), "is_voyager_1" / Flag),
    # The low byte of the mod-65536 count if the mod-60 count is even, and otherwise its high byte.
    "count_byte" / Int8ub,
    "clock" / BitStruct("mod60" / BitsInteger(6), "line" / BitsInteger(10)),
)

LABEL_BODY = BitStruct(
    "content" / BitsInteger(2),
    "compressed" / Flag,
    "from_tape" / Flag,
    "is_sound" / Flag,
    "is_science" / Flag,
    Padding(4),
    "mod60" / BitsInteger(6),
    # Together with mod60, this names a picture. In a memory readout it is the number of the unit.
    "count" / BitsInteger(16),
    "first_pixel_by_4" / BitsInteger(8),
    "pixels_by_4" / BitsInteger(8),
    # Where the payload starts: a line of the picture and a word in it. In a readout, 0 and the
    # address.
    "line" / BitsInteger(16),
    "word" / BitsInteger(16),
    "payload_words" / BitsInteger(16),
    "first_channel" / BitsInteger(16),
)

LABEL = Struct(
    "checked"
    / RawCopy(Struct("body" / LABEL_BODY, "engineering" / Array(ENGINEERING_WORDS, Int16ub))),
    "crc" / Checksum(Int32ub, zlib.crc32, lambda label: label.checked.data),
)

CRC_TABLE = np.array(
    [zlib.crc32(bytes([byte]), 0xFFFFFFFF) ^ 0xFFFFFFFF for byte in range(256)], dtype=np.uint32
)

# A CRC is linear, so each byte's contribution can be looked up by its place and value. That lets
# numpy check all frames at once.
_CHECKED_BYTES = 2 * (LABEL_WORDS - CRC_WORDS)
_CRC_OF_ZEROS = np.uint32(zlib.crc32(bytes(_CHECKED_BYTES)))
_CRC_SHARES = _CRC_OF_ZEROS ^ np.array(
    [
        zlib.crc32((byte << 8 * place).to_bytes(_CHECKED_BYTES, "little"))
        for place in range(_CHECKED_BYTES)
        for byte in range(256)
    ],
    np.uint32,
)
_CRC_ROW_STARTS = 256 * np.arange(_CHECKED_BYTES)[:, None]


@dataclass(frozen=True)
class Headers:
    """The fields of `HEADER` for many frames, a column each."""

    format_number: Integers
    craft: Integers
    count_byte: Integers
    mod60: Integers
    line: Integers


@dataclass(frozen=True)
class Labels:
    """The fields of `LABEL` for many records, as arrays with a row for each record.

    A row can be trusted only where `verified` is set, which means that its CRC holds.

    >>> read_labels(np.zeros((2, LABEL_WORDS), np.uint16)).verified.tolist()
    [False, False]
    """

    verified: Flags
    content: Integers
    compressed: Flags
    from_tape: Flags
    mod60: Integers
    count: Integers
    first_pixel: Integers
    pixels_per_line: Integers
    line: Integers
    word: Integers
    payload_words: Integers
    first_channel: Integers
    engineering: Integers
    is_sound: Flags
    is_science: Flags


def read_headers(frames: Bytes) -> Headers:
    """Read the header of each row of `frames`."""
    format_id, count_byte, high, low = frames[:, 4:8].astype(np.int64).T
    return Headers(
        format_id >> 1, 2 - (format_id & 1), count_byte, high >> 2, (high & 3) << 8 | low
    )


def labels_verify(records: Words) -> Flags:
    """Whether each row of `records` starts with a label whose CRC holds."""
    checked = (
        np.ascontiguousarray(records[:, : LABEL_WORDS - CRC_WORDS], dtype=">u2").view(np.uint8).T
    )
    shares = _CRC_SHARES.take(checked + _CRC_ROW_STARTS)
    crc = np.bitwise_xor.reduce(shares, axis=0) ^ _CRC_OF_ZEROS
    stated = records[:, LABEL_WORDS - 2].astype(np.uint32) << 16 | records[:, LABEL_WORDS - 1]
    verified: Flags = crc == stated
    return verified


def read_labels(records: Words) -> Labels:
    """Read the label of each row of `records`."""
    words = records[:, :LABEL_WORDS].astype(np.int64)
    flags, count, window, line, word, payload_words, first_channel = words[:, :7].T
    return Labels(
        verified=labels_verify(records),
        content=flags >> 14,
        compressed=flags & 0x2000 != 0,
        from_tape=flags & 0x1000 != 0,
        mod60=flags & 0x3F,
        count=count,
        first_pixel=(window >> 8) * 4,
        pixels_per_line=(window & 0xFF) * 4,
        line=line,
        word=word,
        payload_words=payload_words,
        first_channel=first_channel,
        engineering=words[:, 7 : 7 + ENGINEERING_WORDS],
        is_sound=flags & SOUND_FLAG != 0,
        is_science=flags & ~0x3F == SCIENCE_FLAG,
    )
