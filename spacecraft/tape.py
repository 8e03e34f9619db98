"""The digital tape recorder: 536 Mbit, a little over a hundred pictures.

Here it is a queue that plays at any rate, by stopping and starting. The real recorder's slowest
rate was 1.4 kbit/s. The FDS reaches the tape by DMA, and keeps the directory of what is on it.
"""

import numpy as np

from telemetry.arrays import Words

TAPE_WORDS = 536_000_000 // 16


def blank_tape() -> Words:
    """Make an empty tape. The operating system allocates memory only for the parts recorded on."""
    return np.zeros(TAPE_WORDS, np.uint16)
