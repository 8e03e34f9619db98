"""Reed-Solomon (255,223), whose 32 check bytes correct e errors and s erasures with 2e + s <= 32.

A word shorter than 255 bytes is a shortened one. In an interleaved frame, byte i belongs to
codeword i mod depth.

>>> word = VOYAGER.encode(b"Hello from the children of planet Earth")
>>> word[:16] = 0
>>> data, status, corrections = VOYAGER.decode(word)
>>> data.tobytes(), Status(status).name, int(corrections)
(b'Hello from the children of planet Earth', 'CORRECTED', 16)
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import ArrayLike

from telemetry.arrays import Bytes, Words
from telemetry.codes import reed_solomon_kernels as kernels
from telemetry.codes.decoded import Decoded, Status, read_only, unsigned, whole_number
from telemetry.codes.galois_field import ORDER, GaloisField
from telemetry.codes.lanes import aligned
from telemetry.codes.reed_solomon_kernels import CHECKS, Packed, Tables, divide
from telemetry.errors import VoyagerError
from telemetry.jit import kernel, stack_array

__all__ = [
    "CCSDS",
    "CHECKS",
    "DEPTH",
    "VOYAGER",
    "Decoded",
    "ReedSolomonCode",
    "Status",
    "write_frame_parity",
]

DEPTH = 4
"""Voyager's interleaving."""
_DUAL_BASIS_EXPONENT = 117


