"""Maps that pack all the channels of a texel into one 64-bit word, to save memory and fetches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.sky.scenes.raster import BATCH, Plane, locate
from telemetry.jit import kernel, stack_array

Words = NDArray[np.uint64]


class Packed(NamedTuple):
    words: Words
    """The texels, with the first row and column repeated after the last."""
    fields: tuple[tuple[int, int, float, float], ...]
    """For each channel: its shift and mask, the value of 0, and the value of one step."""


def pack(planes: Plane, bits: Sequence[int]) -> Packed:
    words, fields, shift = np.zeros((planes.shape[1] + 1, planes.shape[2] + 1), np.uint64), [], 0
    for plane, width in zip(planes, bits, strict=False):
        low, mask = float(plane.min()), (1 << width) - 1
        step = max(float(plane.max()) - low, 1e-6) / mask
        for top in range(0, len(plane), 32):
            rows = plane[top : top + 32]
            steps = (
                ((rows - (low - step / 2)) * (1 / step))
                .astype(np.int32)
                .clip(0, mask)
                .astype(np.uint64)
            )
            words[top : top + len(rows), :-1] |= steps << np.uint64(shift)
        fields.append((shift, mask, low, step))
        shift += width
    words[-1], words[:, -1] = words[0], words[:, 0]
    words[-1, -1] = words[0, 0]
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
        self._words, self._stride = packed.words.ravel(), packed.words.shape[1]
        self._repeats = np.float32(repeats[0]), np.float32(repeats[1])
        self._fields = np.array(
            [(*packed.fields[channel][:2], row) for channel, _, row in terms], np.uint64
        )
        self._scales = np.array(
            [np.multiply(packed.fields[channel][2:], by) for channel, by, _ in terms], np.float32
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
    words: Words,
    stride: int,
    times_across: np.float32,
    times_down: np.float32,
    fields: Words,
    scales: Plane,
    work: Plane,
) -> None:
    corners = stack_array(BATCH, np.uint32)
    right, lower = stack_array(BATCH, np.float32), stack_array(BATCH, np.float32)
    first, second = stack_array(BATCH, np.uint64), stack_array(BATCH, np.uint64)
    third, fourth = stack_array(BATCH, np.uint64), stack_array(BATCH, np.uint64)
    one, row = np.uint64(1), np.uint64(stride)
    for start in range(0, work.shape[1], BATCH):
        xs, ys = work[0, start : start + BATCH], work[1, start : start + BATCH]
        locate(
            xs, ys, times_across, times_down, stride, len(words) // stride, corners, right, lower
        )
        # Only this loop fetches from scattered places. The others become vector instructions.
        for i in range(len(xs)):
            at = np.uint64(corners[i])
            first[i], second[i], third[i], fourth[i] = (
                words[at],
                words[at + one],
                words[at + row],
                words[at + row + one],
            )
        for term in range(len(fields)):
            shift = fields[term, 0]
            mask = fields[term, 1]
            low = scales[term, 0]
            step = scales[term, 1]
            out = work[fields[term, 2], start : start + BATCH]
            for i in range(len(xs)):
                a = np.float32(np.int32(first[i] >> shift & mask))
                b = np.float32(np.int32(second[i] >> shift & mask))
                c = np.float32(np.int32(third[i] >> shift & mask))
                d = np.float32(np.int32(fourth[i] >> shift & mask))
                top, bottom = a + (b - a) * right[i], c + (d - c) * right[i]
                out[i] += low + step * (top + (bottom - top) * lower[i])
