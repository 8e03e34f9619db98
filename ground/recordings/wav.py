"""WAV files, with the RF64 and BW64 forms for those past 4 GiB."""

import re
import struct
from datetime import UTC, datetime

from ground.recordings.recording import Recording, View, warn
from ground.recordings.samples import SampleFormat
from ground.recordings.stores import TO_THE_END, Joined, Piece, Store
from telemetry.errors import VoyagerError

_TYPES = {
    (1, 1): "u1",
    (1, 2): "<i2",
    (1, 3): "<i3",
    (1, 4): "<i4",
    (3, 4): "<f4",
    (3, 8): "<f8",
}
"""By the encoding, and the bytes that hold a number."""
_EXTENSIBLE = 0xFFFE
_SEE_DS64 = 0xFFFF_FFFF
_MAX_CHUNKS = 10_000
_MAX_CHANNELS = 16
_CHUNK_NAME = re.compile(rb"[A-Za-z_][A-Za-z0-9 _]{3}")
_MAX_TRAILING_CHUNK_BYTES = 1 << 26


def open_wav(store: Store, name: str) -> Recording:
    """Two channels are I and Q, and so is each pair of an even number of them."""
    start = store.read(0, 12)
    if start[:4] not in (b"RIFF", b"RF64", b"BW64") or start[8:] != b"WAVE":
        raise VoyagerError(
            f"{name} does not begin as a WAV file does. Say what it holds with --format."
        )
    chunks: dict[bytes, bytes] = {}
    offset = 12
    for _ in range(_MAX_CHUNKS):
        if len(heading := store.read(offset, 8)) < 8:
            break
        kind, size = struct.unpack("<4sI", heading)
        if kind == b"data" and len(chunks.get(b"fmt ", b"")) >= 16:
            if size == _SEE_DS64 and len(chunks.get(b"ds64", b"")) >= 16:
                size = min(int.from_bytes(chunks[b"ds64"][8:16], "little"), TO_THE_END)
            stated = None if _is_placeholder(size) else size
            samples = (
                _DataChunk(store, offset + 8, stated, name)
                if stated
                else Joined([Piece(store, offset + 8)])
            )
            return Recording(name, _views(samples, chunks, name), stated_bytes=stated)
        chunks[kind] = store.read(offset + 8, min(size, 64))
        offset += 8 + size + size % 2
    raise VoyagerError(
        f"{name} is cut short or damaged: it ends before its samples begin. Copy it again."
    )


def wav_header(
    sample_rate_hz: int, samples: int, centre_hz: float, start: datetime, recorder: str
) -> bytes:
    """The header of 16-bit I/Q. Its length is fixed, so it can be written again at the end.

    Past 4 GiB the file is RF64. The `auxi` chunk is where SDR programs look for the start and the
    tuning, but it has no room for a frequency above 4.29 GHz, which a comment gives instead.
    """
    comment = f"{centre_hz:.0f} Hz, from {recorder}".encode().ljust(48, b"\0")
    chunks = [
        (b"fmt ", struct.pack("<HHIIHH", 1, 2, sample_rate_hz, 4 * sample_rate_hz, 4, 16)),
        (
            b"auxi",
            (2 * _system_time(start) + struct.pack("<II", 0, sample_rate_hz)).ljust(164, b"\0"),
        ),
        (b"LIST", b"INFOICMT" + struct.pack("<I", len(comment)) + comment),
    ]
    rest = b"".join(struct.pack("<4sI", kind, len(body)) + body for kind, body in chunks)
    data_bytes = 4 * samples
    riff_bytes = 4 + 36 + len(rest) + 8 + data_bytes
    if riff_bytes < _SEE_DS64:
        opening = struct.pack("<4sI4s4sI28x", b"RIFF", riff_bytes, b"WAVE", b"JUNK", 28)
        return opening + rest + struct.pack("<4sI", b"data", data_bytes)
    opening = struct.pack("<4sI4s4sI", b"RF64", _SEE_DS64, b"WAVE", b"ds64", 28)
    sizes = struct.pack("<QQQI", riff_bytes, data_bytes, samples, 0)
    return opening + sizes + rest + struct.pack("<4sI", b"data", _SEE_DS64)


