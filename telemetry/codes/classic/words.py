"""Words, which are rows of digits.

A word may be given as a list, an array or a text: "1011", or "12 0 7" for digits above 9.
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from telemetry.arrays import Bits, Integers
from telemetry.errors import VoyagerError


def as_digits(value: ArrayLike, what: str = "word") -> Integers:
    """Convert a word, or several of one length, to an array. `what` names it in errors.

    >>> as_digits(["101", "0 1 1"]).tolist()
    [[1, 0, 1], [0, 1, 1]]
    """
    if isinstance(value, str):
        return _parse(value, what)
    if (
        isinstance(value, list | tuple) and value and not np.isscalar(value[0])
    ) or _is_list_of_text(value):
        assert isinstance(value, list | tuple)
        rows = [as_digits(row, f"{what} (row {number})") for number, row in enumerate(value, 1)]
        for number, row in enumerate(rows, 1):
            if row.shape != rows[0].shape:
                raise VoyagerError(
                    f"Row {number} of the {what} has {row.size} digits, "
                    f"and row 1 has {rows[0].size}. Every word of a block code has the same length."
                )
        return np.array(rows)
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.asarray(None)
    is_whole = array.dtype.kind in "biu" or (
        array.dtype.kind == "f" and np.all(np.abs(array) < 2**53) and not np.any(array % 1)
    )
    if array.ndim == 0 or not is_whole:
        raise VoyagerError(f'A {what} is a row of whole numbers, such as "1011" or [1, 0, 1, 1].')
    return array.astype(np.int64, copy=False)


def _is_list_of_text(value: object) -> bool:
    return isinstance(value, list | tuple) and len(value) > 0 and isinstance(value[0], str)


def _parse(text: str, what: str) -> Integers:
    parts = text.replace(",", " ").split()
    digits = list(parts[0]) if len(parts) == 1 else parts
    for digit in digits:
        if not re.fullmatch("[0-9]{1,9}", digit):
            raise VoyagerError(
                f'The {what} holds {digit[:20]!r}, which is not a digit. Write it like "1011".'
            )
    return np.array([int(digit) for digit in digits], np.int64)


def as_words(value: ArrayLike, alphabets: Sequence[int], what: str) -> Integers:
    """Like `as_digits`, and check the length and that each digit is within its place's alphabet."""
    words = as_digits(value, what)
    if words.shape[-1] != len(alphabets):
        raise VoyagerError(
            f"A {what} has {len(alphabets)} digits, and this one has {words.shape[-1]}. A block "
            "code works on blocks of one length: cut a long message into blocks, "
            "and pad a short one with zeros."
        )
    outside = (words < 0) | (words >= np.array(alphabets, np.int64))
    if outside.any():
        index = tuple(np.argwhere(outside)[0])
        size = alphabets[index[-1]]
        raise VoyagerError(
            f"This {what} holds a {words[index]}, "
            f"but an alphabet of {size} has only 0 to {size - 1}."
        )
    return words


def as_text(word: ArrayLike) -> str:
    """Write a word as text, with spaces only if a digit is above 9.

    >>> as_text([1, 0, 2]), as_text([12, 0])
    ('102', '12 0')
    """
    digits = as_digits(word).ravel()
    return (" " if (digits > 9).any() else "").join(map(str, digits))


def weight(word: ArrayLike) -> int:
    """Compute the Hamming weight of a word.

    Args:
        word: A text, a list or an array of digits.

    Returns:
        The number of digits that are not 0.

    Examples:
        >>> weight("10110")
        3
    """
    return int(np.count_nonzero(as_digits(word)))


def distance(first: ArrayLike, second: ArrayLike) -> int:
    """Compute the Hamming distance between two words.

    Args:
        first: A text, a list or an array of digits.
        second: A word of the same length.

    Returns:
        The number of places in which they differ.

    Examples:
        >>> distance("10110", "00111")
        2
    """
    first, second = as_digits([first, second], "pair of words")  # type: ignore[arg-type]
    return int(np.count_nonzero(first != second))


def to_bits(number: int, length: int) -> Integers:
    """Write a number as `length` bits, high bit first.

    >>> as_text(to_bits(6, 4))
    '0110'
    """
    return np.array([number >> place & 1 for place in reversed(range(length))], np.int64)


def from_bits(bits: ArrayLike) -> int:
    return sum(int(bit) << place for place, bit in enumerate(as_digits(bits)[::-1]))


def count_in_base(start: int, stop: int, base: int, length: int) -> Integers:
    """The numbers from `start` up to `stop`, each as a word, high digit first."""
    numbers = np.arange(start, stop, dtype=np.int64)[:, None]
    return numbers // base ** np.arange(length - 1, -1, -1, dtype=np.int64) % base


def in_blocks(bits: Bits, size: int) -> Bits:
    """Cut bits into rows, padding the last with zeros."""
    return np.pad(bits, (0, -bits.size % size)).reshape(-1, size)
