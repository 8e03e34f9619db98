"""Maps that pack several channels of a texel into each 32-bit word, to save memory and fetches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.sky.scenes.raster import BATCH, Plane, locate
from telemetry.jit import kernel, stack_array

Words = NDArray[np.uint32]


class Packed(NamedTuple):
    words: Words
    """Sheets of texels, each with its first row and column repeated after the last."""
    fields: tuple[tuple[int, int, int, float, float], ...]
    """For each channel: its sheet, shift and mask, the value of 0, and the value of one step."""


def pack(planes: Plane, bits: Sequence[int]) -> Packed:
    """No channel may straddle two words."""
    sheets = -(-sum(bits[: len(planes)]) // 32)
    words = np.zeros((sheets, planes.shape[1] + 1, planes.shape[2] + 1), np.uint32)
    fields, place = [], 0
    for plane, width in zip(planes, bits, strict=False):
        (sheet, shift), low, mask = divmod(place, 32), float(plane.min()), (1 << width) - 1
        step = max(float(plane.max()) - low, 1e-6) / mask
        for top in range(0, len(plane), 32):
            rows = plane[top : top + 32]
            steps = ((rows - (low - step / 2)) * (1 / step)).astype(np.int32).clip(0, mask)
            words[sheet, top : top + len(rows), :-1] |= steps.view(np.uint32) << shift
        fields.append((sheet, shift, mask, low, step))
        place += width
    words[:, -1] = words[:, 0]
    words[:, :, -1] = words[:, :, 0]
    return Packed(words, tuple(fields))


class Lookup:
    """Reads a map at the places in rows 0 and 1 of a work array, and adds the values to its rows.

    Each term is (channel, weight, row). `repeats` is how often the map repeats across and down.
    """

    def __init__(
        self,
        packed: Packed,
        terms: Sequence[tuple[int, float, int]],
        repeats: tuple[float, float] = (1, 1),
    ) -> None:
        self._words = packed.words.reshape(len(packed.words), -1)
        self._stride = packed.words.shape[2]
        self._repeats = np.float32(repeats[0]), np.float32(repeats[1])
        fields = [packed.fields[channel] for channel, _, _ in terms]
        pairs = list(zip(fields, terms, strict=True))
        self._fields = np.array([(*field[:3], row) for field, (_, _, row) in pairs], np.uint32)
        self._scales = np.array(
            [(low * by, step * by) for (*_, low, step), (_, by, _) in pairs], np.float32
        )

    def add_to(self, work: Plane) -> None:
        _look_up(
            self._words,
            self._stride,
            *self._repeats,
            self._fields,
            self._scales,
            work.reshape(len(work), -1),
        )


@kernel
def _look_up(
    sheets: Words,
    stride: int,
    times_across: np.float32,
    times_down: np.float32,
    fields: Words,
    scales: Plane,
    work: Plane,
) -> None:
    corners = stack_array(BATCH, np.uint32)
    right, lower = stack_array(BATCH, np.float32), stack_array(BATCH, np.float32)
    first, second = stack_array(BATCH, np.uint32), stack_array(BATCH, np.uint32)
    third, fourth = stack_array(BATCH, np.uint32), stack_array(BATCH, np.uint32)
    one, row, rows = np.uint64(1), np.uint64(stride), sheets.shape[1] // stride
    for start in range(0, work.shape[1], BATCH):
        xs, ys = work[0, start : start + BATCH], work[1, start : start + BATCH]
        locate(xs, ys, times_across, times_down, stride, rows, corners, right, lower)
        for term in range(len(fields)):
            if term == 0 or fields[term, 0] != fields[term - 1, 0]:
                words = sheets[fields[term, 0]]
                # Only this loop fetches from scattered places. The others become vector code.
                for i in range(len(xs)):
                    at = np.uint64(corners[i])
                    first[i], second[i] = words[at], words[at + one]
                    third[i], fourth[i] = words[at + row], words[at + row + one]
            shift, mask = fields[term, 1] & 31, fields[term, 2]
            low, step = scales[term, 0], scales[term, 1]
            out = work[fields[term, 3], start : start + BATCH]
            for i in range(len(xs)):
                a = np.float32(np.int32(first[i] >> shift & mask))
                b = np.float32(np.int32(second[i] >> shift & mask))
                c = np.float32(np.int32(third[i] >> shift & mask))
                d = np.float32(np.int32(fourth[i] >> shift & mask))
                top, bottom = a + (b - a) * right[i], c + (d - c) * right[i]
                out[i] += low + step * (top + (bottom - top) * lower[i])
