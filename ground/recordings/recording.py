"""A recording once it is open: its bytes, and each way in which they may be samples."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ground.recordings.samples import SampleFormat
from ground.recordings.stores import Store
from telemetry.errors import VoyagerError, VoyagerWarning


@dataclass(eq=False)
class View:
    """One channel of a recording, read in one format."""

    format: SampleFormat
    store: Store
    sample_rate_hz: float | None = None
    centre_hz: float | None = None
    start_utc: datetime | None = None
    number: int | None = None
    """Which channel this is, counted from 0, if there are several."""
    channels: int = 1
    """The channels whose samples take turns in the store."""
    q_offset: int | None = None
    """Where the values of Q start, if they all follow those of I."""

    @property
    def is_complex(self) -> bool:
        return self.format.is_complex

    @property
    def step_bytes(self) -> int:
        """From one sample to the next."""
        return self.format.sample_bytes * self.channels // (2 if self.q_offset else 1)

    def byte_of(self, sample: int) -> int:
        """The first byte of the store that is needed to read on from a sample."""
        return sample * self.step_bytes

    def read(self, start: int, count: int) -> NDArray[Any]:
        """Return samples as float64 or complex128. In a format of hard bits, bytes are counted."""
        return self.format.convert(self._bytes(start, count))

    def read_iq(self, start: int, count: int) -> NDArray[np.complex64]:
        """Return a row for each sample and a column for each polarisation; fewer at the end."""
        return self.format.convert_iq(self._bytes(start, count))[:, None]

    def read_int8(self, start: int, count: int) -> NDArray[np.int8] | None:
        """Return I and Q by turns as they are stored, or None unless they are plain int8."""
        if not self.is_complex or not self.format.dtype.endswith("i1"):
            return None
        return np.frombuffer(self._bytes(start, count), np.int8)

    def _bytes(self, start: int, count: int) -> bytes:
        step = self.step_bytes
        if self.q_offset:
            q = self._rows(self.q_offset + start * step, count)
            return np.hstack([self._rows(start * step, len(q)), q]).tobytes()
        if self.channels > 1:
            size = self.format.sample_bytes
            return self._rows(start * step, count)[:, (self.number or 0) * size :][
                :, :size
            ].tobytes()
        data = self.store.read(start * step, count * step)
        return data[: len(data) - len(data) % step]

    def _rows(self, offset: int, count: int) -> NDArray[np.uint8]:
        data, step = self.store.read(offset, count * self.step_bytes), self.step_bytes
        return np.frombuffer(data, np.uint8, len(data) // step * step).reshape(-1, step)


@dataclass
class Recording:
    name: str
    views: Sequence[View]
    """The likeliest first. There are several if only decoding can tell which is right."""
    inferred_from: str | None = "metadata"
    """"extension", "name", "metadata" or "content"; or None if the user gave the format."""
    stated_bytes: int | None = None
    """The size of the samples, if a header gives it."""

    @property
    def store(self) -> Store:
        return self.views[0].store

    def check_not_empty(self) -> None:
        if not self.store.read(0, 1):
            raise VoyagerError(f"{self.name} holds no samples. Check that the recording was saved.")

    def warn_if_cut(self, view: View) -> None:
        """Call this once the recording has been read to its end."""
        size = view.store.size
        if size is not None and size < (self.stated_bytes or 0):
            warn(
                f"{self.name} is cut short: it has {size:,} of its {self.stated_bytes:,} bytes of samples."
            )
        elif size is not None and size % view.step_bytes:
            warn(f"{self.name} ends within a sample, which is left out.")


def warn(message: str) -> None:
    warnings.warn(message, VoyagerWarning, stacklevel=3)
