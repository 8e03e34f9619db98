"""Times, singly or in arrays. Callers give POSIX seconds, and the ephemeris uses TDB seconds."""

from collections.abc import Callable, Hashable
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import TypeVar

import erfa
import numpy as np

from telemetry.arrays import Reals
from telemetry.errors import VoyagerError

Times = float | Reals
"""POSIX seconds. A number in gives a number (or one vector) out; an array gives an array."""
Key = TypeVar("Key", bound=Hashable)

DAY_S = 86_400.0
J2000_POSIX_S = 946_728_000.0
J2000_JULIAN_DAY = 2_451_545.0
TT_AHEAD_OF_TAI_S = 32.184


def posix_s(utc: str) -> float:
    """Convert a UTC time to POSIX seconds.

    Args:
        utc: A date, or a date and time, in ISO 8601. An offset from UTC is applied.

    Returns:
        The seconds since the start of 1970, not counting leap seconds.

    Examples:
        >>> posix_s("1970-01-02")
        86400.0
        >>> posix_s("1970-01-02T01:00+01:00")
        86400.0
    """
    try:
        moment = datetime.fromisoformat(str(utc))  # A datetime or a datetime64 prints as ISO 8601.
    except ValueError:
        raise VoyagerError(
            f"Cannot read the time {utc!r:.60}. Write it like 1979-03-05T12:05."
        ) from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


EARLIEST_S = posix_s("1975-01-01")
LATEST_S = posix_s("2055-01-01")

_LEAPS = [leap for leap in erfa.leap_seconds.get() if leap["year"] >= 1972]
_LEAP_TIMES_S = np.array([posix_s(f"{leap['year']}-{leap['month']:02}-01") for leap in _LEAPS])
_TT_AHEAD_OF_UTC_S = np.array([leap["tai_utc"] + TT_AHEAD_OF_TAI_S for leap in _LEAPS])


def flat(utc_s: Times) -> Reals:
    """The times as one contiguous row, so that one time and a million take the same path through
    numpy.
    """
    return np.asarray(utc_s, dtype=np.float64).ravel()


def tdb_s(utc_s: Reals) -> Reals:
    """Seconds of TDB since J2000, to 2 ms. No leap second is assumed after the last one announced.

    >>> tdb_s(flat(posix_s("2000-01-01T12:00:00")))
    array([64.184])
    """
    if not ((utc_s >= EARLIEST_S) & (utc_s <= LATEST_S)).all():
        raise VoyagerError(
            "A time is outside the ephemeris, or is not a number. Give times from 1977 to 2049."
        )
    ahead_s: Reals = _TT_AHEAD_OF_UTC_S[_LEAP_TIMES_S.searchsorted(utc_s, side="right") - 1]
    return utc_s - J2000_POSIX_S + ahead_s


def evaluate(function: Callable[[Key, Reals], Reals], key: Key, utc_s: Times) -> Reals:
    """Apply a function of a row of TDB seconds to UTC times of any shape.

    Recent answers for single times are kept: one picture asks about the same moment many times.
    """
    if not isinstance(utc_s, float) and np.asarray(utc_s).dtype.kind not in "iuf":
        raise VoyagerError(
            f"Times here are POSIX seconds, and {utc_s!r:.40} is not. Convert it with posix_s."
        )
    if np.ndim(utc_s) == 0:
        answer: Reals = _evaluate_once(function, key, float(utc_s)).copy()[0]
        return answer
    answers = function(key, tdb_s(flat(utc_s)))
    return answers.reshape(np.shape(utc_s) + answers.shape[1:])


@lru_cache(maxsize=256)
def _evaluate_once(function: Callable[[Key, Reals], Reals], key: Key, utc_s: float) -> Reals:
    return function(key, tdb_s(flat(utc_s)))


def utc_of(utc_s: float) -> datetime:
    """The opposite of `posix_s`."""
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=utc_s)
