"""GF(256), whose elements are bytes read as polynomials over GF(2).

Addition is exclusive or, and multiplication adds logarithms.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from telemetry.arrays import Bytes, Integers
from telemetry.errors import VoyagerError

ORDER = 255
"""The number of elements besides zero, all of them powers of alpha = 2."""


@dataclass(frozen=True)
class GaloisField:
    """The field that a primitive polynomial of degree 8 makes.

    >>> field = GaloisField(0x11D)
    >>> hex(field.multiply(0x80, 2)), field.multiply(7, field.inverse(7))
    ('0x1d', 1)
    """

    polynomial: int

    @cached_property
    def powers(self) -> Bytes:
        """Alpha to the powers 0 to 254."""
        powers = [1]
        for _ in range(ORDER - 1):
            doubled = powers[-1] << 1
            powers.append(doubled ^ self.polynomial if doubled & 0x100 else doubled)
        if set(powers) != set(range(1, 256)):
            raise VoyagerError(
                f"{self.polynomial:#x} is not a primitive polynomial of degree 8. "
                "Try 0x11d or 0x187."
            )
        return np.array(powers, np.uint8)

    @cached_property
    def logarithms(self) -> Integers:
        """The inverse of `powers`. Zero has no logarithm, and its entry means nothing."""
        logarithms = np.zeros(256, np.int64)
        logarithms[self.powers] = np.arange(ORDER)
        return logarithms

    @cached_property
    def products(self) -> Bytes:
        """The whole multiplication table."""
        products: Bytes = self.powers[np.add.outer(self.logarithms, self.logarithms) % ORDER]
        products[0, :] = products[:, 0] = 0
        return products

    @cached_property
    def inverses(self) -> Bytes:
        """One over each element, with 0 for zero."""
        inverses = self.powers[-self.logarithms % ORDER]
        inverses[0] = 0
        return inverses

    def power(self, exponent: int) -> int:
        """Alpha to any power, negative ones too."""
        return int(self.powers[exponent % ORDER])

    def multiply(self, left: int, right: int) -> int:
        return int(self.products[left, right])

    def inverse(self, element: int) -> int:
        if element == 0:
            raise ZeroDivisionError("zero has no inverse")
        return int(self.inverses[element])

    def dual_basis(self, exponent: int) -> Bytes:
        """Make the table that converts each element to Berlekamp's dual basis.

        Bit i of the entry for z, counted from the top, is the trace of z * alpha^(i * exponent).
        """
        traces, conjugates = np.zeros(256, np.uint8), np.arange(256, dtype=np.uint8)
        for _ in range(8):
            traces ^= conjugates
            conjugates = self.products[conjugates, conjugates]
        bits = [traces[self.products[self.power(exponent * place)]] for place in range(8)]
        return np.packbits(bits, axis=0).ravel()
