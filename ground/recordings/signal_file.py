"""--save-signal: writing raw I/Q as SigMF, WAV or GUPPI."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ground.recordings.guppi import header_bytes, time_cards
from ground.recordings.saving import check_replaceable, whole_file
from ground.recordings.wav import wav_header
from telemetry.errors import VoyagerError
from telemetry.link.waveform import Samples

_FLAG = "--save-signal"
_RECORDER = "voyager-emulator"
_RMS_SHARE = 0.28
"""The samples' RMS as a share of full scale, which leaves room for the peaks of the noise."""
_GUPPI_BLOCK_SAMPLES, _GUPPI_PACKET_BYTES = 1 << 18, 8192


@dataclass(frozen=True)
class Tuning:
    """Where the receiver was tuned from one sample on, and when that sample was taken."""

    sample: int
    centre_hz: float
    utc: datetime


class SignalWriter:
    """Takes a first tuning, and then samples of unit power and further tunings."""

    sample_bytes = 2

    def __init__(self, file: IO[bytes], sample_rate_hz: float, title: str) -> None:
        self._file, self._sample_rate_hz, self._title = file, sample_rate_hz, title
        self._tunings: list[Tuning] = []
        self.samples = 0

    def tune(self, centre_hz: float, utc: datetime) -> None:
        self._tunings.append(Tuning(self.samples, centre_hz, utc))

    def write(self, samples: Samples) -> None:
        self._write(samples)
        self.samples += len(samples)

    def finish(self) -> None:
        """Write whatever has been held back."""

    def _write(self, samples: Samples) -> None:
        self._file.write(_whole_numbers(samples, "i1").data)


class _SigmfWriter(SignalWriter):
    def metadata(self) -> bytes:
        fields = {
            "core:recorder": _RECORDER,
            "core:version": "1.2.0",
            "core:datatype": "ci8",
            "core:sample_rate": self._sample_rate_hz,
            "core:description": f"An emulated signal: {self._title}",
        }
        captures = [
            {
                "core:sample_start": tuning.sample,
                "core:frequency": round(tuning.centre_hz, 3),
                "core:datetime": f"{tuning.utc:%Y-%m-%dT%H:%M:%S.%f}Z",
            }
            for tuning in self._tunings
        ]
        document = {"global": fields, "captures": captures, "annotations": []}
        return json.dumps(document, indent=2).encode() + b"\n"


class _WavWriter(SignalWriter):
    sample_bytes = 4

    def finish(self) -> None:
        self._file.seek(0)
        self._file.write(self._header())

    def _write(self, samples: Samples) -> None:
        if not self.samples:
            self._file.write(self._header())
        self._file.write(_whole_numbers(samples, "<i2").data)

    def _header(self) -> bytes:
        first = self._tunings[0]
        return wav_header(
            round(self._sample_rate_hz), self.samples, first.centre_hz, first.utc, _RECORDER
        )


class _GuppiWriter(SignalWriter):
    """Other readers need two channels and two polarisations. All but the first hold only noise."""

    sample_bytes = 8

    def __init__(self, file: IO[bytes], sample_rate_hz: float, title: str) -> None:
        super().__init__(file, sample_rate_hz, title)
        self._random = np.random.Generator(np.random.SFC64(0))
        self._block, self._filled, self._blocks = self._noise(), 0, 0

    def finish(self) -> None:
        if self._filled:
            self._write_block()

    def _write(self, samples: Samples) -> None:
        numbers = _whole_numbers(samples, "i1").reshape(-1, 2)
        while len(numbers):
            count = min(len(numbers), _GUPPI_BLOCK_SAMPLES - self._filled)
            self._block[0, self._filled : self._filled + count, 0] = numbers[:count]
            numbers, self._filled = numbers[count:], self._filled + count
            if self._filled == _GUPPI_BLOCK_SAMPLES:
                self._write_block()

    def _write_block(self) -> None:
        first, width_mhz = self._tunings[0], self._sample_rate_hz / 1e6
        cards: dict[str, str | float] = {
            "BACKEND": "GUPPI",
            "TELESCOP": _RECORDER,
            "SRC_NAME": "EMULATED",
            "OBS_MODE": "RAW",
            "PKTFMT": "1SFA",
            "OBSFREQ": round(first.centre_hz / 1e6 + width_mhz / 2, 10),
            "OBSBW": 2 * width_mhz,
            "CHAN_BW": width_mhz,
            "OBSNCHAN": 2,
            "NPOL": 4,
            "NBITS": 8,
            "TBIN": 1 / self._sample_rate_hz,
            "OVERLAP": 0,
            "DIRECTIO": 0,
            "BLOCSIZE": self._block.size,
            "PKTSIZE": _GUPPI_PACKET_BYTES,
            "PKTIDX": self._blocks * self._block.size // _GUPPI_PACKET_BYTES,
        }
        self._file.write(header_bytes({**cards, **time_cards(first.utc)}) + self._block.tobytes())
        self._block, self._filled, self._blocks = self._noise(), 0, self._blocks + 1

    def _noise(self) -> NDArray[Any]:
        parts = self._random.standard_normal(8 * _GUPPI_BLOCK_SAMPLES, np.float32) * 0.5**0.5
        return _whole_numbers(parts.view(np.complex64), "i1").reshape(2, -1, 2, 2)


