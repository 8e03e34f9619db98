"""GUPPI raw files, in which Green Bank and other radio telescopes record their voltages.

A file is a header of 80-character cards and a block of samples, over and over. A block holds each
channel in turn, and in a channel the polarisations and then the real and imaginary parts alternate.
"""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ground.recordings.recording import Recording, View, warn
from ground.recordings.samples import SampleFormat
from ground.recordings.stores import Joined, Piece, Store, open_store
from telemetry.errors import VoyagerError

FIRST_CARD = re.compile(rb"[A-Z][A-Z0-9_ -]{7}= [ -~]{70}[A-Z][A-Z0-9_ -]{7}[= ] ")
_CARD_BYTES, _MAX_CARDS, _DIRECT_IO_BYTES = 80, 2048, 512
_MAX_CHANNELS = 1 << 14
_MJD_ZERO = datetime(1858, 11, 17, tzinfo=UTC)
_PART_OF_SCAN = re.compile(r"(.*\.)(\d{4})(\.raw)", re.I | re.S)

_BYTE = np.arange(256)[:, None]
_LEVELS = {
    2: np.array([3.335875, 1, -1, -3.335875], np.float32)[_BYTE >> [6, 4, 2, 0] & 3],
    4: ((_BYTE >> [4, 0] & 15 ^ 8) - 8).astype(np.float32),
}
"""The numbers that each byte holds, where there are several to a byte."""


