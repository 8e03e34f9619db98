"""Timing that stands up to a busy machine."""

import math
import time
from collections.abc import Callable


def best_seconds(*contenders: Callable[[], object], rounds: int = 7) -> list[float]:
    """Return the least processor time that each function takes.

    The functions take turns, so that all of them meet the same load on the machine.
    """
    best = [math.inf] * len(contenders)
    for contender in contenders:
        contender()
    for _ in range(rounds):
        for number, contender in enumerate(contenders):
            start = time.process_time()
            contender()
            best[number] = min(best[number], time.process_time() - start)
    return best