_WRITERS = {
    ".sigmf-meta": _SigmfWriter,
    ".sigmf-data": _SigmfWriter,
    ".wav": _WavWriter,
    ".raw": _GuppiWriter,
}


class SignalFile:
    """A file that is yet to be written. Making one checks its name."""

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() not in _WRITERS:
            raise VoyagerError(
                f"{_FLAG} cannot tell a format from the name {path}. End it in .sigmf-meta, .wav, or .raw for GUPPI."
            )
        self._writer = _WRITERS[path.suffix.lower()]
        is_sigmf = self._writer is _SigmfWriter
        self.path = path.with_suffix(".sigmf-meta") if is_sigmf else path
        self._data_path = path.with_suffix(".sigmf-data") if is_sigmf else path
        for each in (self.path, self._data_path):
            check_replaceable(each, lambda _: self._is_ours(), "a signal")

    def check(self, sample_rate_hz: float, samples: int) -> int:
        """Return the size in bytes, or raise VoyagerError if the format or the disk cannot hold it."""
        if self._writer is _WavWriter and not (
            sample_rate_hz.is_integer() and sample_rate_hz < 1e9
        ):
            raise VoyagerError(
                f"A WAV file cannot have {sample_rate_hz:.10g} samples/s. Give a whole number, or save as .sigmf-meta."
            )
        size_bytes = samples * self._writer.sample_bytes
        folder = next(each for each in self.path.absolute().parents if each.exists())
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise VoyagerError(f"Cannot write in {folder}. Choose another {_FLAG}.")
        if size_bytes > (free_bytes := shutil.disk_usage(folder).free):
            raise VoyagerError(
                f"{self.path} would take {format_size(size_bytes)}, and its disk has {format_size(free_bytes)} free. "
                "Send less or send it faster, lower --sample-rate, or save it on another disk."
            )
        return size_bytes

    @contextmanager
    def open(self, sample_rate_hz: float, title: str) -> Iterator[SignalWriter]:
        with ExitStack() as stack:
            # The metadata is opened first so that it appears last, once its samples are in place.
            is_pair = self.path != self._data_path
            meta = stack.enter_context(whole_file(self.path, _FLAG)) if is_pair else None
            data = stack.enter_context(whole_file(self._data_path, _FLAG))
            yield (writer := self._writer(data, sample_rate_hz, title))
            writer.finish()
            if meta and isinstance(writer, _SigmfWriter):
                meta.write(writer.metadata())

    def _is_ours(self) -> bool:
        if not self.path.is_file():
            return False
        with self.path.open("rb") as file:
            return _RECORDER.encode() in file.read(512)


def format_size(size_bytes: int) -> str:
    """Write a size for people.

    >>> format_size(129_400_000), format_size(15_260_000_000)
    ('129 MB', '15.3 GB')
    """
    for unit, scale in (("MB", 1e6), ("GB", 1e9)):
        if size_bytes < 999.5 * scale:
            return f"{size_bytes / scale:.3g} {unit}"
    return f"{size_bytes / 1e12:,.1f} TB"


def _whole_numbers(samples: Samples, dtype: str) -> NDArray[Any]:
    top = np.iinfo(dtype).max
    scaled = samples.view(np.float32) * np.float32(_RMS_SHARE * top)
    numbers: NDArray[Any] = np.rint(scaled, out=scaled).clip(-top, top, out=scaled).astype(dtype)
    return numbers
