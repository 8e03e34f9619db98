"""The headers of WAV, .npy and SigMF recordings. They are read without seeking, so pipes work."""

import json
import math
import re
import struct
import tokenize
import warnings
from dataclasses import dataclass
from typing import IO

import numpy as np

from ground.recordings.samples import SampleFormat
from telemetry.errors import VoyagerError

_WAV_TYPES = {
    (1, 8): "u1",
    (1, 16): "<i2",
    (1, 24): "<i3",
    (1, 32): "<i4",
    (3, 32): "<f4",
    (3, 64): "<f8",
}
_WAV_EXTENSIBLE = 0xFFFE
_SIGMF_TYPE = re.compile(r"([cr])(f64|f32|[iu]32|[iu]16|[iu]8)(?:_([lb])e)?")


@dataclass(frozen=True)
class Header:
    format: SampleFormat
    sample_rate_hz: float | None = None
    data_bytes: int | None = None
    """None where the samples run to the end of the file."""


def read_wav_header(file: IO[bytes], name: str) -> Header:
    """Leaves `file` at the first sample. Two channels are I and Q."""
    start = file.read(12)
    if start[:4] not in (b"RIFF", b"RF64") or start[8:] != b"WAVE":
        raise VoyagerError(
            f"{name} does not begin as a WAV file does. Say what it holds with --format."
        )
    description = b""
    while len(chunk := file.read(8)) == 8:
        kind, size = struct.unpack("<4sI", chunk)
        if kind == b"data" and len(description) >= 16:
            # A recorder that was stopped abruptly, or that wrote to a pipe, never filled in the
            # size.
            return Header(*_wav_format(description, name), size if 0 < size < 0x7FFF_0000 else None)
        if kind == b"fmt ":
            description = file.read(min(size, 40))
            size -= len(description)
        size += size % 2
        while size and (skipped := file.read(min(size, 1 << 20))):
            size -= len(skipped)
    raise VoyagerError(
        f"{name} is cut short or damaged: it ends before its samples begin. Copy it again."
    )


def _wav_format(description: bytes, name: str) -> tuple[SampleFormat, float]:
    code, channels, sample_rate_hz, _, _, bits = struct.unpack_from("<HHIIHH", description)
    if code == _WAV_EXTENSIBLE:
        code = int.from_bytes(description[24:26], "little")
    if (code, bits) not in _WAV_TYPES or channels not in (1, 2):
        raise VoyagerError(
            f"{name} has {channels} channels of {bits} bits in WAV encoding {code}. "
            "Save it as uncompressed PCM or floats, with I and Q as its two channels."
        )
    text = f"WAV, {bits}-bit {'I/Q' if channels == 2 else 'mono'}"
    return SampleFormat("wav", text, _WAV_TYPES[code, bits], channels == 2), float(sample_rate_hz)


def read_npy_header(file: IO[bytes], name: str) -> Header:
    """Leaves `file` at the first sample.

    Two real columns are I and Q; other rows follow each other in time.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            is_first_version = np.lib.format.read_magic(file) == (1, 0)
            read = (
                np.lib.format.read_array_header_1_0
                if is_first_version
                else np.lib.format.read_array_header_2_0
            )
            shape, is_by_column, dtype = read(file)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise VoyagerError(
            f"{name} has no whole .npy header. Copy it again, or name its --format."
        ) from None
    if (
        dtype.kind not in "biufc"
        or min(shape, default=0) < 0
        or (is_by_column and sum(n > 1 for n in shape) > 1)
    ):
        raise VoyagerError(
            f"{name} holds {dtype} in the shape {shape}. Save a flat array of numbers."
        )
    is_pairs = dtype.kind != "c" and len(shape) == 2 and shape[1] == 2
    number = f"{dtype.byteorder}f{dtype.itemsize // 2}" if dtype.kind == "c" else dtype.str
    text = f".npy, {dtype.name}{' I/Q' if is_pairs else ''}"
    sample_format = SampleFormat("npy", text, number, is_pairs or dtype.kind == "c")
    return Header(sample_format, data_bytes=math.prod(shape) * dtype.itemsize)


def read_sigmf_meta(text: str, name: str) -> tuple[Header, str | None, int]:
    """Parse SigMF metadata.

    Returns the header, the name of the data file if it is not the usual one, and the number of
    bytes before the first sample.
    """
    try:
        meta = json.loads(text)
        fields = meta["global"]
        datatype = fields["core:datatype"]
        rate = fields.get("core:sample_rate")
        dataset = fields.get("core:dataset")
        sample_rate_hz = None if rate is None else float(rate)
        channels = int(fields.get("core:num_channels", 1))
        header_bytes = int((meta.get("captures") or [{}])[0].get("core:header_bytes", 0))
    except json.JSONDecodeError as error:
        raise VoyagerError(
            f"{name}, line {error.lineno}: {error.msg}. SigMF metadata must be JSON."
        ) from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise VoyagerError(
            f'{name} is not SigMF metadata. It needs "global", with "core:datatype" and a numeric "core:sample_rate".'
        ) from None
    match = _SIGMF_TYPE.fullmatch(str(datatype).strip().lower())
    if not match:
        raise VoyagerError(
            f"{name}: core:datatype is {datatype!r}. Use a SigMF type, such as cf32_le or ci16_le."
        )
    if channels != 1 or not 0 <= header_bytes < 1 << 40:
        raise VoyagerError(
            f"{name} has {channels} channels, after {header_bytes} header bytes. Save one channel alone."
        )
    dtype = f"{'>' if match[3] == 'b' else '<'}{match[2][0]}{int(match[2][1:]) // 8}"
    header = Header(
        SampleFormat("sigmf", f"SigMF, {match[0]}", dtype, match[1] == "c"), sample_rate_hz
    )
    return header, None if dataset is None else str(dataset), header_bytes
