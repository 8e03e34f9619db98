"""The four DMA channels: modulator, tape, camera and the cross-link from the second FDS.

Each follows a chain of descriptors in memory. A transfer's words all move at the tick when it ends,
and its buffer belongs to the channel until then. When a transfer ends, a waiting primary processor
gets the next interrupt, whatever its divider.
"""

import numpy as np

from spacecraft.fds.hardware import (
    COMPRESSED_FLAG,
    NO_CONVOLUTION_FLAG,
    PRIMARY,
    SECOND,
    Descriptor,
    FrameDescriptor,
    Registers,
    State,
)
from spacecraft.fds.processor import (
    load,
    load_run,
    next_interrupt_from,
    store,
    store_run,
    timer_interrupt_after,
)
from spacecraft.memory import Usage
from spacecraft.tape import TAPE_WORDS
from telemetry.arrays import Integers, Words
from telemetry.clock import MAX_RATE_BPS, MIN_RATE_BPS, NEVER, ticks_per_bit
from telemetry.formats import COMPRESSED_LINE_WORDS, PICTURE_SIZE
from telemetry.jit import inlined, kernel

MIN_FRAME_WORDS, MAX_FRAME_WORDS = 64, 512
MIN_BIT_TICKS, MAX_BIT_TICKS = ticks_per_bit(MAX_RATE_BPS), ticks_per_bit(MIN_RATE_BPS)
IDLE_PATTERN = 0x5555
"""What the modulator sends when the program gives it no frame."""
TAPE_WORD_TICKS = 16 * MIN_BIT_TICKS
FRAMES_TO_FLUSH = 7
"""How many frames are sent after an event before quiet time may begin.

Two frames are already built when it happens, and four more carry all the engineering channels.
"""
FRAMES_AFTER_ACTIVITY = 256
"""For how many frames after an event a program can put off quiet time with its BUSY line.

That is enough for a whole memory readout in the smallest frames.
"""

LOG_COLUMNS = 5
"""The width of the log, which has a row for each frame sent.

The columns are the frame's first tick, its length in words, its ticks per bit, whether it is
convolutionally coded, and that coder's state before the frame.
"""


@inlined
def align_frame(board: Registers) -> None:
    """Frames start on multiples of their own length by the clock, as the real ones do."""
    period = board.frame_words * 16 * board.bit_ticks
    board.frame_start = board.tick + -(board.tick + board.clock_offset) % period
    board.frame_end = board.frame_start + period


@kernel
def end_frame(board: Registers, memory: Words, usage: Usage, sent: Words, log: Integers) -> None:
    """Put the frame that ends now into `sent` and `log`, and start the next."""
    log[0], log[1], log[2] = board.frame_start, board.frame_words, board.bit_ticks
    log[3], log[4] = board.convolutional, board.encoder_state
    if board.modulator:
        load_run(
            memory, load(memory, board.modulator + Descriptor.D_ADDRESS), sent[: board.frame_words]
        )
        store(memory, usage, board.modulator, State.FREE.value)
    else:
        for offset in range(board.frame_words):
            sent[offset] = IDLE_PATTERN
    board.encoder_state = sent[board.frame_words - 1] & 0x3F

    board.modulator = 0
    if board.next_frame and load(memory, board.next_frame) == State.FOR_MODULATOR:
        board.modulator = frame = board.next_frame
        board.next_frame = load(memory, frame + Descriptor.D_NEXT)
        board.frame_words = min(
            max(load(memory, frame + Descriptor.D_WORDS), MIN_FRAME_WORDS), MAX_FRAME_WORDS
        )
        high = load(memory, frame + FrameDescriptor.D_RATE_HIGH)
        low = load(memory, frame + FrameDescriptor.D_RATE_LOW)
        board.convolutional = not high & NO_CONVOLUTION_FLAG
        board.bit_ticks = min(
            max((high & ~NO_CONVOLUTION_FLAG) << 16 | low, MIN_BIT_TICKS), MAX_BIT_TICKS
        )
    align_frame(board)


@kernel
def start_tape(board: Registers, memory: Words) -> None:
    """Start the next transfer if the tape is idle. Recording goes first: the camera cannot wait."""
    if board.tape_due != NEVER or board.tape_off:
        return
    if board.record and load(memory, board.record) == State.FOR_RECORD:
        board.tape_job, descriptor = State.FOR_RECORD.value, board.record
    elif board.play and load(memory, board.play) == State.FOR_PLAY:
        board.tape_job, descriptor = State.FOR_PLAY.value, board.play
    else:
        return
    board.tape_due = (
        board.tick + max(_tape_transfer_words(memory, descriptor), 16) * TAPE_WORD_TICKS
    )


@inlined
def _tape_transfer_words(memory: Words, descriptor: int) -> int:
    return min(load(memory, descriptor + Descriptor.D_WORDS), MAX_FRAME_WORDS)


