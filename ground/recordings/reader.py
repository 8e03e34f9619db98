"""Opening a recording of the signal, and working out how it is stored."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any, cast

import numpy as np
from numpy.typing import NDArray

from ground.files.values import choose
from ground.recordings.arrays import open_array, open_npy
from ground.recordings.frequencies import PREFIXES
from ground.recordings.guppi import FIRST_CARD, open_guppi
from ground.recordings.number_text import is_bit_text, is_number_text, open_number_text
from ground.recordings.recording import Recording, View
from ground.recordings.samples import PAIRED, RAW_FORMATS
from ground.recordings.sigmf import ARCHIVE_NAME, open_sigmf
from ground.recordings.stores import Spool, Store, open_store
from ground.recordings.wav import open_wav
from telemetry.errors import VoyagerError

Source = str | os.PathLike[str] | IO[bytes] | np.ndarray[Any, Any] | list[Any]

FORMAT_NAMES = (*RAW_FORMATS, "csv", "npy", "wav", "sigmf", "guppi")
_ALIASES = {
    **dict.fromkeys(("float32", "rf32"), "f32"),
    **dict.fromkeys(("complex64", "cf32", "fc32", "cfile"), "c64"),
    **dict.fromkeys(("complex128", "cf64", "fc64"), "c128"),
    **dict.fromkeys(("int8", "i8"), "s8"),
    **dict.fromkeys(("ci8", "sc8"), "cs8"),
    **dict.fromkeys(("ci16", "sc16"), "cs16"),
    **dict.fromkeys(("sigmf-meta", "sigmf-data"), "sigmf"),
    "uint8": "u8",
    "int16": "s16",
    "float64": "f64",
    "tsv": "csv",
}
_LIKELY_SYMBOLS = ("f32", "c64", "f64", "s8", "u8", "s16", "bits", "packed", "text")
_LIKELY_WITH_A_RATE = ("c64", "f32", "cs16", "cs8", "cu8")
_GREEN_BANK_RATE_HZ = 187.5e6 / 64

_PICTURE = re.compile(
    rb"\x89PNG\r\n|\xff\xd8\xff[\xdb\xe0-\xef]|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|LBLSIZE|BM....\0{4}",
    re.S,
)
_PACKED_FILE = re.compile(
    rb"\x1f\x8b\x08[\0\x08]|PK\x03\x04|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd|fLaC|OggS|ID3[\x02-\x04]"
)
_GQRX_NAME = re.compile(r"gqrx_(\d{8}_\d{6})_(\d+)_([1-9]\d*)_fc", re.I)
_RATE_IN_NAME = re.compile(r"(?<![\d.])([1-9]\d*(?:\.\d+)?)([km]?)sps", re.I)
_FREQUENCY_IN_NAME = re.compile(r"(?<![\d.])([1-9]\d*(?:\.\d+)?)([kmg]?)hz", re.I)


@contextmanager
def open_recording(
    source: Source, format_name: str | None = None, sample_rate_hz: float | None = None
) -> Iterator[Recording]:
    """Open a path, "-" for standard input, a binary stream or an array.

    `sample_rate_hz` takes the place of the recording's own. If the format has to be guessed, it
    also chooses which formats are tried.
    """
    if format_name is not None:
        format_name = _ALIASES.get(format_name.lower()) or choose(
            format_name, FORMAT_NAMES, "--format"
        )
    with ExitStack() as stack:
        recording = _open(source, format_name, sample_rate_hz is not None, stack)
        recording.check_not_empty()
        for view in recording.views:
            view.sample_rate_hz = sample_rate_hz or view.sample_rate_hz
        yield recording


def _open(source: Source, format_name: str | None, has_rate: bool, stack: ExitStack) -> Recording:
    path, name, by_extension = None, "the input", None
    if isinstance(source, str | os.PathLike) and source != "-":
        path, name = Path(source), os.fspath(source)
        suffix = "sigmf" if ARCHIVE_NAME.fullmatch(path.name) else path.suffix[1:].lower()
        by_extension = _ALIASES.get(suffix, suffix if suffix in FORMAT_NAMES else None)
        if suffix == "sigmf-collection":
            raise VoyagerError(f"{name} lists several recordings. Name one's .sigmf-meta file.")
        if (format_name or by_extension) == "sigmf":
            return open_sigmf(path, stack)
        store = open_store(path, stack)
    elif isinstance(source, str) or hasattr(source, "read"):
        stream = _standard_input() if isinstance(source, str) else cast(IO[bytes], source)
        store = Spool(stream, name, stack, is_live=True)
    else:
        return open_array(cast(NDArray[Any], source))

    head = store.read(0, 96)
    _refuse_other_files(head, name)
    kind = format_name or _kind_of_header(head) or by_extension
    if not format_name and kind in (None, "csv"):
        kind = "csv" if is_number_text(store) or (kind and not is_bit_text(store)) else None
    match kind:
        case "sigmf":
            raise VoyagerError("SigMF cannot come through a pipe. Name the .sigmf-meta file.")
        case "npy":
            return open_npy(store, name)
        case "csv":
            return open_number_text(store, name)
        case "guppi":
            return open_guppi(store, name, path, stack)
        case "wav":
            recording = open_wav(store, name)
            for view in recording.views:
                view.centre_hz = view.centre_hz or _in_name(_FREQUENCY_IN_NAME, path)
            return recording
    return _open_bare(store, name, path, kind, bool(format_name), has_rate)


def _kind_of_header(head: bytes) -> str | None:
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    return "wav" if head[8:12] == b"WAVE" else "guppi" if FIRST_CARD.match(head) else None


def _open_bare(
    store: Store, name: str, path: Path | None, kind: str | None, is_given: bool, has_rate: bool
) -> Recording:
    """Open samples that have no header, with whatever the file's name says of them."""
    inferred_from = None if is_given else "extension" if kind else "content"
    rate_hz, centre_hz, start_utc = (
        _in_name(_RATE_IN_NAME, path),
        _in_name(_FREQUENCY_IN_NAME, path),
        None,
    )
    if path and (gqrx := _GQRX_NAME.search(path.name)):
        kind, centre_hz, rate_hz = kind or "c64", float(gqrx[2]), float(gqrx[3])
        start_utc = _gqrx_time(gqrx[1])
    elif path and kind == "cs8" and "guppi" in path.name.lower():
        rate_hz = rate_hz or _GREEN_BANK_RATE_HZ
    if rate_hz and not is_given and not has_rate and kind:
        inferred_from = "name"

    def views(with_rate: bool) -> list[View]:
        if kind is None:
            names = list(_LIKELY_WITH_A_RATE if with_rate else _LIKELY_SYMBOLS)
        else:
            names = [kind]
            if kind in PAIRED and (with_rate or not is_given):
                names.append(PAIRED[kind])
            if (
                kind in ("s8", "u8") and not is_given
            ):  # GNU Radio keeps hard bits in byte files too.
                names.append("bits")
        return [View(RAW_FORMATS[each], store, None, centre_hz, start_utc) for each in names]

    # A name may mislead: "4sps" counts the samples in a symbol. So its rate is only tried first.
    named = [
        replace(view, sample_rate_hz=rate_hz) for view in views(True) if rate_hz and not has_rate
    ]
    return Recording(name, named + views(has_rate), inferred_from)


def _in_name(pattern: re.Pattern[str], path: Path | None) -> float | None:
    match = pattern.search(path.name) if path else None
    return float(match[1]) * PREFIXES[match[2].lower()] if match else None


def _gqrx_time(text: str) -> datetime | None:
    try:
        return datetime.strptime(text, "%Y%m%d_%H%M%S").replace(tzinfo=UTC)
    except ValueError:
        return None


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
