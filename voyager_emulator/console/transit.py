"""Frames on their way from the craft to Earth. A light-day at 115.2 kbit/s is 1.2 GB, so the excess waits on disk."""

import tempfile
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import IO

import numpy as np

from spacecraft.radio import Transmission

MEMORY_LIMIT_BYTES = 32_000_000
_PARCEL_BYTES = 250_000
_FILE_BYTES = 64_000_000


@dataclass
class _Parcel:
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
        self._parcels: deque[_Parcel] = deque()
        self._files: deque[IO[bytes]] = deque()
        self._stretch_has_ended = False

    def __bool__(self) -> bool:
        return bool(self._parcels) or self._stretch_has_ended

    @property
    def next_frame(self) -> tuple[int, int] | None:
        """When the frame that will arrive next began to leave the craft, and its length in ticks."""
        return (
            (self._parcels[0].sent.start_tick, self._parcels[0].sent.frame_ticks)
            if self._parcels
            else None
        )

    def put(self, sent: Transmission | None) -> None:
        """Add frames, or None for the end of a stretch."""
        last = self._parcels[-1] if self._parcels else None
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
            last.sent = replace(last.sent, frames=np.concatenate([last.sent.frames, sent.frames]))
            last.end_tick = sent.end_tick
            return
        if last and self.bytes_in_memory > self._limit_bytes:
            self._put_on_disk(last)
        self._parcels.append(_Parcel(sent, sent.end_tick))

    def take(self, tick: int) -> Iterator[Transmission | None]:
        """The frames that had left the craft whole by `tick`, with a None after the last of each stretch."""
        if self._stretch_has_ended:
            self._stretch_has_ended = False
            yield None
        while self._parcels:
            first = self._parcels[0]
            self._fetch(first)
            frames = first.sent.frames_ended_by(tick)
            if not frames:
                break
            arrived, first.sent = first.sent.part(0, frames), first.sent.part(frames)
            self.bytes_in_memory -= arrived.frames.nbytes
            while self.bands and self.bands[0][1] <= arrived.end_tick:
                self.bands.popleft()
            if not len(first.sent.frames):
                self._parcels.popleft()
            yield arrived
            if first.ends_stretch and not len(first.sent.frames):
                yield None

    def close(self) -> None:
        while self._files:
            self._files.pop().close()

    def _put_on_disk(self, parcel: _Parcel) -> None:
        if not self._files or self._files[-1].seek(0, 2) >= _FILE_BYTES:
            self._files.append(tempfile.TemporaryFile(prefix="voyager-transit-"))  # noqa: SIM115 - closed when emptied.
        file, frames = self._files[-1], parcel.sent.frames
        offset = file.tell()
        file.write(frames.tobytes())
        parcel.file, parcel.offset, parcel.sent = (
            file,
            offset,
            replace(parcel.sent, frames=frames[:0].copy()),
        )
        self.bytes_in_memory -= frames.nbytes

    def _fetch(self, parcel: _Parcel) -> None:
        if parcel.file is None:
            return
        while self._files[0] is not parcel.file:
            self._files.popleft().close()
        rows, words = (
            (parcel.end_tick - parcel.sent.start_tick) // parcel.sent.frame_ticks,
            parcel.sent.frames.shape[1],
        )
        parcel.file.seek(parcel.offset)
        frames = (
            np.frombuffer(parcel.file.read(2 * rows * words), np.uint16).reshape(rows, words).copy()
        )
        parcel.file, parcel.sent = None, replace(parcel.sent, frames=frames)
        self.bytes_in_memory += frames.nbytes


def _continues(parcel: _Parcel, sent: Transmission) -> bool:
    """Whether `sent` can be joined on. In real time frames come one by one, and a parcel for each is dear."""
    held = parcel.sent
    return (
        not parcel.ends_stretch
        and 0 < held.frames.nbytes < _PARCEL_BYTES
        and held.end_tick == sent.start_tick
        and int(held.frames[-1, -1]) & 0x3F == sent.encoder_state
        and _settings(held) == _settings(sent)
    )


def _settings(sent: Transmission) -> tuple[object, ...]:
    return (
        sent.bit_ticks,
        sent.frame_ticks,
        sent.convolutional,
        sent.antenna_error_deg,
        sent.radiating,
    )
