"""Writing frames.csv, with each frame's full clock count rebuilt from neighbouring headers."""

from typing import IO

import numpy as np

from ground.files.tables import TableWriter
from ground.receiver.batch import FrameBatch, Status
from ground.recordings.engineering_frames import (
    POSITIONS,
    EngineeringTable,
    are_real,
    engineering_frames,
)
from telemetry.arrays import Flags, Integers
from telemetry.clock import LINES_PER_MOD60
from telemetry.frames import read_headers

COLUMNS = ("first_symbol", "header", "clock", "line", "polarity", "corrections", "status", "format")
_CONTEXT_ROWS = 1024
"""This is more than the number of frames that share one mod-60 count."""
_MAX_CLOCK_STEPS = 40
"""Two headers are combined only if the mod-60 count changed at most this often between them.

A change counts whether the clock ticked or noise caused it.
"""
_MAX_CLOCK_SAMPLES = 512
_FIRST_ROWS = 40
_ROW = np.dtype(
    [
        ("first_symbol", "i8"),
        ("header", "u1", 8),
        ("polarity", "i1"),
        ("corrections", "i8"),
        ("status", "u1"),
        ("format", "U8"),
        ("is_real", "?"),
        ("engineering", "u1", len(POSITIONS)),
    ]
)


class FrameTable:
    """Rows are held back until their neighbours are known, so call `finish` at the end."""

    def __init__(self, stream: IO[str], engineering: EngineeringTable) -> None:
        self.engineering = engineering
        self._writer = TableWriter(stream, COLUMNS)
        self._rows = np.zeros(0, _ROW)
        self._written = 0
        self._clock_step = self._clocks_seen = 1
        self.first_rows: list[dict[str, object]] = []
        self.clock_samples: list[tuple[int, float]] = []
        """The first symbol and the fractional clock count of evenly spaced frames."""
        self.first_clock: str | None = None
        self.last_clock: str | None = None

    def add(self, batch: FrameBatch) -> None:
        rows = np.zeros(len(batch), _ROW)
        rows["header"], rows["format"] = batch.frames[:, :8], batch.format.name
        for column in ("first_symbol", "polarity", "corrections", "status"):
            rows[column] = getattr(batch, column)
        rows["is_real"] = is_real = are_real(batch)
        if is_real.any():
            rows["engineering"] = engineering_frames(batch.frames)
        self._rows = np.concatenate([self._rows, rows])
        if len(self._rows) >= 4 * _CONTEXT_ROWS:
            self._write(len(self._rows) - _CONTEXT_ROWS)
            self._rows, self._written = self._rows[-2 * _CONTEXT_ROWS :], _CONTEXT_ROWS

    def finish(self) -> None:
        self._write(len(self._rows))

    def _write(self, stop: int) -> None:
        headers = read_headers(self._rows["header"])
        is_sound = (self._rows["status"] != Status.FAILED) & (headers.mod60 < 60)
        counts = whole_counts(headers.mod60, headers.count_byte, is_sound)
        for i in range(self._written, stop):
            first_symbol, header, polarity, corrections, status, name, is_real, values = self._rows[
                i
            ].item()
            count, mod60, line = int(counts[i]), int(headers.mod60[i]), int(headers.line[i])
            clock = f"{count:05d}:{mod60:02d}" if count >= 0 else f"?:{mod60:02d}"
            row = [
                first_symbol,
                header.tobytes().hex().upper(),
                *((clock, line) if is_sound[i] else (None, None)),
            ]
            row += [
                "normal" if polarity > 0 else "inverted",
                corrections,
                Status(status).name.lower(),
                name,
            ]
            self._writer.write(row)
            if is_real:
                self.engineering.add(first_symbol, clock, mod60, values)
            if len(self.first_rows) < _FIRST_ROWS:
                self.first_rows.append(dict(zip(COLUMNS, row, strict=True)))
            if count >= 0:
                self.first_clock, self.last_clock = self.first_clock or clock, clock
                self._sample_clock(
                    first_symbol, count + (mod60 + (line - 1) / LINES_PER_MOD60) / 60
                )

    def _sample_clock(self, first_symbol: int, count: float) -> None:
        self._clocks_seen += 1
        if self._clocks_seen % self._clock_step == 0:
            self.clock_samples.append((first_symbol, count))
        if len(self.clock_samples) > _MAX_CLOCK_SAMPLES:
            self.clock_samples, self._clock_step = self.clock_samples[::2], 2 * self._clock_step


def whole_counts(mod60: Integers, count_byte: Integers, is_sound: Flags) -> Integers:
    """Return the mod-65536 count of each header, or -1 where it cannot be rebuilt.

    A header carries the count's low byte if its mod-60 count is even, and the high byte if it is
    odd.

    >>> count_bytes = np.array([0x6E, 0x00, 0x6F, 0x00, 0x01])
    >>> whole_counts(np.array([59, 0, 1, 2, 30]), count_bytes, np.ones(5, bool))
    array([28415, 28416, 28416, 28416,    -1])
    """
    counts = np.full(len(mod60), -1)
    sound = np.flatnonzero(is_sound)
    steps = np.zeros(len(mod60), np.int64)
    steps[sound[1:]] = np.cumsum(np.diff(mod60[sound]) != 0)
    for value in np.unique(mod60[sound]).tolist():
        rows, nearest = sound[mod60[sound] == value], _MAX_CLOCK_STEPS + 1
        for neighbour in (value ^ 1, (value + (1 if value % 2 else -1)) % 60):
            others = sound[mod60[sound] == neighbour]
            if not len(others):
                continue
            partners = others[np.searchsorted((others[1:] + others[:-1]) / 2, rows)]
            low, high = (
                (count_byte[partners], count_byte[rows])
                if value % 2
                else (count_byte[rows], count_byte[partners])
            )
            if (value, neighbour) == (59, 0):
                low = (low - 1) % 256
            elif (value, neighbour) == (0, 59):
                high = (high + (low == 0)) % 256
            distance = np.abs(steps[partners] - steps[rows])
            counts[rows] = np.where(distance < nearest, high << 8 | low, counts[rows])
            nearest = np.minimum(distance, nearest)
    return counts
