"""Runs both processors and the DMA channels in step, with the same result however time is cut."""

import numpy as np

from spacecraft.fds import dma, ports, processor
from spacecraft.fds.hardware import (
    INSTRUCTIONS_PER_INTERRUPT,
    PRIMARY,
    SECOND,
    Device,
    Input,
    Job,
    Registers,
)
from spacecraft.fds.instructions import INSTRUCTIONS, Group
from spacecraft.fds.processor import REACHED_LIMIT
from spacecraft.memory import FDS_WORDS, VALUES, Usage
from telemetry.arrays import Integers, Words
from telemetry.clock import NEVER
from telemetry.jit import inlined, kernel, stack_array

_START_CODER, _UNUSED_BITS = INSTRUCTIONS["PWD"].code | Device.CODER, 0x700
_FREE_PASSES, _PASS_COST = 4, 20

INSTRUCTIONS_PER_FRAME_HEARD = 2_000
"""What each frame adds to the instruction allowance while Earth is listening.

It is more than a healthy program needs, so only a runaway program uses the allowance up.
"""


@kernel
def run_until(
    until_tick: int,
    boards: Registers,
    cpus: Registers,
    memories: Words,
    usages: Usage,
    tape: Words,
    plate: Words,
    window: Words,
    scratch: Words,
    sent: Words,
    log: Integers,
) -> int:
    """Advance to `until_tick`, to quiet time, until `sent` is full, or until readings are due.

    Returns the number of frames that were put in `sent`.
    """
    board, primary, second = boards[0], cpus[PRIMARY], cpus[SECOND]
    frames = 0
    while board.awake and board.tick < until_tick and frames < len(sent) and not board.readings_due:
        horizon = min(until_tick, board.frame_end, board.tape_due, board.line_due, board.link_due)
        # The primary goes first, as only its requests can bring a device's next event forward.
        limit = ports.instruction_time_at(horizon)
        request = processor.run(primary, memories[PRIMARY], usages[PRIMARY], limit)
        board.tick = horizon if request == REACHED_LIMIT else ports.tick_of(primary.time)
        # The second processor need only catch up at a device's event, or when the primary reads
        # its memory.
        is_fetch = (
            request & ~_UNUSED_BITS == _START_CODER
            and processor.load(memories[PRIMARY], primary.ra) == Job.FETCH
        )
        while (is_fetch or board.tick == horizon) and second.time < primary.time:
            second_request = processor.run(second, memories[SECOND], usages[SECOND], primary.time)
            if second_request != REACHED_LIMIT:
                ports.serve(
                    second_request,
                    SECOND,
                    second,
                    board,
                    memories,
                    usages[SECOND],
                    window,
                    scratch,
                )
        if request != REACHED_LIMIT:
            ports.serve(
                request, PRIMARY, primary, board, memories, usages[PRIMARY], window, scratch
            )

        if board.tick == board.link_due:
            dma.end_cross_link_line(board, memories, usages, scratch[0])
            primary.attention = 1
        if board.tick == board.line_due:
            dma.end_camera_line(board, second, memories, usages, plate, scratch[0])
            primary.attention = 1
        if board.tick == board.tape_due:
            dma.end_tape_transfer(board, memories[PRIMARY], usages[PRIMARY], tape)
            primary.attention = 1
        if board.tick == board.frame_end:
            dma.end_frame(board, memories[PRIMARY], usages[PRIMARY], sent[frames], log[frames])
            primary.attention = 1
            frames += 1
            _count_down_to_quiet(board, primary.executed + second.executed)
    return frames


@kernel
def run_second_alone(
    until_time: int,
    boards: Registers,
    cpus: Registers,
    memories: Words,
    usages: Usage,
    window: Words,
    scratch: Words,
) -> None:
    """Run the second processor through quiet time, in which nothing else reaches it.

    It stops early if it has used up the allowance, or if a pass has changed nothing, as every later
    pass would do the same.
    """
    board, cpu, memory = boards[0], cpus[SECOND], memories[SECOND]
    passes, before, state = 0, stack_array(FDS_WORDS, np.uint16), _state_of(cpu)
    while cpu.time < until_time and board.quiet_allowance > 0:
        passes += 1
        # To compare the memory costs as much as many passes, so it is done ever more seldom.
        is_compared, executed = passes & passes - 1 == 0, cpu.executed
        if is_compared:
            processor.load_run(memory, 0, before)
            state = _state_of(cpu)
        is_whole = cpu.time == cpu.next_interrupt
        limit = cpu.next_interrupt + (cpu.divider * INSTRUCTIONS_PER_INTERRUPT if is_whole else 0)
        while True:
            request = processor.run(cpu, memory, usages[SECOND], min(limit, until_time))
            if request == REACHED_LIMIT:
                break
            is_clock = Input.CLOCK_COUNT <= request & 0xFF <= Input.FRAME_LINE
            is_compared &= not (request >> 12 == Group.SWI and is_clock)
            ports.serve(request, SECOND, cpu, board, memories, usages[SECOND], window, scratch)
        if is_compared and is_whole and state == _state_of(cpu):
            for address in range(len(before)):
                is_compared &= before[address] == memory[VALUES, address]
            if is_compared:
                return
        if passes > _FREE_PASSES:
            board.quiet_allowance -= cpu.executed - executed + _PASS_COST


@inlined
def _state_of(cpu: Registers) -> tuple[int, ...]:
    return cpu.pc, cpu.ra, cpu.rb, cpu.carry, cpu.waiting, cpu.divider, cpu.packer_bit, cpu.sensor


@inlined
def _count_down_to_quiet(board: Registers, executed: int) -> None:
    board.frames_to_go -= 1
    board.frames_allowed -= 1
    if board.tick < board.awake_until:
        board.instructions_allowed += INSTRUCTIONS_PER_FRAME_HEARD
    camera_is_idle = board.line_due == NEVER and board.link_due == NEVER
    finished = (
        board.frames_to_go <= 0 and board.tick >= board.awake_until and board.tape_due == NEVER
    )
    if camera_is_idle and (finished or executed > board.instructions_allowed):
        board.awake = 0
