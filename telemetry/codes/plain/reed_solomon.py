"""Voyager's Reed-Solomon code, by the textbook method.

A word is a polynomial, whose first byte is the coefficient of its highest power.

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
    """Append the remainder of a long division by the generator polynomial.

    That makes the codeword zero at each of the generator's 32 roots.

    Args:
        data: 1 to 223 bytes.

    Returns:
        The data, followed by 32 check bytes.

    Examples:
        >>> word = encode(b"Neptune")
        >>> len(word), any(syndromes_of(word))
        (39, False)
    """
    generator = reduce(multiply, ([root, 1] for root in ROOTS))[::-1]
    rest = [*data, *[0] * CHECKS]
    while len(rest) > CHECKS:
        rest = add(rest, multiply([rest[0]], generator))[1:]
    return [*data, *rest]


def syndromes_of(word: Sequence[int]) -> Polynomial:
    """Evaluate the word at each root. A codeword gives zeros, so only the errors affect these."""
    return [evaluate(list(reversed(word)), root) for root in ROOTS]


def find_locator(syndromes: Polynomial, erasure_locator: Polynomial) -> tuple[Polynomial, int]:
    """Find the error locator and its length, by the Berlekamp-Massey algorithm.

    The locator is the shortest linear recurrence that the syndromes obey.
    """
    locator = correction = erasure_locator
    erased = length = len(erasure_locator) - 1
    for count in range(erased, CHECKS):
        discrepancy = multiply(locator, syndromes)[count]
        correction = [0, *correction]
        if discrepancy:
            corrected = add(locator, multiply([discrepancy], correction))
            if 2 * length <= count + erased:
                length = count + 1 + erased - length
                correction = multiply([FIELD.inverse(discrepancy)], locator)
            locator = corrected
    return locator, length


def decode(word: Sequence[int], erasures: Collection[int] = ()) -> list[int] | None:
    """Correct a word, if twice its errors plus its erasures come to 32 or less.

    Args:
        word: The bytes that were received, including the 32 check bytes.
        erasures: The places of the bytes that are known to be doubtful.

    Returns:
        The nearest codeword, with its check bytes, or None if none is near enough.

    Examples:
        >>> word = [0] * 20 + encode(b"Uranus and Neptune, 1986")[20:]
        >>> decode(word) is None
        True
        >>> bytes(decode(word, erasures=range(20))[:6])
        b'Uranus'
    """
    locations = [FIELD.power(len(word) - 1 - place) for place in range(len(word))]
    syndromes = syndromes_of(word)
    locator, length = find_locator(
        syndromes, reduce(multiply, ([1, locations[place]] for place in erasures), [1])
    )
    if 2 * length - len(erasures) > CHECKS:
        return None
    evaluator = multiply(locator, syndromes)[:CHECKS]
    derivative = [coefficient * (power % 2) for power, coefficient in enumerate(locator)][1:]
    corrected = list(word)
    for place, location in enumerate(locations):
        # Chien's search: the locator is zero at the inverse of each error's location.
        # Forney's formula then gives the error's value as a quotient.
        x = FIELD.inverse(location)
        if evaluate(locator, x) == 0 and (slope := evaluate(derivative, x)):
            corrected[place] ^= FIELD.multiply(evaluate(evaluator, x), FIELD.inverse(slope))
    return None if any(syndromes_of(corrected)) else corrected
