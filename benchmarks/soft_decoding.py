"""Frame errors and false frames of soft decoding, beside those of decoding again without it.

`python -m benchmarks.soft_decoding 50000` sends that many frames, which takes some minutes.
"""

import sys
import time

import numpy as np

from telemetry.codes import convolutional, reed_solomon
from telemetry.codes.concatenated import THOROUGH_TRIALS, decode_again
from telemetry.link.channel import add_noise, esn0_db

_LEVELS_DB = (1.3, 1.4, 1.5, 1.6, 1.7, 1.8)
_BATCH_FRAMES, _FRAME_BYTES, _MARGIN_BYTES = 100, 1020, 16


def send(ebn0_db: float, frames: int, soft_trials: int) -> tuple[int, int, float]:
    """Return the frames lost, the frames verified though wrong, and the seconds that it took."""
    lost = false = 0
    start_s = time.process_time()
    for first in range(0, frames, _BATCH_FRAMES):
        seed = round(100 * ebn0_db) << 32 | first
        shape = min(_BATCH_FRAMES, frames - first), 892
        data = np.random.default_rng(seed).integers(0, 256, shape, np.uint8)
        sent = reed_solomon.VOYAGER.encode_frames(data)
        symbols, _ = convolutional.VOYAGER.encode_bytes(np.pad(sent.ravel(), _MARGIN_BYTES))
        soft = add_noise(symbols, esn0_db(ebn0_db, 223 / 510), seed, 0)
        received = convolutional.VOYAGER.decode_bytes(soft)[_MARGIN_BYTES:-_MARGIN_BYTES]
        received = received.reshape(sent.shape)
        for row, word_ok in enumerate(reed_solomon.VOYAGER.correct_frames(received).ok):
            own = soft[16 * _FRAME_BYTES * row :][: 16 * (_FRAME_BYTES + 2 * _MARGIN_BYTES)]
            frame, word_ok, _ = decode_again(
                own, received[row], word_ok, _MARGIN_BYTES, soft_trials=soft_trials
            )
            lost += not word_ok.all()
            false += word_ok.all() and not np.array_equal(frame, sent[row])
    return lost, false, time.process_time() - start_s


def main(frames: int = 3000) -> None:
    send(1.7, 20, THOROUGH_TRIALS)  # This compiles the kernels.
    count = -(-frames // len(_LEVELS_DB))
    print(f"{count:,} frames a level. Eb/N0 is for each information bit.")
    print("Eb/N0   without: errors  ms a frame     soft: errors  ms a frame  false frames")
    for ebn0_db in (0.0, *_LEVELS_DB):
        plain, _, plain_s = send(ebn0_db, count, 0)
        lost, false, soft_s = send(ebn0_db, count, THOROUGH_TRIALS)
        print(
            f"{ebn0_db:5.1f} {plain / count:17.3f} {1e3 * plain_s / count:11.2f}"
            f" {lost / count:16.3f} {1e3 * soft_s / count:11.2f} {false:13}",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
