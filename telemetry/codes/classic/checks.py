"""Checks on single numbers, shared by the textbook codes."""

import math
from numbers import Integral, Real

from telemetry.errors import VoyagerError

DECIBEL_LIMIT = 60.0


def whole_number(value: object, what: str, lowest: int, highest: int) -> int:
    if not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise VoyagerError(
            f"{what} must be a whole number from {lowest:,} to {highest:,}, not {value}."
        )
    return int(value)


def real_number(value: object, what: str, lowest: float, highest: float) -> float:
    if not isinstance(value, Real) or math.isnan(value) or not lowest <= float(value) <= highest:
        raise VoyagerError(f"{what} must be a number from {lowest:g} to {highest:g}, not {value}.")
    return float(value)


def ratio_from_db(decibels: object, what: str = "Eb/N0 in dB") -> float:
    """Check a level in decibels, and convert it to a power ratio.

    >>> ratio_from_db(10)
    10.0
    """
    return math.pow(10, real_number(decibels, what, -DECIBEL_LIMIT, DECIBEL_LIMIT) / 10)