@kernel
def end_tape_transfer(board: Registers, memory: Words, usage: Usage, tape: Words) -> None:
    """Move the words of the tape transfer that ends now, and start the next.

    The tape is a queue: what was recorded first plays first, and playing it frees its space.
    """
    recording = board.tape_job == State.FOR_RECORD
    descriptor = board.record if recording else board.play
    address = load(memory, descriptor + Descriptor.D_ADDRESS)
    words = _tape_transfer_words(memory, descriptor)
    waiting_words = board.recorded_words - board.played_words
    if recording:
        words = min(words, TAPE_WORDS - waiting_words)
        for offset in range(words):
            tape[(board.recorded_words + offset) % TAPE_WORDS] = load(memory, address + offset)
        board.recorded_words += words
        board.record = load(memory, descriptor + Descriptor.D_NEXT)
    else:
        words = min(words, waiting_words)
        for offset in range(words):
            word = int(np.int64(tape[(board.played_words + offset) % TAPE_WORDS]))
            store(memory, usage, address + offset, word)
        board.played_words += words
        board.play = load(memory, descriptor + Descriptor.D_NEXT)
        if words:
            board.frames_allowed = FRAMES_AFTER_ACTIVITY
    store(memory, usage, descriptor, State.FREE.value if recording else State.FULL.value)
    board.tape_due = NEVER
    start_tape(board, memory)


@kernel
def _deliver(
    memory: Words, usage: Usage, descriptor: int, line: Words, stamp: tuple[int, int, int, int]
) -> int:
    """Fill a descriptor's buffer with a line, and return the next descriptor."""
    store_run(memory, usage, load(memory, descriptor + Descriptor.D_ADDRESS), line)
    store(memory, usage, descriptor + Descriptor.D_WORDS, len(line))
    for offset in range(len(stamp)):
        store(memory, usage, descriptor + Descriptor.D_FLAGS + offset, stamp[offset])
    store(memory, usage, descriptor, State.FULL.value)
    return load(memory, descriptor + Descriptor.D_NEXT)


@kernel
def _deliver_to_primary(
    board: Registers, memory: Words, usage: Usage, line: Words, stamp: tuple[int, int, int, int]
) -> None:
    board.frames_to_go, board.frames_allowed = FRAMES_TO_FLUSH, FRAMES_AFTER_ACTIVITY
    if board.camera and load(memory, board.camera) == State.FOR_CAMERA:
        board.camera = _deliver(memory, usage, board.camera, line, stamp)
    else:
        board.lines_lost += 1


@kernel
def end_camera_line(
    board: Registers,
    second_cpu: Registers,
    memories: Words,
    usages: Usage,
    plate: Words,
    scratch: Words,
) -> None:
    """Deliver a camera line to the primary FDS, or to the second if it is to be compressed.

    An empty `plate` stands for a black picture.
    """
    first_word, words = (board.stamp_window >> 8) * 2, (board.stamp_window & 0xFF) * 2
    line = plate[board.line, first_word : first_word + words] if len(plate) else scratch[:words]
    if not len(plate):
        for offset in range(words):
            line[offset] = 0
    stamp = (board.stamp_flags, board.stamp_count, board.stamp_window, board.line)
    if board.stamp_flags & COMPRESSED_FLAG:
        board.link_flags, board.link_count, board.link_window, board.link_line = stamp
        board.link_due = board.tick + board.line_ticks
        # A black picture skips the compressor to save time. Nothing on board depends on its output.
        if len(plate) and board.second_camera:
            board.raw_line = board.second_camera
            board.second_camera = _deliver(
                memories[SECOND], usages[SECOND], board.raw_line, line, stamp
            )
            second_cpu.next_interrupt = next_interrupt_from(second_cpu.time)
        elif board.second_camera:
            # The line's interrupt restarts the timer, so idle interrupts fall as with real pixels.
            skipped = next_interrupt_from(second_cpu.time)
            second_cpu.next_interrupt = timer_interrupt_after(second_cpu, skipped)
    else:
        _deliver_to_primary(board, memories[PRIMARY], usages[PRIMARY], line, stamp)
    board.line += 1
    board.line_due = board.tick + board.line_ticks if board.line < PICTURE_SIZE else NEVER


@kernel
def end_cross_link_line(board: Registers, memories: Words, usages: Usage, scratch: Words) -> None:
    """Hand the second FDS's output buffer to the primary.

    This happens one line time after the camera delivered the line, whether or not the compressor
    has finished.
    """
    second, line = memories[SECOND], scratch[:COMPRESSED_LINE_WORDS]
    load_run(second, load(second, board.cross_link + Descriptor.D_ADDRESS), line)
    board.cross_link = load(second, board.cross_link + Descriptor.D_NEXT)
    stamp = (board.link_flags, board.link_count, board.link_window, board.link_line)
    _deliver_to_primary(board, memories[PRIMARY], usages[PRIMARY], line, stamp)
    board.link_due = NEVER
