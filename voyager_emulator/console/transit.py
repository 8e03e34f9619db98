"""Frames on their way from the craft to Earth.

A light-day at 115.2 kbit/s holds 1.2 GB, so what does not fit in memory waits on disk.
"""

import tempfile
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import IO

import numpy as np

from spacecraft.radio import Transmission, joined

MEMORY_LIMIT_BYTES = 32_000_000
_CHUNK_BYTES = 250_000
_FILE_BYTES = 64_000_000


@dataclass
class _Chunk:
    sent: Transmission
    """Without its frames while they are in `file`."""
    end_tick: int
    ends_stretch: bool = False
    file: IO[bytes] | None = None
    offset: int = 0


class Transit:
    """A queue of transmissions. What comes out is what went in, though cut in other places."""

    def __init__(self, memory_limit_bytes: int = MEMORY_LIMIT_BYTES) -> None:
        self.bytes_in_memory = 0
        self.bands: deque[list[int]] = deque()
        """The first and last tick of each unbroken run of frames that has not all arrived."""
        self._limit_bytes = memory_limit_bytes
        self._chunks: deque[_Chunk] = deque()
        self._files: deque[IO[bytes]] = deque()
        self._stretch_has_ended = False

    def __bool__(self) -> bool:
        return bool(self._chunks) or self._stretch_has_ended

    @property
    def next_frame(self) -> tuple[int, int] | None:
        """The tick at which the next frame to arrive left the craft, and its length in ticks."""
        if not self._chunks:
            return None
        sent = self._chunks[0].sent
        return sent.start_tick, sent.frame_ticks

    def put(self, sent: Transmission | None) -> None:
        """Add frames, or None for the end of a stretch."""
        last = self._chunks[-1] if self._chunks else None
        if sent is None:
            if last:
                last.ends_stretch = True
            else:
                self._stretch_has_ended = True
            return
        if self.bands and sent.start_tick - self.bands[-1][1] < sent.frame_ticks:
            self.bands[-1][1] = sent.end_tick
        else:
            self.bands.append([sent.start_tick, sent.end_tick])
        self.bytes_in_memory += sent.frames.nbytes
        if last and _continues(last, sent):
            last.sent = joined([last.sent, sent])
            last.end_tick = sent.end_tick
            return
        if last and self.bytes_in_memory > self._limit_bytes:
            self._put_on_disk(last)
        self._chunks.append(_Chunk(sent, sent.end_tick))

    def take(self, tick: int) -> Iterator[Transmission | None]:
        """The frames that had left the craft by `tick`. A None marks the end of a stretch."""
        if self._stretch_has_ended:
            self._stretch_has_ended = False
            yield None
        while self._chunks:
            first = self._chunks[0]
            self._fetch(first)
            frames = first.sent.frames_ended_by(tick)
            if not frames:
                break
            arrived, first.sent = first.sent.part(0, frames), first.sent.part(frames)
            self.bytes_in_memory -= arrived.frames.nbytes
            while self.bands and self.bands[0][1] <= arrived.end_tick:
                self.bands.popleft()
            if not len(first.sent.frames):
                self._chunks.popleft()
            yield arrived
            if first.ends_stretch and not len(first.sent.frames):
                yield None

    def close(self) -> None:
        while self._files:
            self._files.pop().close()

    def _put_on_disk(self, chunk: _Chunk) -> None:
        if not self._files or self._files[-1].seek(0, 2) >= _FILE_BYTES:
            self._files.append(tempfile.TemporaryFile(prefix="voyager-transit-"))  # noqa: SIM115 - closed when emptied.
        file, frames = self._files[-1], chunk.sent.frames
        offset = file.tell()
        file.write(frames.tobytes())
        chunk.file = file
        chunk.offset = offset
        chunk.sent = replace(chunk.sent, frames=frames[:0].copy())
        self.bytes_in_memory -= frames.nbytes

    def _fetch(self, chunk: _Chunk) -> None:
        if chunk.file is None:
            return
        while self._files[0] is not chunk.file:
            self._files.popleft().close()
        rows = (chunk.end_tick - chunk.sent.start_tick) // chunk.sent.frame_ticks
        words = chunk.sent.frames.shape[1]
        chunk.file.seek(chunk.offset)
        frames = (
            np.frombuffer(chunk.file.read(2 * rows * words), np.uint16).reshape(rows, words).copy()
        )
        chunk.file, chunk.sent = None, replace(chunk.sent, frames=frames)
        self.bytes_in_memory += frames.nbytes


def _continues(chunk: _Chunk, sent: Transmission) -> bool:
    """Whether `sent` can join a chunk. A chunk for each single frame would waste memory."""
    held = chunk.sent
    return not chunk.ends_stretch and 0 < held.frames.nbytes < _CHUNK_BYTES and sent.follows(held)
