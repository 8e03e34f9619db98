"""What INP and OUT do in the CCS."""

from spacecraft.ccs.hardware import (
    ALARM_LEAD_TICKS,
    DETECTOR_WORDS,
    MAX_MESSAGE_WORDS,
    MESSAGE_HEAD,
    OUTPUT_TICKS,
    Input,
    Output,
)
from spacecraft.core.instructions import OPCODE_BITS, Op
from spacecraft.core.processor import set_accumulator, set_interval
from spacecraft.core.registers import Level, Record
from telemetry.arrays import Integers
from telemetry.clock import INTERRUPT_TICKS, NEVER
from telemetry.jit import inlined, kernel

_LAST_COUNT = 1 << 44
"""An alarm for a later time than this, which is over a thousand years, is not set."""
_MESSAGE_COST = 50_000
"""A coded command is as much work for the emulator as this many instructions."""


@kernel
def serve(
    word: int,
    unit: int,
    cpu: Record,
    ports: Record,
    bus: Record,
    detector: Integers,
    outbox: Integers,
) -> int:
    """Finish the INP or OUT `word`. Returns the tick at which what it sent is due, or `NEVER`."""
    port = word >> OPCODE_BITS
    if word & 63 == Op.INP:
        cpu.disturbed |= port > Input.FRAME_WORDS
        set_accumulator(cpu, _read(port, cpu, ports, bus, detector))
        return NEVER
    cpu.disturbed |= port != Output.INTERVAL
    if port == Output.INTERVAL:
        set_interval(cpu)
    elif Output.ALARM_HIGH <= port <= Output.ALARM_LOW:
        shift = 16 * (Output.ALARM_LOW - port)
        ports.alarm_words = ports.alarm_words & ~(0xFFFF << shift) | (cpu.acc & 0xFFFF) << shift
        if port == Output.ALARM_LOW:
            is_set = ports.alarm_words < _LAST_COUNT
            ports.alarm = ports.alarm_words * INTERRUPT_TICKS if is_set else NEVER
            cpu.alarm_due = ports.alarm - ALARM_LEAD_TICKS if is_set else NEVER
            cpu.requests &= ~(1 << Level.ALARM.value)
    elif port == Output.FRAME_PLACE:
        ports.frame_place = cpu.acc
    elif port == Output.FRAME_DONE and ports.frame < bus.detector_end:
        ports.frame += 1 + detector[ports.frame % DETECTOR_WORDS]
        ports.frame_place = 0
    elif port == Output.DATA and ports.buffered < MAX_MESSAGE_WORDS:
        ports.buffer[ports.buffered] = cpu.acc
        ports.buffered += 1
    elif port == Output.HOLD:
        ports.release_tick = min(ports.alarm, cpu.time + ALARM_LEAD_TICKS) if cpu.acc else 0
    elif port == Output.SEND:
        row, release_tick = bus.messages, max(ports.release_tick, cpu.time + OUTPUT_TICKS)
        outbox[row, 0], outbox[row, 1], outbox[row, 2] = cpu.time, unit, release_tick
        outbox[row, 3], outbox[row, 4] = cpu.acc, ports.buffered
        for place in range(ports.buffered):
            outbox[row, MESSAGE_HEAD + place] = ports.buffer[place]
        bus.messages, ports.buffered = row + 1, 0
        cpu.allowance -= _MESSAGE_COST
        return int(release_tick)
    return NEVER


@inlined
def _read(port: int, cpu: Record, ports: Record, bus: Record, detector: Integers) -> int:
    """The detector is a ring, in which each frame follows the number of its words."""
    frame_words = detector[ports.frame % DETECTOR_WORDS] if ports.frame < bus.detector_end else 0
    value = 0
    if port < Input.FRAME_WORDS:
        value = bus.lines[port]
    elif port == Input.FRAME_WORDS:
        value = frame_words
    elif port == Input.FRAME_WORD and ports.frame_place < frame_words:
        ports.frame_place += 1
        value = detector[(ports.frame + ports.frame_place) % DETECTOR_WORDS]
    elif Input.CLOCK_HIGH <= port <= Input.CLOCK_LOW:
        if port == Input.CLOCK_HIGH:
            ports.clock = max(cpu.time, 0) // INTERRUPT_TICKS
        value = ports.clock >> 16 * (Input.CLOCK_LOW - port) & 0xFFFF
    return value
