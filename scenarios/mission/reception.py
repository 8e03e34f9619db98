"""One stretch on its way to Earth: the noise, the receiver and the picture assembler."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ground.assembly import PictureAssembler, ReceivedPicture
from ground.receiver import FrameBatch, Receiver
from scenarios.planning.world import Conditions, World
from spacecraft.radio import Transmission
from telemetry.arrays import Integers, SoftSymbols
from telemetry.clock import NEVER
from telemetry.link.channel import add_noise, esn0_db

_SYMBOLS_AT_ONCE = 1 << 23
_NOISE_ORIGIN_TICKS = 1 << 40
"""Symbols are numbered from well before the start, as the first frame may begin before it."""
_GAP_SYMBOLS = 1 << 20


@dataclass(frozen=True)
class Arrival:
    """The frames and pictures that some more symbols have completed."""

    batches: list[FrameBatch]
    pictures: list[ReceivedPicture]


class Reception:
    """Gives the same frames and pictures however the stretch is cut into transmissions."""

    def __init__(self, world: World, tap: Callable[[SoftSymbols], None] | None = None) -> None:
        self.assembler = PictureAssembler()
        self._world = world
        self._tap = tap
        self._receiver: Receiver | None = None
        self._follows: tuple[int, int, bool] | None = None
        """The start, rate and coding that a transmission needs to carry on from the last."""
        self._symbols = 0
        self._bursts: list[tuple[int, int, float]] = []
        """Each unbroken run of symbols: its first symbol's number and tick, and ticks a symbol."""

    def hear(self, sent: Transmission, conditions: Conditions) -> Arrival:
        arrival = Arrival([], [])
        frame_symbols = round(sent.frame_ticks / sent.symbol_ticks)
        levels_db = np.where(conditions.is_tuned, conditions.ebn0_db.round(2), -np.inf)
        changes = np.flatnonzero(levels_db[1:] != levels_db[:-1]) + 1
        edges = sorted(
            {
                *changes.tolist(),
                *range(0, len(levels_db), _SYMBOLS_AT_ONCE // frame_symbols),
                len(levels_db),
            }
        )
        for first, end in pairwise(edges):
            if np.isfinite(levels_db[first]):
                self._hear_evenly(
                    sent.part(first, end), float(levels_db[first]), frame_symbols, arrival
                )
            else:
                self._end_burst(arrival)
        return arrival

    def finish(self) -> Arrival:
        arrival = Arrival([], [])
        self._end_burst(arrival)
        arrival.pictures.extend(self.assembler.finish())
        return arrival

    @property
    def undecided_tick(self) -> int:
        """What left the craft before this tick has been decoded, or given up for lost."""
        if self._receiver is None:
            return NEVER
        symbol = self._bursts[-1][0] + max(self._receiver.undecided_from, 0)
        return int(self.ticks_of(np.array([symbol]))[0])

    def ticks_of(self, symbols: Integers) -> Integers:
        """When the symbols with these numbers began to leave the craft."""
        first_symbols, first_ticks, symbol_ticks = map(np.array, zip(*self._bursts, strict=True))
        burst = first_symbols.searchsorted(symbols + _GAP_SYMBOLS // 2, side="right") - 1
        ticks: Integers = first_ticks[burst] + np.round(
            (symbols - first_symbols[burst]) * symbol_ticks[burst]
        ).astype(int)
        return ticks

    def _hear_evenly(
        self, sent: Transmission, ebn0_db: float, frame_symbols: int, arrival: Arrival
    ) -> None:
        if self._receiver is None or self._follows != (
            sent.start_tick,
            sent.bit_ticks,
            sent.convolutional,
        ):
            self._end_burst(arrival)
            self._receiver = Receiver(convolutional=sent.convolutional)
            self._bursts.append((self._symbols, sent.start_tick, sent.symbol_ticks))
        number = (sent.start_tick + _NOISE_ORIGIN_TICKS) // sent.frame_ticks * frame_symbols
        level_db = esn0_db(ebn0_db, sent.symbol_ticks / sent.bit_ticks)
        soft = add_noise(sent.symbols(), level_db, self._world.seed, number)
        if self._tap:
            self._tap(soft)
        self._symbols += len(soft)
        self._follows = (sent.end_tick, sent.bit_ticks, sent.convolutional)
        self._take(self._receiver.feed(soft), arrival)

    def _end_burst(self, arrival: Arrival) -> None:
        if self._receiver:
            self._take(self._receiver.finish(), arrival)
            self._receiver = None
            self._symbols += _GAP_SYMBOLS

    def _take(self, batches: list[FrameBatch], arrival: Arrival) -> None:
        for batch in batches:
            arrival.batches.append(
                replace(batch, first_symbol=batch.first_symbol + self._bursts[-1][0])
            )
            arrival.pictures.extend(self.assembler.add(arrival.batches[-1]))
