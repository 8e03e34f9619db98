"""The bytes of a recording, any part of which can be read, whether they lie in a file or a pipe."""

import bisect
import itertools
import lzma
import os
import sys
import tempfile
import zlib
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO, NamedTuple
from zipfile import BadZipFile

from telemetry.errors import VoyagerError

BLOCK_BYTES = 3 << 16
"""A whole number of samples in every format."""
TO_THE_END = sys.maxsize // 4
_SPOOL_MEMORY_BYTES = 1 << 24


class Store:
    @property
    def size(self) -> int | None:
        """None while the end of a stream has not been reached."""
        raise NotImplementedError

    def read(self, offset: int, count: int) -> bytes:
        """Return `count` bytes, or fewer at the end."""
        raise NotImplementedError

    def forget_before(self, offset: int) -> None:
        """Promise not to read before `offset` again."""


class FileStore(Store):
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._size = file, file.seek(0, os.SEEK_END)

    @property
    def size(self) -> int:
        return self._size

    def read(self, offset: int, count: int) -> bytes:
        self._file.seek(min(offset, self._size))
        return self._file.read(max(min(count, self._size - offset), 0))


class MemoryStore(Store):
    def __init__(self, content: memoryview) -> None:
        self._content = content

    @property
    def size(self) -> int:
        return len(self._content)

    def read(self, offset: int, count: int) -> bytes:
        return self._content[offset : offset + count].tobytes()


class Spool(Store):
    """A stream, with what has been read from it kept in a temporary file until it is forgotten.

    Ctrl-C ends a live stream as if it had closed.
    """

    def __init__(self, stream: IO[bytes], name: str, stack: ExitStack, is_live: bool) -> None:
        self._read, self._name, self._is_live = getattr(stream, "read1", stream.read), name, is_live
        self._file = stack.enter_context(tempfile.SpooledTemporaryFile(_SPOOL_MEMORY_BYTES))  # noqa: SIM115
        self._places: dict[int, int] = {}
        """Where in the file each block of the stream is kept, in order."""
        self._free_places: list[int] = []
        self._taken, self._has_ended = 0, False

    @property
    def size(self) -> int | None:
        return self._taken if self._has_ended else None

    def read(self, offset: int, count: int) -> bytes:
        while self._taken < offset + count and not self._has_ended:
            self._take_block()
        parts, stop = [], min(offset + count, self._taken)
        while offset < stop:
            block, within = divmod(offset, BLOCK_BYTES)
            self._file.seek(self._places[block] + within)
            parts.append(self._file.read(min(BLOCK_BYTES - within, stop - offset)))
            offset += len(parts[-1])
        return b"".join(parts)

    def forget_before(self, offset: int) -> None:
        for block in list(itertools.takewhile(lambda n: n < offset // BLOCK_BYTES, self._places)):
            self._free_places.append(self._places.pop(block))

    def _take_block(self) -> None:
        block = bytearray()
        try:
            while len(block) < BLOCK_BYTES and (more := self._read(BLOCK_BYTES - len(block))):
                if isinstance(more, str):
                    raise VoyagerError(f'{self._name} is open as text. Open it with the mode "rb".')
                block += more
        except KeyboardInterrupt:
            if not self._is_live:
                raise
        except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, BadZipFile) as error:
            raise VoyagerError(f"Cannot read {self._name}: {error}. Copy it again.") from None
        place = self._free_places.pop() if self._free_places else len(self._places) * BLOCK_BYTES
        self._places[self._taken // BLOCK_BYTES] = place
        self._file.seek(place)
        self._file.write(block)
        self._taken, self._has_ended = self._taken + len(block), len(block) < BLOCK_BYTES


class Piece(NamedTuple):
    store: Store | None
    """None stands for zeros, in place of samples that were lost."""
    offset: int
    length: int = TO_THE_END


class Joined(Store):
    """Pieces of other stores, end to end. It ends with the first piece that is cut short."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self._pieces = pieces
        self._starts = [0, *itertools.accumulate(piece.length for piece in pieces)]

    @property
    def size(self) -> int | None:
        for start, (store, offset, length) in zip(self._starts, self._pieces, strict=False):
            if store and (store.size is None or store.size < offset + length):
                return None if store.size is None else start + max(store.size - offset, 0)
        return self._starts[-1]

    def read(self, offset: int, count: int) -> bytes:
        parts = []
        for number in range(bisect.bisect_right(self._starts, offset) - 1, len(self._pieces)):
            (store, start, length), within = self._pieces[number], offset - self._starts[number]
            wanted = min(count, length - within)
            parts.append(store.read(start + within, wanted) if store else bytes(wanted))
            offset, count = offset + wanted, count - wanted
            if not count or len(parts[-1]) < wanted:
                break
        return b"".join(parts)

    def forget_before(self, offset: int) -> None:
        number = min(bisect.bisect_right(self._starts, offset), len(self._pieces)) - 1
        store, start, length = self._pieces[number]
        if store:
            store.forget_before(start + min(offset - self._starts[number], length))


def open_store(path: Path, stack: ExitStack) -> Store:
    try:
        file = stack.enter_context(path.open("rb"))
        return FileStore(file) if path.is_file() else Spool(file, str(path), stack, is_live=False)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise VoyagerError(f"Cannot read {path}: {reason}. Give the path of a recording.") from None
