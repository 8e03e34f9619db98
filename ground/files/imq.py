"""IMQ, the format of Voyager's frames on the first CD-ROMs: Huffman-coded pixel differences."""

import bisect
import re
import warnings

import numpy as np

from ground.files.pds import read_label
from telemetry.arrays import Flags, Integers, Pixels
from telemetry.errors import VoyagerError, VoyagerWarning

_DIFFERENCES = 511
_SIDE_LIMIT = 2048
_RECORD_LIMIT = 2 * _SIDE_LIMIT
_WINDOW_BITS = 57  # What is left of eight bytes after a shift of up to seven bits.


def is_imq(data: bytes) -> bool:
    return data[1:2] == b"\x00" and data[2:6] in (b"CCSD", b"NJPL", b"PDS_")


def read_imq(data: bytes, name: str) -> Pixels:
    """Return the pixels, with a warning if they do not match the histogram stored in the file."""
    records = _split_records(data)
    if b"END" not in records:
        raise VoyagerError(
            f"{name} is cut short or damaged inside its IMQ label. Get a fresh copy."
        )
    text = b"\n".join(records[: records.index(b"END")])[:100_000].decode("latin-1")
    label = {key: value for inside, key, value in read_label(text) if inside in ("", "IMAGE")}

    def count(key: str) -> int:
        if (
            not re.fullmatch(r"[0-9]{1,4}", label.get(key, ""))
            or not 1 <= int(label[key]) <= _SIDE_LIMIT
        ):
            raise VoyagerError(
                f"{name} has a damaged IMQ label: {key} is not a count up to {_SIDE_LIMIT}. Get a fresh copy."
            )
        return int(label[key])

    def histogram(key: str, items: int) -> Integers:
        stored = b"".join(records[count(key) - 1 :])[: 4 * items]
        return np.frombuffer(stored.ljust(4 * items, b"\x00"), "<u4").astype(np.int64)

    lines = records[count("^IMAGE") - 1 :][: count("LINES")]
    if len(lines) < count("LINES"):
        raise VoyagerError(
            f"{name} is cut short: it has {len(lines)} lines of {count('LINES')}. Get a fresh copy."
        )
    codes = _huffman_codes(histogram("^ENCODING_HISTOGRAM", _DIFFERENCES))
    if not codes or max(length for _, length, _ in codes) > _WINDOW_BITS:
        raise VoyagerError(f"{name} has a damaged IMQ code table. Get a fresh copy.")
    pixels, ran_out = _decode_lines(lines, codes, count("LINE_SAMPLES"))
    counted = np.bincount(pixels.ravel(), minlength=256)
    if ran_out.any() or (
        "^IMAGE_HISTOGRAM" in label and (counted != histogram("^IMAGE_HISTOGRAM", 256)).any()
    ):
        message = f"{name} is damaged: its pixels do not match what the file says of them, so some may be wrong."
        warnings.warn(message, VoyagerWarning, stacklevel=2)
    return pixels


def _split_records(data: bytes) -> list[bytes]:
    """Each record has a two-byte length before it, and is padded to an even size."""
    records: list[bytes] = []
    offset = 0
    while len(records) < _RECORD_LIMIT:
        size = int.from_bytes(data[offset : offset + 2], "little")
        if offset + 2 + size > len(data):
            break
        records.append(data[offset + 2 : offset + 2 + size])
        offset += 2 + size + size % 2
    return records


def _huffman_codes(counts: Integers) -> list[tuple[int, int, int]]:
    """Build the Huffman code as a sorted list of (code, length in bits, symbol).

    Ties between counts are broken as in the archive's own program.
    """
    nodes = [
        (int(counts[s]), [(0, 0, int(s))]) for s in np.argsort(counts, kind="stable") if counts[s]
    ]
    while len(nodes) > 1:
        (zero_count, zeros), (one_count, ones), *nodes = nodes
        leaves = [
            (bit << length | code, length + 1, symbol)
            for bit, branch in enumerate((zeros, ones))
            for code, length, symbol in branch
        ]
        bisect.insort_left(nodes, (zero_count + one_count, leaves), key=lambda node: node[0])
    return nodes[0][1] if nodes else []


def _decode_lines(
    lines: list[bytes], codes: list[tuple[int, int, int]], samples: int
) -> tuple[Pixels, Flags]:
    """Decode all lines in parallel, one pixel at a time. Also return which ran out of bits.

    When the codes of a prefix code are left-aligned in a window of bits, they divide the window's
    values into intervals. So one binary search finds the code with which a window begins.
    """
    interval_starts = np.array(
        [code << (_WINDOW_BITS - length) for code, length, _ in codes], np.uint64
    )
    lengths = np.array([length for _, length, _ in codes], np.uint64)
    steps = np.array([(255 - symbol) % 256 for _, _, symbol in codes], np.uint8)
    stream = b"".join(lines) + bytes(8 * samples + 8)
    eight_bytes_from = np.ndarray((len(stream) - 7,), ">u8", stream, strides=(1,))
    line_starts = np.cumsum([0, *map(len, lines)], dtype=np.int64)
    bit = (8 * line_starts[:-1] + 8).astype(np.uint64)
    differences = np.empty((len(lines), samples), np.uint8)
    differences[:, 0] = np.frombuffer(stream, np.uint8)[line_starts[:-1]]
    for sample in range(1, samples):
        window = eight_bytes_from[bit >> 3] << (bit & 7) >> (64 - _WINDOW_BITS)
        found = np.searchsorted(interval_starts, window, side="right") - 1
        differences[:, sample] = steps[found]
        bit += lengths[found]
    return np.cumsum(differences, axis=1, dtype=np.uint8), bit > 8 * line_starts[1:]
