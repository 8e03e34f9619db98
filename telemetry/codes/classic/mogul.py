"""Mogul, a game whose winning strategy is the Golay code (Conway and Sloane, Lexicographic Codes, 1986).

24 coins lie in a row, 1 for heads. A move turns over one to seven of them, and the leftmost of those must go from heads
to tails. Whoever turns the last head wins. The positions to leave your opponent are the words of the lexicode.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from telemetry.arrays import Integers
from telemetry.codes.classic.checks import whole_number
from telemetry.codes.classic.greedy import lexicode
from telemetry.codes.classic.words import as_words
from telemetry.errors import VoyagerError

COINS = 24
MOST_TURNED = 7


@cache
def safe_positions() -> Integers:
    """Leave one of these, and your opponent can neither win at once nor reach another."""
    positions = lexicode(COINS, MOST_TURNED + 1).codewords()
    positions.flags.writeable = False
    return positions


def turn_coins(coins: ArrayLike, places: Sequence[int]) -> Integers:
    """The row after a move, if the move is allowed."""
    row = _as_row(coins).copy()
    chosen = sorted({whole_number(place, "The place of a coin", 0, COINS - 1) for place in places})
    if not 1 <= len(chosen) <= MOST_TURNED:
        raise VoyagerError(f"A move turns 1 to {MOST_TURNED} coins, not {len(chosen)}.")
    if not row[chosen[0]]:
        raise VoyagerError(
            "The leftmost coin that you turn must show heads. That rule is what makes the game end."
        )
    row[chosen] ^= 1
    return row


def winning_move(coins: ArrayLike) -> list[int] | None:
    """The fewest coins to turn to reach a safe position. None if the row is one already: then every move loses.

    >>> winning_move([0] * 15 + [1] * 9)
    [15]
    """
    row = _as_row(coins)
    turned = safe_positions() != row
    counts = turned.sum(axis=1)
    allowed = np.flatnonzero(
        (counts >= 1) & (counts <= MOST_TURNED) & (row[turned.argmax(axis=1)] == 1)
    )
    return (
        np.flatnonzero(turned[allowed[counts[allowed].argmin()]]).tolist() if allowed.size else None
    )


def best_move(coins: ArrayLike) -> list[int]:
    """A winning move, or else the smallest move there is, which leaves the opponent the most room to slip."""
    heads = np.flatnonzero(_as_row(coins))
    if not heads.size:
        raise VoyagerError("Every coin shows tails, so the game is over.")
    return winning_move(coins) or [int(heads[-1])]


def _as_row(coins: ArrayLike) -> Integers:
    row = as_words(coins, (2,) * COINS, "row of coins")
    if row.ndim != 1:
        raise VoyagerError("Mogul is played on one row of coins.")
    return row
