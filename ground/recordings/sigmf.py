"""SigMF recordings: a pair of files, or an archive of them, which may be compressed."""

import json
import lzma
import re
import tarfile
import zipfile
import zlib
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

from ground.files.text import decode_text, read_text, resolve_path
from ground.files.values import parse_number, parse_utc
from ground.recordings.recording import Recording, View
from ground.recordings.samples import SampleFormat
from ground.recordings.stores import TO_THE_END, Joined, Piece, Spool, Store, open_store
from telemetry.errors import VoyagerError

ARCHIVE_NAME = re.compile(r".*\.sigmf(\.(gz|xz|bz2|zip|tar))?", re.I | re.S)
_TYPE = re.compile(r"([cr])(f64|f32|[iu]32|[iu]16|[iu]8)(?:_([lb])e)?")
_MAX_META_BYTES = 1 << 24
_MAX_CHANNELS = 64
_MAX_GAP_S = 10.0
"""Lost samples are made up with zeros for this long at most, which keeps the clocks in step."""


@dataclass(frozen=True)
class _Capture:
    sample_start: int
    header_bytes: int
    global_index: int | None


@dataclass(frozen=True)
class _Meta:
    format: SampleFormat
    sample_rate_hz: float | None
    channels: int
    dataset: str | None
    trailing_bytes: int
    captures: list[_Capture]
    centre_hz: float | None
    start_utc: datetime | None


def open_sigmf(path: Path, stack: ExitStack) -> Recording:
    if ARCHIVE_NAME.fullmatch(path.name) and path.is_file():
        meta, store, size = _open_archive(path, stack)
    else:
        is_meta = path.suffix.lower() in (".sigmf-meta", ".json")
        meta_path = path if is_meta else resolve_path(path.with_suffix(".sigmf-meta"))
        meta = _parse(read_text(meta_path), str(meta_path))
        data = (
            Path(meta.dataset).name if meta.dataset else meta_path.with_suffix(".sigmf-data").name
        )
        store = open_store(resolve_path(meta_path.parent / data), stack)
        size = TO_THE_END if store.size is None else store.size
    samples = Joined(_pieces(meta, store, size))
    view = View(meta.format, samples, meta.sample_rate_hz, meta.centre_hz, meta.start_utc)
    if meta.channels == 1:
        return Recording(str(path), [view])
    views = [replace(view, number=n, channels=meta.channels) for n in range(meta.channels)]
    if meta.channels == 2 and not meta.format.is_complex:
        text = f"{meta.format.description}, with its two channels as I and Q"
        views.insert(
            0, replace(view, format=replace(meta.format, description=text, is_complex=True))
        )
    return Recording(str(path), views)


def _pieces(meta: _Meta, store: Store, size: int) -> list[Piece]:
    """Find the samples between the captures' headers."""
    step, first = meta.format.sample_bytes * meta.channels, meta.captures[0]
    pieces = [Piece(store, 0, first.sample_start * step)]
    offset = first.sample_start * step + first.header_bytes
    for capture, following in pairwise(meta.captures):
        samples = following.sample_start - capture.sample_start
        pieces.append(Piece(store, offset, samples * step))
        offset += samples * step + following.header_bytes
        if following.global_index is not None and "u" not in meta.format.dtype:
            index = capture.sample_start if capture.global_index is None else capture.global_index
            lost = following.global_index - index - samples
            if 0 < lost <= min(_MAX_GAP_S * (meta.sample_rate_hz or 0), 1e9) and offset < size:
                pieces.append(Piece(None, 0, lost * step))
    return [*pieces, Piece(store, offset, max(size - meta.trailing_bytes - offset, 0))]


