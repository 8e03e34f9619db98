"""Choosing which engineering readings to keep, as a fast link brings thousands a minute."""

from itertools import pairwise

import numpy as np

from scenarios.mission.frame_scoring import SPAN_TICKS
from scenarios.mission.outcome import Reading
from scenarios.planning.world import World
from telemetry.arrays import Integers
from telemetry.clock import to_ticks
from telemetry.engineering import channel_at

_MINUTE_TICKS = to_ticks(60)


class ReadingThinner:
    """Keeps a changing channel's last reading of each minute, and a steady channel's once a span.

    The first reading of each channel is always kept.
    """

    def __init__(self, world: World) -> None:
        self._world = world
        self._waiting: list[tuple[Integers, Integers, Integers]] = []
        self._previous: dict[int, tuple[int, int]] = {}
        """The tick and the value of the last reading that was seen on each channel."""

    def add(self, ticks: Integers, channels: Integers, readings: Integers) -> None:
        self._waiting.append((ticks, channels, readings))

    def take(self, until_tick: int | None = None) -> list[Reading]:
        """The readings to keep, from all the minutes that have ended by `until_tick`."""
        if not self._waiting:
            return []
        ticks, channels, readings = map(np.concatenate, zip(*self._waiting, strict=True))
        count = len(ticks)
        if until_tick is not None:
            count = int(ticks.searchsorted(until_tick // _MINUTE_TICKS * _MINUTE_TICKS))
        self._waiting = [(ticks[count:], channels[count:], readings[count:])]
        by_channel = channels[:count].argsort(kind="stable")
        rows = by_channel[
            self._choose(channels[by_channel], ticks[by_channel], readings[by_channel])
        ]
        rows = rows[np.lexsort((readings[rows], channels[rows], ticks[rows]))]
        kept = self._world.arrivals_s(ticks[rows]), channels[rows], readings[rows]
        return [
            Reading(at_s, channel_at(number).name, channel_at(number).to_value(reading))
            for at_s, number, reading in zip(*(column.tolist() for column in kept), strict=True)
        ]

    def _choose(self, channels: Integers, ticks: Integers, readings: Integers) -> Integers:
        """The rows to keep, of readings that are in order of channel and then of time."""
        last_ticks, last_readings = np.roll(ticks, 1), np.roll(readings, 1)
        is_first = np.zeros(len(ticks), np.bool_)
        edges = np.flatnonzero(np.diff(channels, prepend=-1, append=-1)).tolist()
        for first, end in pairwise(edges):
            channel = int(channels[first])
            is_first[first] = channel not in self._previous
            last_ticks[first], last_readings[first] = self._previous.get(channel, (0, -1))
            self._previous[channel] = int(ticks[end - 1]), int(readings[end - 1])
        begins_span = ticks // SPAN_TICKS != last_ticks // SPAN_TICKS
        rows = np.flatnonzero((readings != last_readings) | begins_span)
        ends_minute = np.diff(ticks[rows] // _MINUTE_TICKS, append=0) != 0
        ends_channel = np.diff(channels[rows], append=-1) != 0
        chosen: Integers = rows[ends_minute | ends_channel | is_first[rows]]
        return chosen
