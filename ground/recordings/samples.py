"""The formats in which a recording stores its samples, and guessing the format from the bytes."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class SampleFormat:
    name: str
    description: str
    dtype: str
    """numpy's name for the type of one real number. "<i3" is a 24-bit integer, which numpy lacks.
    """
    is_complex: bool = False
    hard_bits: Literal["bytes", "packed", "text"] | None = None

    @property
    def sample_bytes(self) -> int:
        return (3 if self.dtype == "<i3" else np.dtype(self.dtype).itemsize) * (1 + self.is_complex)

    def convert(self, data: bytes) -> NDArray[Any]:
        """A whole number of samples, as float64 or complex128.

        >>> RAW_FORMATS["cu8"].convert(bytes([255, 127])), RAW_FORMATS["text"].convert(b"1, 0")
        (array([127.5-0.5j]), array([ 1., -1.]))
        """
        octets = np.frombuffer(data, np.uint8)
        if self.hard_bits == "text":
            octets = octets[octets | 1 == ord("1")] & 1
        if self.hard_bits:
            return np.where(
                np.unpackbits(octets) if self.hard_bits == "packed" else octets, 1.0, -1.0
            )
        values = self._numbers(data, np.float64)
        return values.view(np.complex128) if self.is_complex else values

    def convert_iq(self, data: bytes) -> NDArray[np.complex64]:
        """A whole number of samples as complex64, which is quicker for the many of a wide band."""
        values = self._numbers(data, np.float32)
        return values.view(np.complex64) if self.is_complex else values.astype(np.complex64)

    def _numbers(self, data: bytes, dtype: type[np.floating[Any]]) -> NDArray[Any]:
        if self.dtype == "<i3":
            octets = np.frombuffer(data, np.uint8).reshape(-1, 3)
            numbers = np.pad(octets, ((0, 0), (1, 0))).view("<i4").ravel() >> 8
        else:
            numbers = np.frombuffer(data, self.dtype)
        if numbers.dtype.kind == "u" and numbers.itemsize <= 4:
            exact = np.float64 if numbers.itemsize == 4 else dtype
            numbers = np.subtract(numbers, np.iinfo(numbers.dtype).max / 2, dtype=exact)
        with np.errstate(invalid="ignore", over="ignore"):
            values: NDArray[Any] = numbers.astype(dtype, copy=False)
        return values


RAW_FORMATS = {
    sample_format.name: sample_format
    for sample_format in (
        SampleFormat("f32", "float32", "<f4"),
        SampleFormat("c64", "complex64", "<f4", is_complex=True),
        SampleFormat("f64", "float64", "<f8"),
        SampleFormat("c128", "complex128", "<f8", is_complex=True),
        SampleFormat("s8", "int8", "i1"),
        SampleFormat("u8", "offset uint8", "u1"),
        SampleFormat("s16", "int16", "<i2"),
        SampleFormat("cs8", "int8 I/Q", "i1", is_complex=True),
        SampleFormat("cu8", "offset uint8 I/Q", "u1", is_complex=True),
        SampleFormat("cs16", "int16 I/Q", "<i2", is_complex=True),
        SampleFormat("bits", "hard bits, one a byte", "u1", hard_bits="bytes"),
        SampleFormat("packed", "hard bits, eight a byte", "u1", hard_bits="packed"),
        SampleFormat("text", "hard bits, as the digits 0 and 1", "u1", hard_bits="text"),
    )
}

PAIRED = {"f32": "c64", "f64": "c128", "s8": "cs8", "u8": "cu8", "s16": "cs16"}
"""The I/Q format of each real type. Some programs name a file of either for the type alone."""

BIT_TEXT_BYTES = frozenset(b"01 ,;\t\r\n\0\xef\xbb\xbf\xff\xfe")


def narrow_down(formats: tuple[SampleFormat, ...], data: bytes) -> tuple[SampleFormat, ...] | None:
    """Return the `formats` that `data` could be in, the likeliest first.

    Returns None if the data is nearly all padding.
    """
    octets = np.frombuffer(data, np.uint8, len(data) // 8 * 8)
    words = octets.view("<u4")
    if np.count_nonzero(words[2:] != words[:-2]) < 64:
        return None
    present = set(np.flatnonzero(np.bincount(octets)).tolist())
    if present <= {0, 1}:
        fitting = [each for each in formats if each.name == "bits"]
    elif set(b"01") <= present <= BIT_TEXT_BYTES:
        fitting = [each for each in formats if each.name == "text"]
    elif len(present) >= 64 and (_has_steady_exponent(words) or _has_steady_exponent(words[1::2])):
        fitting = [each for each in formats if "f" in each.dtype]
    else:
        fitting = [each for each in formats if each.name not in ("bits", "text")]
        # Signed and offset bytes differ only in where their range wraps round. The right reading
        # seldom wraps among the common values, so it has the smaller spread.
        if octets.std() < octets.view(np.int8).std():
            fitting.sort(key=lambda each: each.dtype == "i1")
    return tuple(fitting) or formats


def _has_steady_exponent(words: NDArray[np.uint32]) -> bool:
    exponents = words >> 23 & 0xFF
    exponents = exponents[(exponents > 0) & (exponents < 0xFF)]
    return len(exponents) > 32 and bool(np.ptp(np.percentile(exponents, [25, 75])) <= 5)
