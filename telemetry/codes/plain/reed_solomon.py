"""Reed-Solomon coding by the book, for Voyager's code. A word is a polynomial whose first byte is its highest power.

>>> word = encode(b"Neptune")
>>> word[0] = word[3] = 0
>>> bytes(decode(word)[:7])
b'Neptune'
"""

from collections.abc import Collection, Sequence
from functools import reduce
from itertools import zip_longest

from telemetry.codes.galois_field import GaloisField

FIELD = GaloisField(0x11D)
CHECKS = 32
ROOTS = [FIELD.power(exponent) for exponent in range(1, CHECKS + 1)]

Polynomial = list[int]
"""Lowest power first."""


def add(left: Polynomial, right: Polynomial) -> Polynomial:
    return [ours ^ theirs for ours, theirs in zip_longest(left, right, fillvalue=0)]


def multiply(left: Polynomial, right: Polynomial) -> Polynomial:
    product = [0] * (len(left) + len(right) - 1)
    for i, ours in enumerate(left):
        for j, theirs in enumerate(right):
            product[i + j] ^= FIELD.multiply(ours, theirs)
    return product


def evaluate(polynomial: Polynomial, x: int) -> int:
    return reduce(
        lambda total, coefficient: FIELD.multiply(total, x) ^ coefficient, reversed(polynomial), 0
    )


def encode(data: Sequence[int]) -> list[int]:
    """Append the remainder of a long division by the generator, so that the word is zero at each of the 32 roots."""
    generator = reduce(multiply, ([root, 1] for root in ROOTS))[::-1]
    rest = [*data, *[0] * CHECKS]
    while len(rest) > CHECKS:
        rest = add(rest, multiply([rest[0]], generator))[1:]
    return [*data, *rest]


def syndromes_of(word: Sequence[int]) -> Polynomial:
    """The word's value at each root. A codeword gives zeros, so these depend on the errors alone."""
    return [evaluate(list(reversed(word)), root) for root in ROOTS]


def find_locator(syndromes: Polynomial, erasure_locator: Polynomial) -> tuple[Polynomial, int]:
    """Berlekamp and Massey: the shortest recurrence that the syndromes obey, and its length."""
    locator = mender = erasure_locator
    erased = length = len(erasure_locator) - 1
    for count in range(erased, CHECKS):
        miss = multiply(locator, syndromes)[count]
        mender = [0, *mender]
        if miss:
            mended = add(locator, multiply([miss], mender))
            if 2 * length <= count + erased:
                length, mender = (
                    count + 1 + erased - length,
                    multiply([FIELD.inverse(miss)], locator),
                )
            locator = mended
    return locator, length


def decode(word: Sequence[int], erasures: Collection[int] = ()) -> list[int] | None:
    """The nearest codeword, or None if there is none in reach. `erasures` are the places of doubtful bytes."""
    locations = [FIELD.power(len(word) - 1 - place) for place in range(len(word))]
    syndromes = syndromes_of(word)
    locator, length = find_locator(
        syndromes, reduce(multiply, ([1, locations[place]] for place in erasures), [1])
    )
    if 2 * length - len(erasures) > CHECKS:
        return None
    evaluator = multiply(locator, syndromes)[:CHECKS]
    derivative = [coefficient * (power % 2) for power, coefficient in enumerate(locator)][1:]
    mended = list(word)
    for place, location in enumerate(locations):
        # Chien: the locator is zero at the inverse of each error's location. Forney: this quotient is the error.
        x = FIELD.inverse(location)
        if evaluate(locator, x) == 0 and (slope := evaluate(derivative, x)):
            mended[place] ^= FIELD.multiply(evaluate(evaluator, x), FIELD.inverse(slope))
    return None if any(syndromes_of(mended)) else mended
