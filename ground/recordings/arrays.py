"""Arrays of samples: in memory, or in an .npy file."""

import io
import math
import tokenize
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ground.recordings.recording import Recording, View
from ground.recordings.samples import SampleFormat
from ground.recordings.stores import Joined, MemoryStore, Piece, Store
from telemetry.errors import VoyagerError

_MAX_HEADER_BYTES = 1 << 16


def open_npy(store: Store, name: str) -> Recording:
    file = io.BytesIO(store.read(0, _MAX_HEADER_BYTES))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            is_first_version = np.lib.format.read_magic(file) == (1, 0)
            read = (
                np.lib.format.read_array_header_1_0
                if is_first_version
                else np.lib.format.read_array_header_2_0
            )
            shape, is_by_column, dtype = read(file)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise VoyagerError(
            f"{name} has no whole .npy header. Copy it again, or name its --format."
        ) from None
    _check(shape, dtype, name)
    size = math.prod(shape) * dtype.itemsize
    samples = Joined([Piece(store, file.tell(), size)])
    sides = [side for side in shape if side != 1]
    if is_by_column and len(sides) > 1:
        if dtype.kind == "c" or len(sides) > 2 or 2 not in sides:
            raise VoyagerError(
                f"{name} holds the shape {shape} in Fortran order. Save array.ravel() instead."
            )
        shape = shape[::-1]
    return Recording(name, _views(samples, shape, dtype, "npy", ".npy"), stated_bytes=size)


def open_array(values: ArrayLike, name: str = "the array") -> Recording:
    return Recording(name, array_views(values, name, "npy", "an array"), None)


def array_views(values: ArrayLike, name: str, format_name: str, source: str) -> list[View]:
    try:
        array = np.ma.filled(values, 0) if np.ma.isMaskedArray(values) else np.asarray(values)
    except ValueError:
        raise VoyagerError(f"The rows of {name} differ in length. Give a flat array.") from None
    if array.size == 1:
        raise VoyagerError(f"There is only one value in {name}. Give a file or an array of many.")
    _check(array.shape, array.dtype, name)
    content = np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
    return _views(MemoryStore(content), array.shape, array.dtype, format_name, source)


def _check(shape: tuple[int, ...], dtype: np.dtype[Any], name: str) -> None:
    if dtype.kind not in "biufc" or min(shape, default=0) < 0:
        raise VoyagerError(
            f"{name} holds {dtype} in the shape {shape}. Give a flat array of numbers."
        )


def _views(
    store: Store, shape: tuple[int, ...], dtype: np.dtype[Any], format_name: str, source: str
) -> list[View]:
    """Two real columns are I and Q, and so may two rows be. Other rows follow each other in time."""
    sides = [side for side in shape if side != 1]
    is_complex, text = dtype.kind == "c", f"{source}, {dtype.name}"
    number = f"{dtype.byteorder}f{dtype.itemsize // 2}" if is_complex else dtype.str
    in_time = View(SampleFormat(format_name, text, number, is_complex), store)
    if is_complex or len(sides) != 2 or 2 not in sides:
        return [in_time]
    pairs = SampleFormat(format_name, f"{text} I/Q", number, is_complex=True)
    if sides[1] == 2:
        return [View(pairs, store)]
    return [View(pairs, store, q_offset=sides[1] * dtype.itemsize), in_time]
