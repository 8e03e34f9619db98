"""Choosing which engineering readings to keep, as a fast link brings thousands a minute."""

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
        kept = []
        for number in np.unique(channels[:count]).tolist():
            rows = np.flatnonzero(channels[:count] == number)
            for row in rows[self._choose(number, ticks[rows], readings[rows])]:
                kept.append((int(ticks[row]), number, int(readings[row])))
        kept.sort()
        arrivals_s = self._world.arrivals_s(np.array([tick for tick, _, _ in kept], np.int64))
        return [
            Reading(at_s, channel_at(number).name, channel_at(number).to_value(reading))
            for at_s, (_, number, reading) in zip(arrivals_s.tolist(), kept, strict=True)
        ]

    def _choose(self, channel: int, ticks: Integers, readings: Integers) -> Integers:
        is_first = channel not in self._previous
        last_tick, last_reading = self._previous.get(channel, (0, -1))
        self._previous[channel] = int(ticks[-1]), int(readings[-1])
        has_changed = np.diff(readings, prepend=last_reading) != 0
        begins_span = np.diff(ticks // SPAN_TICKS, prepend=last_tick // SPAN_TICKS) != 0
        rows = np.flatnonzero(has_changed | begins_span)
        minutes = ticks[rows] // _MINUTE_TICKS
        is_kept = np.diff(minutes, append=minutes[-1:] + 1) != 0
        is_kept[:1] |= is_first
        chosen: Integers = rows[is_kept]
        return chosen
