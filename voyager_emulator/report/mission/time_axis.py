"""A time axis that cuts out long waits.

A scenario may have months between its acts, which are the busy periods of a few hours each.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from scenarios.sky.times import utc_of
from telemetry.arrays import Reals
from voyager_emulator.report.mission import wording

WIDTH = 1000
_MAX_CUTS = 14
_CUT_WIDTH = 22
_MIN_ACT_S = 60.0
_TICK_ROOM, _PHONE_TICK_ROOM = 85, 230
_DAY_S = 86_400
_STEPS_S = (
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)),
    *(_DAY_S * days for days in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000)),
)


class Tick(NamedTuple):
    x: float
    day: str
    detail: str
    """The time of day, or the year."""
    fits_phone: bool


class Cut(NamedTuple):
    x: float
    width: float
    seconds: float


def merged(
    intervals: Iterable[tuple[float, float]], tolerance: float = 0.0
) -> list[tuple[float, float]]:
    """
    >>> merged([(5, 6), (0, 2), (1, 3)])
    [(0, 3), (5, 6)]
    """
    joined: list[tuple[float, float]] = []
    for start, end in sorted(intervals):
        if joined and start <= joined[-1][1] + tolerance:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        else:
            joined.append((start, end))
    return joined


def round_step_s(least_s: float) -> int:
    return next((step_s for step_s in _STEPS_S if step_s >= least_s), _STEPS_S[-1])


class TimeAxis:
    """Maps POSIX seconds to 0..WIDTH. Every act is drawn at the same scale."""

    def __init__(self, busy_s: Iterable[tuple[float, float]]) -> None:
        self._acts = _acts(merged((start, max(end, start + _MIN_ACT_S)) for start, end in busy_s))
        self._per_s = (WIDTH - _CUT_WIDTH * (len(self._acts) - 1)) / sum(
            end - start for start, end in self._acts
        )
        self._knots_s = np.ravel(self._acts)
        steps = np.diff(self._knots_s) * self._per_s
        steps[1::2] = _CUT_WIDTH
        self._knots_x = np.concatenate([[0], np.cumsum(steps)])
        self.start_s, self.end_s = self._acts[0][0], self._acts[-1][1]
        self.cuts = [
            Cut(self.x(end), _CUT_WIDTH, start - end)
            for (_, end), (start, _) in pairwise(self._acts)
        ]
        self.ticks = self._ticks()

    def xs(self, utc_s: ArrayLike) -> Reals:
        return np.asarray(np.interp(np.asarray(utc_s, np.float64), self._knots_s, self._knots_x))

    def x(self, utc_s: float) -> float:
        return round(float(self.xs(utc_s)), 1)

    def _ticks(self) -> list[Tick]:
        step_s = round_step_s(_TICK_ROOM / self._per_s)
        is_long = step_s >= _DAY_S or self.end_s - self.start_s > 300 * _DAY_S
        ticks: list[Tick] = []
        last_on_phone = -np.inf
        for start_s, end_s in self._acts:
            for utc_s in np.arange(-(-start_s // step_s) * step_s, end_s, step_s).tolist() or [
                (start_s + end_s) / 2
            ]:
                x, moment = self.x(utc_s), utc_of(utc_s)
                if ticks and x - ticks[-1].x < 0.7 * _TICK_ROOM:
                    continue
                if fits_phone := x - last_on_phone >= _PHONE_TICK_ROOM:
                    last_on_phone = x
                detail = str(moment.year) if is_long else f"{moment:%H:%M}"
                ticks.append(Tick(x, wording.day(utc_s, with_year=False), detail, fits_phone))
        return ticks


def _acts(busy: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Group the busy intervals into acts, with a cut between each act and the next.

    Only the longest waits are cut, and only if they would take much more room than the cut does.
    """
    busy_s = sum(end - start for start, end in busy)
    waits = sorted((start - end for (_, end), (start, _) in pairwise(busy)), reverse=True)
    kept_s = busy_s + sum(waits[_MAX_CUTS:])
    acts = merged(busy, max([kept_s / 10, *waits[_MAX_CUTS : _MAX_CUTS + 1]]))
    pad_s = min(sum(end - start for start, end in acts) / 100, kept_s / 25)
    return [(start - pad_s, end + pad_s) for start, end in acts]
