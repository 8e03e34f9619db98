"""The extended Golay code (24,12), which corrects any three wrong bits and detects any four.

A codeword has its 12 data bits at the top, and its 12 check bits below them.

>>> word = encode([0xABC])
>>> data, status, corrections = decode(word ^ 0b1000_0000_0010_0000_0000_0100)
>>> hex(data[0]), Status(status[0]).name, int(corrections[0])
('0xabc', 'CORRECTED', 3)
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from telemetry.arrays import Bytes, Words
from telemetry.codes import golay_soft
from telemetry.codes.decoded import Decoded, Status, read_only, signed, unsigned, whole_number
from telemetry.codes.golay_tables import CHECK_BITS, REPAIRS, UNCORRECTABLE
from telemetry.errors import VoyagerError
from telemetry.jit import inlined, kernel

__all__ = [
    "Decoded",
    "Status",
    "decode",
    "decode_interleaved",
    "decode_soft",
    "encode",
    "encode_interleaved",
    "interleave_field",
]

# Interleaving transposes a matrix of bits. It takes eight words at a time, with one byte of each
# packed into 64 bits.
_LOW_BITS = np.uint64(0x0101010101010101)
_DIAGONAL = np.uint64(0x8040201008040201)
_SPREAD = np.unpackbits(np.arange(256, dtype=np.uint8)).view(np.uint64)


def encode(data: ArrayLike) -> NDArray[np.uint32]:
    """Encode 12-bit numbers.

    Args:
        data: Numbers from 0 to 4,095, in an array of any shape.

    Returns:
        The 24-bit codeword of each.

    Examples:
        >>> hex(encode([0x800])[0])
        '0x800a3b'
    """
    data = unsigned(data, np.uint16, 12, "Golay data")
    return np.asarray(data.astype(np.uint32) << 12 | CHECK_BITS.take(data), np.uint32)


def decode(words: ArrayLike) -> Decoded[np.uint16]:
    """Decode words from hard decisions.

    Args:
        words: 24-bit numbers, in an array of any shape.

    Returns:
        A `Decoded` with the 12 data bits of each word. Four errors give `Status.FAILED`, and five
        are always mistaken for three.

    Examples:
        >>> hex(decode(encode([0x123]) ^ 0b111).data[0])
        '0x123'
    """
    words = unsigned(words, np.uint32, 24, "Golay words")
    result = _blank(words.shape, words.shape)
    outputs = result.data.ravel(), result.status.ravel(), result.corrections.ravel()
    _decode(read_only(words), CHECK_BITS, REPAIRS, *outputs)
    return result


def decode_soft(soft: ArrayLike) -> Decoded[np.uint16]:
    """Decode soft symbols by maximum likelihood.

    Args:
        soft: Rows of 24 symbols, high bit first. Positive means 1. Values that are all 0 or 1 are
            taken as hard bits.

    Returns:
        A `Decoded` with the data of the likeliest codeword for each row. No word ever fails.

    Examples:
        >>> result = decode_soft([[0.1] * 4 + [-1.0] * 20])
        >>> result.data.tolist(), result.corrections.tolist()
        ([0], [4])
    """
    soft = signed(soft, "Soft symbols")
    if soft.shape[-1:] != (24,):
        raise VoyagerError(
            f"Each row must have 24 soft symbols, and the shape is {soft.shape}. Use reshape(-1, "
            "24)."
        )
    words = golay_soft.likeliest_words(soft.reshape(-1, 24)).reshape(soft.shape[:-1])
    wrong = (words[..., None] >> np.arange(23, -1, -1, dtype=np.uint32) & 1) != (soft > 0)
    corrections = np.asarray(wrong.sum(axis=-1), np.uint8)
    return Decoded(
        np.asarray(words >> 12, np.uint16), np.asarray(corrections > 0, np.uint8), corrections
    )


def encode_interleaved(words: ArrayLike) -> Words:
    """Encode and interleave the Golay fields of frames.

    Each row is padded with zeros to n words of 12 bits. Bit j of Golay word i is sent at place j *
    n + i.

    Args:
        words: A row of 16-bit words for each field.

    Returns:
        A row of 16-bit words for each field, about twice as long.

    Examples:
        >>> encode_interleaved([[1, 2, 3]]).shape
        (1, 6)
    """
    words = _rows(words)
    coded = np.empty((len(words), _sizes(words.shape[1])[1]), np.uint16)
    _encode_fields(read_only(words).reshape(words.shape), coded)
    return coded


def decode_interleaved(coded: ArrayLike, words: int) -> Decoded[np.uint16]:
    """Undo `encode_interleaved`, correcting errors.

    Args:
        coded: A row of 16-bit words for each field, as received.
        words: How many 16-bit words each field had before it was encoded.

    Returns:
        A `Decoded` with a row of data for each field. `status` and `corrections` have a column for
        each Golay word, and word i holds bits 12i to 12i + 11 of its row.

    Examples:
        >>> coded = encode_interleaved([[1, 2, 3]])
        >>> coded[0, 0] ^= 0xFFF
        >>> decode_interleaved(coded, words=3).data.tolist()
        [[1, 2, 3]]
    """
    coded, words = _rows(coded), whole_number(words, "The number of words")
    golay_words, frame_words = _sizes(words)
    if words < 0 or coded.shape[1] != frame_words:
        raise VoyagerError(
            f"A field of {words} words is sent as {frame_words}, "
            f"but the rows have {coded.shape[1]}."
        )
    result = _blank((len(coded), words), (len(coded), golay_words))
    _decode_fields(read_only(coded).reshape(coded.shape), *result)
    return result


def _rows(words: ArrayLike) -> Words:
    rows = unsigned(words, np.uint16, 16, "Words")
    if rows.ndim != 2:
        raise VoyagerError(
            f"Give one row of words for each field, not an array of shape {rows.shape}."
        )
    return rows


def _sizes(words: int) -> tuple[int, int]:
    golay_words = -(-words * 16 // 12)
    return golay_words, -(-golay_words * 24 // 16)


def _blank(data_shape: tuple[int, ...], shape: tuple[int, ...]) -> Decoded[np.uint16]:
    return Decoded(
        np.zeros(data_shape, np.uint16), np.empty(shape, np.uint8), np.empty(shape, np.uint8)
    )


@kernel
def _read_bits(words: Words, place: int, count: int) -> int:
    """Up to 16 bits, from bit `place` on. Past the end they are zeros."""
    index = place >> 4
    high = np.int64(words[np.uint64(index)]) if index < len(words) else 0
    low = np.int64(words[np.uint64(index + 1)]) if index + 1 < len(words) else 0
    return (high << 16 | low) >> 32 - count - (place & 15) & (1 << count) - 1  # type: ignore[return-value]


@kernel
def _merge_bits(words: Words, place: int, count: int, bits: int) -> None:
    """Set up to 16 bits that were zeros. Those past the end are dropped."""
    index, pair = place >> 4, bits << 32 - count - (place & 15)
    if index < len(words):
        words[np.uint64(index)] |= pair >> 16
    if index + 1 < len(words):
        words[np.uint64(index + 1)] |= pair


@inlined
def _find_repair(word: int, check_bits: Words, repairs: Words) -> int:
    return int(np.int64(repairs[(check_bits[word >> 12 & 0xFFF] ^ word) & 0xFFF]))


@inlined
def _repair(word: int, repair: int) -> tuple[int, int, int]:
    """A word's data, status and number of corrections."""
    weight = repair >> 12
    return (word >> 12 ^ repair) & 0xFFF, (weight > 0) + (weight == UNCORRECTABLE), weight & 3