def _is_placeholder(size: int) -> bool:
    """A recorder that was stopped abruptly, or that wrote to a pipe, never filled in the size."""
    return not size or 0x7FFF_0000 <= size <= 0x8000_0000 or 0xFFFF_0000 <= size <= _SEE_DS64


class _DataChunk(Store):
    """The samples. If no chunk follows where they are said to end, they go on to the file's end.

    That is checked only on getting there, since a pipe cannot be looked into ahead.
    """

    def __init__(self, store: Store, offset: int, stated: int, name: str) -> None:
        self._file, self._offset, self._stated, self._name = store, offset, stated, name
        self._samples = Joined([Piece(store, offset, stated)])
        self._is_checked = False
        if store.size is not None:
            self._check_end()

    @property
    def size(self) -> int | None:
        return self._samples.size

    def read(self, offset: int, count: int) -> bytes:
        if offset + count > self._stated and not self._is_checked:
            self._check_end()
        return self._samples.read(offset, count)

    def forget_before(self, offset: int) -> None:
        self._samples.forget_before(offset)

    def _check_end(self) -> None:
        self._is_checked, end = True, self._offset + self._stated
        # Writers differ on whether an odd size is padded.
        if not any(self._starts_a_chunk(end + padding) for padding in {0, self._stated % 2}):
            self._samples = Joined([Piece(self._file, self._offset)])
            warn(
                f"{self._name} goes on past the {self._stated:,} bytes of samples that its header gives, "
                "as files past 4 GiB often do. It is read to its end."
            )

    def _starts_a_chunk(self, offset: int) -> bool:
        heading = self._file.read(offset, 8)
        if len(heading) < 8 or heading.startswith((b"ID3", b"TAG")):
            return True
        size = int.from_bytes(heading[4:], "little")
        return bool(_CHUNK_NAME.match(heading)) and size < _MAX_TRAILING_CHUNK_BYTES


def _views(samples: Store, chunks: dict[bytes, bytes], name: str) -> list[View]:
    description = chunks[b"fmt "]
    code, channels, sample_rate_hz, _, _, bits = struct.unpack_from("<HHIIHH", description)
    if code == _EXTENSIBLE:
        code = int.from_bytes(description[24:26], "little")
    dtype = _TYPES.get((code, -(-bits // 8)))
    if not dtype or not 1 <= channels <= _MAX_CHANNELS:
        raise VoyagerError(
            f"{name} has {channels} channels of {bits} bits in WAV encoding {code}. "
            "Save it as uncompressed PCM or floats, with I and Q as its two channels."
        )
    is_complex = channels % 2 == 0
    count = channels // 2 if is_complex else channels
    text = f"WAV, {bits}-bit {'I/Q' if is_complex else 'mono'}"
    centre_hz, start_utc = _tuning(chunks)
    return [
        View(
            SampleFormat("wav", text, dtype, is_complex),
            samples,
            float(sample_rate_hz),
            centre_hz,
            start_utc,
            number if count > 1 else None,
            count,
        )
        for number in range(count)
    ]


def _tuning(chunks: dict[bytes, bytes]) -> tuple[float | None, datetime | None]:
    comment = re.match(rb"INFOICMT....(\d+) Hz, ", chunks.get(b"LIST", b""), re.S)
    try:
        year, month, _, day, *time, milliseconds, hz = struct.unpack_from(
            "<8H16xI", chunks[b"auxi"]
        )
        hour, minute, second = time
        start = datetime(year, month, day, hour, minute, second, 1000 * milliseconds, UTC)
    except (KeyError, ValueError, struct.error):  # Some programs put XML there.
        hz, start = 0, None
    return float(comment[1] if comment else hz) or None, start


def _system_time(moment: datetime) -> bytes:
    year, month, day, *time = moment.timetuple()[:6]
    weekday = moment.isoweekday() % 7
    return struct.pack("<8H", year, month, weekday, day, *time, moment.microsecond // 1000)
