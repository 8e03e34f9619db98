"""BPSK in white Gaussian noise, as the station's 6-bit converter sees it.

Soft symbols are drawn straight from their distribution, by Walker's alias method. The random
numbers are a hash of the seed and the symbol's number, so any piece of a transmission can be made
on its own and comes out the same.

>>> sent = np.array([0b11110000], np.uint8)
>>> add_noise(sent, 60.0, seed=1, first_symbol=0).tolist()
[14, 14, 14, 14, -14, -14, -14, -14]
"""

import hashlib
import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from telemetry.arrays import Bits, Bytes, Integers, SoftSymbols
from telemetry.codes.decoded import read_only, unsigned
from telemetry.codes.trellis import SOFT_LIMIT
from telemetry.errors import VoyagerError
from telemetry.jit import inlined, kernel

SOFT_RMS = 14.0
"""The RMS of signal and noise together, before clipping. It is fixed, as by an ideal gain control.
"""

_LEVELS = [level for level in range(-SOFT_LIMIT, SOFT_LIMIT + 1) if level]
"""Zero is left out, so that the sign of a soft symbol is always the exact hard decision."""
_MAX_LEVEL_DB = 100.0
_COLUMNS = 64
_COLUMN_HEIGHT = 1 << 32
# A draw is 6 bits for the column and 32 for the height in it. The first 9 of those settle all but
# one draw in 512.
_COARSE_BITS, _FINE_BITS = 9, 23
_COARSE_DRAWS = np.uint64(0x7FFF7FFF7FFF7FFF)
_UNSETTLED = 0x40
_LOW_BITS = np.uint64(0x0101010101010101)
_CHUNK_BYTES = 256
_NEGATE = (255 * (1 - np.unpackbits(np.arange(256, dtype=np.uint8)))).view(np.uint64)
"""For each byte of packed symbols, 0xFF in the place of each of its zeros."""


class _AliasTable(NamedTuple):
    """Walker's table of the soft symbols for a sent 1.

    A draw picks a column and a height. It gives the column's `below` if the height is under the
    column's threshold, and its `above` otherwise.
    """

    thresholds: Integers
    below: SoftSymbols
    above: SoftSymbols
    coarse: SoftSymbols
    """By column and first 9 bits of height: the symbol, or `_UNSETTLED`."""


def esn0_db(ebn0_db: float, code_rate: float) -> float:
    """Convert the signal level of a bit to that of a symbol.

    Args:
        ebn0_db: Eb/N0.
        code_rate: The bits that each symbol carries, above 0 and at most 1.

    Returns:
        Es/N0 in dB.

    Examples:
        >>> round(esn0_db(2.4, 1 / 2), 2)
        -0.61
    """
    if not 0 < code_rate <= 1:
        raise VoyagerError(f"A code rate must be above 0 and at most 1, not {code_rate}.")
    return ebn0_db + 10 * math.log10(code_rate)


def soft_scale(esn0_db: float) -> float:
    """Give the amplitude of the signal in the symbols that `add_noise` makes.

    Args:
        esn0_db: The signal level of a symbol.

    Returns:
        What a 1 would read without its noise, from 0 for noise alone to 14 for a clean signal.

    Examples:
        >>> round(soft_scale(0), 1)
        11.4
    """
    return _signal_and_noise(_rounded(esn0_db))[0]


def to_float32(soft: SoftSymbols) -> NDArray[np.float32]:
    """Convert soft symbols to the form that other receivers take.

    Args:
        soft: Symbols from `add_noise`.

    Returns:
        Little-endian floats of about unit power, positive for 1.

    Examples:
        >>> to_float32(np.array([14, -7], np.int8)).tolist()
        [1.0, -0.5]
    """
    return (soft / np.float32(SOFT_RMS)).astype("<f4", copy=False)