@kernel
def _decode(
    words: NDArray[np.uint32],
    check_bits: Words,
    repairs: Words,
    data: Words,
    status: Bytes,
    corrections: Bytes,
) -> None:
    # Look-ups are slower in vectors. With the tables as arguments, only the second loop is vectorised.
    for index in range(len(words)):
        data[index] = _find_repair(words[index], check_bits, repairs)
    for index in range(len(words)):
        data[index], status[index], corrections[index] = _repair(words[index], data[index])


@kernel
def interleave_field(source: Words, target: Words) -> None:
    """Code and interleave one field, from another kernel. `target` must be `frame_words` long."""
    count = (len(source) * 16 + 11) // 12
    for index in range(len(target)):
        target[index] = 0
    for first in range(0, count, 8):
        top = middle = bottom = np.uint64(0)
        for member in range(8):
            data = _read_bits(source, 12 * (first + member), 12)
            word, shift = data << 12 | CHECK_BITS[data], np.uint64(8 * member)
            top |= np.uint64(word >> 16) << shift
            middle |= np.uint64(word >> 8 & 255) << shift
            bottom |= np.uint64(word & 255) << shift
        for third, side_by_side in enumerate((top, middle, bottom)):
            for bit in range(8):
                bits = side_by_side >> np.uint64(7 - bit) & _LOW_BITS
                column = bits * _DIAGONAL >> np.uint64(56)
                _merge_bits(target, (8 * third + bit) * count + first, 8, int(np.int64(column)))


@kernel
def _encode_fields(words: Words, coded: Words) -> None:
    for row in range(len(words)):
        interleave_field(words[row], coded[row])


@kernel
def _read_third(field: Words, place: int, count: int) -> tuple[np.uint64, np.uint64]:
    """Read one byte of each of 16 neighbouring Golay words, as two groups of eight.

    The bytes of words past the end of the field are meaningless.
    """
    early = late = np.uint64(0)
    for bit in range(8):
        start = place + bit * count
        index = np.uint64(start >> 4)
        pair = field[index] << 16 | field[min(index + np.uint64(1), np.uint64(len(field) - 1))]
        column = pair >> 16 - (start & 15)
        early = early + early + _SPREAD[np.uint8(column >> 8)]
        late = late + late + _SPREAD[np.uint8(column)]
    return early, late


@kernel
def _decode_fields(coded: Words, words: Words, status: Bytes, corrections: Bytes) -> None:
    count = status.shape[1]
    for row in range(len(coded)):
        field, pending = coded[row], 0
        for first in range(0, count, 16):
            tops = _read_third(field, first, count)
            middles = _read_third(field, first + 8 * count, count)
            bottoms = _read_third(field, first + 16 * count, count)
            for half in range(2):
                top, middle, bottom = (
                    np.int64(tops[half]),
                    np.int64(middles[half]),
                    np.int64(bottoms[half]),
                )
                for member in range(8):
                    index = np.uint64(first + 8 * half + member)
                    if index >= np.uint64(count):
                        break
                    word = (top & 255) << 16 | (middle & 255) << 8 | bottom & 255
                    repair = _find_repair(int(word), CHECK_BITS, REPAIRS)
                    data, status[row, index], corrections[row, index] = _repair(int(word), repair)
                    top, middle, bottom = top >> 8, middle >> 8, bottom >> 8
                    pending = pending << 12 | data
                    # Of every four Golay words, the last three each complete a 16-bit word.
                    if member % 4:
                        place = index - index // np.uint64(4) - np.uint64(1)
                        words[row, place] = pending >> 12 - 4 * (member % 4)
