"""Names for the kinds of array that the stages hand to each other."""

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]
"""One bit in each element."""
Bytes = NDArray[np.uint8]
Words = NDArray[np.uint16]
Pixels = NDArray[np.uint8]
SoftSymbols = NDArray[np.int8]
"""Positive means 1, and a larger magnitude means more confidence."""
Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]
Reals = NDArray[np.float64]
