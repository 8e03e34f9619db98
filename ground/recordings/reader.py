"""Opening a recording of the signal, as a stream, and working out how it is stored."""

import io
import os
import re
import sys
import tarfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, cast

from ground.files.text import read_text
from ground.files.values import choose
from ground.recordings.headers import Header, read_npy_header, read_sigmf_meta, read_wav_header
from ground.recordings.samples import RAW_FORMATS, SampleFormat
from telemetry.errors import VoyagerError, VoyagerWarning

FORMAT_NAMES = (*RAW_FORMATS, "npy", "wav", "sigmf")
_ALIASES = {
    **dict.fromkeys(("float32", "rf32"), "f32"),
    **dict.fromkeys(("complex64", "cf32", "fc32", "cfile"), "c64"),
    **dict.fromkeys(("int8", "i8"), "s8"),
    **dict.fromkeys(("sigmf-meta", "sigmf-data"), "sigmf"),
    "uint8": "u8",
    "int16": "s16",
    "float64": "f64",
}
_LIKELY_SYMBOLS = ("f32", "c64", "f64", "s8", "u8", "s16", "bits", "packed", "text")
_LIKELY_BASEBAND = ("c64", "f32", "cs16", "cs8", "cu8")
_BLOCK_BYTES = 3 << 16
"""A whole number of samples in every format."""
_MAX_META_BYTES = 1 << 24

_PICTURE = re.compile(
    rb"\x89PNG\r\n|\xff\xd8\xff[\xdb\xe0-\xef]|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|LBLSIZE|BM....\0{4}",
    re.S,
)
_PACKED_FILE = re.compile(
    rb"\x1f\x8b\x08[\0\x08]|PK\x03\x04|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd|fLaC|OggS|ID3[\x02-\x04]"
)


@dataclass
class Recording:
    name: str
    formats: tuple[SampleFormat, ...]
    """The possible formats. There are several if only decoding can tell which is right."""
    inferred_from: str | None
    """"extension", "metadata" or "content"; or None if the user gave the format."""
    sample_rate_hz: float | None
    size_bytes: int | None
    """The size of the samples, if it is known."""
    _file: IO[bytes]
    _stated_bytes: int | None = None
    bytes_read: int = 0

    def blocks(self) -> Iterator[bytes]:
        """The samples' bytes. Only the last block can end within a sample."""
        limit = sys.maxsize if self._stated_bytes is None else self._stated_bytes
        while block := self._file.read(min(_BLOCK_BYTES, limit - self.bytes_read)):
            self.bytes_read += len(block)
            yield block
        if not self.bytes_read:
            raise VoyagerError(f"{self.name} holds no samples. Check that the recording was saved.")
        if self._stated_bytes and self.bytes_read < limit:
            message = f"{self.name} is cut short: it has {self.bytes_read:,} of its {limit:,} bytes of samples."
            warnings.warn(message, VoyagerWarning, stacklevel=2)


@contextmanager
def open_recording(
    source: str | Path | IO[bytes], format_name: str | None = None, is_baseband: bool = False
) -> Iterator[Recording]:
    """Open a path, "-" for standard input, or a binary stream.

    If the format has to be guessed, `is_baseband` chooses which formats are tried.
    """
    if format_name is not None:
        format_name = _ALIASES.get(format_name.lower()) or choose(
            format_name, FORMAT_NAMES, "--format"
        )
    with ExitStack() as stack:
        path = None
        if isinstance(source, str | Path) and source != "-":
            path = Path(os.path.expanduser(source))  # noqa: PTH111
        name = "the input" if path is None else str(source)
        suffix = path.suffix[1:].lower() if path else ""
        by_extension = _ALIASES.get(suffix, suffix if suffix in FORMAT_NAMES else None)
        if path and (format_name or by_extension) == "sigmf":
            yield _open_sigmf(path, stack)
            return

        is_given = not isinstance(source, str | Path)
        raw = (
            _open(path, stack)
            if path
            else cast(IO[bytes], source)
            if is_given
            else _standard_input()
        )
        head = raw.read(16)
        file = io.BufferedReader(_PrefixedStream(head, raw, stops_on_interrupt=path is None))
        _refuse_other_files(head, name)
        by_content = (
            "npy" if head.startswith(b"\x93NUMPY") else "wav" if head[8:12] == b"WAVE" else None
        )
        kind = format_name or by_content or by_extension
        size_bytes = path.stat().st_size or None if path else None
        if kind == "sigmf":
            raise VoyagerError("SigMF cannot come through a pipe. Name the .sigmf-meta file.")
        if kind in ("npy", "wav"):
            header = (read_npy_header if kind == "npy" else read_wav_header)(file, name)
            yield Recording(
                name,
                (header.format,),
                "metadata",
                header.sample_rate_hz,
                size_bytes,
                file,
                header.data_bytes,
            )
            return
        if kind is None:
            names: tuple[str, ...] = _LIKELY_BASEBAND if is_baseband else _LIKELY_SYMBOLS
        else:  # GNU Radio keeps hard bits in byte files too.
            names = (kind, "bits") if kind in ("s8", "u8") and not format_name else (kind,)
        inferred_from = None if format_name else "extension" if kind else "content"
        yield Recording(
            name, tuple(RAW_FORMATS[each] for each in names), inferred_from, None, size_bytes, file
        )


