"""The format of compressed pictures.

This module holds the ground's decompressor, and a reference for the flight program that compresses.

A line is its first pixel in 8 bits, then 160 blocks of five differences (the first of which is 0).
Lines with an odd index run from right to left. A difference d, taken modulo 256, is folded to m =
2d - 1 if d > 0, else -2d. A block of width w is w - 1 in 3 bits, then each m in w bits. Whatever
does not fit in 155 words is cut.
"""

import numpy as np

from telemetry.arrays import Integers, Pixels, Words
from telemetry.formats import COMPRESSED_LINE_WORDS, PICTURE_SIZE
from telemetry.jit import inlined, kernel

BLOCK_PIXELS = 5
WIDTH_BITS = 3
FIRST_PIXEL_BITS = 8
BUDGET_BITS = COMPRESSED_LINE_WORDS * 16 - FIRST_PIXEL_BITS

_BIT_LENGTH = np.array([max(value.bit_length(), 1) for value in range(256)], np.uint8)


def in_scan_order(picture: Pixels) -> Pixels:
    """Mirror every second line. Doing it twice gives the picture back."""
    scanned = picture.copy()
    scanned[1::2] = picture[1::2, ::-1]
    return scanned


def block_widths(scanned: Pixels) -> Integers:
    """The width in bits of each block of each line."""
    falls = (np.concatenate([scanned[:, :1], scanned[:, :-1]], axis=1) - scanned).view(np.int8)
    folded = ((falls << 1) ^ (falls >> 7)).view(np.uint8)
    largest = np.maximum.reduce([folded[:, place::BLOCK_PIXELS] for place in range(BLOCK_PIXELS)])
    widths: Integers = _BIT_LENGTH[largest].astype(np.int64)
    return widths


def pixels_that_fit(scanned: Pixels) -> Integers:
    """How many pixels of each line the budget has room for.

    >>> flat, busy = np.zeros(800, np.uint8), np.tile(np.uint8([0, 100]), 400)
    >>> pixels_that_fit(np.stack([flat, busy]))
    array([800, 287])
    """
    widths = block_widths(scanned)
    costs = WIDTH_BITS + BLOCK_PIXELS * widths
    room = BUDGET_BITS - (np.cumsum(costs, axis=1) - costs) - WIDTH_BITS
    fitting: Integers = np.clip(room // widths, 0, BLOCK_PIXELS).sum(axis=1)
    return fitting


def as_compressed(picture: Pixels) -> Pixels:
    """Return the picture as a perfect link would deliver it, with 0 where a line is cut short."""
    scanned = in_scan_order(picture)
    scanned[np.arange(PICTURE_SIZE) >= pixels_that_fit(scanned)[:, None]] = 0
    return in_scan_order(scanned)


def decompress_lines(words: Words) -> tuple[Pixels, Integers]:
    """Unpack compressed lines, and return their pixels and the number of pixels in each.

    `words` has a row of 155 words for each line, starting at line 0. The pixels of an even row
    start at the left edge, and those of an odd row at the right. Pixels that were cut are 0.
    """
    padded = np.zeros((len(words), COMPRESSED_LINE_WORDS + 1), np.uint16)
    padded[:, :-1] = words
    scanned = np.zeros((len(words), PICTURE_SIZE), np.uint8)
    lengths = np.zeros(len(words), np.int64)
    _unpack(padded, scanned, lengths)
    return in_scan_order(scanned), lengths


@inlined
def _read_bits(line: Words, position: int, width: int) -> int:
    pair = np.int64(line[position >> 4]) << 16 | np.int64(line[(position >> 4) + 1])
    return int(pair >> (32 - (position & 15) - width) & ((1 << width) - 1))


@kernel
def _unpack(lines: Words, scanned: Pixels, lengths: Integers) -> None:
    end = FIRST_PIXEL_BITS + BUDGET_BITS
    for row in range(len(lines)):
        line = lines[row]
        pixel = _read_bits(line, 0, FIRST_PIXEL_BITS)
        position, width = FIRST_PIXEL_BITS, 0
        for column in range(PICTURE_SIZE):
            if column % BLOCK_PIXELS == 0:
                if position + WIDTH_BITS > end:
                    break
                width = _read_bits(line, position, WIDTH_BITS) + 1
                position += WIDTH_BITS
            if position + width > end:
                break
            folded = _read_bits(line, position, width)
            position += width
            pixel = (pixel - ((folded >> 1) ^ -(folded & 1))) & 0xFF
            scanned[row, column] = pixel
            lengths[row] = column + 1
