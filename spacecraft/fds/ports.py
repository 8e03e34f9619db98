"""What SWI, SWO, PWD and OUT do. Only the primary FDS is wired to the modulator and the tape."""

from spacecraft.fds.coder import run_job
from spacecraft.fds.dma import FRAMES_TO_FLUSH, start_tape
from spacecraft.fds.hardware import (
    INSTRUCTIONS_PER_INTERRUPT,
    INSTRUMENT_INPUT,
    PRIMARY,
    SECOND,
    SELECT_INSTRUMENT_OUTPUT,
    Descriptor,
    Device,
    Discrete,
    Input,
    Output,
    Registers,
)
from spacecraft.fds.instructions import VARIANT, Group
from spacecraft.fds.processor import load, next_interrupt_from
from spacecraft.memory import Usage
from spacecraft.tape import TAPE_WORDS
from telemetry.arrays import Words
from telemetry.clock import COUNT_TICKS, INTERRUPT_TICKS, LINE_TICKS, MOD60_TICKS, NEVER
from telemetry.engineering import CHANNEL_NUMBERS, CHANNELS, CYCLE_CHANNELS, FIRST_LATER_NUMBER
from telemetry.jit import inlined, kernel
from telemetry.science import SCIENCE_CHANNELS

_CHANNEL_COUNT, _SCIENCE_COUNT = len(CHANNELS), len(SCIENCE_CHANNELS)
_TAPE_USED, _LINES_LOST, _OVERRUNS = (
    CHANNEL_NUMBERS[name] for name in ("tape_used", "lines_lost", "overruns")
)


@inlined
def tick_of(instruction_time: int) -> int:
    """The first tick at which `instruction_time` has been reached."""
    return -(-instruction_time * (INTERRUPT_TICKS // 8) // (INSTRUCTIONS_PER_INTERRUPT // 8))


@inlined
def instruction_time_at(tick: int) -> int:
    return tick * (INSTRUCTIONS_PER_INTERRUPT // 8) // (INTERRUPT_TICKS // 8)


@kernel
def serve(
    word: int,
    unit: int,
    cpu: Registers,
    board: Registers,
    memories: Words,
    usage: Usage,
    window: Words,
    scratch: Words,
) -> None:
    """Finish the instruction `word`, which the processor could not carry out alone."""
    group, port = word >> 12, word & 0xFF
    if group == Group.SWI:
        cpu.ra = _read(port, unit, cpu, board) & 0xFFFF
    elif group == Group.OUT:
        if unit == PRIMARY and port == Discrete.TAPE_GO:
            start_tape(board, memories[PRIMARY])
        elif unit == PRIMARY and port == Discrete.BUSY and board.frames_allowed > 0:
            board.frames_to_go = FRAMES_TO_FLUSH
        elif unit == PRIMARY and port == Discrete.TAPE_FULL:
            board.pictures_refused += 1
            board.refused_tick = board.tick
    elif word & VARIANT:
        if port == Device.CODER:
            run_job(cpu, memories, usage, unit, window, scratch)
        elif port == Device.PACKER:
            cpu.packer_bit = 16 * load(memories[unit], cpu.ra + Descriptor.D_ADDRESS)
            cpu.packer_end = cpu.packer_bit + 16 * load(memories[unit], cpu.ra + Descriptor.D_WORDS)
        else:
            _point_channel(port, unit, cpu.ra, board)
    elif port == Output.SELECT_SENSOR:
        later = cpu.ra - FIRST_LATER_NUMBER + CYCLE_CHANNELS
        cpu.sensor = later if CYCLE_CHANNELS <= later < _CHANNEL_COUNT else cpu.ra % CYCLE_CHANNELS
    elif port == SELECT_INSTRUMENT_OUTPUT and unit == PRIMARY:
        cpu.instrument = cpu.ra % _SCIENCE_COUNT
        count_tick = board.tick - (board.tick + board.clock_offset) % MOD60_TICKS
        if count_tick != board.readings_tick:
            board.readings_tick, board.readings_due = count_tick, 1
    elif port == Output.DIVIDER:
        cpu.divider = max(cpu.ra, 1)
        cpu.next_interrupt = (
            next_interrupt_from(cpu.time) + (cpu.divider - 1) * INSTRUCTIONS_PER_INTERRUPT
        )


@inlined
def _point_channel(port: int, unit: int, descriptor: int, board: Registers) -> None:
    if unit == SECOND:
        if port == Device.CAMERA:
            board.second_camera = descriptor
        elif port == Device.CROSS_LINK:
            board.cross_link = descriptor
    elif port == Device.MODULATOR:
        board.next_frame = descriptor
    elif port == Device.CAMERA:
        board.camera = descriptor
    elif port == Device.TAPE_RECORD:
        board.record = descriptor
    elif port == Device.TAPE_PLAY:
        board.play = descriptor


@inlined
def _read(port: int, unit: int, cpu: Registers, board: Registers) -> int:
    waiting_words = board.recorded_words - board.played_words
    is_next_frame = port == Input.FRAME_COUNT or port == Input.FRAME_LINE
    clock = board.clock_offset + (board.frame_end if is_next_frame else tick_of(cpu.time))
    value = 0
    if port == Input.CRAFT_BIT:
        value = board.craft_bit
    elif port == Input.CLOCK_COUNT or port == Input.FRAME_COUNT:
        value = clock // COUNT_TICKS
    elif port == Input.CLOCK_LINE or port == Input.FRAME_LINE:
        value = clock % COUNT_TICKS // MOD60_TICKS << 10 | clock % MOD60_TICKS // LINE_TICKS + 1
    elif port == Input.PACKER_ROOM:
        value = cpu.packer_end - cpu.packer_bit
    elif unit == SECOND:
        if port == Input.RAW_LINE:
            value, board.raw_line = board.raw_line, 0
        elif port == Input.PACKED_LINE:
            value = board.cross_link
    elif port == Input.NEXT_FRAME:
        value = board.next_frame
    elif port == Input.CAMERA_BUSY:
        value = 1 if board.line_due != NEVER or board.link_due != NEVER else 0
    elif port == Input.TAPE_ROOM:
        value = (TAPE_WORDS - waiting_words) >> 10
    elif port == INSTRUMENT_INPUT:
        value = board.readings[cpu.instrument] + 0
    elif port == Input.SENSOR:
        value = board.sensors[cpu.sensor] + 0
        if cpu.sensor == _TAPE_USED:
            value = waiting_words * 1000 // TAPE_WORDS
        elif cpu.sensor == _LINES_LOST:
            value = min(board.lines_lost, 0xFFFF)
        elif cpu.sensor == _OVERRUNS:
            value = min(cpu.overruns, 0xFFFF)
    return value
