"""Time: integer ticks of the craft's oscillator, and the clock that names pictures.

The clock has three fields. The line count runs from 1 to 800 in steps of 60 ms, the mod-60 count
steps every 48 s, and the mod-65536 count every 48 min.
"""

from datetime import UTC, datetime

TICKS_PER_SECOND = 4_838_400
"""The FDS oscillator. At every rate that Voyager flew, a bit lasts a whole number of its ticks."""
INTERRUPT_TICKS = TICKS_PER_SECOND // 400
LINE_TICKS = 24 * INTERRUPT_TICKS
LINES_PER_MOD60 = 800
MOD60_TICKS = LINES_PER_MOD60 * LINE_TICKS
COUNT_TICKS = 60 * MOD60_TICKS
WRAP_TICKS = 65_536 * COUNT_TICKS

NEVER = (1 << 63) - 1
"""The tick of a timer that is not running."""

MIN_RATE_BPS = 10
MAX_RATE_BPS = 115_200

# The time and the clock reading of one picture from each encounter. One reading for each craft
# would not do, since the real clocks were reset between some encounters.
_READINGS = {
    1: (
        (datetime(1979, 3, 8, 13, 28, 44, tzinfo=UTC), 16481, 9),
        (datetime(1980, 11, 15, 5, 30, 11, tzinfo=UTC), 35011, 11),
    ),
    2: (
        (datetime(1979, 7, 11, 1, 19, 58, tzinfo=UTC), 20693, 2),
        (datetime(1981, 7, 17, 18, 22, 25, tzinfo=UTC), 42824, 20),
        (datetime(1986, 1, 23, 19, 47, 10, tzinfo=UTC), 26820, 6),
        (datetime(1989, 8, 25, 7, 7, 9, tzinfo=UTC), 11394, 16),
    ),
}


def to_ticks(seconds: float) -> int:
    return round(seconds * TICKS_PER_SECOND)


def to_seconds(ticks: int) -> float:
    return ticks / TICKS_PER_SECOND


def ticks_per_bit(rate_bps: float) -> int:
    """The divider of the oscillator that comes nearest to a bit rate.

    >>> ticks_per_bit(160), ticks_per_bit(115_200)
    (30240, 42)
    """
    return round(TICKS_PER_SECOND / rate_bps)


def clock_ticks(craft: int, utc: datetime) -> int:
    """What the craft's clock reads at `utc`, in ticks, counted on from the nearest encounter.

    >>> picture_id(*clock_counts(clock_ticks(1, datetime(1979, 2, 20, 12, 36, tzinfo=UTC))))
    'C1600003'
    """
    when, count, mod60 = min(_READINGS[craft], key=lambda reading: abs(reading[0] - utc))
    elapsed = round((utc - when).total_seconds() * 400) * INTERRUPT_TICKS
    return (count * COUNT_TICKS + mod60 * MOD60_TICKS + elapsed) % WRAP_TICKS


def clock_counts(ticks: int) -> tuple[int, int]:
    """The mod-65536 and mod-60 counts of a clock reading."""
    return divmod(ticks % WRAP_TICKS // MOD60_TICKS, 60)


def picture_id(count: int, mod60: int) -> str:
    """The archive's name for the picture that was read out at these counts.

    >>> picture_id(16481, 9)
    'C1648109'
    """
    return f"C{count:05d}{mod60:02d}"
