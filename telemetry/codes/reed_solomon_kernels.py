"""The tuned Reed-Solomon loops. `telemetry.codes.plain.reed_solomon` is the one to read first.

Two tables do most of the work. One divides by the generator eight bytes at a time, and a word whose
remainder is zero needs nothing more. The other evaluates a polynomial at all 255 points at once,
which serves for the syndromes, the search for the locator's roots and Forney's formula alike.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Bytes
from telemetry.codes.decoded import Status
from telemetry.codes.galois_field import ORDER
from telemetry.jit import inlined, kernel

CHECKS = 32
Packed = NDArray[np.uint64]
"""Eight field elements packed into each number, so that one exclusive or adds all eight."""

_CLEAN, _CORRECTED, _FAILED = Status.CLEAN.value, Status.CORRECTED.value, Status.FAILED.value
# Rows of the work space, 256 bytes each.
_REMAINDER, _SYNDROMES, _LOCATOR, _PREVIOUS, _SPARE, _PLACES, _ERRORS = range(7)
_EVALUATOR, _EVEN_TERMS, _ODD_TERMS = range(7, 10)
_VALUES, _EVEN, _ODD = range(10, 13)
"""The values of the three polynomials above, at every point."""
WORK_ROWS = 13


class Tables(NamedTuple):
    """The tables that describe a code to the decoder.

    Beta is the ratio of each root of the generator to the root before it.
    """

    division: Packed
    """[k, v]: the remainder of v x^(39 - k), in the basis that is sent."""
    evaluation: Packed
    """[k, n]: the values of c x^k at x = beta^0 to beta^255.

    For n below 16, c is the low nibble n. Otherwise c is the high nibble n - 16.
    """
    products: Bytes
    inverses: Bytes
    beta_powers: Bytes
    to_sent: Bytes
    from_sent: Bytes
    first_root: int


@kernel
def divide(
    stream: Bytes, start: int, stride: int, length: int, division: Packed, remainder: Packed
) -> None:
    """Compute the check bytes of `length` data bytes that lie `stride` apart.

    The data is padded in front to a multiple of 8 with zeros, which do not change the remainder.
    """
    first = second = third = fourth = np.uint64(0)
    for block in range(-(-length % 8), length, 8):
        leaving = first
        first, second, third, fourth = second, third, fourth, np.uint64(0)
        for k in range(8):
            byte = (
                stream[np.uint64(start + (block + k) * stride)] if block + k >= 0 else np.uint8(0)
            )
            value = np.uint8(leaving >> np.uint64(8 * k) ^ byte)
            first ^= division[k, value, 0]
            second ^= division[k, value, 1]
            third ^= division[k, value, 2]
            fourth ^= division[k, value, 3]
    remainder[0], remainder[1], remainder[2], remainder[3] = first, second, third, fourth


@kernel
def write_checks(
    frames: Bytes, count: int, depth: int, length: int, division: Packed, remainder: Packed
) -> None:
    """Fill in the last 32 bytes of each codeword of `count` frames, which lie end to end."""
    for word in range(count * depth):
        start = word // depth * depth * length + word % depth
        divide(frames, start, depth, length - CHECKS, division, remainder)
        for k in range(CHECKS):
            shift = np.uint64(8 * (k & 7))
            frames[start + (length - CHECKS + k) * depth] = remainder[k >> 3] >> shift


@kernel
def _evaluate(polynomial: Bytes, evaluation: Packed, values: Packed) -> None:
    """Evaluate a polynomial, given lowest power first, at every point."""
    # `len(values)` is always 32. Given the constant, LLVM would unroll the loop, not vectorise it.
    for column in range(len(values)):
        values[column] = 0
    for power in range(len(polynomial)):
        if polynomial[power]:
            low, high = polynomial[power] & 15, 16 + (polynomial[power] >> 4)
            for column in range(len(values)):
                values[column] ^= evaluation[power, low, column] ^ evaluation[power, high, column]


@inlined
def _product_term(work: Bytes, degree: int, power: int, products: Bytes) -> int:
    """One coefficient of the locator times the syndromes."""
    total = 0
    for k in range(min(degree, power) + 1):
        total ^= products[work[_LOCATOR, np.uint64(k)], work[_SYNDROMES, np.uint64(power - k)]]
    return total


@kernel
def _find_locator(
    work: Bytes, packed: Packed, erased: int, products: Bytes, inverses: Bytes
) -> int:
    """Run Berlekamp-Massey from the locator of the erasures, and return the new degree."""
    previous, spare = np.uint64(_PREVIOUS), np.uint64(_SPARE)
    for k in range(CHECKS + 1):
        work[previous, k] = work[_LOCATOR, k]
    degree, previous_degree, previous_discrepancy, gap = erased, erased, 1, 1
    for power in range(erased, CHECKS):
        discrepancy = _product_term(work, degree, power, products)
        if discrepancy:
            scale = products[np.uint8(discrepancy), inverses[np.uint8(previous_discrepancy)]]
            for k in range(CHECKS // 8):
                packed[spare, k] = packed[_LOCATOR, k]
            for k in range(previous_degree + 1):
                work[_LOCATOR, np.uint64(k + gap)] ^= products[scale, work[previous, np.uint64(k)]]
            if 2 * degree <= power + erased:
                degree, previous_degree = power + 1 + erased - degree, degree
                previous_discrepancy, gap = discrepancy, 0
                previous, spare = spare, previous
        gap += 1
    return degree


@kernel
def _find_errors(work: Bytes, packed: Packed, erased: int, length: int, tables: Tables) -> int:
    """List the places and the values of the errors, starting from the remainder.

    Returns their number, or -1 if the word cannot be corrected.
    """
    products = tables.products
    for k in range(CHECKS):
        work[_EVALUATOR, k] = tables.from_sent[work[_REMAINDER, CHECKS - 1 - k]]
    _evaluate(work[_EVALUATOR, :CHECKS], tables.evaluation, packed[_VALUES])
    for k in range(CHECKS):
        work[_SYNDROMES, k] = work[_VALUES, np.uint64(tables.first_root + k) % np.uint64(ORDER)]
    degree = _find_locator(work, packed, erased, products, tables.inverses)
    if 2 * degree - erased > CHECKS:
        return -1
    for k in range(degree + 1):
        work[_EVALUATOR, k] = _product_term(work, degree, k, products) if k < degree else 0
        work[_EVEN_TERMS + k % 2, k], work[_ODD_TERMS - k % 2, k] = work[_LOCATOR, k], 0
    for row in range(3):
        _evaluate(work[_EVALUATOR + row, : degree + 1], tables.evaluation, packed[_VALUES + row])
    # The locator has a root where its even and odd parts cancel.
    found = 0
    for place in range(length):
        point = np.uint64(place + ORDER + 1 - length)
        work[_PLACES, np.uint64(found)] = place
        found += work[_EVEN, point] == work[_ODD, point]
    if found != degree:
        return -1
    for k in range(found):
        root = np.uint64(work[_PLACES, k] + ORDER + 1 - length)
        quotient = products[work[_VALUES, root], tables.inverses[work[_ODD, root]]]
        twist = tables.beta_powers[root * np.uint64(tables.first_root) % np.uint64(ORDER)]
        work[_ERRORS, k] = tables.to_sent[products[quotient, twist]]
    return found


@kernel
def _is_codeword(
    stream: Bytes,
    start: int,
    stride: int,
    length: int,
    division: Packed,
    work: Bytes,
    remainder: Packed,
) -> bool:
    divide(stream, start, stride, length - CHECKS, division, remainder)
    for k in range(CHECKS):
        work[_REMAINDER, k] ^= stream[np.uint64(start + (length - CHECKS + k) * stride)]
    return bool(remainder[0] | remainder[1] | remainder[2] | remainder[3] == 0)


@kernel
def _locate_erasures(
    erasures: Bytes,
    start: int,
    stride: int,
    length: int,
    work: Bytes,
    products: Bytes,
    beta_powers: Bytes,
) -> int:
    """Start the locator with a root for each erasure. Returns how many there are."""
    for k in range(CHECKS + 2):
        work[_LOCATOR, k] = k == 0
    erased = 0
    for place in range(length if len(erasures) else 0):
        if erasures[start + place * stride] and erased <= CHECKS:
            erased += 1
            for k in range(erased, 0, -1):
                work[_LOCATOR, k] ^= products[
                    beta_powers[length - 1 - place], work[_LOCATOR, k - 1]
                ]
    return erased


@kernel
def correct(
    frames: Bytes,
    frame_stride: int,
    length: int,
    erasures: Bytes,
    tables: Tables,
    work: Bytes,
    packed: Packed,
    status: Bytes,
    corrections: Bytes,
) -> None:
    """Correct each codeword in place. One that cannot be corrected is left as it was.

    `work` and `packed` are two views of the same memory.
    """
    count, depth = status.shape
    remainder = packed[_REMAINDER]
    for word in range(count * depth):
        frame, column = word // depth, word % depth
        start = frame * frame_stride + column
        status[frame, column], corrections[frame, column] = _CLEAN, 0
        is_clean = _is_codeword(frames, start, depth, length, tables.division, work, remainder)
        if is_clean and not len(erasures):
            continue
        flags = frame * depth * length + column
        erased = _locate_erasures(
            erasures, flags, depth, length, work, tables.products, tables.beta_powers
        )
        found = _find_errors(work, packed, erased, length, tables) if erased <= CHECKS else -1
        changed = 0
        for k in range(found):
            frames[start + work[_PLACES, k] * depth] ^= work[_ERRORS, k]
            changed += work[_ERRORS, k] != 0
        if found >= 0 and _is_codeword(
            frames, start, depth, length, tables.division, work, remainder
        ):
            status[frame, column] = _CORRECTED if changed else _CLEAN
            corrections[frame, column] = changed
            continue
        status[frame, column] = _FAILED
        for k in range(found):
            frames[start + work[_PLACES, k] * depth] ^= work[_ERRORS, k]