def add_noise(
    packed_symbols: ArrayLike,
    esn0_db: float,
    seed: int,
    first_symbol: int,
    out: SoftSymbols | None = None,
) -> SoftSymbols:
    """Send symbols by BPSK through white Gaussian noise.

    Args:
        packed_symbols: The symbols, eight to a byte, high bit first.
        esn0_db: The signal level of a symbol. It is rounded to 0.01 dB, and minus infinity gives
            noise alone.
        seed: The seed of the noise, 0 or more.
        first_symbol: The number of the first symbol within the whole transmission, a multiple of 8.
        out: A contiguous int8 array to fill, in place of a new one.

    Returns:
        Eight int8 soft symbols for each byte, from -31 to 31 but never 0. Positive means 1.

    Examples:
        >>> whole = add_noise([0x0F, 0xA5], 2.0, seed=1, first_symbol=0)
        >>> np.array_equal(whole[8:], add_noise([0xA5], 2.0, seed=1, first_symbol=8))
        True
    """
    return _receive(
        unsigned(packed_symbols, np.uint8, 8, "Packed symbols"),
        esn0_db,
        _keys(seed, "down"),
        first_symbol,
        out,
    )


def flip_bits(bits: ArrayLike, ebn0_db: float, seed: int, first_bit: int) -> Bits:
    """Send uncoded bits through noise to a hard-decision receiver, as on the uplink.

    Args:
        bits: An array of 0 and 1.
        ebn0_db: The signal level of a bit.
        seed: The seed of the noise. The same seed gives `add_noise` different noise.
        first_bit: The number of the first bit within the whole transmission.

    Returns:
        The bits as they are received.

    Examples:
        >>> flip_bits([1, 0, 1], 60.0, seed=1, first_bit=0).tolist()
        [1, 0, 1]
    """
    bits = unsigned(bits, np.uint8, 1, "Bits")
    lead = first_bit % 8
    packed = np.packbits(np.concatenate([np.zeros(lead, np.uint8), bits.ravel()]))
    soft = _receive(packed, ebn0_db, _keys(seed, "up"), first_bit - lead, None)
    return (soft[lead : lead + bits.size] > 0).astype(np.uint8).reshape(bits.shape)


def _receive(
    packed: Bytes,
    level_db: float,
    keys: tuple[np.uint64, np.uint64],
    first: int,
    out: SoftSymbols | None,
) -> SoftSymbols:
    if first % 8 or not 0 <= first < 2**62:
        raise VoyagerError(
            f"The first symbol's number must be a multiple of 8 from 0 to 2^62, not {first}."
        )
    if out is None:
        out = np.empty(8 * packed.size, np.int8)
    elif (
        out.dtype != np.int8
        or out.shape != (8 * packed.size,)
        or not (out.flags.c_contiguous and out.flags.writeable)
    ):
        raise VoyagerError(
            f"out must be a writable, contiguous int8 array of {8 * packed.size} symbols."
        )
    draws = np.empty(2 * _CHUNK_BYTES, np.uint64)
    table = _alias_table(_rounded(level_db))
    _draw(
        read_only(packed),
        int(first),
        *keys,
        table,
        draws,
        draws.view(np.uint16),
        out,
        out.view(np.uint64),
    )
    return out


def _rounded(level_db: float) -> float:
    if not isinstance(level_db, SupportsFloat):
        raise VoyagerError(f"The signal level {level_db!r:.40} is not a number. Give it in dB.")
    if math.isnan(level_db):
        raise VoyagerError("The signal level is NaN. Give it in dB, or -inf for no signal.")
    return round(min(float(level_db), _MAX_LEVEL_DB), 2)


def _signal_and_noise(level_db: float) -> tuple[float, float]:
    power_ratio = 2 * 10 ** (level_db / 10)
    sigma = SOFT_RMS / math.sqrt(1 + power_ratio)
    return sigma * math.sqrt(power_ratio), sigma


