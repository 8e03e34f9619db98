"""The part of an endless symbol stream that the receiver still needs."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from telemetry.arrays import SoftSymbols


class NeedMoreSymbolsError(Exception):
    """A decision needs symbols that have not arrived. It is made afresh once they have."""

    def __init__(self, until: int) -> None:
        self.until = until


class SymbolWindow:
    """Symbols, indexed by their position in the stream.

    Positions before the start and after the end read as 0, which carries no information.
    """

    def __init__(self, margin: int) -> None:
        self._margin = margin
        self._buffer = np.zeros(2 * margin, np.int8)
        self._first = -margin
        self._needed_from = -margin
        self.end = 0
        """How many symbols have arrived."""
        self.closed = False

    def append(self, soft: SoftSymbols) -> None:
        if self.end - self._first + len(soft) > len(self._buffer):
            kept = self._buffer[self._needed_from - self._first : self.end - self._first]
            if len(kept) + len(soft) > len(self._buffer):
                self._buffer = np.empty(len(kept) + len(soft) + 2 * self._margin, np.int8)
            self._buffer[: len(kept)] = kept
            self._first = self._needed_from
        self._buffer[self.end - self._first :][: len(soft)] = soft
        self.end += len(soft)

    @contextmanager
    def borrowing(self, soft: SoftSymbols, appended: int) -> Iterator[None]:
        """Use `soft` as the buffer for a while, to avoid copying it.

        Its first `appended` symbols have been appended already, and must include all that are still
        needed.
        """
        assert self._needed_from >= self.end - appended
        self._buffer, self._first = np.require(soft, requirements=["C", "W"]), self.end - appended
        self.end = self._first + len(soft)
        try:
            yield
        finally:
            self._buffer = self._buffer[self._needed_from - self._first :].copy()
            self._first = self._needed_from

    def close(self) -> None:
        """No more symbols will come. From now on a read may reach up to the margin past the end."""
        self.append(np.zeros(self._margin, np.int8))
        self.end -= self._margin
        self.closed = True

    @property
    def needed_from(self) -> int:
        return self._needed_from

    def forget_before(self, symbol: int) -> None:
        self._needed_from = max(self._needed_from, min(symbol, self.end))

    def read(self, start: int, stop: int) -> SoftSymbols:
        """Return a view that is valid until the next `append`.

        Raises `NeedMoreSymbolsError` if some of the symbols have not arrived.
        """
        if stop > self.end and not self.closed:
            raise NeedMoreSymbolsError(stop)
        assert self._needed_from <= start and stop <= self.end + self._margin
        return self._buffer[start - self._first : stop - self._first]
