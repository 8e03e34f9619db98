"""Mogul, a game whose winning strategy is the Golay code.

24 coins lie in a row, with 1 for heads. A move turns over one to seven of them, and the leftmost of
those must go from heads to tails. Whoever turns the last head wins. The positions to leave your
opponent are the words of the lexicode (Conway and Sloane, Lexicographic Codes, 1986).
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
MAX_COINS_TURNED = 7


@cache
def safe_positions() -> Integers:
    """List the rows from which your opponent can neither win at once nor reach another such row.

    Returns:
        A read-only array with a position in each row. These are the words of the Golay code.

    Examples:
        >>> safe_positions().shape
        (4096, 24)
    """
    positions = lexicode(COINS, MAX_COINS_TURNED + 1).codewords()
    positions.flags.writeable = False
    return positions


def turn_coins(coins: ArrayLike, places: Sequence[int]) -> Integers:
    """Make a move. One that breaks the rules raises `VoyagerError`.

    Args:
        coins: The row of 24 coins, with 1 for heads. It is not changed.
        places: The one to seven coins to turn, counted from 0. The leftmost must show heads.

    Returns:
        The row after the move.

    Examples:
        >>> turn_coins([1] + [0] * 23, [0, 2])[:4].tolist()
        [0, 0, 1, 0]
    """
    row = _as_row(coins).copy()
    chosen = sorted({whole_number(place, "The place of a coin", 0, COINS - 1) for place in places})
    if not 1 <= len(chosen) <= MAX_COINS_TURNED:
        raise VoyagerError(f"A move turns 1 to {MAX_COINS_TURNED} coins, not {len(chosen)}.")
    if not row[chosen[0]]:
        raise VoyagerError(
            "The leftmost coin that you turn must show heads. That rule is what makes the game end."
        )
    row[chosen] ^= 1
    return row


def winning_move(coins: ArrayLike) -> list[int] | None:
    """Find the smallest move that reaches a safe position.

    Args:
        coins: The row of 24 coins, with 1 for heads.

    Returns:
        The places of the coins to turn. It is None if the row is safe already, since every move
        from there loses.

    Examples:
        >>> winning_move([0] * 15 + [1] * 9)
        [15]
    """
    row = _as_row(coins)
    turned = safe_positions() != row
    counts = turned.sum(axis=1)
    allowed = np.flatnonzero(
        (counts >= 1) & (counts <= MAX_COINS_TURNED) & (row[turned.argmax(axis=1)] == 1)
    )
    return (
        np.flatnonzero(turned[allowed[counts[allowed].argmin()]]).tolist() if allowed.size else None
    )


def best_move(coins: ArrayLike) -> list[int]:
    """Choose a move, whether or not the game can be won.

    Args:
        coins: The row of 24 coins, with 1 for heads. At least one must show heads.

    Returns:
        The places of the coins to turn. If no move wins, only the last head is turned, which leaves
        the opponent the most room for a mistake.

    Examples:
        >>> best_move([0] * 15 + [1] * 9), best_move([0] * 16 + [1] * 8)
        ([15], [23])
    """
    heads = np.flatnonzero(_as_row(coins))
    if not heads.size:
        raise VoyagerError("Every coin shows tails, so the game is over.")
    return winning_move(coins) or [int(heads[-1])]


def _as_row(coins: ArrayLike) -> Integers:
    row = as_words(coins, (2,) * COINS, "row of coins")
    if row.ndim != 1:
        raise VoyagerError("Mogul is played on one row of coins.")
    return row
