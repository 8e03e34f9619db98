"""A plasma-wave frame: 48 s of sound, which travels in the shape of a picture.

Each of its 800 lines is 1,600 samples of four bits, high nibble first. The receiver is deaf for
the last 4.44 ms of each line's 60 ms.
"""

import numpy as np
from numpy.typing import NDArray

from telemetry.arrays import Flags, Pixels, Reals
from telemetry.formats import PICTURE_SIZE

SAMPLE_RATE_HZ = 28_800
FRAME_S = 48
LINE_SAMPLES = 2 * PICTURE_SIZE
LINE_PERIOD_SAMPLES = SAMPLE_RATE_HZ * FRAME_S // PICTURE_SIZE
FRAME_SAMPLES = SAMPLE_RATE_HZ * FRAME_S
SILENT_BYTE = 0x78
"""No level stands for zero, so silence alternates between the two that are nearest."""

_MIDDLE = 7.5


def to_frame(sound: Reals) -> Pixels:
    """Digitise up to 48 s of sound. The gain is automatic, as the real receiver's is."""
    sound = sound - sound.mean()
    peak = float(np.percentile(abs(sound), 99.9)) or float(abs(sound).max()) or 1.0
    padded = np.zeros(FRAME_SAMPLES)
    padded[: len(sound)] = sound * (_MIDDLE / peak)
    lines = padded.reshape(PICTURE_SIZE, LINE_PERIOD_SAMPLES)[:, :LINE_SAMPLES]
    # The nudge settles which way silence is rounded.
    nudge = np.resize([-0.01, 0.01], LINE_SAMPLES)
    levels = np.clip(np.floor(lines + nudge + 8), 0, 15).astype(np.uint8)
    return np.asarray(levels[:, 0::2] << 4 | levels[:, 1::2], np.uint8)


def levels_of(frame: Pixels) -> Pixels:
    """The samples of each line, from 0 to 15.

    >>> levels_of(np.array([[0x7F, 0x08]], np.uint8)).tolist()
    [[7, 15, 0, 8]]
    """
    return np.stack([frame >> 4, frame & 15], axis=-1).reshape(len(frame), -1)


def to_pcm(frame: Pixels, lost: Flags | None = None) -> NDArray[np.int16]:
    """A frame as 48 s of 16-bit sound. The gaps are silent, and so are the bytes that are `lost`."""
    pcm = np.zeros((PICTURE_SIZE, LINE_PERIOD_SAMPLES), np.int16)
    pcm[:, :LINE_SAMPLES] = levels_of(frame).astype(np.int32) * 4096 - round(_MIDDLE * 4096)
    if lost is not None:
        pcm[:, :LINE_SAMPLES][lost.repeat(2, axis=1)] = 0
    return pcm.ravel()
