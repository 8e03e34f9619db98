"""Upsets: bits that flip at random times and places, which depend only on the seed."""

from collections.abc import Iterator, Sequence

import numpy as np

from scenarios.planning.stimuli import Upset
from spacecraft.memory import WORD_BITS, WORDS
from telemetry.clock import to_seconds, to_ticks
from telemetry.errors import VoyagerError

MAX_UPSETS = 20_000
_STREAM = 0xC05
"""Keeps these random numbers apart from those of the noise."""


def upsets(
    per_day: float, units: Sequence[str], from_tick: int, until_tick: int, seed: int
) -> Iterator[Upset]:
    """Every bit of the memories of `units` is as likely to be hit as any other."""
    expected = per_day * to_seconds(until_tick - from_tick) / 86_400
    if expected > MAX_UPSETS:
        raise VoyagerError(
            f"That is about {expected:,.0f} upsets, and the limit is {MAX_UPSETS:,}. "
            "Lower the rate, or shorten the time with from and until."
        )
    if expected <= 0:
        return
    random, tick = np.random.default_rng([_STREAM, seed]), from_tick
    ends = np.cumsum([WORDS[unit] * WORD_BITS[unit] for unit in units])
    while (tick := tick + to_ticks(min(random.exponential(86_400) / per_day, 1e10))) < until_tick:
        bit = int(random.integers(ends[-1]))
        place = int(ends.searchsorted(bit, side="right"))
        unit = units[place]
        yield Upset(tick, unit, *divmod(int(ends[place]) - 1 - bit, WORD_BITS[unit]))
