"""The tuned Viterbi decoder. `telemetry.codes.plain.viterbi` is the one to read first.

The stream is cut into blocks, and each SIMD lane decodes one. A block overlaps its neighbours by a
margin at each end, which is long enough for the surviving paths to merge. The cuts depend only on
the stream's length, so every processor gives the same bits.
"""

import threading

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Bytes, SoftSymbols, Words
from telemetry.codes.decoded import Element, read_only
from telemetry.codes.lanes import LANES, aligned, gather_16_bytes
from telemetry.codes.trellis import DATUM, NUMBERS, PATH_ROWS, STATES, STEPS, advance, rule_out
from telemetry.jit import kernel

# Lengths are in units of 24 bits: three whole bytes, and four whole strides of six steps.
_UNIT_BITS = 24
_UNIT_SYMBOLS = 2 * _UNIT_BITS
_MARGIN_UNITS = 3
_MAX_BLOCK_UNITS = 96
_MAX_STRIDES = 4 * (_MAX_BLOCK_UNITS + 2 * _MARGIN_UNITS)
_MAX_LANES = 32


class _WorkSpace(threading.local):
    def __init__(self) -> None:
        self.paths = aligned(np.int16, PATH_ROWS, LANES)
        self.paths[NUMBERS : NUMBERS + STATES] = np.arange(STATES)[:, None]
        self.symbols = aligned(np.int16, _UNIT_BITS, LANES)
        self.pins = aligned(np.uint16, _MAX_STRIDES, LANES)
        self.tags = aligned(np.uint8, _MAX_STRIDES, STATES, LANES)
        self.trail = aligned(np.uint8, _MAX_STRIDES, LANES)


_work = _WorkSpace()


def decode(
    soft: SoftSymbols, swapped: bool, known: Bytes | None = None, known_mask: Bytes | None = None
) -> Bytes:
    """Return the likeliest bits, packed. `swapped` means that symbols come in the CCSDS order."""
    bits = len(soft) // 2
    units = -(-bits // _UNIT_BITS)
    block_units = _block_units(units)
    round_units = block_units * LANES
    packed = np.empty(3 * (units + round_units), np.uint8)
    soft = read_only(soft[: 2 * bits])
    for first in range(0, units, round_units):
        start, stop = first - _MARGIN_UNITS, first + round_units + _MARGIN_UNITS
        if known is not None and known_mask is not None:
            _pins_to_lanes(
                _window(known, 3 * start, 3 * stop),
                _window(known_mask, 3 * start, 3 * stop),
                block_units,
                _work.pins,
            )
        window = _window(soft, _UNIT_SYMBOLS * start, _UNIT_SYMBOLS * stop)
        if swapped:
            window = read_only(window.view(np.int16).byteswap().view(np.int8))
        _decode_round(window, block_units, known is not None, packed[3 * first :])
    packed = packed[: -(-bits // 8)]
    if bits % 8:
        packed[-1] &= 0xFF00 >> bits % 8 & 0xFF
    return packed


class Workbench:
    """Decodes many streams of one length in place, and gives the same bits as `decode`.

    Write each stream into `soft`, which starts as zeros.
    """

    def __init__(self, length_bytes: int) -> None:
        units, margin = -(-length_bytes // 3), _MARGIN_UNITS * _UNIT_SYMBOLS
        self._block_units = _block_units(units)
        units += self._block_units * LANES
        padded = np.zeros(units * _UNIT_SYMBOLS + 2 * margin, np.int8)
        self.soft: SoftSymbols = padded[margin : margin + 16 * length_bytes]
        self._padded, self._packed = read_only(padded), np.empty(3 * units, np.uint8)
        self.decoded: Bytes = self._packed[:length_bytes]

    def decode(self, first_byte: int, end_byte: int) -> None:
        """Bring at least these bytes of `decoded` up to date."""
        round_bytes = 3 * self._block_units * LANES
        for start in range(first_byte - first_byte % round_bytes, end_byte, round_bytes):
            _decode_round(
                self._padded[16 * start :], self._block_units, False, self._packed[start:]
            )


def _block_units(units: int) -> int:
    rounds = max(1, -(-units // (_MAX_BLOCK_UNITS * _MAX_LANES)))
    return max(1, -(-units // (rounds * _MAX_LANES)))


def _decode_round(window: SoftSymbols, block_units: int, is_pinned: bool, packed: Bytes) -> None:
    """Decode a block in each lane. `window` starts with the first block's margin."""
    paths, tags = _work.paths, _work.tags
    _search(window, block_units, _work.pins, is_pinned, _work.symbols, paths, tags)
    _trace_back(paths, tags, block_units, _work.trail, packed)


def _window(stream: NDArray[Element], start: int, stop: int) -> NDArray[Element]:
    """Slice a stream, padding past its ends with zeros, which favour neither bit."""
    inside = stream[max(start, 0) : stop]
    if len(inside) == stop - start:
        return read_only(inside)
    padded = np.zeros(stop - start, stream.dtype)
    padded[max(-start, 0) :][: len(inside)] = inside
    return read_only(padded)


@kernel
def _pins_to_lanes(known: Bytes, known_mask: Bytes, block_units: int, pins: Words) -> None:
    for unit in range(block_units + 2 * _MARGIN_UNITS):
        for lane in range(LANES):
            bits = mask = 0
            for byte in range(3):
                place = np.uint64(3 * (lane * block_units + unit) + byte)
                bits, mask = bits << 8 | known[place], mask << 8 | known_mask[place]
            for stride in range(4):
                shift = STEPS * (3 - stride)
                pin = (mask >> shift & 63) << 8 | bits >> shift & 63
                pins[np.uint64(4 * unit + stride), lane] = pin


@kernel
def _search(
    soft: SoftSymbols,
    block_units: int,
    pins: Words,
    pinned: bool,
    symbols: NDArray[np.int16],
    paths: NDArray[np.int16],
    tags: Bytes,
) -> None:
    for state in range(STATES):
        for lane in range(LANES):
            paths[state, lane] = paths[DATUM, lane] = 0
    for stride in range(4 * (block_units + 2 * _MARGIN_UNITS)):
        if stride % 4 == 0:
            for third in range(3):
                gather_16_bytes(
                    soft,
                    2 * STEPS * stride + 16 * third,
                    _UNIT_SYMBOLS * block_units,
                    symbols[8 * third],
                )
        advance(paths, symbols[stride % 4 * STEPS], tags[stride])
        if pinned:
            rule_out(paths, pins[stride])


@kernel
def _trace_back(
    paths: NDArray[np.int16], tags: Bytes, block_units: int, trail: Bytes, packed: Bytes
) -> None:
    """Trace back from the cheapest last state.

    A state is six decoded bits, and its tag is the six bits before them.
    """
    last = 4 * (block_units + 2 * _MARGIN_UNITS) - 1
    for lane in range(LANES):
        cheapest = 1 << 30
        for state in range(STATES):
            cheapest = min(cheapest, paths[state, lane] & -STATES | state)
        trail[last, lane] = cheapest & 63
    for stride in range(last, 4 * _MARGIN_UNITS, -1):
        now, before = np.uint64(stride), np.uint64(stride - 1)
        for lane in range(LANES):
            trail[before, lane] = tags[now, trail[now, lane], lane] & 63
    for unit in range(block_units):
        for lane in range(LANES):
            bits = 0
            for stride in range(4):
                bits = bits << STEPS | trail[np.uint64(4 * (unit + _MARGIN_UNITS) + stride), lane]
            for byte in range(3):
                packed[np.uint64(3 * (lane * block_units + unit) + byte)] = bits >> 16 - 8 * byte
