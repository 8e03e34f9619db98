"""Uncompressed pictures that a PDS3 label describes, in the same file or in one beside it."""

import codecs
import re
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ground.files.pds import LABEL_LIMIT_BYTES, is_label, read_label
from ground.files.text import decode_text
from ground.files.vicar import from_vax
from telemetry.errors import VoyagerError

_OBJECTS = ("", "FILE", "UNCOMPRESSED_FILE", "IMAGE")
_POINTER = re.compile(
    r"""\(?\s*(?:["']?(?P<file>[^\s"'(),]*[A-Z][^"'(),]*)["']?)??\s*,?"""
    r"\s*(?:(?P<place>[0-9]{1,9})\s*(?:<(?P<unit>BYTES?|RECORDS?)>)?)?\s*\)?"
)
_SAMPLE_TYPE = re.compile(
    r"(?:(?P<little>LSB|PC|VAX)_|(?:MSB|MAC|SUN|IEEE)_)?(?P<kind>UNSIGNED_INTEGER|INTEGER|REAL|FLOAT)"
)
_KINDS = {"UNSIGNED_INTEGER": "u", "INTEGER": "i", "REAL": "f", "FLOAT": "f"}
# Lines, samples and bands, from the axis that changes slowest in the file to the fastest.
_AXES = {"BAND_SEQUENTIAL": "BLS", "LINE_INTERLEAVED": "LBS", "SAMPLE_INTERLEAVED": "LSB"}
_FILL_KEYS = ("MISSING_CONSTANT", "INVALID_CONSTANT", "MISSING", "NULL", "CORE_NULL")


def label_text(data: bytes, name: str) -> str | None:
    """Return the start of a file as text, if it begins with a PDS label."""
    if data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        with suppress(VoyagerError):  # A detached label may have been through an editor.
            data = decode_text(data, name, LABEL_LIMIT_BYTES).encode()
    if not is_label(data[:4096].decode("latin-1")):
        return None
    return re.sub("\r\n?", "\n", data[:LABEL_LIMIT_BYTES].decode("latin-1"))