@dataclass(frozen=True)
class ReedSolomonCode:
    """A (255,223) Reed-Solomon code. `VOYAGER` and `CCSDS` are ready to use.

    Args:
        name: What to call the code.
        field: The field of 256 elements.
        first_root: The generator's 32 roots are alpha^(root_step * j), from j = first_root on.
        root_step: The step between the roots' exponents. It must share no factor with 255.
        dual_basis: Whether bytes are sent in Berlekamp's dual basis, as CCSDS requires.

    Examples:
        >>> ReedSolomonCode("Voyager", GaloisField(0x11D), first_root=1) == VOYAGER
        True
    """

    name: str
    field: GaloisField
    first_root: int
    root_step: int = 1
    dual_basis: bool = False

    def __post_init__(self) -> None:
        if math.gcd(self.root_step, ORDER) != 1:
            raise VoyagerError(
                f"root_step must share no factor with 255, and {self.root_step} does."
            )

    def encode(self, data: ArrayLike) -> Bytes:
        """Append 32 check bytes to each row of data.

        Args:
            data: Rows of 1 to 223 bytes. Fewer than 223 make a shortened word.

        Returns:
            The codewords.

        Examples:
            >>> len(VOYAGER.encode(b"Neptune"))
            39
        """
        return self.encode_frames(data, depth=1)

    def decode(self, words: ArrayLike, erasures: ArrayLike | None = None) -> Decoded[np.uint8]:
        """Decode each row. A word decodes if twice its errors plus its erasures is at most 32.

        Args:
            words: Rows of 33 to 255 bytes.
            erasures: Flags of the same shape, true at the bytes that are known to be doubtful.

        Returns:
            A `Decoded` with the data bytes, and a status and a count of corrections for each row.

        Examples:
            >>> word = VOYAGER.encode(b"Neptune")
            >>> word[:3] = 0
            >>> VOYAGER.decode(word).data.tobytes()
            b'Neptune'
        """
        data, status, corrections = self.decode_frames(words, erasures, depth=1)
        return Decoded(data, status[..., 0], corrections[..., 0])

    def encode_frames(self, data: ArrayLike, depth: int = DEPTH) -> Bytes:
        """Append the check bytes of interleaved codewords to each row of data.

        Args:
            data: Rows of `depth` times 1 to 223 bytes. Byte i belongs to codeword i mod `depth`.
            depth: The number of codewords in a row.

        Returns:
            The frames, each longer by 32 times `depth` bytes.

        Examples:
            >>> VOYAGER.encode_frames(np.zeros((2, 892), np.uint8)).shape
            (2, 1020)
        """
        data = np.atleast_1d(unsigned(data, np.uint8, 8, "Bytes"))
        depth = whole_number(depth, "The interleaving depth")
        length = _word_length(data, depth, checks=0) + CHECKS
        frames = np.empty((*data.shape[:-1], depth * length), np.uint8)
        frames[..., : data.shape[-1]] = data
        count = frames.size // (depth * length)
        kernels.write_checks(
            frames.reshape(-1), count, depth, length, self._division, np.empty(4, np.uint64)
        )
        return frames

    def decode_frames(
        self, frames: ArrayLike, erasures: ArrayLike | None = None, depth: int = DEPTH
    ) -> Decoded[np.uint8]:
        """Decode rows of interleaved codewords, leaving the input as it is.

        Args:
            frames: Rows of `depth` times 33 to 255 bytes.
            erasures: Flags of the same shape, true at the bytes that are known to be doubtful.
            depth: The number of codewords in a row.

        Returns:
            A `Decoded`, whose `status` and `corrections` have a column for each codeword.

        Examples:
            >>> frame = VOYAGER.encode_frames(np.arange(200))
            >>> frame[:6] ^= 0xFF
            >>> VOYAGER.decode_frames(frame).corrections.tolist()
            [2, 2, 1, 1]
        """
        return self.correct_frames(
            np.array(unsigned(frames, np.uint8, 8, "Bytes"), order="C", ndmin=1), erasures, depth
        )

    def correct_frames(
        self, frames: Bytes, erasures: ArrayLike | None = None, depth: int = DEPTH
    ) -> Decoded[np.uint8]:
        """Correct rows of interleaved codewords in place, check bytes included.

        Args:
            frames: A writable uint8 array. A slice such as `frames[:, :956]` is not copied.
            erasures: Flags of the same shape, true at the bytes that are known to be doubtful.
            depth: The number of codewords in a row.

        Returns:
            A `Decoded` like that of `decode_frames`, whose `data` is a view of `frames`.

        Examples:
            >>> frame = VOYAGER.encode_frames(b"Triton!!")
            >>> frame[0] = 0
            >>> bool(VOYAGER.correct_frames(frame).ok.all()), frame[:8].tobytes()
            (True, b'Triton!!')
        """
        if (
            not isinstance(frames, np.ndarray)
            or frames.dtype != np.uint8
            or not frames.flags.writeable
        ):
            raise VoyagerError(
                "correct_frames changes a writable uint8 array. "
                "Use decode_frames for anything else."
            )
        depth = whole_number(depth, "The interleaving depth")
        length = _word_length(frames, depth, CHECKS)
        flags = (
            np.empty(0, np.uint8)
            if erasures is None
            else unsigned(erasures, np.uint8, 1, "Erasure flags")
        )
        if erasures is not None and flags.shape != frames.shape:
            raise VoyagerError(
                f"erasures must be one flag for each byte: shape {frames.shape}, not {flags.shape}."
            )
        rows = frames.reshape(-1, depth * length)
        if rows.strides[1] != 1 or rows.strides[0] < rows.shape[1]:
            rows = rows.copy()
        status, corrections = np.empty((2, len(rows), depth), np.uint8)
        if len(rows):
            span = as_strided(rows, ((len(rows) - 1) * rows.strides[0] + rows.shape[1],), (1,))
            packed = aligned(np.uint64, kernels.WORK_ROWS, 32)
            work = packed.view(np.uint8)
            kernels.correct(
                span,
                rows.strides[0],
                length,
                read_only(flags),
                self._tables,
                work,
                packed,
                status,
                corrections,
            )
            if not np.may_share_memory(rows, frames):
                frames[...] = rows.reshape(frames.shape)
        shape = (*frames.shape[:-1], depth)
        return Decoded(
            frames[..., : -CHECKS * depth], status.reshape(shape), corrections.reshape(shape)
        )

    @cached_property
    def generator(self) -> Bytes:
        """The generator polynomial, highest power first."""
        generator = np.ones(1, np.uint8)
        for j in range(self.first_root, self.first_root + CHECKS):
            scaled = self.field.products[self.field.power(self.root_step * j), generator]
            generator = np.append(generator, np.uint8(0)) ^ np.append(np.uint8(0), scaled)
        return generator

    @cached_property
    def sent_basis(self) -> Bytes:
        """The byte that is sent for each element of the field."""
        return (
            self.field.dual_basis(_DUAL_BASIS_EXPONENT)
            if self.dual_basis
            else np.arange(256, dtype=np.uint8)
        )

    @cached_property
    def _division(self) -> Packed:
        table = np.empty((8, 256, CHECKS), np.uint8)
        remainder = self.generator[1:]
        for k in reversed(range(8)):
            table[k, self.sent_basis] = self.sent_basis[self.field.products[:, remainder]]
            remainder = (
                np.append(remainder[1:], np.uint8(0))
                ^ self.field.products[remainder[0], self.generator[1:]]
            )
        return read_only(table.view(np.uint64)).reshape(8, 256, 4)

    @cached_property
    def _tables(self) -> Tables:
        field = self.field
        beta_powers = field.powers[np.arange(ORDER) * self.root_step % ORDER]
        terms = beta_powers[np.outer(np.arange(CHECKS + 1), np.arange(256)) % ORDER]
        nibbles = np.r_[0:16, 0:256:16]
        evaluation = aligned(np.uint64, CHECKS + 1, len(nibbles), 32)
        evaluation.view(np.uint8)[:] = field.products[nibbles[:, None], terms[:, None, :]]
        bases = self.sent_basis, np.argsort(self.sent_basis).astype(np.uint8)
        return Tables(
            self._division,
            evaluation,
            field.products,
            field.inverses,
            beta_powers,
            *bases,
            self.first_root % ORDER,
        )