def open_guppi(store: Store, name: str, path: Path | None, stack: ExitStack) -> Recording:
    """Open a file, and those that follow it in its scan: .0001.raw after .0000.raw, and so on."""
    stores = [store, *(open_store(each, stack) for each in _following_files(path))]
    if len(stores) > 1:
        store = Joined([Piece(each, 0, each.size or 0) for each in stores])
    header = read_header(store, 0)
    if header is None:
        raise VoyagerError(
            f"{name} has no whole GUPPI header. Copy it again, or name its --format."
        )
    cards = _Cards(header[0], name)
    channels, bits = cards.count("OBSNCHAN", 1, _MAX_CHANNELS), cards.count("NBITS", 2, 16, 8)
    if bits not in (2, 4, 8, 16):
        raise VoyagerError(f"{name}: NBITS is {bits}. A GUPPI file has 2, 4, 8 or 16.")
    band_mhz = cards.number("OBSBW", 0.0)
    per_antenna = max(channels // cards.count("NANTS", 1, _MAX_CHANNELS, 1), 1)
    width_mhz = math.copysign(cards.number("CHAN_BW", band_mhz / per_antenna), band_mhz or 1)
    sample_s = cards.number("TBIN", 1e-6 / abs(width_mhz) if width_mhz else None)
    if not 1e-12 < sample_s < 1e3:
        raise VoyagerError(
            f"{name}: TBIN is {sample_s:g}. It must be a sample's length in seconds."
        )
    lowest_mhz = cards.number("OBSFREQ", 0.0) and cards.number("OBSFREQ") - band_mhz / 2

    blocks, views = _Blocks(store, name, header, cards.count("BLOCSIZE", 1, 1 << 40)), []
    files = f" in {len(stores)} files" if len(stores) > 1 else ""
    # NPOL counts real numbers in some programs and polarisations in others, so 2 may be either.
    for polarisations in {1: [1], 2: [2, 1]}.get(cards.count("NPOL", 1, 4, 4), [2]):
        layout = _Layout(
            channels,
            polarisations,
            bits,
            blocks.block_bytes * 8 // (channels * polarisations * 2 * bits),
            cards.count("OVERLAP", 0, 1 << 40, 0),
            is_mirrored=band_mhz < 0,
            is_time_first=header[0].get("PKTFMT") == "SIMPLE",
        )
        if layout.new_samples < 1 or layout.samples * layout.sample_bits % 8:
            raise VoyagerError(f"{name}: BLOCSIZE does not fit OBSNCHAN, NPOL, NBITS and OVERLAP.")
        mirrored = ", mirrored" if layout.is_mirrored else ""
        kind = "two polarisations" if polarisations == 2 else "one polarisation"
        sample_format = SampleFormat(
            "guppi", f"GUPPI{files}, {bits}-bit, {kind}{mirrored}", "i1", True
        )
        start_utc = _start_utc(cards, sample_s * 8 / (channels * layout.sample_bits))
        for number in range(channels):
            centre_hz = lowest_mhz and 1e6 * (lowest_mhz + (number % per_antenna + 0.5) * width_mhz)
            view = _ChannelView(
                sample_format, store, 1 / sample_s, centre_hz or None, start_utc, number
            )
            view.blocks, view.layout = blocks, layout
            views.append(view)
    if not store.read(header[1], 1):
        raise VoyagerError(f"{name} holds a GUPPI header but no samples. Copy it again.")
    return Recording(name, views)


def read_header(store: Store, offset: int) -> tuple[dict[str, str], int] | None:
    """Return the cards of the header at `offset` and where its samples start, or None."""
    cards: dict[str, str] = {}
    for end in range(offset + _CARD_BYTES, offset + _MAX_CARDS * _CARD_BYTES, _CARD_BYTES):
        card = store.read(end - _CARD_BYTES, _CARD_BYTES).decode("latin-1")
        if len(card) < _CARD_BYTES or card[8] not in "= ":
            return None
        if card[:8].rstrip() == "END":
            is_padded = cards.get("DIRECTIO", "0").strip("0. ") != ""
            return cards, end + is_padded * (-(end - offset) % _DIRECT_IO_BYTES)
        value = card[9:].strip()
        cards[card[:8].rstrip()] = (
            value.split("'")[1] if value[:1] == "'" else value.split("/")[0]
        ).strip()
    return None


def header_bytes(cards: Mapping[str, str | float]) -> bytes:
    """Write a header, without padding."""
    lines = [
        f"{key:8}= '{value:8}'" if isinstance(value, str) else f"{key:8}= {repr(value).upper():>20}"
        for key, value in cards.items()
    ]
    return "".join(line.ljust(_CARD_BYTES) for line in [*lines, "END"]).encode("ascii")


def time_cards(start: datetime) -> dict[str, float]:
    since = start - _MJD_ZERO
    return {"STT_IMJD": since.days, "STT_SMJD": since.seconds, "STT_OFFS": since.microseconds / 1e6}


@dataclass(frozen=True)
class _Cards:
    values: Mapping[str, str]
    name: str

    def number(self, key: str, default: float | None = None) -> float:
        if key not in self.values and default is not None:
            return default
        try:
            if math.isfinite(number := float(self.values[key].upper().replace("D", "E"))):
                return number
        except (KeyError, ValueError):
            pass
        raise VoyagerError(
            f"{self.name} has no number for {key} in its GUPPI header. If it is another kind of file, "
            "say what it holds with --format."
        )

    def count(self, key: str, least: int, most: int, default: int | None = None) -> int:
        if not least <= (number := self.number(key, default)) <= most:
            raise VoyagerError(f"{self.name}: {key} is {number:g}. It must be {least} to {most:,}.")
        return int(number)


@dataclass(frozen=True)
class _Layout:
    channels: int
    polarisations: int
    bits: int
    samples: int
    """Of each channel in a block."""
    overlap: int
    """The samples at the end of a block that the next one repeats."""
    is_mirrored: bool
    is_time_first: bool

    @property
    def new_samples(self) -> int:
        return self.samples - self.overlap

    @property
    def sample_bits(self) -> int:
        return 2 * self.polarisations * self.bits


class _Blocks:
    """Where each block's samples start. The headers are read as they are reached."""

    def __init__(
        self, store: Store, name: str, first: tuple[dict[str, str], int], block_bytes: int
    ) -> None:
        self._store, self._name, self.block_bytes = store, name, block_bytes
        self.offsets = [first[1]]
        self._has_ended = False

    def offset(self, block: int) -> int | None:
        while block >= len(self.offsets) and not self._has_ended:
            end = self.offsets[-1] + self.block_bytes
            # Direct I/O may pad the block as well.
            following = self._store.read(end, _DIRECT_IO_BYTES)
            header = read_header(self._store, end + len(following) - len(following.lstrip(b"\0")))
            if header:
                self.offsets.append(header[1])
                continue
            self._has_ended = True
            if following.strip(b"\0"):
                warn(f"{self._name} has no whole header at byte {end:,}. The rest is left out.")
            elif not self._store.read(end - 1, 1):
                warn(f"{self._name} is cut short: it ends within a block.")
        return self.offsets[block] if block < len(self.offsets) else None


class _ChannelView(View):
    blocks: _Blocks
    layout: _Layout

    @property
    def step_bytes(self) -> int:
        return 1

    def byte_of(self, sample: int) -> int:
        offsets = self.blocks.offsets
        return offsets[min(sample // self.layout.new_samples, len(offsets) - 1)]

    def read(self, start: int, count: int) -> NDArray[Any]:
        return self.read_iq(start, count)[:, 0].astype(np.complex128)

    def read_iq(self, start: int, count: int) -> NDArray[np.complex64]:
        layout, parts = self.layout, []
        while count > 0 and (offset := self.blocks.offset(start // layout.new_samples)) is not None:
            first = start % layout.new_samples
            wanted = min(count, layout.new_samples - first)
            parts.append(self._from_block(offset, first, wanted))
            start, count = start + wanted, count - wanted
        empty = np.zeros((0, layout.polarisations), np.complex64)
        samples = parts[0] if len(parts) == 1 else np.concatenate([empty, *parts])
        return np.conjugate(samples, out=samples) if layout.is_mirrored else samples

    def read_int8(self, start: int, count: int) -> None:
        return None

    def _from_block(self, offset: int, first: int, count: int) -> NDArray[np.complex64]:
        layout, number = self.layout, self.number or 0
        if layout.is_time_first:
            step, place = layout.channels, first * layout.channels + number
        else:
            step, place = 1, number * layout.samples + first
        start_byte, lead_bits = divmod(place * layout.sample_bits, 8)
        bits = lead_bits + ((count - 1) * step + 1) * layout.sample_bits
        data = self.store.read(offset + start_byte, -(-bits // 8))
        if layout.bits < 8:
            numbers = _LEVELS[layout.bits].take(np.frombuffer(data, np.uint8), axis=0).ravel()
        else:
            size = layout.bits // 8
            numbers = np.frombuffer(data, f"<i{size}", len(data) // size).astype(np.float32)
        numbers, width = numbers[lead_bits // layout.bits :], 2 * layout.polarisations
        samples: NDArray[np.complex64] = numbers[: len(numbers) // width * width].view(np.complex64)
        return samples.reshape(-1, layout.polarisations)[::step][:count]


def _following_files(path: Path | None) -> Iterator[Path]:
    if path and (match := _PART_OF_SCAN.fullmatch(path.name)):
        number = int(match[2]) + 1
        while (following := path.with_name(f"{match[1]}{number:04}{match[3]}")).is_file():
            yield following
            number += 1


def _start_utc(cards: _Cards, byte_s: float) -> datetime | None:
    """The scan's start, and then the packets that came before this file."""
    try:
        seconds = cards.number("STT_SMJD") + cards.number("STT_OFFS", 0.0)
        seconds += cards.number("PKTIDX", 0.0) * cards.number("PKTSIZE", 0.0) * byte_s
        return _MJD_ZERO + timedelta(cards.number("STT_IMJD"), seconds)
    except (VoyagerError, OverflowError):
        return None
