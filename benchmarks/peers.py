"""The C libraries that the benchmarks compare with, through ctypes: libfec, VOLK, liquid-dsp."""

import ctypes
import ctypes.util
import time
from collections.abc import Callable
from ctypes import c_int, c_uint, c_void_p
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Bytes, SoftSymbols
from telemetry.codes import convolutional
from telemetry.codes.reed_solomon import CHECKS, ReedSolomonCode
from telemetry.codes.trellis import TAPS, symbols_for
from telemetry.link import channel

_PACKAGES = {"fec": "libfec-dev", "volk": "libvolk2-dev", "liquid": "libliquid-dev"}
_TAIL_BITS = 6


class MissingPeerError(Exception):
    """A library to compare with is not installed."""


@cache
def _library(name: str) -> ctypes.CDLL:
    path = ctypes.util.find_library(name)
    if path is None:
        raise MissingPeerError(
            f"lib{name} is not installed. On Debian: apt install {' '.join(_PACKAGES.values())}"
        )
    return ctypes.CDLL(path)


def _function(library: str, name: str, result: Any, *arguments: Any) -> Any:
    return ctypes.CFUNCTYPE(result, *arguments)((name, _library(library)))


def _address(array: NDArray[Any]) -> int:
    assert array.flags.c_contiguous
    return int(array.ctypes.data)


def offset_symbols(soft: SoftSymbols) -> Bytes:
    """Our soft symbols as libfec and VOLK take them: 0 for a sure 0, and 255 for a sure 1."""
    return (128 + 4 * soft.astype(np.int16)).astype(np.uint8)


def libfec_viterbi(symbols: Bytes, ccsds: bool = False) -> Bytes:
    """Decode offset symbols that start in state 0.

    libfec takes the last six bits for a tail, and leaves them out.
    """
    steps = len(symbols) // 2
    polynomials = np.array([TAPS[1], -TAPS[0]] if ccsds else [-TAPS[0], TAPS[1]], np.intc)
    decoder = _function("fec", "create_viterbi27", c_void_p, c_int)(steps)
    _function("fec", "set_viterbi27_polynomial", None, c_void_p)(_address(polynomials))
    _function("fec", "init_viterbi27", c_int, c_void_p, c_int)(decoder, 0)
    _function("fec", "update_viterbi27_blk", c_int, c_void_p, c_void_p, c_int)(
        decoder, _address(symbols), steps
    )
    data = np.zeros(-(-(steps - _TAIL_BITS) // 8), np.uint8)
    chainback = _function("fec", "chainback_viterbi27", c_int, c_void_p, c_void_p, c_uint, c_uint)
    chainback(decoder, _address(data), steps - _TAIL_BITS, 0)
    _function("fec", "delete_viterbi27", None, c_void_p)(decoder)
    return data


def libfec_viterbi_seconds(bits: int) -> float:
    """Return the processor time that libfec's Viterbi decoder takes for `bits` noisy bits.

    The bits are given to it in pieces of a size that suits it.
    """
    piece_bits = min(bits, 100_000)
    data = np.random.default_rng(1).integers(0, 256, piece_bits // 8 + 1, np.uint8)
    symbols = offset_symbols(
        channel.add_noise(convolutional.VOYAGER.encode_bytes(data)[0], 0.0, 1, 0)
    )
    libfec_viterbi(symbols)
    start = time.process_time()
    for first in range(0, bits, piece_bits):
        libfec_viterbi(symbols[: 2 * (min(piece_bits, bits - first) + _TAIL_BITS)])
    return time.process_time() - start


class LibfecReedSolomon:
    """libfec's coder for the same code, which works in place on whole 255-byte words.

    Its fixed CCSDS routines are its fastest, so they are used for that code.
    """

    def __init__(self, code: ReedSolomonCode) -> None:
        if code.dual_basis:
            encode = _function("fec", "encode_rs_ccsds", None, c_void_p, c_void_p, c_int)
            decode = _function("fec", "decode_rs_ccsds", c_int, c_void_p, c_void_p, c_int, c_int)
            self._encode: Callable[[int], object] = lambda word: encode(
                word, word + 255 - CHECKS, 0
            )
            self._decode: Callable[[int], object] = lambda word: decode(word, None, 0, 0)
        else:
            create = _function("fec", "init_rs_char", c_void_p, *[c_int] * 6)
            coder = create(8, code.field.polynomial, code.first_root, code.root_step, CHECKS, 0)
            encode = _function("fec", "encode_rs_char", None, c_void_p, c_void_p, c_void_p)
            decode = _function("fec", "decode_rs_char", c_int, c_void_p, c_void_p, c_void_p, c_int)
            self._encode = lambda word: encode(coder, word, word + 255 - CHECKS)
            self._decode = lambda word: decode(coder, word, None, 0)

    def encode(self, data: Bytes) -> Bytes:
        words = np.pad(data, ((0, 0), (0, CHECKS)))
        for word in range(_address(words), _address(words) + words.size, 255):
            self._encode(word)
        return words

    def decode(self, words: Bytes) -> Bytes:
        words = words.copy()
        for word in range(_address(words), _address(words) + words.size, 255):
            self._decode(word)
        return words[:, :-CHECKS]


class VolkViterbi:
    """VOLK's fastest Viterbi kernel for this processor. It does no traceback, so none is timed."""

    _PIECE_BITS = 16_384

    def __init__(self) -> None:
        kernel = ctypes.CFUNCTYPE(
            None, c_void_p, c_void_p, c_void_p, c_void_p, c_uint, c_uint, c_void_p
        )
        self._kernel = kernel(
            c_void_p.in_dll(_library("volk"), "volk_8u_x4_conv_k7_r2_8u").value or 0
        )
        space = np.zeros(4 * 64 + 8 * self._PIECE_BITS, np.uint8)
        self._old, self._new, self._branches, self._decisions = np.split(
            space[-_address(space) % 64 :], [64, 128, 192]
        )
        self._branches[:] = [
            255 * (symbols_for(2 * state) >> bit & 1) for bit in (1, 0) for state in range(32)
        ]

    def decide(self, symbols: Bytes) -> None:
        for start in range(0, len(symbols), 2 * self._PIECE_BITS):
            piece = symbols[start : start + 2 * self._PIECE_BITS]
            buffers = map(_address, (self._new, self._old, piece, self._decisions))
            self._kernel(*buffers, len(piece) // 2, 0, _address(self._branches))


class LiquidGolay:
    """liquid-dsp's Golay (24,12), which packs three data bytes into six. Its matrix is not ours."""

    def __init__(self) -> None:
        scheme = _function("liquid", "liquid_getopt_str2fec", c_int, ctypes.c_char_p)(b"g2412")
        self._coder = _function("liquid", "fec_create", c_void_p, c_int, c_void_p)(scheme, None)

    def encode(self, data: Bytes) -> Bytes:
        return self._run("fec_encode", len(data), data, np.empty(2 * len(data), np.uint8))

    def decode(self, coded: Bytes) -> Bytes:
        return self._run("fec_decode", len(coded) // 2, coded, np.empty(len(coded) // 2, np.uint8))

    def _run(self, name: str, data_bytes: int, source: Bytes, target: Bytes) -> Bytes:
        function = _function("liquid", name, c_int, c_void_p, c_uint, c_void_p, c_void_p)
        function(self._coder, data_bytes, _address(source), _address(target))
        return target
