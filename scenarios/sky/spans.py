"""Find when something that depends on time changes."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Reals

Names = NDArray[np.str_]
CHUNK = 50_000


def grid_s(from_s: float, until_s: float, step_s: float) -> Reals:
    """Multiples of the step that cover a window, so that overlapping windows share samples."""
    return np.arange(from_s // step_s, until_s // step_s + 2) * step_s


def named_spans(
    name_at: Callable[[Reals], Names], samples_s: Reals, from_s: float, until_s: float
) -> list[tuple[str, float, float]]:
    """Find the spans of a window in which `name_at` gives one name other than "".

    Each is returned as (name, start, end), and starts on the first whole second that has its name.
    The samples must be whole seconds, in order, and cover the window. A span that begins and ends
    between two samples with the same name is missed.
    """
    names = np.concatenate(
        [name_at(samples_s[start : start + CHUNK]) for start in range(0, len(samples_s), CHUNK)]
    )
    changes = [(-np.inf, str(names[0]))]
    moved = np.flatnonzero(names[1:] != names[:-1])
    low = samples_s[moved]
    low_name = names[moved]
    end = samples_s[moved + 1]
    end_name = names[moved + 1]
    while len(low):
        high = end
        while (high - low > 1).any():
            middle = (low + high) // 2
            unchanged = name_at(middle) == low_name
            low, high = np.where(unchanged, middle, low), np.where(unchanged, high, middle)
        found = name_at(high)
        changes += zip(high.tolist(), found.tolist(), strict=True)
        more = found != end_name
        low, low_name, end, end_name = high[more], found[more], end[more], end_name[more]
    spans = [
        (name, max(start_s, from_s), min(end_s, until_s))
        for (start_s, name), (end_s, _) in pairwise([*sorted(changes), (np.inf, "")])
    ]
    return [(name, start_s, end_s) for name, start_s, end_s in spans if name and start_s < end_s]
