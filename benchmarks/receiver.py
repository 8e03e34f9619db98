"""The receiver's cost beside its Viterbi kernel's, and `voyager decode` on a very long stream."""

import csv
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.timing import best_seconds
from ground.assembly import PictureAssembler
from ground.receiver import Receiver
from telemetry.arrays import Bytes, SoftSymbols
from telemetry.codes import golay, reed_solomon
from telemetry.codes.convolutional import VOYAGER
from telemetry.formats import (
    CRUISE_FORMATS,
    IMAGING_MODES,
    PICTURE_SIZE,
    SYNC_WORD,
    Coding,
    FrameFormat,
)
from telemetry.link.channel import add_noise, esn0_db, to_float32

_ESN0_DB = esn0_db(2.4, 1 / 2)
_PEAK_MEMORY = """
import pathlib, sys, voyager_emulator
voyager_emulator.decode("-", sys.argv[1], format="f32")
print(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""


def picture_frames(layout: FrameFormat) -> Bytes:
    """One picture of random pixels."""
    starts = np.arange(0, PICTURE_SIZE**2 // 2, layout.payload_words)
    records = (
        np.random.default_rng(0)
        .integers(0, 1 << 16, (len(starts), layout.record_words))
        .astype(">u2")
    )
    records[:, :3] = 0x4000, 16481, PICTURE_SIZE // 4
    records[:, 3], records[:, 4] = np.divmod(starts, PICTURE_SIZE // 2)
    records[:, 5] = np.diff(starts, append=PICTURE_SIZE**2 // 2)
    for record in records:
        record[11:13] = divmod(zlib.crc32(record[:11].tobytes()), 1 << 16)
    words = np.zeros((len(starts), layout.frame_words), ">u2")
    words[:, :3] = *divmod(SYNC_WORD, 1 << 16), layout.format_id(1) << 8
    if layout.header_words == 8:
        words[:, 4:7] = *divmod(SYNC_WORD, 1 << 16), 0x0300
    for field in layout.fields:
        part = records[:, field.record_word :][:, : field.words].astype(np.uint16)
        coded = golay.encode_interleaved(part) if field.coding is Coding.GOLAY else part
        words[:, field.frame_word :][:, : field.frame_words] = coded
    frames = words.view(np.uint8)
    if layout.parity_word:
        coded_frames = reed_solomon.VOYAGER.encode_frames(frames[:, : 2 * layout.parity_word])
        frames[:, : coded_frames.shape[1]] = coded_frames
    return frames


def receive(soft: SoftSymbols) -> None:
    receiver, assembler = Receiver(), PictureAssembler()
    pictures = [
        picture
        for batch in receiver.feed(soft) + receiver.finish()
        for picture in assembler.add(batch)
    ]
    assert len(pictures) == 1


def time_one_picture(layout: FrameFormat) -> None:
    soft = add_noise(VOYAGER.encode_bytes(picture_frames(layout).ravel())[0], _ESN0_DB, 1, 0)
    whole_s, kernel_s = best_seconds(lambda: receive(soft), lambda: VOYAGER.decode_bytes(soft))
    print(
        f"{layout.name:6} {len(soft) / 1e6:4.1f} M symbols to a picture in {whole_s * 1e3:5.1f} ms, "
        f"{whole_s / kernel_s:.2f} times the Viterbi kernel's {kernel_s * 1e3:.1f} ms"
    )


def long_stream(symbols: int) -> Iterator[bytes]:
    coded = VOYAGER.encode_bytes(picture_frames(CRUISE_FORMATS["rs"]).ravel())[0].reshape(-1, 1920)
    for frame in range(symbols // 15_360):
        yield to_float32(
            add_noise(coded[frame % len(coded)], _ESN0_DB, 1, 15_360 * frame)
        ).tobytes()


def decode_long_stream(name: str, symbols: int) -> None:
    """Pipe a long stream to `decode` in a new process, so as to measure its peak memory alone."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-c", _PEAK_MEMORY, out]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
            assert child.stdin and child.stdout
            child.stdin.writelines(long_stream(symbols))
            child.stdin.close()
            peak_mb = int(child.stdout.read()) / 1e3
        with (Path(out) / "frames.csv").open(encoding="utf-8", newline="") as file:
            rows = list(csv.DictReader(file))
    verified = sum(row["status"] in ("clean", "corrected") for row in rows)
    corrections = [int(row["corrections"]) for row in rows]
    tenth = max(len(rows) // 10, 1)
    print(
        f"{name:11} {verified:,} of {symbols // 15_360:,} frames verified; corrections a frame "
        f"{np.mean(corrections[:tenth]):.1f} in the first tenth, {np.mean(corrections[-tenth:]):.1f} in the last; "
        f"peak memory {peak_mb:.0f} MB"
    )


def main() -> None:
    for layout in (IMAGING_MODES["IM-3"].format, *CRUISE_FORMATS.values()):
        time_one_picture(layout)
    if sys.platform == "linux":
        for name, symbols in (
            ("5 minutes", 320 * 300),
            ("10 hours", 320 * 36_000),
            ("1e8 symbols", 10**8),
        ):
            decode_long_stream(name, symbols)


if __name__ == "__main__":
    main()