def _open(path: Path, stack: ExitStack) -> IO[bytes]:
    try:
        return stack.enter_context(path.open("rb"))
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise VoyagerError(f"Cannot read {path}: {reason}. Give the path of a recording.") from None


def _standard_input() -> IO[bytes]:
    if sys.stdin is None or sys.stdin.isatty():
        raise VoyagerError(
            "Nothing is piped to standard input. Pipe a recording in, or name a file instead of -."
        )
    return sys.stdin.buffer


def _refuse_other_files(head: bytes, name: str) -> None:
    if not head:
        raise VoyagerError(f"{name} is empty. Check that the recording was saved.")
    if _PICTURE.match(head):
        raise VoyagerError(
            f"{name} is a picture, not a recording. To send it from space, use: voyager send PICTURE"
        )
    if _PACKED_FILE.match(head):
        raise VoyagerError(
            f"{name} is compressed. Unpack it first, or pipe it in: zcat FILE.gz | voyager decode -"
        )


def _open_sigmf(path: Path, stack: ExitStack) -> Recording:
    if path.suffix.lower() == ".sigmf" and path.is_file():
        header, file, size_bytes = _open_sigmf_archive(path, stack)
    else:
        meta = (
            path
            if path.suffix.lower() in (".sigmf-meta", ".json")
            else path.with_suffix(".sigmf-meta")
        )
        header, dataset, header_bytes = read_sigmf_meta(read_text(meta), str(meta))
        data = meta.parent / Path(dataset).name if dataset else meta.with_suffix(".sigmf-data")
        file, size_bytes = _open(data, stack), data.stat().st_size
        file.seek(header_bytes)
    return Recording(
        str(path), (header.format,), "metadata", header.sample_rate_hz, size_bytes, file
    )


def _open_sigmf_archive(path: Path, stack: ExitStack) -> tuple[Header, IO[bytes], int]:
    try:
        archive = stack.enter_context(tarfile.open(path, "r:"))  # noqa: SIM115
        members = {member.name: member for member in archive if member.isfile()}
        (meta_name,) = (name for name in members if name.endswith(".sigmf-meta"))
        data = members[meta_name.removesuffix("meta") + "data"]
        meta, file = (
            cast(IO[bytes], archive.extractfile(member)) for member in (members[meta_name], data)
        )
        text = meta.read(_MAX_META_BYTES).decode("utf-8-sig", "replace")
    except (tarfile.TarError, ValueError, KeyError):
        raise VoyagerError(
            f"{path} is not a whole SigMF archive of one recording. Unpack it, and name the .sigmf-meta file."
        ) from None
    return read_sigmf_meta(text, str(path))[0], file, data.size


class _PrefixedStream(io.RawIOBase):
    """A stream with the bytes that were already read from its start put back.

    Ctrl-C ends a live stream as if it had closed.
    """

    def __init__(self, head: bytes, rest: IO[bytes], stops_on_interrupt: bool) -> None:
        self._head, self._stops_on_interrupt, self._has_stopped = head, stops_on_interrupt, False
        self._read = getattr(rest, "read1", rest.read)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data, self._head = self._head[: len(buffer)], self._head[len(buffer) :]
        try:
            data = data or (b"" if self._has_stopped else self._read(len(buffer)))
        except KeyboardInterrupt:
            if not self._stops_on_interrupt:
                raise
            self._has_stopped = True
        buffer[: len(data)] = data
        return len(data)
