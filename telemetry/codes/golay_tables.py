"""The extended Golay code's generator matrix [I, B], and the two tables that follow from it.

Voyager's own matrix is not known. This one is built from the quadratic residues modulo 11.
"""

from itertools import combinations

import numpy as np

from telemetry.arrays import Words

B_ROWS = (0xA3B, 0xD1D, 0x68F, 0xB47, 0xDA3, 0xED1, 0x769, 0x3B5, 0x1DB, 0x8ED, 0x477, 0xFFE)
"""The check bits of each data bit, the highest first."""
UNCORRECTABLE = 4


def _check_bits() -> Words:
    table = np.zeros(1, np.uint16)
    for row in reversed(B_ROWS):
        table = np.concatenate([table, table ^ row])
    return table


def _repairs() -> Words:
    table = np.full(4096, UNCORRECTABLE << 12, np.uint16)
    for weight in range(UNCORRECTABLE):
        errors = np.array(
            [sum(bits) for bits in combinations([1 << place for place in range(24)], weight)]
        )
        table[CHECK_BITS[errors >> 12] ^ errors & 0xFFF] = weight << 12 | errors >> 12
    return table


CHECK_BITS = _check_bits()
"""The 12 check bits, indexed by the 12 data bits."""
REPAIRS = _repairs()
"""Indexed by syndrome: the number of errors, above a 12-bit mask of the wrong data bits."""
