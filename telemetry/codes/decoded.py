"""The result of a block decoder, and the checks that every coder makes on its input."""

from enum import IntEnum
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from telemetry.arrays import Flags
from telemetry.errors import VoyagerError

Element = TypeVar("Element", bound=np.generic)


class Status(IntEnum):
    """What became of one word. A decoder cannot tell a miscorrection from a correction.

    >>> Status(1).name
    'CORRECTED'
    """

    CLEAN = 0
    CORRECTED = 1
    FAILED = 2
    """Too damaged to correct. Its data is passed on as received."""


class Decoded(NamedTuple, Generic[Element]):
    """The result of a Golay or Reed-Solomon decoder.

    Attributes:
        data: The decoded data. That of a failed word is as it was received.
        status: The `Status` of each codeword.
        corrections: How many symbols of each codeword were changed.

    Examples:
        >>> from telemetry.codes import golay
        >>> result = golay.decode([0b111, 0b1111])
        >>> result.ok.tolist(), result.corrections.tolist()
        ([True, False], [3, 0])
    """

    data: NDArray[Element]
    status: NDArray[np.uint8]
    corrections: NDArray[np.uint8]

    @property
    def ok(self) -> Flags:
        """Which codewords decoded."""
        return np.not_equal(self.status, Status.FAILED.value)


def unsigned(values: ArrayLike, dtype: type[Element], bits: int, what: str) -> NDArray[Element]:
    """Convert `values` to an array of `dtype`, refusing any that does not fit in `bits` bits."""
    array = _as_array(values, what)
    always_fits = array.dtype.kind in "ub" and array.itemsize * 8 <= bits
    if (
        array.size
        and not always_fits
        and (array.dtype.kind not in "uib" or array.min() < 0 or array.max() >> bits)
    ):
        raise VoyagerError(f"{what} must be whole numbers from 0 to {2**bits - 1}.")
    return array.astype(dtype, copy=False)


def whole_number(value: object, what: str) -> int:
    """Return Python's own int, as one of numpy's would overflow in arithmetic."""
    if not isinstance(value, int | np.integer):
        raise VoyagerError(f"{what} must be a whole number, not {value!r:.40}.")
    return int(value)


def signed(values: ArrayLike, what: str) -> NDArray[Any]:
    """Convert `values` to finite soft symbols, which are positive for 1 and negative for 0.

    Values that are all 0 or 1 are hard bits. As soft symbols, their zeros would say nothing.

    >>> signed([1, 0, 1], "Symbols").tolist(), signed([2, 0, -1], "Symbols").tolist()
    ([1, -1, 1], [2, 0, -1])
    """
    array = _as_array(values, what)
    if array.dtype.kind in "ifub" and are_hard_bits(array):
        return np.where(array, np.int8(1), np.int8(-1))
    if array.dtype.kind not in "if" or not np.isfinite(array).all():
        raise VoyagerError(
            f"{what} must be finite signed numbers, positive for 1 and negative for 0, or else hard "
            "bits of 0 and 1. Put 0 in place of NaN, and subtract the offset from unsigned numbers."
        )
    return array


def are_hard_bits(array: NDArray[Any]) -> bool:
    """Whether every value is 0 or 1. The first few settle it for soft symbols, which is quick."""
    return all(((part == 0) | (part == 1)).all() for part in (array.flat[:64], array))


def _as_array(values: ArrayLike, what: str) -> NDArray[Any]:
    if isinstance(values, bytes | bytearray):
        return np.frombuffer(values, np.uint8)
    try:
        return np.asarray(values)
    except (ValueError, TypeError):
        raise VoyagerError(f"{what} must be an array, or rows that all have one length.") from None


def read_only(array: NDArray[Element]) -> NDArray[Element]:
    """A flat, contiguous, read-only view, so that a kernel is compiled for one array type only."""
    view = array.ravel().view()
    view.flags.writeable = False
    return view