class ImageLabel:
    """What a label says of its IMAGE object. `name` is the label's, for messages."""

    def __init__(self, text: str, name: str) -> None:
        self._name = name
        self._values = {key: value for inside, key, value in read_label(text) if inside in _OBJECTS}
        if "^IMAGE" not in self._values:
            raise VoyagerError(
                f"{name} has a PDS label with no ^IMAGE, so it describes no picture. "
                "Check that it is the file you meant."
            )
        pointer = _POINTER.fullmatch(self._values["^IMAGE"][:300])
        if not pointer or not (pointer["file"] or pointer["place"]):
            raise self._damaged("^IMAGE names no file or record")
        self._pointer = pointer
        self.file: str | None = (
            pointer["file"] and re.split(r"[/\\\]:]", pointer["file"])[-1].strip()
        )
        """The name of the file with the pixels, which is beside the label, or None for its own."""

    @property
    def zero_is_black(self) -> bool:
        """Whether a sample of 0 stands for no light."""
        return not self._number("OFFSET")

    @property
    def is_encoded(self) -> bool:
        """Whether the pixels are compressed, or are in a format of their own such as PNG."""
        return self._values.get("ENCODING_TYPE", "NONE") not in ("NONE", "N/A")

    def read(self, data: bytes, name: str) -> NDArray[Any]:
        """Return the samples, indexed by line, sample and band. Those marked as missing are 0."""
        if self.is_encoded:
            encoding = self._values["ENCODING_TYPE"]
            raise VoyagerError(
                f"{name} is compressed by the method {encoding[:40]!r}, which cannot be read. "
                "Use an uncompressed copy."
            )
        sample_type = self._sample_type()
        sizes = {"L": self._count("LINES"), "S": self._count("LINE_SAMPLES")}
        sizes["B"] = self._count("BANDS", 1)
        storage = self._values.get("BAND_STORAGE_TYPE", "BAND_SEQUENTIAL").replace(" ", "_")
        axes = _AXES.get(storage) if sizes["B"] > 1 else "BLS"
        if axes is None:
            raise self._damaged(f"BAND_STORAGE_TYPE is none of {', '.join(_AXES)}")
        # The prefix and suffix frame a line of one band, or of all if they are interleaved.
        rows, bands_in_row = (sizes["B"], 1) if axes == "BLS" else (1, sizes["B"])
        rows, row_bytes = rows * sizes["L"], bands_in_row * sizes["S"] * sample_type.itemsize
        prefix_bytes = self._count("LINE_PREFIX_BYTES", 0)
        stride = prefix_bytes + row_bytes + self._count("LINE_SUFFIX_BYTES", 0)
        start = self._start_byte()
        if len(data) < (end := start + rows * stride):
            raise VoyagerError(
                f"{name} is cut short: it has {len(data):,} bytes of {end:,}. Get a fresh copy."
            )
        records = np.frombuffer(data, np.uint8, end - start, start).reshape(rows, stride)
        samples = records[:, prefix_bytes : prefix_bytes + row_bytes].copy().view(sample_type)
        if self._values.get("SAMPLE_TYPE") == "VAX_REAL":
            samples = from_vax(samples)
        self._clear_fill(samples)
        samples = samples.reshape([sizes[axis] for axis in axes])
        down = -1 if self._values.get("LINE_DISPLAY_DIRECTION") == "UP" else 1
        right = -1 if self._values.get("SAMPLE_DISPLAY_DIRECTION") == "LEFT" else 1
        return samples.transpose([axes.index(axis) for axis in "LSB"])[::down, ::right]

    def _start_byte(self) -> int:
        """A pointer counts records from 1, unless its unit is bytes."""
        skipped = int(self._pointer["place"] or 1) - 1
        if skipped < 0:
            raise self._damaged("^IMAGE is 0, and it counts from 1")
        is_in_bytes = (self._pointer["unit"] or "").startswith("BYTE")
        return skipped if is_in_bytes or not skipped else skipped * self._count("RECORD_BYTES")

    def _sample_type(self) -> np.dtype[Any]:
        bits = self._count("SAMPLE_BITS")
        name = self._values.get("SAMPLE_TYPE", "").replace(" ", "_")
        if bits == 8:  # Labels call bytes INTEGER too, and mean them unsigned.
            return np.dtype(np.uint8)
        match = _SAMPLE_TYPE.fullmatch(name)
        kind = _KINDS[match["kind"]] if match else ""
        readable = (32,) if name == "VAX_REAL" else (32, 64) if kind == "f" else (16, 32, 64)
        if not match or bits not in readable:
            raise VoyagerError(
                f"{self._name} has {bits}-bit samples of type {name[:40]!r}, which cannot be read. "
                "Convert the picture to PNG."
            )
        return np.dtype(f"{'<' if match['little'] else '>'}{kind}{bits // 8}")

    def _clear_fill(self, samples: NDArray[Any]) -> None:
        for key in _FILL_KEYS:
            if pattern := re.fullmatch(r"16#([0-9A-F]{1,16})#", self._values.get(key, "")):
                bits = samples.view(f"{samples.dtype.byteorder}u{samples.itemsize}")
                samples[bits == int(pattern[1], 16)] = 0
            elif (fill := self._number(key)) is not None:
                with np.errstate(all="ignore"):
                    samples[samples == fill] = 0

    def _number(self, key: str) -> float | None:
        try:
            return float(self._values.get(key, "").partition("<")[0])
        except ValueError:
            return None

    def _count(self, key: str, default: int | None = None) -> int:
        if key not in self._values and default is not None:
            return default
        count = re.fullmatch(r"([0-9]{1,9})\s*(<\w+>)?", self._values.get(key, ""))
        if not count or int(count[1]) < (default != 0):
            raise self._damaged(f"{key} is not a valid count")
        return int(count[1])

    def _damaged(self, fault: str) -> VoyagerError:
        return VoyagerError(f"{self._name} has a damaged PDS label: {fault}. Get a fresh copy.")