def _open_archive(path: Path, stack: ExitStack) -> tuple[_Meta, Store, int]:
    try:
        if zipfile.is_zipfile(path) and not tarfile.is_tarfile(path):
            zipped = stack.enter_context(zipfile.ZipFile(path))
            sizes = {each.filename: each.file_size for each in zipped.infolist()}
            extract: Any = zipped.open
        else:
            tar = stack.enter_context(tarfile.open(path))  # noqa: SIM115
            sizes = {member.name: member.size for member in tar if member.isfile()}
            extract = tar.extractfile
        # macOS adds a hidden twin of each file, for its attributes.
        names = [name for name in sizes if not PurePosixPath(name).name.startswith("._")]
        (meta_name,) = (name for name in names if name.endswith(".sigmf-meta"))
        text = decode_text(extract(meta_name).read(_MAX_META_BYTES), str(path))
        meta = _parse(text, str(path))
        data_name = meta_name.removesuffix("meta") + "data"
        if data_name not in sizes and meta.dataset:
            data_name = meta_name[: meta_name.rfind("/") + 1] + meta.dataset
        size, data = sizes[data_name], cast(IO[bytes], extract(data_name))
    except (
        tarfile.TarError,
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        OSError,
        EOFError,
        ValueError,
        KeyError,
        RuntimeError,
    ):
        raise VoyagerError(
            f"{path} is not a whole SigMF archive of one recording. Unpack it, and name the .sigmf-meta file."
        ) from None
    return meta, Spool(data, str(path), stack, is_live=False), size


def _parse(text: str, name: str) -> _Meta:
    try:
        document = json.loads(text)
        fields, listed = document["global"], document.get("captures") or [{}]
        datatype, rate = fields["core:datatype"], fields.get("core:sample_rate")
        sample_rate_hz = None if rate is None else float(rate)
        channels = _count(fields, "core:num_channels", 1)
        # Indices are absolute in a recording that is one of a series, but not every writer knows.
        origin = _count(fields, "core:offset")
        origin *= origin <= _count(listed[0], "core:sample_start")
        captures = [
            _Capture(
                max(_count(each, "core:sample_start") - origin, 0),
                _count(each, "core:header_bytes"),
                _count(each, "core:global_index") if "core:global_index" in each else None,
            )
            for each in listed
        ]
        trailing_bytes = _count(fields, "core:trailing_bytes")
    except json.JSONDecodeError as error:
        raise VoyagerError(
            f"{name}, line {error.lineno}: {error.msg}. SigMF metadata must be JSON."
        ) from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise VoyagerError(
            f'{name} is not SigMF metadata. It needs "global", with "core:datatype", '
            "and its rate, sizes and indices must be numbers that are not negative."
        ) from None
    match = _TYPE.fullmatch(str(datatype).strip().lower())
    if not match:
        raise VoyagerError(
            f"{name}: core:datatype is {datatype!r}. Use a SigMF type, such as cf32_le or ci16_le."
        )
    if not 1 <= channels <= _MAX_CHANNELS:
        raise VoyagerError(f"{name} has {channels} channels. Save from 1 to {_MAX_CHANNELS}.")
    dataset = fields.get("core:dataset")
    if fields.get("core:metadata_only") is True and not dataset:
        raise VoyagerError(f"{name} is metadata only, with no samples. Get the whole recording.")
    dtype = f"{'>' if match[3] == 'b' else '<'}{match[2][0]}{int(match[2][1:]) // 8}"
    return _Meta(
        SampleFormat("sigmf", f"SigMF, {match[0]}", dtype, match[1] == "c"),
        sample_rate_hz,
        channels,
        str(dataset) if dataset else None,
        trailing_bytes,
        sorted(captures, key=lambda capture: capture.sample_start),
        *_tuning(listed[0]),
    )


def _count(fields: dict[str, Any], key: str, default: int = 0) -> int:
    count = default if fields.get(key) is None else int(fields[key])
    if not 0 <= count < 1 << 63:
        raise ValueError(key)
    return count


def _tuning(capture: dict[str, Any]) -> tuple[float | None, datetime | None]:
    """The frequency and the time serve only the report, so one that is unreadable is left out."""
    centre_hz, start = None, None
    with suppress(KeyError, VoyagerError):
        centre_hz = parse_number(capture["core:frequency"])
    with suppress(KeyError, VoyagerError):
        start = parse_utc(capture["core:datetime"])
    return centre_hz if centre_hz and 0 < centre_hz < 1e15 else None, start
