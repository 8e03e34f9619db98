"""How fast the player tells each part of a run.

A run is minutes of pictures between days of waiting. Whatever is worth watching puts a limit on the
speed, and between limits the speed rises and falls smoothly. The timeline is laid out by the time of
the telling, so its thumb moves evenly.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from telemetry.arrays import Reals

STEPS_PER_SECOND = 10
_MIN_LENGTH_S = 10
_SHARES = np.geomspace(1e-7, 0.5, 45)


class Limit(NamedTuple):
    """The span from `from_s` to `until_s` should take at least `watch_s` to watch."""

    from_s: float
    until_s: float
    watch_s: float


def pace(
    limits: Sequence[Limit], chapters: Sequence[Limit], longest_s: float, easing_s: float
) -> Reals:
    """Return the run's time at each step of the telling.

    `chapters` lie end to end and cover the run. Each gets its time to be read, and the `limits`
    are all relaxed alike if the whole would take longer than `longest_s`. `easing_s` is the time
    in which the speed can grow by a factor of e.
    """
    start_s, end_s = chapters[0].from_s, chapters[-1].until_s
    limits = [limit for limit in limits if limit.until_s > limit.from_s]
    marks_s = np.unique(np.clip([limit[:2] for limit in (*limits, *chapters)], start_s, end_s))
    edges_s = np.unique(np.concatenate([marks_s, *(_graded(*ends) for ends in pairwise(marks_s))]))
    middles_s = (edges_s[1:] + edges_s[:-1]) / 2 - start_s

    speeds = np.full(len(middles_s), (end_s - start_s) / _MIN_LENGTH_S)
    for from_s, until_s, watch_s in limits:
        inside = speeds[slice(*edges_s.searchsorted([from_s, until_s]))]
        np.minimum(inside, (until_s - from_s) / watch_s, out=inside)
    slope = middles_s / easing_s
    speeds = np.minimum(
        np.minimum.accumulate(speeds - slope) + slope,
        np.minimum.accumulate((speeds + slope)[::-1])[::-1] - slope,
    )

    watch = np.diff(edges_s) / np.maximum(speeds, 1e-3)
    parts = [watch[slice(*edges_s.searchsorted(chapter[:2]))] for chapter in chapters]
    natural_s = np.array([part.sum() for part in parts])
    least_s = np.array([chapter.watch_s for chapter in chapters])
    scale = 1.0
    while np.maximum(scale * natural_s, least_s).sum() > longest_s and scale > 1e-3:
        scale *= 0.98
    for part, natural, least in zip(parts, natural_s, least_s, strict=True):
        part *= max(scale, least / natural) if natural else 1
    told_s = np.concatenate([[0], watch.cumsum()])
    steps_s = np.linspace(0, told_s[-1], round(told_s[-1] * STEPS_PER_SECOND) + 1)
    return np.asarray(np.interp(steps_s, told_s, edges_s))


def _graded(from_s: float, until_s: float) -> Reals:
    """Times within a span that are dense at both its ends, where the speed changes most."""
    offsets_s = (until_s - from_s) * _SHARES
    offsets_s = offsets_s[offsets_s > 2]
    return np.concatenate([from_s + offsets_s, until_s - offsets_s[:-1]])