def _keys(seed: int, direction: str) -> tuple[np.uint64, np.uint64]:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise VoyagerError(f"A seed must be a whole number, 0 or more, not {seed}.")
    coarse, fine = np.frombuffer(
        hashlib.blake2b(f"{direction} {seed:x}".encode(), digest_size=16).digest(), "<u8"
    )
    return coarse, fine


@lru_cache(maxsize=256)
def _alias_table(level_db: float) -> _AliasTable:
    signal, sigma = _signal_and_noise(level_db)
    edges = [(lower + upper) / 2 for lower, upper in pairwise(_LEVELS)]
    whole = _COLUMNS * _COLUMN_HEIGHT
    under = [
        0,
        *(round(whole * math.erfc((signal - edge) / sigma / math.sqrt(2)) / 2) for edge in edges),
        whole,
    ]
    spare = _COLUMNS - len(_LEVELS)
    weights = [upper - lower for lower, upper in pairwise(under)] + [0] * spare
    below = np.array(_LEVELS + [1] * spare, np.int8)
    above = below.copy()
    short = [column for column, weight in enumerate(weights) if weight < _COLUMN_HEIGHT]
    tall = [column for column, weight in enumerate(weights) if weight >= _COLUMN_HEIGHT]
    while short:
        column, donor = short.pop(), tall[-1]
        above[column] = below[donor]
        weights[donor] -= _COLUMN_HEIGHT - weights[column]
        if weights[donor] < _COLUMN_HEIGHT:
            short.append(tall.pop())
    thresholds = np.array(weights, np.int64)
    heights, border = np.arange(1 << _COARSE_BITS), thresholds[:, None] >> _FINE_BITS
    coarse = np.where(heights < border, below[:, None], above[:, None])
    coarse[heights == border] = _UNSETTLED
    return _AliasTable(thresholds, below, above, coarse.ravel())


@inlined
def _hash(key: np.uint64, counter: int) -> np.uint64:
    """Output number `counter` of the SplitMix64 generator."""
    mixed = key + np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return mixed ^ mixed >> np.uint64(31)


@kernel
def _draw(
    packed: Bytes,
    first_symbol: int,
    coarse_key: np.uint64,
    fine_key: np.uint64,
    table: _AliasTable,
    draws_by_4: NDArray[np.uint64],
    draws: NDArray[np.uint16],
    soft: SoftSymbols,
    soft_by_8: NDArray[np.uint64],
) -> None:
    """Draw every symbol as if a 1 had been sent, then negate those that were 0."""
    thresholds, below, above, coarse = table
    for start in range(0, len(packed), _CHUNK_BYTES):
        size = min(_CHUNK_BYTES, len(packed) - start)
        for index in range(2 * size):
            draws_by_4[index] = (
                _hash(coarse_key, first_symbol // 4 + 2 * start + index) & _COARSE_DRAWS
            )
        for index in range(size):
            byte = np.uint64(start + index)
            eight = np.uint64(0)
            for member in range(8):
                entry = np.uint8(coarse[draws[np.uint64(8 * index + member)]])
                eight |= np.uint64(entry) << np.uint64(8 * member)
            # `_UNSETTLED` is the only entry whose top two bits differ.
            if (eight ^ eight >> np.uint64(1)) >> np.uint64(6) & _LOW_BITS:
                for member in range(8):
                    symbol, draw = 8 * (start + index) + member, np.int64(draws[8 * index + member])
                    fine = np.int64(
                        _hash(fine_key, first_symbol + symbol) >> np.uint64(64 - _FINE_BITS)
                    )
                    column = draw >> _COARSE_BITS
                    height = (draw << _FINE_BITS | fine) & _COLUMN_HEIGHT - 1
                    soft[symbol] = below[column] if height < thresholds[column] else above[column]
                eight = soft_by_8[byte]
            negate = _NEGATE[packed[byte]]
            soft_by_8[byte] = (eight ^ negate) + (negate & _LOW_BITS)
