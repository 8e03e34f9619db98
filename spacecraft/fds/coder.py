"""The coder, a peripheral that works on memory: Golay, Reed-Solomon, a CRC, and copying."""

import numpy as np

from spacecraft.fds.hardware import SECOND, Job, Mailbox, Registers
from spacecraft.fds.processor import load, load_run, store_run
from spacecraft.memory import Usage
from telemetry.arrays import Words
from telemetry.codes.golay import interleave_field
from telemetry.codes.reed_solomon import write_frame_parity
from telemetry.formats import PARITY_WORDS
from telemetry.frames import CRC_TABLE
from telemetry.jit import kernel

MAX_JOB_WORDS = 512
MAX_RS_DATA_WORDS = 446
SCRATCH_SHAPE = (2, 2 * MAX_JOB_WORDS + 2)
"""The shape of the coder's work space, which keeps nothing from one job to the next."""


@kernel
def run_job(
    cpu: Registers, memories: Words, usage: Usage, unit: int, window: Words, scratch: Words
) -> None:
    """Carry out the job whose descriptor RA points to.

    The processor is stalled while the coder uses the memory. Unless `window` is empty, it holds
    the memory that a readout is to fetch from.
    """
    memory = memories[unit]
    job, source, target = load(memory, cpu.ra), load(memory, cpu.ra + 1), load(memory, cpu.ra + 3)
    words = min(load(memory, cpu.ra + 2), MAX_JOB_WORDS)
    if job == Job.PARITY or job == Job.CRC:
        source, target = target, target + words

    taken, made = scratch[0], scratch[1]
    origin = memories[SECOND] if job == Job.FETCH else memory
    is_readout = load(memory, Mailbox.READOUT_UNIT.value) > SECOND and load(
        memory, Mailbox.READOUT_WORDS.value
    )
    if job == Job.FETCH and len(window) and is_readout:
        origin = window
    if job == Job.CLEAR:
        for offset in range(words):
            taken[offset] = 0
    else:
        load_run(origin, source, taken[:words])

    made_words = 0
    if job == Job.COPY or job == Job.CLEAR or job == Job.FETCH:
        made, made_words = taken, words
    elif job == Job.GOLAY and words:
        made_words = -(-(-(-words * 16 // 12) * 24) // 16)
        interleave_field(taken[:words], made[:made_words])
    elif job == Job.PARITY and 0 < words <= MAX_RS_DATA_WORDS and words % 2 == 0:
        made_words = PARITY_WORDS
        write_frame_parity(taken[:words], made[:made_words])
    elif job == Job.CRC:
        crc = 0xFFFFFFFF
        for place in range(2 * words):
            byte = np.int64(taken[place >> 1]) >> 8 * (1 - (place & 1))
            crc = int(np.int64(CRC_TABLE[(crc ^ byte) & 0xFF]) ^ crc >> 8)
        made[0], made[1], made_words = ~crc >> 16 & 0xFFFF, ~crc & 0xFFFF, 2

    store_run(memory, usage, target, made[:made_words])
    # An instruction lasts five memory cycles.
    cpu.stalled_until = cpu.time + (words + made_words) // 5
