"""Voyager's convolutional code and Viterbi's algorithm, one bit and one state at a time.

>>> symbols = encode([1, 0, 1, 1, 0, 0, 0, 0, 0, 0])
>>> symbols[:8]
[0, 1, 1, 1, 1, 0, 1, 1]
>>> decode([2 * symbol - 1 for symbol in symbols])
[1, 0, 1, 1, 0, 0, 0, 0, 0, 0]
"""

from collections.abc import Iterable, Mapping, Sequence

STATES = 64
"""A state is the six bits before this one, the newest highest."""


def step(state: int, bit: int) -> tuple[int, tuple[int, int]]:
    """The next state, and the two symbols that are sent on the way there."""
    register = bit << 6 | state
    first = 1 - (register & 0o133).bit_count() % 2
    second = (register & 0o171).bit_count() % 2
    return register >> 1, (first, second)


def encode(bits: Iterable[int], state: int = 0) -> list[int]:
    """Encode bits, without adding a tail.

    Args:
        bits: The bits, each 0 or 1.
        state: The six bits before them, with the newest highest.

    Returns:
        Two symbols for each bit.

    Examples:
        >>> encode([1, 0, 1, 1])
        [0, 1, 1, 1, 1, 0, 1, 1]
    """
    symbols: list[int] = []
    for bit in bits:
        state, pair = step(state, bit)
        symbols += pair
    return symbols


def decode(soft: Sequence[float], known: Mapping[int, int] | None = None) -> list[int]:
    """Find the bits whose symbols agree best with those received.

    Args:
        soft: Two soft symbols for each bit. Positive means 1.
        known: Bits that are already certain, by their place.

    Returns:
        One bit for each pair of symbols.

    Examples:
        >>> soft = [2 * symbol - 1 for symbol in encode([1, 0, 1, 1, 0, 0, 0, 0, 0, 0])]
        >>> decode(soft, known={0: 1})
        [1, 0, 1, 1, 0, 0, 0, 0, 0, 0]
    """
    if set(soft) <= {0, 1}:  # These are hard bits, and a soft 0 would say nothing.
        soft = [1 if bit else -1 for bit in soft]
    return best_path(soft, known or {})[1]


def best_path(soft: Sequence[float], known: Mapping[int, int]) -> tuple[float, list[int]]:
    """Return the score and the bits of the best path, which may start and end in any state.

    Of all the paths into a state, only the best can be part of the winner. So only 64 survivors
    need to be kept.
    """
    scores = dict.fromkeys(range(STATES), 0.0)
    history: list[dict[int, int]] = []
    for place in range(len(soft) // 2):
        first, second = soft[2 * place : 2 * place + 2]
        new_scores: dict[int, float] = {}
        came_from: dict[int, int] = {}
        for state, score in scores.items():
            for bit in [known[place]] if place in known else [0, 1]:
                target, pair = step(state, bit)
                total = score + (first if pair[0] else -first) + (second if pair[1] else -second)
                if target not in new_scores or total > new_scores[target]:
                    new_scores[target], came_from[target] = total, state
        scores = new_scores
        history.append(came_from)

    state = max(scores, key=scores.__getitem__)
    best_score, bits = scores[state], []
    for came_from in reversed(history):
        bits.append(state >> 5)
        state = came_from[state]
    return best_score, bits[::-1]
