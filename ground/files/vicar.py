"""VICAR, JPL's picture format, in which the Planetary Data System serves Voyager's frames."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from telemetry.errors import VoyagerError

_LABEL_SIZE = re.compile(rb"LBLSIZE *= *(\d{1,9})")
_LABEL_LIMIT_BYTES = 100_000
_ITEM = re.compile(r"\b(\w{1,32})\s*=\s*('[^']*'|\([^()]*\)|\S+)")
_SAMPLE_TYPES = {
    "BYTE": "u1",
    "HALF": "i2",
    "WORD": "i2",
    "FULL": "i4",
    "LONG": "i4",
    "REAL": "f4",
    "DOUB": "f8",
}
# Bands, lines and samples, from the axis that changes slowest in the file to the one that changes
# fastest.
_AXES = {"BSQ": ("NB", "NL", "NS"), "BIL": ("NL", "NB", "NS"), "BIP": ("NL", "NS", "NB")}


def is_vicar(data: bytes) -> bool:
    return _LABEL_SIZE.match(data) is not None


def read_vicar(data: bytes, name: str) -> NDArray[Any]:
    """The samples as stored, indexed by line, sample and band."""
    label = _read_label(data, name)

    def count(key: str, least: int = 1) -> int:
        if not re.fullmatch(r"[0-9]{1,9}", label.get(key, "")) or int(label[key]) < least:
            raise VoyagerError(
                f"{name} has a damaged VICAR label: {key} is not a valid count. Get a fresh copy."
            )
        return int(label[key])

    for key, readable in (
        ("FORMAT", _SAMPLE_TYPES),
        ("ORG", _AXES),
        ("COMPRESS", ["NONE"]),
        ("TYPE", ["IMAGE"]),
    ):
        if label[key] not in readable:
            raise VoyagerError(
                f"{name} is a VICAR file with {key}={label[key][:20]!r}, and only {', '.join(readable)} can be read. "
                "Use the frame's _RAW.IMG file."
            )
    sample_type = _sample_type(label, name)
    axes = _AXES[label["ORG"]]
    shape = [count(axis) for axis in axes]
    record_bytes = count("RECSIZE")
    prefix_bytes = count("NBB", 0)
    row_bytes = shape[2] * sample_type.itemsize
    if prefix_bytes + row_bytes > record_bytes:
        raise VoyagerError(
            f"{name} has a damaged VICAR label: its lines exceed its records. Get a fresh copy."
        )
    start = count("LBLSIZE") + count("NLB", 0) * record_bytes
    end = start + shape[0] * shape[1] * record_bytes
    if len(data) < end:
        raise VoyagerError(
            f"{name} is cut short: it has {len(data):,} bytes of {end:,}. Get a fresh copy."
        )
    records = np.frombuffer(data, np.uint8, end - start, start).reshape(-1, record_bytes)
    samples = records[:, prefix_bytes : prefix_bytes + row_bytes].copy().view(sample_type)
    if sample_type.kind == "f" and label["REALFMT"] == "VAX":
        samples = from_vax(samples)
    return samples.reshape(shape).transpose([axes.index(axis) for axis in ("NL", "NS", "NB")])


def _read_label(data: bytes, name: str) -> dict[str, str]:
    size = _LABEL_SIZE.match(data)
    if size is None:
        raise VoyagerError(
            f"{name} does not begin with a VICAR label. Check that it is the file you meant."
        )
    if len(data) < int(size[1]):
        raise VoyagerError(f"{name} is cut short inside its VICAR label. Get a fresh copy.")
    text = data[: min(int(size[1]), _LABEL_LIMIT_BYTES)].partition(b"\x00")[0].decode("latin-1")
    label = {
        "NB": "1",
        "NBB": "0",
        "NLB": "0",
        "ORG": "BSQ",
        "FORMAT": "BYTE",
        "TYPE": "IMAGE",
        "COMPRESS": "NONE",
    }
    label |= {"INTFMT": "LOW", "REALFMT": "VAX"}  # Files older than these keys came from a VAX.
    for key, value in _ITEM.findall(text):
        if key in ("PROPERTY", "TASK"):
            # The system label ends here. The history may reuse its keys.
            break
        label[key] = value.strip("' ").upper()
    return label


def _sample_type(label: dict[str, str], name: str) -> np.dtype[Any]:
    code = _SAMPLE_TYPES[label["FORMAT"]]
    if code == "f8" and label["REALFMT"] == "VAX":
        raise VoyagerError(
            f"{name} holds VAX double-precision samples, which cannot be read. Convert it to PNG."
        )
    big_endian = label["REALFMT"] == "IEEE" if code.startswith("f") else label["INTFMT"] == "HIGH"
    return np.dtype((">" if big_endian else "<") + code)


def from_vax(samples: NDArray[Any]) -> NDArray[Any]:
    """A VAX real is an IEEE one with its halves swapped and an exponent that is greater by two."""
    words = samples.view("<u4")
    with np.errstate(invalid="ignore"):
        reals: NDArray[Any] = ((words << 16) | (words >> 16)).view(np.float32) / 4
    return reals
