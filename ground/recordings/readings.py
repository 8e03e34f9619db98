"""The ways to get frames from a recording's samples: as symbols, as baseband, or as a raw signal."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ground.receiver.batch import FrameBatch
from ground.receiver.conditioning import Conditioner
from ground.receiver.demodulator import Demodulator
from ground.receiver.raw.front_end import FrontEnd
from ground.receiver.receiver import Receiver
from ground.recordings.history import History
from ground.recordings.recording import View
from ground.recordings.stores import BLOCK_BYTES
from telemetry.codes.concatenated import THOROUGH_TRIALS


class SymbolDecoder:
    """Takes symbols at any scale to frames, with or without the convolutional code."""

    def __init__(self, convolutional: bool, redecode: bool) -> None:
        self.convolutional = convolutional
        self.history = History()
        self._conditioner = Conditioner(convolutional)
        self._receiver = Receiver(convolutional, redecode, soft_trials=THOROUGH_TRIALS)

    def feed(self, symbols: NDArray[Any] | None) -> list[FrameBatch]:
        """Return the frames that these symbols complete. None ends the stream."""
        pages = self._conditioner.finish() if symbols is None else self._conditioner.feed(symbols)
        for page in pages:
            self.history.add_symbols(page)
        batches = (
            self._receiver.feed(np.concatenate([page.soft for page in pages])) if pages else []
        )
        if symbols is None:
            batches += self._receiver.finish()
        for batch in batches:
            self.history.add_frames(batch)
        return batches


class Reading:
    """One way to get symbols from a recording, and the decoders that they are tried on."""

    def __init__(self, view: View, decoders: list[SymbolDecoder]) -> None:
        self.view, self.decoders = view, decoders
        self.is_finished = False
        self.samples = 0
        """How many it is done with."""
        self.varied_samples = 0
        """Those of them that were not padding."""
        self._steps = self._symbols()

    @property
    def position(self) -> int:
        """How far it has got, in bytes."""
        return self.view.byte_of(self.samples)

    @property
    def needed_from(self) -> int:
        """The first byte that it may read again."""
        return self.position

    def step(self) -> list[list[FrameBatch]]:
        """Read on a little, and return the new frames of each decoder."""
        symbols = next(self._steps, None)
        self.is_finished = symbols is None
        return [decoder.feed(symbols) for decoder in self.decoders]

    def _symbols(self) -> Iterator[NDArray[Any]]:
        """This plain reading takes each sample for a symbol."""
        count = max(BLOCK_BYTES // self.view.step_bytes, 1)
        while len(block := self.view.read(self.samples, count)) or self._is_text_left():
            self.samples += count if self.view.format.hard_bits else len(block)
            self.varied_samples += len(block) * bool((block[1:] != block[:-1]).any())
            yield block

    def _is_text_left(self) -> bool:
        """A block of text may hold no digit."""
        return bool(self.view.format.hard_bits and self.view.store.read(self.position, 1))


class BasebandReading(Reading):
    """BPSK with two or more samples to a symbol, from which carrier and subcarrier are gone."""

    def __init__(self, view: View, decoder: SymbolDecoder, samples_per_symbol: float) -> None:
        super().__init__(view, [decoder])
        self.demodulator = Demodulator(samples_per_symbol)

    def _symbols(self) -> Iterator[NDArray[Any]]:
        yield from map(self.demodulator.feed, super()._symbols())
        yield self.demodulator.finish()


class RawReading(Reading):
    """The whole radio signal, in any of several channels."""

    def __init__(
        self, views: Sequence[View], decoders: list[SymbolDecoder], front_end: FrontEnd
    ) -> None:
        super().__init__(views[0], decoders)
        self._views, self.front_end = views, front_end

    @property
    def needed_from(self) -> int:
        return self.view.byte_of(self.front_end.needed_from)

    def _symbols(self) -> Iterator[NDArray[Any]]:
        for symbols in self.front_end.symbols():
            self.samples = self.varied_samples = self.front_end.position
            if log := self.front_end.log:
                self.view = next(view for view in self._views if view is log.sighting.channel)
            yield symbols