def _word_length(rows: Bytes, depth: int, checks: int) -> int:
    width, least, most = rows.shape[-1], checks + 1, checks + ORDER - CHECKS
    if depth < 1:
        raise VoyagerError(f"The interleaving depth must be 1 or more, not {depth}.")
    if width % depth or not least <= width // depth <= most:
        times = f"{depth} times " if depth > 1 else ""
        raise VoyagerError(
            f"Each row must have {times}{least} to {most} bytes, not {width}. "
            "Reshape or pad the array."
        )
    return int(width // depth)


VOYAGER = ReedSolomonCode("Voyager", GaloisField(0x11D), first_root=1)
"""As Voyager 1 sends it."""
CCSDS = ReedSolomonCode("CCSDS", GaloisField(0x187), first_root=112, root_step=11, dual_basis=True)
"""The later standard. `dataclasses.replace(CCSDS, dual_basis=False)` is its conventional form."""

_FRAME_BYTES = 255 * DEPTH
_VOYAGER_DIVISION = VOYAGER._division


@kernel
def write_frame_parity(words: Words, parity: Words) -> None:
    """Write the 64 parity words of a Voyager frame. This is for other kernels to call.

    The length of `words` must be even, and 446 at most.
    """
    stream, remainder = stack_array(_FRAME_BYTES, np.uint8), stack_array(4, np.uint64)
    for place in range(len(words)):
        stream[2 * place], stream[2 * place + 1] = words[place] >> 8, words[place]
    for column in range(DEPTH):
        divide(stream, column, DEPTH, len(words) // 2, _VOYAGER_DIVISION, remainder)
        for k in range(CHECKS):
            check = remainder[k >> 3] >> np.uint64(8 * (k & 7)) & np.uint64(255)
            place = 2 * k + column // 2
            parity[place] = parity[place] | check if column & 1 else check << np.uint64(8)
